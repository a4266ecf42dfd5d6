"""Each tool behind one interface: prepare its input untimed, then call it as its users would."""

import ctypes
import functools
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import cyminiball
import numpy as np
import shapely
from clarabel import DefaultSettings, DefaultSolver, NonnegativeConeT
from scipy import sparse

import minimaxloc as ml
from minimaxloc import compat
from suite.data import Problem

sys.path.append(str(Path(__file__).parents[2] / "tests/support"))
from cone_model import solve_cone_program

cv2.setNumThreads(1)


class Tool(NamedTuple):
    name: str
    prepare: Callable[[Problem], Callable[[], Any]]  # Returns the call to time.
    sites: Callable[[Any], Any] | None  # From the call's result; None if it solves nothing.
    accuracy: float = 1e-9  # How far above the optimum its sites may be, relatively.
    own_seconds: Callable[[Any], float] | None = None  # Replaces the clock, if given.


def _first(result: Any) -> Any:
    return result[0]


def _second(result: Any) -> Any:
    return result[1]


SOLVE = Tool(
    "solve",
    lambda p: functools.partial(ml.solve, *p[:3], radii=p.radii, threads=1),
    lambda solution: solution.locations,
)
ENCLOSING_BALL = Tool(
    "enclosing_ball", lambda p: functools.partial(ml.enclosing_ball, p.points), _first
)

MIN_ENCLOSING_CIRCLE = Tool(
    "minEnclosingCircle", lambda p: functools.partial(compat.minEnclosingCircle, p.points), _first
)


def _in_the_plane(problem: Problem) -> Callable[[], Any]:
    points = np.column_stack(
        [problem.points, np.random.default_rng(99).random(len(problem.points))]
    )
    return SOLVE.prepare(problem._replace(points=points))


IN_THE_PLANE = Tool("the same in the plane", _in_the_plane, None)


def solve_many(threads: int) -> Tool:
    return Tool(
        "one thread" if threads == 1 else f"{threads} threads",
        lambda p: functools.partial(ml.solve_many, *p[:3], threads=threads),
        lambda solutions: solutions.locations,
    )


CYMINIBALL = Tool("cyminiball", lambda p: functools.partial(cyminiball.compute, p.points), _first)
ARRAY_MAX = Tool(
    "`.max()` of the three arrays", lambda p: lambda: [array.max() for array in p[:3]], None
)
POINTS_MAX = Tool("`points.max()`", lambda p: p.points.max, None)

# OpenCV works in float32, and pads each radius by 1e-4.
OPENCV_ACCURACY = 1e-3


def _for_opencv(points: np.ndarray) -> np.ndarray:
    return points if points.dtype == np.int32 else np.ascontiguousarray(points[..., :2], "f4")


OPENCV = Tool(
    "OpenCV",
    lambda p: functools.partial(cv2.minEnclosingCircle, _for_opencv(p.points)),
    _first,
    OPENCV_ACCURACY,
)


def _opencv_loop(problem: Problem) -> Callable[[], Any]:
    contours = list(map(_for_opencv, problem.points))
    return lambda: list(map(cv2.minEnclosingCircle, contours))


OPENCV_LOOP = Tool(
    "a loop over OpenCV",
    _opencv_loop,
    lambda circles: [center for center, _ in circles],
    OPENCV_ACCURACY,
)
PLAIN_OPENCV_LOOP = OPENCV_LOOP._replace(name="a loop over OpenCV on plain circles", sites=None)


def _shapely_radii(problem: Problem) -> Callable[[], Any]:
    # Lines hold their coordinates in one array, so shapely is faster on them than on multipoints.
    lines = shapely.linestrings(problem.points)
    return lambda: (lines, shapely.minimum_bounding_radius(lines))


def _shapely_centers(result: Any) -> np.ndarray:
    bounds = shapely.bounds(shapely.minimum_bounding_circle(result[0]))
    np.testing.assert_allclose(bounds[:, 2] - bounds[:, 0], 2 * result[1], rtol=1e-9)
    return (bounds[:, :2] + bounds[:, 2:]) / 2


SHAPELY = Tool("vectorised shapely", _shapely_radii, _shapely_centers)


