"""A second opinion on a solution that anyone may have written."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from minimaxloc._api import recheck
from minimaxloc._api.recheck import NO_BOUND, Bound, Proof, bound_of
from minimaxloc._api.recheck_cover import judge_cover
from minimaxloc._inputs.controls import check_controls, whole_number
from minimaxloc._inputs.cover import read_cover
from minimaxloc._inputs.problem import read_problem
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods import auto
from minimaxloc._model import ArrayLike, Controls, Floats, InputError, Placement, Solution
from minimaxloc._model.cover import Cover, CoverBase
from minimaxloc._sources import source_of
from minimaxloc._sources.source import Source

# A solution's own tol is used up to this. A larger one would let it set its own standard.
MOST_CLAIMED_TOL = 1e-6
# The share of cancelled travel that a fresh proof is allowed: twice what the solver takes at first,
# and twice what it may concede, if it could do no better itself.
RESOLVED, CONCEDED = 2e-14, 2e-10


class Verification(NamedTuple):
    """What `verify` worked out for itself.

    `ok` says that a proof shows the sites optimal, and that the solution's own `value` and
    `lower_bound` are true. For a `Cover` it says that all but the bound is true.
    """

    value: float
    lower_bound: float
    gap: float
    ok: bool

    def __bool__(self) -> bool:
        return self.ok


def verify(
    solution: Solution | Cover,
    points: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    fixed: Mapping[int, ArrayLike] | None = None,
    facilities: int | None = None,
    tol: float | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    metric: str | None = None,
) -> Verification:
    """Recompute a solution's value and lower bound from the data that it claims to solve.

    The arguments after `solution` are those that were given to `solve`. Without `tol`, the
    solution's own is used if it is at most 1e-6, and otherwise the default of `solve`.

    For a `Cover` they are those of `p_center`. Its sites, costs, assignment and value are checked.
    Its bound rests on a search and cannot be, so the result's `lower_bound` is minus infinity.

    >>> from minimaxloc import solve
    >>> solution = solve([[0, 0], [2, 0]])
    >>> verify(solution, [[0, 0], [2, 0]]).ok, verify(solution, [[0, 0], [3, 0]]).ok
    (True, False)
    """
    if isinstance(solution, CoverBase) and not isinstance(solution, Cover):
        raise InputError(
            "solution is a GeoCover, but verify is for the plane and for matrices; to check it, "
            "measure from its lat and lon to the points with pyproj.Geod(ellps='WGS84').inv"
        )
    if isinstance(solution, Cover):
        if fixed is not None or facilities is not None:
            raise InputError("fixed and facilities belong to solve; a cover has existing")
        if metric is None:
            metric = "precomputed" if solution.locations is None else "euclidean"
        problem = read_cover(points, weights, setup, radii, candidates, existing, outliers, metric)
        value, is_true = judge_cover(solution, problem)
        return Verification(value, -math.inf, math.inf, is_true)
    if candidates is not None or existing is not None or outliers or metric is not None:
        raise InputError("candidates, existing, outliers and metric belong to a Cover")
    if not isinstance(solution, Solution):
        raise InputError(
            f"solution is a {type(solution).__name__}; pass a Solution, from solve or from "
            "Solution.from_dict, or a Cover"
        )
    locations = np.array(solution.locations, np.float64)
    if locations.ndim != 2 or locations.size == 0:
        raise InputError(f"the solution is damaged: its locations have shape {locations.shape}")
    k, n = locations.shape
    if facilities is not None and whole_number(facilities, "facilities") != k:
        raise InputError(f"facilities is {facilities} but the solution has {k}")
    if not np.isfinite(locations).all():
        return Verification(math.inf, -math.inf, math.inf, False)
    demand, placement = read_problem(points, weights, setup, radii, k, fixed, n=n)
    if tol is None and 0 <= solution.tol <= MOST_CLAIMED_TOL:
        tol = solution.tol
    tol = check_controls(placement.count_free(k), tol).tol
    source = source_of(demand)
    try:
        return _judge(solution, locations, source, placement, tol)
    except Rejected:
        raise source.explain() from None


def _judge(
    solution: Solution, locations: Floats, source: Source, placement: Placement, tol: float
) -> Verification:
    """Price the sites, and decide which proof, if any, shows them optimal."""
    free = placement.free(len(locations))
    largest = recheck.largest_of(source.map(recheck.largest_cost, locations, free).values())
    value, least, most, *_ = largest
    if placement.sites is not None and (locations != placement.sites)[~free].any():
        return Verification(value, -math.inf, math.inf, False)
    rounding = recheck.travel_rounding(*locations.shape)

    def is_close(bound: Bound, share: float) -> bool:
        return bound.gap - (value - least) <= bound.allowed + share * bound.cancelled

    def is_honest(bound: Bound, share: float) -> bool:
        slack = bound.allowed + (2 * rounding + min(tol, share)) * bound.cancelled
        return (
            least - slack <= solution.value <= most + slack
            and solution.lower_bound <= value - bound.gap * (1 - 2 * recheck.GAP_ROUNDING) + slack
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
    return Verification(value, value - gap, gap, bool(close and honest))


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


Verification.__module__ = verify.__module__ = "minimaxloc"
