"""The answer as JSON."""

import itertools
import json
import math
from collections.abc import Iterator
from typing import Any, BinaryIO

from minimaxloc._io.systems import WGS84
from minimaxloc._io.write.answers import Answers, Covers
from minimaxloc._model.geo.cover import EXISTING_PLACES
from minimaxloc._model.result import FORMAT
from minimaxloc._problem.problem import Problem


def write_json(file: BinaryIO, answers: Answers[Any]) -> None:
    """Write a result's `to_dict()`, or with groups a list of them, each with its label."""
    data, unsolved = answers.data, answers.unsolved
    saved = (saved_members(data.problem, result) for result in answers.results)
    if isinstance(answers, Covers) and data.table.columns.name is not None:
        names = (data.names(data.rows[a:b]) for a, b in itertools.pairwise(data.offsets))
        saved = (one | {"point_names": own} for one, own in zip(saved, names, strict=True))
    if answers.curves is not None:
        curves = ([_step(data.problem, cover) for cover in curve] for curve in answers.curves)
        saved = (one | {"curve": curve} for one, curve in zip(saved, curves, strict=True))
    system = data.table.system
    about = {"crs": system and system.definition, "cost_unit": data.cost_unit}
    about = {key: value for key, value in about.items() if value and value != WGS84.definition}
    if data.labels is None:
        file.write(json.dumps(next(saved) | about).encode() + b"\n")
        return
    groups = ({"group": label, **one} for label, one in zip(data.labels, saved, strict=True))
    missing = {"unsolved": unsolved} if unsolved else {}
    write_with_list(file, {"format": FORMAT, **about, **missing}, "groups", groups)


def saved_members(problem: Problem, result: Any) -> dict[str, Any]:
    """One that was solved on the ground is a planar result in the layer's coordinates too."""
    members: dict[str, Any] = result.to_dict()
    if problem.reprojection is not None:
        members["locations"] = problem.positions(result._sites).tolist()
        if members.get("existing") is not None:
            members[EXISTING_PLACES] = members["existing"]
            members["existing"] = problem.positions(result.existing).tolist()
    return members


def _step(problem: Problem, cover: Any) -> dict[str, Any]:
    if cover.lower_bound == math.inf:
        return {
            "p": cover.p,
            "value": None,
            "lower_bound": None,
            "status": "no plan" if cover._is_plan else "no route",
        }
    saved = saved_members(problem, cover)
    keys: tuple[str, ...] = (
        "p",
        "value",
        "lower_bound",
        "status",
        "locations",
        "lat",
        "lon",
        "chosen",
        "nodes",
    )
    keys += ("served", "mean_cost")
    return {key: saved[key] for key in keys if key in saved}


def write_with_list(
    file: BinaryIO, members: dict[str, object], key: str, items: Iterator[dict[str, Any]]
) -> None:
    """Write an object whose last member is a list, an item a line, without holding it all."""
    file.write(json.dumps(members | {key: []}).removesuffix("]}").encode())
    for index, item in enumerate(items):
        file.write((b",\n" if index else b"\n") + json.dumps(item).encode())
    file.write(b"\n]}\n")
