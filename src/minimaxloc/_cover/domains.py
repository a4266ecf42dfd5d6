"""Set up the site domain of a problem."""

import math

import numpy as np

from minimaxloc._domains.rows import EXISTING, Arrays, plain_terms
from minimaxloc._domains.sites import SiteDomain
from minimaxloc._domains.work import WorkMeter
from minimaxloc._model import OVERFLOW, Array, Demand, Floats, InputError
from minimaxloc._problem.problem import Problem


def domain_of(problem: Problem, work: WorkMeter) -> SiteDomain:
    demand, existing = problem.demand, problem.existing
    points, terms = _readable(demand.points), terms_of(demand)
    if existing is not None:
        terms = np.require(terms, requirements=["C", "W"])
    sites = problem.candidates and problem.candidates.places
    if sites is not None and sites.ndim == 2:
        sites = points if _are_equal(sites, demand.points) else _readable(sites)
    domain = problem.space.site_domain(Arrays(points, terms, span=_span(problem)), sites, work)
    if existing is not None:
        terms[:, EXISTING] = domain.distances(np.arange(demand.m), existing.places)[0]
    return domain


def terms_of(demand: Demand) -> Floats:
    """With no existing site."""
    terms = plain_terms(demand.m)
    for column, given in enumerate((demand.weights, demand.radii, demand.setup)):
        if given is not None:
            terms = np.require(terms, requirements=["C", "W"])
            terms[:, column] = given
    return terms


def _readable(table: Array) -> Array:
    """As the kernels read it. Most need no copy for that."""
    is_narrow = table.dtype.kind == "f" and table.itemsize <= 4
    return np.require(table, np.float32 if is_narrow else np.float64, ["C", "A", "E"])


def _are_equal(first: Array, second: Array) -> bool:
    if first is second or first.shape != second.shape:
        return first is second
    parts = (slice(row, row + 4096) for row in range(0, len(first), 4096))
    return all(np.array_equal(first[part], second[part]) for part in parts)


def _span(problem: Problem) -> float:
    """A bound on the lengths. After its check, an infinite cost means that there is no route."""
    weight, setup, radius = (
        default if given is None else max(abs(float(given.max())), abs(float(given.min())))
        for given, default in zip(problem.demand[1:4], (1.0, 0.0, 0.0), strict=True)
    )
    sites = [sites.places for sites in (problem.candidates, problem.existing) if sites is not None]
    span = problem.space.longest(problem.demand, sites)
    if not math.isfinite(weight * (span + radius) + setup):
        raise InputError(OVERFLOW)
    return span
