"""`minimaxloc solve`: read, solve, and write."""

import contextlib
from collections.abc import Iterator

import numpy as np

from minimaxloc._api.solve import solve_groups_of, solve_of
from minimaxloc._cli.arguments import Arguments, SolveOptions
from minimaxloc._cli.groups import Groups
from minimaxloc._cli.outlier_warnings import note_outliers
from minimaxloc._cli.outputs import Outputs
from minimaxloc._cli.schedule import Budget, take_turns
from minimaxloc._cli.signals import Signals
from minimaxloc._cli.summary import Wording, describe_input, summary_lines
from minimaxloc._inputs.controls import check_controls
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.read.crs_and_units.crs_warnings import note_far_sites
from minimaxloc._io.read.reading import read_dataset
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.write.answers import Solved
from minimaxloc._model import Controls, InputError, Result, Status
from minimaxloc._problem.prepare import prepare
from minimaxloc._terminal import Progress
from minimaxloc._wording import count

# Nothing is kept of a batch that Ctrl-C stops, and none heeds the time limit, so each is short.
BATCH_ROWS, BATCH_ROWS_FOR_SEVERAL = 1 << 17, 1 << 13
MOST_UNKNOWNS_IN_A_BATCH = 32
FEWEST_IN_A_BATCH = 16  # Without a time limit, so that threads can share large groups too.


def run(arguments: Arguments, options: SolveOptions, signals: Signals) -> bool:
    """Return whether every answer is proven optimal."""
    budget = Budget.of(signals, options.time_limit)
    assert arguments.path is not None
    outputs = Outputs(arguments.output, [arguments.path])
    with Progress() as progress:
        data = read_dataset(arguments.path, arguments.reading, progress)
    outputs.check(data)
    _note_if_nearest_is_meant(data, options)
    outputs.announce(data, describe_input(data))

    with Progress() as progress:
        answers = solve_all(with_flags(data, options), options, budget, progress)
        data = answers.data
        note_outliers(
            data, answers.deciding, budget, lambda rest, share: _without(rest, options, share)
        )
    outputs.write(answers, summary_lines(answers))
    return not answers.unsolved and all(solution.success for solution in answers.results)


def _without(rest: Dataset, options: SolveOptions, budget: Budget) -> str:
    answers = solve_all(rest, options, budget, Progress())
    solution = answers.results[0]
    wording = Wording(rest, [solution.value])
    sites = " and ".join(wording.position(0, site) for site in answers.positions[0][:3].tolist())
    bound = "" if solution.success else "at most "
    return f"the worst cost is {bound}{wording.cost(0, solution.value)}, at {sites}"


def _note_if_nearest_is_meant(data: Dataset, options: SolveOptions) -> None:
    k, weights = options.facilities or 1, data.demand.weights
    is_shared = weights is None or weights.ndim == 1 or np.all(weights == weights[:, :1])
    if is_shared and k > 1 and k > len(options.fixed):
        needs = " and --existing" if options.fixed else ""
        data.table.notes.append(
            f"each point pays for all {k} facilities. If it should use only the nearest, you may "
            f"want minimaxloc cover with --sites {k - len(options.fixed)}{needs}."
        )


def with_flags(data: Dataset, options: SolveOptions) -> Dataset:
    problem, k = data.problem, options.facilities or data.demand.k
    fixed = _fixed_sites(data.table.columns, k, options) or None
    if options.method not in problem.space.methods:
        where = "the ground. Add --planar" if problem.reprojection else problem.space.coordinates
        raise InputError(f"--method {options.method} works on x and y, not on {where}.")
    problem = prepare(problem.space, problem, facilities=k, fixed=fixed)
    if problem.placement.sites is not None:
        note_far_sites(
            data, problem.placement.sites[problem.placement.fixed], "the sites of --fixed"
        )
    return data.with_problem(problem)


