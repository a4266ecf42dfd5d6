"""Read columns of numbers that go with a list of sites, such as capacities or prices."""

from collections.abc import Sequence

import numpy as np

from minimaxloc._io.options import ColumnFlags
from minimaxloc._io.table.cells import Table, table_of_cells
from minimaxloc._io.table.checks import explain_formula
from minimaxloc._io.table.choosing import Chooser
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.table.decimals import settle_numbers
from minimaxloc._model import Floats, Indices, InputError
from minimaxloc._spaces.plane import PLANE
from minimaxloc._terminal import Progress
from minimaxloc._wording import quote

Wanted = tuple[tuple[str, str], ...]  # Flags, each with the column that it names.


def read_amounts(
    table: Table, rows: Indices, headings: Sequence[str], wanted: Wanted, decimal: str | None
) -> dict[str, Floats]:
    """For each of the columns, by the word that names it, its number in these rows."""
    found = {}
    for flag, word in wanted:
        cells = table.texts(column := Chooser(headings, ColumnFlags()).find(flag, word), rows)
        columns = Columns([headings[column]], (0,), PLANE, (), None, None, None, None)
        own = table_of_cells(columns, lambda _: cells, table.unit, table.lines[rows].tolist())  # noqa: B023
        own.decimal = table.decimal
        settle_numbers(own, decimal, Progress())
        table.notes += own.notes
        found[word] = values = own.numbers[0].values
        if not (is_good := (values >= 0) & (np.isfinite(values) | (flag == "capacity"))).all():
            text = cells[row := int(is_good.argmin())]
            fault = (
                f"{quote(text)} is not a number of zero or more" if text else "the cell is empty"
            )
            raise InputError(
                f"{own.place(row, 0)}: {explain_formula(table, text) or fault}, but --{flag} "
                "needs one for each site."
            )
    return found
