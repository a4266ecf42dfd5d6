"""Costs and proofs worked out again in plain NumPy. No arithmetic is shared with the kernels."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._model import Array, Demand, Flags, Floats

_EPS = float(np.finfo(np.float64).eps)
# At poor sites the value and the gap all but cancel, so a bound allows for this share of the gap.
GAP_ROUNDING = 16 * _EPS
# Numbers handled together, which keeps the temporaries in the cache.
_BLOCK = 1 << 16
# Beyond this many coordinates, squares are summed in pairs, so that their rounding cannot add up.
_MANY = 256


class Largest(NamedTuple):
    """The largest cost, and its range once each row is allowed the rounding of its own travel."""

    value: float
    least: float
    most: float
    setup: float  # The largest set-up.
    travel: float  # Of the costliest row, to the free facilities.


def largest_of(parts: Iterable[Largest]) -> Largest:
    values, *others, travels = zip(*parts, strict=True)
    least, most, setup = map(max, others)
    return Largest(max(values), least, most, setup, travels[values.index(max(values))])


class Proof(NamedTuple):
    """Any numbers of the right shapes. Wrong ones only give a weak bound."""

    support: Demand
    multipliers: Floats
    directions: Floats


class Bound(NamedTuple):
    gap: float  # From the largest cost down to the bound.
    allowed: float  # tol * scale + floor, with no credit for the cancelled travel.
    # The part of the proof's travel that negative set-ups cancel, beyond what any row's leaves.
    cancelled: float


NO_BOUND = Bound(math.inf, 0.0, 0.0)


def _lengths(vectors: Floats) -> Floats:
    """Norms along the last axis. Where a square may have left the range, scaled ones are taken."""

    def norms(rows: Floats) -> Floats:
        if rows.shape[-1] <= _MANY:
            squares: Floats = np.einsum("...c,...c->...", rows, rows)
        else:
            squares = np.square(rows, order="C").sum(axis=-1)
        return np.sqrt(squares)

    lengths = norms(vectors)
    doubtful = ~((lengths > 1e-140) & (lengths < np.inf))
    if doubtful.any():
        _, exponents = np.frexp(np.abs(vectors[doubtful]).max(axis=-1))
        scaled = np.ldexp(vectors[doubtful], -exponents[:, None])
        lengths[doubtful] = np.ldexp(norms(scaled), exponents)
    return lengths


def expanded(demand: Demand) -> tuple[Floats, Floats, Floats, Floats]:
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


def travel_rounding(k: int, n: int) -> float:
    """The relative error of a computed travel."""
    return (2 + math.sqrt(n * k)) * _EPS


@np.errstate(all="ignore")
def largest_cost(demand: Demand, locations: Floats, free: Flags) -> Largest:
    parts = []
    step = max(1, _BLOCK // demand.n)
    for first in range(0, demand.m, step):
        points, weights, setup, radii = expanded(demand.part(slice(first, first + step)))
        travel = np.zeros(len(points))
        for j, site in enumerate(locations):
            term = weights[:, j] * (_lengths(points - site) + radii)
            travel += np.where(weights[:, j] == 0, 0, term)  # However far away the point is.
        costs, rounding = travel + setup, travel_rounding(demand.k, demand.n) * travel
        finite = all(np.isfinite(array).all() for array in (costs, points, radii))
        if not (finite and weights.min() >= 0 and radii.min() >= 0):
            raise Rejected
        top = costs.argmax()
        moving = free & (weights[top] > 0)
        own = weights[top, moving] @ _lengths(locations[moving] - points[top])
        found = costs[top], (costs - rounding).max(), (costs + rounding).max(), setup.max(), own
        parts.append(Largest(*map(float, found)))
    return largest_of(parts)


@np.errstate(all="ignore")
def bound_of(proof: Proof, locations: Floats, free: Flags, largest: Largest, tol: float) -> Bound:
    """With multipliers l and directions u, over the free facilities,

    optimum >= sum_i l_i (g_i + sum_j w_ij u_ij . (X_j - P_i)) - sum_j R_j |sum_i l_i w_ij u_ij|

    where g counts the radii and the fixed facilities' terms, and R_j is how far X_j may be from
    the place that minimises sum_i l_i w_ij |Y - P_i|.
    """
    value = largest.value
    points, weights, setup, radii = expanded(proof.support)
    shares = np.maximum(proof.multipliers, 0) / np.abs(proof.multipliers).max()
    shares = shares / shares.sum()
    directions = proof.directions / np.maximum(1, _lengths(proof.directions))[..., None]

    offsets = np.where(weights[..., None] > 0, locations - points[:, None], 0)
    distances = _lengths(offsets)
    settled = (weights * (radii[:, None] + distances * ~free)).sum(axis=1)
    strengths = shares[:, None] * weights * free
    forces = strengths[..., None] * directions
    travels = (strengths * distances).sum(axis=0)
    # That place is in the hull of the points that pull, and no costlier than X_j.
    farthest = np.where(strengths > 0, distances, 0).max(axis=0)
    reach = np.fmin(farthest, 2 * travels / strengths.sum(axis=0))
    gap = shares @ ((value - setup) - settled) - (forces * offsets).sum()
    gap += reach @ _lengths(forces.sum(axis=0))
    gap *= 1 + GAP_ROUNDING

    scale = travels.sum()
    travel, most = scale + shares @ settled, max(abs(value), value - largest.setup)
    floor = 4 * _EPS * abs(value) + 2 * travel_rounding(*locations.shape) * min(travel, most)
    floor += (8 * _EPS * np.abs(locations) * _tensions(np.abs(forces), offsets)).sum()
    # A proof by one set-up alone has no travel, though the row that ties with it has.
    allowed = tol * min(max(scale, largest.travel), most) + floor
    found = Bound(float(gap), float(allowed), max(0.0, float(travel - most)))
    return found if np.isfinite([*found, travel]).all() else NO_BOUND


def _tensions(pulls: Floats, offsets: Floats) -> Floats:
    """Per facility and axis, the weaker party when one side of the site pulls against the rest."""
    below, level, above = (
        np.where(side, pulls, 0).sum(axis=0) for side in (offsets > 0, offsets == 0, offsets < 0)
    )
    tensions: Floats = np.maximum(
        np.minimum(below, level + above), np.minimum(below + level, above)
    )
    return tensions
