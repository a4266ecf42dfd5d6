"""The answer as JSON, and as GeoJSON for a GIS."""

import json
import math
from collections.abc import Iterator
from typing import Any, BinaryIO

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.write.answers import Answers
from minimaxloc._model import InputError
from minimaxloc._model.result import FORMAT


def write_json(file: BinaryIO, answers: Answers) -> None:
    write_saved(file, answers.data, (solution.to_dict() for solution in answers.solutions))


def write_saved(file: BinaryIO, data: Dataset, saved: Iterator[dict[str, Any]]) -> None:
    """Write a result's `to_dict()`, or with groups a list of them, each with its label."""
    if data.labels is None:
        file.write(json.dumps(next(saved)).encode() + b"\n")
        return
    groups = ({"group": label, **one} for label, one in zip(data.labels, saved, strict=True))
    _write_with_list(file, {"format": FORMAT}, "groups", groups)


def check_mappable(data: Dataset) -> None:
    if data.sites is not None:
        raise InputError(
            "--geojson needs coordinates, which a matrix lacks. Use --costs or --json."
        )
    n = data.demand.n
    if n not in (2, 3):
        raise InputError(f"--geojson needs two or three coordinates, but the points have {n}.")
    if not data.space.angles and data.table.crs is None:
        data.table.notes.append(
            "the GeoJSON holds x and y as given. A GIS will take them for degrees until you set "
            "the layer's coordinate system."
        )


def write_geojson(file: BinaryIO, answers: Answers) -> None:
    """Write one layer of points: each site, and each point that decides it."""
    write_layer(file, answers.data, _features(answers))


def write_layer(file: BinaryIO, data: Dataset, features: Iterator[dict[str, Any]]) -> None:
    members: dict[str, object] = {"type": "FeatureCollection"}
    if data.table.crs is not None:
        members["crs"] = data.table.crs
    _write_with_list(file, members, "features", features)


def point_feature(
    data: Dataset, group: int, position: list[float], **properties: object
) -> dict[str, Any]:
    if data.space.angles and abs(position[0]) > 180:
        position[0] = (position[0] + 180) % 360 - 180
    if data.labels is not None:
        properties["group"] = data.labels[group]
    geometry = {"type": "Point", "coordinates": position}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _write_with_list(
    file: BinaryIO, members: dict[str, object], key: str, items: Iterator[dict[str, Any]]
) -> None:
    """Write an object whose last member is a list, an item a line, without holding it all."""
    file.write(json.dumps(members | {key: []}).removesuffix("]}").encode())
    for index, item in enumerate(items):
        file.write((b",\n" if index else b"\n") + json.dumps(item).encode())
    file.write(b"\n]}\n")


def _features(answers: Answers) -> Iterator[dict[str, Any]]:
    data = answers.data
    table = data.table
    rows = data.rows[answers.deciding]
    names = data.titles(rows)
    points = data.space.xy(data.demand.points[answers.deciding]).tolist()
    costs = answers.costs(answers.deciding).tolist()
    deciding = list(zip(points, names, table.lines[rows].tolist(), costs, strict=True))

    for group, solution in enumerate(answers.solutions):
        for j, site in enumerate(data.space.xy(answers.sites[group]).tolist()):
            yield point_feature(
                data,
                group,
                site,
                role="site",
                name=f"Site {j + 1}",
                facility=j + 1,
                fixed=j in answers.fixed,
                cost=solution.value,
                lower_bound=solution.lower_bound if math.isfinite(solution.lower_bound) else None,
                status=str(solution.status),
            )
        for point, name, line, cost in deciding[answers.share(group)]:
            yield point_feature(
                data, group, point, role="deciding", name=name, line=line, cost=cost
            )
