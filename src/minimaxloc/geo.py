"""Minimax location on latitude and longitude, in kilometres on the WGS84 ellipsoid.

Needs the `geo` extra. Coordinates are passed by keyword, so that they cannot be swapped unseen.

Each function takes either `lat` and `lon`, or `points`, as in `solve(towns, weights="pace")`. That
is a frame with columns named as latitude and longitude, or a GeoSeries or GeoDataFrame in any
declared system, with lines and polygons too. Other arguments may then name a column.
"""

from collections.abc import Iterable, Mapping

from minimaxloc._api.many import solve_many_of
from minimaxloc._api.solve import costs_at, solved
from minimaxloc._inputs.places import points_or_lat_lon
from minimaxloc._model import ArrayLike, Callback, Floats, InputError
from minimaxloc._model.geo.cover import GeoCover
from minimaxloc._model.geo.solution import GeoSolution
from minimaxloc._model.geo.solutions import GeoSolutions
from minimaxloc._problem.batch import geo_batch
from minimaxloc._problem.prepare import prepare
from minimaxloc._problem.rules import GivenRules, Limits
from minimaxloc._problem.sites import Nearest
from minimaxloc._spaces.globe import GLOBE

__all__ = [
    "GeoCover",
    "GeoSolution",
    "GeoSolutions",
    "costs",
    "curve",
    "fewest_sites",
    "most_served",
    "p_center",
    "solve",
    "solve_many",
]


