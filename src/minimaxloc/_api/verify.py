"""A second opinion on a solution that anyone may have written."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from minimaxloc._api import recheck, recheck_globe
from minimaxloc._api.recheck import NO_BOUND, Bound, Proof, bound_of
from minimaxloc._api.recheck_cover import judge_cover
from minimaxloc._inputs.controls import check_controls, whole_number
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods import auto
from minimaxloc._model import (
    ArrayLike,
    Controls,
    ConvergenceWarning,
    Floats,
    InputError,
    Result,
    Solution,
    warn_caller,
)
from minimaxloc._model.cover import COVER_TOL, KIND, NETWORK_KIND, Cover, CoverBase
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._model.geo.cover import GeoCover
from minimaxloc._model.geo.solution import GeoSolution
from minimaxloc._problem.blocks import in_blocks, is_elsewhere
from minimaxloc._problem.prepare import prepare, warned
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.rules import GivenRules, Limits
from minimaxloc._problem.shapes import undecided
from minimaxloc._problem.sites import Nearest
from minimaxloc._problem.spaces import space_for, space_of
from minimaxloc._sources import source_of
from minimaxloc._sources.source import Source
from minimaxloc._spaces.space import Space

if TYPE_CHECKING:
    from minimaxloc._api.reprove.blocks import Passes

# A solution's own tol is used up to this. A larger one would let it set its own standard.
MOST_CLAIMED_TOL = 1e-6
# The share of cancelled travel that a fresh proof is allowed: twice what the solver takes at first,
# and twice what it may concede, if it could do no better itself.
RESOLVED, CONCEDED = 2e-14, 2e-10
UNDECIDED = "the bound could not be decided"
SHAPES = "a shape may cost more than its vertices do"


class Verification(NamedTuple):
    """What `verify` worked out for itself.

    `ok` says that a proof shows the sites optimal, and that the solution's own `value` and
    `lower_bound` are true. For a `Cover` without `bound=True`, it says that all but the bound is
    true.
    """

    value: float
    lower_bound: float
    gap: float
    ok: bool

    def __bool__(self) -> bool:
        return self.ok


class Check(NamedTuple):
    """The arguments of `verify` that are not the data."""

    p: int | None
    max_cost: float | None
    bound: bool
    tol: float | None
    deadline: float


class Finding(NamedTuple):
    verification: Verification
    fault: str = ""  # Why it is not ok.
    is_false: bool = False  # Or else unproven.

    @classmethod
    def of_fault(cls, fault: str, value: float = math.inf) -> "Finding":
        return cls(Verification(value, -math.inf, math.inf, False), fault, True)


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
    p: int | None = None,
    max_cost: float | None = None,
    bound: bool = False,
    time_limit: float | None = None,
) -> Verification:
    """Recompute a solution's value and lower bound from the data that it claims to solve.

    The arguments after `solution` are those that were given to `solve`. Without `tol`, the
    solution's own is used if it is at most 1e-6, and otherwise the default of `solve`.

    For a `Cover` they are those of `p_center`. Its sites, costs, assignment, value and rules are
    checked, and the result's `lower_bound` is minus infinity. With `bound=True` its bound is proven
    again by a textbook model, and `ok` says that it is optimal too. That can take as long as the
    search did, or far longer. If `time_limit` comes first, or the sites worth trying cannot be
    listed, a `ConvergenceWarning` says so and `ok` is false. A cover says which question it
    answers; give `p` or `max_cost` to insist on yours. Under `limits`, only `p` shows that more
    sites than the cover has would not help.

    For a result of `geo`, `points` is a layer or rows of (lon, lat). Or leave it out, and pass the
    keywords `lat` and `lon`.

    For a result of `network`, pass its graph in place of `points`; or with points, as `graph`.
    `cost` and `direction` are by default the cover's own.

    Notes:
        It works in plain NumPy and shares no arithmetic with the solver, so the solution may come
        from anyone. Pass `facilities` if the weights do not give k, and the same `tol` to check a
        run with a loose one. For a `Solution`, `ok` needs all of these:

        - A proof shows the sites optimal to `tol`. Each row is also allowed the rounding of its own
          travel, 2 + sqrt(nk) epsilons of it, and the scale is at least the costliest row's travel.
        - The solution's `value` is the recomputed one, and its `lower_bound` is no more than is
          proven.
        - The fixed facilities stand where `fixed` puts them.

        A proof must have the form that `solve` gives it, with an ascending `support`. If a solution
        is marked optimal and its proof is true but too rough, `verify` has the solver find another,
        and checks that like any other. It does the same for Dask, where rows may have moved.

        Travel counts toward `tol` only up to the larger of |value| and the value less the largest
        set-up. What negative set-ups cancel beyond that earns a solution's own proof nothing. A
        fresh proof is allowed 2e-14 of it, or 2e-10 if the solver itself could not do without its
        last allowance.

        On the globe it measures with pyproj, and runs none of the solver's code, except to find the
        discs that stand for a cover's shapes. Each distance is allowed 25 nanometres, and the gap
        twice what the solver may leave. A solution's bound is the best of these:

        - The solution's own proof, by a comparison with a sphere, or by convexity or the
          triangle inequality.
        - For one free facility, every pair of the costliest points, and then a search of boxes that
          cover the globe. These need no proof, and can take seconds on worldwide data.

        With several free facilities, optimal sites that come with a false proof fail.

    Examples:
        >>> from minimaxloc import solve
        >>> solution = solve([[0, 0], [2, 0]])
        >>> verify(solution, [[0, 0], [2, 0]]).ok, verify(solution, [[0, 0], [3, 0]]).ok
        (True, False)
    """
    rules = GivenRules(demand, share, backup, capacity, limits)
    nearest = Nearest({}, candidates, existing, outliers, rules=rules)
    deadline, passes = check_controls(1, tol, None, time_limit).deadline or math.inf, None
    if isinstance(solution, NetworkCover):
        from minimaxloc._api.network import problem_of

        if any(value is not None for value in (radii, fixed, facilities, metric)):
            raise InputError("radii, fixed, facilities and metric do not belong to a network")
        graph, points = (points, None) if graph is None else (graph, points)
        points = points if lat is None and lon is None else {"lat": lat, "lon": lon}
        problem = problem_of(solution, graph, cost, direction, (points, weights, setup), nearest)
    elif any(value is not None for value in (graph, cost, direction)):
        raise InputError("graph, cost and direction belong to a NetworkCover")
    else:
        space = space_of(solution)
        given = space.reader.locate(points, lat, lon), weights, setup, radii
        if not isinstance(solution, CoverBase):
            if candidates is not None or existing is not None or outliers or metric is not None:
                raise InputError("candidates, existing, outliers and metric belong to a Cover")
            asked = ["p"] * (p is not None) + ["max_cost"] * (max_cost is not None)
            if names := rules.names + asked:
                raise InputError(f"{names[0]} belongs to a Cover")
            k = len(sites := _sites_of(solution))
            if facilities is not None and whole_number(facilities, "facilities") != k:
                raise InputError(f"facilities is {facilities} but the solution has {k}")
            if not np.isfinite(sites).all():
                return Finding.of_fault("").verification
            problem = warned(prepare(space, *given, facilities=k, fixed=fixed, keeps_blocks=True))
        elif fixed is not None or facilities is not None:
            raise InputError("fixed and facilities belong to solve; a cover has existing")
        elif metric is not None and space_for(metric) is not space:
            raise InputError(f"the cover was not made with metric={metric!r}; leave metric out")
        else:
            problem, passes = _rows_to_judge(solution, space, given, nearest)
    p = None if p is None else whole_number(p, "p", 0)
    finding = verify_of(solution, problem, Check(p, max_cost, bound, tol, deadline), passes)
    if finding.fault.startswith(UNDECIDED):
        warn_caller(finding.fault, ConvergenceWarning)
    return finding.verification


def verify_of(
    result: Result | CoverBase, problem: Problem, check: Check, passes: "Passes | None" = None
) -> Finding:
    """With `passes`, the problem has only the rows that decide the value."""
    p, max_cost, bound, tol, deadline = check
    if tol is None and 0 <= result.tol <= MOST_CLAIMED_TOL:
        tol = result.tol
    if not isinstance(result, CoverBase):
        return _verify_solution(result, problem, tol)
    if isinstance(result, NetworkCover):
        from minimaxloc._api.recheck_network import judge_network

        value, is_true = judge_network(result, problem)
    else:
        value, is_true = judge_cover(result, problem)
    if not is_true:
        return Finding.of_fault("its sites, costs or rules do not fit this data", value)
    if not _answers(result, problem, p, max_cost):
        return Finding.of_fault("it answers another question than the one that is asked", value)
    if not _has_decided_shapes(problem, problem.demand.points[:, None]):
        return Finding.of_fault(SHAPES, value)._replace(is_false=False)
    if not bound:
        return Finding(Verification(value, -math.inf, math.inf, True))
    from minimaxloc._api.reprove import Asked, reprove

    asked = Asked(result.p if p is None else p, COVER_TOL if tol is None else tol, deadline)
    least, fault, is_false = reprove(result, problem, value, asked, passes)
    gap = 0.0 if least == value else value - least
    return Finding(Verification(value, least, gap, not fault), fault, is_false)


def saved_result(saved: Mapping[str, Any], problem: Problem) -> Result | CoverBase:
    """What `to_dict` or the command wrote for such a problem."""
    is_cover, space = saved.get("kind") in (KIND, NETWORK_KIND), problem.space.name
    kinds: Any = {"network": (NetworkCover,) * 2, "globe": (GeoSolution, GeoCover)}
    result: Result | CoverBase = kinds.get(space, (Solution, Cover))[is_cover].from_dict(saved)
    if result._space != space:
        raise InputError(
            f"the result is for the space {result._space!r}, and the data for {space!r}"
        )
    return result


def _rows_to_judge(
    cover: CoverBase, space: Space, given: tuple[Any, Any, Any, Any], nearest: Nearest
) -> tuple[Problem, "Passes | None"]:
    """All rows, unless the cover says nothing of each and they can stay in their blocks."""
    is_bare = cover.costs is None and is_elsewhere(given[0]) and not nearest.rules.names
    if (blocks := in_blocks(space, given, nearest) if is_bare else None) is None:
        return warned(prepare(space, *given, nearest=nearest)), None
    from minimaxloc._api.reprove.blocks import Passes

    return (passes := Passes(blocks, nearest)).deciding(np.asarray(cover._sites)), passes


def _answers(cover: CoverBase, problem: Problem, p: int | None, max_cost: float | None) -> bool:
    """Whether the question is the cover's own, if one is given."""
    if p is None and max_cost is None:
        return True
    is_third = p is not None and max_cost is not None
    has_sites = p is None or cover.p == p or (cover.p < p and bool(problem.rules.limits))
    return has_sites and (cover.max_cost, cover.served_bound is not None) == (max_cost, is_third)


