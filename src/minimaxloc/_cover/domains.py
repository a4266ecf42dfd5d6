"""Pick the site domain of a problem."""

import math

import numpy as np

from minimaxloc._domains.sites import EXISTING, Arrays, Discrete, Euclidean, SiteDomain
from minimaxloc._domains.work import WorkMeter
from minimaxloc._inputs.cover import open_columns
from minimaxloc._model import OVERFLOW, Floats, InputError, ellipsoid
from minimaxloc._model.cover import CoverProblem

# The sweep adds several reaches, and each may span all the points.
HEADROOM = 16


def domain_of(problem: CoverProblem, work: WorkMeter) -> SiteDomain:
    demand = problem.demand
    points, terms = np.require(demand.points, np.float64, ["C", "A", "E"]), np.empty((demand.m, 4))
    terms[:] = 1, 0, 0, math.inf
    for column, given in enumerate((demand.weights, demand.radii, demand.setup)):
        if given is not None:
            terms[:, column] = given
    _check_range(problem, points)
    domain = _domain(problem, (points, terms), work)
    if problem.existing is not None:
        terms[:, EXISTING] = domain.distances(np.arange(demand.m), problem.existing)[0]
    return domain


def _domain(problem: CoverProblem, arrays: Arrays, work: WorkMeter) -> SiteDomain:
    listed = open_columns(problem) if problem.precomputed else problem.candidates
    if not problem.on_globe:
        return Euclidean(arrays, work) if listed is None else Discrete(arrays, listed, work)
    from minimaxloc._domains.globe.continuous import ContinuousGlobe
    from minimaxloc._domains.globe.discrete import DiscreteGlobe

    arrays = ellipsoid.wrapped(arrays[0]), arrays[1]
    return ContinuousGlobe(arrays, work) if listed is None else DiscreteGlobe(arrays, listed, work)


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
