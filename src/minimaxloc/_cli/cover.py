"""`minimaxloc cover`: read, search, and write."""

import dataclasses
import math
import time
import warnings
from contextlib import suppress

import numpy as np

from minimaxloc import _cover
from minimaxloc._cli.arguments import Arguments, CoverOptions
from minimaxloc._cli.cover_summary import cover_lines, describe_inputs
from minimaxloc._cli.outputs import Outputs, Writers
from minimaxloc._cli.solving import retell
from minimaxloc._cli.strays import note_strays
from minimaxloc._cli.summary import Wording, full_titles
from minimaxloc._inputs.controls import check_controls
from minimaxloc._inputs.cover import count_candidates
from minimaxloc._io.dataset import Dataset, SiteList
from minimaxloc._io.options import STANDARD_STREAM, Layout
from minimaxloc._io.read.meaning.discs import undecided_groups, with_discs
from minimaxloc._io.read.reading import read_dataset
from minimaxloc._io.read.sites import read_sites
from minimaxloc._io.wording import count
from minimaxloc._io.write import covers as writing
from minimaxloc._io.write.covers import Covers, Curve
from minimaxloc._model import Controls, ConvergenceWarning, InputError
from minimaxloc._model.cover import COVER_TOL, OUTLIER, CoverBase, CoverProblem
from minimaxloc._model.extras import require
from minimaxloc._model.result import unproven
from minimaxloc._terminal import Progress

# For the answer without a stray row, which otherwise gets as long as the answer with it took.
LEAST_SECONDS = 1.0


def run(arguments: Arguments, options: CoverOptions) -> bool:
    """Return whether every answer is proven optimal."""
    _cover.require_solver("minimaxloc cover")
    site_paths = options.candidates, options.existing
    sources = [arguments.path, *(path for path in site_paths if path is not None)]
    _check_flags(arguments, options, sources)
    outputs = Outputs(arguments.output, sources)
    with Progress() as progress:
        data = read_dataset(arguments.path, arguments.reading, progress)
        _check_points(data)
        # One site that serves every vertex serves all between them.
        by_vertex = options.sites == 1 and options.existing is None and not options.outliers
        data, doubtful = (data, set()) if by_vertex else with_discs(data)
        candidates, existing = (
            None if path is None else read_sites(path, data, arguments.reading, progress)
            for path in site_paths
        )
    outputs.check(data, options.curve)
    outputs.announce(data, describe_inputs(data, candidates, existing))

    search = _Searches(data, candidates, existing, options)
    began = time.monotonic()
    answers = search.all()
    if by_vertex:
        doubtful = undecided_groups(data, lambda: (found := answers.service()).places[found.owners])
    for group in doubtful:
        answers.covers[group] = unproven(answers.covers[group])
    if not search.interrupted:
        seconds = min(options.time_limit or math.inf, max(LEAST_SECONDS, time.monotonic() - began))
        briefly = dataclasses.replace(options, curve=False, time_limit=seconds)
        served = np.flatnonzero(np.concatenate([c.assignment != OUTLIER for c in answers.covers]))
        note_strays(
            data, served, lambda rest: _without(_Searches(rest, candidates, existing, briefly))
        )
    writers = Writers(
        lambda: cover_lines(answers),
        lambda file: writing.write_covers_json(file, answers),
        lambda: writing.cover_features(answers),
        lambda file, progress: writing.write_covers_costs(file, answers, progress),
        lambda file, kind: writing.write_covers_plot(file, answers, kind),
        answers.service,
    )
    outputs.write(data, writers, answers.warnings)
    if search.interrupted:
        raise KeyboardInterrupt
    steps = [cover for curve in answers.curves or [] for cover in curve.values() if cover]
    return all(cover.success for cover in answers.covers + steps)


def _without(search: "_Searches") -> str:
    answers = search.all()
    cover = answers.covers[0]
    bound = "" if cover.success else "at most "
    if cover.max_cost is not None:
        return f"the standard takes {bound}{count(cover.p, 'new site')}"
    return f"the worst cost is {bound}{Wording(answers.data, [cover.value]).cost(0, cover.value)}"


