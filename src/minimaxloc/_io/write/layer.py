"""The answer as the features of one layer for a GIS, and as GeoJSON."""

from collections.abc import Iterator
from typing import Any, BinaryIO

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.systems import WGS84, Kind
from minimaxloc._io.write.answers import Answers, site_titles
from minimaxloc._io.write.json import write_with_list
from minimaxloc._model.features import Geometry, in_json

Feature = dict[str, Any]
SITE_FIGURES = ("serves", "load", "served", "mean_cost", "enough_sites")  # Those that a cover has.


def note_system(data: Dataset) -> None:
    system = data.table.known_system
    if system is None:
        data.table.notes.append(
            "the GeoJSON holds x and y as given. A GIS will take them for degrees until you set "
            "the layer's coordinate system, or give --crs."
        )
    elif not (system.kind is Kind.DEGREES and system.name.startswith(WGS84.name)):
        data.table.notes.append(
            f"the GeoJSON is in {system.name}, as the input is, but RFC 7946 allows only degrees "
            "on WGS 84. Web maps and other readers that ignore its crs member will misplace it. "
            "For a file whose system every reader heeds, use --gpkg answer.gpkg."
        )


def write_geojson(file: BinaryIO, data: Dataset, features: Iterator[Feature]) -> None:
    members: dict[str, object] = {"type": "FeatureCollection"}
    system = data.table.system
    if system is not None and system.member is not None:
        members["crs"] = system.member
    elif system not in (None, WGS84):
        authority, _, code = system.definition.partition(":")
        name = (
            f"urn:ogc:def:crs:{authority}::{code}"
            if authority.isidentifier()
            else system.definition
        )
        members["crs"] = {"type": "name", "properties": {"name": name}}
    write_with_list(file, members, "features", features)


def _point(data: Dataset, group: int, position: list[float], properties: dict[str, Any]) -> Feature:
    """`position` is in the order of the file's axes."""
    if data.table.columns.space.angles:
        lat, lon = position
        position = [(lon + 180) % 360 - 180 if abs(lon) > 180 else lon, lat]
    return _feature(data, group, {"type": "Point", "coordinates": position}, properties)


def reach_features(answers: Answers[Any]) -> Iterator[Feature]:
    from minimaxloc._io.write.projected import reach_outlines

    for site, radius, outline in reach_outlines(answers.service(), answers.data.table.system):
        about = {"role": "reach", "name": site.name, "facility": site.number, "radius": radius}
        yield _feature(answers.data, site.group, outline, about)


def _feature(
    data: Dataset, group: int, geometry: Geometry, properties: dict[str, object]
) -> Feature:
    if data.labels is not None:
        properties["group"] = data.labels[group]
    properties = {name: in_json(value) for name, value in properties.items()}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def features(answers: Answers[Any]) -> Iterator[Feature]:
    """Each group's sites, and then the points that matter to it."""
    data, (points, own) = answers.data, answers.marked()
    rows, fixed = data.rows[points], (~data.problem.placement.free(data.demand.k)).tolist()
    own |= {"name": data.titles(rows), "line": data.table.lines[rows].tolist()}
    own["cost"] = answers.costs(points).tolist()
    marked = list(zip(data.problem.points[points].tolist(), *own.values(), strict=True))
    for group, (result, share) in enumerate(
        zip(answers.results, answers.shares(points), strict=True)
    ):
        table, names = result._site_table().properties, site_titles(result)
        for j, position in enumerate(answers.positions[group].tolist()):
            about = {"role": "site", "name": names[j], "facility": j + 1}
            about["fixed"] = table.get("existing", fixed)[j]
            about |= {name: table[name][j] for name in SITE_FIGURES if name in table}
            about |= {"cost": table["value"][j], "lower_bound": result.lower_bound}
            yield _point(data, group, position, about | {"status": str(result.status)})
        for position, *values in marked[share]:
            yield _point(data, group, position, dict(zip(own, values, strict=True)))
