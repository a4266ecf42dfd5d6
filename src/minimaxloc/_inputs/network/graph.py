"""A checked network."""

import dataclasses
import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from minimaxloc._inputs.degrees.recognise import WGS84
from minimaxloc._inputs.names import label_text
from minimaxloc._inputs.network.lines import Lines
from minimaxloc._model import Array, Flags, Floats, Indices, InputError
from minimaxloc._model.extras import require

MOST_NODES, MOST_EDGES = 30_000_000, 80_000_000  # They take about 10 GB.
OSM_CREDIT = "© OpenStreetMap contributors"


@dataclasses.dataclass(frozen=True, eq=False)
class Graph:
    """Nodes go by their numbers. Each edge is one-way, and several may join the same nodes."""

    labels: Array
    tails: Indices
    heads: Indices
    costs: Floats
    cost: str | None = None  # The attribute that they are from.
    places: Floats | None = None  # Each node's x and y.
    crs: str | None = None  # Their system, if it is declared.
    shapes: Callable[[], Lines] | None = None  # A line for each edge, from its tail or its head.
    credit: str = ""  # For a picture of it.
    is_from_osmnx: bool = False  # Then the units of its attributes are known.
    doubts: tuple[str, ...] = ()

    def checked(self, where: Callable[[int], str] = lambda edge: "") -> "Graph":
        """Without the edges of infinite cost. `where` says where the input has an edge."""
        check_size(len(self.labels), len(self.tails))
        if not (is_good := self.costs >= 0).all():
            edge = int(is_good.argmin())
            tail, head = (self.label(ends[edge]) for ends in (self.tails, self.heads))
            value, name = self.costs[edge], "cost" if self.cost is None else repr(self.cost)
            found = (
                f"no number as its {name}" if math.isnan(value) else f"a negative {name}, {value:g}"
            )
            raise InputError(
                f"the edge from {tail!r} to {head!r}{where(edge)} has {found}; use zero or more, "
                "or infinity for a closed road"
            )
        if (is_open := self.costs < math.inf).all():
            return self
        return self.taking(np.flatnonzero(is_open))

    def taking(self, edges: Indices, is_turned: Flags | bool = False) -> "Graph":
        """With these edges, some of them the other way round."""
        tails, heads, shapes = self.tails[edges], self.heads[edges], self.shapes
        return dataclasses.replace(
            self,
            tails=np.where(is_turned, heads, tails),
            heads=np.where(is_turned, tails, heads),
            costs=self.costs[edges],
            shapes=None if shapes is None else lambda: shapes().take(edges),
        )

    def directed(self, is_forward: Flags, is_backward: Flags) -> "Graph":
        """With each edge in the directions that it allows."""
        edges = np.concatenate([np.flatnonzero(is_forward), np.flatnonzero(is_backward)])
        return self.taking(edges, np.arange(len(edges)) >= np.count_nonzero(is_forward))

    def two_way(self) -> "Graph":
        """With each edge as it is, and then each the other way round."""
        return self.directed(every := np.ones(len(self.tails), np.bool_), every)

    def pairs(self, tails: Indices, heads: Indices) -> Array:
        """A number for each ordered pair of nodes, ascending with the tail and then the head."""
        return tails.astype(np.int64) * len(self.labels) + heads

    def label(self, node: Any) -> Any:
        return self.labels[node : node + 1].tolist()[0]

    def number(self, label: Any) -> int:
        """-1 if there is no such node. A file may have turned 7 into "7", so that will do too."""
        try:
            found = self._numbers.get(label)
        except TypeError:  # A list, as JSON writes a tuple.
            found = self._numbers_by_text.get(label_text(tuple(label)), -1)
        return self._numbers_by_text.get(label_text(label), -1) if found is None else found

    def numbers(self, labels: Iterable[Any]) -> Indices:
        return np.array(list(map(self.number, labels)), np.intp)

    @functools.cached_property
    def _numbers(self) -> dict[Any, int]:
        return {label: number for number, label in enumerate(self.labels.tolist())}

    @functools.cached_property
    def _numbers_by_text(self) -> dict[str, int]:
        return {label_text(label): number for label, number in self._numbers.items()}

    @functools.cached_property
    def parts(self) -> Array:
        """For each node, a number that it shares with all that it can reach and return from."""
        sparse, n = require("scipy.sparse", "a network"), len(self.labels)
        pattern = sparse.csr_matrix((np.ones(len(self.tails)), (self.tails, self.heads)), (n, n))
        parts: Array = require("scipy.sparse.csgraph", "a network").connected_components(
            pattern, connection="strong"
        )[1]
        return parts

    @functools.cached_property
    def main(self) -> Indices:
        """The nodes of the largest strongly connected part; of equals, that with the first node."""
        sizes = np.bincount(self.parts)[self.parts]
        return np.flatnonzero(self.parts == self.parts[sizes.argmax()])

    @functools.cached_property
    def cheapest(self) -> Indices:
        """One edge for each ordered pair of nodes that has any, in the order of the pairs."""
        pairs = self.pairs(self.tails, self.heads)
        order = np.lexsort((self.costs, pairs))
        return order[np.diff(pairs[order], prepend=-1) > 0]

    @functools.cached_property
    def matrix(self) -> Any:
        """For SciPy's own searches, in which a stored zero is an edge."""
        edges, n = self.cheapest, len(self.labels)
        starts = self.tails[edges].searchsorted(np.arange(n + 1))
        entries = self.costs[edges], self.heads[edges].astype(np.int32), starts.astype(np.int32)
        return require("scipy.sparse", "a network").csr_matrix(entries, (n, n))

    @functools.cached_property
    def in_degrees(self) -> bool:
        return is_in_degrees(self.crs)

    def converted(self, crs: str | None) -> "Graph":
        """In that system. If either has none, it is taken to be the other's."""
        own, shapes = self.crs, self.shapes
        if self.places is None or crs is None or own is None or own == crs:
            return self if own or self.places is None else dataclasses.replace(self, crs=crs)

        def convert() -> Lines:
            assert shapes is not None
            return (lines := shapes())._replace(xy=converted(lines.xy, own, crs))

        places = converted(self.places, own, crs)
        return dataclasses.replace(self, places=places, crs=crs, shapes=shapes and convert)

    def lines(self, edges: Indices) -> Lines:
        assert self.places is not None
        if self.shapes is not None:
            return self.shapes().take(edges)
        return Lines.between(self.places[self.tails[edges]], self.places[self.heads[edges]])


