"""The public functions for sites of which each point uses the nearest."""

from collections.abc import Iterable

from minimaxloc._api.blocks import covered
from minimaxloc._model import ArrayLike, Callback
from minimaxloc._model.cover import Cover
from minimaxloc._problem.rules import GivenRules, Limits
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
    demand: ArrayLike | None = None,
    share: float | None = None,
    backup: int = 0,
    capacity: ArrayLike | None = None,
    limits: Limits | None = None,
    metric: str = EUCLIDEAN,
    per_point: bool = True,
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
        demand: A scalar or (m,): the people at each point. Among the plans with the best value,
            one with a low mean cost per person is returned.
        share: Serve at least this share of the demand, such as 0.9. Not with `outliers`.
        backup: So many sites may be busy: with 1, a point costs what its second-nearest site does.
        capacity: The demand that a site can take, where each point goes whole to one site: a
            scalar, the name of the sites' column, or one for each candidate and then each existing
            site; for a matrix, one for each column. Not with `backup`.
        limits: Pairs of an amount for each candidate, or its column's name, and the most that the
            new sites may add up to. p is then an upper limit. These last three need candidates or
            a matrix.
        metric: "euclidean" or "precomputed"; or with candidates "cosine" (1 - cos), "manhattan"
            or "chebyshev".
        per_point: With False the cover has no `assignment` and no `costs`, so that nothing as
            large as the points is held. Dask collections and memory maps are read in passes.
        tol: The relative gap to prove; by default 1e-9.
        time_limit: Seconds after which to stop.
        threads: The most threads, apart from those of NumPy's BLAS. It never changes the result.
        callback: Called as callback(round, value, lower_bound). It may raise StopIteration.

    Returns:
        The sites, with a bound. One that is not optimal also emits a `ConvergenceWarning`.

    Raises:
        InputError: An argument cannot be used.
        Unservable: No p sites have a route to every point, or meet the rules.

    Notes:
        `p` may be 0 if some sites exist, and not more than the candidates. For sites anywhere it
        may pass the number of points, up to a million. A point of weight zero costs its set-up,
        even with no route. In a matrix NaN is an error, and entries from -1e-5 to 0, as rounding
        leaves in `1 - X @ X.T`, count as 0.

        The callback is called at each round once there is an answer, and every 0.1 s within a long
        one. Without one, a run of over half a second shows its value and bound on a terminal. If it
        has no limit, and a gap of over 3% after two seconds or any gap after fifteen, that line
        says that no proof is in sight. So does the command, in a note.

        Ctrl-C does not raise, unless there is no answer yet; to end a loop of calls with it, make
        `ConvergenceWarning` an error. A stopped run can leave a site short of its own points'
        center, and has an infinite value if it has not yet found a route to every point.

        With no time, the bound is the one that farthest-first proves: for plain distances half its
        radius, or at least a third if the points are not among the candidates. With outliers that
        takes one more pick for each, and in many dimensions the limit can stop it. For embeddings
        the gap can be over a half until the search has had some seconds.

    Examples:
        >>> cover = p_center([[0, 0], [2, 0], [10, 0], [10, 6]], 2)
        >>> cover.locations, cover.value, cover.assignment
        (array([[ 1.,  0.],
               [10.,  3.]]), 3.0, array([0, 0, 1, 1]))
    """
    rules = GivenRules(demand, share, backup, capacity, limits)
    nearest = Nearest({"p": p}, candidates, existing, outliers, "row", metric is EUCLIDEAN, rules)
    given, controls = (points, weights, setup, radii), (tol, time_limit, threads, callback)
    cover: Cover = covered(space_for(metric), given, nearest, controls, per_point)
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
    demand: ArrayLike | None = None,
    share: float | None = None,
    backup: int = 0,
    capacity: ArrayLike | None = None,
    limits: Limits | None = None,
    metric: str = EUCLIDEAN,
    per_point: bool = True,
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
        Unservable: No site can serve some point, or no plan meets the rules.

    Examples:
        >>> fewest_sites([0, 2, 10, 16], max_cost=3).locations
        array([[ 1.],
               [13.]])
    """
    rules = GivenRules(demand, share, backup, capacity, limits)
    nearest = Nearest(
        {"max_cost": max_cost}, candidates, existing, outliers, "row", metric is EUCLIDEAN, rules
    )
    given, controls = (points, weights, setup, radii), (tol, time_limit, threads, callback)
    cover: Cover = covered(space_for(metric), given, nearest, controls, per_point)
    return cover


def most_served(
    points: ArrayLike,
    p: int,
    max_cost: float,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    demand: ArrayLike | None = None,
    backup: int = 0,
    capacity: ArrayLike | None = None,
    limits: Limits | None = None,
    metric: str = EUCLIDEAN,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> Cover:
    """Place p sites so that the largest share of the demand costs at most `max_cost`.

    This is the maximal covering problem. The other arguments are those of `p_center`. The cover's
    `served` is the share, and `served_bound` the most that it could be; the callback is given both.
    A point beyond `max_cost` is an outlier, and `value` is the largest cost of the others.

    Raises:
        InputError: An argument cannot be used.

    Examples:
        >>> cover = most_served([0, 2, 10, 16], 1, max_cost=3, demand=[10, 10, 50, 30])
        >>> cover.locations, cover.served, cover.success
        (array([[13.]]), 0.8, True)
    """
    rules = GivenRules(demand, None, backup, capacity, limits)
    nearest = Nearest(
        {"p": p, "max_cost": max_cost}, candidates, existing, 0, "row", metric is EUCLIDEAN, rules
    )
    given, controls = (points, weights, setup, radii), (tol, time_limit, threads, callback)
    cover: Cover = covered(space_for(metric), given, nearest, controls)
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
    demand: ArrayLike | None = None,
    share: float | None = None,
    backup: int = 0,
    capacity: ArrayLike | None = None,
    limits: Limits | None = None,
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

    Notes:
        `ps` may have up to 10,000 entries.

    Examples:
        >>> [cover.value for cover in curve([0, 2, 10, 16], [1, 2, 3])]
        [8.0, 3.0, 1.0]
    """
    rules = GivenRules(demand, share, backup, capacity, limits)
    nearest = Nearest({"ps": ps}, candidates, existing, outliers, "row", metric is EUCLIDEAN, rules)
    given, controls = (points, weights, setup, radii), (tol, time_limit, threads, callback)
    covers: list[Cover] = covered(space_for(metric), given, nearest, controls)
    return covers


for _function in (curve, fewest_sites, most_served, p_center):
    _function.__module__ = "minimaxloc"
