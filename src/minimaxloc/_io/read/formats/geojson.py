"""Read GeoJSON: one document, or one on each line. Properties are the other columns."""

import functools
import json
from collections.abc import Iterator
from typing import Any

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import fold
from minimaxloc._io.limits import check_cells, check_nesting
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.read.formats.layer import layer_table
from minimaxloc._io.read.geometry.json_shapes import JsonShapes, kind_of, member
from minimaxloc._io.table.cells import Cells, Table, cell_text
from minimaxloc._model import InputError
from minimaxloc._terminal import Progress

_BETWEEN = lazy(r"[ \t\r\n\x1e]*")  # RFC 8142 puts a record separator before each.


def read_geojson(data: bytes, options: ReadOptions, progress: Progress) -> Table:
    """Read GeoJSON that is already UTF-8."""
    check_nesting(data)
    features = [found for document in _documents(data.decode()) for found in _features(document)]
    shapes, rows = JsonShapes(), []
    for feature, crs in progress.track("Reading", features, len(features)):
        shapes.add(member(feature, "geometry"), member(feature, "crs", exactly=True) or crs)
        properties = member(feature, "properties")
        rows.append(properties if isinstance(properties, dict) else {})
    keys = _properties(rows)
    if not options.columns.layout.has_places:
        check_cells(len(keys), len(rows), len(data), "feature")

    @functools.cache
    def cells_of(column: int) -> Cells:
        first, *others = keys[column]
        if not others:
            return [row.get(first) for row in rows]
        spellings = set(keys[column])
        return [next((row[key] for key in row if key in spellings), None) for row in rows]

    headings = [cell_text(spellings[0]) for spellings in keys]
    return layer_table(
        shapes.finish(), None, headings, cells_of, lambda row: rows[row].values(), options
    )


def _documents(text: str) -> Iterator[Any]:
    decoder, at = json.JSONDecoder(), 0
    while (at := _BETWEEN.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        try:
            document, at = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})."
            ) from error
        except ValueError as error:
            raise InputError(f"this JSON cannot be read ({error}).") from error
        yield from document if isinstance(document, list) else [document]


def _features(document: Any) -> list[tuple[Any, Any]]:
    """Each feature, with the coordinate system that is declared around it."""
    kind, crs = kind_of(document), member(document, "crs", exactly=kind_of(document) == "feature")
    if kind == "topology" or member(document, "spatialReference", exactly=True):
        raise InputError("this is TopoJSON or Esri JSON, not GeoJSON. Export it as GeoJSON.")
    if not kind:
        raise InputError(
            'this is JSON but not GeoJSON: it has no "type". Give a FeatureCollection of points.'
        )
    if kind == "feature":
        return [(document, crs)]
    if kind not in ("featurecollection", "geometrycollection"):
        return [({"geometry": document}, crs)]
    name = "features" if kind == "featurecollection" else "geometries"
    items = member(document, name)
    if not isinstance(items, list):
        raise InputError(f'the {member(document, "type")} has no list of "{name}".')
    return [(item if name == "features" else {"geometry": item}, crs) for item in items]


def _properties(rows: list[dict[str, object]]) -> list[list[str]]:
    """The keys of each property. Layers that were merged may spell one in several ways.

    Keys that look alike are one property, unless some feature has two of them.
    """
    layouts = dict.fromkeys(map(tuple, rows))
    folded = {key: fold(key) for key in dict.fromkeys(key for keys in layouts for key in keys)}
    alike: dict[str, list[str]] = {}
    for key, name in folded.items():
        alike.setdefault(name, []).append(key)
    distinct = set()
    for keys in layouts if len(alike) < len(folded) else ():
        seen: dict[str, str] = {}
        distinct |= {folded[key] for key in keys if seen.setdefault(folded[key], key) != key}
    return [
        spellings
        for name, keys in alike.items()
        for spellings in ([[key] for key in keys] if name in distinct else [keys])
    ]
