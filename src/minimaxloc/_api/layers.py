"""The second form of each function of `geo`: a layer in place of `lat` and `lon`.

A function's signature is its first form, in which the coordinates are required.
"""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, NamedTuple, ParamSpec, Protocol, TypeVar, cast, overload

import numpy as np

from minimaxloc._inputs.batch.forms import check_batch
from minimaxloc._inputs.batch.shapes import by_vertex
from minimaxloc._inputs.layers import Layer, geo_layer, parts_of
from minimaxloc._inputs.places import check_places
from minimaxloc._model import Demand, Floats, Indices, InputError, warn_caller
from minimaxloc._model.result import unproven
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.shapes import enclosing_discs, undecided_vertices

P = ParamSpec("P")
R = TypeVar("R", covariant=True)
Function = Callable[..., Any]
BOTH = "points and lat or lon are both given; pass one or the other"


class LatLon(NamedTuple):
    lat: Any
    lon: Any


class TwoForms(Protocol[P, R]):
    @overload
    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R: ...
    @overload
    def __call__(self, first: Any, /, *args: Any, **kwargs: Any) -> R: ...


def or_layer(
    on_layer: Function, after: int = 0, more: int = 0
) -> Callable[[Callable[P, R]], TwoForms[P, R]]:
    """Let a function take `points` `after` so many arguments, and before so many `more`.

    `on_layer` then calls it.
    """

    def decorate(function: Callable[P, R]) -> TwoForms[P, R]:
        @functools.wraps(function)
        def either(*args: Any, **given: Any) -> Any:
            if len(args) <= after and "points" not in given:
                return function(*args, **given)
            if "lat" in given or "lon" in given:
                raise InputError(BOTH)
            if len(args) > after + more + ("points" not in given):
                raise TypeError(
                    f"{function.__name__}() has too many positional arguments; pass a layer and "
                    "then keywords, or the keywords lat= and lon="
                )
            return on_layer(function, *args, **given)

        return cast("TwoForms[P, R]", either)

    return decorate


def or_lat_lon(function: Callable[P, R]) -> TwoForms[P, R]:
    """The other way round: let `lat` and `lon` stand for `points`, which is the second argument."""

    @functools.wraps(function)
    def either(*args: Any, **given: Any) -> Any:
        if "lat" in given or "lon" in given:
            if len(args) > 1 or "points" in given:
                raise InputError(BOTH)
            given["points"] = LatLon(given.pop("lat", None), given.pop("lon", None))
        return function(*args, **given)

    return cast("TwoForms[P, R]", either)


def solve_layer(function: Function, /, points: Any, **given: Any) -> Any:
    layer = _read(points, given, given.get("facilities"))
    solution = function(**_keywords(layer.demand), **given)
    solution = dataclasses.replace(solution, support=layer.owners[solution.support])
    return unproven(solution) if len(undecided(layer, lambda: solution._sites)) else solution


def costs_of_layer(function: Function, /, solution: Any, points: Any, **given: Any) -> Any:
    layer = _read(points, given, None)
    costs = function(solution, **_keywords(layer.demand), **given)
    undecided(layer, lambda: solution._sites)
    return np.maximum.reduceat(costs, layer.cuts[:-1])


def solve_each(function: Function, /, points: Any, **given: Any) -> Any:
    layer = _read(points, given, None)
    offsets, groups = by_vertex(
        layer, points, given.pop("offsets", None), given.pop("groups", None)
    )
    found = function(**_keywords(layer.demand), offsets=offsets, groups=groups, **given)
    if not layer.has_shapes:
        return found
    problems = check_batch(layer.demand.points, None, None, None, 1, offsets, groups).problems()
    sites = np.column_stack([found.lat, found.lon])
    success = found.success.copy()
    success[problems[undecided(layer, lambda: sites[problems, None])]] = False
    return dataclasses.replace(found, success=success)


def cover_layer(
    question: str, function: Function, /, points: Any, *asked: Any, **given: Any
) -> Any:
    """`question` is the name of the argument that may follow `points`."""
    given.update(zip([question], asked, strict=False))
    layer = _read(points, given, None)
    if layer.has_shapes:
        warn_caller(
            "each line, polygon or multipoint was replaced by its enclosing disc, so that one site "
            "serves all of it; its true cost may be lower"
        )
    discs = as_discs(layer)
    is_doubtful = len(undecided(layer, lambda: discs.points[layer.owners, None])) > 0
    cover = function(**_keywords(discs), **given)
    return unproven(cover) if is_doubtful else cover


def undecided(layer: Layer, sites: Callable[[], Floats]) -> Indices:
    """Warn of shapes that are too wide, and return the vertices that leave a cost in doubt."""
    if not layer.has_shapes:
        return np.zeros(0, np.intp)

    def tell(vertex: int, fault: str) -> None:
        warn_caller(f"the geometry in row {layer.owners[vertex]} {fault}")

    return undecided_vertices(
        layer.demand.points, parts_of(layer), sites(), layer.is_projected, tell
    )


def as_discs(layer: Layer) -> Demand:
    return enclosing_discs(GLOBE, layer.demand, layer.cuts) if layer.has_shapes else layer.demand


def read_places(
    points: Any, lat: Any, lon: Any, weights: Any, setup: Any, radii: Any, k: Any
) -> Layer:
    """For a function that takes results of any space, and so has all three arguments."""
    if (points is None) == (lat is None) or (lat is None) != (lon is None):
        raise InputError("the result is on the globe; pass either lat= and lon=, or a layer")
    if points is not None:
        return geo_layer(points, weights, setup, radii, k)
    demand = check_places(lat, lon, weights, setup, radii, k)
    return Layer(demand, np.arange(demand.m + 1))


def _read(points: Any, given: dict[str, Any], k: Any) -> Layer:
    weights, setup, radii = (given.pop(name, None) for name in ("weights", "setup", "radii"))
    return geo_layer(points, weights, setup, radii, k)


def _keywords(demand: Demand) -> dict[str, Any]:
    (lat, lon), weights, setup, radii = demand.points.T, *demand[1:4]
    return {"lat": lat, "lon": lon, "weights": weights, "setup": setup, "radii": radii}
