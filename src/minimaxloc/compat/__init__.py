"""Other libraries' enclosing-ball functions, so that changing one import is the whole migration.

Each takes the original's arguments and returns its types and shapes. Bad input raises an
`InputError` that is also of the class that the original raises.

This package holds the adapters, and may import `_api` and the layers below.
"""

import functools
import numbers
from collections.abc import Callable
from typing import Any, Literal, overload

import numpy as np

from minimaxloc._api.solve import enclosing_ball
from minimaxloc._inputs.libraries import is_from
from minimaxloc._inputs.plane import read_points
from minimaxloc._kernels.working import _enclose
from minimaxloc._methods.auto import SMALL_ROWS
from minimaxloc._model import Array, ArrayLike, Floats, InputError
from minimaxloc._model.controls import ONE_FACILITY_TOL
from minimaxloc._model.errors import refusal
from minimaxloc._model.extras import importing
from minimaxloc.compat._cyminiball import as_table, describe_ball, in_precision

__all__ = [
    "compute",
    "get_bounding_ball",
    "minEnclosingCircle",
    "minimum_bounding_radius",
    "minimum_nsphere",
]

# OpenCV adds this to every radius. Its callers rely on that when they divide by the radius of a
# one-pixel contour, or truncate a whole radius with int().
_OPENCV_MARGIN = 1e-4


def get_bounding_ball(
    S: ArrayLike, epsilon: float = 1e-7, rng: object = None
) -> tuple[Floats, float]:
    """The centre and *squared* radius of (m, n) points, as from `miniball.get_bounding_ball`.

    `epsilon` and `rng` steer miniball's randomised search, and have no effect here.

    Notes:
        No points give a radius of 0. `rng` is not advanced.

    Examples:
        >>> center, squared_radius = get_bounding_ball([[0, 0], [6, 8], [3, 3]])
        >>> center, float(squared_radius)
        (array([3., 4.]), 25.0)
    """
    points = read_points(S, "S")
    if points.ndim != 2:
        raise _not_a_table(points, "S")
    if points.size == 0:
        return np.zeros(points.shape[1]), 0.0
    center, radius = enclosing_ball(points)
    return center, np.float64(radius * radius)


def minimum_nsphere(obj: Any) -> tuple[Floats, float]:
    """The centre and radius, as from `trimesh.nsphere.minimum_nsphere`.

    `obj` is (m, n) points, a scene, or anything with `vertices`, such as a mesh.

    Notes:
        No points are an error. Unlike in trimesh, the centre of a mesh or scene is a plain
        `ndarray`, and (m, 1) points and scenes of 2-D paths are solved.

    Examples:
        >>> center, radius = minimum_nsphere([[0, 0, 0], [2, 4, 4], [1, 1, 1]])
        >>> center, float(radius)
        (array([1., 2., 2.]), 3.0)
    """
    points = read_points(obj if type(obj) is np.ndarray else _vertices(obj), "obj")
    if points.ndim != 2:
        raise _not_a_table(points, "obj")
    center, radius = enclosing_ball(points)
    return center, np.float64(radius)


def _vertices(obj: Any) -> Any:
    if not (hasattr(obj, "graph") and is_from(obj, "trimesh")):
        return getattr(obj, "vertices", obj)
    parts = [part.vertices for part in obj.dump()]  # A scene's parts, each moved to its place.
    if len({part.shape[1:] for part in parts}) != 1:
        raise InputError("obj is a scene that is empty or mixes 2-D and 3-D parts; pass its points")
    return np.concatenate(parts)


def _not_a_table(points: Array, name: str) -> InputError:
    message = f"{name} has shape {points.shape}; pass (m, n), a row per point"
    return refusal(message, "builtins.IndexError") if points.ndim < 2 else InputError(message)


