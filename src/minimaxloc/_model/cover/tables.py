"""A cover as pandas frames."""

from typing import Any

import numpy as np

from minimaxloc._model.cover.labels import site_labels
from minimaxloc._model.demand import plane_axes
from minimaxloc._model.extras import require


def point_index(cover: Any, pandas: Any) -> Any:
    labels, names = cover._label("point_names"), cover._label("index_names") or [None]
    if labels is None:
        return pandas.RangeIndex(len(cover.costs))
    if isinstance(labels, pandas.Index):
        return labels.copy()
    if len(names) > 1:
        return pandas.MultiIndex.from_tuples(list(labels), names=names)
    return pandas.Index(labels, name=names[0], tupleize_cols=False)


def site_table(cover: Any) -> Any:
    pandas, places = require("pandas", "site_table"), cover._places
    figures = cover._site_table().properties
    columns = {"existing": figures["existing"]}
    if cover.costs is not None:
        rows = np.array([-1 if row is None else row for row in cover._worst_points])
        columns |= {
            "serves": figures["serves"],
            "worst_point": _taken(point_index(cover, pandas), rows, pandas),
            "worst_cost": np.where(rows < 0, np.nan, cover.costs[rows]),
            "load": cover._loads,
        }
    if places.ndim == 1:
        where = {"column": places}
    else:
        axes = cover._SITE_FIELDS if len(cover._SITE_FIELDS) > 1 else cover._label("axes")
        if not axes or not all(isinstance(axis, str) and axis not in columns for axis in axes):
            axes = plane_axes(places.shape[1])
        where = dict(zip(axes, places.T, strict=True))
    return pandas.DataFrame(where | columns, _site_index(cover, pandas))


def point_table(cover: Any) -> Any:
    pandas = require("pandas", "point_table")
    sites = _taken(_site_index(cover, pandas), cover.assignment, pandas)
    columns = {"site": sites, "cost": cover.costs.copy()}
    if cover.demand is not None:
        columns["demand"] = cover.demand.copy()
    return pandas.DataFrame(columns, point_index(cover, pandas))


def _site_index(cover: Any, pandas: Any) -> Any:
    return pandas.Index(site_labels(cover), name="site", tupleize_cols=False)


def _taken(index: Any, positions: Any, pandas: Any) -> Any:
    """Labels by position, with a missing one for -1. Whole numbers stay whole."""
    labels = index.to_flat_index()[positions.clip(0)].array
    if positions.min() >= 0:
        return labels
    if index.dtype.kind in "iub":
        labels = pandas.array(labels.to_numpy())
    return pandas.Series(labels).where(positions >= 0, None).array
