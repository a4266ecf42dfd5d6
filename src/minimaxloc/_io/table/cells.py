"""What every reader returns: the file's cells, before they are checked."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from minimaxloc._io.encoding import decode_label
from minimaxloc._io.systems import WGS84, System
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.table.numerals import Form
from minimaxloc._io.table.positions import POSITION_ROWS
from minimaxloc._model import Array, Flags, Floats, Indices
from minimaxloc._wording import listing, quote

Cells = Sequence[object] | Array
NO_ROWS = "there is no data: it has no rows."


@dataclass(frozen=True)
class Fault:
    """Rows that cannot be used, and a function that says why for one of them."""

    rows: Indices
    explain: Callable[[int], str]
    column: int | None = None


@dataclass(frozen=True)
class Numbers:
    """A column that should hold numbers. Cells of the form UNREAD are NaN so far."""

    values: Floats
    forms: NDArray[np.uint8]

    def have(self, form: Form) -> Flags:
        """Mark the cells of one form. Given the enum itself, NumPy would widen every byte."""
        return np.equal(self.forms, np.uint8(form))


@dataclass
class Table:
    columns: Columns
    numbers: dict[int, Numbers]  # For each of `columns.numeric`.
    texts: Callable[[int, Indices], list[str]]  # One column's cells in the given rows.
    cells: Callable[[int], list[str]]  # One row's cells. Empty ones may be left out.
    unit: str  # What the file calls a row: "line", "row" or "feature".
    lines: NDArray[np.int64]  # Each row's number in that unit.
    decimal: str | None = None  # The decimal mark that the format implies, if any.
    system: System | None = None  # As the file or --crs declares it.
    # If the coordinates come from geometries: what their two numbers are, or "" if nothing says.
    order: str | None = None
    is_certain: bool = False  # The format leaves no doubt of what its numbers are.
    parts: Indices | None = None  # The line or polygon that each row is a vertex of, or -1.
    is_curved: Flags | None = None  # Whether that shape's edges stand for arcs, if any do.
    has_nulls: bool = False  # An empty cell is a NULL, and not a cell that nobody filled in.
    cost_unit: str | None = None  # The travel times' unit, if the format or the cells state it.
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def known_system(self) -> System | None:
        """Degrees that declare none are on WGS84."""
        return self.system or (WGS84 if self.columns.space.angles else None)

    def head(self, size: int) -> "Table":
        """The first rows. The notes are shared."""
        return replace(
            self,
            numbers={c: Numbers(n.values[:size], n.forms[:size]) for c, n in self.numbers.items()},
            lines=self.lines[:size],
            faults=[replace(fault, rows=fault.rows[fault.rows < size]) for fault in self.faults],
        )

    def add_fault(
        self, is_bad: Flags, reason: str | Callable[[int], str], column: int | None = None
    ) -> None:
        """`reason` is the same for all those rows, or a function of the row."""
        explain = reason if callable(reason) else lambda row: reason
        self.faults.append(Fault(np.flatnonzero(is_bad), explain, column))

    def add_cell_fault(self, is_bad: Flags, complaint: str, column: int) -> None:
        """The reason quotes the cell, and goes on with the complaint."""
        self.add_fault(is_bad, lambda row: f"{quote(self.text(column, row))} {complaint}", column)

    def column_texts(self, column: int, most: int | None = None) -> list[str]:
        """All of a column's cells, or the first ones."""
        return self.texts(column, np.arange(len(self.lines[:most])))

    def text(self, column: int, row: int) -> str:
        return self.texts(column, np.array([row]))[0]

    def place(self, row: int, column: int | None = None) -> str:
        """Say where a row or a cell is, as the user would find it."""
        line = f"{self.unit} {self.lines[row]}"
        return line if column is None else f"{line}, {self.columns.place(column)}"

    def places(self, rows: Indices) -> str:
        """Say where some rows are. The vertices of one shape have one place."""
        lines = np.unique(self.lines[rows]).tolist()
        return f"{self.unit}{'s' if len(lines) > 1 else ''} {listing(lines)}"


def table_of_cells(
    columns: Columns,
    cells_of: Callable[[int], Cells],
    unit: str,
    lines: Sequence[int],
    *,
    cells_in: Callable[[int], Iterable[object]] | None = None,
    encoding: str | None = None,
) -> Table:
    """Build a table from a format whose cells have types.

    `cells_of` returns one column. `cells_in` returns one row, for a format that leaves cells out.
    """

    def texts(column: int, rows: Indices) -> list[str]:
        cells = cells_of(column) if len(rows) else ()
        return [cell_text(cells[row], encoding) for row in rows.tolist()]

    def row_texts(row: int) -> list[str]:
        whole = (cells_of(column)[row] for column in range(len(columns.headings)))
        return [cell_text(cell, encoding) for cell in (cells_in(row) if cells_in else whole)]

    numbers = {column: typed_numbers(cells_of(column)) for column in columns.numeric}
    return Table(
        columns, numbers, texts, row_texts, unit, np.array(lines, np.int64), has_nulls=True
    )


def first_texts(cells_of: Callable[[int], Cells]) -> Callable[[int], list[str]]:
    return lambda column: [cell_text(cell) for cell in cells_of(column)[:POSITION_ROWS]]


def cell_text(cell: object, encoding: str | None = None) -> str:
    if cell is None or (isinstance(cell, float | np.floating) and math.isnan(cell)):
        return ""  # NaN is how pandas saves an empty cell.
    text = decode_label(cell, encoding) if isinstance(cell, bytes) else str(cell)
    # JSON can spell half of a surrogate pair, which no output could encode.
    return text.encode(errors="backslashreplace").decode().strip()


def typed_numbers(cells: Cells) -> Numbers:
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        with np.errstate(all="ignore"):
            values = cells.astype(np.float64)
    else:
        values = np.array([typed_number(cell) for cell in cells], dtype=np.float64)
    return Numbers(values, np.where(np.isnan(values), Form.UNREAD, Form.NO_MARK).astype(np.uint8))


def typed_number(cell: object) -> float:
    if isinstance(cell, bool) or not isinstance(cell, int | float | Decimal):
        return math.nan
    try:
        return float(cell)
    except OverflowError:
        return math.inf
