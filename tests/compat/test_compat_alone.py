"""What holds of the drop-in functions without the original libraries."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import minimaxloc as ml
from minimaxloc import compat

# Each function on points, with how to read the plain radius from its second result.
RADIUS = {
    compat.get_bounding_ball: np.sqrt,
    compat.compute: np.sqrt,
    compat.minEnclosingCircle: lambda radius: radius - 1e-4,
    compat.minimum_nsphere: float,
}
each_function = pytest.mark.parametrize("function", RADIUS)
TRIANGLE = np.array([[0, 0], [6, 8], [3, 3], [7, 0]])  # And a point inside it.


@each_function
@pytest.mark.parametrize(
    "points",
    [
        TRIANGLE.tolist(),
        np.asfortranarray(TRIANGLE),
        np.broadcast_to(TRIANGLE, (4, 2)),
        np.tile(TRIANGLE, (10_000, 1)),
        *(TRIANGLE.astype(dtype) for dtype in ("u1", "i8", "f2", "f4", ">f4", ">f8", "g", "O")),
    ],
)
def test_any_array_gives_the_known_circle(function, points):
    center, size = function(points)
    assert list(center) == pytest.approx([3.5, 3.625], rel=1e-14)
    assert RADIUS[function](size) == pytest.approx(np.hypot(3.5, 3.625), rel=1e-14)


@pytest.mark.parametrize("function", [*RADIUS, lambda points: compat.compute(points, True)])
@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([[0, 0], [np.nan, 1]], "NaN.*row 1"),
        ([[0, 0], [np.inf, 1]], "infinite.*row 1"),
        (np.ma.masked_equal(TRIANGLE, 8), "masked.*row 1"),
        (TRIANGLE + 1j, "complex"),
        ([[0, 0], [1]], "ragged"),
        (np.zeros((2, 2, 2)), r"shape \(2, 2, 2\)"),
    ],
)
def test_bad_points_are_refused(function, points, cause):
    """Some of the originals return NaN here, or a ball that ignores a row, or crash."""
    with pytest.raises(ml.InputError, match=cause):
        function(points)


@pytest.mark.parametrize("function", [compat.get_bounding_ball, compat.minimum_nsphere])
def test_the_centre_is_the_callers_to_change(function):
    points = np.array([[1.0, 2.0]])
    center, _ = function(points)
    center += 1
    assert points.tolist() == [[1, 2]]


@pytest.mark.parametrize("details", [False, True])
def test_a_float32_centre_still_encloses_the_points(rng, details):
    """Far from the origin, rounding the centre moves it by a visible share of the radius."""
    for _ in range(50):
        points = (rng.normal(size=(20, 3)) + 1e5).astype(np.float32)
        center, squared_radius = compat.compute(points, details)[:2]
        assert center.dtype == np.float32
        farthest = np.linalg.norm(points.astype(float) - center, axis=1).max()
        assert farthest <= np.sqrt(squared_radius) * (1 + 1e-15)
        assert np.sqrt(squared_radius) <= ml.enclosing_ball(points).radius + np.spacing(center[0])


@pytest.mark.parametrize("m", [50, 40_000])
def test_the_support_decides_the_ball(rng, m):
    points = rng.normal(size=(m, 4))
    center, squared_radius, info = compat.compute(points, details=True)
    support = points[info["support"]]
    assert info["is_valid"]
    assert np.square(points - center).sum(axis=1).max() == pytest.approx(squared_radius, rel=1e-13)
    assert np.square(support - center).sum(axis=1) == pytest.approx(squared_radius, rel=1e-13)
    # A ball is the smallest if its centre is in the convex hull of points on its surface.
    system = np.vstack([support.T, np.ones(len(support))])
    shares = np.linalg.lstsq(system, [*center, 1], rcond=None)[0]
    assert shares.min() > 0
    assert system @ shares == pytest.approx([*center, 1], abs=1e-13)


def test_tol_judges_the_relative_error(rng):
    points = rng.normal(size=(30, 3)) + 1e9  # Where float64 cannot place the centre exactly.
    error = compat.compute(points, True)[2]["relative_error"]
    assert 1e-12 < error < 1e-6
    assert compat.compute(points, True, tol=2 * error)[2]["is_valid"] is True
    assert compat.compute(points, True, tol=error / 2)[2]["is_valid"] is False


def test_an_error_keeps_both_classes_through_pickle():
    """A pool of worker processes sends errors that way."""
    with pytest.raises(TypeError) as caught:
        compat.compute("text")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, TypeError)
    assert isinstance(copy, ml.InputError)
    assert str(copy) == str(caught.value)


def test_only_shapely_is_needed_and_only_for_geometries():
    program = """
import sys
sys.modules.update(dict.fromkeys(["cv2", "cyminiball", "miniball", "trimesh"]))
from minimaxloc import InputError, compat
print(compat.minEnclosingCircle([[0, 0], [6, 8]]), "shapely" in sys.modules)
try:
    compat.minEnclosingCircle([1, 2, 3])
except InputError as error:
    print(error)
sys.modules["shapely"] = None
try:
    compat.minimum_bounding_radius(None)
except ImportError as error:
    print(error)
"""
    output = subprocess.check_output([sys.executable, "-c", program], text=True, timeout=60)
    assert output.splitlines() == [
        "((3.0, 4.0), 5.0001) False",
        "points has shape (3,); pass (m, 1, 2) or (m, 2)",
        'minimum_bounding_radius needs shapely: pip install "shapely>=2"',
    ]
