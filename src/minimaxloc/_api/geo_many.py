"""Many problems on the globe in one call."""

import dataclasses

import numpy as np

from minimaxloc._api.many import warn_of_unproven
from minimaxloc._inputs.controls import check_controls
from minimaxloc._inputs.places import points_or_lat_lon
from minimaxloc._methods.globe.batch import solve_batch
from minimaxloc._model import ArrayLike
from minimaxloc._model.geo.solutions import GeoSolutions
from minimaxloc._problem.batch import geo_batch
from minimaxloc._problem.shapes import undecided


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

    >>> found = solve_many(lat=[0, 80, 0, 80], lon=[178, 0, -176, 180], groups=["a", "b", "a", "b"])
    >>> found.groups.tolist(), found.lat.round(6), found.values.round(3)
    (['a', 'b'], array([ 0., 90.]), array([ 333.958, 1116.826]))
    >>> found[0].lon.round(6), found[0].success
    (array([-179.]), True)
    """
    points = points_or_lat_lon(points, lat, lon)
    batch, layer = geo_batch(points, weights, setup, radii, 1, offsets, groups)
    found = solve_batch(batch, check_controls(1, tol, threads=threads), search_rest=True)
    warn_of_unproven(batch, found.success)
    if layer is None or layer.shapes is None:
        return found
    problems, success = batch.problems(), found.success.copy()
    sites = np.column_stack([found.lat, found.lon])[problems, None]
    success[problems[undecided(layer, sites)]] = False
    return dataclasses.replace(found, success=success)


solve_many.__module__ = "minimaxloc.geo"
