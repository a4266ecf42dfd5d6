"""Read GeoJSON points. Their properties are the other columns."""

import dataclasses
import functools
import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._io.options import ReadOptions
from minimaxloc._io.table.cells import Cells, Fault, Table, cell_text, table_of_cells
from minimaxloc._io.table.columns import choose_columns, fold
from minimaxloc._io.wording import quote
from minimaxloc._model import InputError
from minimaxloc._terminal import Progress

GEOMETRY_HEADINGS = ("geometry[0]", "geometry[1]")
_WGS84 = re.compile(r"(CRS:?84h?|\b4326|\b4979)\b", re.IGNORECASE)


class _Point(NamedTuple):
    feature: int
    position: list[object]
    properties: dict[str, object]
    flaw: str | None = None


def read_geojson(data: bytes, options: ReadOptions, progress: Progress) -> Table:
    """Read GeoJSON that is already UTF-8."""
    document = _parse(data)
    features = _features(document)
    points = [
        point
        for number, feature in enumerate(progress.track("Reading", features, len(features)), 1)
        for point in _points(number, feature)
    ]
    # Layers that were merged may spell one property in several ways.
    spellings: dict[str, list[str]] = {}
    for key in dict.fromkeys(key for point in points for key in point.properties):
        spellings.setdefault(fold(key), []).append(key)
    properties = [keys for alike in spellings.values() for keys in _same_property(alike, points)]

    def cells_of(column: int) -> Cells:
        if column < 2:
            return [point.position[column] for point in points]
        keys = properties[column - 2]
        return [next((p.properties[k] for k in keys if k in p.properties), None) for p in points]

    notes = []
    crs = document.get("crs")
    foreign = crs is not None and not _WGS84.search(json.dumps(crs))
    projected = foreign and not all(map(_could_be_degrees, points))
    flags = options.columns
    if not flags.coordinates:
        first, second = GEOMETRY_HEADINGS
        if projected:
            flags = dataclasses.replace(flags, coords=GEOMETRY_HEADINGS)
            notes.append("the file declares a projection, so distances are in its units.")
        else:
            flags = dataclasses.replace(flags, lon=first, lat=second)
            if foreign:
                notes.append(
                    "the file declares a coordinate system other than WGS84, but its coordinates "
                    "look like degrees and were read as such. If they are not, give --x 1 --y 2."
                )

    headings = [*GEOMETRY_HEADINGS, *(cell_text(keys[0]) for keys in properties)]
    columns = choose_columns(headings, flags)
    table = table_of_cells(
        columns, functools.cache(cells_of), "feature", [p.feature for p in points]
    )
    table.decimal, table.notes = ".", notes
    if min(columns.coordinates) < 2:
        table.crs = crs
        flawed = np.flatnonzero([point.flaw is not None for point in points])
        table.faults.append(Fault(flawed, lambda row: str(points[row].flaw)))
    return table


def _parse(data: bytes) -> dict[str, Any]:
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"this JSON cannot be read ({error}).") from error
    if not isinstance(document, dict) or not isinstance(document.get("type"), str):
        raise InputError(
            'this is JSON but not GeoJSON: it has no "type". Give a FeatureCollection of points.'
        )
    return document


def _features(document: dict[str, Any]) -> list[object]:
    if document["type"] == "Feature":
        return [document]
    if document["type"] not in ("FeatureCollection", "GeometryCollection"):
        return [{"geometry": document}]
    member = "features" if document["type"] == "FeatureCollection" else "geometries"
    items = document.get(member)
    if not isinstance(items, list):
        raise InputError(f'the {document["type"]} has no list of "{member}".')
    return items if member == "features" else [{"geometry": item} for item in items]


def _points(number: int, feature: object) -> Iterator[_Point]:
    """Yield the feature's points, or one flawed point if it has none."""
    members = feature if isinstance(feature, dict) else {}
    geometry, properties = members.get("geometry"), members.get("properties")
    if not isinstance(properties, dict):
        properties = {}
    if not isinstance(geometry, dict):
        yield _Point(number, [None, None], properties, "it has no geometry")
        return
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind not in ("Point", "MultiPoint"):
        yield _Point(number, [None, None], properties, f"it is a {quote(str(kind))}, not a point")
        return
    several = kind == "MultiPoint" and isinstance(coordinates, list) and coordinates
    for position in several or [coordinates]:
        if isinstance(position, list) and len(position) >= 2:
            yield _Point(number, position, properties)
        else:
            yield _Point(number, [None, None], properties, "its point lacks two coordinates")


def _same_property(keys: list[str], points: list[_Point]) -> list[list[str]]:
    """Treat keys that look alike as one property, unless some feature has two of them."""
    if len(keys) > 1 and any(sum(key in p.properties for key in keys) > 1 for p in points):
        return [[key] for key in keys]
    return [keys]


def _could_be_degrees(point: _Point) -> bool:
    pairs = zip(point.position, (360, 90), strict=False)
    return not any(isinstance(value, int | float) and abs(value) > most for value, most in pairs)