@functools.cache
def _cgal_driver() -> Any:
    source = Path(__file__).with_name("cgal_spheres.cpp")
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "cgal_spheres.so")
        flags = ["-O3", "-march=native", "-DNDEBUG", "-std=c++17", "-shared", "-fPIC"]
        subprocess.run(["g++", *flags, source, "-o", library], check=True)
        function = ctypes.CDLL(library).enclose_discs
    array = np.ctypeslib.ndpointer(np.float64, flags="C")
    function.argtypes, function.restype = [ctypes.c_long, array, array, array], ctypes.c_double
    return function


def _cgal(problem: Problem) -> Callable[[], Any]:
    driver, m, center = _cgal_driver(), len(problem.points), np.zeros(2)
    radii = np.zeros(m) if problem.radii is None else problem.radii
    return lambda: (center, driver(m, problem.points, radii, center))


CGAL = Tool("CGAL", _cgal, _first, own_seconds=_second)


def _full(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    m = len(problem.points)
    weights = np.ones(m) if problem.weights is None else problem.weights
    setup = np.zeros(m) if problem.setup is None else problem.setup
    return problem.points, weights.reshape(m, -1), setup


# At its default tolerances of 1e-8, which are looser than ours.
CLARABEL_ACCURACY = 1e-6


# Well-scaled problems need neither safeguard, and Clarabel is faster without them.
LEAN = {"iterative_refinement_enable": False, "equilibrate_enable": False}


def clarabel(**settings: Any) -> Tool:
    return Tool(
        "Clarabel",
        lambda p: functools.partial(solve_cone_program, *_full(p), **settings),
        _first,
        CLARABEL_ACCURACY,
        lambda result: result[1].solve_time,
    )


def _clarabel_ball(points: np.ndarray, factorisation: str) -> tuple[np.ndarray, float]:
    """Without weights the ball is a quadratic program, which Clarabel solves faster than cones:
    minimise |x|^2 + s, where |P_i|^2 - 2 P_i . x <= s."""
    m, n = points.shape
    quadratic = sparse.diags([2.0] * n + [0.0], format="csc")
    matrix = sparse.csc_matrix(-np.column_stack([2 * points, np.ones(m)]))
    bounds, cones = -(points**2).sum(axis=1), [NonnegativeConeT(m)]
    options = DefaultSettings()
    options.verbose, options.max_threads, options.direct_solve_method = False, 1, factorisation
    for name, value in LEAN.items():
        setattr(options, name, value)
    result = DefaultSolver(quadratic, np.eye(n + 1)[n], matrix, bounds, cones, options).solve()
    return np.array(result.x[:n]), result.solve_time


def clarabel_ball(factorisation: str) -> Tool:
    return Tool(
        "Clarabel",
        lambda p: functools.partial(_clarabel_ball, p.points, factorisation),
        _first,
        CLARABEL_ACCURACY,
        _second,
    )


def _working_set_loop(problem: Problem, intake: int) -> tuple[np.ndarray, float]:
    """Add the costliest points and solve again. Building Clarabel's model is not timed."""
    points, weights, setup = _full(problem)
    (m, n), k = points.shape, weights.shape[1]
    columns, by_facility = points.T.copy(), weights.T.copy()
    count = min(intake * (n * k + 1), m - 1)
    start = time.perf_counter()
    sites, rows, level = np.tile(columns.mean(axis=1), (k, 1)), np.zeros(0, int), -np.inf
    for _ in range(m):
        costs = setup.copy()
        for site, weight in zip(sites, by_facility, strict=True):
            offsets = columns - site[:, None]
            costs += weight * np.sqrt(np.einsum("ci,ci->i", offsets, offsets))
        if costs.max() <= level * (1 + CLARABEL_ACCURACY / 10):
            return sites, time.perf_counter() - start
        rows = np.union1d(rows, np.argpartition(costs, -count)[-count:])
        paused = time.perf_counter()
        sites, result = solve_cone_program(points[rows], weights[rows], setup[rows], **LEAN)
        start += time.perf_counter() - paused - result.solve_time
        level = result.obj_val
    raise RuntimeError("the working-set loop did not converge")


def clarabel_loop(intake: int) -> Tool:
    """`intake` times nk + 1 points join in each round."""
    return Tool(
        "Clarabel in a working-set loop",
        lambda p: functools.partial(_working_set_loop, p, intake),
        _first,
        CLARABEL_ACCURACY,
        _second,
    )