def _verify_solution(solution: Result, problem: Problem, tol: float | None) -> Finding:
    k, n = (locations := _sites_of(solution)).shape
    if (problem.demand.k, problem.demand.n) != (k, n):
        own = (
            f"{problem.demand.n} coordinates"
            if problem.demand.k == k
            else f"weights for {problem.demand.k}"
        )
        raise InputError(
            f"points has {own} but the solution has {n if problem.demand.k == k else k}"
        )
    if not np.isfinite(locations).all():
        return Finding.of_fault("a site is not finite")
    tol = check_controls(problem.placement.count_free(k), tol).tol
    found = _JUDGES[problem.space.name](solution, locations, problem, tol)
    fixed_sites, free = problem.placement.sites, problem.placement.free(k)
    if fixed_sites is not None and (locations != fixed_sites)[~free].any():
        return Finding.of_fault("a fixed site has moved", found.value)
    if not _has_decided_shapes(problem, locations):
        return Finding(found._replace(ok=False), SHAPES)
    if found.ok:
        return Finding(found)
    is_false = solution.success or not math.isclose(found.value, solution.value, rel_tol=1e-9)
    return Finding(
        found,
        "its value or its proof does not fit this data"
        if is_false
        else "its proof does not show it optimal",
        is_false,
    )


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
