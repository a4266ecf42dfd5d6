"""The role of each column of a table."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field

from minimaxloc._io.options import Layout
from minimaxloc._spaces.plane import PLANE
from minimaxloc._spaces.space import Space
from minimaxloc._wording import printable, quote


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
    destination: int | None = None  # The site of a long table, whose point is in `name`.
    has_speeds: bool = False  # Whether the columns of `weights` hold speeds.
    geometry: int | None = None  # It has both coordinates, which get columns once they are read.
    dms_columns: tuple[int, ...] = ()  # They hold the angles' minutes, seconds and hemispheres.
    units: Mapping[int, str] = field(default_factory=dict)  # From a row under the header.
    demand: int | None = None

    @property
    def axes(self) -> list[str]:
        return [] if self.layout is Layout.MATRIX else self.space.axes(len(self.coordinates))

    @property
    def numeric(self) -> list[int]:
        """The columns that must hold numbers, each once."""
        wanted = (*self.coordinates, *self.weights, self.setup, self.radius, self.demand)
        return list(dict.fromkeys(column for column in wanted if column is not None))

    @property
    def roles(self) -> list[tuple[str, int]]:
        """Each role that is filled, with its column."""
        k = len(self.weights)
        noun = "speed" if self.has_speeds else "weight"
        weights = [noun] if k == 1 else [f"{noun}_{j + 1}" for j in range(k)]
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
            ("demand", self.demand),
            ("name", name),
            ("group", self.group),
        ]
        return [(role, column) for role, column in pairs if column is not None]

    @property
    def ignored(self) -> list[int]:
        used = {column for _, column in self.roles}.union(self.coordinates, self.dms_columns)
        return [c for c in range(len(self.headings)) if c not in used and c != self.geometry]

    def stated(self, column: int) -> str:
        """A column's heading, with its unit if that has a row of its own."""
        unit = self.units.get(column)
        return f"{self.headings[column]} ({unit})" if unit else self.headings[column]

    def word(self, column: int) -> str:
        return flag_word(self.headings, column)

    def label(self, column: int) -> str:
        """Name a column in the summary."""
        return printable(self.headings[column]) or f"column {column + 1}"

    def place(self, column: int) -> str:
        """Name a column in a message."""
        heading = self.headings[column]
        return f"column {quote(heading)}" if heading else f"column {column + 1}"


def unassigned(headings: Sequence[str], layout: Layout, labels: Container[int] = ()) -> Columns:
    """The columns of a matrix or a list of its sites, which get roles once they are read whole.

    Any column of a matrix could hold costs, but for those that its format declares as `labels`.
    """
    numeric = (c for c in range(len(headings)) if layout is Layout.MATRIX and c not in labels)
    return Columns(headings, tuple(numeric), PLANE, (), None, None, None, None, layout)


def flag_word(headings: Sequence[str], column: int) -> str:
    """Return what to type after a flag to mean this column."""
    heading = headings[column]
    return heading if heading.isidentifier() and headings.count(heading) == 1 else str(column + 1)
