"""The answer as JSON, and as GeoJSON for a GIS."""

import json
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from minimaxloc._cli.demand import Demand
from minimaxloc._cli.solving import Answer
from minimaxloc._errors import InputError


def write_json(file: BinaryIO, demand: Demand, answers: list[Answer]) -> None:
    """Write `to_dict()`, or with groups a list of them, each with its label."""
    if demand.table.columns.group is None:
        document = answers[0].solution.to_dict()
    else:
        groups = [{"group": a.problem.label, **a.solution.to_dict()} for a in answers]
        document = {"format": 1, "groups": groups}
    file.write(json.dumps(document).encode() + b"\n")


def check_mappable(demand: Demand) -> None:
    columns = demand.table.columns
    n = len(columns.coordinates)
    if n not in (2, 3):
        raise InputError(f"--geojson needs two or three coordinates, but the points have {n}.")
    if not columns.geographic and demand.table.crs is None:
        demand.table.notes.append(
            "the GeoJSON holds x and y as given. A GIS will take them for degrees until you set "
            "the layer's coordinate system."
        )


def write_geojson(file: BinaryIO, demand: Demand, answers: list[Answer]) -> None:
    """Write one layer of points: each site, and each point that decides it."""
    document: dict[str, Any] = {"type": "FeatureCollection"}
    if demand.table.crs is not None:
        document["crs"] = demand.table.crs
    document["features"] = [feature for answer in answers for feature in _features(demand, answer)]
    file.write(json.dumps(document).encode() + b"\n")


def _features(demand: Demand, answer: Answer) -> Iterator[dict[str, Any]]:
    problem, solution = answer.problem, answer.solution

    def feature(position: list[float], **properties: object) -> dict[str, Any]:
        if answer.geographic:
            lat, lon = position
            position = [lon if abs(lon) <= 180 else (lon + 180) % 360 - 180, lat]
        if problem.label is not None:
            properties["group"] = problem.label
        geometry = {"type": "Point", "coordinates": position}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    for j, site in enumerate(answer.sites.tolist()):
        yield feature(
            site,
            role="site",
            name=f"Site {j + 1}",
            facility=j + 1,
            fixed=j in answer.fixed,
            cost=solution.value,
            lower_bound=solution.lower_bound if np.isfinite(solution.lower_bound) else None,
            status=str(solution.status),
        )
    support = np.asarray(solution.support)
    rows = problem.rows[support]
    names = demand.names(rows) or [demand.table.place(row) for row in rows]
    costs = answer.costs(support).tolist() if len(support) else []
    for point, row, name, cost in zip(problem.points[support], rows, names, costs, strict=True):
        line = int(demand.table.lines[row])
        yield feature(point.tolist(), role="deciding", name=name, line=line, cost=cost)
