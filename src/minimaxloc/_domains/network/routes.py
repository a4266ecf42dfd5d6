"""Lengths between sites and points on a network, in the direction of travel."""

import functools
import math

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.finders import Found
from minimaxloc._domains.work import Poll, WorkMeter
from minimaxloc._inputs.network.graph import Graph
from minimaxloc._kernels.cover import _centres
from minimaxloc._kernels.network._paths import Paths
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

FROM_SITE, TO_SITE, ROUND_TRIP = DIRECTIONS = "from_site", "to_site", "round_trip"
BATCH_SOURCES = 64  # Whose round trips are held at once.
DETOUR = 1.2  # A round trip is seldom longer than this, over the nearest ways there and back.

Edges = tuple[Family, Floats]  # For each node, the other ends of its edges; and their costs.


class Routes:
    def __init__(self, graph: Graph, direction: str, work: WorkMeter) -> None:
        self.graph, self.is_round, self._work = graph, direction == ROUND_TRIP, work
        edges = _edges(graph, graph.tails, graph.heads), _edges(graph, graph.heads, graph.tails)
        # As a search from the sites follows them, and one from the points.
        self.outward, self.inward = edges[::-1] if direction == TO_SITE else edges
        self._idle: dict[tuple[bool, bool], list[Paths]] = {}
        self._usual_work = 1e4  # Of one search.

    def paths(self, from_sites: bool, is_round: bool) -> Paths:
        if idle := self._idle.get((from_sites, is_round)):
            try:
                return idle.pop()
            except IndexError:  # Another thread was quicker.
                pass
        first, second = (self.outward, self.inward)[:: 1 if from_sites else -1]
        return Paths(first, second if is_round else None)

    def numbering(self, nodes: Indices) -> Array:
        """For every node of the network, its position among these, or -1."""
        numbers = np.full(len(self.graph.labels), -1, np.intc)
        numbers[nodes] = np.arange(len(nodes))
        return numbers

    def within(
        self, sources: Indices, radii: Floats, numbers: Array, from_sites: bool, most: int
    ) -> tuple[Family, Floats] | None:
        """As `Paths.within`."""

        def search(part: slice, poll: Poll) -> tuple[tuple[Family, Floats] | None, float]:
            before = (paths := self.paths(from_sites, self.is_round)).work
            found = paths.within(sources[part], radii[part], numbers, most, poll)
            work = paths.work - before
            self._idle.setdefault((from_sites, self.is_round), []).append(paths)
            return found, work

        guess = len(sources) * min(self._usual_work, 1e6)
        parts = self._work.share(search, len(sources), guess)
        found = [part for part, _ in parts if part is not None]
        if len(found) < len(parts) or sum(len(lengths) for _, lengths in found) > most:
            self._work.spent += 100 * most
            return None
        self._work.spent += (work := sum(work for _, work in parts)) - guess
        self._usual_work = work // max(len(sources), 1)
        if len(found) == 1:
            return found[0]
        return families.joined([sets for sets, _ in found]), np.concatenate([f[1] for f in found])

    def nearest(self, sites: Indices, points: Indices) -> Found:
        """Each point's length at its nearest site, and the position of that; or infinity and 0."""
        lengths, owners = self.one_way(sites, points, True)
        if self.is_round:
            back, others = self.one_way(sites, points, False)
            parts = self.graph.parts
            lengths = np.where(np.isin(parts[points], parts[sites]), lengths + back, math.inf)
            left = np.flatnonzero((owners != others) & (lengths < math.inf))
            nodes, firsts, which = np.unique(points[left], return_index=True, return_inverse=True)
            found = self._round_trips(sites, nodes, lengths[left[firsts]])
            lengths[left], owners[left] = found[0][which], found[1][which]
        return lengths, owners

    def one_way(self, sources: Indices, targets: Indices, is_outward: bool) -> Found:
        before = (paths := self.paths(is_outward, False)).work
        found = paths.nearest(sources, targets, self._work.poll)
        self._work.spent += 5000 + 10 * len(targets) + paths.work - before
        self._idle.setdefault((is_outward, False), []).append(paths)
        return found

    def shared_length(self, points: Indices) -> float:
        """No node is nearer than this to two of the points. A little rounding is taken off."""
        if self.is_round or len(np.unique(points)) < len(points):
            return 0.0
        lengths, owners = self.one_way(points, np.arange(len(self.graph.labels)), False)
        (sets, costs), nodes = self.inward, self._inward_tails
        edges = np.flatnonzero(owners[nodes] != owners[sets[1]])
        least = float((lengths[nodes[edges]] + costs[edges]).min(initial=math.inf))
        # Two points that are no length apart have one owner.
        is_apart = (owners[points] == np.arange(len(points))).all()
        return least * (1 - 1e-15) if is_apart else 0.0

    @functools.cached_property
    def _inward_tails(self) -> Indices:
        return families.owners(self.inward[0])

    def _round_trips(self, sites: Indices, points: Indices, least: Floats) -> Found:
        """For distinct points that each have one, of at least that length.

        Searches start from the sites or from the points, whichever are fewer, and grow as needed.
        """
        lengths, owners = np.full(len(points), math.inf), np.zeros(len(points), np.intp)
        left, growth = np.arange(len(points)), DETOUR
        while len(left):  # The radii soon become infinite.
            with np.errstate(over="ignore", invalid="ignore"):
                radii = growth * least[left] if growth < 1e9 else np.full(len(left), math.inf)
            if from_sites := len(sites) < len(left):  # The farthest few can wait.
                radii = np.full(len(sites), np.sort(radii)[-1 - len(sites) // 8])
            sources, targets = (sites, points[left])[:: 1 if from_sites else -1]
            numbers = self.numbering(targets)
            for first in range(0, len(sources), BATCH_SOURCES):
                part = slice(first, first + BATCH_SOURCES)
                found = self.within(sources[part], radii[part], numbers, from_sites, 2**62)
                assert found is not None
                sets, trips = found
                own = first + families.owners(sets)
                rows, which = (left[sets[1]], own) if from_sites else (left[own], sets[1])
                np.minimum.at(lengths, rows, trips)
                owners[rows[trips == lengths[rows]]] = which[trips == lengths[rows]]
            left, growth = left[lengths[left] == math.inf], growth * growth
        return lengths, owners


def _edges(graph: Graph, tails: Indices, heads: Indices) -> Edges:
    starts, order = _centres.grouped(np.ascontiguousarray(tails), len(graph.labels))
    return (starts, heads.take(order).astype(np.intc)), graph.costs.take(order)
