"""A batch from a layer: a problem for each geometry, or for each group of geometries."""

from typing import Any

import numpy as np

from minimaxloc._inputs.batch.forms import Batch, check_batch, check_offsets
from minimaxloc._inputs.batch.labels import check_labels
from minimaxloc._inputs.geometry import has_shapes, is_geometry
from minimaxloc._inputs.layers import Layer, column_or, planar_layer
from minimaxloc._inputs.libraries import is_layer, is_list
from minimaxloc._inputs.problem import check_plane


def check_planar_batch(
    points: Any, weights: Any, setup: Any, radii: Any, facilities: Any, offsets: Any, groups: Any
) -> Batch:
    """The arguments of `solve_many`, in any of their forms."""
    if type(points) is np.ndarray and points.dtype != object:
        return check_batch(points, weights, setup, radii, facilities, offsets, groups)
    given = {"weights": weights, "setup": setup, "radii": radii, "groups": groups}
    if is_layer(points):
        weights, setup, radii, groups = (column_or(v, points, name) for name, v in given.items())
    if not _needs_vertices(points, offsets is not None or groups is not None):
        return check_batch(points, weights, setup, radii, facilities, offsets, groups)
    check_plane(points, facilities=facilities, offsets=offsets, by_vertex=True, **given)
    layer = planar_layer(points, weights, setup, radii, facilities)
    return check_batch(*layer.demand, *by_vertex(layer, points, offsets, groups))


def by_vertex(layer: Layer, points: Any, offsets: Any, groups: Any) -> tuple[Any, Any]:
    """Offsets and groups for the vertices, from those for the rows."""
    rows = len(layer.cuts) - 1
    if offsets is None and groups is None:
        return layer.cuts, None
    if groups is not None:
        groups = check_labels(column_or(groups, points, "groups"), rows)[layer.owners]
    return None if offsets is None else layer.cuts[check_offsets(offsets, rows)], groups


def _needs_vertices(points: Any, is_flat: bool) -> bool:
    """Points and lists of multipoints have forms of their own, which keep a third coordinate."""
    if is_layer(points):
        return not is_flat or has_shapes(points)
    if not (is_list(points) and is_geometry(next(iter(points), None))):
        return False
    plain = ("Point",) if is_flat else ("Point", "MultiPoint")
    return any(is_geometry(item) and item.geom_type not in plain for item in points)