def solve_all(data: Dataset, options: SolveOptions, budget: Budget, progress: Progress) -> Solved:
    """The answers are for as many groups as the budget allows."""
    k, fixed = data.demand.k, options.fixed
    answers = Groups[Result](data, lambda solution: (not solution.success, solution.value))
    solutions, groups = answers.found, range(len(data.offsets) - 1)

    def controls(time_limit: float | None) -> Controls:
        limits = options.tol, options.max_iter, time_limit, options.threads
        return check_controls(k - len(fixed), *limits)

    def solve_batch(first: int, stop: int) -> None:
        cuts = data.offsets[first : stop + 1] - data.offsets[first]
        with contextlib.suppress(InputError), answers.telling(None):
            found = enumerate(solve_groups_of(data.part(first, stop), cuts, controls(None)), first)
            solutions.update((group, solution) for group, solution in found if solution.success)

    def solve_group(group: int, share: Budget) -> bool:
        progress.show("Solving", len(solutions), len(groups))
        limits = controls(share.time_limit)
        new = answers.answer(group, lambda problem: solve_of(problem, limits, options.method))
        return new.status is Status.LIMIT and share.seconds == 0

    def solve_groups() -> None:
        """A batch proves what groups it can. The others get a call and a message each."""
        allowed = budget.with_overtime()
        is_timed = budget.time_limit is not None
        # Many facilities can take minutes however few the rows, and only a call of its own stops.
        is_slow = k > 1 and (is_timed or k * data.demand.n > MOST_UNKNOWNS_IN_A_BATCH)
        is_limited = options.max_iter is not None or is_slow
        if data.labels is not None and options.method == "auto" and not (fixed or is_limited):
            for first, stop in _batches(data, is_timed=is_timed):
                progress.show("Solving", first, len(groups))
                if allowed.is_over:
                    break
                solve_batch(first, stop)
        take_turns([group for group in groups if group not in solutions], allowed, solve_group)

    budget.signals.attempt(solve_groups)
    return Solved(*answers.kept())


def _batches(data: Dataset, *, is_timed: bool) -> Iterator[tuple[int, int]]:
    """Ranges of groups. Under a time limit, a group that is too large for a batch is in none."""
    rows = BATCH_ROWS if data.demand.k == 1 else BATCH_ROWS_FOR_SEVERAL
    first, groups = 0, len(data.offsets) - 1
    while first < groups:
        stop = int(np.searchsorted(data.offsets, data.offsets[first] + rows, "right")) - 1
        if not is_timed:
            stop = max(stop, min(first + FEWEST_IN_A_BATCH, groups))
        if stop > first:
            yield first, stop
        first = max(stop, first + 1)


def _fixed_sites(columns: Columns, k: int, options: SolveOptions) -> dict[int, tuple[float, ...]]:
    """Check the flags against the columns, and number the fixed facilities from 0."""
    weights = len(columns.weights)
    if weights > 1 and k != weights:
        raise InputError(
            f"--facilities is {k}, but there are {weights} weight columns, one per facility. "
            "Leave the flag out, or choose the columns with --weight."
        )
    fixed: dict[int, tuple[float, ...]] = {}
    for number, position in options.fixed:
        if number > k:
            raise InputError(
                f"--fixed names facility {number}, but the last is {k}. "
                f"Add weight columns, or give --facilities {number}."
            )
        if number - 1 in fixed:
            raise InputError(f"--fixed names facility {number} twice.")
        if len(position) != len(columns.axes):
            raise InputError(
                f"--fixed gives facility {number} {count(len(position), 'coordinate')}. Write "
                f"{number}={','.join(columns.axes).upper()}, with a point as the decimal mark."
            )
        for value, (noun, limit, _) in zip(position, columns.space.angles, strict=False):
            if abs(value) > limit:
                hint = f" Write {number}=LAT,LON." if noun == "latitude" else ""
                raise InputError(f"--fixed gives facility {number} a {noun} past {limit}.{hint}")
        fixed[number - 1] = position
    return fixed
