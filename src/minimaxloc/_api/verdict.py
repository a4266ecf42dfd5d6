"""The rule of `verify`: price the sites, and decide which proof, if any, shows them optimal."""

import numpy as np

from minimaxloc._api.recheck import (
    GAP_ROUNDING,
    NO_BOUND,
    Bound,
    Proof,
    bound_of,
    largest_cost,
    largest_of,
    travel_rounding,
)
from minimaxloc._methods import auto
from minimaxloc._model.controls import Controls
from minimaxloc._model.demand import Placement
from minimaxloc._model.solution import Solution
from minimaxloc._sources.source import Source
from minimaxloc._types import Floats

# The share of cancelled travel that a fresh proof is allowed: twice what the solver takes at first,
# and twice what it may concede, if it could do no better itself.
RESOLVED, CONCEDED = 2e-14, 2e-10


def judge(
    solution: Solution, locations: Floats, source: Source, placement: Placement, tol: float
) -> tuple[float, float, float, bool]:
    """The fields of a `Verification`."""
    free = placement.free(len(locations))
    largest = largest_of(source.map(largest_cost, locations, free).values())
    value, least, most, *_ = largest
    if placement.sites is not None and (locations != placement.sites)[~free].any():
        return value, -np.inf, np.inf, False
    rounding = travel_rounding(*locations.shape)

    def is_close(bound: Bound, share: float) -> bool:
        return bound.gap - (value - least) <= bound.allowed + share * bound.cancelled

    def is_honest(bound: Bound, share: float) -> bool:
        slack = bound.allowed + (2 * rounding + min(tol, share)) * bound.cancelled
        return (
            least - slack <= solution.value <= most + slack
            and solution.lower_bound <= value - bound.gap * (1 - 2 * GAP_ROUNDING) + slack
        )

    own = _own_proof(solution, source)
    bound = NO_BOUND if own is None else bound_of(own, locations, free, largest, tol)
    # Far rows may be in its own proof for the sake of their rounding, so that counts against it.
    close, honest = is_close(bound, -rounding), is_honest(bound, RESOLVED)
    # Optimal sites can come with a proof that is true but too rough, or whose rows have moved.
    if solution.success and not close and (honest or source.whole is None):
        answer, support = auto.find_proof(source, placement, Controls(tol))
        proof = Proof(support, answer.multipliers, answer.directions)
        fresh = bound_of(proof, locations, free, largest, tol)
        share = RESOLVED if answer.proven and not answer.concession else CONCEDED
        close, honest = is_close(fresh, 2 * rounding + min(tol, share)), is_honest(fresh, share)
        bound = fresh if close or fresh.gap < bound.gap else bound
    gap = max(bound.gap, 0.0)
    return value, value - gap, gap, bool(close and honest)


def _own_proof(solution: Solution, source: Source) -> Proof | None:
    """The solution's proof, if it has the form of one."""
    rows = np.asarray(solution.support)
    multipliers = np.array(solution.multipliers, np.float64)
    directions = np.array(solution.directions, np.float64)
    if not (
        rows.dtype.kind in "iu"
        and rows.shape == multipliers.shape == (rows.size,) != (0,)
        and directions.shape == (rows.size, *solution.locations.shape)
        and rows[0] >= 0
        and rows[-1] < source.m
        and (rows[1:] > rows[:-1]).all()
    ):
        return None
    return Proof(source.take(rows.astype(np.intp)), multipliers, directions)
