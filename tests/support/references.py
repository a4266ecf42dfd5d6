"""Answers from outside the package: Clarabel's sites, and proofs redone in mpmath."""

import itertools
from typing import NamedTuple

import mpmath
import numpy as np
from cone_model import solve_cone_program

EPS = np.finfo(float).eps
DIGITS = 60


def expanded(problem, k):
    """(points, (m, k) weights, set-ups, radii) of `solve`'s keyword arguments."""
    points = np.asarray(problem["points"], float)
    m = len(points)

    def full(name, default, shape):
        value = problem.get(name)
        value = np.asarray(default if value is None else value, float)
        return np.broadcast_to(value[:, None] if value.ndim == 1 < len(shape) else value, shape)

    return points, full("weights", 1, (m, k)), full("setup", 0, (m,)), full("radii", 0, (m,))


def _offsets(locations, points, weights):
    """From each point to each site; zero where it has no weight, however far away it is."""
    return np.where(weights[..., None] > 0, locations - points[:, None], 0)


def plain_costs(locations, problem):
    points, weights, setup, radii = expanded(problem, len(locations))
    distances = np.hypot.reduce(_offsets(locations, points, weights), axis=2, initial=0)
    return (weights * (distances + radii[:, None])).sum(axis=1) + setup


def clarabel_sites(problem, k):
    """Clarabel's sites, from a copy of the problem that is centred and scaled for it."""
    points, weights, setup, radii = expanded(problem, k)
    sites = np.zeros((k, points.shape[1]))
    free = np.ones(k, bool)
    for j, site in problem.get("fixed", {}).items():
        sites[j], free[j] = site, False
    distances = np.hypot.reduce(sites - points[:, None], axis=2, initial=0)
    setup = setup + (weights * (distances * ~free + radii[:, None])).sum(axis=1)
    origin = points[0]
    length = np.abs(points - origin).max() or 1
    heaviest = weights[:, free].max() or 1
    # In this frame no travel makes up for a set-up that is lower still.
    setup = np.maximum((setup - setup.max()) / heaviest, -4 * k * len(origin) * length) / length
    tight = dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], 1e-12)
    found, _ = solve_cone_program(
        (points - origin) / length, weights[:, free] / heaviest, setup, **tight
    )
    sites[free] = origin + length * found
    return sites


class Measure(NamedTuple):
    """The documented terms of "optimal": gap <= tol * scale + floor."""

    scale: float
    floor: float


def measure_of(solution, problem):
    k, n = solution.locations.shape
    points, weights, _, radii = (array[solution.support] for array in expanded(problem, k))
    free = np.array([j not in problem.get("fixed", {}) for j in range(k)])
    offsets = _offsets(solution.locations, points, weights)
    distances = np.hypot.reduce(offsets, axis=2, initial=0)
    strengths = solution.multipliers[:, None] * weights
    floor = 4 * EPS * abs(solution.value)
    floor += (4 + 2 * np.sqrt(n * k)) * EPS * (strengths * (distances + radii[:, None])).sum()
    for j, c in itertools.product(np.flatnonzero(free), range(n)):
        pulls = strengths[:, j] * np.abs(solution.directions[:, j, c])
        sides = offsets[:, j, c] > 0, offsets[:, j, c] < 0
        tension = max(min(pulls[side].sum(), pulls[~side].sum()) for side in sides)
        floor += 8 * EPS * abs(solution.locations[j, c]) * tension
    return Measure((strengths * distances)[:, free].sum(), floor)


def _exact(array):
    return np.vectorize(mpmath.mpf, [object])(array)


def _norms(vectors):
    return np.vectorize(mpmath.sqrt, [object])((vectors * vectors).sum(axis=-1))


@mpmath.workdps(DIGITS)
def exact_value_and_bound(solution, problem):
    """The cost at the solution's sites and the bound of its proof, to 60 digits."""
    k = len(solution.locations)
    points, weights, setup, radii = map(_exact, expanded(problem, k))
    free = np.array([j not in problem.get("fixed", {}) for j in range(k)])
    offsets = _exact(solution.locations) - points[:, None]
    distances = _norms(offsets)
    setup = setup + (weights * (radii[:, None] + distances * ~free)).sum(axis=1)
    value = (setup + (weights * distances * free).sum(axis=1)).max()

    rows = solution.support
    shares, directions = _exact(solution.multipliers), _exact(solution.directions)
    shares = shares / shares.sum()
    directions = directions / np.maximum(_norms(directions), 1)[..., None]
    strengths = shares[:, None] * weights[rows] * free
    forces = strengths[..., None] * directions
    bound = (shares * setup[rows]).sum() + (forces * offsets[rows]).sum()
    for j in np.flatnonzero(strengths.sum(axis=0)):
        own, lengths = strengths[:, j], distances[rows, j]
        reach = min(lengths[own > 0].max(), 2 * (own * lengths).sum() / own.sum())
        bound -= reach * _norms(forces[:, j].sum(axis=0)[None])[0]
    return value, bound


@mpmath.workdps(DIGITS)
def exact_site(solution, problem):
    """(site, value) to 60 digits, for one facility that is on no demand point.

    Newton's method solves the optimality conditions on the support. Checking the signs and the
    other points afterwards makes the result independent of where the support came from.
    """
    points, weights, setup, _ = map(_exact, expanded(problem, 1))
    weights, rows, n = weights[:, 0], solution.support, points.shape[1]

    def conditions(*unknowns):
        offsets, shares = np.array(unknowns[:n]) - points[rows], np.array(unknowns[n + 1 :])
        distances = _norms(offsets)
        return [
            *(weights[rows] * distances + setup[rows] - unknowns[n]),
            *(shares * weights[rows] / distances) @ offsets,
            shares.sum() - 1,
        ]

    start = [*solution.location, solution.value, *solution.multipliers]
    root = list(mpmath.findroot(conditions, start, tol=1e-80))
    assert min(root[n + 1 :]) >= 0
    assert (weights * _norms(np.array(root[:n]) - points) + setup).max() - root[n] < 1e-35
    return np.array(root[:n], float), float(root[n])
