"""Degenerate problems with known answers, and input that must be refused."""

import dataclasses
import json
import pickle
import sys

import numpy as np
import pytest
from cover_problems import assert_true

import minimaxloc as ml

INF = np.inf
SQUARE = [[0, 0], [0, 2], [2, 0], [2, 2]]
ROADS = np.array([[0, 5, INF], [5, 0, INF], [INF, INF, 1]])
MATRIX = {"metric": "precomputed"}


def polygon(m):
    angles = 2 * np.pi * np.arange(m) / m
    return np.c_[np.cos(angles), np.sin(angles)]


KNOWN = {
    "more sites than points": ({"points": SQUARE}, 9, 0),
    "one point": ({"points": [[3, 4]], "radii": 2, "setup": 1}, 2, 3),
    "duplicates": ({"points": SQUARE * 50}, 2, 1),
    "ties": ({"points": SQUARE}, 3, 1),
    "collinear": ({"points": np.outer(np.arange(30), [3, 4])}, 4, 17.5),
    "collinear in space": ({"points": np.outer(np.arange(30), [1, 2, 2])}, 4, 10.5),
    "cocircular": ({"points": polygon(60)}, 5, np.sin(np.pi * 11 / 60)),
    "cocircular in space": ({"points": np.c_[polygon(24), np.ones(24)]}, 4, np.sin(np.pi * 5 / 24)),
    "a cube": ({"points": np.indices((2, 2, 2)).reshape(3, -1).T}, 3, np.sqrt(0.5)),
    "no weight at all": ({"points": SQUARE, "weights": 0, "setup": [1, 2, 3, 4]}, 2, 4),
    "a far point of no weight": (
        {"points": [*SQUARE, [1e99, 0]], "weights": [1, 1, 1, 1, 0]},
        2,
        1,
    ),
    "a value of zero": ({"points": SQUARE, "setup": -1}, 2, 0),
    "equal candidates": ({"points": SQUARE, "candidates": np.zeros((3, 2))}, 3, np.sqrt(8)),
    "islands": ({"points": ROADS, **MATRIX}, 2, 5),
    "an island left out": ({"points": ROADS, "outliers": 1, **MATRIX}, 1, 5),
    "an island of no weight": ({"points": ROADS, "weights": [1, 1, 0], **MATRIX}, 1, 5),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_answers(name):
    problem, p, value = KNOWN[name]
    cover = ml.p_center(p=p, **problem)
    assert (cover.success, cover.p) == (True, p)
    assert cover.value == pytest.approx(value, abs=1e-9)
    assert_true(cover, problem)
    assert ml.fewest_sites(max_cost=cover.value, **problem).p <= p


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize(("scale", "shift"), [(2.0**-600, 0), (2.0**600, 0), (1, 2.0**23)])
def test_units_and_origins_do_not_matter(rng, n, scale, shift):
    points, weights = rng.integers(0, 1000, (25, n)), rng.integers(1, 4, 25)
    expected = ml.p_center(points, 4, weights).value
    cover = ml.p_center(points * scale + shift, 4, weights)
    assert cover.success
    assert cover.value / scale == pytest.approx(expected, rel=1e-9)


def test_a_large_common_setup_does_not_loosen_the_proof(rng):
    points = rng.random((50, 2))
    expected = ml.p_center(points, 5).value
    assert ml.p_center(points, 5, setup=1e8).value - 1e8 == pytest.approx(expected, abs=1e-6)


def test_verify_allows_the_rounding_of_radii_that_setups_cancel():
    points, radii = (
        [[2, 1], [2, 0], [2, 2], [1, 1], [2, 1], [2, 0]],
        10.0 ** np.r_[8, 4, 1, 5, 8, 5],
    )
    model = {"setup": -radii, "radii": radii}
    fewest = ml.fewest_sites(points, ml.p_center(points, 2, **model).value, **model)
    assert ml.verify(fewest, points, **model).ok


def test_one_site_is_solve(rng):
    points, weights = rng.random((99, 3)), rng.random(99)
    cover, one = ml.p_center(points, 1, weights), ml.solve(points, weights)
    assert (cover.value, cover.lower_bound) == (one.value, one.lower_bound)
    assert (cover.locations == one.locations).all()


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ({"points": [[0, np.nan]]}, "NaN .* row 0"),
        ({"points": SQUARE, "p": 0}, "p must be"),
        ({"points": SQUARE, "p": 2.5}, "p must be"),
        ({"points": SQUARE, "weights": [1, 1, -1, 1]}, "row 2"),
        ({"points": SQUARE, "weights": np.ones((4, 2))}, "only its nearest"),
        ({"points": SQUARE, "candidates": []}, "candidates is empty"),
        ({"points": SQUARE, "candidates": [[0, 0]]}, "use p=1"),
        ({"points": SQUARE, "existing": [[0, INF]]}, "existing is not finite"),
        ({"points": SQUARE, "existing": [[0, 0, 0]]}, "existing has shape"),
        ({"points": SQUARE, "outliers": 4}, "at most 3"),
        ({"points": SQUARE, "metric": "manhattan"}, "metric is"),
        ({"points": [-1e308, 1e308, 0]}, "too large for float64"),
        ({"points": [[1, np.nan]], **MATRIX}, "row 0, column 1"),
        ({"points": [[1, 1], [-1, 1]], **MATRIX}, "negative value -1 in row 1"),
        ({"points": [[1e300, 1]], "weights": 1e99, **MATRIX}, "too large for float64"),
        ({"points": [[1, 1], [INF, INF]], **MATRIX}, "row 1 has no route to any site"),
        ({"points": ROADS, "p": 1, **MATRIX}, "with p of 1, some point"),
        ({"points": ROADS, "candidates": [3], **MATRIX}, "from 0 to 2"),
        ({"points": ROADS, "existing": np.array([True, False, False]), **MATRIX}, "a mask"),
    ],
)
def test_refusals(problem, message):
    with pytest.raises(ml.InputError, match=message) as caught:
        ml.p_center(**{"p": 2} | problem)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_standard_that_no_sites_meet():
    with pytest.raises(ml.InputError, match=r"row 2 within max_cost 5: it costs at least 7\.0"):
        ml.fewest_sites(SQUARE, 5, setup=[0, 0, 7, 0])
    assert ml.fewest_sites(SQUARE, 7, setup=[0, 0, 7, 0]).p == 1
    assert ml.fewest_sites(SQUARE, 5, setup=[0, 0, 7, 0], outliers=1).p == 1
    with pytest.raises(ml.InputError, match="finite"):
        ml.fewest_sites(SQUARE, np.nan)


