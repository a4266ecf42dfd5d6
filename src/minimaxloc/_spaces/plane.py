"""Straight lines, in any dimension."""

import importlib
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxloc._inputs.convert import as_points
from minimaxloc._inputs.demand import as_rows, check_demand
from minimaxloc._inputs.diagnose import explain
from minimaxloc._inputs.problem import check_plane
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.scan import _costs
from minimaxloc._methods import auto
from minimaxloc._model.controls import Controls
from minimaxloc._model.demand import Demand, Placement
from minimaxloc._model.result import OPTIMAL, warn_unproven
from minimaxloc._model.solution import Solution
from minimaxloc._sources.arrays import source_of
from minimaxloc._spaces.space import Space
from minimaxloc._types import Array, Floats, Indices

if TYPE_CHECKING:
    from minimaxloc._inputs.dask_demand import LazyDemand


class Plane(Space):
    result = Solution
    methods = ("auto", "exchange", "univariate")  # The last two have modules in `_paper`.
    coordinates = "x and y"

    def axes(self, n: int) -> list[str]:
        return ["x", "y", "z"][:n] if n <= 3 else [f"x{axis + 1}" for axis in range(n)]

    def read_xy(self, points: Any, **others: Any) -> Array:
        check_plane(points, **others)
        return as_rows(as_points(points))

    def demand_at(self, xy: Array, weights: Any, setup: Any, radii: Any, k: int) -> Demand:
        return check_demand(xy, weights, setup, radii, k)

    def distances(self, origins: Floats, targets: Floats) -> Floats:
        """By the kernel, whose distances neither overflow nor vanish as a sum of squares would."""
        steps = self.steps(origins, targets)
        *shape, n = steps.shape
        rows = Demand(steps.reshape(-1, n), None, None, None, 1)
        return self.costs(rows, np.zeros((1, n))).reshape(shape)

    def steps(self, origins: Floats, targets: Floats) -> Floats:
        return targets - origins

    def moved(self, origins: Floats, steps: Floats) -> Floats:
        return origins + steps

    def costs(self, demand: Demand, sites: Floats) -> Floats:
        try:
            return _costs.costs(demand, sites)
        except Rejected:
            raise explain(demand) from None

    def solve(
        self,
        demand: "Demand | LazyDemand",
        placement: Placement,
        controls: Controls,
        method: str = "auto",
    ) -> Solution:
        module = (
            auto if method == "auto" else importlib.import_module(f"minimaxloc._paper.{method}")
        )
        try:
            solution: Solution = module.solve(demand, placement, controls)
        except Rejected:
            raise source_of(demand).explain() from None
        if solution.status is not OPTIMAL:
            is_heuristic = method == "univariate"
            warn_unproven(solution, 'method="auto" finds the optimum' if is_heuristic else "")
        return solution

    def solve_groups(
        self, demand: Demand, offsets: Indices, controls: Controls
    ) -> Iterable[Solution]:
        from minimaxloc._inputs.batch.forms import Batch
        from minimaxloc._methods.batch import solve_batch

        return solve_batch(Batch(demand, np.diff(offsets), offsets), controls)


PLANE = Plane()
