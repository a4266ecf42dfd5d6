"""The nodes that a caller names, or to which places are moved."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.degrees.recognise import WGS84, degree_columns
from minimaxloc._inputs.geometry import coordinates_of, geometries_of
from minimaxloc._inputs.libraries import crs_of, is_empty
from minimaxloc._inputs.names import by_names, names_of
from minimaxloc._inputs.network.graph import Graph, converted, crs_text, system_of
from minimaxloc._model import Floats, Indices, InputError, ellipsoid
from minimaxloc._model.extras import require

FAR_KILOMETRES = 0.5  # On the Earth, a longer move is far. Elsewhere, one over nine edges in ten.
LOST_KILOMETRES = 20  # Places that all lie so far from a small network are in another system.


class Found(NamedTuple):
    nodes: Indices
    moves: Floats | None = None  # Of places: kilometres if `unit` says so, or else as x and y are.
    unit: str = ""
    is_far: Any = None


def find_nodes(graph: Graph, value: Any, name: str) -> Found:
    """From one or several labels, or places."""
    if is_empty(value) and not isinstance(value, str):
        raise InputError(f"{name} is empty; pass at least one, or None for every node")
    if (places := _places(value, name)) is not None:
        return moved(graph, *places, name)
    is_one = isinstance(value, str | bytes) or not isinstance(value, Iterable)
    if (
        is_one
        or getattr(value, "ndim", 1) == 0
        or (isinstance(value, tuple) and graph.number(value) >= 0)
    ):
        labels = [value.item() if isinstance(value, np.ndarray) else value]
    else:
        labels = value.tolist() if hasattr(value, "tolist") else list(value)
    if labels and all(isinstance(label, bool) for label in labels):
        raise InputError(f"{name} is a mask; pass the labels of the nodes that it marks")
    nodes = graph.numbers(labels)
    if len(nodes) == 0 or nodes.min() < 0:
        raise InputError(_unknown(graph, labels, nodes, name))
    return Found(nodes)


def _unknown(graph: Graph, labels: list[Any], nodes: Indices, name: str) -> str:
    if not labels:
        return f"{name} is empty; pass at least one, or None for every node"
    label = labels[int(nodes.argmin())]
    hint = f"its nodes have labels such as {graph.label(0)!r}"
    if isinstance(label, list | tuple | float):
        hint += "; for places, pass a layer, or a frame with the columns lat and lon, or x and y"
    return f"{name} has {label!r}, which is no node of the network; {hint}"


def _places(value: Any, name: str) -> tuple[Floats, str | None] | None:
    """Their x and y, and their system if they say it. None for labels."""
    crs = crs_of(value)
    if (geometries := geometries_of(value, name, crs)) is not None:
        if any(getattr(shape, "geom_type", "Point") != "Point" for shape in geometries):
            raise InputError(
                f"{name} has shapes that are not points; pass one point for each, as with "
                f"`{name}.representative_point()`"
            )
        xy = coordinates_of(value, name, crs)
        assert xy is not None
        return xy[:, :2], crs_text(crs)
    names = names_of(value)
    letters = [str(key).lower() for key in names]
    if (columns := degree_columns(names)) is not None:
        wanted, crs = [names[columns[1]], names[columns[0]]], WGS84
    elif {"x", "y"} <= set(letters):
        wanted = [names[letters.index(axis)] for axis in "xy"]
    elif isinstance(value, Mapping) or (names and getattr(value, "ndim", 2) == 2):
        raise InputError(
            f"{name} has the columns {names}, which are not lat and lon, or x and y; for labels of "
            "nodes, pass the one column that has them"
        )
    else:
        return None
    xy = by_names(value, wanted, name).astype(np.float64)
    if not (is_good := ellipsoid.is_placed(xy[:, ::-1]) if crs else np.isfinite(xy).all(1)).all():
        row = int(is_good.argmin())
        raise InputError(f"{name} has no usable {wanted[0]} and {wanted[1]} in row {row}; drop it")
    return xy, crs


def moved(graph: Graph, xy: Floats, crs: str | None, name: str) -> Found:
    """Each place's nearest node in the largest part. What declares no system is in the other's."""
    if graph.places is None:
        raise InputError(
            f"{name} has places, but not every node of the network has coordinates; give the "
            "nodes x and y, or name them by their labels"
        )
    source = graph.crs or crs
    ours, theirs = graph.places, converted(xy, crs, source) if crs and source else xy
    is_on_earth = source == WGS84 or bool(source and system_of(source).geodetic_crs)
    if source and is_on_earth:
        ours, theirs = (converted(own, source, WGS84)[:, ::-1] for own in (ours, theirs))
        if not all(ellipsoid.is_placed(own).all() for own in (ours, theirs)):
            raise InputError(_lost(graph, xy, name))
        # Chords of this sphere are within half a percent of short geodesics.
        ours, theirs = (
            ellipsoid.EQUATORIAL_RADIUS * ellipsoid.to_sphere(own) for own in (ours, theirs)
        )
    tree = require("scipy.spatial", "moving places to a network").KDTree(ours[graph.main])
    moves, nearest = tree.query(theirs)
    span = float(np.linalg.norm(np.ptp(ours, axis=0)))
    if not moves.min() <= max(span, LOST_KILOMETRES * is_on_earth) and span > 0:
        raise InputError(_lost(graph, xy, name))
    some = slice(None, None, 1 + len(graph.tails) // 10_000)
    spans = np.linalg.norm(ours[graph.tails[some]] - ours[graph.heads[some]], axis=1)
    far = FAR_KILOMETRES if is_on_earth else float(np.quantile(np.append(spans, 0), 0.9))
    return Found(graph.main[nearest], moves, "km" * is_on_earth, moves > far)


def _lost(graph: Graph, xy: Floats, name: str) -> str:
    assert graph.places is not None
    (x, y), (other_x, other_y) = xy[0], graph.places[0]
    return (
        f"none of {name} lies near the network: the first is at x = {x:.7g}, y = {y:.7g}, and the "
        f"node {graph.label(0)!r} at x = {other_x:.7g}, y = {other_y:.7g}; check that they are "
        "of one region, that latitude and longitude are not swapped, and that both declare their "
        "coordinate systems"
    )