@overload
def compute(
    points: ArrayLike | set[Any], details: Literal[False] = False, tol: float | None = None
) -> tuple[Array, float]: ...
@overload
def compute(
    points: ArrayLike | set[Any], details: Literal[True], tol: float | None = None
) -> tuple[Array, float, dict[str, Any]]: ...
@overload
def compute(
    points: ArrayLike | set[Any], details: bool, tol: float | None = None
) -> tuple[Any, ...]: ...
def compute(points: Any, details: bool = False, tol: float | None = None) -> tuple[Any, ...]:
    """The centre and *squared* radius of (m, n) points, as from `cyminiball.compute`.

    The centre of float32 points is float32, and the radius grows by what that rounding moved it.

    With `details`, a third result is a dictionary of center, radius, support, n_support,
    relative_error, suboptimality, is_valid and elapsed. `is_valid` says that the ball is proven
    smallest and, if a positive `tol` is given, that `relative_error` is below it.

    Notes:
        No points are an error. Bad input raises an `InputError` that is also a `MiniballValueError`
        or `MiniballTypeError`. Unlike in cyminiball:

        - float32 and longdouble points are computed in float64, and the centre has their type.
        - `support` is ascending. Where points tie, it may be another valid set.
        - `tol` has no default of 10 machine epsilons, and `suboptimality` is always 0.

    Examples:
        >>> center, squared_radius, info = compute([[0, 0], [6, 8], [3, 3]], details=True)
        >>> center, squared_radius, info["support"], info["is_valid"]
        (array([3., 4.]), 25.0, array([0, 1], dtype=int32), True)
    """
    if not (tol is None or isinstance(tol, numbers.Real)):
        raise refusal(f"tol must be a number or None, not {tol!r}", "builtins.TypeError")
    try:
        table = as_table(points)
        if details:
            info = describe_ball(table, tol)
            center, radius = info["center"], float(info["radius"])
            return center, radius * radius, info
        center, radius = enclosing_ball(table)
    except InputError as error:
        if isinstance(points, str):
            raise refusal(
                str(error), "cyminiball.MiniballTypeError", "builtins.TypeError"
            ) from None
        raise refusal(str(error), "cyminiball.MiniballValueError") from None
    center, radius = in_precision(table, center, radius)
    return center, radius * radius


def minEnclosingCircle(points: Any) -> tuple[tuple[float, float], float]:
    """((x, y), radius) of a contour, as from `cv2.minEnclosingCircle`.

    `points` is (m, 1, 2) or (m, 2). As in OpenCV, the radius includes a margin of 1e-4.

    Notes:
        No points give a radius of 0. Unlike in OpenCV, float64 is accepted and used, and a
        `cv2.error` has no attributes such as `code` from the failed call.

    Examples:
        >>> minEnclosingCircle([[[0, 0]], [[6, 8]], [[3, 3]]])
        ((3.0, 4.0), 5.0001)
    """
    if circle := _enclose.circle(points, SMALL_ROWS, ONE_FACILITY_TOL, _OPENCV_MARGIN):
        return circle
    try:
        if type(points) is not np.ndarray and type(points).__name__ == "UMat":
            points = points.get()
        contour = read_points(points, "points")
        shape = contour.shape
        if not (shape[1:] in ((1, 2), (2,), (2, 1)) or shape == (2,) or _is_one_row(shape)):
            raise InputError(f"points has shape {shape}; pass (m, 1, 2) or (m, 2)")
        if contour.size == 0:
            return (0.0, 0.0), 0.0
        center, radius = enclosing_ball(contour.reshape(-1, 2))
    except InputError as error:
        raise refusal(str(error), "cv2.error") from None
    x, y = center.tolist()
    return (x, y), radius + _OPENCV_MARGIN


def _is_one_row(shape: tuple[int, ...]) -> bool:
    """Whether a shape is (1, m, 2)."""
    return len(shape) == 3 and shape[::2] == (1, 2)


def minimum_bounding_radius(geometry: Any, **kwargs: Any) -> Any:
    """The radius around each geometry, as from `shapely.minimum_bounding_radius`.

    `geometry` is one shapely geometry or an array-like of them, which is solved as one batch.
    None gives NaN, an empty geometry gives 0, and z is ignored. `kwargs` are those of a NumPy
    ufunc, such as `out` and `where`.

    Notes:
        It needs shapely, to read the geometries. Pass the whole array and do not loop. Unlike in
        shapely:

        - A GeoSeries in degrees is an `InputError`. Project it, or pass `.to_numpy()` for the
          original's answer.
        - An invalid polygon with a hole outside its shell has every vertex enclosed.
        - `dtype=np.float32` is accepted.

    Examples:
        >>> import shapely
        >>> minimum_bounding_radius([shapely.box(0, 0, 6, 8), shapely.Polygon(), None])
        array([ 5.,  0., nan])
    """
    return _shapely_adapter()(geometry, kwargs)


@functools.cache
def _shapely_adapter() -> Callable[[Any, dict[str, Any]], Any]:
    """Import shapely on first use. The other functions work without it."""
    with importing("shapely", "minimum_bounding_radius"):
        from shapely import Geometry  # noqa: F401  (Version 1 lacks it.)
    from minimaxloc.compat._shapely import bounding_radius

    return bounding_radius