def check_size(nodes: int, edges: int) -> None:
    if nodes == 0:
        raise InputError("the network is empty; pass one with at least one node")
    if nodes > MOST_NODES or edges > MOST_EDGES:
        raise InputError(
            f"the network has {nodes:,} nodes and {edges:,} edges, and the limits are "
            f"{MOST_NODES:,} and {MOST_EDGES:,}; cut out the region that matters"
        )


def crs_text(crs: Any) -> str | None:
    text = None if crs is None else str(getattr(crs, "srs", crs))
    return WGS84 if text and text.upper() in (WGS84, "+INIT=EPSG:4326", "OGC:CRS84") else text


def is_in_degrees(crs: str | None) -> bool:
    return crs == WGS84 if crs in (None, WGS84) else bool(system_of(crs).is_geographic)


def system_of(crs: Any) -> Any:
    pyproj = require("pyproj", "a network's coordinate system")
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f"the network's coordinate system, {crs[:80]!r}, is unknown") from None


def converted(xy: Floats, source: str, target: str) -> Floats:
    if source == target:
        return xy
    names = [system_of(crs).name for crs in (source, target)]
    from minimaxloc._inputs.degrees import projection

    try:
        if np.isfinite(found := projection.converted(xy, source, target)).all():
            return found
    except RuntimeError:  # pyproj's errors are of this class.
        pass
    raise InputError(
        f"the network and the places are in different systems, and not all coordinates can be "
        f"converted from {names[0]} to {names[1]}; check the systems that they declare"
    )
