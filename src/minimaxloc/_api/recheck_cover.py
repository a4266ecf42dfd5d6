"""A cover's value and assignment, worked out again in plain NumPy."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from minimaxloc._api.recheck import expanded
from minimaxloc._api.recheck_globe import GEODESIC_ERROR, measure
from minimaxloc._model import Array, ArrayLike, Demand, Flags, Floats, Indices, InputError
from minimaxloc._model.cover import OUTLIER, RULE_TOL, CoverBase
from minimaxloc._problem.problem import Problem
from minimaxloc._sources.source import Subset

BLOCK_NUMBERS = 1 << 20
EPSILON = float(np.finfo(np.float64).eps)
RULE_ROUNDING = 2e-12  # The share by which a sum may miss a rule.
DEMAND_GRAIN = 4e-18  # Of the total: how finely the search counts a point's demand.
STANDARD_ROUNDING = 1e-12  # Of the travel: how exactly a site is placed, as in `solve`.


class Lengths(NamedTuple):
    """For each point."""

    nearest: Floats
    assigned: Floats  # To its own site.
    backup: Floats  # To the nearest that is left when the backups' number of sites are busy.


class _Metric(NamedTuple):
    """A space's lengths, worked out without its own code."""

    lengths: Callable[[Floats, Array], Floats]  # From each point to each site.
    error: float = 0.0  # Of a length, beyond the rounding of float64.
    limits: ArrayLike = np.finfo(np.float64).max  # Of a site's coordinates.
    floor: float = 0.0  # Rounding is relative to a length plus this.


def _units(vectors: Floats) -> Floats:
    vectors = vectors / np.abs(vectors).max(axis=1, keepdims=True).astype(np.float64)
    units: Floats = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return units


METRICS = {
    "plane": _Metric(lambda points, sites: np.hypot.reduce(points[:, None] - sites, 2, initial=0)),
    "globe": _Metric(
        lambda points, sites: measure(sites, points[:, None])[0], GEODESIC_ERROR, [90, 360]
    ),
    "matrix": _Metric(lambda points, sites: points[:, sites].clip(0)),
    "manhattan": _Metric(lambda points, sites: np.abs(points[:, None] - sites).sum(axis=2)),
    "chebyshev": _Metric(lambda points, sites: np.abs(points[:, None] - sites).max(axis=2)),
    "cosine": _Metric(
        lambda points, sites: (1 - _units(points) @ _units(sites).T).clip(0, 2), floor=2
    ),
}


def judge_cover(cover: CoverBase, problem: Problem) -> tuple[float, bool]:
    """The value at the cover's sites, and whether all that it says of them is true."""
    demand, metric = problem.demand, METRICS[problem.space.name]
    sites, existing = (
        _new_sites(cover, problem, metric),
        problem.existing and problem.existing.places,
    )
    if sites is None or (len(sites) == 0 and existing is None):
        return math.inf, False
    if existing is not None:
        sites = np.concatenate([sites, existing])
    value, is_true = judge_sites(
        cover,
        problem,
        len(sites),
        lambda own: _lengths(demand, sites, metric, own, problem.rules.backup),
        EPSILON * (problem.dimension + 8),
        metric,
        0.0 if metric.error else 8 * EPSILON * math.sqrt(demand.n) * float(np.abs(sites).max()),
    )
    if problem.candidates is not None:
        positions = problem.candidates.numbers.searchsorted(cover.chosen)
        is_true = is_true and keeps_site_rules(cover, problem, positions)
    return value, is_true and (
        cover.existing is None or np.array_equal(cover.existing, np.asarray(existing))
    )


def judge_sites(
    cover: CoverBase,
    problem: Problem,
    count: int,
    lengths: Callable[[Indices], Lengths],
    rounding: float,
    metric: _Metric = METRICS["matrix"],
    grid: float = 0.0,
) -> tuple[float, bool]:
    """Likewise, for so many sites that are known to be allowed.

    Given each point's own site, `lengths` returns what is right to within the share `rounding`.
    `grid` is how far a site may move to become a float64.
    """
    demand, assignment, claimed = (
        problem.demand,
        np.asarray(cover.assignment),
        np.asarray(cover.costs),
    )
    is_whole = assignment.shape == claimed.shape == (demand.m,) and assignment.dtype.kind in "iu"
    is_whole = is_whole and assignment.min() >= OUTLIER and assignment.max() < count
    weights, setup, radii = (
        np.asarray(default if given is None else given, np.float64)
        for given, default in zip(demand[1:4], (1, 0, 0), strict=True)
    )
    with np.errstate(over="ignore"):
        nearest, assigned, costs = (
            weights * np.where(weights > 0, own + radii, 0) + setup
            for own in lengths(assignment if is_whole else np.zeros(demand.m, np.intp))
        )
    if count <= problem.rules.backup:  # Even a point of no weight needs its sites.
        costs = np.full(demand.m, math.inf)
    worst = np.argsort(costs)[-1 - problem.outliers] if problem.outliers else costs.argmax()
    rules, is_third = problem.rules, cover.served_bound is not None
    if is_bare := cover.assignment is None and cover.costs is None and not is_third:
        if rules.capacity is not None:
            cover._with_points()  # Its sites do not show that the points fit.
        if rules.share is not None:
            order = costs.argsort()
            sums = _people(problem)[order].cumsum()
            worst = order[sums.searchsorted(sums[-1] * rules.share * (1 - RULE_TOL))]
        assignment = np.where(costs <= costs[worst], 0, OUTLIER)  # Only its value can be wrong.
        claimed, assigned = costs, nearest
    if not (is_whole or is_bare):
        return float(costs[worst]), False
    served = assignment != OUTLIER
    if rules.capacity is not None:
        costs = nearest = np.where(served, assigned, costs)
    if is_chosen := rules.capacity is not None or rules.share is not None or is_third:
        worst = np.where(served, costs, -math.inf).argmax()  # No count says who is left out.
    value = float(costs[worst])
    if is_third and not served.any():
        value = min(0.0, cover.max_cost or 0.0)

    travel = np.where(costs < math.inf, costs - setup, 0)
    slack = rounding * (travel + metric.floor * weights) + 2 * EPSILON * np.abs(setup)
    slack += np.minimum(metric.error * weights, travel)
    top = value + slack[worst]
    is_true = (
        ((costs - slack <= claimed) & (claimed <= costs + slack)).all()
        and (assigned <= nearest + slack)[served].all()
        and (costs <= top + slack)[served].all()
        and (not is_chosen or rules.capacity is not None or (costs > value - slack)[~served].all())
        and _serves_enough(cover, problem, served)
        and value - slack[worst] <= cover.value <= top
        and cover.lower_bound <= top
        and (cover.least_sites is None or (cover.max_cost is not None and not is_third))
    )
    if is_true and cover.max_cost is not None:
        leeway = slack[worst]
        if (
            cover.chosen is None and served.any()
        ):  # A site is placed as exactly as all of its points allow.
            own = assignment == assignment[worst]
            leeway = 8 * slack[own].max() + STANDARD_ROUNDING * travel[own].max()
            leeway += grid * np.broadcast_to(weights, demand.m)[worst]
        is_true = value <= cover.max_cost + leeway and (cover.least_sites or 0) <= cover.p
    return value, bool(is_true)


