"""Problems that need the LP, the MIP, a sample or a sweep, judged by other means."""

import itertools

import numpy as np
import pytest
from cover_problems import assert_centred, assert_true, cost_table, standing_costs

import minimaxloc as ml
from minimaxloc._cover import highs, run
from minimaxloc._domains import sites
from minimaxloc._kernels.cover import _clients


def fewest_columns(serves, spare=0):
    """The plain set cover, with none of the search's reductions."""
    optimize = pytest.importorskip("scipy.optimize")
    m, c = serves.shape
    table = np.block([[serves, np.eye(m)], [np.zeros(c), -np.ones(m)]])
    rows = optimize.LinearConstraint(table, np.append(np.ones(m), -spare))
    result = optimize.milp(np.arange(c + m) < c, constraints=rows, integrality=1, bounds=(0, 1))
    return round(result.fun) if result.success else np.inf


def crossings(points, radius):
    """Where circles of one radius meet, and their centres."""
    a, b = np.array(list(itertools.combinations(points @ [1, 1j], 2))).T
    a, b = a[abs(a - b) < 2 * radius], b[abs(a - b) < 2 * radius]
    out = 1j * (b - a) * np.sqrt(radius**2 / abs(b - a) ** 2 - 0.25)
    found = np.concatenate([(a + b) / 2 + out, (a + b) / 2 - out])
    return np.concatenate([points, np.c_[found.real, found.imag]])


def test_matrices_that_need_the_mip(monkeypatch):
    decisions, solve_mip = [], highs.solve_mip
    monkeypatch.setattr(
        highs, "solve_mip", lambda *a: decisions.append(solve_mip(*a)) or decisions[-1]
    )
    for seed, spare in itertools.product(range(7), (0, 2)):
        rng = np.random.default_rng(seed)
        matrix = rng.random((36, 24))
        problem = {"points": matrix, "metric": "precomputed", "outliers": spare, "existing": [0]}
        problem |= {"weights": rng.uniform(1, 2, 36), "setup": rng.random(36) / 20}
        cover = ml.p_center(p=5, **problem)
        assert (cover.success, cover.gap) == (True, 0)
        assert_true(cover, problem)
        level = cover.value * (1 - 1e-12)
        rows = cover.support[standing_costs(problem)[cover.support] > level]
        needed = fewest_columns(cost_table(problem, range(24))[rows] <= level, spare)
        assert needed > 5
        assert ml.fewest_sites(max_cost=level, **problem).p >= needed
    assert sum(decision == (True, None) for decision in decisions) >= 3


def test_covers_that_only_the_mip_finds(monkeypatch, rng):
    matrix = rng.random((30, 20))
    expected = min(matrix[:, c].min(axis=1).max() for c in itertools.combinations(range(20), 4))

    def idle(problem, work, should_stop):
        problem.search_work += work
        return work

    monkeypatch.setattr("minimaxloc._cover.feasibility.SetCover._swap", idle)
    cover = ml.p_center(matrix, 4, metric="precomputed")
    assert (cover.value, cover.success) == (expected, True)


@pytest.mark.parametrize("p", [3, 7, 15])
def test_the_plane_against_all_crossings(rng, p):
    points = rng.random((45, 2))
    cover = ml.p_center(points, p)
    assert_true(cover, {"points": points})
    radius = cover.value * (1 - 1e-7)
    serves = cost_table({"points": points}, crossings(points, radius)) <= radius * (1 + 1e-10)
    assert ml.fewest_sites(points, radius).p == fewest_columns(serves) > p


@pytest.mark.parametrize("n", [1, 2, 3])
def test_sweeps_and_intervals_agree_with_branching(rng, n):
    """Columns of zeros take the same problem beyond three dimensions."""
    for p in (2, 4, 6):
        points, model = rng.normal(size=(40, n)), (rng.uniform(1, 3, 40), rng.random(40))
        swept = ml.p_center(points, p, *model)
        branched = ml.p_center(np.c_[points, np.zeros((40, 3))], p, *model)
        assert swept.value == pytest.approx(branched.value, rel=1e-9)


@pytest.mark.parametrize("extras", [{}, {"outliers": 3}, {"existing": [[1.0, 1.0]]}, "candidates"])
def test_a_sample_gives_what_all_rows_give(rng, monkeypatch, extras):
    problem = {"points": rng.normal(size=(20_000, 2)), "weights": rng.uniform(1, 2, 20_000)}
    problem |= {"candidates": rng.normal(size=(200, 2))} if extras == "candidates" else extras
    sampled = ml.p_center(p=3, **problem)
    assert_true(sampled, problem)
    assert_centred(sampled, problem)
    assert ml.fewest_sites(max_cost=sampled.value, **problem).p == 3
    monkeypatch.setattr(run, "PARAMETERS", run.PARAMETERS._replace(full_pool_rows=10**6))
    assert sampled.value == pytest.approx(ml.p_center(p=3, **problem).value, rel=1e-9)


@pytest.mark.parametrize("listed", [False, True])
def test_set_covers_that_are_built_in_batches(rng, monkeypatch, listed):
    points = rng.random((120, 2))
    problem = {"points": points, "p": 6, "candidates": points if listed else None}
    expected = ml.p_center(**problem).value
    monkeypatch.setattr(sites, "BATCH_ENTRIES", 40)
    assert ml.p_center(**problem).value == pytest.approx(expected, rel=1e-9)


def test_a_set_cover_too_large_to_build_is_not_called_optimal(rng, monkeypatch):
    points = rng.random((60, 2))
    problem = {"points": points, "candidates": rng.random((300, 2))}
    optimum = ml.p_center(p=6, **problem).value
    anywhere = ml.p_center(points, 3).value
    monkeypatch.setattr(sites, "MAX_ENTRIES", 1)
    assert ml.p_center(points, 3).value == pytest.approx(anywhere, rel=1e-9)  # By branching.
    monkeypatch.setattr("minimaxloc._domains.families.MaximalSets.add", lambda *arguments: False)
    with pytest.warns(ml.ConvergenceWarning, match="too much memory"):
        cover = ml.p_center(p=6, **problem)
    assert cover.status == "stalled"
    assert cover.lower_bound <= optimum <= cover.value


@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_nearest_of_many_sorted_sites(rng, n):
    points, places = rng.integers(-9, 40, (500, n)) * 1.0, rng.integers(0, 30, (400, n)) * 1.0
    terms = np.tile([1, 0, 0, np.inf], (500, 1))
    costs, assignment = _clients.nearest((points, terms), np.arange(500), places)
    squares = ((points[:, None] - places) ** 2).sum(axis=2)
    assert assignment.tolist() == squares.argmin(axis=1).tolist()
    assert costs.tolist() == np.sqrt(squares.min(axis=1)).tolist()
