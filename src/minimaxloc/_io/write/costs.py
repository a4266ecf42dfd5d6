"""Each point's cost and slack, as CSV that is safe to open in a spreadsheet."""

import codecs
from typing import Any, BinaryIO

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._io.write.answers import Answers
from minimaxloc._model import Array
from minimaxloc._terminal import Progress

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
BLOCK_ROWS = 32_768
# Where the list separator is a semicolon, an unquoted one would start a cell, and so a formula.
_NEEDS_QUOTES = lazy(r'[",;\t\r\n]')


def write_costs(file: BinaryIO, answers: Answers[Any], delimiter: str, progress: Progress) -> None:
    """Write one row per point that was used, in the input's order. Arrays of objects are text."""
    data, points = answers.data, np.arange(answers.data.demand.m)
    costs, served_by = answers.costs(points), answers.served_by()
    values = np.repeat([result.value for result in answers.results], np.diff(data.offsets))
    slacks = np.subtract(values, costs, out=np.zeros(len(costs)), where=costs != values)
    # Without outliers no slack is negative, however the solver rounded its value.
    if not served_by:
        slacks = slacks.clip(0)
    deciding = np.isin(points, answers.deciding).astype(np.int8)
    more = {"cost": costs, "slack": slacks, "deciding": deciding, **served_by}
    if (people := data.problem.rules.people) is not None:
        more["demand"] = people
    order = np.argsort(data.rows, kind="stable")
    rows = data.rows[order]
    columns: list[tuple[str, Array | list[str]]] = [("line", data.table.lines[rows])]
    if (names := data.names(rows)) is not None:
        columns.append(("name", list(map(_as_text, names))))
    if data.labels is not None:
        labels = list(map(_as_text, data.labels))
        columns.append(("group", [labels[group] for group in data.group_of(order).tolist()]))
    columns += [
        (axis, data.problem.points[order, c]) for c, axis in enumerate(data.table.columns.axes)
    ]
    for heading, array in more.items():
        is_text = array.dtype == object
        columns.append((heading, list(map(_as_text, array[order])) if is_text else array[order]))
    if not all(all(map(str.isascii, cells)) for _, cells in columns if isinstance(cells, list)):
        file.write(codecs.BOM_UTF8)  # Without it Excel assumes a Windows code page.

    file.write(delimiter.join(heading for heading, _ in columns).encode() + b"\r\n")
    for start in range(0, len(rows), BLOCK_ROWS):
        parts = (cells[start : start + BLOCK_ROWS] for _, cells in columns)
        texts = (part if isinstance(part, list) else map(repr, part.tolist()) for part in parts)
        file.write("\r\n".join(map(delimiter.join, zip(*texts, strict=True))).encode() + b"\r\n")
        progress.show("Writing costs", start, len(rows))


def _as_text(text: str) -> str:
    """Quote a cell if it needs that, and stop a spreadsheet from running it as a formula."""
    if text.startswith(FORMULA_STARTS):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
