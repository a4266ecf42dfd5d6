"""The bound of `proof._within_cap` and the allowance of `descent`, for many problems at once.

The arguments for both are in those modules. Here an array has a row for each place in a proof, and
a column for each problem.
"""

from typing import NamedTuple

import numpy as np

from minimaxloc._methods.globe.batch_rows import Rows, Vectors
from minimaxloc._methods.globe.batch_step import Step
from minimaxloc._methods.globe.proof import CAP_REACH
from minimaxloc._model import Floats, ellipsoid

_EPS = float(np.finfo(np.float64).eps)


class Verdicts(NamedTuple):
    lower_bounds: Floats
    allowances: Floats  # A gap up to this counts as optimal.
    reaches: Floats  # The largest distance from the site to a support point that pulls on it.


def judge(
    rows: Rows, distances: Floats, headings: Vectors, step: Step, values: Floats, tol: float
) -> Verdicts:
    """What the step's proofs show at the sites that it started from, which cost `values`."""
    support, multipliers = step.support, step.multipliers
    strengths = multipliers if rows.weights is None else multipliers * rows.weights[support]
    distances = np.where(strengths > 0, distances[support], 0)
    standing = rows.standing()[support]

    rounding = 4 * _EPS * np.abs(values) + 4 * _EPS * (multipliers * np.abs(standing)).sum(axis=0)
    tension = _tension(rows.places.take(support, axis=0), strengths * np.abs(step.directions))
    scales = np.minimum((strengths * distances).sum(axis=0), np.abs(values))
    allowances = tol * scales + rounding + 8 * ellipsoid.DISTANCE_ERROR * tension

    excess = (multipliers * (standing - values)).sum(axis=0)
    excess += least_travel(strengths, distances, headings[support], step.directions)
    bounds = values + np.minimum(excess, 0) * (1 + 16 * _EPS)
    is_sound = np.isfinite(excess) & np.isfinite(allowances)
    return Verdicts(
        np.where(is_sound, bounds, -np.inf),
        np.where(is_sound, allowances, 0),
        distances.max(axis=0),
    )


def least_travel(
    strengths: Floats, distances: Floats, headings: Vectors, directions: Vectors
) -> Floats:
    """A lower bound on each problem's h. A place without strength must have no distance."""
    reaches = distances.max(axis=0)
    applies = (reaches > 0) & (reaches < CAP_REACH) & (np.count_nonzero(strengths, axis=0) > 1)
    reaches = np.where(applies, reaches, 1)
    angles = reaches / ellipsoid.POLAR_RADIUS
    squeeze = 1 - (distances / reaches) ** 2 * (np.tan(angles) / angles - 1)
    turned = directions * headings.conj()
    along, across = turned.real, turned.imag
    shortened = strengths / np.maximum(1, np.sqrt(along**2 + across**2 / squeeze))
    imbalances = np.abs((shortened * directions).sum(axis=0))
    moves = np.minimum(reaches, 2 * (strengths * distances).sum(axis=0) / strengths.sum(axis=0))
    bounds = (shortened * -along * distances).sum(axis=0) - moves * imbalances
    bounds -= ellipsoid.DISTANCE_ERROR * (strengths * (distances > 0)).sum(axis=0)
    return np.where(applies, np.maximum(bounds, 0), 0)


def _tension(places: Floats, pulls: Floats) -> Floats:
    """The pull of the rows that are not at the place that pulls hardest."""
    hardest = places[pulls.argmax(axis=0), np.arange(pulls.shape[1])]
    differs = places != hardest
    tension: Floats = (pulls * (differs[..., 0] | differs[..., 1])).sum(axis=0)
    return tension
