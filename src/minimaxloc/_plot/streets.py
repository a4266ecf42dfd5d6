"""A cover on a network as one on a map, with the streets that each site serves."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._domains.network.routes import FROM_SITE, TO_SITE, Routes
from minimaxloc._domains.work import WorkMeter
from minimaxloc._inputs.network.graph import Graph
from minimaxloc._inputs.network.lines import Lines
from minimaxloc._model import Demand, Floats, Indices, InputError
from minimaxloc._model.extras import require
from minimaxloc._plot.placing import moved
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.network import Network
from minimaxloc._spaces.plane import PLANE

ROUTE_COLOR, HOSPITAL_COLOR = "black", "#d62728"


class Streets(NamedTuple):
    """Positions are in the order of the map's space."""

    lines: Lines  # The streets, and then the edges of the worst routes.
    owners: Indices  # The site of each street, or -1.
    hospitals: Floats
    credit: str

    @property
    def positions(self) -> Floats:
        return np.concatenate([self.lines.xy, self.hospitals])

    def at(self, positions: Floats) -> "Streets":
        """With other `positions`."""
        xy, hospitals = np.split(positions, [len(self.lines.xy)])
        return self._replace(lines=self.lines._replace(xy=xy), hospitals=hospitals)

    def where(self, is_shown: Any) -> Floats:
        """The streets that are flagged, as one broken line."""
        return self.lines.take(np.flatnonzero(is_shown)).broken()

    def routes(self) -> Floats:
        return self.lines.take(np.arange(len(self.owners), len(self.lines.starts) - 1)).broken()


def on_streets(
    results: Sequence[Any], problem: Problem, offsets: Indices
) -> tuple[Sequence[Any], Problem, Streets | None]:
    """What is not on a network stays as it is. With several covers, no street has a site."""
    if not isinstance(network := problem.space, Network):
        return results, problem, None
    if (graph := network.graph).places is None:
        raise InputError("the network has no coordinates to draw; give each of its nodes x and y")
    space, nodes = GLOBE if graph.in_degrees else PLANE, problem.demand.points[:, 0].astype(np.intp)
    places = space.xy(graph.places)
    sites = [graph.numbers(cover._all_nodes) for cover in results]
    if min(own.min() for own in sites) < 0:
        raise InputError("the network lacks a site of the cover; pass the one that was solved")

    # A two-way street is drawn once.
    tails, heads = graph.tails, graph.heads
    is_back = (tails > heads) & np.isin(graph.pairs(heads, tails), graph.pairs(tails, heads))
    edges = np.flatnonzero(~is_back)
    owners = np.full(len(edges), -1)
    if len(results) == 1:
        routes = Routes(graph, network.direction, WorkMeter())
        lengths, nearest = routes.nearest(sites[0], np.arange(len(places)))
        ends = np.where(lengths[tails] <= lengths[heads], tails, heads)[edges]
        owners = np.where(lengths[ends] < np.inf, nearest[ends], -1)
    worst = [
        _worst_route(network, own[cover.assignment[row := cover._worst_point]], nodes[first + row])
        for cover, own, first in zip(results, sites, offsets.tolist(), strict=False)
    ]
    lines = graph.lines(np.concatenate([edges, *worst]))
    hospitals = places[nodes[:0] if network.hospitals is None else network.hospitals]
    streets = Streets(lines._replace(xy=space.xy(lines.xy)), owners, hospitals, graph.credit)
    # With no weight a point is outside no circle, and a circle would say nothing of roads.
    points = places[nodes] if problem.given is None else problem.given
    demand = Demand(points, np.zeros(()), None, None, 1)
    flat = Problem(demand, space, rows=problem.rows, labels=problem.labels, crs=graph.crs)
    return (
        [moved(c, space, places[own]) for c, own in zip(results, sites, strict=True)],
        flat,
        streets,
    )


def _worst_route(network: Network, site: Any, point: Any) -> Indices:
    legs = [(np.array([site]), point, True)] * (network.direction != TO_SITE)
    legs += [(np.array([site]), point, False)] * (network.direction != FROM_SITE)
    if network.hospitals is not None:
        legs.append((network.hospitals, point, False))
    return np.concatenate([_edges_between(network.graph, *leg) for leg in legs])


def _edges_between(graph: Graph, sources: Indices, point: Any, is_outward: bool) -> Indices:
    """Those of the shortest way from the sources to the point, or else back."""
    matrix = graph.matrix
    before = require("scipy.sparse.csgraph", "a picture of a network").dijkstra(
        matrix if is_outward else matrix.T, indices=sources, min_only=True, return_predecessors=True
    )[1]
    path = [int(point)]
    while before[path[-1]] >= 0:  # Each step goes up a tree.
        path.append(int(before[path[-1]]))
    nodes, edges = np.array(path[:: -1 if is_outward else 1], np.intp), graph.cheapest
    pairs = graph.pairs(graph.tails[edges], graph.heads[edges])
    return edges[pairs.searchsorted(graph.pairs(nodes[:-1], nodes[1:]))]
