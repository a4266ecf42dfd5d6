"""A second opinion on a solution that anyone may have written."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._api import recheck, recheck_globe
from minimaxloc._api.layers import LatLon, as_discs, or_lat_lon, read_places, undecided
from minimaxloc._api.recheck import NO_BOUND, Bound, Proof, bound_of
from minimaxloc._api.recheck_cover import judge_cover
from minimaxloc._inputs.controls import check_controls, whole_number
from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.cover import read_cover, read_geo_cover
from minimaxloc._inputs.geometry import geometries_of
from minimaxloc._inputs.layers import Layer
from minimaxloc._inputs.names import names_of
from minimaxloc._inputs.places import check_geo_placement
from minimaxloc._inputs.problem import read_problem
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods import auto
from minimaxloc._model import ArrayLike, Controls, Floats, InputError, Placement, Solution
from minimaxloc._model.cover import Cover, CoverBase
from minimaxloc._model.geo.cover import GeoCover
from minimaxloc._model.geo.solution import GeoSolution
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


@or_lat_lon
def verify(
    solution: Solution | Cover | GeoSolution | GeoCover,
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

    For a result of `geo`, `points` is a layer or rows of (lon, lat). Or leave it out, and pass the
    keywords `lat` and `lon`.

    >>> from minimaxloc import solve
    >>> solution = solve([[0, 0], [2, 0]])
    >>> verify(solution, [[0, 0], [2, 0]]).ok, verify(solution, [[0, 0], [3, 0]]).ok
    (True, False)
    """
    if isinstance(solution, CoverBase) and (fixed is not None or facilities is not None):
        raise InputError("fixed and facilities belong to solve; a cover has existing")
    if isinstance(solution, GeoCover):
        if metric is not None:
            raise InputError("metric belongs to a Cover; a GeoCover has geodesics")
        layer = _read_globe(points, weights, setup, radii, None)
        discs = as_discs(layer)
        terms = *discs.points.T, *discs[1:4], candidates, existing, outliers
        value, is_true = judge_cover(solution, read_geo_cover(*terms))
        is_true &= len(undecided(layer, lambda: discs.points[layer.owners, None])) == 0
        return Verification(value, -math.inf, math.inf, is_true)
    if isinstance(solution, Solution | Cover) and isinstance(points, LatLon):
        raise InputError("the solution is not on the globe; pass its points, and no lat or lon")
    if isinstance(solution, Cover):
        if metric is None:
            metric = "precomputed" if solution.locations is None else "euclidean"
        problem = read_cover(points, weights, setup, radii, candidates, existing, outliers, metric)
        value, is_true = judge_cover(solution, problem)
        return Verification(value, -math.inf, math.inf, is_true)
    if candidates is not None or existing is not None or outliers or metric is not None:
        raise InputError("candidates, existing, outliers and metric belong to a Cover")
    if not isinstance(solution, Solution | GeoSolution):
        raise InputError(
            f"solution is a {type(solution).__name__}; pass a Solution, from solve or from "
            "Solution.from_dict, or a Cover, or their like from geo"
        )
    locations = np.array(_sites_of(solution), np.float64)
    if locations.ndim != 2 or locations.size == 0:
        raise InputError(f"the solution is damaged: its locations have shape {locations.shape}")
    k, n = locations.shape
    if facilities is not None and whole_number(facilities, "facilities") != k:
        raise InputError(f"facilities is {facilities} but the solution has {k}")
    if not np.isfinite(locations).all():
        return Verification(math.inf, -math.inf, math.inf, False)
    if tol is None and 0 <= solution.tol <= MOST_CLAIMED_TOL:
        tol = solution.tol
    if isinstance(solution, GeoSolution):
        layer = _read_globe(points, weights, setup, radii, k)
        return _judge_globe(solution, locations, layer, check_geo_placement(fixed, None, k), tol)
    demand, placement = read_problem(points, weights, setup, radii, k, fixed, n=n)
    tol = check_controls(placement.count_free(k), tol).tol
    source = source_of(demand)
    try:
        return _judge(solution, locations, source, placement, tol)
    except Rejected:
        raise source.explain() from None


def _sites_of(solution: Solution | GeoSolution) -> Any:
    if isinstance(solution, Solution):
        return solution.locations
    is_paired = np.shape(solution.lat) == np.shape(solution.lon) == (np.size(solution.lat),)
    return np.column_stack([solution.lat, solution.lon]) if is_paired else []


def _read_globe(points: Any, *terms: Any) -> Layer:
    """Plain rows are (lon, lat), as in `plot`. A mistake there can only fail a solution."""
    if isinstance(points, LatLon):
        return read_places(None, *points, *terms)
    is_plain = isinstance(points, list | tuple | np.ndarray) and not names_of(points)
    if is_plain and geometries_of(points, "points", None) is None:
        rows = np.atleast_2d(as_array(points, "points"))
        if rows.ndim != 2 or rows.shape[1] != 2:
            raise InputError(
                f"points has shape {rows.shape}; pass rows of (lon, lat), or lat= and lon="
            )
        return read_places(None, rows[:, 1], rows[:, 0], *terms)
    return read_places(points, None, None, *terms)


def _judge_globe(
    solution: GeoSolution, sites: Floats, layer: Layer, placement: Placement, tol: float | None
) -> Verification:
    free = placement.free(len(sites))
    tol = check_controls(int(free.sum()), tol).tol
    if (np.abs(sites) > [90, 360]).any():
        return Verification(math.inf, -math.inf, math.inf, False)
    value, gap, ok = recheck_globe.judge(solution, sites, layer.demand, layer.cuts, free, tol)
    if placement.sites is not None and (sites != placement.sites)[~free].any():
        return Verification(value, -math.inf, math.inf, False)
    return Verification(value, value - gap, gap, ok and len(undecided(layer, lambda: sites)) == 0)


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
