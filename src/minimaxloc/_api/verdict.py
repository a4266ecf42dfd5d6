"""The rule of `verify`: price the sites, and decide which proof, if any, shows them optimal."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._api.recheck import (
    GAP_ROUNDING,
    NO_BOUND,
    Bound,
    Largest,
    Proof,
    bound_of,
    largest_cost,
    largest_of,
    travel_rounding,
)
from minimaxloc._inputs.convert import is_lazy
from minimaxloc._inputs.demand import check_demand
from minimaxloc._inputs.diagnose import explain
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods import auto
from minimaxloc._model.controls import Controls
from minimaxloc._model.demand import Demand, Placement
from minimaxloc._model.errors import InputError
from minimaxloc._model.solution import Solution
from minimaxloc._paper.start import free_facilities
from minimaxloc._sources.source import Source
from minimaxloc._types import Flags, Floats, Indices

# The share of cancelled travel that a fresh proof is allowed: twice what the solver takes at first,
# and twice what it may concede, if it could do no better itself.
RESOLVED, CONCEDED = 2e-14, 2e-10


class _Data(NamedTuple):
    """A problem, in memory or in Dask, after a pass at the solution's sites."""

    largest: Largest
    m: int
    take: Callable[[Indices], Demand]
    rows: Demand | Source  # Only in a Demand is a row number sure to mean the same row every time.


@contextlib.contextmanager
def priced(locations: Floats, free: Flags, points: Any, *others: Any) -> Iterator[_Data]:
    """Read the problem. Inside this, a kernel's refusal becomes an error that names the row."""
    weights, setup, radii = others
    k, n = locations.shape
    if is_lazy(points):
        from minimaxloc._sources.dask import DaskSource

        source = DaskSource(points, weights, setup, radii, k)
        _check_dimension(source.n, n)
        with source.explaining():
            largest = largest_of(source.map(largest_cost, locations, free).values())
            yield _Data(largest, source.m, source.take, source)
    else:
        demand = check_demand(points, weights, setup, radii, k)
        _check_dimension(demand.n, n)

        def take(rows: Indices) -> Demand:
            return demand.select(lambda array: array[rows])

        try:
            largest = largest_cost(demand, locations, free)
            yield _Data(largest, demand.m, take, demand)
        except Rejected:
            raise explain(demand) from None


def _check_dimension(given: int, solved: int) -> None:
    if given != solved:
        raise InputError(f"points has {given} coordinates but the solution has {solved}")


def judge(
    solution: Solution, locations: Floats, data: _Data, placement: Placement, tol: float
) -> tuple[float, float, float, bool]:
    """The fields of a `Verification`."""
    value, least, most, *_ = data.largest
    free = free_facilities(placement, len(locations))
    rounding = travel_rounding(*locations.shape)

    def is_close(bound: Bound, share: float) -> bool:
        return bound.gap - (value - least) <= bound.allowed + share * bound.cancelled

    def is_honest(bound: Bound, share: float) -> bool:
        slack = bound.allowed + (2 * rounding + min(tol, share)) * bound.cancelled
        return (
            least - slack <= solution.value <= most + slack
            and solution.lower_bound <= value - bound.gap * (1 - 2 * GAP_ROUNDING) + slack
        )

    own = _own_proof(solution, data)
    bound = NO_BOUND if own is None else bound_of(own, locations, free, data.largest, tol)
    # Far rows may be in its own proof for the sake of their rounding, so that counts against it.
    close, honest = is_close(bound, -rounding), is_honest(bound, RESOLVED)
    # Optimal sites can come with a proof that is true but too rough, or whose rows have moved.
    if solution.success and not close and (honest or not isinstance(data.rows, Demand)):
        answer, support = auto.find_proof(data.rows, placement, Controls(tol))
        proof = Proof(support, answer.multipliers, answer.directions)
        fresh = bound_of(proof, locations, free, data.largest, tol)
        share = RESOLVED if answer.proven and not answer.concession else CONCEDED
        close, honest = is_close(fresh, 2 * rounding + min(tol, share)), is_honest(fresh, share)
        bound = fresh if close or fresh.gap < bound.gap else bound
    gap = max(bound.gap, 0.0)
    return value, value - gap, gap, bool(close and honest)


def _own_proof(solution: Solution, data: _Data) -> Proof | None:
    """The solution's proof, if it has the form of one."""
    rows = np.asarray(solution.support)
    multipliers = np.array(solution.multipliers, np.float64)
    directions = np.array(solution.directions, np.float64)
    if not (
        rows.dtype.kind in "iu"
        and rows.shape == multipliers.shape == (rows.size,) != (0,)
        and directions.shape == (rows.size, *solution.locations.shape)
        and rows[0] >= 0
        and rows[-1] < data.m
        and (rows[1:] > rows[:-1]).all()
    ):
        return None
    return Proof(data.take(rows.astype(np.intp)), multipliers, directions)
