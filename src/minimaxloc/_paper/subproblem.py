"""What both of the paper's methods need: a start, and problem (1) on a few of the rows."""

import contextlib
from typing import NamedTuple

import numpy as np

from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._kernels.paper import _three_point
from minimaxloc._kernels.scan import _costs, _scan
from minimaxloc._methods.answer import Answer, solve_working_set
from minimaxloc._model import ANYWHERE, Array, Controls, Demand, Floats, Indices, Placement
from minimaxloc._model.controls import default_tol

# H needs tens of steps as a rule, and millions where one travel is tiny beside another.
MAX_H_ITERATIONS = 2000
# Numbers converted together, which keeps the temporaries small beside a memory map.
_BLOCK = 1 << 16


class Problem(NamedTuple):
    """The arguments of a method, with the operations that both of the paper's methods need."""

    demand: Demand
    placement: Placement
    controls: Controls

    @property
    def free(self) -> Indices:
        """The facilities to place."""
        return np.flatnonzero(self.placement.free(self.demand.k))

    @property
    def basis_size(self) -> int:
        """nk + 1, over the free facilities: so many points suffice to decide the optimum."""
        return self.demand.n * len(self.free) + 1

    def starting_sites(self) -> Floats:
        """X(0): the caller's start, or else every free facility at the center of gravity."""
        sites = self.placement.fresh_sites(self.demand.k, self.demand.n)
        if not self.placement.warm:
            sites[self.free] = _center_of_gravity(self.demand, self.free)
        return sites

    def costliest(self, locations: Floats, count: int) -> tuple[float, Indices]:
        """F(X), and the ascending rows of the `count` largest F_i(X). It checks every row."""
        value, _, _, rows, _ = _scan.scan(self.demand, 0, self.demand.m, locations, -np.inf, count)
        return value, np.sort(rows)

    def judge(self, proof: Answer, locations: Floats, value: float) -> Answer:
        """A subproblem's proof, at sites where the largest cost of all is `value`."""
        support = self.demand.take(proof.support)
        return proof.moved(support, locations, value, self.placement, self.controls.tol)

    def solve_on(self, rows: Indices) -> Answer:
        """Solve for the given ascending rows alone. The support counts rows of the whole.

        A loose `tol` does not apply here, since it would hide a rise in the value.
        """
        part = self.demand.take(rows)
        free = len(self.free)
        tol = min(self.controls.tol, default_tol(free))
        answer = None
        if part.k == free == 1 and part.n == 2 and part.m <= 3:
            with contextlib.suppress(Rejected):  # Distances that overflow may still have a center.
                answer = _by_three_point(part, tol)
        if answer is None or not answer.proven:
            placement = self.placement._replace(warm=False)
            general = solve_working_set(part, placement, self.controls._replace(tol=tol))
            if answer is None or general.proven or general.value < answer.value:
                answer = general
        return answer._replace(support=rows[answer.support], pool=rows)


def _by_three_point(part: Demand, tol: float) -> Answer:
    """A short step of H does not mean a small error, so go on until the value stops falling."""
    location, _, _, _, multipliers, directions = _three_point.solve(
        *columns(part), 0.0, None, MAX_H_ITERATIONS
    )
    support = np.flatnonzero(multipliers)
    locations = location[None]
    value = float(_costs.costs(part, locations).max())  # Rounded as the scan will round it.
    proof = support, multipliers[support], directions[support, None]
    answer = Answer(locations, value, -np.inf, 0, *proof, support)
    return answer.moved(part.take(support), locations, value, ANYWHERE, tol)


@np.errstate(over="ignore", invalid="ignore")  # The kernels refuse what is not finite.
def columns(demand: Demand) -> tuple[Floats, Floats, Floats]:
    """Fresh float64 points, (m,) weights and (m,) set-ups, with the radii in the set-ups."""

    def column(array: Array | None, default: float) -> Floats:
        return np.full(demand.m, default if array is None else array.ravel(), np.float64)

    weights, setup = column(demand.weights, 1), column(demand.setup, 0)
    if demand.radii is not None:
        setup += weights * column(demand.radii, 0)
    return np.array(demand.points, np.float64, order="C"), weights, setup


@np.errstate(all="ignore")  # Bad values are for the first scan to refuse.
def _center_of_gravity(demand: Demand, free: Indices) -> Floats:
    """Each point counts with the sum of its weights. Without a center, one of the points."""
    origin = np.array(demand.points[0], np.float64)
    moment, mass = np.zeros(demand.n), np.float64(0)
    step = max(1, _BLOCK // (demand.n + demand.k))
    for first in range(0, demand.m, step):
        block = demand.part(slice(first, first + step))
        weights = np.asarray(1 if block.weights is None else block.weights, np.float64)
        if weights.ndim == 2:
            weights = weights[:, free].sum(axis=1)
        weights = np.broadcast_to(weights, block.m)
        if mass == 0 and weights.any():  # A point without weight may be anywhere at all.
            origin = np.array(block.points[np.argmax(weights != 0)], np.float64)
        # In a fixed order of summation, so that neither layout nor dtype changes the result.
        offsets = np.array(block.points.T, np.float64, order="C") - origin[:, None]
        moment += np.where(weights == 0, 0, offsets * weights).sum(axis=1)
        mass += np.ascontiguousarray(weights).sum()
    center: Floats = origin + moment / mass
    return center if np.isfinite(center).all() else origin
