"""The answer as text for people."""

from collections.abc import Iterator

import numpy as np

from minimaxloc._cli.text import aligned, field, rounded
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.systems import WGS84
from minimaxloc._io.write.answers import Solved
from minimaxloc._kernels.simd._simd import simd_path
from minimaxloc._model import Indices
from minimaxloc._model.result import Bounded
from minimaxloc._wording import count, listing, printable

DEGREE_DECIMALS = 6  # About ten centimetres.
MOST_DECIDING_POINTS = 20
MOST_GROUPS_IN_FULL = 10  # More get one line each.
MOST_DECIDING_IN_A_LINE = 4


def describe_input(data: Dataset) -> list[str]:
    """Say what was read, so that a column taken or missed by mistake is seen."""
    columns = data.table.columns
    points = count(len(data.rows), "point")
    if data.table.parts is not None:
        points += f" of {count(len(np.unique(data.table.lines[data.rows])), 'shape')}"
    groups = "" if data.labels is None else f" in {count(len(data.labels), 'group')}"
    used = [
        role if columns.label(column) == role else f"{role} = {columns.label(column)}"
        for role, column in columns.roles
    ]
    lines = [field("Read", f"{points}{groups} from {printable(data.source)}")]
    if used:
        lines.append(field("Columns", ", ".join(used)))
    if sites := data.problem.columns:
        lines.append(field("Costs", f"to {count(len(sites), 'site')}: {listing(sites, 8)}"))
    if ignored := columns.ignored:
        lines.append(field("Ignored", listing([columns.label(c) for c in ignored])))
    system = data.table.system
    if system not in (None, WGS84):
        code = system.definition if len(system.definition) < 20 else ""
        lines.append(
            field(
                "System",
                f"{system.name} ({code})" if code and code not in system.name else system.name,
            )
        )
    if data.length is not None and columns.axes:
        where = "the WGS84 ellipsoid" if data.problem.space.angles else "the plane"
        lines.append(field("Distances", f"{data.length.name} on {where}"))
    if data.cost_unit is not None:
        lines.append(field("Cost unit", data.cost_unit))
    return lines


def summary_lines(answers: Solved) -> Iterator[str]:
    """What follows the description of the input."""
    wording = Wording(answers.data, [solution.value for solution in answers.results])
    if len(answers.results) > MOST_GROUPS_IN_FULL:
        yield ""
        yield from _tabulate(answers, wording)
    else:
        for group in range(len(answers.results)):
            yield ""
            yield from _describe_group(answers, group, wording)
    methods = ", ".join(sorted({solution.method for solution in answers.results}))
    rounds = count(sum(solution.iterations for solution in answers.results), "round")
    yield ""
    yield field("Method", f"{methods}, {rounds}, {simd_path()} scan")


class Wording:
    """Each group's numbers, at a resolution that suits that group."""

    def __init__(self, data: Dataset, worst_costs: list[float]) -> None:
        whole, starts = data.demand, data.offsets[:-1]
        self._axes, self._in_degrees = (
            data.table.columns.axes,
            bool(data.table.columns.space.angles),
        )
        values = np.array(worst_costs)
        with np.errstate(over="ignore", invalid="ignore"):
            extents = np.maximum.reduceat(data.problem.points, starts)
            extents -= np.minimum.reduceat(data.problem.points, starts)
            least = 0.0 if whole.setup is None else np.minimum.reduceat(whole.setup, starts)
            self._scales: list[float] = np.minimum(np.abs(values), values - least).tolist()
        self._extents: list[float] = extents.max(axis=1).tolist()

    def coordinate(self, group: int, value: float) -> str:
        if self._in_degrees:
            return f"{value:z.{DEGREE_DECIMALS}f}"
        return rounded(value, self._extents[group])

    def position(self, group: int, site: list[float]) -> str:
        pairs = zip(self._axes, site, strict=True)
        return ", ".join(f"{axis} = {self.coordinate(group, x)}" for axis, x in pairs)

    def cost(self, group: int, value: float) -> str:
        return rounded(value, self._scales[group])


def _describe_group(answers: Solved, group: int, wording: Wording) -> Iterator[str]:
    data, solution = answers.data, answers.results[group]
    if data.labels is not None:
        size = count(data.part(group, group + 1).demand.m, "point")
        yield field("Group", f"{printable(data.labels[group])} ({size})")

    sites, is_fixed = answers.positions[group].tolist(), ~data.problem.placement.free(data.demand.k)
    for j, site in enumerate(sites):
        position = wording.position(group, site)
        label = "Site" if len(sites) == 1 else f"Site {j + 1}"
        yield field(label, position + (" (fixed)" if is_fixed[j] else ""))

    yield field("Worst cost", wording.cost(group, solution.value))
    yield proven_gap(solution, group, wording)
    for index, line in enumerate(_deciding_points(answers, group, wording)):
        yield field("" if index else "Decided by", line)


def proven_gap(result: Bounded, group: int, wording: Wording) -> str:
    verdict, bound = "optimal", wording.cost(group, result.lower_bound)
    if not result.success:
        verdict = f"NOT proven optimal: {result.status}; the optimum is at least {bound}"
    return field("Proven gap", f"{result.gap:.2g} ({verdict})")


def _deciding_points(answers: Solved, group: int, wording: Wording) -> Iterator[str]:
    data = answers.data
    deciding = data.offsets[group] + answers.results[group].support
    shown = deciding[:MOST_DECIDING_POINTS]
    titles = full_titles(data, data.rows[shown])
    for title, cost in zip(aligned(titles), answers.costs(shown).tolist(), strict=True):
        yield f"{title}  cost {wording.cost(group, cost)}"
    if len(deciding) > len(shown):
        yield f"and {len(deciding) - len(shown):,} more, which --costs lists"


def full_titles(data: Dataset, rows: Indices) -> list[str]:
    """Each row's name, if it has one, and its place in the file."""
    pairs = zip(data.names(rows) or [""] * len(rows), map(data.table.place, rows), strict=True)
    return [f"{printable(name)} ({place})" if name else place for name, place in pairs]


def list_rows(data: Dataset, rows: Indices, most: int) -> str:
    return listing(full_titles(data, rows[:most]) + [""] * len(rows[most:]), most)


def _tabulate(answers: Solved, wording: Wording) -> Iterator[str]:
    """Give each group one line."""
    data, solutions = answers.data, answers.results
    table = [
        ["Group", *map(printable, data.labels or [])],
        ["Points", *map(str, np.diff(data.offsets).tolist())],
    ]
    k, positions = data.demand.k, np.array(answers.positions)
    for j in range(k):
        for axis, values in zip(data.table.columns.axes, positions[:, j].T, strict=True):
            cells = (wording.coordinate(*pair) for pair in enumerate(values.tolist()))
            table.append([axis if k == 1 else f"{axis}_{j + 1}", *cells])
    table.append(["Worst cost", *(wording.cost(i, s.value) for i, s in enumerate(solutions))])
    table.append(["Gap", *(f"{solution.gap:.2g}" for solution in solutions)])
    table.append(["Status", *("optimal" if s.success else "NOT proven" for s in solutions)])

    titles = data.titles(data.rows[answers.deciding])
    deciding = (
        listing(titles[share], MOST_DECIDING_IN_A_LINE)
        for share in answers.shares(answers.deciding)
    )
    return map("  ".join, zip(*map(aligned, table), ["Decided by", *deciding], strict=True))
