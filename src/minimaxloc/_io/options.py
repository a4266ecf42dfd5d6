"""What the user has said about how to read a file."""

import enum
from dataclasses import dataclass, field

from minimaxloc._inputs.headings.units import Unit

STANDARD_STREAM = "-"  # In place of a file name.
LAT_LON, LON_LAT, X_Y, Y_X = ORDERS = "lat,lon", "lon,lat", "x,y", "y,x"


class Layout(enum.Enum):
    """What a file holds."""

    POINTS = enum.auto()
    SITES = enum.auto()  # Coordinates, and perhaps names.
    MATRIX = enum.auto()  # Travel times, in place of coordinates.
    NAMES = enum.auto()  # Of a matrix's sites.

    @property
    def has_places(self) -> bool:
        return self in (Layout.POINTS, Layout.SITES)


@dataclass(frozen=True)
class ColumnFlags:
    """Columns named on the command line, each by its heading or by its number from 1."""

    x: str | None = None
    y: str | None = None
    z: str | None = None
    lat: str | None = None
    lon: str | None = None
    coords: tuple[str, ...] = ()
    geometry: str | None = None
    weights: tuple[str, ...] = ()
    speeds: tuple[str, ...] = ()
    setup: str | None = None
    radius: str | None = None
    demand: str | None = None
    name: str | None = None
    group_by: str | None = None
    ignore: tuple[str, ...] = ()
    pairs: tuple[str, ...] = ()  # Origin, destination and cost.
    site_columns: tuple[str, ...] = ()  # Of a matrix, whatever they look like.
    layout: Layout = Layout.POINTS
    on_roads: bool = False

    @property
    def coordinates(self) -> list[str]:
        """Every coordinate column that was named."""
        named = (self.x, self.y, self.z, self.lat, self.lon, *self.coords)
        return [column for column in named if column is not None]


@dataclass(frozen=True)
class ReadOptions:
    """How to read the file. None leaves the choice to the reader."""

    columns: ColumnFlags = field(default_factory=ColumnFlags)
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    layer: str | None = None
    crs: str | None = None
    order: str | None = None  # Of the two numbers in a cell or a geometry.
    planar: bool = False
    degrees: bool = False  # The headings say nothing of the angles.
    skip_lines: int = 0
    skip_bad_rows: bool = False
    threads: int | None = None
    no_route: tuple[str, ...] = ()  # What the cells of a matrix have in place of inf.
    transpose: bool = False
    dense: bool = False  # A long table may become a matrix of any size.
    site_names: frozenset[str] = frozenset()  # Those of the matrix, for reading a list of them.
    travel: Unit | None = None  # On roads, that of their costs. It has no name if it is unknown.
