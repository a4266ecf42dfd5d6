"""`minimaxloc cover`: read, search, and write."""

import dataclasses
import functools
import shlex
import time
from collections.abc import Callable, Sequence

import numpy as np

from minimaxloc._api import nearest
from minimaxloc._cli.arguments import Arguments, CoverOptions
from minimaxloc._cli.cover.rules import (
    check_rule_flags,
    counts_people,
    given_rules,
    note_people,
    wanted_columns,
)
from minimaxloc._cli.cover.summary import cover_lines, describe_inputs
from minimaxloc._cli.groups import Groups
from minimaxloc._cli.outlier_warnings import note_outliers
from minimaxloc._cli.outputs import Outputs
from minimaxloc._cli.schedule import Budget, take_turns
from minimaxloc._cli.signals import Signals
from minimaxloc._cli.summary import Wording
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.messages import note_of
from minimaxloc._io.options import STANDARD_STREAM, ColumnFlags, Layout
from minimaxloc._io.read.amounts import Wanted
from minimaxloc._io.read.crs_and_units.crs_warnings import note_far_sites
from minimaxloc._io.read.reading import read_dataset
from minimaxloc._io.read.sites import SiteFile, SiteList, read_sites
from minimaxloc._io.read.travel.matrix import note_code
from minimaxloc._io.write.answers import Covers
from minimaxloc._model import InputError, Status
from minimaxloc._model.cover import OUTLIER, CoverBase, Outcome
from minimaxloc._problem.prepare import prepare
from minimaxloc._problem.problem import Problem
from minimaxloc._problem.sites import Nearest, check_outliers
from minimaxloc._problem.spaces import space_for
from minimaxloc._terminal import Progress, tell
from minimaxloc._wording import count

# For the answer without a suspect row, which otherwise gets as long as the answer with it took.
LEAST_SECONDS = 1.0
NO_PROOF = (
    "note: no proof is in sight, and this run has no limit. Ctrl-C stops it and keeps the best "
    "sites so far, as would --time-limit 60"
)


def run(arguments: Arguments, options: CoverOptions, signals: Signals) -> bool:
    """Return whether every answer is proven optimal."""
    budget = Budget.of(signals, options.time_limit)
    nearest.require_solver("minimaxloc cover")
    files = site_files(options)
    outputs = Outputs(arguments.output, _checked_sources(arguments, options, files))
    data, description = read_inputs(arguments, options, files)
    outputs.check(data, options.curve)
    note_people(data, arguments)
    outputs.announce(data, description)

    began = time.monotonic()
    answers = _cover_all(data, options, budget)
    data, seconds = answers.data, max(LEAST_SECONDS, time.monotonic() - began)
    if arguments.reading.columns.layout is Layout.MATRIX:
        note_code(data, answers.results)
    # On roads a stray point is named for how far it was moved, and a share leaves it out.
    if options.roads is None and options.share is None and not options.is_third:
        plain = dataclasses.replace(options, curve=False)
        is_served = np.concatenate([cover.assignment != OUTLIER for cover in answers.results])
        note_outliers(
            data,
            np.flatnonzero(is_served),
            budget.at_most(seconds),
            lambda rest, share: _without(_cover_all(rest, plain, share)),
        )
    outputs.write(answers, cover_lines(answers))
    covers = [*answers.results, *(step for curve in answers.curves or () for step in curve)]
    is_whole = all(len(curve) >= curve[-1].p for curve in answers.curves or ())
    return is_whole and not answers.unsolved and all(cover.success for cover in covers)


def site_files(options: CoverOptions) -> Sequence[SiteFile | None]:
    return (
        _site_file(
            "--candidates",
            options.candidates,
            options.candidates_layer,
            wanted_columns(options, True),
        ),
        _site_file(
            "--existing", options.existing, options.existing_layer, wanted_columns(options, False)
        ),
        _site_file("--hospitals", options.hospitals, options.hospitals_layer),
    )


def read_inputs(
    arguments: Arguments, options: CoverOptions, files: Sequence[SiteFile | None]
) -> tuple[Dataset, list[str]]:
    """The problem, and what the summary says of it."""
    _checked_sources(arguments, options, files)
    with Progress() as progress:
        if options.roads is None:
            return _read_inputs(arguments, options, files[:2], progress)
        from minimaxloc._cli.cover import roads

        return roads.read_inputs(arguments, options, files, progress)


