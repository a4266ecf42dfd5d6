"""`minimaxloc cover`: read, search, and write."""

import dataclasses
import time
from typing import NamedTuple

import numpy as np

from minimaxloc import _cover
from minimaxloc._cli.arguments import Arguments, CoverOptions
from minimaxloc._cli.cover_summary import cover_lines, describe_inputs
from minimaxloc._cli.outlier_warnings import note_strays
from minimaxloc._cli.outputs import Outputs, Writers
from minimaxloc._cli.schedule import Budget, solved_part, take_turns
from minimaxloc._cli.signals import Signals
from minimaxloc._cli.solving import retell, telling
from minimaxloc._cli.summary import Wording, full_titles
from minimaxloc._inputs.controls import check_controls
from minimaxloc._inputs.cover import count_candidates
from minimaxloc._io.dataset import Dataset, SiteList
from minimaxloc._io.options import STANDARD_STREAM, Layout
from minimaxloc._io.read.crs_and_units.discs import undecided_groups, with_discs
from minimaxloc._io.read.reading import read_dataset
from minimaxloc._io.read.sites import SiteFile, read_sites
from minimaxloc._io.read.travel.matrix import note_code
from minimaxloc._io.wording import count
from minimaxloc._io.write import covers as writing
from minimaxloc._io.write.covers import Covers, Curve
from minimaxloc._model import Controls, InputError, Status
from minimaxloc._model.cover import COVER_TOL, OUTLIER, CoverBase, CoverProblem
from minimaxloc._model.extras import require
from minimaxloc._model.result import unproven
from minimaxloc._terminal import Progress

# For the answer without a stray row, which otherwise gets as long as the answer with it took.
LEAST_SECONDS = 1.0
GRACE_SHARE = 0.25  # Of its share of the time, by which one of several searches may overrun.


def run(arguments: Arguments, options: CoverOptions, signals: Signals) -> bool:
    """Return whether every answer is proven optimal."""
    budget = Budget.of(signals, options.time_limit)
    _cover.require_solver("minimaxloc cover")
    site_files = (
        _site_file("--candidates", options.candidates, options.candidates_layer),
        _site_file("--existing", options.existing, options.existing_layer),
    )
    sources = [arguments.path, *(file.path for file in site_files if file is not None)]
    _check_flags(arguments, options, sources)
    outputs = Outputs(arguments.output, sources)
    with Progress() as progress:
        data = read_dataset(arguments.path, arguments.reading, progress)
        _check_points(data)
        # One site that serves every vertex serves all between them.
        by_vertex = options.sites == 1 and options.existing is None and not options.outliers
        data, doubtful = (data, set()) if by_vertex else with_discs(data)
        candidates, existing = (
            None if file is None else read_sites(file, data, arguments.reading, progress)
            for file in site_files
        )
    outputs.check(data, options.curve)
    outputs.announce(data, describe_inputs(data, candidates, existing))

    began = time.monotonic()
    answers, groups = _Searches(data, candidates, existing, options, budget).all()
    data, seconds = answers.data, max(LEAST_SECONDS, time.monotonic() - began)
    doubtful = {place for place, group in enumerate(groups) if group in doubtful}
    if by_vertex:
        doubtful = undecided_groups(data, lambda: (found := answers.service()).places[found.owners])
    for group in doubtful:
        answers.covers[group] = unproven(answers.covers[group])
    if data.sites is not None:
        note_code(data, answers.covers)
    plain = dataclasses.replace(options, curve=False)
    note_strays(
        data,
        np.flatnonzero(np.concatenate([cover.assignment != OUTLIER for cover in answers.covers])),
        budget.at_most(seconds),
        lambda rest, share: _without(_Searches(rest, candidates, existing, plain, share)),
    )
    writers = Writers(
        lambda: cover_lines(answers),
        lambda file: writing.write_covers_json(file, answers),
        lambda: writing.cover_features(answers),
        lambda file, mark, progress: writing.write_covers_costs(file, answers, mark, progress),
        lambda file, kind: writing.write_covers_plot(file, answers, kind),
        answers.service,
    )
    outputs.write(data, writers, answers.warnings, answers.unsolved)
    curves = answers.curves or [{}] * len(answers.covers)
    return not answers.unsolved and all(
        _is_complete(cover, curve, options)
        for cover, curve in zip(answers.covers, curves, strict=True)
    )


def _is_complete(cover: CoverBase, curve: Curve, options: CoverOptions) -> bool:
    """Whether all that was asked about a group is there, and proven."""
    has_every_step = not options.curve or len(curve) >= cover.p
    return has_every_step and all(step.success for step in (cover, *curve.values()) if step)


def _without(search: "_Searches") -> str:
    answers, _ = search.all()
    cover = answers.covers[0]
    bound = "" if cover.success else "at most "
    if cover.max_cost is not None:
        return f"the standard takes {bound}{count(cover.p, 'new site')}"
    return f"the worst cost is {bound}{Wording(answers.data, [cover.value]).cost(0, cover.value)}"


