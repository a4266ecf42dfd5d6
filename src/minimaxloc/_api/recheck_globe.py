"""A solution on WGS84, judged with pyproj's geodesics and none of the solver's code.

Lengths are kilometres. With multipliers l, any sites cost at least sum_i l_i g_i plus, for each
free facility, the least of h(Y) = sum_i l_i w_i d(Y, P_i), where g counts all that is settled.
"""

import math
from typing import NamedTuple

import numpy as np

from minimaxloc._api.recheck import expanded
from minimaxloc._model import OVERFLOW, Demand, Flags, Floats, Indices, InputError
from minimaxloc._model.extras import require
from minimaxloc._model.geo.solution import GeoSolution

EPSILON = float(np.finfo(np.float64).eps)
GEODESIC_ERROR = 25e-12  # Of pyproj's distances, and of a place in float64.
FLOOR = 8 * GEODESIC_ERROR  # Per unit of force on a site.
LEEWAY = 2  # Times the solver's allowance, as these distances are rounded differently.
# The ellipsoid's curvature is at most 1 / SMALLEST^2, and no radius of it is over LARGEST.
SMALLEST, LARGEST = 6356.752, 6399.594
CAP_ANGLE = 1.16  # Short of the root of tan r = 2 r.
# A box is judged by the rows that cost most at the site, and by as many that do so in the box.
JUDGES, MOST_PAIRED, SAMPLED = 4, 256, 4096
MOST_BOXES, MOST_HALVINGS = 20_000, 104


class Verdict(NamedTuple):
    value: float
    gap: float
    ok: bool


class _Rows(NamedTuple):
    places: Floats
    weights: Floats  # (m, k), and zero for a fixed facility.
    settled: Floats  # Set-ups, radii and the travel to fixed facilities.
    distances: Floats  # (m, k)
    headings: Floats  # (m, k, 2) unit vectors at the sites, toward the places.

    def take(self, rows: Indices) -> "_Rows":
        return _Rows(*(array[rows] for array in self))


