import pickle

import numpy as np
import pytest
from checks import assert_identical, proven, weighted
from hard_problems import POINTS
from numpy.testing import assert_allclose, assert_array_equal

import minimaxloc as ml


@pytest.mark.parametrize("k", [1, 3])
def test_equal_sized(rng, k):
    points, setup, radii = rng.random((30, 12, 3)), rng.random((30, 12)), rng.random(12)
    weights = rng.random((30, 12, k))
    solutions = ml.solve_many(points, weights, setup, radii=radii)
    assert solutions.locations.shape == (30, k, 3)
    assert solutions.success.all()
    assert solutions.groups is None
    for i, solution in enumerate(solutions):
        assert_identical(solution, proven(points[i], weights[i], setup[i], radii=radii))
        assert (solutions.values[i], solutions.lower_bounds[i]) == (
            solution.value,
            solution.lower_bound,
        )


@pytest.mark.parametrize("kind", POINTS)
@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_hard_point_sets(rng, each_path, kind, n, dtype):
    points = np.array([POINTS[kind](rng, 11, n) for _ in range(41)], dtype)
    for own, solution in zip(points, ml.solve_many(points), strict=True):
        assert ml.verify(solution, own).ok


@pytest.mark.parametrize("k", [1, 2])
def test_ragged(rng, k):
    offsets = np.cumsum([0, 1, 2, 700, 3, 40_000, 9])
    problem = weighted(rng, offsets[-1], 2, k)
    solutions = ml.solve_many(*problem, offsets=offsets)
    assert len(solutions) == 6
    for solution, first, stop in zip(solutions, offsets, offsets[1:], strict=False):
        assert ml.verify(solution, *(array[first:stop] for array in problem)).ok


@pytest.mark.parametrize("names", [[7, -2, 10**15], ["b", "a", "Ä"], [0.5, 0.25, -1.0]])
@pytest.mark.parametrize("container", [np.array, list])
def test_labelled_rows_in_any_order(rng, names, container):
    problem = weighted(rng, 90, 2)
    labels = np.array(names)[rng.integers(3, size=90)]
    solutions = ml.solve_many(*problem, groups=container(labels.tolist()))
    assert solutions.groups.tolist() == sorted(names)
    for label, solution in zip(solutions.groups, solutions, strict=True):
        assert_identical(solution, proven(*(array[labels == label] for array in problem)))


def test_shared_weights(rng):
    points = rng.random((5, 8, 2))
    radii = ml.solve_many(points).values
    assert_allclose(ml.solve_many(points, 2, 1).values, 2 * radii + 1, rtol=1e-14)
    assert_allclose(ml.solve_many(points, [[[1, 2]]]).values, 3 * radii, rtol=1e-14)
    assert_allclose(ml.solve_many(points, facilities=4).values, 4 * radii, rtol=1e-14)


@pytest.mark.parametrize(("b", "k"), [(20_001, 1), (301, 2)])
def test_any_number_of_threads_gives_the_same_bits(rng, b, k):
    points = rng.random((b, 20, 2))
    weights = rng.random((b, 20, k)) if k > 1 else None
    one, *others = (ml.solve_many(points, weights, threads=threads) for threads in (1, 2, 5))
    for other in others:
        assert_array_equal(one.locations, other.locations)
        assert_array_equal(one.lower_bounds, other.lower_bounds)
        assert_identical(one[-1], other[-1])


def test_an_empty_batch():
    assert ml.solve_many(np.zeros((0, 4, 2))).locations.shape == (0, 1, 2)


def test_indexing_and_pickling(rng):
    solutions = ml.solve_many(rng.random((4, 5, 2)))
    assert_identical(pickle.loads(pickle.dumps(solutions))[3], solutions[-1])
    assert repr(solutions) == "Solutions(4 problems, 4 optimal, k=1, n=2)"
    assert not solutions.values.flags.writeable
    with pytest.raises(IndexError, match="no problem 4"):
        solutions[4]


@pytest.mark.usefixtures("no_shortcuts")
def test_one_warning_counts_the_unproven(rng):
    with pytest.warns(ml.ConvergenceWarning, match=r"\d of 5 problems") as caught:
        solutions = ml.solve_many(rng.random((5, 300, 1)), rng.random((5, 300, 40)), tol=0)
    assert len(caught) == 1
    assert solutions[np.argmin(solutions.success)].status == "stalled"


def test_an_error_names_the_problem_and_its_row(rng):
    points = rng.random((9, 6, 2))
    points[7, 4, 1] = points[8, 0, 0] = np.nan
    with pytest.raises(ml.InputError, match=r"points has a NaN .* problem 7, row 4;"):
        ml.solve_many(points)
    flat = points.reshape(-1, 2)
    with pytest.raises(ml.InputError, match=r"problem 1, row 6 \(row 46 of the input\)"):
        ml.solve_many(flat, offsets=[0, 40, 54])
    with pytest.raises(ml.InputError, match=r"problem 0 \(group 'a'\), row 23 \(row 46 of"):
        ml.solve_many(flat, groups=["a", "b"] * 27)


def test_an_overflow_names_the_problem():
    points = [[[0], [1]], [[-1e308], [1e308]]]
    with pytest.raises(ml.InputError, match="in problem 1, a cost is too large"):
        ml.solve_many(points, 9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, r"pass \(b, m, n\)"),
        ({"offsets": [0, 4], "groups": [0] * 4}, "both given"),
        ({"offsets": [0, 3]}, "must run from 0 to 4"),
        ({"offsets": [0, 2, 2, 4]}, "problem 1 the rows from 2 to 2"),
        ({"offsets": [0.0, 4.0]}, "whole numbers"),
        ({"groups": [1, 2]}, "a label per point"),
        ({"groups": [1, 2, np.nan, 2]}, "missing label in row 2"),
        ({"groups": ["a", None, "a", "b"]}, "missing label in row 1"),
        ({"groups": [1, "1", 1, "1"]}, "cannot be sorted"),
        ({"points": np.zeros((2, 4, 2)), "weights": np.ones(2)}, "2 problems of 4 points"),
    ],
)
def test_a_batch_that_makes_no_sense(arguments, message):
    with pytest.raises(ml.InputError, match=message):
        ml.solve_many(**{"points": np.zeros((4, 2)), **arguments})
