"""The way in for a batch. From a layer it has a problem for each geometry, or each group."""

from typing import Any

import numpy as np

from minimaxloc._inputs.batch.forms import Batch, check_batch, check_offsets
from minimaxloc._inputs.degrees.recognise import degree_columns
from minimaxloc._inputs.geometry import has_shapes, is_geometry
from minimaxloc._inputs.libraries import PLAIN_TYPES, is_layer, is_list
from minimaxloc._inputs.names import LatLon, column_names, column_or
from minimaxloc._inputs.plane import check_plane
from minimaxloc._model import warn_caller
from minimaxloc._problem.labels import order_doubts
from minimaxloc._problem.prepare import frame_doubts, prepare, warned, with_terms
from minimaxloc._problem.problem import Problem
from minimaxloc._spaces.plane import PLANE


def planar_batch(
    points: Any, weights: Any, setup: Any, radii: Any, facilities: Any, offsets: Any, groups: Any
) -> tuple[Batch, Problem | None]:
    """The arguments of `solve_many`. With the batch come its vertices, if it is from a layer."""
    given = {"weights": weights, "setup": setup, "radii": radii, "groups": groups}
    is_flat = offsets is not None or groups is not None
    if is_flat or type(points) is not np.ndarray:
        _check_order({"points": points, **given}, is_flat or is_layer(points))
    if type(points) is np.ndarray and points.dtype != object:
        return check_batch(points, weights, setup, radii, facilities, offsets, groups), None
    if is_layer(points):
        weights, setup, radii, groups = (column_or(v, points, name) for name, v in given.items())
    if not _needs_vertices(points, is_flat):
        batch = check_batch(points, weights, setup, radii, facilities, offsets, groups)
        columns = column_names(points) if is_flat else []
        if degree_columns(columns) is None:  # Degrees have had their warning.
            for doubt in frame_doubts(PLANE, points, columns, batch.demand.points, None):
                warn_caller(doubt)
        return batch, None
    check_plane(points, facilities=facilities, offsets=offsets, by_vertex=True, **given)
    problem = planar_vertices(points, weights, setup, radii, facilities)
    return check_batch(*problem.demand, *_by_vertex(problem, offsets, groups)), problem


def planar_vertices(points: Any, weights: Any, setup: Any, radii: Any, k: Any) -> Problem:
    """Geometries of any kind and in any container, without their heights."""
    from minimaxloc._inputs.layers import flat_shapes

    xy, shapes = flat_shapes(points)
    demand = with_terms(xy, shapes, points, {"weights": weights, "setup": setup, "radii": radii}, k)
    return Problem(demand, PLANE, rows=shapes.features, shapes=shapes)


def geo_batch(
    points: Any, weights: Any, setup: Any, radii: Any, facilities: Any, offsets: Any, groups: Any
) -> tuple[Batch, Problem | None]:
    """Likewise for `geo.solve_many`, whose problems have one facility each."""
    from minimaxloc._inputs.batch.places import check_geo_batch
    from minimaxloc._spaces.globe import GLOBE

    problem = None
    if isinstance(points, LatLon):
        given = {"weights": weights, "setup": setup, "radii": radii, "groups": groups}
        _check_order(points._asdict() | given, groups is not None or offsets is not None)
    else:
        _check_order({"points": points, "groups": groups}, True)
        problem = warned(prepare(GLOBE, points, weights, setup, radii))
        offsets, groups = _by_vertex(problem, offsets, column_or(groups, points, "groups"))
        points, (weights, setup, radii) = problem.demand.points.T, problem.demand[1:4]
    return check_geo_batch(points[0], points[1], weights, setup, radii, offsets, groups), problem


def _check_order(arguments: dict[str, Any], is_flat: bool) -> None:
    """Only among flat rows does each argument have an entry per point."""
    if is_flat and not PLAIN_TYPES.issuperset(map(type, arguments.values())):
        for doubt in order_doubts(arguments):
            warn_caller(doubt)


def _by_vertex(problem: Problem, offsets: Any, groups: Any) -> tuple[Any, Any]:
    """Offsets and groups for the vertices, from those for the rows."""
    from minimaxloc._inputs.batch.labels import check_labels

    rows = problem.input_rows
    cuts = np.append(0, np.bincount(rows).cumsum())
    if offsets is None and groups is None:
        return cuts, None
    groups = None if groups is None else check_labels(groups, len(cuts) - 1)[rows]
    return None if offsets is None else cuts[check_offsets(offsets, len(cuts) - 1)], groups


def _needs_vertices(points: Any, is_flat: bool) -> bool:
    """Points and lists of multipoints have forms of their own, which keep a third coordinate."""
    if is_layer(points):
        return not is_flat or has_shapes(points)
    if not (is_list(points) and is_geometry(next(iter(points), None))):
        return False
    plain = ("Point",) if is_flat else ("Point", "MultiPoint")
    return any(is_geometry(item) and item.geom_type not in plain for item in points)
