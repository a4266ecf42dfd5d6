"""A dataset whose points are rows of a matrix, and the way back from each to the file."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.read.travel.cells import no_route_flag, note_no_route
from minimaxloc._model import Flags, Floats, Indices, InputError
from minimaxloc._model.cover import CoverBase
from minimaxloc._wording import quote

BOTH_WAYS = "each pair of places has one cost, which was taken to hold both ways."
OWN_PAIRS = "a place with no cost to itself was given a cost of 0 there."
CODE_FACTOR = 20  # A code for no route is so many times any true cost, unless it is all nines.


def with_matrix(
    data: Dataset,
    matrix: Floats,
    sites: list[str],
    names: list[str],
    sources: Indices,
    is_added: Flags,
) -> Dataset:
    """`sources` are the points' positions in `data`. An added point is only a site there."""
    table, rows = data.table, data.rows[sources]
    if is_added.any() and _has_terms(data):
        raise InputError(
            f"{quote(names[is_added.argmax()])} has no row to give its weight, set-up, radius or "
            "demand. Add one, with its cost of 0 to itself."
        )
    order = np.lexsort((is_added, rows))

    def texts(column: int, chosen: Indices) -> list[str]:
        if column == table.columns.name:
            return [names[point] for point in order[chosen].tolist()]
        return table.texts(column, rows[order[chosen]])

    note_no_route(table, matrix)
    demand = data.demand.select(lambda array: array[sources])._replace(points=matrix)
    return dataclasses.replace(
        data,
        table=dataclasses.replace(table, texts=texts, lines=table.lines[rows[order]]),
        problem=data.problem._replace(
            demand=demand,
            rows=np.argsort(order),
            columns=sites,
            rules=data.problem.rules.take(sources),
        ),
        offsets=np.searchsorted(data.group_of(sources), np.arange(len(data.offsets))),
    )


def transposed(data: Dataset) -> Dataset:
    """Of a wide table, whose columns become the points."""
    if _has_terms(data) or data.labels is not None:
        raise InputError(
            "--transpose makes the rows sites, which have no weights, set-ups, radii, demand or "
            "groups. Leave such columns out with --ignore."
        )
    table, points = data.table, data.problem.columns
    demand = data.demand._replace(points=np.ascontiguousarray(data.demand.points.T))
    numbers = [*table.columns.coordinates, *table.columns.coordinates[-1:] * len(points)]
    table = dataclasses.replace(
        table,
        texts=lambda column, rows: [points[row] for row in rows.tolist()],
        unit="column",
        lines=np.array(numbers[: len(points)], np.int64) + 1,
    )
    sites = data.names(data.rows) or [str(row + 1) for row in range(len(data.rows))]
    return dataclasses.replace(
        data,
        table=table,
        problem=data.problem._replace(demand=demand, rows=np.arange(len(points)), columns=sites),
        offsets=np.array([0, len(points)]),
    )


def note_code(data: Dataset, covers: Sequence[CoverBase]) -> None:
    """Point out a code for no route that is the cost of some cover's worst point."""
    matrix, worst = data.demand.points, []
    for first, cover in zip(data.offsets.tolist(), covers, strict=False):
        point = first + cover._worst_point
        worst.append((float(matrix[point, cover._places].min()), point))
    code, point = max(worst)
    if not 99 <= code < np.inf:
        return
    below = float(matrix.max(where=matrix < code, initial=0))
    is_nines = set(f"{code:.15g}") <= set("9.") and (code >= 999 or code > 1.5 * below)
    is_round = f"{code:.15e}".startswith("1.00000") and code > 5 * below > 0
    if is_nines or is_round or code > CODE_FACTOR * below > 0:
        rows, text = data.rows[[point]], repr(code).removesuffix(".0")
        data.table.notes.append(
            f"the cost {text} of {quote(data.titles(rows)[0])} decides the answer, and may be a "
            f"code for no route. If so, give {no_route_flag(text)}."
        )


def _has_terms(data: Dataset) -> bool:
    return any(values is not None for values in (*data.demand[1:4], data.problem.rules.people))
