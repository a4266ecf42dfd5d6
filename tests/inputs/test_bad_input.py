"""Bad input is an InputError that names the argument and its first bad row."""

import numpy as np
import pytest
from checks import weighted

import minimaxloc as ml

P = [[0, 0], [1, 0], [0, 1]]
FAULTS = [
    *((name, value) for name in ("points", "setup") for value in (np.nan, np.inf, -np.inf)),
    *((name, value) for name in ("weights", "radii") for value in (np.nan, np.inf, -1e-300)),
]


def rows_to_try(m):
    """The ends, and both sides of the edges of vectors and blocks."""
    return sorted({row % m for row in (0, 1, 3, 4, 255, 256, m // 2, -5, -2, -1)})


@pytest.mark.parametrize(("name", "value"), FAULTS)
@pytest.mark.parametrize(("m", "n", "k"), [(1, 2, 1), (7, 3, 2), (1001, 6, 1), (40_001, 2, 2)])
def test_a_bad_value_in_any_row(rng, each_path, name, value, m, n, k):
    problem = dict(zip(["points", "weights", "setup"], weighted(rng, m, n, k), strict=True))
    problem["radii"] = np.zeros(m)
    for row in rows_to_try(m):
        bad = problem[name].copy()
        bad.reshape(m, -1)[row, row % (bad.size // m)] = value
        with pytest.raises(ml.InputError, match=rf"^{name} has .* in row {row};"):
            ml.solve(**{**problem, name: bad})


@pytest.mark.parametrize("value", [np.nan, np.inf])
@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", ">f8"])
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize(("m", "n"), [(9, 2), (999, 3), (999, 5), (40_003, 2)])
def test_a_bad_point_without_weights(rng, each_path, value, dtype, order, m, n):
    points = np.asarray(rng.random((m, n)), dtype, order)
    for row in rows_to_try(m):
        bad = points.copy(order)
        bad[row, row % n] = value
        with pytest.raises(ml.InputError, match=rf"^points has .* in row {row};"):
            ml.enclosing_ball(bad)


def test_the_first_bad_row_is_named_whichever_thread_meets_one(rng):
    points, weights, _ = weighted(rng, 2_000_000, 2)
    points[1_000_100] = np.nan
    weights[999_000] = -2
    with pytest.raises(ml.InputError, match="weights has the negative value -2 in row 999000"):
        ml.solve(points, weights, threads=2)


def test_a_zero_weight_does_not_hide_a_bad_point():
    with pytest.raises(ml.InputError, match="points has an infinite value in row 1"):
        ml.solve([[0, 0], [np.inf, 0]], [1, 0])


def test_costs_and_verify_check_values_too():
    solution = ml.solve(P)
    with pytest.raises(ml.InputError, match=r"weights .* row 2"):
        ml.costs([0, 0], P, [1, 1, -1])
    with pytest.raises(ml.InputError, match=r"setup .* row 1"):
        ml.verify(solution, P, setup=[0, np.nan, 0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": []}, "points is empty"),
        ({"points": np.zeros((0, 2))}, "points is empty"),
        ({"points": np.zeros((3, 0))}, "points is empty"),
        ({"points": 5}, r"points has shape \(\)"),
        ({"points": None}, "points has a missing value"),
        ({"points": np.zeros((2, 3, 2))}, "use solve_many"),
        ({"points": [[0, 0], [1, 1], [2]]}, "points is ragged: row 2"),
        ({"points": [[0, 0], [1, 2j]]}, "points is complex in row 1"),
        ({"points": [[0, 0], [1, "2"]]}, "points has the text '2' in row 1"),
        ({"points": "towns.csv"}, "points has the text 'towns.csv'"),
        ({"points": [[0, 0], [1, None]]}, "points has a missing value in row 1"),
        ({"points": {1, 2}}, "points has a set"),
        ({"points": [[0, 10**400]]}, "float64 cannot hold"),
        ({"points": np.zeros(3, "f8,f8")}, "points is a structured array"),
        ({"points": np.zeros(3, "M8[s]")}, "points holds dates"),
        ({"points": np.ma.masked_equal(P, 1)}, "points has a masked value in row 1"),
        ({"points": [[-1e308, 0], [1e308, 0]], "weights": 9}, "too large for float64"),
        ({"weights": [1, 1]}, r"weights has shape \(2,\) for 3 points"),
        ({"weights": np.ones((2, 3))}, r"weights has shape \(2, 3\)"),
        ({"weights": np.ones((3, 0))}, "weights has no columns"),
        ({"weights": -1}, "weights has the negative value -1;"),
        ({"weights": [[1, np.nan]]}, "weights has a NaN"),
        ({"weights": np.ones((3, 2)), "facilities": 3}, "2 column.* 3 facilities"),
        ({"setup": [1, 2]}, r"setup has shape \(2,\)"),
        ({"radii": np.ones((3, 1))}, r"radii has shape \(3, 1\)"),
        ({"facilities": 0}, "facilities must be a whole number"),
        ({"facilities": 2.5}, "facilities must be a whole number"),
        ({"fixed": [[0, 0]]}, "fixed must map"),
        ({"fixed": {1: [0, 0]}}, "fixed names facility 1"),
        ({"fixed": {0: [0, 0, 0]}}, r"fixed\[0\] has shape"),
        ({"fixed": {0: [0, np.nan]}}, r"fixed\[0\] is not finite"),
        ({"start": [[0, 0], [1, 1]]}, "start has shape"),
        ({"start": [np.inf, 0]}, "start is not finite"),
        ({"method": "welzl"}, "method is 'welzl'"),
        ({"tol": -1}, "tol must be"),
        ({"tol": np.nan}, "tol must be"),
        ({"tol": np.inf}, "tol must be finite"),
        ({"max_iter": 0}, "max_iter must be"),
        ({"time_limit": "1"}, "time_limit must be"),
        ({"threads": -1}, "threads must be"),
        ({"callback": 3}, "callback must be callable"),
    ],
)
def test_the_message_names_the_cause(arguments, message):
    with pytest.raises(ml.InputError, match=message) as caught:
        ml.solve(**{"points": P, **arguments})
    assert isinstance(caught.value, ValueError)
