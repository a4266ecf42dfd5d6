"""Read points and sites in the plane, and notice when they say that they are not there."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from minimaxloc._inputs.convert import as_points
from minimaxloc._inputs.demand import as_rows
from minimaxloc._inputs.libraries import crs_of, is_layer
from minimaxloc._inputs.names import column_names
from minimaxloc._inputs.sites import Notation, check_sites
from minimaxloc._model import Array, Indices, InputError, warn_caller
from minimaxloc._model.errors import refusal

if TYPE_CHECKING:
    from minimaxloc._model.shapes import Shapes

XY = ["x", "y"]  # The coordinates of a layer, and of points without headings.


class Reader:
    """How a caller writes the points and sites of the plane. Other spaces have subclasses."""

    picks_columns = False  # Whether it finds a frame's coordinates by name, and ignores the rest.

    def locate(self, points: Any, lat: Any, lon: Any) -> Any:
        """The points that come with a result, from a function that has all three arguments."""
        if lat is not None or lon is not None:
            raise InputError("the result is not on the globe; pass its points, and no lat or lon")
        if points is None:
            raise refusal("points is missing; pass those that were solved", "builtins.TypeError")
        return points

    def examine(self, points: Any, call: Mapping[str, Any]) -> tuple[Any, tuple[str, ...]]:
        """The system that the points will be in, and any signs that they belong in another space.

        A layer of sites is converted to a layer of points, and otherwise speaks for itself.
        """
        doubts, nearest = plane_doubts(points, "points", call), call["nearest"]
        for name in () if nearest is None or is_layer(points) else ("candidates", "existing"):
            if is_layer(sites := getattr(nearest, name)) and len(sites):
                doubts += plane_doubts(sites, name, {"nearest": nearest._replace(question={})})
        if nearest is not None and nearest.may_be_matrix and _has_names(nearest[1:3]):
            doubts += ("sites that go by their names need a matrix, with `metric='precomputed'`",)
        return crs_of(points), doubts

    def points(self, points: Any) -> "tuple[Array, Shapes | None]":
        """A row for each point, or else for each vertex."""
        if is_layer(points):
            from minimaxloc._inputs.layers import flat_shapes, has_flat_shapes

            if has_flat_shapes(points):
                return flat_shapes(points)
        return as_rows(as_points(points)), None

    def sites(self, sites: Any, name: str, k: int | None, n: int, notation: Notation) -> Array:
        """Fresh and checked, k of them or any number."""
        return check_sites(sites, name, k, n, notation)

    def site_doubts(self, sites: Any, name: str, n: int, headings: Sequence[Any]) -> Iterable[str]:
        """Other ways in which a caller may have meant sites that could be read."""
        if n == 1 and np.asarray(sites).dtype == np.bool_:
            yield f"{name} is a mask, but is read as the places 0 and 1; pass the places themselves"
        own = XY if is_layer(sites) else column_names(sites)
        folded, wanted = ([str(h).casefold() for h in names] for names in (own, headings or XY))
        is_matched = bool(headings) and set(own) == set(headings) and not is_layer(sites)
        if not is_matched and folded != wanted and sorted(folded) == sorted(wanted):
            yield (
                f"{name} is read by position as {own}, but the points have {list(headings) or XY}; "
                "give both the same headings, or the same order"
            )

    def names(self, sites: Array, headings: Sequence[Any]) -> list[Any] | None:
        """Those that sites get from the headings of the points."""
        return None

    def allowed(self, n: int, candidates: Any, existing: Any) -> tuple[Array, Indices] | None:
        """Where a new site can stand, and the number of each place. None is anywhere."""
        return None if candidates is None else (candidates, np.arange(len(candidates)))


def plane_doubts(points: Any, name: str, given: Mapping[str, Any]) -> tuple[str, ...]:
    """A doubt, or an error, if the points say that they are on the globe.

    `given` holds the other arguments, which the printed hint passes on.
    """
    kind: Any = type(points)
    if not _has_metadata(kind):
        return ()
    from minimaxloc._inputs.degrees import notice

    return notice.doubts(points, name, given)


def check_plane(points: Any, name: str = "points", **given: Any) -> None:
    """Warn of those doubts at once, for a call that makes no `Problem`."""
    for doubt in plane_doubts(points, name, given):
        warn_caller(doubt)


def read_points(points: Any, name: str = "points") -> Array:
    """Points that come alone, in any shape."""
    if type(points) is not np.ndarray:
        check_plane(points, name)
    return as_points(points, name)


def _has_names(lists: Iterable[Any]) -> bool:
    firsts = (sites[0] if isinstance(sites, list | tuple) and sites else sites for sites in lists)
    return any(isinstance(first, str) for first in firsts)


@functools.lru_cache(maxsize=64)
def _has_metadata(kind: type) -> bool:
    return any(hasattr(kind, name) for name in ("columns", "total_bounds", "iloc"))
