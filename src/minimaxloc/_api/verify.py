"""A second opinion on a solution that anyone may have written."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._api import recheck, recheck_globe
from minimaxloc._api.recheck import NO_BOUND, Bound, Proof, bound_of
from minimaxloc._api.recheck_cover import judge_cover
from minimaxloc._inputs.controls import check_controls, whole_number
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods import auto
from minimaxloc._model import ArrayLike, Controls, Floats, InputError, Result, Solution
from minimaxloc._model.cover import Cover, CoverBase
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._model.geo.cover import GeoCover
from minimaxloc._model.geo.solution import GeoSolution
from minimaxloc._problem.prepare import prepare, warned
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.rules import GivenRules, Limits
from minimaxloc._problem.shapes import undecided
from minimaxloc._problem.sites import Nearest
from minimaxloc._problem.spaces import space_for, space_of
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
    solution: Solution | Cover | GeoSolution | GeoCover | NetworkCover,
    points: Any = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    fixed: Mapping[int, ArrayLike] | None = None,
    facilities: int | None = None,
    tol: float | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    demand: Any = None,
    share: float | None = None,
    backup: int = 0,
    capacity: Any = None,
    limits: Limits | None = None,
    metric: str | None = None,
    graph: Any = None,
    cost: Any = None,
    direction: str | None = None,
) -> Verification:
    """Recompute a solution's value and lower bound from the data that it claims to solve.

    The arguments after `solution` are those that were given to `solve`. Without `tol`, the
    solution's own is used if it is at most 1e-6, and otherwise the default of `solve`.

    For a `Cover` they are those of `p_center`. Its sites, costs, assignment, value and rules are
    checked. Its bound rests on a search and cannot be, so the result's `lower_bound` is minus
    infinity.

    For a result of `geo`, `points` is a layer or rows of (lon, lat). Or leave it out, and pass the
    keywords `lat` and `lon`.

    For a result of `network`, pass its graph in place of `points`; or with points, as `graph`.
    `cost` and `direction` are by default the cover's own.

    >>> from minimaxloc import solve
    >>> solution = solve([[0, 0], [2, 0]])
    >>> verify(solution, [[0, 0], [2, 0]]).ok, verify(solution, [[0, 0], [3, 0]]).ok
    (True, False)
    """
    rules = GivenRules(demand, share, backup, capacity, limits)
    nearest = Nearest({}, candidates, existing, outliers, rules=rules)
    if isinstance(solution, NetworkCover):
        from minimaxloc._api.network import recheck_on

        if any(value is not None for value in (radii, fixed, facilities, metric)):
            raise InputError("radii, fixed, facilities and metric do not belong to a network")
        graph, points = (points, None) if graph is None else (graph, points)
        points = points if lat is None and lon is None else {"lat": lat, "lon": lon}
        value, is_true = recheck_on(
            solution, graph, cost, direction, (points, weights, setup), nearest
        )
        return Verification(value, -math.inf, math.inf, is_true)
    if any(value is not None for value in (graph, cost, direction)):
        raise InputError("graph, cost and direction belong to a NetworkCover")
    space = space_of(solution)
    given = space.reader.locate(points, lat, lon), weights, setup, radii
    if isinstance(solution, CoverBase):
        if fixed is not None or facilities is not None:
            raise InputError("fixed and facilities belong to solve; a cover has existing")
        if metric is not None and space_for(metric) is not space:
            raise InputError(f"the cover was not made with metric={metric!r}; leave metric out")
        problem = warned(prepare(space, *given, nearest=nearest))
        value, is_true = judge_cover(solution, problem)
        is_true = is_true and _has_decided_shapes(problem, problem.demand.points[:, None])
        return Verification(value, -math.inf, math.inf, is_true)
    if candidates is not None or existing is not None or outliers or metric is not None:
        raise InputError("candidates, existing, outliers and metric belong to a Cover")
    if demand is not None or share is not None or rules.about_sites:
        raise InputError("demand, share, backup, capacity and limits belong to a Cover")
    locations = _sites_of(solution)
    k, n = locations.shape
    if facilities is not None and whole_number(facilities, "facilities") != k:
        raise InputError(f"facilities is {facilities} but the solution has {k}")
    if not np.isfinite(locations).all():
        return Verification(math.inf, -math.inf, math.inf, False)
    if tol is None and 0 <= solution.tol <= MOST_CLAIMED_TOL:
        tol = solution.tol
    problem = warned(prepare(space, *given, facilities=k, fixed=fixed, keeps_blocks=True))
    if problem.demand.n != n:
        raise InputError(f"points has {problem.demand.n} coordinates but the solution has {n}")
    tol = check_controls(problem.placement.count_free(k), tol).tol
    found = _JUDGES[space.name](solution, locations, problem, tol)
    fixed_sites, free = problem.placement.sites, problem.placement.free(k)
    if fixed_sites is not None and (locations != fixed_sites)[~free].any():
        return Verification(found.value, -math.inf, math.inf, False)
    is_decided = _has_decided_shapes(problem, locations)
    return found._replace(ok=found.ok and is_decided)


def _sites_of(solution: Result) -> Floats:
    parts = [np.array(getattr(solution, name), np.float64) for name in solution._SITE_FIELDS]
    shapes = {part.shape for part in parts}
    sites = (
        parts[0] if len(parts) == 1 else np.stack(parts, -1) if len(shapes) == 1 else np.empty(0)
    )
    if sites.ndim != 2 or sites.size == 0:
        raise InputError(f"the solution is damaged: its locations have shape {sites.shape}")
    return sites


def _has_decided_shapes(problem: Problem, sites: Floats) -> bool:
    return problem.shapes is None or not undecided(problem, sites).any()


def _judge_globe(solution: Any, sites: Floats, problem: Problem, tol: float) -> Verification:
    if (np.abs(sites) > [90, 360]).any():
        return Verification(math.inf, -math.inf, math.inf, False)
    demand, free = problem.demand, problem.placement.free(len(sites))
    firsts = np.arange(demand.m) if problem.shapes is None else problem.shapes.firsts
    cuts = np.append(firsts, demand.m)
    value, gap, ok = recheck_globe.judge(solution, sites, demand, cuts, free, tol)
    return Verification(value, value - gap, gap, ok)


def _judge_plane(solution: Any, sites: Floats, problem: Problem, tol: float) -> Verification:
    source = source_of(problem.blocks or problem.demand)
    try:
        return _judge(solution, sites, problem, source, tol)
    except Rejected:
        raise problem.explain(source.explain()) from None


def _judge(
    solution: Solution, locations: Floats, problem: Problem, source: Source, tol: float
) -> Verification:
    """Price the sites, and decide which proof, if any, shows them optimal."""
    placement = problem.placement
    free = placement.free(len(locations))
    largest = recheck.largest_of(source.map(recheck.largest_cost, locations, free).values())
    value, least, most, *_ = largest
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
    may_have_moved = source.whole is None or problem.rows is not None
    if solution.success and not close and (honest or may_have_moved):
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


_JUDGES = {"plane": _judge_plane, "globe": _judge_globe}
Verification.__module__ = verify.__module__ = "minimaxloc"
