"""From a long table, with a row per origin and destination, to a matrix."""

import dataclasses
import unicodedata

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.wording import count, quote
from minimaxloc._model import Array, Indices, InputError


def pivot(data: Dataset) -> Dataset:
    """Each point stands for the first row of its origin. Sites are in the order of the file."""
    table, demand, columns = data.table, data.demand, data.table.columns
    assert columns.name is not None
    assert columns.destination is not None
    origins, origin_of = _numbered(data, columns.name)
    sites, site_of = _numbered(data, columns.destination)
    keys = data.group_of(np.arange(demand.m)) * len(origins) + origin_of
    _, firsts, point_of = np.unique(keys, return_index=True, return_inverse=True)

    def check_equal(values: Array, expected: Array, keys: Indices, what: str) -> None:
        if (differs := (values != expected).reshape(len(keys), -1).any(axis=1)).any():
            same = keys == keys[differs.argmax()]
            one, other = data.rows[differs.argmax()], data.rows[(same & ~differs).argmax()]
            raise InputError(
                f"{table.place(min(one, other))} and {table.place(max(one, other))} give "
                f"different {what}. Correct one."
            )

    matrix, costs = np.full((len(firsts), len(sites)), np.inf), demand.points[:, 0]
    matrix[point_of, site_of] = costs
    pairs = point_of * len(sites) + site_of
    check_equal(costs, matrix[point_of, site_of], pairs, "costs for one pair")
    for what, values in zip(("weights", "set-ups", "radii"), demand[1:4], strict=True):
        if values is not None:
            check_equal(values, values[firsts][point_of], point_of, f"{what} for one origin")

    own = np.array([sites.get(origin, -1) for origin in origins])[origin_of[firsts]]
    shared = np.flatnonzero(own >= 0)
    # Points and sites that are numbered apart share numbers without being the same places.
    are_same = origins.keys() == sites.keys() or not all(map(str.isdecimal, sites))
    if are_same and len(shared) and not (own[point_of] == site_of).any():
        matrix[shared, own[shared]] = 0
        table.notes.append("no place is paired with itself, so each was given a cost of 0 there.")
    if missing := int(np.isinf(matrix).sum()):
        table.notes.append(f"there is no cost, and so no route, for {count(missing, 'pair')}.")
    offsets = np.searchsorted(data.group_of(firsts), np.arange(len(data.offsets)))
    points = demand.select(lambda array: array[firsts])._replace(points=matrix)
    return dataclasses.replace(
        data, demand=points, rows=data.rows[firsts], offsets=offsets, sites=list(sites)
    )


def _numbered(data: Dataset, column: int) -> tuple[dict[str, int], Indices]:
    """The distinct labels, in order, and each row's number among them."""
    texts, numbers = data.table.texts(column, data.rows), {}
    distinct: dict[str, int] = {}
    for text in dict.fromkeys(texts):
        numbers[text] = distinct.setdefault(unicodedata.normalize("NFC", text), len(distinct))
    if "" in distinct:
        place = data.table.place(data.rows[texts.index("")], column)
        raise InputError(f"{place}: the cell is empty. Name the place, or remove the row.")
    folded: dict[str, str] = {}
    for label in distinct:
        if (twin := folded.setdefault(label.casefold(), label)) != label:
            data.table.notes.append(f"{quote(twin)} and {quote(label)} are separate places.")
            break
    return distinct, np.fromiter(map(numbers.__getitem__, texts), np.intp, len(texts))
