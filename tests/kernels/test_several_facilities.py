import numpy as np
import pytest
from checks import proven, ring, weighted
from numpy.testing import assert_allclose, assert_array_equal

import minimaxloc as ml


def test_the_papers_two_points_on_a_line():
    """Any two sites that sum to 1 are optimal."""
    solution = proven([0, 1], facilities=2)
    assert solution.value == pytest.approx(1, rel=1e-15)
    assert solution.locations.sum() == pytest.approx(1, rel=1e-15)


@pytest.mark.parametrize("start", [None, [[0, 0.5], [2, 0.5]]])
def test_the_papers_rectangle(start):
    solution = proven([[0, 0], [2, 0], [0, 1], [2, 1]], facilities=2, start=start)
    assert solution.value == pytest.approx(5**0.5, rel=1e-15)


def test_zero_one_weights_make_separate_problems(rng):
    points, owner = rng.random((200, 2)), rng.integers(3, size=200)
    alone = [ml.enclosing_ball(points[owner == j]).radius for j in range(3)]
    assert proven(points, np.eye(3)[owner]).value == pytest.approx(max(alone), rel=1e-9)


def test_facilities_land_exactly_on_demand_points():
    points = [[0, 0], [3, 4]]
    solution = proven(points, [[5, 1], [1, 5]])
    assert_array_equal(solution.locations, points)
    assert solution.value == 5


def test_fewer_points_than_facilities(rng):
    points = rng.random((2, 3))
    solution = proven(points, [[1, 0, 2, 0, 1], [0, 3, 0, 1, 0]], [0.5, 0.25])
    assert solution.value == 0.5


@pytest.mark.parametrize("shape", [(5, 2, 2), (40, 2, 2), (300, 3, 5), (3000, 6, 3)])
def test_a_facility_that_no_point_weighs(rng, shape):
    """It also turns the smooth fast path off, so this compares the two solvers."""
    points, weights, setup = weighted(rng, *shape)
    solution = proven(points, np.insert(weights, 1, 0, axis=1), setup)
    assert solution.value == pytest.approx(proven(points, weights, setup).value, rel=1e-9)
    assert ((solution.locations >= 0) & (solution.locations <= 1)).all()


@pytest.mark.parametrize("m", [30, 3000, 50_000])
def test_weights_that_factor_share_one_site(rng, m):
    points, by_point, setup = weighted(rng, m, 3)
    by_facility = np.array([0.3, 1.7, 2.1])
    solution = proven(points, np.outer(by_point, by_facility), setup, tol=1e-12)
    alone = proven(points, by_point * by_facility.sum(), setup)
    assert (solution.locations == solution.locations[0]).all()
    assert_allclose(solution.locations[0], alone.location, rtol=1e-12)


def test_one_row_that_does_not_factor_is_noticed(rng):
    points, by_point, _ = weighted(rng, 50_000, 2)
    weights = np.outer(by_point, [1, 2])
    weights[31_234] = [40, 0]
    solution = proven(points, weights)
    assert not np.allclose(*solution.locations)


def test_weights_per_facility(rng):
    points = rng.random((20, 2))
    solution = proven(points, [[1, 2.5]])
    assert solution.value == pytest.approx(3.5 * ml.enclosing_ball(points).radius, rel=1e-14)


@pytest.mark.parametrize("m", [30, 50_000])
def test_a_fixed_facility_joins_the_set_up(rng, m):
    points, weights, setup = weighted(rng, m, 2, 2)
    hospital = [0.9, 0.1]
    solution = proven(points, weights, setup, fixed={0: hospital})
    back = weights[:, 0] * np.linalg.norm(points - hospital, axis=1)
    alone = proven(points, weights[:, 1], setup + back)
    assert_array_equal(solution.locations[0], hospital)
    assert_allclose(solution.locations[1], alone.location, rtol=1e-12)
    assert solution.tol == 1e-12


def test_all_facilities_fixed(rng):
    points, weights, setup = weighted(rng, 500, 2, 2)
    sites = rng.random((2, 2))
    solution = proven(points, weights, setup, fixed=dict(enumerate(sites)))
    assert solution.value == ml.costs(sites, points, weights, setup).max()


def test_radii_add_the_sum_of_the_weights(rng):
    points, weights, radii = weighted(rng, 60, 2, 3)
    expected = proven(points, weights, radii * weights.sum(axis=1)).value
    assert proven(points, weights, radii=radii).value == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("m", [50, 2000, 50_000])
@pytest.mark.parametrize("k", [1, 3])
def test_a_start_never_changes_the_value(rng, m, k):
    problem = weighted(rng, m, 2, k)
    cold = proven(*problem)
    for start in (cold.locations, rng.random((k, 2)), np.full((k, 2), -1e12)):
        assert proven(*problem, start=start).value == pytest.approx(cold.value, rel=cold.tol)


@pytest.mark.parametrize(("m", "n", "k"), [(500, 2, 50), (500, 20, 5), (60_000, 2, 3)])
def test_large_shapes(rng, m, n, k):
    assert len(proven(*weighted(rng, m, n, k)).support) <= n * k + 2


def test_nearly_equal_weights_on_a_sphere(rng):
    solution = proven(ring(rng, 2000, 3), 1 + 1e-10 * rng.random((2000, 2)))
    assert solution.value == pytest.approx(2, rel=2e-9)


def test_the_support_holds_only_points_that_decide(rng):
    for _ in range(30):
        problem = weighted(rng, 100, 2, 3)
        solution = proven(*problem)
        costs = ml.costs(solution.locations, *problem)
        assert_allclose(costs[solution.support], solution.value, rtol=1e-6)


def test_too_many_unknowns_are_refused_at_once():
    with pytest.raises(ml.InputError, match="at most 1024"):
        ml.solve([[0, 0]], facilities=10**12)
    assert proven([[0, 0], [2, 0]], facilities=512).value == 512
