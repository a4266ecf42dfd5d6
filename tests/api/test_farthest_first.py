"""`farthest_first`, against the loop that people write in NumPy."""

import pickle
import tracemalloc

import numpy as np
import pytest
from many_sites import METRICS, clustered, plain_farthest_first, table

import minimaxloc as ml


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("n", [2, 3, 7, 70])
@pytest.mark.parametrize("metric", METRICS)
def test_the_picks_are_those_of_the_loop(rng, each_path, metric, n, dtype):
    points = clustered(rng, 2500, n).astype(dtype)
    chosen, radii = ml.farthest_first(points, 60, metric=metric, first=7)
    expected = plain_farthest_first(points, 60, metric, first=7)
    assert chosen.tolist() == expected[0].tolist()
    assert radii == pytest.approx(expected[1], rel=1e-12, abs=1e-14)


@pytest.mark.parametrize("n", [1, 2, 3, 40])
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
def test_of_equals_the_first_is_picked(rng, metric, n):
    points = rng.integers(0, {1: 500, 2: 30, 3: 9, 40: 2}[n], (3000, n))
    chosen, radii = ml.farthest_first(points, 150, metric=metric)
    expected = plain_farthest_first(points, 150, metric)
    count = np.count_nonzero(expected[1]) + 1
    assert chosen[:count].tolist() == expected[0][:count].tolist()
    assert radii.tolist() == expected[1].tolist()


@pytest.mark.parametrize("n", [3, 50])
@pytest.mark.parametrize(("scale", "shift"), [(2.0**-600, 0), (2.0**600, 0), (1, 2.0**36)])
def test_no_scale_or_offset_changes_the_picks(rng, n, scale, shift):
    points = rng.integers(0, 2**12, (3000, n)) / 2**12
    chosen, radii = ml.farthest_first(points * scale + shift, 80)
    expected = plain_farthest_first(points, 80)
    assert chosen.tolist() == expected[0].tolist()
    assert radii / scale == pytest.approx(expected[1], rel=1e-13)


def test_near_twins_beside_far_points_are_told_apart(rng):
    """A product in float32 cannot see their distances."""
    points = np.repeat(rng.normal(size=(5, 64)) * 1e6, 500, axis=0) + rng.normal(size=(2500, 64))
    assert (
        ml.farthest_first(points, 70).chosen.tolist()
        == plain_farthest_first(points, 70)[0].tolist()
    )


@pytest.mark.parametrize("n", [2, 30])
@pytest.mark.parametrize("metric", METRICS)
def test_existing_sites_and_a_radius(rng, metric, n):
    points, existing = clustered(rng, 1500, n), clustered(rng, 9, n)
    chosen, radii = plain_farthest_first(points, 40, metric, existing=existing)
    problem = {"existing": existing, "metric": metric}
    assert ml.farthest_first(points, 40, **problem).chosen.tolist() == chosen.tolist()
    level = radii[29:31].mean()
    assert len(ml.farthest_first(points, max_cost=level, **problem).chosen) == 31
    assert len(ml.farthest_first(points, 12, max_cost=level, **problem).chosen) == 12
    enough = 1.01 * table(points, existing, metric).min(axis=1).max()
    assert len(ml.farthest_first(points, max_cost=enough, **problem).chosen) == 0


def test_no_row_is_picked_twice():
    chosen, radii = picked = ml.farthest_first([[1, 1], [5, 1], [1, 1], [5, 1]], 4)
    assert (chosen.tolist(), radii.tolist()) == ([0, 1, 2, 3], [4, 0, 0, 0])
    assert pickle.loads(pickle.dumps(picked)).chosen.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("n", [3, 20])
def test_threads_and_layouts_change_nothing(rng, n):
    points = rng.random((600_000 // n, n))
    one = ml.farthest_first(points, 200, metric="manhattan", threads=1)
    other = ml.farthest_first(np.asfortranarray(points), 200, metric="manhattan", threads=3)
    np.testing.assert_equal(tuple(one), tuple(other))


@pytest.mark.memory_limit
@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
def test_float32_is_not_copied_whole(rng, metric):
    points = rng.random((40_000, 384), np.float32)
    tracemalloc.start()
    try:
        ml.farthest_first(points, 50, metric=metric)
        assert tracemalloc.get_traced_memory()[1] < points.nbytes / 2
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "pass p"),
        ({"p": 10**8}, "only 3 point.*use p=3"),
        ({"p": 0}, "p must"),
        ({"p": 2, "first": 3}, "numbered 0 to 2"),
        ({"max_cost": -1}, "max_cost"),
        ({"p": 2, "metric": "taxi"}, "'manhattan'"),
        ({"p": 2, "metric": "precomputed"}, "needs coordinates"),
        ({"p": 2, "metric": "cosine"}, "row 1.* all zeros"),
        ({"p": 2, "existing": [[1, 2, 3]]}, "existing"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ml.InputError, match=message):
        ml.farthest_first([[1, 0], [0, 0], [4, 4]], **arguments)
