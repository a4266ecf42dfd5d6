"""minimum_nsphere against trimesh."""

import numpy as np
import pytest

import minimaxloc as ml
from minimaxloc.compat import minimum_nsphere

pytest.importorskip("scipy")
trimesh = pytest.importorskip("trimesh")
original = trimesh.nsphere.minimum_nsphere


@pytest.mark.parametrize("dtype", ["f8", "f4", "i8"])
@pytest.mark.parametrize("shape", [(1, 3), (2, 3), (3, 3), (200, 2), (200, 3), (30, 4)])
def test_same_ball_around_points(alike, rng, shape, dtype):
    points = (rng.normal(size=shape) * 1000).astype(dtype)
    alike(minimum_nsphere(obj=points), original(obj=points))


def scene():
    """One mesh in two places, so that its own vertices would give the wrong ball."""
    result = trimesh.Scene()
    for move in ([5, 0, 0], [0, 2, 1]):
        transform = trimesh.transformations.compose_matrix(angles=[1, 2, 3], translate=move)
        result.add_geometry(trimesh.creation.box([1, 2, 3]), transform=transform)
    return result


@pytest.mark.parametrize(
    "make",
    [
        lambda: trimesh.creation.cone(1, 3),
        lambda: trimesh.creation.cone(1, 3).vertices,
        lambda: trimesh.creation.cone(1, 3).vertices.tolist(),
        lambda: trimesh.PointCloud(trimesh.creation.box().vertices + 3),
        lambda: trimesh.primitives.Sphere(radius=2, center=[1, 2, 3]),
        scene,
    ],
)
def test_same_ball_around_objects(alike, make):
    center, radius = original(make())
    alike(minimum_nsphere(make()), (np.asarray(center), radius))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: np.empty((0, 3)), "empty"),
        (trimesh.Trimesh, "empty"),
        (trimesh.Scene, "empty"),
        (list, "shape"),
        (lambda: [1, 2, 3], "shape"),
        (lambda: [[0, 0], [1, 0], [np.nan, 1]], "NaN"),
        (lambda: "ab", "text"),
    ],
)
def test_same_errors(refused_alike, make, cause):
    refused_alike(minimum_nsphere, original, make(), cause)


def test_a_scene_of_mixed_dimensions_is_refused():
    mixed = trimesh.Scene([trimesh.creation.box(), trimesh.path.creation.circle(2)])
    with pytest.raises(ml.InputError, match="mixes 2-D and 3-D"):
        minimum_nsphere(mixed)
