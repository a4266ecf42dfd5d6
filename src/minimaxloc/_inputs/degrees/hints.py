"""Write the call that solves a problem on the globe, as code that runs when it is pasted.

The code names each argument as the function does, and imports what it needs.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.degrees.recognise import degree_columns, lat_lon_of
from minimaxloc._inputs.geometry import coordinates_of
from minimaxloc._inputs.libraries import crs_of, is_empty, is_lazy, is_list
from minimaxloc._inputs.names import names_of
from minimaxloc._model.cover import QUESTIONS

_PER_POINT = ("weights", "setup", "radii")


class Places(NamedTuple):
    """Expressions for the points' latitudes and longitudes."""

    lat: str
    lon: str
    columns: tuple[int, int] | None = None  # Their positions, if the points are a frame.
    layer: str | None = None  # It is passed in their place, if the points are one.


def _keywords(places: Places, given: Mapping[str, Any]) -> list[str]:
    passed = []
    for name in (name for name in _PER_POINT if given.get(name) is not None):
        is_heading = isinstance(given[name], str) and not places.layer
        passed.append(f"{name}=points[{name}]" if is_heading else f"{name}={name}")
    where = [places.layer] if places.layer else [f"lat={places.lat}", f"lon={places.lon}"]
    return where + passed


def _solve(keywords: list[str], facilities: Any, fixed: Mapping[int, Any]) -> str:
    extra = [] if facilities is None else [f"facilities={facilities}"]
    extra += [f"fixed={fixed}"] if fixed else []
    return f"minimaxloc.geo.solve({', '.join(keywords + extra)})"


def solve_call(places: Places, given: Mapping[str, Any], fixed: Mapping[int, Any]) -> str:
    """`fixed` holds (lat, lon) pairs."""
    return f"import minimaxloc; {_solve(_keywords(places, given), given.get('facilities'), fixed)}"


def costs_call(places: Places, given: Mapping[str, Any], sites: Mapping[int, Any]) -> str:
    """`geo.costs` takes its sites from a solution, so the call makes one that has them all."""
    solution = _solve(_keywords(places, {}), len(sites), sites)
    keywords = ", ".join(_keywords(places, given))
    return f"import minimaxloc; minimaxloc.geo.costs({solution}, {keywords})"


def cover_call(places: Places, given: Mapping[str, Any]) -> str:
    nearest, keywords = given["nearest"], _keywords(places, given)
    keywords[2:2] = [f"{asked}={value}" for asked, value in nearest.question.items()]
    for name in ("candidates", "existing"):
        if (sites := getattr(nearest, name)) is not None and not is_empty(sites):
            keywords.append(f"{name}={_sites(sites, name, places)}")
    if str(nearest.outliers) != "0":
        keywords.append(f"outliers={nearest.outliers}")
    for name, value in nearest.rules._asdict().items():
        if name == "demand" and isinstance(value, str):
            keywords.append(f"demand=points[{value!r}]")
        elif value is not None and not (name == "backup" and str(value) == "0"):
            keywords.append(f"{name}={value if isinstance(value, int | float) else name}")
    call = f"minimaxloc.geo.{QUESTIONS[tuple(nearest.question)]}({', '.join(keywords)})"
    modules = [module for module in ("geopandas", "minimaxloc", "numpy") if f"{module}." in call]
    return f"import {', '.join(modules)}; {call}"


def _sites(value: Any, name: str, places: Places) -> str:
    """An expression that `geo` reads rightly, for sites that are written as the points are."""
    if crs_of(value) is not None:
        return name
    if places.columns is not None:
        is_named = lat_lon_of(value, name) is not None or (
            isinstance(value, list | tuple) and lat_lon_of(value[0], name) is not None
        )
        return name if is_named else f"numpy.atleast_2d({name})[:, {list(places.columns)}]"
    if degree_columns(names_of(value)) is not None:
        return name
    if coordinates_of(value, name) is None:
        return f"geopandas.GeoSeries.from_xy(*numpy.atleast_2d({name}).T, crs=points.crs)"
    return f"geopandas.GeoSeries({name}, crs=points.crs).explode()"


def _is_column(value: Any) -> bool:
    return is_lazy(value) and hasattr(type(value), "to_dask_array")


def _has_rows(value: Any, name: str) -> bool:
    if _is_column(value):
        return bool(value.ndim)
    is_opaque = is_lazy(value) and not hasattr(type(value), "shape")
    shape: tuple[int, ...] = np.shape(value.compute() if is_opaque else value)
    return len(shape) > 0 and not (name == "weights" and len(shape) == 2 and shape[0] == 1)


def has_one_facility(given: Mapping[str, Any]) -> bool:
    weights: Any = given.get("weights")
    axes = weights.ndim if hasattr(weights, "ndim") else 2 if is_lazy(weights) else np.ndim(weights)
    return given.get("facilities") in (None, 1) and axes < 2


def many_call(places: Places, given: Mapping[str, Any]) -> str:
    split = [f"{name}={name}" for name in ("groups", "offsets") if given.get(name) is not None]
    arguments = ", ".join(_keywords(places, given) + split)
    return f"import minimaxloc; minimaxloc.geo.solve_many({arguments})"


def batch_call(places: Places, given: Mapping[str, Any]) -> str:
    """A list of solutions with several facilities, for flat rows with `groups` or `offsets`."""
    columns = {"lat": places.lat, "lon": places.lon}
    columns |= {name: name for name in _PER_POINT if _has_rows(given.get(name), name)}
    shared = [name for name in _PER_POINT if given.get(name) is not None and name not in columns]
    if all(_is_column(given.get(name)) for name in ("points", "groups", *list(columns)[2:])):
        # Made into arrays one by one, the columns of a shuffled frame would not match.
        pick, loop = "{}[groups == label]", "label in sorted(set(groups))"
    elif given.get("groups") is not None:
        pick = "numpy.asarray({})[rows]"
        loop = (
            "labels in [numpy.unique(numpy.fromiter(groups, object), return_inverse=True)[1]] "
            "for rows in (labels == i for i in range(labels.max() + 1))"
        )
    else:
        pick, loop = "numpy.asarray({})[rows]", "rows in map(slice, offsets[:-1], offsets[1:])"
    keywords = [f"{name}={pick.format(column)}" for name, column in columns.items()]
    call = _solve(keywords + [f"{name}={name}" for name in shared], given.get("facilities"), {})
    return f"import minimaxloc, numpy; [{call} for {loop}]"


def _length(value: Any) -> int:
    return len(value.compute() if is_lazy(value) else value)


def list_call(places: Places, given: Mapping[str, Any], which: list[int]) -> str:
    """A list of solutions, for some of a list of problems. `places` calls each `points[i]`."""
    keywords, count = _keywords(places, {}), len(given["points"])
    for name in _PER_POINT:
        value = given.get(name)
        if value is not None:
            is_each = (is_list(value) or _has_rows(value, name)) and _length(value) == count
            keywords.append(f"{name}=list({name})[i]" if is_each else f"{name}={name}")
    call = _solve(keywords, given.get("facilities"), {})
    numbers = "range(len(points))" if len(which) == count else which
    return f"import minimaxloc; [{call} for i in {numbers}]"
