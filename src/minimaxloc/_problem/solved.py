"""Match the points that come with a cover to those that it was found for."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from minimaxloc._inputs.libraries import crs_of, is_layer
from minimaxloc._inputs.names import column_names, label_text
from minimaxloc._inputs.plane import XY
from minimaxloc._model import Indices, InputError, warn_caller
from minimaxloc._model.cover import OUTLIER, CoverBase
from minimaxloc._model.demand import plane_axes
from minimaxloc._problem.problem import Problem, Sites


def in_system(cover: CoverBase, points: Any) -> Any:
    """A layer is converted to the system of the points that were solved."""
    crs = cover._label("crs")
    if (
        crs is None
        or cover._space in ("globe", "matrix")
        or crs_of(points) is None
        or points.crs == crs
    ):
        return points
    try:
        return points.to_crs(crs)
    except RuntimeError as error:  # pyproj's errors are of this class.
        raise InputError(f"points cannot be converted to the cover's system: {error}") from None


def in_cover_order(cover: CoverBase, problem: Problem) -> Problem:
    """The rows of a problem that the cover has."""
    rows = _matched_rows(cover, problem.labels, problem.demand.m)
    return problem if rows is None else problem.take(rows)._replace(rows=rows)


def owners_of(cover: CoverBase, labels: Any, m: int) -> Indices:
    """The site of each of m points, as (m, 1). It is -1 for a point that the cover lacks."""
    rows, owners = _matched_rows(cover._with_points(), labels, m), np.full((m, 1), OUTLIER)
    owners[slice(None) if rows is None else rows, 0] = cover.assignment
    return owners


def _matched_rows(cover: CoverBase, own: Any, m: int) -> Indices | None:
    """Where the cover's points stand among m rows with these labels. None if they are in order."""
    labels = cover._label("point_names")
    is_same = own is None or (hasattr(labels, "equals") and labels.equals(own))
    if not is_same and (rows := positions_of(labels, own)) is not None:
        return rows
    cover._owners(m)  # It checks the number of rows.
    # Without labels, only the cover of a matrix has no costs by which to check the order.
    if not is_same and (labels is not None or cover._sites is None):
        texts = list(map(label_text, range(m) if labels is None else labels))
        known, given = set(texts), list(map(label_text, own))
        is_moved = any(a != b and b in known for a, b in zip(texts, given, strict=True))
        if is_moved and (labels is not None or known == set(given)):
            warn_caller(
                "points is matched to the cover by position, though its labels are in another "
                "order, as the cover's are missing or repeated; pass the rows as they were solved"
            )
    return None


def positions_of(labels: Any, among: Any) -> Indices | None:
    """Where each label stands among some others, if each does exactly once."""
    if labels is None or among is None or len(labels) == 0:
        return None
    found: dict[str, int] = {}
    for position, label in enumerate(map(label_text, among)):
        found[label] = -1 if label in found else position
    positions = np.array([found.get(label, -1) for label in map(label_text, labels)], np.intp)
    return positions if positions.min() >= 0 else None


def as_solved(cover: CoverBase, points: Any, terms: Iterable[Any]) -> tuple[Any, Sites]:
    """The points, and the cover's sites as they write them: by headings, if both have any."""
    named = [term for term in terms if isinstance(term, str)]
    places, headings = cover._places, [h for h in column_names(points) if h not in named]
    if places.ndim == 1:
        return points, Sites(_columns(places, cover._label("site_names"), headings))
    own, axes = (
        XY if is_layer(points) else headings,
        cover._label("axes") or plane_axes(places.shape[1]),
    )
    order = positions_of(*([str(name).casefold() for name in names] for names in (own, axes)))
    if cover._space != "globe" and order is not None and len(order) == places.shape[1]:
        places = np.ascontiguousarray(places[:, order])
    return in_system(cover, points), Sites(places)


def _columns(places: Indices, names: list[Any] | None, headings: list[Any]) -> Indices:
    """Those of the cover's sites in another matrix."""
    if not (names and headings) or [headings[j : j + 1] for j in places] == [[n] for n in names]:
        return places
    columns = positions_of(names, headings)
    if headings == list(range(len(headings))):  # Such headings may only count the columns.
        if columns is None:
            return places
        raise InputError(
            "the cover's sites have numbers as headings, and points may only count its columns; "
            "for headings, pass `points.rename(columns=str)`; for positions, `points.to_numpy()`"
        )
    if columns is not None:
        return columns
    if names == places.tolist() and not any(label_text(h).isdecimal() for h in headings):
        return places  # The matrix that was solved only counted its columns.
    missing = next(name for name in names if positions_of([name], headings) is None)
    raise InputError(f"points needs one column headed {missing!r}, which is a site of the cover")