def _site_file(flag: str, path: str | None, layer: str | None) -> SiteFile | None:
    if path is None and layer is not None:
        raise InputError(f"{flag}-layer and {flag}-sheet need {flag} FILE.")
    return None if path is None else SiteFile(flag, path, layer)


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


class _Found(NamedTuple):
    cover: CoverBase
    curve: Curve
    warnings: list[str]


def _shortfall(found: _Found) -> tuple[bool, int, int, float]:
    """The less, the better the answer."""
    cover = found.cover
    proven = sum(step is None or step.success for step in found.curve.values())
    return not cover.success, cover.p, -proven, cover.value


class _Searches:
    """The groups share the budget, and the steps of a curve share that of their group."""

    def __init__(
        self,
        data: Dataset,
        candidates: SiteList | None,
        existing: SiteList | None,
        options: CoverOptions,
        budget: Budget,
    ) -> None:
        self._data, self._lists, self._options = data, (candidates, existing), options
        self._budget, self._signals = budget, budget.signals
        self._found: dict[int, _Found] = {}

    def all(self) -> tuple[Covers, list[int]]:
        """The covers of as many groups as the budget allows, and the numbers of those groups."""
        sizes = np.diff(self._data.offsets)
        self._problem(int(sizes.argmin()))  # If the flags are wrong for any group, then for this.
        with Progress() as progress:

            def turn(group: int, share: Budget) -> bool:
                progress.show("Solving", len(self._found), len(sizes))
                return self._turn(group, share)

            budget = self._budget.with_overtime()
            self._signals.attempt(lambda: take_turns(range(len(sizes)), budget, turn))
        groups = sorted(self._found)
        data, unsolved = solved_part(self._data, groups)
        found = [self._found[group] for group in groups]
        curves = [one.curve for one in found] if self._options.curve else None
        told = [message for one in found for message in one.warnings]
        covers = [one.cover for one in found]
        return Covers(data, *self._lists, covers, curves, told, unsolved), groups

    def _turn(self, group: int, budget: Budget) -> bool:
        """Keep the group's best answer, and return whether more time could improve it."""
        problem, old = self._problem(group), self._found.get(group)
        with telling(self._data, group) as told:
            try:
                cover, curve = self._one(problem, budget)
            except InputError as error:
                raise InputError(self._reworded(error, group)) from error
        if self._options.curve and len(curve) < cover.p:
            lack = f"the run stopped early, and the curve has {len(curve)} of its {cover.p} steps."
            told.insert(0, retell(self._data, group, lack))
        new = _Found(cover, curve, told)
        self._found[group] = new if old is None else min(new, old, key=_shortfall)
        return any(step.status is Status.LIMIT for step in (cover, *curve.values()) if step)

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

    def _one(self, problem: CoverProblem, budget: Budget) -> tuple[CoverBase, Curve]:
        options, fewest = self._options, None
        if options.max_cost is not None:
            share = budget.share(2 if options.curve else 1)
            fewest = self._taken(
                _cover.fewest_sites(problem, options.max_cost, *self._limits(share))
            )
            if not options.curve or self._signals.interrupted:
                return fewest, {}
        last = (options.sites or 0) if fewest is None else fewest.p
        curve: Curve = {}

        def search(p: int) -> CoverBase:
            start = fewest if p == last and fewest else curve.get(len(curve))
            controls, grace = self._limits(budget.share(last - p + 1))
            return self._taken(_cover.p_center(problem, p, controls, start, grace))

        try:
            for p in range(1, last if options.curve else 0):
                if budget.is_over:
                    break
                try:
                    curve[p] = search(p)
                except _cover.Unservable:
                    curve[p] = None
            cover = search(last)
        except KeyboardInterrupt:
            if not (curve or fewest):
                raise
            # What is found is worth keeping, which takes a first answer for the last step.
            self._signals.interrupted = True
            cover = search(last)
        curve[last] = cover
        if fewest is not None:  # As many sites, in their best places.
            kept = ("support", "status", "max_cost", "least_sites")
            cover = dataclasses.replace(cover, **{name: getattr(fewest, name) for name in kept})
        return cover, curve

    def _limits(self, budget: Budget) -> tuple[Controls, float]:
        """The controls, and the time for settling the sites after their deadline."""
        options, grace = self._options, _cover.GRACE_SECONDS
        if len(self._data.offsets) > 2 or options.curve:  # So many graces would add up.
            grace = min(grace, GRACE_SHARE * budget.seconds)
        tol = options.tol or COVER_TOL
        return check_controls(1, tol, None, budget.time_limit, options.threads), grace

    def _taken(self, outcome: _cover.Outcome) -> CoverBase:
        if outcome.interrupted:
            self._signals.interrupted = True
        return outcome.cover

    def _reworded(self, error: InputError, group: int) -> str:
        if not isinstance(error, _cover.Unservable):
            return str(error)
        point = full_titles(self._data, self._data.group(group)[1][[error.row]])[0]
        return error.describe(point, "--sites", "--max-cost", "--outliers") + "."
