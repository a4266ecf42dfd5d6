"""Straight lines, in any dimension."""

import math
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxloc._inputs.plane import Reader
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.scan import _costs
from minimaxloc._methods import auto
from minimaxloc._model import (
    Array,
    Controls,
    Demand,
    Floats,
    LazyDemand,
    Placement,
    Solution,
)
from minimaxloc._model.demand import plane_axes
from minimaxloc._model.features import Geometry
from minimaxloc._model.result import OPTIMAL, warn_unproven
from minimaxloc._sources import source_of
from minimaxloc._spaces.space import HEADROOM, Space

if TYPE_CHECKING:
    from minimaxloc._model.cover import CoverBase


class Plane(Space):
    name, reader, coordinates = "plane", Reader(), "x and y"
    methods = ("auto", "exchange", "univariate")  # The last two have modules in `_paper`.
    scans_blocks = checks_in_scan = batches_several = True
    axes = staticmethod(plane_axes)

    def cover(self, sites: Array, *fields: Any) -> "CoverBase":
        from minimaxloc._model.cover import Cover

        return Cover(sites, *fields)

    def longest(self, demand: Demand, sites: Sequence[Array]) -> float:
        every = demand.points, *(places for places in sites if places is not demand.points)
        span = max(float(a.max()) for a in every) - min(float(a.min()) for a in every)
        return HEADROOM * span * math.sqrt(demand.n)

    def polygons(self, centres: Floats, radii: Floats) -> list[Geometry]:
        from minimaxloc._spaces.outlines import EDGES, MARGIN, as_geometry

        # The corners are rounded to float64, which must not pull them inside.
        outer = radii * (1 + MARGIN) + 1024 * np.spacing(
            np.abs(centres).max(axis=1, initial=1e-100)
        )
        return [as_geometry([ring]) for ring in self.circles(centres, outer, EDGES)]

    def distances(self, origins: Floats, targets: Floats) -> Floats:
        """By the kernel, whose distances neither overflow nor vanish as a sum of squares would."""
        steps = self.steps(origins, targets)
        *shape, n = steps.shape
        rows = Demand(steps.reshape(-1, n), None, None, None, 1)
        return self.costs(rows, np.zeros((1, n))).reshape(shape)

    def costs(self, demand: Demand, sites: Floats) -> Floats:
        try:
            return _costs.costs(demand, sites)
        except Rejected:
            raise source_of(demand).explain() from None

    def solve(
        self,
        demand: Demand | LazyDemand,
        placement: Placement,
        controls: Controls,
        method: str = "auto",
    ) -> Solution:
        home = auto if method == "auto" else import_module(f"minimaxloc._paper.{method}")
        try:
            solution: Solution = home.solve(demand, placement, controls)
        except Rejected:
            raise source_of(demand).explain() from None
        if solution.status is not OPTIMAL:
            is_heuristic = method == "univariate"
            warn_unproven(solution, '{method="auto"} finds the optimum' if is_heuristic else "")
        return solution

    def solve_batch(self, batch: Any, controls: Controls, is_thorough: bool) -> Any:
        from minimaxloc._methods.batch import solve_batch

        return solve_batch(batch, controls)


PLANE = Plane()