def solve(
    points: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    facilities: int | None = None,
    fixed: Mapping[int, ArrayLike] | None = None,
    start: ArrayLike | None = None,
    tol: float | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> GeoSolution:
    """Like `minimaxloc.solve`, with distances in kilometres along geodesics.

    Args:
        points: A frame or a layer, in place of `lat` and `lon`. `support` counts its rows, and has
            a line or polygon once for each of its vertices that decides.
        lat: (m,) latitudes in degrees, from -90 to 90.
        lon: (m,) longitudes in degrees, from -360 to 360.
        weights: Cost per kilometre: a scalar, (m,), (m, k), or (1, k) for one per facility.
        setup: A scalar or (m,), of any sign.
        radii: A scalar or (m,), in kilometres: each point is a disc.
        facilities: k. By default the columns of `weights`, or 1.
        fixed: {j: (lat, lon)} for facilities that already stand. A site may also be a point
            geometry, whose x is the longitude, or a layer of one point in any system.
        start: (k, 2) sites to start from, each as (lat, lon) or as a geometry.
        tol: As for `minimaxloc.solve`.
        max_iter: As for `minimaxloc.solve`.
        time_limit: As for `minimaxloc.solve`.
        callback: As for `minimaxloc.solve`.

    Returns:
        The sites, with a lower bound that holds on the whole ellipsoid. Where a deciding point
        is over 7,000 km from a site there may be no proof, above all with several free facilities.
        The status is then "stalled", and a `ConvergenceWarning` says that the data is too wide.

    Raises:
        InputError: An argument cannot be used.

    Notes:
        The rounding floor of the gap is 200 nanometres times the force on each site from all but
        the place that pulls hardest: 100 nanometres times the weight, between two equal points.

        Where two places decide, their geodesic proves the answer at any distance, even between
        antipodes or the poles. That holds for one free facility among any number of points, and for
        several if all points are at those two places.

        Without a proof, the sites are the best that several starts found. A site may also be a row
        with entries named as latitude and longitude. `lat` and `lon` may be Dask columns, which are
        loaded together.

    Examples:
        >>> solution = solve(lat=[0, 0], lon=[178, -176])
        >>> solution.lon.round(6), round(solution.value, 3), solution.success
        (array([-179.]), 333.958, True)
    """
    points = points_or_lat_lon(points, lat, lon)
    problem = prepare(GLOBE, points, weights, setup, radii, facilities, fixed, start)
    solution: GeoSolution = solved(problem, "auto", tol, max_iter, time_limit, None, callback)
    return solution


def solve_many(
    points: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    offsets: ArrayLike | None = None,
    tol: float | None = None,
    threads: int | None = None,
) -> GeoSolutions:
    """Place one facility in each of b problems on WGS84, with no Python work per problem.

    Without weights, set-ups and radii, that is each problem's smallest enclosing circle.
    A batch has one of five forms:

    - `lat` and `lon` are (b, m). `weights`, `setup` and `radii` are scalars, (m,) or (b, m).
    - `lat` and `lon` are lists of (m,) arrays of any lengths. The others are scalars, or lists
      with a scalar or an array for each problem.
    - The arrays are flat rows, as for `solve`, and `offsets` cuts them into problems.
    - The arrays are flat rows in any order, and `groups` labels each.
    - `points` is a layer, and each geometry is a problem, unless `groups` or `offsets` join
      several. The others have an entry per geometry, or name a column.

    Args:
        lat: Latitudes in degrees, from -90 to 90.
        lon: Longitudes in degrees, from -360 to 360.
        weights: Cost per kilometre.
        setup: Costs of any sign.
        radii: In kilometres: each point is a disc.
        groups: A label per row. Problems come in the order of their sorted labels.
        offsets: b + 1 row numbers. Problem i has the rows from `offsets[i]` up to `offsets[i + 1]`.
        tol: The relative gap to prove: by default 1e-12.
        threads: The most threads to use. The answers do not depend on it.

    Returns:
        The sites, values and lower bounds as arrays, which mean what they do in `solve`. A problem
        with a deciding point over 7,400 km from its site may be searched on its own, as by `solve`,
        which takes far longer. If any is not proven, one `ConvergenceWarning` says how many.

    Raises:
        InputError: An argument cannot be used.

    Examples:
        >>> lat, lon = [0, 80, 0, 80], [178, 0, -176, 180]
        >>> found = solve_many(lat=lat, lon=lon, groups=["a", "b", "a", "b"])
        >>> found.groups.tolist(), found.lat.round(6), found.values.round(3)
        (['a', 'b'], array([ 0., 90.]), array([ 333.958, 1116.826]))
        >>> found[0].lon.round(6), found[0].success
        (array([-179.]), True)
    """
    points = points_or_lat_lon(points, lat, lon)
    batch, layer = geo_batch(points, weights, setup, radii, 1, offsets, groups)
    found: GeoSolutions = solve_many_of(GLOBE, batch, layer, tol, threads)
    return found


def costs(
    solution: GeoSolution | GeoCover,
    points: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    radii: ArrayLike | None = None,
) -> Floats:
    """Each point's cost, as an (m,) array, at all sites of a solution, or at a cover's nearest.

    A line or polygon costs what its worst vertex does, or for a cover its enclosing disc.
    The other arguments are those of `solve`. The points need not be the ones that were solved.

    Examples:
        >>> solution = solve(lat=[0, 0], lon=[-1, 1])
        >>> costs(solution, lat=[0, 0], lon=[0, 1], setup=5).round(3)
        array([  5.   , 116.319])
    """
    if not isinstance(solution, GeoSolution | GeoCover):
        raise InputError(
            f"solution is a {type(solution).__name__}; pass a GeoSolution, from geo.solve or from "
            "GeoSolution.from_dict, or a GeoCover"
        )
    return costs_at(solution, points_or_lat_lon(points, lat, lon), weights, setup, radii)


def p_center(
    points: ArrayLike | None = None,
    p: int | None = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    demand: ArrayLike | None = None,
    share: float | None = None,
    backup: int = 0,
    capacity: ArrayLike | None = None,
    limits: Limits | None = None,
    per_point: bool = True,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> GeoCover:
    """Like `minimaxloc.p_center`, with distances in kilometres along geodesics.

    Each point uses its nearest site. Needs the `cover` extra too.

    Args:
        points: A frame or a layer, in place of `lat` and `lon`. Its enclosing disc stands for each
            row that is a line or polygon, with a warning.
        lat: (m,) latitudes in degrees, from -90 to 90.
        lon: (m,) longitudes in degrees, from -360 to 360.
        p: How many new sites.
        weights: Cost per kilometre: a scalar or (m,). Zero or more; default 1.
        setup: A scalar or (m,), of any sign.
        radii: A scalar or (m,), in kilometres: each point is a disc, all of which one site serves.
        candidates: (c, 2) rows of (lat, lon) to choose from; by default, any place. Point
            geometries, a layer in any system, or a frame with named columns will also do.
        existing: (e, 2) sites, likewise, that stand already and do not count in p.
        outliers: As for `minimaxloc.p_center`.
        demand: As for `minimaxloc.p_center`.
        share: As for `minimaxloc.p_center`.
        backup: As for `minimaxloc.p_center`.
        capacity: As for `minimaxloc.p_center`.
        limits: As for `minimaxloc.p_center`.
        per_point: Likewise.
        tol: Likewise.
        time_limit: Likewise.
        threads: Likewise.
        callback: Likewise.

    Returns:
        The sites, with a lower bound that holds on the whole ellipsoid. One that is not optimal
        also emits a `ConvergenceWarning`. Without candidates, a proof may fail where points can
        be served from about 10,000 km or more. The warning then says that the data is too wide.

    Raises:
        InputError: An argument cannot be used.

    Notes:
        The rounding floor of the gap is about a micrometre times a deciding point's weight.

        With sites anywhere, points within 170 km of each other's antipodes that can be served from
        about 10,000 km may leave a gap of some percent. So may a point that can be served from
        almost, but not quite, everywhere. One site with nothing else is proven as in `geo.solve`.

    Examples:
        >>> cover = p_center(lat=[0, 0, 0, 0], lon=[178, -176, 10, 12], p=2)
        >>> cover.lon.round(6)[cover.assignment], round(cover.value, 3), cover.success
        (array([-179., -179.,   11.,   11.]), 333.958, True)
    """
    from minimaxloc._api.blocks import covered  # It is slow to import, and `solve` does without.

    rules = GivenRules(demand, share, backup, capacity, limits)
    nearest = Nearest({"p": p}, candidates, existing, outliers, rules=rules)
    given = points_or_lat_lon(points, lat, lon), weights, setup, radii
    cover: GeoCover = covered(
        GLOBE, given, nearest, (tol, time_limit, threads, callback), per_point
    )
    return cover


def fewest_sites(
    points: ArrayLike | None = None,
    max_cost: float | None = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    demand: ArrayLike | None = None,
    share: float | None = None,
    backup: int = 0,
    capacity: ArrayLike | None = None,
    limits: Limits | None = None,
    per_point: bool = True,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> GeoCover:
    """Like `minimaxloc.fewest_sites`, with distances in kilometres along geodesics.

    No point may cost more than `max_cost`. The other arguments are those of `geo.p_center`.

    Raises:
        InputError: An argument cannot be used.
        Unservable: No site can serve some point.

    Examples:
        >>> fewest_sites(lat=[0, 0, 0, 0], lon=[178, -176, 10, 12], max_cost=300).p
        3
    """
    from minimaxloc._api.blocks import covered  # It is slow to import, and `solve` does without.

    rules = GivenRules(demand, share, backup, capacity, limits)
    nearest = Nearest({"max_cost": max_cost}, candidates, existing, outliers, rules=rules)
    given = points_or_lat_lon(points, lat, lon), weights, setup, radii
    cover: GeoCover = covered(
        GLOBE, given, nearest, (tol, time_limit, threads, callback), per_point
    )
    return cover


def most_served(
    points: ArrayLike | None = None,
    p: int | None = None,
    max_cost: float | None = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    demand: ArrayLike | None = None,
    backup: int = 0,
    capacity: ArrayLike | None = None,
    limits: Limits | None = None,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> GeoCover:
    """Like `minimaxloc.most_served`: p sites that serve the most within `max_cost`.

    The other arguments are those of `geo.p_center`.

    Examples:
        >>> most_served(lat=[0, 0, 0, 0], lon=[178, -176, 10, 12], p=1, max_cost=300).served
        0.5
    """
    from minimaxloc._api.blocks import covered  # It is slow to import, and `solve` does without.

    rules = GivenRules(demand, None, backup, capacity, limits)
    nearest = Nearest({"p": p, "max_cost": max_cost}, candidates, existing, 0, rules=rules)
    given = points_or_lat_lon(points, lat, lon), weights, setup, radii
    cover: GeoCover = covered(GLOBE, given, nearest, (tol, time_limit, threads, callback))
    return cover


def curve(
    points: ArrayLike | None = None,
    ps: Iterable[int] | int | None = None,
    weights: ArrayLike | None = None,
    setup: ArrayLike | None = None,
    *,
    lat: ArrayLike | None = None,
    lon: ArrayLike | None = None,
    radii: ArrayLike | None = None,
    candidates: ArrayLike | None = None,
    existing: ArrayLike | None = None,
    outliers: int = 0,
    demand: ArrayLike | None = None,
    share: float | None = None,
    backup: int = 0,
    capacity: ArrayLike | None = None,
    limits: Limits | None = None,
    tol: float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    callback: Callback | None = None,
) -> list[GeoCover]:
    """Like `minimaxloc.curve`: a cover for each number of sites in `ps`.

    The other arguments are those of `geo.p_center`.

    Examples:
        >>> [round(cover.value) for cover in curve(lat=[0, 0, 0], lon=[0, 2, 10], ps=[1, 2])]
        [557, 111]
    """
    from minimaxloc._api.blocks import covered  # It is slow to import, and `solve` does without.

    rules = GivenRules(demand, share, backup, capacity, limits)
    nearest = Nearest({"ps": ps}, candidates, existing, outliers, rules=rules)
    given = points_or_lat_lon(points, lat, lon), weights, setup, radii
    covers: list[GeoCover] = covered(GLOBE, given, nearest, (tol, time_limit, threads, callback))
    return covers