def measure(origins: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """Distances, and azimuths in radians, between (lat, lon) rows that broadcast."""
    geod = require("pyproj", "verifying on the globe").Geod(ellps="WGS84")
    origins, targets = np.broadcast_arrays(origins, targets)
    columns = [side[..., axis].ravel() for side in (origins, targets) for axis in (1, 0)]
    azimuths, _, metres = geod.inv(*(c.tolist() if len(c) == 1 else c for c in columns))
    shape = origins.shape[:-1]
    return np.reshape(metres, shape) / 1000, np.radians(np.reshape(azimuths, shape))


@np.errstate(all="ignore")
def judge(
    solution: GeoSolution, sites: Floats, demand: Demand, cuts: Indices, free: Flags, tol: float
) -> Verdict:
    """Row i of the solution's support has the points from cuts[i] up to cuts[i + 1]."""
    _, weights, setup, radii = expanded(demand)
    distances, azimuths = measure(sites, demand.points[:, None])
    settled = setup + (weights * (radii.reshape(-1, 1) + distances * ~free)).sum(axis=1)
    headings = np.stack([np.sin(azimuths), np.cos(azimuths)], axis=-1)
    rows = _Rows(demand.points, weights * free, settled, distances, headings)
    travel = (rows.weights * distances).sum(axis=1)
    costs = settled + travel
    if not np.isfinite(costs).all():
        raise InputError(OVERFLOW)
    doubt = (weights * np.minimum(distances, GEODESIC_ERROR)).sum(axis=1)
    doubt += 4 * EPSILON * (np.abs(costs - setup) + np.abs(costs))
    value, least, most = float(costs.max()), (costs - doubt).max(), (costs + doubt).max()

    top = np.argsort(costs)[::-1]
    lightest = rows.weights[top[:2]].sum(axis=1).min()
    usual = tol * min(travel[top[0]], abs(value)) + 4 * EPSILON * abs(value) + FLOOR * lightest
    findings = [(value - float(settled.max()), usual)]
    if (proof := _own_proof(solution, rows, cuts)) is not None:
        findings.append(_dual_gap(*proof, value, tol))

    def excess(finding: tuple[float, float]) -> float:
        return finding[0] - LEEWAY * finding[1]

    if min(map(excess, findings)) > 0 and free.sum() == 1:
        judges = rows.take(top[:MOST_PAIRED])
        findings.append((_gap_by_pairs(judges, value), usual))
        if excess(findings[-1]) > 0:
            findings.append((_gap_by_boxes(rows, top[:JUDGES], value, usual), usual))
    gap, allowed = min(findings, key=excess)
    gap, slack = max(gap, 0.0), LEEWAY * allowed
    is_true = least <= solution.value <= most and solution.lower_bound <= most - gap + slack
    return Verdict(value, gap, bool(gap <= slack and is_true))


def _own_proof(
    solution: GeoSolution, rows: _Rows, cuts: Indices
) -> tuple[_Rows, Floats, Floats] | None:
    """Its rows, shares and directions, if they have the form of a proof. Any give a true bound."""
    support = np.asarray(solution.support)
    shares, directions = (
        np.array(a, np.float64) for a in (solution.multipliers, solution.directions)
    )
    if not (
        support.dtype.kind in "iu"
        and support.shape == shares.shape == (support.size,) != (0,)
        and directions.shape == (support.size, *rows.headings.shape[1:])
        and 0 <= support.min() <= support.max() < len(cuts) - 1
        and np.isfinite(directions).all()
        and shares.min() >= 0
        and 0 < shares.sum() < math.inf
    ):
        return None
    directions /= np.maximum(1, np.linalg.norm(directions, axis=-1, keepdims=True))
    chosen = []
    for row, toward in zip(support.tolist(), directions, strict=True):
        own = rows.take(np.arange(cuts[row], cuts[row + 1]))  # A shape's vertex that lies that way.
        gains = own.settled - (own.weights * own.distances * (own.headings * toward).sum(-1)).sum(1)
        chosen.append(cuts[row] + gains.argmax())
    return rows.take(np.array(chosen)), shares / shares.sum(), directions


def _dual_gap(
    rows: _Rows, shares: Floats, directions: Floats, value: float, tol: float
) -> tuple[float, float]:
    """How far the bound lies below the value, and how far it may."""
    gap, travel, force = float(shares @ (value - rows.settled)), 0.0, 0.0
    for j in range(rows.weights.shape[1]):
        pulling = np.flatnonzero(shares * rows.weights[:, j] > 0)
        if len(pulling) < 2:
            continue
        own, pulls = rows.take(pulling), (shares * rows.weights[:, j])[pulling]
        distances, headings, duals = own.distances[:, j], own.headings[:, j], directions[pulling, j]
        # No better sites leave a point further from this facility.
        room = (
            value - own.settled + 4 * EPSILON * (abs(value) + np.abs(own.settled))
        ) / own.weights[:, j]
        bounds = (
            _in_cap(pulls, distances, headings, duals),
            _by_tangents(pulls, distances, headings, duals, room),
            _by_triangles(pulls, own.places),
        )
        gap -= max(0.0, *bounds)
        travel += float(pulls @ distances)
        forces = pulls * np.linalg.norm(duals, axis=1)
        force += forces[(own.places != own.places[forces.argmax()]).any(axis=1)].sum()
    rounding = 4 * EPSILON * (abs(value) + shares @ np.abs(rows.settled))
    allowed = float(tol * min(travel, abs(value)) + rounding + FLOOR * force)
    return (gap, allowed) if math.isfinite(gap + allowed) else (math.inf, 0.0)


def _in_cap(pulls: Floats, distances: Floats, headings: Floats, duals: Floats) -> float:
    """The bound of the plane around the site, in which ways across a heading are shortened.

    That makes up for the curvature, by the comparison with a sphere that docs/maps.md gives.
    """
    widest = distances.max()
    if not 0 < (angle := widest / SMALLEST) < CAP_ANGLE:
        return 0.0
    along = (duals * headings).sum(axis=1)
    across = duals[:, 0] * headings[:, 1] - duals[:, 1] * headings[:, 0]
    stretch = 1 - (math.tan(angle) / angle - 1) * (distances / widest) ** 2
    kept = pulls / np.maximum(1, np.hypot(along, across / np.sqrt(stretch)))
    furthest = min(widest, 2 * (pulls @ distances) / pulls.sum())
    return float(-(kept * along) @ distances - furthest * np.linalg.norm(kept @ duals))


def _by_tangents(
    pulls: Floats, distances: Floats, headings: Floats, duals: Floats, room: Floats
) -> float:
    """Within a quarter of the globe a distance is convex, and so lies above its tangent."""
    furthest = min((distances + room).min(), math.pi * LARGEST)
    is_convex = np.maximum(room, distances) < math.pi / 2 * SMALLEST
    by_slope = distances - furthest * np.linalg.norm(duals + headings, axis=1)
    # Failing that, d(Y, P) >= d(Y, X) - d(X, P).
    terms = np.maximum(np.where(is_convex, by_slope, -np.inf), -distances)
    return float(pulls @ terms - furthest * np.linalg.norm(pulls @ duals))


def _by_triangles(pulls: Floats, places: Floats) -> float:
    """Each pair adds up to at least its distance. A point's pairs must not overdraw its pull."""
    strongest = np.argsort(pulls)[-MOST_PAIRED:]
    pulls, places = pulls[strongest], places[strongest]
    first, second = np.triu_indices(len(pulls), 1)
    apart = measure(places[first], places[second])[0]
    first, second, apart = first[apart > 0], second[apart > 0], apart[apart > 0]
    drawn = np.bincount(np.r_[first, second], pulls[np.r_[second, first]]).max(initial=0)
    return float((pulls[first] / drawn * pulls[second]) @ apart)


def _gap_by_pairs(rows: _Rows, value: float) -> float:
    """For one free facility: two points cannot both be nearer than their distance allows."""
    weights = rows.weights.sum(axis=1)
    rows, weights = rows.take(np.flatnonzero(weights > 0)), weights[weights > 0]
    room, apart = (value - rows.settled) / weights, measure(rows.places[:, None], rows.places)[0]
    gaps = (room[:, None] + room - apart) / (1 / weights[:, None] + 1 / weights)
    return float(np.fmin.reduce(gaps, axis=None, initial=math.inf))


def _gap_by_boxes(rows: _Rows, top: Indices, value: float, allowed: float) -> float:
    """For one free facility: halve boxes of latitude and longitude until none can do better."""
    weights, excess = rows.weights.sum(axis=1), rows.settled - value
    centres, halves = np.array([[0.0, -90], [0, 90]]), np.full((2, 2), 90.0)
    known = np.arange(0, len(weights), 1 + len(weights) // SAMPLED)
    gap, closed = math.inf, 0.0
    for _ in range(MOST_HALVINGS):
        widest = np.cos(np.radians(np.maximum(np.abs(centres[:, 0]) - halves[:, 0], 0)))
        sides = LARGEST * np.radians(halves) * np.column_stack([np.ones(len(widest)), widest])
        own = known[_costliest(centres, rows.places[known], weights[known], excess[known])]
        judges = np.hstack([own, np.broadcast_to(top, (len(own), len(top)))])
        apart = measure(centres[:, None], rows.places[judges])[0]
        costs = excess[judges] + weights[judges] * apart
        radii = np.hypot(*sides.T)[:, None]
        gaps = -(costs - weights[judges] * radii).max(axis=1)
        gap = min(gap, max(closed, float(gaps.max())))
        # The best box shows which other row matters, or that the sites can be beaten.
        best = centres[costs.max(axis=1).argmin()]
        there = excess + weights * measure(best, rows.places)[0]
        known = np.union1d(known, [there.argmax()])
        is_open = gaps > allowed
        closed = float(gaps[~is_open].max(initial=closed))
        if there.max() < -LEEWAY * allowed or not 0 < is_open.sum() <= MOST_BOXES:
            break
        is_cut = np.arange(2) == sides[is_open].argmax(axis=1)[:, None]
        halves = halves[is_open] / (1 + is_cut)
        centres = np.concatenate([centres[is_open] + sign * halves * is_cut for sign in (-1, 1)])
        halves = np.concatenate([halves, halves])
    return gap


def _costliest(centres: Floats, places: Floats, weights: Floats, excess: Floats) -> Indices:
    """A few rows for each centre, as on a sphere. Any rows give a true bound."""

    def unit(points: Floats) -> Floats:
        lat, lon = np.radians(points).T
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    vectors, size, found = unit(places).T, min(JUDGES, len(places)), []
    for block in np.array_split(unit(centres), 1 + len(centres) // 64):
        costs = excess + weights * SMALLEST * np.arccos((block @ vectors).clip(-1, 1))
        found.append(np.argpartition(costs, -size)[:, -size:])
    return np.concatenate(found)
