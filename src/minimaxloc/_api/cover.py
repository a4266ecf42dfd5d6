"""The public functions for sites of which each point uses the nearest."""

from collections.abc import Iterable

from minimaxloc._api.nearest import covered
from minimaxloc._model import ArrayLike, Callback
from minimaxloc._model.cover import Cover
from minimaxloc._problem.sites import Nearest
from minimaxloc._problem.spaces import space_for


class _Default(str):
    """Equal to what a caller would write, and yet known to be the default."""


EUCLIDEAN = _Default("euclidean")


def p_center(
    points: ArrayLike,
    p: int,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    metric: str = EUCLIDEAN,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> Cover:
    """Place p sites to minimise max_i (weights[i] * (min_j |X_j - P_i| + radii[i]) + setup[i]).

    Each point uses its nearest site. In `solve` it pays for all of them. The problem is NP-hard,
    so give a large one a `time_limit`. Ctrl-C also ends the search, and returns the best so far.
    Needs the `cover` extra.

    Args:
        points: (m, n), or (m,) on a line. With metric="precomputed", an (m, c) matrix of
            distances or travel times to c sites, in which infinity means no route.
        p: How many new sites.
        weights: A scalar or (m,). Zero or more; default 1.
        setup: A scalar or (m,), of any sign.
        radii: A scalar or (m,): each point is a ball, all of which one site serves.
        candidates: (c, n) places to choose from, or a matrix's columns. By default, any.
        existing: (e, n) sites, or columns, that stand already and do not count in p. A column
            is given by its position, or by its heading as text.
        outliers: So many points may be left unserved. The solver picks them.
        metric: "euclidean" or "precomputed"; or with candidates "cosine" (1 - cos), "manhattan"
            or "chebyshev".
        tol: The relative gap to prove; by default 1e-9.
        time_limit: Seconds after which to stop.
        threads: The most threads, apart from those of NumPy's BLAS. It never changes the result.
        callback: Called as callback(round, value, lower_bound). It may raise StopIteration.

    Returns:
        The sites, with a bound. One that is not optimal also emits a `ConvergenceWarning`.

    Raises:
        InputError: An argument cannot be used.
        Unservable: No p sites have a route to every point.

    >>> cover = p_center([[0, 0], [2, 0], [10, 0], [10, 6]], 2)
    >>> cover.locations, cover.value, cover.assignment
    (array([[ 1.,  0.],
           [10.,  3.]]), 3.0, array([0, 0, 1, 1]))
    """
    nearest = Nearest({"p": p}, candidates, existing, outliers, "row", metric is EUCLIDEAN)
    given, limits = (points, weights, setup, radii), (tol, time_limit, threads, callback)
    cover: Cover = covered(space_for(metric), given, nearest, limits)
    return cover


def fewest_sites(
    points: ArrayLike,
    max_cost: float,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    metric: str = EUCLIDEAN,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> Cover:
    """Find the fewest new sites with which no point costs more than `max_cost`.

    The other arguments are those of `p_center`. The callback is given the number of sites and its
    lower bound. "optimal" says that one site fewer cannot do; `p_center` finds the best places
    for that many.

    Raises:
        InputError: An argument cannot be used.
        Unservable: No site can serve some point.

    >>> fewest_sites([0, 2, 10, 16], max_cost=3).locations
    array([[ 1.],
           [13.]])
    """
    nearest = Nearest(
        {"max_cost": max_cost}, candidates, existing, outliers, "row", metric is EUCLIDEAN
    )
    given, limits = (points, weights, setup, radii), (tol, time_limit, threads, callback)
    cover: Cover = covered(space_for(metric), given, nearest, limits)
    return cover


def curve(
    points: ArrayLike,
    ps: Iterable[int] | int,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    metric: str = EUCLIDEAN,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> list[Cover]:
    """A cover for each number of sites in `ps`, to see what one more site gains.

    Each search starts from the cover before it, so the values never rise with p. `plot` draws them.
    A single number stands for 1 up to that. The other arguments are those of `p_center`.

    The searches share `time_limit`. From a second after it, or after Ctrl-C, only the largest p is
    still begun, and a warning says how many covers the list has. If some p is too few for a route
    to every point, its cover has an infinite value.

    Raises:
        InputError: An argument cannot be used.
        Unservable: Even the largest p leaves a point without a route.

    >>> [cover.value for cover in curve([0, 2, 10, 16], [1, 2, 3])]
    [8.0, 3.0, 1.0]
    """
    nearest = Nearest({"ps": ps}, candidates, existing, outliers, "row", metric is EUCLIDEAN)
    given, limits = (points, weights, setup, radii), (tol, time_limit, threads, callback)
    covers: list[Cover] = covered(space_for(metric), given, nearest, limits)
    return covers


curve.__module__ = p_center.__module__ = fewest_sites.__module__ = "minimaxloc"
