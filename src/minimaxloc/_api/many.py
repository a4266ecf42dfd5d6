"""Many problems in one call."""

import dataclasses
from typing import Any

import numpy as np

from minimaxloc._inputs.batch.forms import Batch
from minimaxloc._inputs.controls import check_controls
from minimaxloc._model import ArrayLike, ConvergenceWarning, warn_caller
from minimaxloc._model.solutions import Solutions
from minimaxloc._problem.batch import planar_batch
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.shapes import undecided
from minimaxloc._spaces.plane import PLANE
from minimaxloc._spaces.space import Space


def solve_many(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    facilities: int | None = None,
    offsets: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    tol: float | None = None,
    threads: int | None = None,
) -> Solutions:
    """Solve b independent problems, with no Python work per problem.

    A batch has one of five forms:

    - `points` is (b, m, n). `weights`, `setup` and `radii` are scalars, (m,) or (b, m); weights
      per facility are (b, m, k), where b or m may be 1.
    - `points` is a list of (m, n) or (m, 1, n) arrays of any lengths, such as OpenCV's contours.
      The others are scalars, or lists with an entry for each problem, as `solve` takes it.
    - The arrays are flat rows, as for `solve`, and problem i has the rows from `offsets[i]` up to
      `offsets[i + 1]`.
    - The arrays are flat rows in any order, and `groups` labels each. Problems come in the order
      of their sorted labels.
    - `points` is a layer, or a list of lines and polygons, and each geometry is a problem in two
      dimensions. The others have an entry per geometry, and `groups` or `offsets` join several.

    The other arguments are those of `solve`. If any problem is not proven optimal, one
    `ConvergenceWarning` says how many.

    Notes:
        Labels may be numbers of any size, text, bytes, dates or tuples, and are compared exactly. A
        missing one is refused, even inside a tuple or an Arrow dictionary.

        Weights per facility may also be (1, k) with `facilities=k`, and (1, 1, k) weights serve all
        problems of a list, which may be empty. Rows with unsorted labels are copied. For a layer,
        the other arguments may name its columns.

        Some shapes have two readings when sizes coincide. (1, 1, k), (b, m, k) and a list of arrays
        have one.

        - (b, m): Per problem and point, even if m = k. With b = 1 and m = k, there is a warning.
        - (1, m) weights for several problems, without `facilities`: Per point, with a warning.
        - (b,) for a list of b arrays that are all (b, n): Per point, as for an equal-sized batch,
          with a warning. For contours it is per problem.

    Examples:
        >>> solve_many([[0, 0], [9, 9], [0, 4], [9, 3]], groups=["a", "b", "a", "b"]).values
        array([2., 3.])
    """
    batch, _ = planar_batch(points, weights, setup, radii, facilities, offsets, groups)
    found: Solutions = solve_many_of(PLANE, batch, None, tol, threads)
    return found


def solve_many_of(space: Space, batch: Batch, layer: Problem | None, tol: Any, threads: Any) -> Any:
    """`layer` has the batch's rows, if they may be the vertices of shapes that are too wide."""
    found = space.solve_batch(batch, check_controls(batch.demand.k, tol, threads=threads), True)
    if not (success := found.success).all():
        warn_caller(
            f"{np.count_nonzero(~success)} of {len(success)} problems are not proven "
            f"optimal, the first being {batch.name(int(np.argmin(success)))}; see .success",
            ConvergenceWarning,
        )
    if layer is None or layer.shapes is None:
        return found
    problems, success = batch.problems(), success.copy()
    success[problems[undecided(layer, found._site_table().sites[problems, None])]] = False
    return dataclasses.replace(found, success=success)


solve_many.__module__ = "minimaxloc"
