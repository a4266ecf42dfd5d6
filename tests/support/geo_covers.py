"""Nearest-site problems on the globe, and their optima from `geo.solve` and `Geod` alone."""

import functools
import itertools
import warnings

import numpy as np
import pytest
from geo_problems import around, kilometres, sites_of

import minimaxloc as ml

PER_POINT = ("lat", "lon", "weights", "setup", "radii")


def random_problem(rng, center, span, extras, m=7):
    """Half of them are on a coarse grid, which makes ties, duplicates and zero weights."""
    coarse = rng.random() < 0.5

    def draw(low, high, size):
        return rng.integers(low, high + 1, size) * 1.0 if coarse else rng.uniform(low, high, size)

    def places(count):
        lat, lon = around(center, *span / 2 * draw(-2, 2, (2, count)))
        return np.column_stack([lat, lon - 360 * np.sign(lon) * rng.integers(2, size=count)])

    lat, lon = places(m).T
    options = {
        "weights": draw(0, 3, m),
        "setup": span * draw(-2, 2, m) / 2,
        "radii": span * draw(0, 1, m) / 2,
        "candidates": places(6),
        "existing": places(2),
        "outliers": int(rng.integers(1, 3)),
    }
    return {"lat": lat, "lon": lon} | {name: options[name] for name in extras}


def rows_of(problem, rows):
    return {k: v[rows] if k in PER_POINT and np.ndim(v) else v for k, v in problem.items()}


def cost_table(problem, sites):
    """What each site costs each point."""
    lengths = np.array([kilometres(site, problem["lat"], problem["lon"]) for site in sites])
    lengths = lengths.reshape(len(sites), len(problem["lat"])) + problem.get("radii", 0)
    return (problem.get("weights", 1) * lengths + problem.get("setup", 0)).T


def one_site(problem, rows):
    """(value, site) for these rows alone."""
    group = {k: v for k, v in rows_of(problem, list(rows)).items() if k in PER_POINT}
    with warnings.catch_warnings(action="ignore", category=ml.ConvergenceWarning):
        solution = ml.geo.solve(**group)
    return solution.value, sites_of(solution)[0]


def branch_and_bound(problem, p):
    """The optimum. The costliest point joins each group in turn, or is left out."""
    standing = cost_table(problem, problem.get("existing", [])).min(axis=1, initial=np.inf)
    if "candidates" in problem:
        table, rank = cost_table(problem, problem["candidates"]), -1 - problem.get("outliers", 0)
        choices = itertools.combinations(range(table.shape[1]), p)
        costs = (np.minimum(standing, table[:, c].min(axis=1, initial=np.inf)) for c in choices)
        return min(np.sort(each)[rank] for each in costs)
    best = np.inf

    @functools.cache
    def solved(group):
        value, site = one_site(problem, group)
        return value, cost_table(problem, [site])[:, 0]

    def visit(groups, left_out):
        nonlocal best
        bound = max((solved(group)[0] for group in groups), default=-np.inf)
        if bound >= best:
            return
        costs = np.min([standing, *(solved(group)[1] for group in groups)], axis=0)
        costs[left_out] = -np.inf
        best = min(best, costs.max())
        costs[[row for group in groups for row in group]] = -np.inf
        row = int(costs.argmax())
        if costs[row] > bound:
            for g in range(min(len(groups) + 1, p)):
                joined = tuple(sorted([*(groups[g] if g < len(groups) else ()), row]))
                visit([*groups[:g], joined, *groups[g + 1 :]], left_out)
            if len(left_out) < problem.get("outliers", 0):
                visit(groups, [*left_out, row])

    visit([], [])
    return best


def assert_true(cover, problem):
    """Its costs, value and assignment are those of its sites."""
    sites = sites_of(cover)
    table = cost_table(problem, [*sites, *problem.get("existing", [])])
    costs, served = table.min(axis=1), cover.assignment >= 0
    close = {"rel": 1e-13, "abs": 1e-14 * np.abs(problem.get("setup", 0)).max() + 1e-10}
    assert cover.costs == pytest.approx(costs, **close)
    assert cover.value == np.sort(cover.costs)[-1 - problem.get("outliers", 0)]
    assert (served == (cover.costs <= cover.value)).all()
    assert table[served, cover.assignment[served]] == pytest.approx(costs[served], **close)
    assert cover.lower_bound <= cover.value
    if "candidates" in problem:
        assert (sites == np.asarray(problem["candidates"])[cover.chosen]).all()
    else:
        assert (np.abs(sites) <= [90, 180]).all()
