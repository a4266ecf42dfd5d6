"""compute against cyminiball."""

import numpy as np
import pytest

from minimaxloc.compat import compute

cyminiball = pytest.importorskip("cyminiball")
TOLERANCES = {"f8": 1e-9, "i8": 1e-9, "g": 1e-9, "f4": 1e-4}  # It computes in the input's type.


@pytest.mark.parametrize("dtype", TOLERANCES)
@pytest.mark.parametrize("shape", [(1, 2), (2, 2), (9,), (400, 2), (40_000, 3), (60, 7)])
def test_same_ball_and_details(alike, rng, shape, dtype):
    points = (rng.normal(size=shape) * (1000 if dtype == "i8" else 1)).astype(dtype)
    tolerance = TOLERANCES[dtype]
    alike(compute(points), cyminiball.compute(points), tolerance)
    *ball, info = compute(points=points, details=True, tol=1e-3)
    *their_ball, their_info = cyminiball.compute(points=points, details=True, tol=1e-3)
    alike(tuple(ball), tuple(their_ball), tolerance)
    assert list(info) == list(their_info)
    their_info["support"].sort()
    assert type(info["elapsed"]) is type(their_info.pop("elapsed"))
    for key, value in their_info.items():
        alike(info[key], value, tolerance)


@pytest.mark.parametrize(
    "make",
    [
        lambda: 3.0,
        lambda: [1, 2, 9],
        lambda: [(0, 0), (6, 8)],
        lambda: {(0, 0), (6, 8)},
        lambda: np.eye(2, dtype=bool),
    ],
)
def test_same_containers(alike, make):
    alike(compute(make()), cyminiball.compute(make()))


@pytest.mark.parametrize("details", [False, True])
@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([], "empty"),
        (np.empty((0, 2)), "empty"),
        (np.empty((3, 0)), "empty"),
        (None, "missing"),
        ("ab", "text"),
        ([["a", "b"]], "text"),
        ([[1, 2], [3]], "ragged"),
        (np.ones((4, 1, 2)), "shape"),
        (np.ones((4, 2), complex), "complex"),
    ],
)
def test_same_errors(refused_alike, points, cause, details):
    refused_alike(
        lambda p: compute(p, details), lambda p: cyminiball.compute(p, details), points, cause
    )


def test_tol_must_be_a_number(refused_alike):
    refused_alike(
        lambda tol: compute([1], True, tol),
        lambda tol: cyminiball.compute([1], True, tol),
        "a",
        "tol",
    )


def test_its_other_functions_accept_our_details(rng):
    points = rng.normal(size=(100, 3))
    _, chord = cyminiball.compute_max_chord(points, info=compute(points, details=True)[2])
    assert (
        chord == cyminiball.compute_max_chord(points, info=cyminiball.compute(points, True)[2])[1]
    )
