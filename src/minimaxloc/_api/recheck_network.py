"""A cover on a network, priced again by SciPy's Dijkstra."""

import math
from typing import Any

import numpy as np

from minimaxloc._api.recheck_cover import EPSILON, judge_sites
from minimaxloc._model import Floats, Indices
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._model.extras import require
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.network import Network

BLOCK_NUMBERS = 1 << 22
MOST_ROUNDINGS = 4000  # SciPy rounds a path at each edge, and errors of either sign cancel.


def judge_network(cover: NetworkCover, problem: Problem, is_listed: bool) -> tuple[float, bool]:
    """As `judge_cover`. `is_listed` says that the caller gave candidates."""
    space = problem.space
    assert isinstance(space, Network)
    assert problem.candidates is not None
    graph, (allowed, _, numbers) = space.graph, problem.candidates
    nodes = graph.numbers(cover._all_nodes)
    new, old = nodes[: cover.p], nodes[cover.p :]
    existing = old[:0] if problem.existing is None else problem.existing.places
    is_allowed = np.isin(new, allowed).all() and len(set(new.tolist())) == len(new)
    if not (is_allowed and len(nodes) and np.array_equal(old, existing)):
        return math.inf, False
    is_true = not is_listed or np.array_equal(
        np.asarray(cover.chosen), numbers[np.isin(allowed, new)]
    )
    if not (graph.places is None or cover.locations is None or cover._label("crs") != graph.crs):
        is_true = is_true and np.allclose(cover.locations, graph.places[new], 1e-12, 0)

    def lengths(own: Indices) -> tuple[Floats, Floats]:
        return _lengths(space, nodes, problem.demand.points[:, 0].astype(np.intp), own)

    rounding = EPSILON * min(len(graph.labels), MOST_ROUNDINGS)
    value, is_priced = judge_sites(cover, problem, len(nodes), lengths, rounding)
    return value, bool(is_true and is_priced)


def _lengths(
    space: Network, sites: Indices, points: Indices, own: Indices
) -> tuple[Floats, Floats]:
    """From each point to its nearest site, and to its own or else infinity."""
    dijkstra, matrix = require("scipy.sparse.csgraph", "verify").dijkstra, space.graph.matrix
    legs = {"from_site": [matrix], "to_site": [matrix.T.tocsr()]}.get(space.direction)
    legs = legs or [matrix, matrix.T.tocsr()]
    least: Any = sum(dijkstra(leg, indices=sites, min_only=True)[points] for leg in legs)
    step = max(BLOCK_NUMBERS // max(matrix.shape[0], len(points)), 1)
    for limit in (2 * float(least.max(initial=0, where=least < math.inf)), math.inf):
        nearest, assigned = np.full((2, len(points)), math.inf)
        for first in range(0, len(sites), step):
            part = sites[first : first + step]
            table: Any = sum(dijkstra(leg, indices=part, limit=limit)[:, points] for leg in legs)
            rows = np.flatnonzero((first <= own) & (own < first + step))
            nearest, assigned[rows] = (
                np.minimum(nearest, table.min(axis=0)),
                table[own[rows] - first, rows],
            )
        if ((nearest <= limit) | (least == math.inf)).all():
            break
    return nearest, assigned
