"""A cover as text for people."""

import math
from collections.abc import Iterator

from minimaxloc._cli.summary import (
    MOST_DECIDING_POINTS,
    Wording,
    describe_input,
    full_titles,
    list_rows,
    proven_gap,
)
from minimaxloc._cli.text import aligned, field, rounded
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.read.sites import SiteList
from minimaxloc._io.write.answers import Covers, site_names
from minimaxloc._model.cover import OUTLIER, CoverBase
from minimaxloc._model.cover.network import NetworkCover
from minimaxloc._wording import amount, count, percent, printable


def describe_inputs(
    data: Dataset, candidates: SiteList | None, existing: SiteList | None
) -> list[str]:
    lines = describe_input(data)
    for label, listed in (("Candidates", candidates), ("Existing", existing)):
        if listed is not None:
            source = printable(listed.source + listed.columns)
            lines.append(field(label, f"{count(len(listed.sites.places), 'site')} from {source}"))
    return lines


def cover_lines(answers: Covers) -> Iterator[str]:
    """What follows the description of the inputs."""
    data = answers.data
    wording = Wording(data, [cover.value for cover in answers.results])
    for group, cover in enumerate(answers.results):
        rows = data.rows[slice(*data.offsets[group : group + 2])]
        yield ""
        if data.labels is not None:
            size = count(len(cover.costs), "point")
            yield field("Group", f"{printable(data.labels[group])} ({size})")
        yield from _sites(answers, group, wording)
        yield ""
        yield from _verdict(cover, group, wording)
        if len(left := rows[cover.assignment == OUTLIER]):
            label = "Outliers" if data.problem.outliers else "Left out"
            yield field(label, list_rows(data, left, MOST_DECIDING_POINTS))
        if answers.curves:
            yield ""
            yield from _curve(answers.curves[group])


def _sites(answers: Covers, group: int, wording: Wording) -> Iterator[str]:
    data, cover = answers.data, answers.results[group]
    sites, worst = cover._site_table().properties, cover._worst_points
    titles = full_titles(data, data.rows[data.offsets[group] :][[point or 0 for point in worst]])
    names, loads = site_names(cover), cover._loads
    nodes = list(map(str, cover._all_nodes)) if isinstance(cover, NetworkCover) else None
    rows = [
        ["Site", "Name", "Node", *data.table.columns.axes, "Serves", "Load", "Worst point", "Cost"]
    ]
    for j, point in enumerate(worst):
        number = f"{j + 1} (existing)" if sites["existing"][j] else str(j + 1)
        name = [names[j], ""] if nodes is None else [names[j] * (names[j] != nodes[j]), nodes[j]]
        position = (wording.coordinate(group, x) for x in answers.positions[group][j].tolist())
        own = (
            ("", "") if point is None else (titles[j], wording.cost(group, cover.costs.item(point)))
        )
        shares = f"{sites['serves'][j]:,}", amount(loads[j]) * cover._is_plan
        rows.append([number, *map(printable, name), *position, *shares, *own])
    return _table(rows)


def _verdict(cover: CoverBase, group: int, wording: Wording) -> Iterator[str]:
    yield field("Worst cost", wording.cost(group, cover.value))
    if cover._is_plan and cover.served:
        yield field("Mean cost", wording.cost(group, cover.mean_cost))
    if cover._is_plan:
        yield field("Served", _served(cover))
    if cover.value == math.inf and cover._is_plan:
        yield field("NO plan", "none that meets the rules has been found; allow more time")
    elif cover.served_bound is not None:
        verdict = f"the most for a cost of at most {rounded(cover.max_cost or 0, 0)}"
        bound = f"NOT proven {verdict}: {cover.status}; the bound is {percent(cover.served_bound)}"
        yield field("", f"proven {verdict}" if cover.success else bound)
    elif cover.max_cost is not None and cover.value > cover.max_cost and not cover.success:
        yield field("NO plan", "none that meets the standard has been found; allow more time")
    elif cover.max_cost is not None:
        verdict = f"the fewest for a cost of at most {rounded(cover.max_cost, 0)}"
        if not cover.success:
            verdict = (
                f"NOT proven {verdict}: {cover.status}; {cover.least_sites} or more are needed"
            )
        yield field("New sites", f"{cover.p} ({verdict})")
    else:
        yield proven_gap(cover, group, wording)
    if cover.enough_sites is not None:
        enough = count(cover.enough_sites, "new site")
        yield field("Fewer", f"the same worst cost can be had with {enough}")


def _served(cover: CoverBase) -> str:
    people = f"{amount(cover._loads.sum())} of {amount(cover._people.sum())}"
    return f"{people} ({percent(cover.served)})"


def _curve(curve: list[CoverBase]) -> Iterator[str]:
    values = [cover.value for cover in curve if cover.lower_bound < math.inf]
    scale = min(abs(max(values)), max(values) - min(values) or math.inf)
    rows = [["New sites", "Worst cost", "Mean cost", "Status"]]
    for cover in curve:
        if cover.lower_bound == math.inf:
            cause = "no plan meets the rules" if cover._is_plan else "some point has no route"
            rows.append([str(cover.p), "inf", "", cause])
        else:
            value, bound = (rounded(cost, scale) for cost in (cover.value, cover.lower_bound))
            status = "optimal" if cover.success else f"NOT proven; at least {bound}"
            rows.append(
                [str(cover.p), value, rounded(cover.mean_cost, scale) * cover._is_plan, status]
            )
    return _table(rows)


def _table(rows: list[list[str]]) -> Iterator[str]:
    """Without the columns that have only a heading."""
    columns = (aligned(list(column)) for column in zip(*rows, strict=True) if any(column[1:]))
    return ("  ".join(cells).rstrip() for cells in zip(*columns, strict=True))