def _checked_sources(
    arguments: Arguments, options: CoverOptions, files: Sequence[SiteFile | None]
) -> list[str]:
    paths = arguments.path, options.roads, *(file and file.path for file in files)
    _check_flags(arguments, options, sources := [path for path in paths if path is not None])
    check_rule_flags(arguments, options)
    return sources


def _read_inputs(
    arguments: Arguments,
    options: CoverOptions,
    files: Sequence[SiteFile | None],
    progress: Progress,
) -> tuple[Dataset, list[str]]:
    assert arguments.path is not None
    data = read_dataset(arguments.path, arguments.reading, progress)
    _check_points(data)
    lists = [file and read_sites(file, data, arguments.reading, progress) for file in files]
    data = _with_flags(data, options, counts_people(arguments, options), *lists)
    return data, describe_inputs(data, *lists)


def _with_flags(
    data: Dataset,
    options: CoverOptions,
    has_people: bool,
    candidates: SiteList | None,
    existing: SiteList | None,
) -> Dataset:
    # One site that serves every vertex serves all between them, and so needs no discs.
    is_alone = options.sites == 1 and existing is None and not options.outliers
    asked = Nearest(
        {"p": options.sites} if options.max_cost is None else {"max_cost": options.max_cost},
        candidates and candidates.sites,
        existing and existing.sites,
        0,  # `_cover_all` checks the outliers by group, after the notes that may explain a count.
        options.discs or ("row" if has_people else None if is_alone else "part"),
        rules=given_rules(options, data, candidates, existing),
    )
    problem = data.problem
    if options.metric != "euclidean":
        if problem.space.angles:
            cure = "Add --planar, if they are lengths" if problem.reprojection else "Leave it out"
            raise InputError(
                f"--metric needs flat coordinates, but these are on the globe. {cure}."
            )
        problem = problem._replace(space=space_for(options.metric))
    try:
        problem = prepare(problem.space, problem, nearest=asked)
    except InputError as error:
        raise InputError(note_of(problem.explain(error), data.table.place)) from error
    data = data.with_problem(problem._replace(outliers=options.outliers))
    for listed, sites in ((candidates, problem.candidates), (existing, problem.existing)):
        if listed and sites and problem.dimension:
            note_far_sites(data, sites.places, f"the sites in {listed.source}")
    return data


def _without(answers: Covers) -> str:
    cover = answers.results[0]
    bound = "" if cover.success else "at most "
    if cover.max_cost is not None:
        return f"the standard takes {bound}{count(cover.p, 'new site')}"
    return f"the worst cost is {bound}{Wording(answers.data, [cover.value]).cost(0, cover.value)}"


def _site_file(
    flag: str, path: str | None, layer: str | None, wanted: Wanted = ()
) -> SiteFile | None:
    if path is None and layer is not None:
        raise InputError(f"{flag}-layer and {flag}-sheet need {flag} FILE.")
    return None if path is None else SiteFile(flag, path, layer, wanted)


def _check_flags(arguments: Arguments, options: CoverOptions, sources: list[str]) -> None:
    columns = arguments.reading.columns
    if sources.count(STANDARD_STREAM) > 1:
        raise InputError("only one of the files can be standard input.")
    reading = arguments.reading
    is_placed = columns.coordinates or columns.geometry or reading.crs or reading.order
    if columns.layout is Layout.MATRIX and is_placed:
        raise InputError("a matrix has no coordinates. Leave out their flags, or --matrix.")
    if options.roads is None:
        for name in ("roads_layer", "roads_crs", "cost", "edges", "direction", "hospitals"):
            if getattr(options, name) is not None:
                raise InputError(f"--{name.replace('_', '-')} needs --roads FILE.")
    elif columns.layout is Layout.MATRIX or options.metric != "euclidean" or options.discs:
        raise InputError("--roads gives the distances. Leave out --matrix, --metric and --discs.")
    elif arguments.output.reach:
        raise InputError("on roads a site's reach is no circle. Leave out --reach.")
    elif arguments.path is None and columns != ColumnFlags(on_roads=True):
        raise InputError("the flags for columns need a FILE of points.")
    if options.metric != "euclidean" and columns.layout is Layout.MATRIX:
        raise InputError("a matrix has its own distances. Leave out --metric, or --matrix.")
    if options.metric != "euclidean" and options.candidates is None:
        own = "FILE" if arguments.path == STANDARD_STREAM else shlex.quote(str(arguments.path))
        raise InputError(
            f"--metric {options.metric} needs candidates. For sites at the points themselves, add "
            f"--candidates {own}"
        )
    if options.sites == 0 and options.existing is None:
        raise InputError("--sites 0 needs --existing, or no point has a site.")


