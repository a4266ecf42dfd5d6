"""Match the points that come with a cover to those that it was found for."""

from typing import Any

import numpy as np

from minimaxloc._inputs.libraries import crs_of
from minimaxloc._inputs.names import column_names
from minimaxloc._model import Indices, InputError
from minimaxloc._model.cover import CoverBase
from minimaxloc._problem.problem import Problem, Sites


def in_system(cover: CoverBase, points: Any) -> Any:
    """A layer is converted to the system of the points that were solved."""
    crs = cover._label("crs")
    if crs is None or cover._space != "plane" or crs_of(points) is None or points.crs == crs:
        return points
    return points.to_crs(crs)


def in_cover_order(cover: CoverBase, problem: Problem) -> Problem:
    """The rows of a problem that the cover has, by their labels if both have those."""
    labels = cover._label("point_names")
    if problem.labels is not None and not (
        hasattr(labels, "equals") and labels.equals(problem.labels)
    ):
        rows = positions_of(labels, problem.labels)
        if rows is not None:
            return problem.take(rows)._replace(rows=rows)
    cover._owners(problem.demand.m)  # It checks the number of rows.
    return problem


def positions_of(labels: Any, among: Any) -> Indices | None:
    """Where each label stands among some others, if each does exactly once. 7 is like "7"."""
    if labels is None or among is None:
        return None
    found: dict[str, int] = {}
    for position, label in enumerate(map(_key, among)):
        found[label] = -1 if label in found else position
    positions = np.array([found.get(label, -1) for label in map(_key, labels)], np.intp)
    return positions if positions.min() >= 0 else None


def _key(label: Any) -> str:
    return str(tuple(map(str, label))) if isinstance(label, tuple) else str(label)


def as_solved(cover: CoverBase, points: Any) -> tuple[Any, Sites]:
    """The points, and the cover's sites as they write them: by headings, if both have any."""
    places, headings = cover._places, column_names(points)
    is_counted = headings == list(range(len(headings)))
    if places.ndim == 2:
        order = None if is_counted else positions_of(headings, cover._label("axes"))
        is_named = order is not None and len(order) == places.shape[1]
        return in_system(cover, points), Sites(
            np.ascontiguousarray(places[:, order] if is_named else places)
        )
    names = cover._label("site_names")
    if not (names and headings) or [headings[j : j + 1] for j in places] == [[n] for n in names]:
        return points, Sites(places)
    if (columns := positions_of(names, headings)) is not None:
        return points, Sites(columns)
    if is_counted or names == places.tolist():  # One of the two matrices only counts its columns.
        return points, Sites(places)
    missing = next(name for name in names if positions_of([name], headings) is None)
    raise InputError(f"points needs one column headed {missing!r}, which is a site of the cover")
