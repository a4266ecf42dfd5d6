"""Distances or travel times from a table. A point is its row, and a site the number of a column."""

import math
from collections.abc import Sequence
from typing import Any

from minimaxloc._inputs.matrix import MatrixReader
from minimaxloc._model import Array, Demand
from minimaxloc._model.cover import Cover
from minimaxloc._spaces.space import Space


class Matrix(Space):
    name, reader, coordinates = "matrix", MatrixReader(), "a matrix"

    def axes(self, n: int) -> list[str]:
        return []

    def cover(self, sites: Array, *fields: Any) -> Cover:
        return Cover(None, *fields)

    def longest(self, demand: Demand, sites: Sequence[Array]) -> float:
        """Without weights, set-ups or radii nothing is added to an entry, which spares a pass."""
        if all(term is None for term in demand[1:4]):
            return 0.0
        return float(demand.points.max(initial=0, where=demand.points < math.inf))


MATRIX = Matrix()
