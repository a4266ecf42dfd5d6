"""Each point's cost and slack, as CSV that is safe to open in a spreadsheet."""

import codecs
import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from minimaxloc._cli.demand import Demand
from minimaxloc._cli.progress import Progress
from minimaxloc._cli.solving import Answer

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
BLOCK_ROWS = 32_768


def write_costs(file: BinaryIO, demand: Demand, answers: list[Answer], progress: Progress) -> None:
    """Write one row per point that was used, in the input's order."""
    table, columns = demand.table, demand.table.columns
    size = len(table.lines)
    costs, slacks, deciding = np.empty(size), np.empty(size), np.zeros(size, dtype=np.int8)
    for answer in answers:
        rows = answer.problem.rows
        costs[rows] = answer.costs()
        # The solver and `costs` may round the worst cost differently.
        slacks[rows] = np.maximum(answer.solution.value - costs[rows], 0.0)
        deciding[rows[answer.solution.support]] = 1
    used = np.sort(np.concatenate([answer.problem.rows for answer in answers]))

    texts = {
        role: [_as_text(text) for text in table.texts(column, used)]
        for role, column in (("name", columns.name), ("group", columns.group))
        if column is not None
    }
    if not all(text.isascii() for cells in texts.values() for text in cells):
        file.write(codecs.BOM_UTF8)  # Without it Excel assumes a Windows code page.
    numbers: list[NDArray[Any]] = [
        *(table.numbers[c].values for c in columns.coordinates),
        costs,
        slacks,
        deciding,
    ]
    _write_rows(file, [["line", *texts, *columns.axes, "cost", "slack", "deciding"]])
    for start in range(0, len(used), BLOCK_ROWS):
        block = slice(start, start + BLOCK_ROWS)
        cells: list[Sequence[object]] = [
            table.lines[used[block]].tolist(),
            *(column[block] for column in texts.values()),
            *(column[used[block]].tolist() for column in numbers),
        ]
        _write_rows(file, zip(*cells, strict=True))
        progress.show("Writing costs", start, len(used))


def _as_text(text: str) -> str:
    """Stop a spreadsheet from running a name as a formula."""
    return "'" + text if text.startswith(FORMULA_STARTS) else text


def _write_rows(file: BinaryIO, rows: Iterable[Sequence[object]]) -> None:
    buffer = io.StringIO()
    csv.writer(buffer).writerows(rows)
    file.write(buffer.getvalue().encode())
