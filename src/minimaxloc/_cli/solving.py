"""Call the library, on the plane or on the globe."""

import re
import warnings
from typing import TypedDict

import minimaxloc as ml
from minimaxloc._io.options import SolveOptions
from minimaxloc._io.progress import Progress
from minimaxloc._io.read.reading import Demand, Floats, Problem
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.wording import count, quote
from minimaxloc._io.write.answers import Answers, AnySolution
from minimaxloc._model.extras import require


class _Shared(TypedDict):
    """The arguments that `solve` and `geo.solve` have in common."""

    weights: Floats | None
    setup: Floats | None
    radii: Floats | None
    facilities: int | None
    fixed: dict[int, tuple[float, ...]] | None
    tol: float | None
    max_iter: int | None
    time_limit: float | None


def solve_all(demand: Demand, options: SolveOptions, progress: Progress) -> Answers:
    columns = demand.table.columns
    fixed = _fixed_sites(columns, options)
    if columns.geographic and options.method != "auto":
        raise ml.InputError(
            f"--method {options.method} works on x and y, not on latitude and longitude."
        )
    solutions: dict[int, AnySolution] = _solve_together(demand, options)
    groups = range(len(demand.offsets) - 1)
    remaining = [group for group in groups if group not in solutions]
    messages = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ml.ConvergenceWarning)
        for group in progress.track("Solving", remaining, len(remaining)):
            problem = demand.problem(group)
            try:
                solutions[group] = _solve(problem, columns.geographic, fixed, options)
            except ml.InputError as error:
                raise ml.InputError(_retell(problem, error)) from error
            messages += [_retell(problem, warning.message) for warning in caught]
            caught.clear()
    return Answers(demand, [solutions[group] for group in groups], frozenset(fixed), messages)


def _solve_together(demand: Demand, options: SolveOptions) -> dict[int, AnySolution]:
    """Solve what groups one compiled call can prove. The others get a call and a message each."""
    limited = options.max_iter is not None or options.time_limit is not None
    plain = options.method == "auto" and not options.fixed and not limited
    if demand.labels is None or demand.table.columns.geographic or not plain:
        return {}
    whole = demand.whole
    try:
        with warnings.catch_warnings(action="ignore", category=ml.ConvergenceWarning):
            solutions = ml.solve_many(
                whole.points,
                whole.weights,
                whole.setup,
                radii=whole.radii,
                facilities=options.facilities,
                offsets=demand.offsets,
                tol=options.tol,
                threads=options.threads,
            )
    except ml.InputError:
        return {}
    return {group: solution for group, solution in enumerate(solutions) if solution.success}


def _retell(problem: Problem, message: object) -> str:
    """Put a message of the library in terms of groups and flags."""
    text = re.sub(r"""method[= ]["'](\w+)["']""", r"--method \1", str(message))
    text = text.replace("larger tol", "larger --tol")
    return text if problem.label is None else f"group {quote(problem.label)}: {text}"


def _solve(
    problem: Problem, geographic: bool, fixed: dict[int, tuple[float, ...]], options: SolveOptions
) -> AnySolution:
    shared: _Shared = {
        "weights": problem.weights,
        "setup": problem.setup,
        "radii": problem.radii,
        "facilities": options.facilities,
        "fixed": fixed or None,
        "tol": options.tol,
        "max_iter": options.max_iter,
        "time_limit": options.time_limit,
    }
    if geographic:
        require("pyproj", "solving on latitude and longitude")
        from minimaxloc import geo

        return geo.solve(lat=problem.points[:, 0], lon=problem.points[:, 1], **shared)
    return ml.solve(problem.points, method=options.method, threads=options.threads, **shared)


def _fixed_sites(columns: Columns, options: SolveOptions) -> dict[int, tuple[float, ...]]:
    """Check the flags against the columns, and number the fixed facilities from 0."""
    weights = len(columns.weights)
    k = options.facilities or max(weights, 1)
    if weights > 1 and k != weights:
        raise ml.InputError(
            f"--facilities is {k}, but there are {weights} weight columns, one per facility. "
            "Leave the flag out, or choose the columns with --weight."
        )
    fixed: dict[int, tuple[float, ...]] = {}
    for number, position in options.fixed:
        if number > k:
            raise ml.InputError(
                f"--fixed names facility {number}, but the last is {k}. "
                f"Add weight columns, or give --facilities {number}."
            )
        if number - 1 in fixed:
            raise ml.InputError(f"--fixed names facility {number} twice.")
        if len(position) != len(columns.axes):
            raise ml.InputError(
                f"--fixed gives facility {number} {count(len(position), 'coordinate')}. Write "
                f"{number}={','.join(columns.axes).upper()}, with a point as the decimal mark."
            )
        if columns.geographic and abs(position[0]) > 90:
            raise ml.InputError(
                f"--fixed gives facility {number} a latitude past 90. Write {number}=LAT,LON."
            )
        if columns.geographic and abs(position[1]) > 360:
            raise ml.InputError(f"--fixed gives facility {number} a longitude past 360.")
        fixed[number - 1] = position
    return fixed
