"""Set up the site domain of a problem."""

import math

import numpy as np

from minimaxloc._domains.sites import EXISTING, SiteDomain
from minimaxloc._domains.work import WorkMeter
from minimaxloc._model import OVERFLOW, InputError
from minimaxloc._problem.problem import Problem


def domain_of(problem: Problem, work: WorkMeter) -> SiteDomain:
    demand, candidates, existing = problem.demand, problem.candidates, problem.existing
    points, terms = np.require(demand.points, np.float64, ["C", "A", "E"]), np.empty((demand.m, 4))
    terms[:] = 1, 0, 0, math.inf
    for column, given in enumerate((demand.weights, demand.radii, demand.setup)):
        if given is not None:
            terms[:, column] = given
    _check_range(problem)
    domain = problem.space.site_domain((points, terms), candidates and candidates.places, work)
    if existing is not None:
        terms[:, EXISTING] = domain.distances(np.arange(demand.m), existing.places)[0]
    return domain


def _check_range(problem: Problem) -> None:
    """After this, an infinite cost means that there is no route."""
    weight, setup, radius = (
        default if given is None else max(abs(float(given.max())), abs(float(given.min())))
        for given, default in zip(problem.demand[1:4], (1.0, 0.0, 0.0), strict=True)
    )
    sites = [sites.places for sites in (problem.candidates, problem.existing) if sites is not None]
    if not math.isfinite(weight * (problem.space.longest(problem.demand, sites) + radius) + setup):
        raise InputError(OVERFLOW)
