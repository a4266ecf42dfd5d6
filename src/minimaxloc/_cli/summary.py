"""The answer as text for people."""

import math
import unicodedata
from collections.abc import Iterator

import numpy as np

import minimaxloc as ml
from minimaxloc._cli.demand import Demand
from minimaxloc._cli.solving import Answer
from minimaxloc._cli.wording import count, listing, printable

LABEL_WIDTH = 12
DEGREE_DECIMALS = 6  # About ten centimetres.
# Coordinates and costs show this many digits of their range, however far they are from zero.
SHOWN_DIGITS = 7
MOST_DECIDING_POINTS = 20


def describe_input(demand: Demand) -> list[str]:
    """Say what was read, so that a column taken or missed by mistake is seen."""
    columns = demand.table.columns
    points = count(sum(len(problem.rows) for problem in demand.problems), "point")
    groups = "" if columns.group is None else f" in {count(len(demand.problems), 'group')}"
    used = [
        role if columns.label(column) == role else f"{role} = {columns.label(column)}"
        for role, column in columns.roles
    ]
    lines = [
        _field("Read", f"{points}{groups} from {printable(demand.source)}"),
        _field("Columns", ", ".join(used)),
    ]
    if columns.ignored:
        lines.append(_field("Ignored", listing([columns.label(c) for c in columns.ignored])))
    if columns.geographic:
        lines.append(_field("Distances", "kilometres on the WGS84 ellipsoid"))
    return lines


def summary_lines(demand: Demand, answers: list[Answer]) -> Iterator[str]:
    yield from describe_input(demand)
    for answer in answers:
        yield ""
        yield from _describe_answer(demand, answer)
    methods = ", ".join(sorted({str(answer.solution.method) for answer in answers}))
    rounds = count(sum(answer.solution.iterations for answer in answers), "round")
    yield ""
    yield _field("Method", f"{methods}, {rounds}, {ml.simd_path()} scan")


def _describe_answer(demand: Demand, answer: Answer) -> Iterator[str]:
    problem, solution = answer.problem, answer.solution
    if problem.label is not None:
        yield _field("Group", f"{printable(problem.label)} ({count(len(problem.rows), 'point')})")

    extent = max(float(axis.max()) - float(axis.min()) for axis in problem.points.T)
    for j, site in enumerate(answer.sites.tolist()):
        shown = (
            f"{x:z.{DEGREE_DECIMALS}f}" if answer.geographic else _number(x, extent) for x in site
        )
        pairs = zip(demand.table.columns.axes, shown, strict=True)
        position = ", ".join(f"{axis} = {text}" for axis, text in pairs)
        label = "Site" if len(answer.sites) == 1 else f"Site {j + 1}"
        yield _field(label, position + (" (fixed)" if j in answer.fixed else ""))

    travel = solution.value - (0.0 if problem.setup is None else float(problem.setup.min()))
    scale = min(abs(solution.value), travel)
    yield _field("Worst cost", _number(solution.value, scale))
    if solution.success:
        verdict = "optimal"
    else:
        bound = _number(solution.lower_bound, scale)
        verdict = f"NOT proven optimal: {solution.status}; the optimum is at least {bound}"
    yield _field("Proven gap", f"{solution.gap:.2g} ({verdict})")
    for index, line in enumerate(_deciding_points(demand, answer, scale)):
        yield _field("" if index else "Decided by", line)


def _deciding_points(demand: Demand, answer: Answer, scale: float) -> Iterator[str]:
    support = np.asarray(answer.solution.support)
    shown = support[:MOST_DECIDING_POINTS]
    if not len(shown):
        return
    rows = answer.problem.rows[shown]
    places = [demand.table.place(row) for row in rows]
    names = demand.names(rows) or [""] * len(rows)
    titles = [
        f"{printable(name)} ({place})" if name else place
        for name, place in zip(names, places, strict=True)
    ]
    width = max(map(_width, titles))
    for title, cost in zip(titles, answer.costs(shown).tolist(), strict=True):
        yield f"{title}{' ' * (width - _width(title))}  cost {_number(cost, scale)}"
    if len(support) > len(shown):
        yield f"and {len(support) - len(shown):,} more, which --costs lists"


def _field(label: str, text: str) -> str:
    return f"{label:<{LABEL_WIDTH}}{text}"


def _number(value: float, scale: float) -> str:
    """Round `value` to a resolution that suits `scale`."""
    if not (0 < scale < math.inf and math.isfinite(value)):
        return f"{value:z.15g}"
    return f"{round(value, SHOWN_DIGITS - 1 - math.floor(math.log10(scale))):z.15g}"


def _width(text: str) -> int:
    """Count the terminal cells that `text` fills."""
    visible = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)
