"""Decide which column plays which role, from the headings and the flags."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from minimaxloc._io.options import ColumnFlags, Layout
from minimaxloc._io.wording import count, listing, printable, quote
from minimaxloc._model import InputError
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE
from minimaxloc._spaces.space import Space

HEADINGS = {
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "z": ("z",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "weight": ("weight", "weights"),
    "setup": ("setup", "setups", "setupcost"),
    "radius": ("radius", "radii"),
    "name": ("name",),
}
COORDINATE_HEADINGS = {key for role in ("x", "y", "lat", "lon") for key in HEADINGS[role]}
LENGTH_UNITS = {
    "km": ("km", "kilometres", "kilometers"),
    "m": ("m", "metres", "meters"),
    "mi": ("mi", "miles"),
    "ft": ("ft", "feet"),
}
_UNIT_OF_WORD = {word: unit for unit, words in LENGTH_UNITS.items() for word in words}
_UNIT_SUFFIX = re.compile(rf"[(\[]([^(\[]*)[)\]]$|[ _]({'|'.join(_UNIT_OF_WORD)}|deg)$")
NUMBERED_WEIGHT = re.compile(r"weights?(\d{1,9})")


@dataclass(frozen=True)
class Columns:
    """The role of each column. Columns are counted from 0."""

    headings: Sequence[str]  # "" where a column has none.
    coordinates: tuple[int, ...]  # In the order of the axes. In a matrix, the travel times.
    space: Space
    weights: tuple[int, ...]
    setup: int | None
    radius: int | None
    name: int | None
    group: int | None
    layout: Layout = Layout.POINTS
    destination: int | None = None  # In a long table of travel times, where `name` is the origin.

    @property
    def axes(self) -> list[str]:
        return [] if self.layout is Layout.MATRIX else self.space.axes(len(self.coordinates))

    @property
    def unit(self) -> str:
        """Of the coordinates, if a heading states it."""
        return next(filter(None, (_stated_unit(self.headings[c]) for c in self.coordinates)), "")

    @property
    def numeric(self) -> list[int]:
        """The columns that must hold numbers, each once."""
        wanted = (*self.coordinates, *self.weights, self.setup, self.radius)
        return list(dict.fromkeys(column for column in wanted if column is not None))

    @property
    def roles(self) -> list[tuple[str, int]]:
        """Each role that is filled, with its column."""
        k = len(self.weights)
        weights = ["weight"] if k == 1 else [f"weight_{j + 1}" for j in range(k)]
        pairs: list[tuple[str, int | None]] = list(zip(self.axes, self.coordinates, strict=False))
        name = self.name
        if self.destination is not None:
            pairs = [
                ("origin", name),
                ("destination", self.destination),
                ("cost", self.coordinates[0]),
            ]
            name = None
        pairs += zip(weights, self.weights, strict=True)
        pairs += [
            ("setup", self.setup),
            ("radius", self.radius),
            ("name", name),
            ("group", self.group),
        ]
        return [(role, column) for role, column in pairs if column is not None]

    @property
    def ignored(self) -> list[int]:
        used = {column for _, column in self.roles}.union(self.coordinates)
        return [column for column in range(len(self.headings)) if column not in used]

    def label(self, column: int) -> str:
        """Name a column in the summary."""
        return printable(self.headings[column]) or f"column {column + 1}"

    def place(self, column: int) -> str:
        """Name a column in a message."""
        heading = self.headings[column]
        return f"column {quote(heading)}" if heading else f"column {column + 1}"


def fold(heading: str) -> str:
    """Drop what does not tell headings apart: case, spaces, hyphens and stray marks."""
    return re.sub(r"""[\s_\-#'"\ufeff\u200b]""", "", _lower(heading))


def heading_key(heading: str) -> str:
    """Fold a heading, without the unit in "Radius (km)" or "x_km"."""
    return fold(_UNIT_SUFFIX.sub("", _lower(heading)))


def choose_columns(
    headings: Sequence[str],
    flags: ColumnFlags,
    *,
    numeric: Sequence[bool] | None = None,
    any_dimension: bool = False,
) -> Columns:
    """Give each role the column that its flag names, else the one with its usual heading.

    For a table with no header, `numeric` says which columns hold numbers, and `any_dimension`
    whether more than two of them can be taken for coordinates.
    """
    chooser = Chooser(headings, flags)
    name = chooser.column("name")
    space: Space
    if numeric is not None and not flags.coordinates:
        coordinates, space = chooser.unheaded_coordinates(numeric, any_dimension), PLANE
    else:
        coordinates, space = chooser.coordinates()
    if numeric is not None and name is None:
        texts = [column for column in chooser.free if not numeric[column]]
        name = texts[0] if len(texts) == 1 else None
    if len(set(coordinates)) < len(coordinates):
        raise InputError("one column is named for two coordinates. Give each its own.")
    if flags.layout is Layout.SITES:
        return Columns(headings, coordinates, space, (), None, None, name, None, Layout.SITES)
    columns = Columns(
        headings,
        coordinates,
        space,
        chooser.weights(),
        chooser.column("setup"),
        chooser.column("radius"),
        name,
        chooser.flagged["group-by"][0] if flags.group_by is not None else None,
    )
    _check_units(columns)
    return columns


class Chooser:
    """Looks up roles. A column that a flag claims is not also recognised by its heading."""

    def __init__(self, headings: Sequence[str], flags: ColumnFlags) -> None:
        self.headings = headings
        self.keys = [heading_key(heading) for heading in headings]
        named: dict[str, Sequence[str | None]] = {
            role: [getattr(flags, role)] for role in HEADINGS if role != "weight"
        }
        named |= {"weight": flags.weights, "coords": flags.coords, "ignore": flags.ignore}
        named |= {"group-by": [flags.group_by], "pairs": flags.pairs}
        self.flagged = {
            flag: tuple(self._find(flag, word) for word in words if word is not None)
            for flag, words in named.items()
        }
        claimed = {column for columns in self.flagged.values() for column in columns}
        self.free = [column for column in range(len(headings)) if column not in claimed]

    def column(self, role: str) -> int | None:
        found = self.flagged[role] or [c for c in self.free if self.keys[c] in HEADINGS[role]]
        if len(found) > 1:
            raise InputError(
                f"{self._both(found[0], found[1])} could both be {role}. "
                f"Choose one, as in --{role} {found[0] + 1}."
            )
        return found[0] if found else None

    def coordinates(self) -> tuple[tuple[int, ...], Space]:
        """Return the coordinate columns, and the space that they are in."""
        flagged = {flag for flag, columns in self.flagged.items() if columns}
        kinds = [kind for kind in ({"coords"}, {"x", "y", "z"}, {"lat", "lon"}) if kind & flagged]
        if len(kinds) > 1:
            raise InputError("give only one of --x and --y, --lat and --lon, or --coords.")
        if "coords" in flagged:
            return self.flagged["coords"], PLANE

        x = y = lat = lon = None
        if not flagged & {"lat", "lon"}:
            x, y = self.column("x"), self.column("y")
        if not flagged & {"x", "y", "z"}:
            lat, lon = self.column("lat"), self.column("lon")
        if lat is not None and lon is not None:
            if x is not None and y is not None:
                raise InputError(
                    "there are both x and y, and latitude and longitude. Choose with "
                    f"--x {self._word(x)} --y {self._word(y)} "
                    f"or --lat {self._word(lat)} --lon {self._word(lon)}."
                )
            return (lat, lon), GLOBE
        if x is not None and y is not None:
            z = self.column("z")
            return (x, y) if z is None else (x, y, z), PLANE
        if x is not None and len(self.headings) == 1:
            return (x,), PLANE

        for found, missing in ((lat, "lon"), (lon, "lat"), (x, "y"), (y, "x")):
            if found is not None:
                line = f" For points on a line use --coords {self._word(found)}."
                raise InputError(
                    f"there is no {missing} column. Name it with --{missing}. "
                    f"{self._inventory()}{line if missing == 'y' else ''}"
                )
        raise InputError(
            "found no coordinates. Name them with --x and --y, or with --lat and --lon. "
            + self._inventory()
        )

    def unheaded_coordinates(self, numeric: Sequence[bool], any_dimension: bool) -> tuple[int, ...]:
        found = tuple(column for column in self.free if numeric[column])
        if found and (any_dimension or len(found) == 2 or len(self.headings) == 1):
            return found
        first, second = (*found, 0, 1)[:2] if len(found) > 1 else (0, 1)
        weight = f" --weight {found[2] + 1}" if len(found) > 2 else ""
        raise InputError(
            f"there is no header to explain its {count(len(found), 'column')} of numbers. Add one, "
            f"or name the columns by number, as in --x {first + 1} --y {second + 1}{weight} "
            "(or --lat, --lon, --z, --coords, --setup, --radius)."
        )

    def weights(self) -> tuple[int, ...]:
        if self.flagged["weight"]:
            return self.flagged["weight"]
        single = self.column("weight")
        matches = ((NUMBERED_WEIGHT.fullmatch(self.keys[column]), column) for column in self.free)
        numbered = sorted((int(match[1]), column) for match, column in matches if match)
        if not numbered:
            return () if single is None else (single,)
        cure = "Name each facility's column with --weight, or leave one out with --ignore."
        if single is not None:
            raise InputError(f"{self._both(single, numbered[0][1])} are both weights. {cure}")
        if [number for number, _ in numbered] != list(range(1, len(numbered) + 1)):
            names = listing([self.headings[column] for _, column in numbered])
            raise InputError(f"weight columns are numbered 1, 2, 3, ..., not {names}. {cure}")
        return tuple(column for _, column in numbered)

    def _find(self, flag: str, word: str) -> int:
        for simplify in (str.strip, fold, heading_key):
            key = simplify(word)
            found = [c for c, text in enumerate(self.headings) if key and simplify(text) == key]
            if len(found) > 1:
                raise InputError(
                    f"--{flag} {quote(word)} fits {self._both(found[0], found[1])}. "
                    f"Give its number, as in --{flag} {found[0] + 1}."
                )
            if found:
                return found[0]
        number = column_number(word)
        if number is not None and number < len(self.headings):
            return number
        raise InputError(f"--{flag}: there is no column {quote(word)}. {self._inventory()}")

    def _both(self, first: int, second: int) -> str:
        return " and ".join(f"column {c + 1} ({quote(self.headings[c])})" for c in (first, second))

    def _word(self, column: int) -> str:
        """Return what to type after a flag to mean this column."""
        return self.headings[column] if self.headings[column].isidentifier() else str(column + 1)

    def _inventory(self) -> str:
        if not any(self.headings):
            return f"There is no header, so the columns are numbered 1 to {len(self.headings)}."
        return f"The columns are {listing([quote(heading) for heading in self.headings])}."


def column_number(word: str) -> int | None:
    """Return the column, from 0, that a flag names by number."""
    return int(word) - 1 if re.fullmatch(r"[1-9][0-9]{0,8}", word) else None


def _lower(heading: str) -> str:
    return unicodedata.normalize("NFKC", heading).casefold().strip()


def _stated_unit(heading: str) -> str | None:
    match = _UNIT_SUFFIX.search(_lower(heading))
    return _UNIT_OF_WORD.get((match[1] or match[2] or "").strip()) if match else None


def _check_units(columns: Columns) -> None:
    """Refuse lengths whose headings state different units, since nothing is converted."""
    own = columns.space.unit
    stated = {own: "distances on the globe are"} if own else {}
    for column in (*(() if own else columns.coordinates), columns.radius):
        if column is not None and (unit := _stated_unit(columns.headings[column])):
            stated.setdefault(unit, f"{columns.place(column)} is")
    if len(stated) > 1:
        clash = ", but ".join(f"{subject} in {unit}" for unit, subject in stated.items())
        raise InputError(f"{clash}. Convert the column, or leave it out with --ignore.")