def _check_points(data: Dataset) -> None:
    if data.demand.k > 1:
        flag = "--speed" if data.table.columns.has_speeds else "--weight"
        raise InputError(
            f"there are {data.demand.k} weight columns, but a point uses only its nearest site. "
            f"Choose one, as in {flag} {data.table.columns.weights[0] + 1}, or use solve."
        )


def _shortfall(found: tuple[CoverBase, list[CoverBase]]) -> tuple[float, ...]:
    cover, curve = found
    lacks_plan = cover.max_cost is not None and cover.value > cover.max_cost and not cover.success
    aim = (
        -cover.served if cover.served_bound is not None else cover.p * (cover.max_cost is not None)
    )
    return not cover.success, lacks_plan, aim, -sum(step.success for step in curve), cover.value


def _cover_all(data: Dataset, options: CoverOptions, budget: Budget) -> Covers:
    """The covers of as many groups as the budget allows."""
    sizes, answers = np.diff(data.offsets), Groups(data, _shortfall)
    if options.sites is not None:
        nearest.check_count(data.problem, options.sites)
    with answers.telling(smallest := int(sizes.argmin())):
        check_outliers(data.part(smallest, smallest + 1))

    @functools.cache
    def tell_once() -> None:
        progress.wipe()
        tell(NO_PROOF)

    def turn(group: int, share: Budget) -> bool:
        """Return whether more time could improve the answer."""
        progress.show("Solving", len(answers.found), len(sizes))
        cover, curve = answers.answer(
            group, lambda own: _cover(own, options, share, len(sizes) == 1, tell_once)
        )
        return any(step.status is Status.LIMIT for step in (cover, *curve))

    with Progress() as progress:
        budget = budget.with_overtime()
        budget.signals.attempt(lambda: take_turns(range(len(sizes)), budget, turn))
    data, found, warnings, unsolved = answers.kept()
    curves = [curve for _, curve in found] if options.curve else None
    return Covers(data, [cover for cover, _ in found], warnings, unsolved, curves)


def _cover(
    problem: Problem,
    options: CoverOptions,
    budget: Budget,
    is_only: bool,
    on_no_proof: Callable[[], None],
) -> tuple[CoverBase, list[CoverBase]]:
    """A group's cover and its curve. `is_only` says that there is no other group."""

    def taken(outcome: Outcome) -> list[CoverBase]:
        budget.signals.interrupted |= outcome.interrupted
        return outcome.covers

    controls = nearest.cover_controls(options.tol, budget.time_limit, options.threads)
    controls = controls._replace(on_no_proof=on_no_proof)
    check_outliers(problem)
    last, fewest = nearest.check_count(problem, options.sites) if options.sites else 0, None
    own = controls if is_only and not options.curve else nearest.shared(controls, 1 + options.curve)
    if options.is_third:
        return taken(nearest.most_served_of(problem, last, options.max_cost, own))[0], []
    if options.max_cost is not None:
        (fewest,) = taken(nearest.fewest_sites_of(problem, options.max_cost, own))
        last = fewest.p
    if not options.curve:
        if fewest is not None:
            return fewest, []
        return taken(
            nearest.enough_sites_of(problem, nearest.p_center_of(problem, last, own), own)
        )[0], []
    cutoff = budget.cutoff
    if budget.signals.interrupted:
        controls, cutoff = controls._replace(deadline=0.0), 0.0
    curve = taken(
        nearest.curve_of(problem, range(min(1, last), last + 1), controls, cutoff, fewest)
    )
    if fewest is None:
        return curve[-1], curve
    kept = {
        name: getattr(fewest, name) for name in ("support", "status", "max_cost", "least_sites")
    }
    return dataclasses.replace(curve[-1], **kept), curve  # As many sites, in their best places.
