"""Call the library, on the plane or on the globe, and give both answers one shape."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

import minimaxloc as ml
from minimaxloc._cli.columns import Columns
from minimaxloc._cli.demand import Demand, Floats, Problem
from minimaxloc._cli.extras import require
from minimaxloc._cli.options import SolveOptions
from minimaxloc._cli.progress import Progress
from minimaxloc._cli.wording import count, quote


@dataclass(frozen=True)
class Answer:
    problem: Problem
    solution: Any  # From `solve`, or from `geo.solve` if `geographic`.
    geographic: bool
    fixed: frozenset[int]
    warnings: list[str]

    @property
    def sites(self) -> Floats:
        """The (k, n) locations, in the same axes as the problem's points."""
        if self.geographic:
            return np.column_stack([self.solution.lat, self.solution.lon])
        return np.asarray(self.solution.locations)

    def costs(self, chosen: Any = slice(None)) -> Floats:
        """The cost of each chosen point."""
        problem = self.problem
        points = problem.points[chosen]
        weights, setup, radii = (
            None if array is None else array[chosen]
            for array in (problem.weights, problem.setup, problem.radii)
        )
        if self.geographic:
            lat, lon = points.T
            return _geo().costs(  # type: ignore[no-any-return]
                self.solution, lat=lat, lon=lon, weights=weights, setup=setup, radii=radii
            )
        return ml.costs(self.sites, points, weights, setup, radii=radii)


def solve_all(demand: Demand, options: SolveOptions, progress: Progress) -> list[Answer]:
    columns = demand.table.columns
    fixed = _fixed_sites(columns, options)
    if columns.geographic and options.method != "auto":
        raise ml.InputError(
            f"--method {options.method} works on x and y, not on latitude and longitude."
        )
    answers = []
    for problem in progress.track("Solving", demand.problems, len(demand.problems)):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ml.ConvergenceWarning)
            try:
                solution = _solve(problem, columns.geographic, fixed, options)
            except ml.InputError as error:
                if problem.label is None:
                    raise
                raise ml.InputError(f"group {quote(problem.label)}: {error}") from error
        messages = [str(warning.message) for warning in caught]
        answers.append(Answer(problem, solution, columns.geographic, frozenset(fixed), messages))
    return answers


def _solve(
    problem: Problem, geographic: bool, fixed: dict[int, tuple[float, ...]], options: SolveOptions
) -> Any:
    shared: dict[str, Any] = {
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
        return _geo().solve(lat=problem.points[:, 0], lon=problem.points[:, 1], **shared)
    return ml.solve(problem.points, method=options.method, threads=options.threads, **shared)


def _geo() -> Any:
    require("pyproj", "geo", "solving on latitude and longitude")
    return require("minimaxloc.geo", "geo", "solving on latitude and longitude")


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
        fixed[number - 1] = position
    return fixed
