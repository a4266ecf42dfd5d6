"""What the user asked for, step by step."""

from dataclasses import dataclass, field

STANDARD_STREAM = "-"  # In place of a file name.


@dataclass(frozen=True)
class ColumnFlags:
    """Columns named on the command line, each by its heading or by its number from 1."""

    x: str | None = None
    y: str | None = None
    z: str | None = None
    lat: str | None = None
    lon: str | None = None
    coords: tuple[str, ...] = ()
    weights: tuple[str, ...] = ()
    setup: str | None = None
    radius: str | None = None
    name: str | None = None
    group_by: str | None = None
    ignore: tuple[str, ...] = ()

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
    skip_lines: int = 0
    skip_bad_rows: bool = False
    threads: int | None = None


@dataclass(frozen=True)
class SolveOptions:
    facilities: int | None
    fixed: tuple[tuple[int, tuple[float, ...]], ...]  # Facilities are numbered from 1 here.
    method: str
    tol: float | None
    max_iter: int | None
    time_limit: float | None
    threads: int | None


@dataclass(frozen=True)
class OutputOptions:
    json: bool
    output: str | None
    geojson: str | None
    costs: str | None
    plot: str | None
