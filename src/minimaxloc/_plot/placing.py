"""Give the cover of a matrix the places of its points and sites, so that it can be drawn."""

import dataclasses
from typing import Any

from minimaxloc._inputs.degrees.recognise import degree_columns
from minimaxloc._inputs.libraries import crs_of
from minimaxloc._inputs.names import column_names
from minimaxloc._model import Array, InputError
from minimaxloc._model.cover import CoverBase
from minimaxloc._problem.labels import labels_of
from minimaxloc._problem.prepare import prepare, warned
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.sites import Nearest, sites_of
from minimaxloc._problem.solved import in_cover_order, positions_of
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE
from minimaxloc._spaces.space import Space

NO_PLACES = (
    "the cover is for a matrix, so it has no coordinates to draw. Pass where its rows are as "
    "points, and where its columns are as sites=, each in that order or indexed by their labels"
)


def placed(
    cover: CoverBase, points: Any, lat: Any, lon: Any, sites: Any
) -> tuple[CoverBase, Problem]:
    """Without `sites`, the points must have the sites' labels too."""
    names, crs = cover._label("site_names"), crs_of(points)
    if sites is None and positions_of(names, labels_of(points if lat is None else lat)) is None:
        raise InputError(NO_PLACES)
    # Sites that declare no system are in that of the points.
    is_converted = crs is not None and (crs.is_geographic or sites is None or crs_of(sites))
    is_on_globe = is_converted or lat is not None or degree_columns(column_names(points))
    space = GLOBE if is_on_globe else PLANE
    # With no weight a point is outside no circle, and a circle would say nothing of a matrix.
    given = space.reader.locate(points, lat, lon)
    problem = warned(prepare(space, given, 0.0, nearest=Nearest({})))
    if problem.dimension != 2:
        raise InputError(NO_PLACES)
    found = sites_of(problem, sites, "sites")
    places, labels = (found.places, labels_of(sites)) if found else (problem.points, problem.labels)
    if (rows := positions_of(names, labels)) is None:
        rows = cover._places
        if labels is not None and names and names != rows.tolist():
            missing = next(name for name in names if positions_of([name], labels) is None)
            raise InputError(f"sites needs one row labelled {missing!r}; or pass a plain array")
        if rows.max() >= len(places):
            raise InputError(
                f"sites has {len(places)} rows; pass one for each column of the matrix"
            )
    return moved(cover, space, places[rows].astype(float)), in_cover_order(cover, problem)


def moved(cover: CoverBase, space: Space, places: Array) -> CoverBase:
    """The same cover, with its new and existing sites written as `places`."""
    existing = None if cover.existing is None else places[cover.p :]
    others = [getattr(cover, field.name) for field in dataclasses.fields(CoverBase)[2:]]
    return space.cover(places[: cover.p], cover.chosen, existing, *others)
