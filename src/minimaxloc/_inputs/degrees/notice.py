"""Tell the caller when points say that they are not in a plane, and what to call instead.

Every function that works in the plane looks at what its points say about themselves.

- A frame with columns named as latitude and longitude, such as `lat` and `lng`, `stop_lat` and
  `stop_lon`, `XLAT` and `XLONG`, or any other that the command reads so: A `UserWarning`, unless
  the names give another quantity (`lat_m`, `lat_accel`), or the frame is in memory and has values
  beyond 360.
- A GeoPandas layer whose projection is more than 1% out, in any direction, among the points. Web
  Mercator is, from 5 degrees of latitude on; UTM and national grids in their zones are not. A
  `UserWarning`.
- A GeoPandas layer in degrees: An `InputError`.

The message gives the call to `geo` to make instead, with the arguments under their names in the
signature. To solve in the plane all the same, pass bare coordinates: `frame.to_numpy()`, or
`layer.get_coordinates()`.

`solve_many` examines every problem of a list, and gives one message for all. A frame in the list
that has the first frame's columns in another order is read by their names.
"""

import contextlib
import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._inputs.convert import as_array
from minimaxloc._inputs.degrees import hints
from minimaxloc._inputs.degrees.recognise import degree_columns, lat_lon_of
from minimaxloc._inputs.geometry import coordinates_of, has_shapes
from minimaxloc._inputs.libraries import crs_of, is_lazy
from minimaxloc._inputs.names import column_names
from minimaxloc._model import Array, InputError, warn_caller


class _Finding(NamedTuple):
    problem: str  # What is wrong, to follow the argument's name.
    is_error: bool
    places: hints.Places | None  # None if the points are not on the Earth.
    lat_lon: Callable[[Any], Array]  # Of sites that are given as the points are.


def doubts(points: Any, name: str, given: Mapping[str, Any]) -> tuple[str, ...]:
    """Refuse a layer in degrees, and doubt a distorted one, or columns named as degrees.

    `given` holds the call's other arguments, for the hint. Those that only a nearest-site problem
    has are in its member `nearest`.
    """
    if (finding := _examine(points, name, given.get("columns"))) is None:
        return ()
    given = {**given, "points": points}
    return (_report(name, finding, given, lambda places: _call(places, finding.lat_lon, given)),)


def check_list(problems: list[Any], given: Mapping[str, Any]) -> None:
    """Warn once for all. The hint covers the problems that are alike."""
    findings = {
        i: found for i, each in enumerate(problems) if (found := _examine(each, "points[i]"))
    }
    if findings:
        first = max(findings, key=lambda i: findings[i].is_error)
        alike = [i for i, found in findings.items() if found.places == findings[first].places]
        given = {**given, "points": problems}
        name = "points" if len(alike) == len(problems) else f"points[{first}]"
        call = functools.partial(hints.list_call, given=given, which=alike)
        warn_caller(_report(name, findings[first], given, call))


def _report(
    name: str, finding: _Finding, given: Mapping[str, Any], call: Callable[[hints.Places], str]
) -> str:
    message = f"{name} {finding.problem}"
    nearest = given.get("nearest")
    if finding.places is None or (given.get("by_vertex") and not hints.has_one_facility(given)):
        message += "; project it to a system that is made for its area"
    elif nearest is not None and not nearest.question:
        message += (
            "; for kilometres on the globe, call minimaxloc.geo.p_center or "
            "minimaxloc.geo.fewest_sites, or else project all to a system that is made for the area"
        )
    else:
        units = ", with weights per km" if given.get("weights") is not None else ""
        units += ", and with radii in km" if given.get("radii") is not None else ""
        message += f"; for kilometres on the globe{units}, call `{call(finding.places)}`"
    if finding.is_error:
        raise InputError(message)
    return message


def _call(places: hints.Places, lat_lon: Callable[[Any], Array], given: Mapping[str, Any]) -> str:
    if given.get("nearest") is not None:
        return hints.cover_call(places, given)
    if any(given.get(name) is not None for name in ("by_vertex", "groups", "offsets")):
        return (hints.many_call if hints.has_one_facility(given) else hints.batch_call)(
            places, given
        )
    locations, fixed = given.get("locations"), given.get("fixed")
    sites: dict[int, Any] = {}
    with contextlib.suppress(ValueError, TypeError, IndexError):  # The caller explains bad sites.
        if locations is not None:
            sites = dict(enumerate(map(tuple, lat_lon(locations).tolist())))
            return hints.costs_call(places, given, sites)
        if isinstance(fixed, Mapping):
            sites = {int(j): tuple(lat_lon(site)[0].tolist()) for j, site in fixed.items()}
    return hints.solve_call(places, given, sites)


def _examine(points: Any, name: str, columns: list[Any] | None = None) -> _Finding | None:
    crs = crs_of(points)
    if crs is not None:
        return _examine_layer(points, name, crs)
    return _examine_frame(points, name, column_names(points) if columns is None else columns)


def _examine_frame(frame: Any, name: str, names: list[Any]) -> _Finding | None:
    columns = degree_columns(names)
    if columns is None:
        return None
    lat, lon = columns
    if not is_lazy(frame):
        try:
            north, east = (np.abs(as_array(frame[names[i]], name)).max(initial=0) for i in columns)
        except (InputError, TypeError):
            return None  # The caller refuses these columns.
        if max(north, east) > 360:
            return None  # Projected coordinates, under their old names.
        if east <= 90 < north:
            lat, lon = lon, lat

    def lat_lon(sites: Any) -> Array:
        named = lat_lon_of(sites, "fixed")
        return np.atleast_2d(as_array(sites, "fixed"))[:, [lat, lon]] if named is None else named

    first, second = (repr(str(n) if isinstance(n, str) else n) for n in (names[lat], names[lon]))
    return _Finding(
        f"has the columns {first} and {second}, but degrees are not a plane, and as one they give "
        "wrong sites and costs",
        False,
        hints.Places(f"{name}[{first}]", f"{name}[{second}]", (lat, lon)),
        lat_lon,
    )


def _examine_layer(layer: Any, name: str, crs: Any) -> _Finding | None:
    from minimaxloc._inputs.degrees import projection

    if (problem := distortion(layer)) is None:
        return None

    def lat_lon(sites: Any) -> Array:
        rows = coordinates_of(sites, "fixed", crs)
        rows = np.atleast_2d(as_array(sites, "fixed")) if rows is None else rows
        return projection.lat_lon(crs, rows)

    degrees = name if crs.srs.upper() == "EPSG:4326" else f"{name}.to_crs(4326)"
    degrees += ".geometry" if layer.ndim == 2 else ""
    places = hints.Places(f"{degrees}.y", f"{degrees}.x", layer=name)
    if not has_shapes(layer):
        coordinates_of(layer, name, crs)  # No hint would run on missing geometries.
    hint = places if projection.is_on_earth(crs) else None
    return _Finding(problem, crs.is_geographic, hint, lat_lon)


def distortion(layer: Any) -> str | None:
    """How a layer's system misleads, to follow the layer's name; None if it does not."""
    if not (crs := crs_of(layer)).is_projected:
        return f"is in degrees ({crs.name}), which are not a plane" if crs.is_geographic else None
    from minimaxloc._inputs.degrees.projection import distortion_of, name_of

    error = distortion_of(crs, np.asarray(layer.bounds, np.float64).reshape(-1, 2))
    if error is None:
        return None
    return (
        f"is in {name_of(crs)}, where distances among these points are up to {abs(error):.1%} too "
        f"{'long' if error > 0 else 'short'}, so that sites and costs are wrong on the ground"
    )
