"""Results as GeoJSON, which is how GeoPandas, shapely and others take geometries."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

from minimaxloc._types import Floats

Geometry = dict[str, Any]


class SiteTable(NamedTuple):
    sites: Floats | None  # (count, n) in the order of the space's axes. None for a matrix.
    properties: Mapping[str, Sequence[object]]


class Mappable:
    """A result whose sites are points of a layer.

    Members with one underscore are for the rest of the package.
    """

    _SITE_FIELDS = ("locations",)  # type: tuple[str, ...]

    @property
    def _space(self) -> str:
        """The name of its module in `_spaces`."""
        return "plane"

    @classmethod
    def _at(cls, *values: Any) -> Self:
        """A result from its (k, n) sites and the fields that follow them."""
        return cls(*values)

    @staticmethod
    def _xy(sites: Floats) -> Floats:
        return sites

    def _site_table(self) -> SiteTable:
        raise NotImplementedError

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """A FeatureCollection with a point for each site."""
        sites, properties = self._site_table()
        if sites is None or sites.shape[1] not in (2, 3):
            raise AttributeError("only sites with two or three coordinates have __geo_interface__")
        points = ({"type": "Point", "coordinates": xy} for xy in self._xy(sites).tolist())
        return collection(points, properties)


def collection(
    geometries: Iterable[Geometry | None], properties: Mapping[str, Sequence[object]]
) -> dict[str, Any]:
    features = [
        {
            "type": "Feature",
            "geometry": geometry,
            "properties": dict(zip(properties, map(in_json, values), strict=True)),
        }
        for geometry, *values in zip(geometries, *properties.values(), strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def in_json(value: object) -> object:
    """JSON has no infinity, and a label may be bytes or a date."""
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if not isinstance(value, str | int | float | None):
        return str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value
