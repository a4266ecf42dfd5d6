"""A second opinion on a solution, in plain NumPy. No arithmetic here is shared with the kernels."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from minimaxloc._convert import is_lazy
from minimaxloc._demand import Demand
from minimaxloc._diagnose import explain
from minimaxloc._errors import InputError
from minimaxloc._inputs import check_demand, check_placement
from minimaxloc._runtime import Rejected
from minimaxloc._solution import Solution
from minimaxloc._types import Array, ArrayLike, Flags, Floats

_EPS = float(np.finfo(np.float64).eps)
# Numbers handled together, which keeps the temporaries in the cache.
_BLOCK = 1 << 16


class Verification(NamedTuple):
    """What `verify` worked out for itself.

    `ok` says that the proof shows the sites optimal to the solution's `tol`, and that the
    solution's own `value` and `lower_bound` agree with these.
    """

    value: float
    lower_bound: float
    gap: float
    ok: bool

    def __bool__(self) -> bool:
        return self.ok


Verification.__module__ = "minimaxloc"


def verify(
    solution: Solution,
    points: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    fixed: Mapping[int, ArrayLike] | None = None,
) -> Verification:
    """Recompute a solution's value and lower bound from the data that it claims to solve.

    The arguments after `solution` are those that were given to `solve`.

    >>> from minimaxloc import solve
    >>> solution = solve([[0, 0], [2, 0]])
    >>> verify(solution, [[0, 0], [2, 0]]).ok, verify(solution, [[0, 0], [3, 0]]).ok
    (True, False)
    """
    if not isinstance(solution, Solution):
        raise InputError(
            f"solution is a {type(solution).__name__}; pass a Solution, from solve or from "
            "Solution.from_dict"
        )
    k, n = solution.locations.shape
    placement = check_placement(fixed, None, k, n)
    rows = solution.support
    support = None
    if is_lazy(points):
        from minimaxloc._dask import DaskSource

        source = DaskSource(points, weights, setup, radii, k)
        _check_dimension(source.n, n)
        with source.explaining():
            value = max(source.map(_largest_cost, solution.locations).values())
        if _are_rows(rows, source.m):
            support = source.take(rows)
    else:
        demand = check_demand(points, weights, setup, radii, k)
        _check_dimension(demand.n, n)
        try:
            value = _largest_cost(demand, solution.locations)
        except Rejected:
            raise explain(demand) from None
        if _are_rows(rows, demand.m):
            support = demand.select(lambda array: array[rows])
    free = np.ones(k, np.bool_) if placement.fixed is None else ~placement.fixed
    stayed = placement.sites is None or (solution.locations == placement.sites)[~free].all()
    if support is None or not stayed:
        return Verification(value, -math.inf, math.inf, False)
    return _check_proof(solution, support, free, value)


def _check_dimension(given: int, solved: int) -> None:
    if given != solved:
        raise InputError(f"points has {given} coordinates but the solution has {solved}")


def _are_rows(rows: Array, m: int) -> bool:
    return len(rows) > 0 and rows[0] >= 0 and rows[-1] < m and bool((np.diff(rows) > 0).all())


def _lengths(vectors: Floats) -> Floats:
    """Norms along the last axis. Where a square may have left the range, `hypot` does it again."""
    lengths: Floats = np.sqrt(np.einsum("...c,...c->...", vectors, vectors))
    doubtful = ~((lengths > 1e-140) & (lengths < np.inf))
    lengths[doubtful] = np.hypot.reduce(vectors[doubtful], axis=-1, initial=0)
    return lengths


def _expanded(demand: Demand) -> tuple[Floats, Floats, Floats, Floats]:
    """Points, (m, k) weights, set-ups and radii as float64, with defaults filled in."""

    def full(array: Array | None, default: float) -> Floats:
        return np.asarray(default if array is None else array, np.float64)

    weights = full(demand.weights, 1)
    return (
        np.asarray(demand.points, np.float64),
        np.broadcast_to(weights[:, None] if weights.ndim == 1 else weights, (demand.m, demand.k)),
        np.broadcast_to(full(demand.setup, 0), demand.m),
        np.broadcast_to(full(demand.radii, 0), demand.m),
    )


@np.errstate(all="ignore")
def _largest_cost(demand: Demand, locations: Floats) -> float:
    value = -math.inf
    step = max(1, _BLOCK // demand.n)
    for first in range(0, demand.m, step):
        points, weights, setup, radii = _expanded(demand.between(first, first + step))
        travel = np.zeros(len(points))
        for j, site in enumerate(locations):
            travel += weights[:, j] * (_lengths(points - site) + radii)
        costs = travel + setup
        if not (np.isfinite(costs).all() and weights.min() >= 0 and radii.min() >= 0):
            raise Rejected
        value = max(value, float(costs.max()))
    return value


@np.errstate(all="ignore")
def _check_proof(solution: Solution, support: Demand, free: Flags, value: float) -> Verification:
    """With multipliers l, directions u and R_j the largest distance from X_j to the support,

    optimum >= sum_i l_i (g_i + sum_j w_ij u_ij . (X_j - P_i)) - sum_j R_j |sum_i l_i w_ij u_ij|

    over the free facilities, with the radii and the fixed facilities' terms counted in g.
    """
    points, weights, setup, radii = _expanded(support)
    # Any numbers give a true bound once they are made into shares and vectors of length <= 1.
    shares = np.maximum(solution.multipliers, 0)
    shares = shares / shares.sum()
    directions = solution.directions / np.maximum(1, _lengths(solution.directions))[..., None]

    offsets = solution.locations - points[:, None]
    distances = _lengths(offsets)
    standing = setup + (weights * (radii[:, None] + distances * ~free)).sum(axis=1)
    linear = (weights * (directions * offsets).sum(axis=2))[:, free].sum(axis=1)
    imbalance = _lengths(np.einsum("ij,ijc->jc", shares[:, None] * weights, directions))
    penalty = (distances.max(axis=0) * imbalance)[free].sum()
    gap = float(shares @ ((value - standing) - linear) + penalty)
    gap = max(gap, 0.0) if math.isfinite(gap) else math.inf

    scale = (weights * distances)[:, free].sum(axis=1).max()
    used = solution.locations[weights.any(axis=0)]
    coordinate = max(np.abs(points).max(), np.abs(used).max(initial=0))
    floor = 4 * _EPS * abs(value) + 4 * _EPS * np.abs(setup).max()
    floor += (4 + 2 * math.sqrt(support.n)) * _EPS * weights.sum(axis=1).max() * coordinate
    allowed = solution.tol * scale + floor
    agrees = (
        abs(solution.value - value) <= allowed and solution.lower_bound <= value - gap + allowed
    )
    return Verification(value, value - gap, gap, bool(gap <= allowed and agrees))
