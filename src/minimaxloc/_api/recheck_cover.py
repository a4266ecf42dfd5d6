"""A cover's value and assignment, worked out again in plain NumPy."""

import math

import numpy as np

from minimaxloc._api.recheck_globe import GEODESIC_ERROR, measure
from minimaxloc._inputs.cover import open_columns
from minimaxloc._model import Array, Demand, Floats, InputError
from minimaxloc._model.cover import OUTLIER, CoverBase, CoverProblem

BLOCK_NUMBERS = 1 << 20
EPSILON = float(np.finfo(np.float64).eps)
STANDARD_ROUNDING = 1e-12  # Of the travel: how exactly a site is placed, as in `solve`.


def judge_cover(cover: CoverBase, problem: CoverProblem) -> tuple[float, bool]:
    """The value at the cover's sites, and whether all that it says of them is true."""
    demand, sites = problem.demand, _new_sites(cover, problem)
    if sites is None or (len(sites) == 0 and problem.existing is None):
        return math.inf, False
    if problem.existing is not None:
        sites = np.concatenate([sites, problem.existing])
    assignment, claimed = np.asarray(cover.assignment), np.asarray(cover.costs)
    is_whole = assignment.shape == claimed.shape == (demand.m,) and assignment.dtype.kind in "iu"
    is_whole = is_whole and assignment.min() >= OUTLIER and assignment.max() < len(sites)
    costs, assigned = np.empty((2, demand.m))
    step = max(BLOCK_NUMBERS // sites.size, 1)
    for first in range(0, demand.m, step):
        rows = slice(first, first + step)
        table = _costs(demand.part(rows), sites, problem.on_globe)
        costs[rows] = table.min(axis=1)
        assigned[rows] = table[np.arange(len(table)), assignment[rows] if is_whole else 0]
    worst = np.argsort(costs)[-1 - problem.outliers] if problem.outliers else costs.argmax()
    value = float(costs[worst])
    if not is_whole:
        return value, False

    setup = np.asarray(0 if demand.setup is None else demand.setup, np.float64)
    travel = np.where(costs < math.inf, costs - setup, 0)
    dimension = 0 if problem.precomputed else demand.n
    slack = EPSILON * ((dimension + 8) * travel + 2 * np.abs(setup))
    if problem.on_globe:
        slack += np.minimum(
            GEODESIC_ERROR * (1 if demand.weights is None else demand.weights), travel
        )
    top, served = value + slack[worst], assignment != OUTLIER
    is_true = (
        (cover.existing is None or np.array_equal(cover.existing, np.asarray(problem.existing)))
        and ((costs - slack <= claimed) & (claimed <= costs + slack)).all()
        and (assigned <= np.minimum(costs, top) + slack)[served].all()
        and np.count_nonzero(~served) <= problem.outliers
        and value - slack[worst] <= cover.value <= top
        and cover.lower_bound <= top
    )
    if is_true and cover.max_cost is not None:
        leeway = slack[worst]
        if cover.chosen is None:  # A site is placed as exactly as all of its points allow.
            own = assignment == assignment[worst]
            leeway = 8 * slack[own].max() + STANDARD_ROUNDING * travel[own].max()
            leeway += 0 if problem.on_globe else _grid_cost(demand, int(worst), sites)
        is_true = value <= cover.max_cost + leeway and (cover.least_sites or 0) <= cover.p
    return value, bool(is_true)


def _new_sites(cover: CoverBase, problem: CoverProblem) -> Array | None:
    """None if they are not where the problem allows."""
    locations = cover._sites
    if (locations is None) != problem.precomputed:
        wanted = "euclidean" if problem.precomputed else "precomputed"
        raise InputError(f"the cover was made with metric={wanted!r}; pass that")
    if locations is None:
        columns = np.asarray(cover.chosen)
        return columns if np.isin(columns, open_columns(problem)).all() else None
    sites, listed, n = np.asarray(locations, np.float64), problem.candidates, problem.demand.n
    if sites.ndim != 2 or sites.shape[1] != n:
        raise InputError(f"points has {n} coordinates, but the locations have shape {sites.shape}")
    if listed is not None:
        if cover.chosen is None or not np.isin(cover.chosen, np.arange(len(listed))).all():
            return None
        return sites if np.array_equal(sites, listed[cover.chosen]) else None
    limits = [90, 360] if problem.on_globe else np.finfo(np.float64).max
    return sites if (np.abs(sites) <= limits).all() else None


def _costs(demand: Demand, sites: Array, on_globe: bool) -> Floats:
    """Of each row at each site."""
    points, weights, setup, radii = (
        np.asarray(default if given is None else given, np.float64)
        for given, default in zip(demand[:4], (0, 1, 0, 0), strict=True)
    )
    weights, setup, radii = (np.reshape(array, (-1, 1)) for array in (weights, setup, radii))
    with np.errstate(over="ignore"):
        if sites.ndim == 1:
            lengths = points[:, sites]
        elif on_globe:
            lengths = measure(sites, points[:, None])[0]
        else:
            lengths = np.hypot.reduce(points[:, None] - sites, axis=2, initial=0)
        costs: Floats = weights * np.where(weights > 0, lengths + radii, 0) + setup
    return costs


def _grid_cost(demand: Demand, row: int, sites: Floats) -> float:
    """What it can cost a row that a site must be a float64."""
    weights = demand.part(slice(row, row + 1)).weights
    weight = 1.0 if weights is None else float(weights.max())
    return 8 * EPSILON * weight * math.sqrt(demand.n) * float(np.abs(sites).max())
