"""Pick the kind of site that a problem has."""

import math

import numpy as np

from minimaxloc._domains.sites import (
    RADIUS,
    SETUP,
    STANDING,
    WEIGHT,
    Anywhere,
    Arrays,
    Listed,
    Sites,
)
from minimaxloc._domains.work import Clock
from minimaxloc._inputs.cover import open_columns
from minimaxloc._model import OVERFLOW, Floats, InputError, ellipsoid
from minimaxloc._model.cover import CoverProblem

# The sweep adds several reaches, and each may span all the points.
HEADROOM = 16


def sites_of(problem: CoverProblem, clock: Clock) -> Sites:
    demand = problem.demand
    points, terms = np.require(demand.points, np.float64, ["C", "A", "E"]), np.empty((demand.m, 4))
    terms[:] = 1, 0, 0, math.inf
    for column, given in (WEIGHT, demand.weights), (RADIUS, demand.radii), (SETUP, demand.setup):
        if given is not None:
            terms[:, column] = given
    _check_range(problem, points)
    kind = _kind(problem, (points, terms), clock)
    if problem.existing is not None:
        terms[:, STANDING] = kind.nearest(np.arange(demand.m), problem.existing, True)[0]
    return kind


def _kind(problem: CoverProblem, arrays: Arrays, clock: Clock) -> Sites:
    listed = open_columns(problem) if problem.precomputed else problem.candidates
    if not problem.on_globe:
        return Anywhere(arrays, clock) if listed is None else Listed(arrays, listed, clock)
    from minimaxloc._domains.globe.continuous import AnyPlace
    from minimaxloc._domains.globe.discrete import ListedPlaces

    arrays = ellipsoid.wrapped(arrays[0]), arrays[1]
    return AnyPlace(arrays, clock) if listed is None else ListedPlaces(arrays, listed, clock)


def _check_range(problem: CoverProblem, points: Floats) -> None:
    """After this, an infinite cost means that there is no route."""
    weight, setup, radius = (
        0.0 if given is None else max(abs(float(given.max())), abs(float(given.min())))
        for given in problem.demand[1:4]
    )
    if problem.on_globe:
        length = HEADROOM * math.pi * ellipsoid.EQUATORIAL_RADIUS
    elif not problem.precomputed:
        sets = [a for a in (points, problem.candidates, problem.existing) if a is not None]
        span = max(float(a.max()) for a in sets) - min(float(a.min()) for a in sets)
        length = HEADROOM * span * math.sqrt(points.shape[1])
    elif weight or setup or radius:
        length = float(points.max(initial=0, where=points < math.inf))
    else:
        return
    weight = 1.0 if problem.demand.weights is None else weight
    if not math.isfinite(weight * (length + radius) + setup):
        raise InputError(OVERFLOW)
