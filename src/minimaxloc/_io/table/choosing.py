"""Decide which column plays which role, from the headings and the flags."""

import functools
import re
from collections.abc import Callable, Container, Iterable, Sequence

from minimaxloc._inputs.headings.points import (
    HEADINGS,
    NUMBERED_WEIGHT,
    WITH_UNIT,
    angle_mention,
    angle_pairs,
    fold,
    has_unit,
    heading_key,
    planar_pairs,
)
from minimaxloc._inputs.headings.units import length_of, pace_of
from minimaxloc._io.limits import check_columns
from minimaxloc._io.options import ColumnFlags, Layout
from minimaxloc._io.table.columns import Columns, flag_word, unassigned
from minimaxloc._io.table.positions import POSITION_COLUMNS, holds_positions
from minimaxloc._io.table.suggestion import suggest_columns
from minimaxloc._model import InputError
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE
from minimaxloc._spaces.space import Space
from minimaxloc._wording import count, listing, quote

Sample = Callable[[int], list[str]]  # The first cells of a column.
FindPairs = Callable[[Sequence[str], Iterable[int]], list[tuple[int, ...]]]


def choose_columns(
    headings: Sequence[str],
    flags: ColumnFlags,
    sample: Sample = lambda column: [],
    *,
    numeric: Sequence[bool] | None = None,
    any_dimension: bool = False,
) -> Columns:
    """Give each role the column that its flag names, else the one with its usual heading.

    For a table with no header, `numeric` says which columns hold numbers, and `any_dimension`
    whether more than two of them can be taken for coordinates.
    """
    chooser = Chooser(headings, flags)
    if flags.geometry is not None and flags.coordinates:
        raise InputError("give either --geometry or the flags for coordinates, not both.")
    geometry = next(iter(chooser.flagged["geometry"]), None)
    coordinates: tuple[int, ...] = ()
    space: Space = PLANE
    if geometry is None and numeric is not None and not flags.coordinates:
        coordinates = chooser.unheaded_coordinates(numeric, any_dimension, sample)
    elif geometry is None:
        coordinates, space = chooser.coordinates()
    if geometry is None and not coordinates:
        geometry = chooser.geometry(sample)
        if geometry is None:
            coordinates, space = chooser.loose_angles(), GLOBE
    name = chooser.name(coordinates)
    if numeric is not None and name is None:
        texts = [column for column in chooser.free if not numeric[column] and column != geometry]
        name = texts[0] if len(texts) == 1 else None
    if len(set(coordinates)) < len(coordinates):
        raise InputError(
            "one column is named for two coordinates. Give each its own, or if a cell has both, "
            f"give --geometry {flag_word(headings, coordinates[0])} in their place."
        )
    is_points = flags.layout is not Layout.SITES
    return Columns(
        headings,
        coordinates,
        space,
        chooser.weights() if is_points else (),
        chooser.column("setup") if is_points else None,
        chooser.column("radius") if is_points else None,
        name,
        chooser.flagged["group-by"][0] if is_points and flags.group_by is not None else None,
        flags.layout,
        has_speeds=bool(flags.speeds),
        geometry=geometry,
        demand=chooser.demand if is_points else None,
    )


def choose_for_layout(
    headings: Sequence[str],
    flags: ColumnFlags,
    numeric: Sequence[bool],
    sample: Sample = lambda column: [],
    labels: Container[int] = (),
) -> Columns:
    """For a format whose columns have types. `numeric` says which hold numbers."""
    if not flags.layout.has_places:
        return unassigned(headings, flags.layout, labels)
    if any(headings):
        return choose_columns(headings, flags, sample)
    return choose_columns(headings, flags, numeric=numeric, any_dimension=True)


def has_usual_coordinates(headings: Sequence[str], flags: ColumnFlags) -> bool:
    chooser = Chooser(headings, flags)
    keys = {chooser.keys[column] for column in chooser.free}
    found = {role for role, usual in HEADINGS.items() if keys.intersection(usual)}
    return found >= {"x", "y"} or found >= {"lat", "lon"}


