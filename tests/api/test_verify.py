"""`verify` passes optimal sites, and nothing that anyone could write for other ones."""

import dataclasses

import numpy as np
import pytest
from checks import proven, weighted
from hard_problems import data_of
from odd_rows import odd_problem

import minimaxloc as ml

EPS = np.finfo(float).eps


@pytest.fixture
def problem(rng):
    return weighted(rng, 50, 2, 2)


FORGERIES = {
    "moved": lambda s: {"locations": s.locations + 1e-6},
    "cheaper": lambda s: {"value": s.value - 1e-6},
    "higher bound": lambda s: {"lower_bound": s.lower_bound + 1e-6},
    "other shares": lambda s: {"multipliers": np.roll(s.multipliers, 1)},
    "no shares": lambda s: {"multipliers": 0 * s.multipliers},
    "turned directions": lambda s: {"directions": -s.directions},
    "NaN directions": lambda s: {"directions": np.nan * s.directions},
    "other rows": lambda s: {"support": np.arange(len(s.support))},
    "rows out of range": lambda s: {"support": s.support + 50},
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_verify_refuses_a_forgery(problem, forgery):
    solution = proven(*problem)
    check = ml.verify(dataclasses.replace(solution, **FORGERIES[forgery](solution)), *problem)
    assert not check.ok
    assert check.lower_bound <= solution.value


def test_long_directions_cannot_raise_the_bound(problem):
    solution = proven(*problem)
    forged = dataclasses.replace(solution, directions=3 * solution.directions)
    assert ml.verify(forged, *problem).lower_bound <= solution.value


def test_verify_needs_the_same_fixed_sites(problem):
    solution = proven(*problem, fixed={1: [2, 2]})
    assert not ml.verify(solution, *problem).ok
    assert not ml.verify(solution, *problem, fixed={1: [2, 3]}).ok


def test_verify_refuses_other_things(problem):
    solution = proven(*problem)
    with pytest.raises(ml.InputError, match="from_dict"):
        ml.verify(solution.to_dict(), *problem)
    with pytest.raises(ml.InputError, match="3 coordinates but the solution has 2"):
        ml.verify(solution, np.zeros((50, 3)))
    with pytest.raises(ml.InputError, match="facilities is 3 but the solution has 2"):
        ml.verify(solution, *problem, facilities=3)
    with pytest.raises(ml.InputError, match="tol must be"):
        ml.verify(solution, *problem, tol=np.nan)


def forged(locations, value, support, multipliers, directions, lower_bound=None, tol=1e-12):
    bound = value if lower_bound is None else lower_bound
    arrays = np.array(support), np.array(multipliers, float), np.array(directions, float)
    fields = (np.array(locations, float), value, bound, *arrays)
    return ml.Solution(*fields, ml.Status.OPTIMAL, 1, "auto", tol)


@pytest.mark.parametrize("share", [0, 1e-300, 1e-18, 1e-3])
@pytest.mark.parametrize(
    ("place", "weight", "setup"), [([5, 1], 1, -1e18), ([-3.4e38, 0], 0, 0), ([5, 0], 1e18, -1e21)]
)
def test_an_idle_row_in_the_support_forgives_nothing(place, weight, setup, share):
    data = [[0, 0], [10, 0], place], [1, 1, weight], [0, 0, setup]
    directions = [[[1, 0]], [[-1, 0]], [[0, 0]]]
    for site, optimal in (([5, 0], True), ([5, 1e-3], False)):
        solution = forged([site], np.hypot(*site), [0, 1, 2], [0.5, 0.5, share], directions, -1e30)
        assert ml.verify(solution, *data).ok is optimal


@pytest.mark.parametrize(("away", "tol"), [(1e8, 1e-6), (1e12, 1e-9), (1e15, 1e-12)])
def test_a_far_row_cannot_lend_its_travel(away, tol):
    """The optimum is 5, and the far row costs -20 there."""
    data = [[0, 0], [10, 0], [away + 5, 0]], None, [0, 0, -away - 20]
    for bound in (20, -8):
        solution = forged([[20, 0]], 20, [0, 2], [0.5, 0.5], [[[1, 0]], [[-1, 0]]], bound, tol)
        assert not ml.verify(solution, *data).ok


def test_far_rows_alone_cannot_lend_their_rounding():
    away = 1e14
    data = [[0, 0], [0, 2], [-away, 0], [away, 0]], None, [0, 0, -away, -away]
    solution = forged([[0, 1.2]], 1.2, [2, 3], [0.5, 0.5], [[[1, 0]], [[-1, 0]]], -1)
    assert proven(*data).value == 1
    assert not ml.verify(solution, *data).ok


def test_far_rows_that_decide_forgive_only_what_the_solver_needs():
    data = [[0, 0], [0, 2], [-1e9, 1], [1e9, 1]], np.ones((4, 2)), [0, 0, 3 - 2e9, 3 - 2e9]
    best = proven(*data)
    sites = best.locations + np.array([1e-3, 0])
    value = ml.costs(sites, *data).max()
    assert value > best.value + 1e-3
    moved = dataclasses.replace(best, locations=sites, value=value, lower_bound=0.0)
    assert not ml.verify(moved, *data).ok


@pytest.mark.parametrize("steps", [1, 3])
def test_twin_heavy_rows_cannot_pull_against_each_other(steps):
    """On the twins the cost is 100. A few floats away, their own cost is far above it."""
    pin = np.array([5e5, 5.9e6])
    points, weights = [pin, pin, pin + np.array([0, 100])], [1e13, 1e13, 1]
    site = pin + np.array([0, steps * np.spacing(pin[1])])
    value = ml.costs(site, points, weights).max()
    solution = forged([site], value, [0, 1], [0.5, 0.5], [[[0, 1]], [[0, -1]]], 0)
    assert value > 9000
    assert not ml.verify(solution, points, weights).ok


@pytest.mark.parametrize("claim", [1e9, 1e-3, 2e-6, np.inf, np.nan, -1])
def test_a_solution_cannot_set_its_own_standard(claim):
    points, directions = [[0, 0], [10, 0]], [[[1, 0]], [[-1, 0]]]
    near = forged([[5 + 1e-8, 0]], 5 + 1e-8, [0, 1], [0.5, 0.5], directions, 5, claim)
    assert not ml.verify(near, points).ok
    assert ml.verify(near, points, tol=1e-8).ok
    assert ml.verify(dataclasses.replace(near, tol=1e-8), points).ok
    assert not ml.verify(dataclasses.replace(near, tol=1e-8), points, tol=1e-12).ok


def test_a_pinned_site_passes_with_the_pin_alone_as_its_proof():
    points, weights = [[3, 4], [903, 4]], [1e20, 0.7]
    assert ml.verify(forged([[3, 4]], 900 * 0.7, [0], [1], [[[0, 0]]], 0), points, weights).ok


def test_a_row_that_ties_with_a_set_up_keeps_its_tolerance():
    data = [[0, 0], [10, 0], [-9999, 0]], [1, 1, 0], [0, 0, 5]
    for step, optimal in ((1e-12, True), (1e-10, False)):
        solution = forged([[5 + step, 0]], 5 + step, [2], [1], [[[0, 0]]], 5)
        assert ml.verify(solution, *data).ok is optimal


def test_optimal_sites_pass_with_a_true_but_rough_proof():
    points = [[0, 0], [10, 0], [5, 1]]
    rough = forged([[5, 0]], 5, [0], [1], [[[0, 0]]], 0)
    assert ml.verify(rough, points) == (5, pytest.approx(5), pytest.approx(0), True)
    assert not ml.verify(dataclasses.replace(rough, lower_bound=4), points).ok


@pytest.mark.parametrize(
    "change",
    [
        {"locations": np.array([[np.nan, 0]])},
        {"locations": np.array([[np.inf, 0]])},
        {"value": np.nan},
        {"lower_bound": np.nan},
        {"support": np.array([0.0, 1.0])},
        {"support": np.array([[0, 1]])},
        {"support": np.zeros(0, int)},
        {"multipliers": np.array([1.0])},
        {"multipliers": np.array([np.inf, np.inf])},
        {"multipliers": np.array([-1.0, -1.0])},
        {"directions": np.ones((1, 1, 2))},
    ],
    ids=str,
)
def test_nonsense_is_refused_without_an_error(change):
    points = [[0, 0], [10, 0]]
    assert not ml.verify(dataclasses.replace(proven(points), **change), points).ok


def tampered(rng, good, problem):
    """Other sites with their true value, and a proof made to flatter them."""
    points, weights, setup = (problem[name] for name in ("points", "weights", "setup"))
    k, n = good.locations.shape
    locations = good.locations.copy()
    j = rng.integers(k)
    step = rng.choice([good.value * 10 ** rng.uniform(-7, 1), np.spacing(locations[j]).max()])
    locations[j] += step * rng.integers(-3, 4, n)
    costs = ml.costs(locations, points, weights, setup)

    sizes = weights.max(axis=1), np.abs(setup), np.abs(points).max(axis=1), costs
    odd = np.concatenate([np.argsort(size)[-2:] for size in sizes])
    rows = np.union1d(good.support, rng.choice(odd, 4))
    own = np.searchsorted(rows, good.support)
    multipliers = 10 ** rng.uniform(-20, 3, len(rows)) * rng.integers(2, size=len(rows))
    multipliers[own] += good.multipliers * rng.integers(2)
    directions = rng.normal(size=(1, k, n)) * rng.choice([-1, 0, 1, 1e-9], (len(rows), 1, 1))
    if rng.random() < 0.7:
        directions[own] = good.directions
    bound = rng.choice([-1e300, good.lower_bound, costs.max()])
    tol = rng.choice([good.tol, 1e-3, 1, 1e300])
    return forged(locations, costs.max(), rows, multipliers, directions, bound, tol), costs


@pytest.mark.parametrize("several", [False, True])
def test_no_tampering_passes_worse_sites(rng, several):
    """Worse is judged against sites in hand, by more than an ordinary row's rounding."""
    passed = refused = 0
    for seed in range(120):
        description, problem, _ = odd_problem(seed, several)
        good = proven(**problem)
        slack = 2 * good.tol * good.value + 40 * np.abs(np.spacing(good.locations)).sum()
        for _ in range(8):
            solution, costs = tampered(rng, good, problem)
            # A cost that is the small difference of huge terms is itself only known so well.
            worse = (costs - 16 * EPS * np.abs(problem["setup"])).max() > good.value + slack
            check = ml.verify(solution, **data_of(problem))
            assert not (check.ok and worse), description
            assert check.lower_bound <= good.value + slack, description
            passed, refused = passed + check.ok, refused + worse
    assert min(passed, refused) > 50