def _check_flags(arguments: Arguments, options: CoverOptions, sources: list[str]) -> None:
    columns = arguments.reading.columns
    if sources.count(STANDARD_STREAM) > 1:
        raise InputError("only one of the files can be standard input.")
    reading = arguments.reading
    is_placed = columns.coordinates or columns.geometry or reading.crs or reading.order
    if columns.layout is Layout.MATRIX and is_placed:
        raise InputError("a matrix has no coordinates. Leave out their flags, or --matrix.")
    if options.sites == 0 and options.existing is None:
        raise InputError("--sites 0 needs --existing, or no point has a site.")


def _check_points(data: Dataset) -> None:
    for package in data.space.packages:
        require(package, f"solving on {data.space.coordinates}")
    if data.demand.k > 1:
        flag = "--speed" if data.table.columns.has_speeds else "--weight"
        raise InputError(
            f"there are {data.demand.k} weight columns, but a point uses only its nearest site. "
            f"Choose one, as in {flag} {data.table.columns.weights[0] + 1}, or use solve."
        )


class _Searches:
    """Each has the time limit to itself. After Ctrl-C, those that are left get no time."""

    def __init__(
        self,
        data: Dataset,
        candidates: SiteList | None,
        existing: SiteList | None,
        options: CoverOptions,
    ) -> None:
        self._data, self._lists, self._options = data, (candidates, existing), options
        self.interrupted = False

    def all(self) -> Covers:
        data, covers, curves, messages = self._data, [], [], []
        problems = [self._problem(group) for group in range(len(data.offsets) - 1)]
        with warnings.catch_warnings(record=True) as caught, Progress() as progress:
            warnings.simplefilter("always", ConvergenceWarning)
            for group, problem in progress.track("Solving", enumerate(problems), len(problems)):
                try:
                    cover, curve = self._one(problem)
                except InputError as error:
                    raise InputError(retell(data, group, self._reworded(error, group))) from error
                covers.append(cover)
                curves.append(curve)
                messages += [retell(data, group, warning.message) for warning in caught]
                caught.clear()
        return Covers(data, *self._lists, covers, curves if self._options.curve else None, messages)

    def _problem(self, group: int) -> CoverProblem:
        data, options, (candidates, existing) = self._data, self._options, self._lists
        demand = data.group(group)[0]
        if options.outliers >= demand.m:
            raise InputError(
                retell(
                    data,
                    group,
                    f"--outliers {options.outliers} leaves none of the {count(demand.m, 'point')} "
                    f"to serve. The most is --outliers {demand.m - 1}.",
                )
            )
        problem = CoverProblem(
            demand,
            None if candidates is None else candidates.places,
            None if existing is None else existing.places,
            options.outliers,
            data.sites is not None,
            bool(data.space.angles),
        )
        if (most := count_candidates(problem)) is not None and (options.sites or 0) > most:
            raise InputError(
                f"--sites is {options.sites}, but a new site has only {count(most, 'place')} to "
                f"stand. The most is --sites {most}."
            )
        return problem

    def _one(self, problem: CoverProblem) -> tuple[CoverBase, Curve]:
        options, fewest = self._options, None
        if options.max_cost is not None:
            fewest = self._taken(_cover.fewest_sites(problem, options.max_cost, self._controls()))
            if not options.curve or self.interrupted:
                return fewest, {}
        last = (options.sites or 0) if fewest is None else fewest.p
        curve: Curve = {}
        start = None
        for p in range(1, last if options.curve else 0):
            if self.interrupted:
                break
            curve[p] = None
            with suppress(_cover.Unservable):
                curve[p] = start = self._taken(_cover.p_center(problem, p, self._controls(), start))
        cover = curve[last] = self._taken(
            _cover.p_center(problem, last, self._controls(), fewest or start)
        )
        if fewest is not None:  # As many sites, in their best places.
            kept = ("support", "status", "max_cost", "least_sites")
            cover = dataclasses.replace(cover, **{name: getattr(fewest, name) for name in kept})
        return cover, curve

    def _controls(self) -> Controls:
        options = self._options
        seconds = 0 if self.interrupted else options.time_limit
        return check_controls(1, options.tol or COVER_TOL, None, seconds, options.threads)

    def _taken(self, outcome: _cover.Outcome) -> CoverBase:
        self.interrupted |= outcome.interrupted
        return outcome.cover

    def _reworded(self, error: InputError, group: int) -> str:
        if not isinstance(error, _cover.Unservable):
            return str(error)
        point = full_titles(self._data, self._data.group(group)[1][[error.row]])[0]
        return error.describe(point, "--sites", "--max-cost", "--outliers") + "."
