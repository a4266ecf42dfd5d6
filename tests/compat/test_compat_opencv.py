"""minEnclosingCircle against OpenCV."""

import pickle

import numpy as np
import pytest

from minimaxloc.compat import minEnclosingCircle

cv2 = pytest.importorskip("cv2")
FLOAT32 = 1e-5  # OpenCV computes in float32.


@pytest.mark.parametrize("dtype", ["i4", "f4"])
@pytest.mark.parametrize(
    "shape",
    [(50, 1, 2), (50, 2), (1, 50, 2), (50, 2, 1), (2, 1, 2), (1, 2), (2,), (0, 2), (0, 1, 2)],
)
def test_same_circle(alike, rng, shape, dtype):
    points = rng.uniform(100, 200, shape).astype(dtype)
    alike(minEnclosingCircle(points=points), cv2.minEnclosingCircle(points=points), FLOAT32)


def test_a_umat_is_read(alike, rng):
    points = cv2.UMat(rng.uniform(100, 200, (50, 2)).astype(np.float32))
    alike(minEnclosingCircle(points), cv2.minEnclosingCircle(points), FLOAT32)


def test_drawn_shapes_truncate_to_the_same_pixels(rng):
    """Callers pass int(x), int(y) and int(radius) to cv2.circle, so 49.999... would show."""
    for trial in range(200):
        x, y, a, b = rng.integers([50, 50, 1, 1], [150, 150, 45, 45]).tolist()
        image = np.zeros((200, 200), np.uint8)
        if trial % 2:
            cv2.circle(image, (x, y), a, 1, cv2.FILLED)
        else:
            cv2.rectangle(image, (x - a, y - b), (x + a, y + b), 1, cv2.FILLED)
        (contour,), _ = cv2.findContours(image, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        center, radius = minEnclosingCircle(contour)
        assert (int(center[0]), int(center[1])) == (x, y)
        assert int(radius) == int(cv2.minEnclosingCircle(contour)[1])


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        *((np.ones(shape, np.float32), "shape") for shape in [(0,), (4,), (3, 3), (2, 2, 2)]),
        (np.ones((4, 1, 1, 2), np.float32), "shape"),
        ([], "shape"),
        (None, "missing"),
        ("ab", "text"),
    ],
)
def test_same_errors(refused_alike, points, cause):
    refused_alike(minEnclosingCircle, cv2.minEnclosingCircle, points, cause)


def test_a_pickled_error_is_still_opencvs():
    with pytest.raises(cv2.error) as caught:
        minEnclosingCircle(None)
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), cv2.error)