def test_a_frame_names_its_columns():
    frame = pytest.importorskip("pandas").DataFrame(ROADS, columns=["a", "b", "c"])
    cover = ml.p_center(
        frame, 1, candidates=["b", "a"], existing=["c"], weights=[1, 2, 1], **MATRIX
    )
    assert (cover.chosen.tolist(), cover.assignment.tolist(), cover.value) == ([1], [0, 0, 1], 5)


@pytest.mark.parametrize("function", [ml.p_center, ml.fewest_sites])
def test_a_missing_extra_is_named_at_once(monkeypatch, function):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(ImportError, match=r"minimaxloc\[cover\]"):
        function(SQUARE, 1)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ml.p_center(SQUARE, 2, existing=[[9, 9]]),
        lambda: ml.p_center(SQUARE, 0, existing=[[9, 9]]),
        lambda: ml.p_center(ROADS, 1, outliers=1, **MATRIX),
        lambda: ml.fewest_sites(SQUARE, 2, candidates=SQUARE),
    ],
)
def test_saving(make):
    cover = make()
    saved = json.loads(json.dumps(cover.to_dict(), allow_nan=False))
    for copy in (ml.Cover.from_dict(saved), pickle.loads(pickle.dumps(cover))):
        for field in dataclasses.fields(cover):
            np.testing.assert_equal(getattr(copy, field.name), getattr(cover, field.name))
        assert not copy.assignment.flags.writeable
    with pytest.raises(ml.InputError, match="lacks the key 'costs'"):
        ml.Cover.from_dict({key: value for key, value in saved.items() if key != "costs"})


def test_verify_catches_each_false_claim():
    problem = {"points": [*SQUARE, [9, 9]], "candidates": [[0, 1], [2, 1], [5, 5]], "outliers": 1}
    cover = ml.p_center(p=2, **problem)
    assert ml.verify(cover, **problem) == (1, -INF, INF, True)
    for change in [
        {"value": 0.9, "lower_bound": 0.9},
        {"value": 1.1},
        {"lower_bound": 1.1},
        {"max_cost": 0.999},
        {"max_cost": 1, "least_sites": 3},
        {"assignment": np.array([0, 0, 0, 1, -1])},
        {"assignment": np.array([0, 0, 1, -1, -1])},
        {"assignment": np.array([0, 0, 1, 1, 1])},
        {"assignment": np.array([0, 0, 1, 2, -1])},
        {"costs": np.ones(5)},
        {"chosen": np.array([0, 2])},
    ]:
        assert not ml.verify(dataclasses.replace(cover, **change), **problem).ok, change
    assert not ml.verify(cover, **problem | {"outliers": 0}).ok
    assert not ml.verify(cover, **problem, weights=2).ok
