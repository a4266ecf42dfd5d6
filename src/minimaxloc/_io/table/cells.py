"""What every reader returns: the file's cells, before they are checked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from minimaxloc._io.table.columns import Columns
from minimaxloc._io.table.numerals import Form
from minimaxloc._model import Array, Flags, Floats, Indices

Cells = Sequence[object] | Array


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
    unit: str  # What the file calls a row: "line", "row" or "feature".
    lines: NDArray[np.int64]  # Each row's number in that unit.
    decimal: str | None = None  # The decimal mark that the format implies, if any.
    crs: object = None  # The coordinate system that a GeoJSON file declares.
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def text(self, column: int, row: int) -> str:
        return self.texts(column, np.array([row]))[0]

    def cells(self, row: int) -> list[str]:
        return [self.text(column, row) for column in range(len(self.columns.headings))]

    def place(self, row: int, column: int | None = None) -> str:
        """Say where a row or a cell is, as the user would find it."""
        line = f"{self.unit} {self.lines[row]}"
        return line if column is None else f"{line}, {self.columns.place(column)}"


def table_of_cells(
    columns: Columns, cells_of: Callable[[int], Cells], unit: str, lines: Sequence[int]
) -> Table:
    """Build a table from a format whose cells have types. `cells_of` returns one column."""

    def texts(column: int, rows: Indices) -> list[str]:
        cells = cells_of(column)
        return [cell_text(cells[row]) for row in rows.tolist()]

    numbers = {column: _typed_numbers(cells_of(column)) for column in columns.numeric}
    return Table(columns, numbers, texts, unit, np.array(lines, dtype=np.int64))


def cell_text(cell: object) -> str:
    if cell is None or (isinstance(cell, float | np.floating) and math.isnan(cell)):
        return ""  # NaN is how pandas saves an empty cell.
    if isinstance(cell, bytes):
        return cell.decode(errors="replace").strip()
    # JSON can spell half of a surrogate pair, which no output could encode.
    return str(cell).encode(errors="replace").decode().strip()


def _typed_numbers(cells: Cells) -> Numbers:
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        values = cells.astype(np.float64)
    else:
        values = np.array([_typed_number(cell) for cell in cells], dtype=np.float64)
    return Numbers(values, np.where(np.isnan(values), Form.UNREAD, Form.NO_MARK).astype(np.uint8))


def _typed_number(cell: object) -> float:
    if isinstance(cell, bool) or not isinstance(cell, int | float | Decimal):
        return math.nan
    try:
        return float(cell)
    except OverflowError:
        return math.inf
