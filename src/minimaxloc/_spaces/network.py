"""Shortest paths. A point is the number of a node, in a column of its own, and so is a site."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from minimaxloc._domains.network.domain import OnNetwork
from minimaxloc._domains.network.routes import DIRECTIONS, Routes
from minimaxloc._domains.rows import Arrays
from minimaxloc._domains.work import WorkMeter
from minimaxloc._inputs.network.graph import Graph
from minimaxloc._inputs.plane import Reader
from minimaxloc._model import Array, Demand, Indices, InputError
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._spaces.space import Space


@dataclasses.dataclass(eq=False)
class Network(Space):
    """Unlike the other spaces, each problem has its own."""

    graph: Graph
    direction: str
    hospitals: Indices | None = None  # Where patients are taken on to, for a picture.

    name, reader, module, coordinates = "network", Reader(), "network.", "this network"

    def __post_init__(self) -> None:
        if not (isinstance(self.direction, str) and self.direction in DIRECTIONS):
            raise InputError(
                f"direction is {self.direction!r}; use 'from_site', 'to_site' or 'round_trip'"
            )

    def axes(self, n: int) -> list[str]:
        if self.graph.places is None:
            return []
        return ["lat", "lon"] if self.graph.in_degrees else ["x", "y"]

    def labels(self, demand: Demand) -> dict[str, Any]:
        graph, nodes = self.graph, demand.points[:, 0].astype(np.intp)
        found: dict[str, Any] = {
            "point_nodes": graph.labels[nodes],
            "axes": self.axes(1),
            "crs": graph.crs,
        }
        return {key: value for key, value in found.items() if value is not None and len(value)}

    def cover(self, sites: Array, *fields: Any) -> NetworkCover:
        graph, (chosen, existing, *others) = self.graph, fields
        new, old = (
            None if graph.places is None or nodes is None else graph.places[nodes]
            for nodes in (sites, existing)
        )
        existing = None if existing is None else graph.labels[existing]
        own = graph.labels[sites], new, old, self.direction, graph.cost
        return NetworkCover(*own, chosen, existing, *others)

    def longest(self, demand: Demand, sites: Sequence[Array]) -> float:
        with np.errstate(over="ignore"):
            if (total := 4 * float(self.graph.costs.sum())) == math.inf:
                raise InputError(
                    "the sum of the edges' costs is too large for float64; for a closed road, use "
                    "infinity"
                )
        return total

    def site_domain(self, arrays: Arrays, sites: Array | None, work: WorkMeter) -> OnNetwork:
        assert sites is not None
        return OnNetwork(arrays, sites, Routes(self.graph, self.direction, work), work)
