"""From a long table, with a row per point and site, to a matrix."""

import itertools
import unicodedata
from typing import NamedTuple

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.limits import check_sparse
from minimaxloc._io.read.travel.cells import Column, factorize, label_key
from minimaxloc._io.read.travel.matrix import BOTH_WAYS, OWN_PAIRS, with_matrix
from minimaxloc._io.table.groups import similar_labels
from minimaxloc._model import Array, Floats, Indices, InputError

# Points and sites that are numbered apart share numbers without being the same places. They are
# the same if chance would leave out all of their own pairs less often than this.
CHANCE_OF_NO_OWN_PAIR = 0.05


class _Pairs(NamedTuple):
    """Points and sites are numbered in one list of places."""

    points: Indices
    sites: Indices
    costs: Floats  # NaN where none is stated.
    sources: Indices  # Each one's position in the dataset.


def pivot(data: Dataset, point: Column, site: Column, is_dense: bool) -> Dataset:
    """Points and sites are in the order of the file. `is_dense` allows a matrix of any size."""
    table, demand = data.table, data.demand
    places, pairs = _read_pairs(data, point, site)
    are_same, is_half = _compare_places(data, places, pairs)
    if is_half:
        table.notes.append(f"{BOTH_WAYS} For a one-way route, list the way back with the cost inf.")
        there, back = np.r_[pairs.points, pairs.sites], np.r_[pairs.sites, pairs.points]
        pairs = _Pairs(there, back, np.tile(pairs.costs, 2), np.tile(pairs.sources, 2))
    groups = data.group_of(pairs.sources)
    firsts, point_of = _numbered(groups * len(places) + pairs.points, groups)
    # If each pair is listed one way only, the sites are put in the order of the points.
    columns, site_of = _numbered(pairs.sites, pairs.sites if is_half else np.zeros_like(groups))
    if not is_dense:
        check_sparse(len(firsts), len(columns), demand.m)

    def check_equal(values: Array, expected: Array, keys: Indices, what: str, hint: str) -> None:
        differs = (values != expected) & ((values == values) | (expected == expected))
        if (differs := differs.reshape(len(keys), -1).any(axis=1)).any():
            same = keys == keys[differs.argmax()]
            rows = data.rows[pairs.sources[[differs.argmax(), (same & ~differs).argmax()]]]
            raise InputError(
                f"{table.place(rows.min())} and {table.place(rows.max())} give different {what}. "
                f"Correct one{hint}."
            )

    matrix = np.full((len(firsts), len(columns)), np.nan)
    if is_half:  # A pair without a cost gives way to its reverse.
        np.fmin.at(matrix, (point_of, site_of), pairs.costs)
    else:
        matrix[point_of, site_of] = pairs.costs
    stated = np.where(np.isnan(pairs.costs) & is_half, np.nan, matrix[point_of, site_of])
    hint = ", or if another column tells them apart, name it with --group-by"
    check_equal(pairs.costs, stated, point_of * len(columns) + site_of, "costs for one pair", hint)
    given = point_of[: demand.m]
    terms = *demand[1:4], data.problem.rules.people
    for what, values in zip(("weights", "set-ups", "radii", "demands"), terms, strict=True):
        if values is not None:
            expected = values[pairs.sources[firsts]][given]
            check_equal(values, expected, given, f"{what} for one origin", "")

    if are_same:
        column_of = np.full(len(places), -1)
        column_of[pairs.sites[columns]] = range(len(columns))
        own = column_of[pairs.points[firsts]]
        rows = np.flatnonzero((own >= 0) & np.isnan(matrix[np.arange(len(own)), own]))
        matrix[rows, own[rows]] = 0
        table.notes += [OWN_PAIRS] * bool(len(rows))
    names, sites = (
        [places[p] for p in chosen] for chosen in (pairs.points[firsts], pairs.sites[columns])
    )
    return with_matrix(data, matrix, sites, names, pairs.sources[firsts], firsts >= demand.m)


def _read_pairs(data: Dataset, *keys: Column) -> tuple[list[str], _Pairs]:
    table, codes = data.table, []
    spellings: list[str] = []
    for key in keys:
        texts, own = key.factors[0], key.factors[1][data.rows]
        is_used = np.bincount(own, minlength=len(texts)) > 0
        if "" in texts and is_used[empty := texts.index("")]:
            place = table.place(data.rows[(own == empty).argmax()], key.index)
            raise InputError(f"{place}: the cell is empty. Name the place, or remove the row.")
        codes.append((len(spellings) + np.cumsum(is_used) - 1)[own])
        spellings += itertools.compress(texts, is_used)
    _, merged = factorize(list(map(label_key, spellings)))
    places = [spellings[first] for first in np.unique(merged, return_index=True)[1].tolist()]
    points, sites = (merged[own] for own in codes)
    for side in points, sites:
        labels = map(places.__getitem__, np.flatnonzero(np.bincount(side)).tolist())
        table.notes += similar_labels(labels, _letters, "places")
    return places, _Pairs(points, sites, data.demand.points[:, 0], np.arange(len(points)))


def _letters(label: str) -> str:
    """Labels that differ only in case, width or a closing mark may be one place, misspelt."""
    return " ".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".,;*")


def _compare_places(data: Dataset, places: list[str], pairs: _Pairs) -> tuple[bool, bool]:
    """Whether a point and a site of one name are one place, and whether each pair is there once."""
    is_point, is_site = (np.bincount(side, minlength=len(places)) > 0 for side in pairs[:2])
    shared, is_stated = np.count_nonzero(is_point & is_site), ~np.isnan(pairs.costs)
    is_own = pairs.points == pairs.sites
    if not shared or (pairs.costs[is_own] > 0).any():
        return False, False
    points, sites, _, sources = (array[is_stated & ~is_own] for array in pairs)
    offsets = data.group_of(sources) * len(places)
    forth, back = (
        np.unique((offsets + a) * len(places) + b) for a, b in ((points, sites), (sites, points))
    )
    is_once = len(forth) > 2 and not np.isin(forth, back, assume_unique=True).any()
    groups = len(data.offsets) - 1
    is_triangle = is_once and len(forth) >= 0.9 * groups * len(places) * (len(places) - 1) / 2
    missing = 1 - len(forth) / (groups * float(is_point.sum()) * is_site.sum())
    are_same = (
        is_triangle
        or shared == len(places)
        or not all(label_key(places[site]).isdecimal() for site in np.flatnonzero(is_site).tolist())
        or np.count_nonzero(is_own & is_stated) > 1
        or missing**shared < CHANCE_OF_NO_OWN_PAIR
    )
    if not are_same and not is_own.any():
        data.table.notes.append(
            "a point and a site with one number were taken for two places. If they are one, add "
            "a row for that pair, with a cost of 0."
        )
    # Most pairs of a table of places among themselves could have been listed the other way too.
    reversible = np.count_nonzero(is_site[points] & is_point[sites])
    is_half = is_triangle or (is_once and reversible > 2 and 2 * reversible >= len(points))
    return bool(are_same), bool(are_same and is_half)


def _numbered(keys: Indices, ranks: Indices) -> tuple[Indices, Indices]:
    """Where each distinct key is first, by rank and then by position, and each key's number."""
    _, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
    order = np.lexsort((firsts, ranks[firsts]))
    return firsts[order], np.argsort(order)[inverse]
