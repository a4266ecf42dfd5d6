"""Each point's cost and slack, as CSV that is safe to open in a spreadsheet."""

import codecs
import re
from typing import BinaryIO

import numpy as np

from minimaxloc._io.write.answers import Answers
from minimaxloc._terminal import Progress

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
BLOCK_ROWS = 32_768
# Where the list separator is a semicolon, an unquoted one would start a cell, and so a formula.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write_costs(file: BinaryIO, answers: Answers, progress: Progress) -> None:
    """Write one row per point that was used, in the input's order."""
    data = answers.data
    table, columns = data.table, data.table.columns
    order = np.argsort(data.rows, kind="stable")
    rows, groups = data.rows[order], data.group_of(order)
    costs = answers.costs(order)
    values = np.array([solution.value for solution in answers.solutions])
    slacks = np.maximum(values[groups] - costs, 0.0)  # The solver may round its value differently.
    deciding = np.isin(order, answers.deciding).astype(np.int8)

    texts = {}
    if (names := data.names(rows)) is not None:
        texts["name"] = list(map(_as_text, names))
    if data.labels is not None:
        labels = list(map(_as_text, data.labels))
        texts["group"] = [labels[group] for group in groups.tolist()]
    if not all(all(map(str.isascii, cells)) for cells in texts.values()):
        file.write(codecs.BOM_UTF8)  # Without it Excel assumes a Windows code page.

    header = ["line", *texts, *columns.axes, "cost", "slack", "deciding"]
    file.write(",".join(header).encode() + b"\r\n")
    numbers = [*data.demand.points[order].T, costs, slacks, deciding]
    for start in range(0, len(rows), BLOCK_ROWS):
        block = slice(start, start + BLOCK_ROWS)
        cells = zip(
            map(str, table.lines[rows[block]].tolist()),
            *(column[block] for column in texts.values()),
            *(map(repr, column[block].tolist()) for column in numbers),
            strict=True,
        )
        file.write("\r\n".join(map(",".join, cells)).encode() + b"\r\n")
        progress.show("Writing costs", start, len(rows))


def _as_text(text: str) -> str:
    """Quote a cell if it needs that, and stop a spreadsheet from running it as a formula."""
    if text.startswith(FORMULA_STARTS):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
