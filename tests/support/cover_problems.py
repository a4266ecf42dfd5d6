"""Small nearest-site problems of every kind, and their optima by enumeration."""

import itertools

import numpy as np
import pytest

import minimaxloc as ml

KINDS = ["line", "plane", "space", "five", "candidates", "matrix"]
EXTRAS = ["weights", "setup", "radii", "existing", "outliers"]
COMBINATIONS = [c for size in range(6) for c in itertools.combinations(EXTRAS, size)]


def random_problem(rng, kind, extras, m=7):
    """Half of them are on a coarse grid, which makes ties, duplicates and zero weights."""
    coarse = rng.random() < 0.5

    def draw(low, high, *shape):
        return rng.integers(low, high + 1, shape) * 1.0 if coarse else rng.uniform(low, high, shape)

    n = {"line": 1, "space": 3, "five": 5}.get(kind, 2)
    problem = {"points": draw(0, 4, m, n)}
    if kind == "candidates":
        problem["candidates"] = draw(0, 4, 6, n)
    if kind == "matrix":
        matrix = np.where(rng.random((m, 7)) < 0.15, np.inf, draw(0, 9, m, 7))
        problem = {"points": matrix, "metric": "precomputed"}
    options = {
        "weights": draw(0, 3, m),
        "setup": draw(-2, 2, m),
        "radii": draw(0, 1, m),
        "existing": rng.choice(7, 2, replace=False) if kind == "matrix" else draw(0, 4, 2, n),
        "outliers": int(rng.integers(1, 3)),
    }
    return problem | {name: options[name] for name in extras}


def cost_table(problem, sites):
    """What each site costs each point."""
    points = np.asarray(problem["points"], float)
    if problem.get("metric") == "precomputed":
        lengths = points[:, np.asarray(sites, int)]
    else:
        lengths = np.hypot.reduce(points[:, None] - sites, axis=2, initial=0)
    weights, setup, radii = (
        np.broadcast_to(problem.get(name, default), len(points))[:, None]
        for name, default in [("weights", 1), ("setup", 0), ("radii", 0)]
    )
    return weights * np.where(weights > 0, lengths + radii, 0) + setup


def standing_costs(problem):
    if "existing" not in problem:
        return np.full(len(problem["points"]), np.inf)
    return cost_table(problem, problem["existing"]).min(axis=1)


def rows_of(problem, rows):
    names = {"points", "weights", "setup", "radii"}
    return {k: v[rows] if k in names and np.ndim(v) else v for k, v in problem.items()}


def solved_site(group):
    return ml.solve(**group).locations


def optima(problem, most, site_for=solved_site):
    """The least value with 0, 1, ... `most` sites. `site_for` gives one group's 1-center."""
    m, spare = len(problem["points"]), problem.get("outliers", 0)
    standing = standing_costs(problem)
    if problem.get("metric") == "precomputed":
        sites = np.arange(problem["points"].shape[1])
    elif "candidates" in problem:
        sites = problem["candidates"]
    else:  # Every 1-center is that of at most n + 1 points.
        own = {k: v for k, v in problem.items() if k not in ("existing", "outliers")}
        sizes = range(1, problem["points"].shape[1] + 2)
        groups = (list(g) for size in sizes for g in itertools.combinations(range(m), size))
        sites = np.concatenate([site_for(rows_of(own, group)) for group in groups])
    # For each subset of the points, as a mask, the least worst cost with one site, and with p.
    masks = np.arange(2**m)
    members = (masks[:, None] >> np.arange(m) & 1).astype(bool)
    one = np.where(members[..., None], cost_table(problem, sites), -np.inf).max(axis=1).min(axis=1)
    best = np.where(members, standing, -np.inf).max(axis=1)
    is_part = masks & ~masks[:, None] == 0
    values = []
    for _ in range(most + 1):
        values.append(best[members.sum(axis=1) >= m - spare].min())
        best = np.where(is_part, np.maximum(one, best[masks[:, None] ^ masks]), np.inf).min(axis=1)
    return values


def assert_true(cover, problem):
    """Its costs, value and assignment are those of its sites."""
    is_matrix = problem.get("metric") == "precomputed"
    sites = cover.chosen if is_matrix else cover.locations
    table = cost_table(problem, np.concatenate([sites, problem.get("existing", sites[:0])]))
    costs, served = table.min(axis=1), cover.assignment >= 0
    close = {"rel": 1e-13, "abs": 1e-14 * np.abs(problem.get("setup", 0)).max()}
    assert cover.costs == pytest.approx(costs, **close)
    assert cover.value == np.sort(cover.costs)[-1 - problem.get("outliers", 0)]
    assert (served == (cover.costs <= cover.value)).all()
    assert table[served, cover.assignment[served]] == pytest.approx(costs[served], **close)
    assert cover.lower_bound <= cover.value
    if cover.chosen is not None:
        assert (np.diff(cover.chosen) > 0).all()
    if "candidates" in problem and not is_matrix:
        assert (cover.locations == np.asarray(problem["candidates"])[cover.chosen]).all()


def assert_centred(cover, problem):
    """No site could serve its own points better."""
    own = {k: v for k, v in problem.items() if k not in ("existing", "outliers")}
    for site in np.intersect1d(cover.assignment, np.arange(cover.p)):
        rows = cover.assignment == site
        group = rows_of(own, rows)
        if "metric" in own:
            others = np.setdiff1d(np.arange(own["points"].shape[1]), problem.get("existing", []))
        else:
            others = own["candidates"] if "candidates" in own else solved_site(group)
        best = cost_table(group, others).max(axis=0).min()
        assert cover.costs[rows].max() <= best + 1e-11 * (1 + abs(best))
