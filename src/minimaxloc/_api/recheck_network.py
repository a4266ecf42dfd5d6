"""A cover on a network, priced again by SciPy's Dijkstra."""

import math
from typing import Any

import numpy as np

from minimaxloc._api.recheck_cover import EPSILON, Lengths, judge_sites, keeps_site_rules
from minimaxloc._model import Indices
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._model.extras import require
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.network import Network

BLOCK_NUMBERS = 1 << 22
MOST_ROUNDINGS = 4000  # SciPy rounds a path at each edge, and errors of either sign cancel.


def judge_network(cover: NetworkCover, problem: Problem) -> tuple[float, bool]:
    """As `judge_cover`."""
    space = problem.space
    assert isinstance(space, Network)
    assert problem.candidates is not None
    graph, (allowed, _, numbers) = space.graph, problem.candidates
    nodes = graph.numbers(cover._all_nodes)
    new, old = nodes[: cover.p], nodes[cover.p :]
    existing = old[:0] if problem.existing is None else problem.existing.places
    keys = new if numbers is allowed else np.asarray(cover.chosen)  # Unless they were listed.
    is_allowed = keys.shape == new.shape and bool(np.isin(keys, numbers).all())
    positions = numbers.searchsorted(keys)
    is_allowed = is_allowed and np.array_equal(allowed[positions], new)
    if not (np.isin(new, allowed).all() and len(nodes) and np.array_equal(old, existing)):
        return math.inf, False
    if len(set(new.tolist())) < len(new) and len(set(allowed.tolist())) == len(allowed):
        return math.inf, False
    is_true = is_allowed
    if not (graph.places is None or cover.locations is None or cover._label("crs") != graph.crs):
        is_true = is_true and np.allclose(cover.locations, graph.places[new], 1e-12, 0)

    def lengths(own: Indices) -> Lengths:
        points = problem.demand.points[:, 0].astype(np.intp)
        return _lengths(space, nodes, points, own, problem.rules.backup)

    rounding = EPSILON * min(len(graph.labels), MOST_ROUNDINGS)
    value, is_priced = judge_sites(cover, problem, len(nodes), lengths, rounding)
    return value, bool(is_true and is_priced and keeps_site_rules(cover, problem, positions))


def _lengths(space: Network, sites: Indices, points: Indices, own: Indices, backup: int) -> Lengths:
    dijkstra, legs = require("scipy.sparse.csgraph", "verify").dijkstra, legs_of(space)
    least: Any = sum(dijkstra(leg, indices=sites, min_only=True)[points] for leg in legs)
    step = max(BLOCK_NUMBERS // max(legs[0].shape[0], len(points)), 1)
    for limit in (2 * float(least.max(initial=0, where=least < math.inf)), math.inf):
        nearest, assigned = (
            np.full((backup + 1, len(points)), math.inf),
            np.full(len(points), math.inf),
        )
        for first in range(0, len(sites), step):
            part = sites[first : first + step]
            table: Any = sum(dijkstra(leg, indices=part, limit=limit)[:, points] for leg in legs)
            rows = np.flatnonzero((first <= own) & (own < first + step))
            assigned[rows] = table[own[rows] - first, rows]
            table = table if backup else table.min(axis=0, keepdims=True)
            nearest = np.sort(np.concatenate([nearest, table]), axis=0)[: backup + 1]
        is_found = (nearest[-1] <= limit) & ((assigned <= limit) | (own < 0))
        if (is_found | (least == math.inf)).all():
            break
    return Lengths(nearest[0], assigned, nearest[-1])


def legs_of(space: Network) -> list[Any]:
    """The matrices whose paths from a site add up to a length."""
    matrix = space.graph.matrix
    legs = {"from_site": [matrix], "to_site": [matrix.T.tocsr()]}.get(space.direction)
    return legs or [matrix, matrix.T.tocsr()]
