"""One facility, on inputs whose answers are known in closed form."""

import itertools

import numpy as np
import pytest
from checks import proven, ring, weighted
from numpy.testing import assert_allclose, assert_array_equal

import minimaxloc as ml

SQUARE = [[0, 0], [2, 0], [0, 2], [2, 2]]
KNOWN = {
    "one point": ({"points": [[3, 4]], "setup": 7}, [3, 4], 7),
    "two points": ({"points": [[0, 0], [6, 8]]}, [3, 4], 5),
    "a line": ({"points": [5, -1, 2]}, [2], 3),
    "obtuse triangle": ({"points": [[0, 0], [10, 0], [5, 1]]}, [5, 0], 5),
    "acute triangle": ({"points": [[-3, -4], [3, -4], [0, 5]]}, [0, 0], 5),
    "duplicates": ({"points": [[0, 0], [0, 0], [4, 0], [4, 0]]}, [2, 0], 2),
    "all the same": ({"points": [[1, 2]] * 4}, [1, 2], 0),
    "collinear in space": ({"points": [[0, 0, 0], [1, 2, 2], [2, 4, 4]]}, [1, 2, 2], 3),
    "cocircular in space": ({"points": np.c_[SQUARE, [7] * 4]}, [1, 1, 7], 2**0.5),
    "more axes than points": ({"points": np.eye(30)[:4]}, [0.25] * 4 + [0] * 26, 0.75**0.5),
    "weights": ({"points": [[0, 0], [4, 0]], "weights": [1, 3]}, [3, 0], 3),
    "weights spanning 1e8": ({"points": [0, 1 + 1e8], "weights": [1e8, 1]}, [1], 1e8),
    "a zero weight": ({"points": [[0, 0], [2, 0], [99, 9]], "weights": [1, 1, 0]}, [1, 0], 1),
    "set-ups": ({"points": [[0, 0], [4, 0]], "setup": [2, 0]}, [1, 0], 3),
    "negative set-ups": ({"points": [[0, 0], [4, 0]], "setup": [-8, -10]}, [1, 0], -7),
    "huge set-ups": ({"points": [[0, 0], [4, 0]], "setup": [1e9 + 2, 1e9]}, [1, 0], 1e9 + 3),
    "on a demand point": ({"points": SQUARE, "setup": [0, 9, 0, 0]}, [2, 0], 9),
    "just on a demand point": ({"points": [[0, 0], [4, 0]], "setup": [4, 0]}, [0, 0], 4),
    "nested discs": ({"points": [[0, 0], [1, 0]], "radii": [5, 1]}, [0, 0], 5),
    "tangent discs": ({"points": [[0, 0], [3, 0]], "radii": [1, 2]}, [2, 0], 3),
    "weighted discs": ({"points": [0, 4], "weights": [1, 2], "radii": [2, 0]}, [2], 4),
    "offset by 1e9": ({"points": np.add(SQUARE, 1e9)}, [1e9 + 1] * 2, 2**0.5),
}


@pytest.mark.parametrize("case", KNOWN)
def test_known_answer_in_every_row_order(case, each_path):
    problem, site, value = KNOWN[case]
    for order in itertools.permutations(range(len(problem["points"]))):
        shuffled = {
            name: np.asarray(array)[list(order)] if np.ndim(array) else array
            for name, array in problem.items()
        }
        solution = proven(**shuffled)
        assert_allclose(solution.location, site, rtol=1e-14, atol=1e-14)
        assert solution.value == pytest.approx(value, rel=1e-14, abs=0)


@pytest.mark.parametrize("scale", [1e-300, 1e-150, 1e150, 1e300])
@pytest.mark.parametrize("m", [3, 1000, 40_000])
def test_scales_at_which_squares_leave_the_range(rng, scale, m):
    points = rng.random((m, 2))
    expected = proven(points).value * scale
    assert proven(points * scale).value == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize("n", [2, 3, 10, 60])
@pytest.mark.parametrize("m", [300, 50_000])
def test_points_on_a_sphere(rng, m, n):
    assert proven(ring(rng, m, n)).value == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("n", [2, 3, 9])
def test_corners_of_a_cube(n):
    solution = proven(list(itertools.product([0, 2], repeat=n)))
    assert_allclose(solution.location, 1, rtol=1e-14)


def test_a_point_without_weight_is_a_floor_on_the_value():
    solution = proven([[0, 0], [2, 0], [50, 50]], [1, 1, 0], [0, 0, 6])
    assert solution.value == 6
    assert_array_equal(solution.support, [2])


def test_no_weight_at_all():
    assert proven([[0, 0], [2, 0]], 0, [1, 3]).value == 3


def test_a_multiplier_is_the_slope_in_its_set_up(rng):
    points, weights, setup = weighted(rng, 50, 3)
    solution = proven(points, weights, setup)
    for row, multiplier in zip(solution.support, solution.multipliers, strict=True):
        nudge = 1e-6 * (np.arange(50) == row)
        up, down = (proven(points, weights, setup + sign * nudge).value for sign in (1, -1))
        assert (up - down) / 2e-6 == pytest.approx(multiplier, abs=1e-7)


@pytest.mark.parametrize("m", [1, 10, 1000, 40_000])
def test_enclosing_ball_is_solve(rng, m):
    points, radii = rng.random((m, 3)), rng.random(m)
    for given in (None, radii):
        center, radius = ml.enclosing_ball(points, given)
        solution = proven(points, radii=given)
        assert_array_equal(center, solution.location)
        assert radius == solution.value
        assert center.flags.writeable


def test_costs_are_the_formula(rng, each_path):
    points, weights, setup = weighted(rng, 1001, 5, 3)
    sites, radii = rng.random((3, 5)), rng.random(1001)
    sites[1] = points[17]
    distances = np.linalg.norm(sites - points[:, None], axis=2)
    expected = (weights * (distances + radii[:, None])).sum(axis=1) + setup
    assert_allclose(ml.costs(sites, points, weights, setup, radii=radii), expected, rtol=2e-15)