def costliest(demand: Demand, space: str, sites: Array, count: int) -> Subset:
    """So many rows of a block, which may decide the value at these sites."""
    nearest = _lengths(demand, sites, METRICS[space], np.zeros(demand.m, np.intp), 0).nearest
    _, weights, setup, radii = expanded(demand)
    costs = weights[:, 0] * np.where(weights[:, 0] > 0, nearest + radii, 0) + setup
    rows = np.sort(np.argpartition(costs, -min(count, demand.m))[-count:])
    return Subset(rows, demand.take(rows))


def keeps_site_rules(cover: CoverBase, problem: Problem, positions: Indices) -> bool:
    """`positions` are those of its new sites among the candidates. Its assignment is whole."""
    rules, candidates = problem.rules, problem.candidates
    assert candidates is not None
    if (rules.backup or rules.capacity is not None) and len(set(positions.tolist())) < len(
        positions
    ):
        return False
    if rules.capacity is not None:
        people = _people(problem)
        rooms = np.append(rules.capacity[positions], rules.capacity[len(candidates.places) :])
        order = np.argsort(cover.assignment)
        cuts = np.searchsorted(cover.assignment[order], np.arange(len(rooms)))
        loads = [math.fsum(own) for own in np.split(people[order], cuts)[1:]]
        grain = DEMAND_GRAIN * len(people) * math.fsum(people) * (rooms > 0)
        if (loads > rooms * (1 + RULE_ROUNDING) + grain).any():
            return False
    return all(
        math.fsum(limit.amounts[positions]) <= limit.most * (1 + RULE_ROUNDING)
        for limit in rules.limits
    )


def _people(problem: Problem) -> Floats:
    return np.ones(problem.demand.m) if problem.rules.people is None else problem.rules.people


def _serves_enough(cover: CoverBase, problem: Problem, served: Flags) -> bool:
    """And whether the people and the backups that the cover tells of are those of the problem."""
    rules, is_third = problem.rules, cover.served_bound is not None
    people, is_known = _people(problem), rules.are_given or is_third
    if cover.backup != rules.backup or (
        (is_third or (is_known and cover.demand is not None))
        and not np.array_equal(np.asarray(cover.demand), people)
    ):
        return False
    share = math.fsum(people[served]) / math.fsum(people)
    if cover.served_bound is not None and not (
        cover.max_cost is not None and share <= cover.served_bound * (1 + RULE_ROUNDING)
    ):
        return False
    if rules.share is not None:
        return share >= rules.share * (1 - RULE_ROUNDING)
    return is_third or int((~served).sum()) <= problem.outliers


def _new_sites(cover: CoverBase, problem: Problem, metric: _Metric) -> Array | None:
    """None if they are not where the problem allows."""
    sites, n = np.asarray(cover.chosen if cover._sites is None else cover._sites), problem.dimension
    if n and sites.shape[1:] != (n,):
        raise InputError(f"points has {n} coordinates, but the locations have shape {sites.shape}")
    if problem.candidates is None:
        return sites if (np.abs(sites) <= metric.limits).all() else None
    places, _, numbers = problem.candidates
    if cover.chosen is None or not np.isin(cover.chosen, numbers).all():
        return None
    return sites if np.array_equal(sites, places[numbers.searchsorted(cover.chosen)]) else None


def _lengths(demand: Demand, sites: Array, metric: _Metric, own: Indices, backup: int) -> Lengths:
    found = Lengths(*np.full((3, demand.m), math.inf))
    if len(sites) == 0:
        return found
    step = max(BLOCK_NUMBERS // sites.size, 1)
    for first in range(0, demand.m, step):
        rows = slice(first, first + step)
        table = metric.lengths(expanded(demand.part(rows))[0], sites)
        found.nearest[rows] = table.min(axis=1)
        found.assigned[rows] = table[np.arange(len(table)), own[rows]]
        if 0 < backup < len(sites):
            found.backup[rows] = np.partition(table, backup, axis=1)[:, backup]
    return found if backup else found._replace(backup=found.nearest)