class Chooser:
    """Looks up roles. A column that a flag claims is not also recognised by its heading."""

    def __init__(self, headings: Sequence[str], flags: ColumnFlags) -> None:
        if any(headings):
            check_columns(len(headings))
        self.headings, self._is_named = headings, bool(flags.coordinates)
        self._has_times = bool(flags.speeds) or flags.layout is Layout.MATRIX or flags.on_roads
        self.keys = [heading_key(heading) for heading in headings]
        self._spellings: dict[Callable[[str], str], dict[str, list[int]]] = {}
        named: dict[str, Sequence[str | None]] = {
            role: [getattr(flags, role)] for role in (*HEADINGS, "geometry") if role != "weight"
        }
        named |= {"weight": flags.weights, "coords": flags.coords, "ignore": flags.ignore}
        named |= {"speed": flags.speeds, "group-by": [flags.group_by], "pairs": flags.pairs}
        named |= {"site-column": flags.site_columns, "demand": [flags.demand]}
        self.flagged = {
            flag: tuple(self.find(flag, word) for word in words if word is not None)
            for flag, words in named.items()
        }
        claimed = {column for columns in self.flagged.values() for column in columns}
        self.free = [column for column in range(len(headings)) if column not in claimed]
        self.demand = next(iter(self.flagged["demand"]), None)

    def column(self, role: str) -> int | None:
        found = self.flagged[role] or [c for c in self.free if self.keys[c] in HEADINGS[role]]
        # A set-up in minutes goes only with travel in time.
        fits = (
            role != "setup"
            or self._has_times
            or any(pace_of(self.headings[c]) for c in self.weights())
        )
        if not found and role in WITH_UNIT and fits and f"{role}max" not in self.keys:
            found = [
                c
                for c in self.free
                if self.keys[c].startswith(role[:4]) and has_unit(role, self.headings[c])
            ]
        if len(found) > 1:
            raise InputError(
                f"{self._both(found[0], found[1])} could both be {role}. "
                f"Choose one, as in --{role} {found[0] + 1}."
            )
        return found[0] if found else None

    def name(self, coordinates: tuple[int, ...]) -> int | None:
        """The column of names. Beside stop_lat, that may be stop_name."""
        found = self.column("name")
        if found is None and coordinates and not self._is_named:
            mention = angle_mention(self.headings[coordinates[0]])
            if mention is not None:
                return next((c for c in self.free if self.keys[c] == f"{mention.stem}name"), None)
        return found

    def coordinates(self) -> tuple[tuple[int, ...], Space]:
        """Return the coordinate columns, if any are found, and the space that they are in."""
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
                    f"{self._flags('x y', (x, y))} or {self._flags('lat lon', (lat, lon))}."
                )
            return (lat, lon), GLOBE
        if x is not None and y is not None:
            z = self.column("z")
            return (x, y) if z is None else (x, y, z), PLANE
        if x is not None and len(self.headings) == 1:
            return (x,), PLANE
        if exported := self._as_exported("lat lon", angle_pairs):
            return exported, GLOBE
        if exported := self._as_exported("x y z", planar_pairs):
            return exported, PLANE

        for found, missing in ((lat, "lon"), (lon, "lat"), (x, "y"), (y, "x")):
            if found is not None:
                line = f" For points on a line use {self._flags('coords', (found,))}."
                raise InputError(
                    f"there is no {missing} column. Name it with --{missing}. "
                    f"{self._inventory()}{line if missing == 'y' else ''}"
                )
        return (), PLANE

    def _as_exported(self, axes: str, find: FindPairs) -> tuple[int, ...]:
        """Headings such as stop_lat or POINT_X. A flag for one axis chooses among them."""
        given = [self.flagged[axis] for axis in axes.split()]
        if self._is_named and not any(given):
            return ()
        pairs = [
            pair
            for pair in find(self.headings, sorted(sum(given, tuple(self.free))))
            if all(not own or pair[at : at + 1] == own for at, own in enumerate(given))
        ]
        if len(pairs) > 1:
            choices = " or ".join(self._flags(axes, pair) for pair in pairs[:3])
            raise InputError(f"several columns could be the coordinates. Choose with {choices}.")
        return pairs[0] if pairs else ()

    def geometry(self, sample: Sample) -> int | None:
        """The column whose cells each have a whole position."""
        among = [] if self._is_named else self.free[:POSITION_COLUMNS]
        found = [
            column for column in among if holds_positions(self.headings[column], sample(column))
        ]
        if len(found) > 1:
            raise InputError(
                f"{self._both(found[0], found[1])} both hold positions. Choose with "
                f"{self._flags('geometry', found[:1])} or {self._flags('geometry', found[1:])}."
            )
        return found[0] if found else None

    def loose_angles(self) -> tuple[int, ...]:
        """The last resort. A heading that states a length is too unlikely even for that."""
        found = self._as_exported("lat lon", functools.partial(angle_pairs, loose=True))
        if not found or any(length_of(self.headings[column]) for column in found):
            raise InputError(
                "found no coordinates. Name them with --x and --y, with --lat and --lon, or with "
                f"--geometry if one cell has both. {self._inventory()}"
            )
        return found

    def unheaded_coordinates(
        self, numeric: Sequence[bool], any_dimension: bool, sample: Sample
    ) -> tuple[int, ...]:
        found = tuple(column for column in self.free if numeric[column])
        if found and (any_dimension or len(found) == 2 or len(self.headings) == 1):
            return found
        if any(
            holds_positions("", sample(column))
            for column in self.free[:POSITION_COLUMNS]
            if not numeric[column]
        ):
            return ()
        raise InputError(
            f"there is no header to explain its {count(len(found), 'column')} of numbers. Add one, "
            f"or name the columns by number{suggest_columns(found, sample)}"
        )

    def weights(self) -> tuple[int, ...]:
        """The columns of the weights, or of the speeds that take their place."""
        if self.flagged["weight"] and self.flagged["speed"]:
            raise InputError("give --weight or --speed, not both: a weight is 1 / speed.")
        if named := self.flagged["weight"] or self.flagged["speed"]:
            return named
        single = self.column("weight")
        matches = ((NUMBERED_WEIGHT.fullmatch(self.keys[column]), column) for column in self.free)
        numbered = sorted((int(match[1]), column) for match, column in matches if match)
        if not numbered:
            return () if single is None else (single,)
        hint = "Name each facility's column with --weight, or leave one out with --ignore."
        if single is not None:
            raise InputError(f"{self._both(single, numbered[0][1])} are both weights. {hint}")
        if [number for number, _ in numbered] != list(range(1, len(numbered) + 1)):
            names = listing([self.headings[column] for _, column in numbered])
            raise InputError(f"weight columns are numbered 1, 2, 3, ..., not {names}. {hint}")
        return tuple(column for _, column in numbered)

    def find(self, flag: str, word: str) -> int:
        """The column that a flag names."""
        for simplify in (str.strip, fold, heading_key):
            if simplify not in self._spellings:
                index = self._spellings[simplify] = {}
                for column, text in enumerate(self.headings):
                    index.setdefault(simplify(text), []).append(column)
            found = self._spellings[simplify].get(simplify(word), []) if simplify(word) else []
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

    def _flags(self, flags: str, columns: Sequence[int]) -> str:
        pairs = zip(flags.split(), columns, strict=False)
        return " ".join(f"--{flag} {flag_word(self.headings, column)}" for flag, column in pairs)

    def _inventory(self) -> str:
        if not any(self.headings):
            return f"There is no header, so the columns are numbered 1 to {len(self.headings)}."
        return f"The columns are {listing([quote(heading) for heading in self.headings])}."


def column_number(word: str) -> int | None:
    """Return the column, from 0, that a flag names by number."""
    return int(word) - 1 if re.fullmatch(r"[1-9][0-9]{0,8}", word) else None
