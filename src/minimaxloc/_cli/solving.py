"""Solve each group of a dataset, in its space."""

import contextlib
import dataclasses
import re
import warnings
from collections.abc import Iterator

import numpy as np

from minimaxloc._cli.arguments import SolveOptions
from minimaxloc._cli.schedule import Budget, solved_part, take_turns
from minimaxloc._inputs.controls import check_controls
from minimaxloc._inputs.demand import count_facilities
from minimaxloc._inputs.sites import PLAIN, check_placement
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.read.crs_and_units.crs_warnings import note_far_sites
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.wording import count, quote
from minimaxloc._io.write.answers import Answers
from minimaxloc._model import Controls, ConvergenceWarning, InputError, Result, Status
from minimaxloc._model.extras import require
from minimaxloc._terminal import Progress

# Nothing is kept of a batch that Ctrl-C stops, and none heeds the time limit, so each is short.
BATCH_ROWS, BATCH_ROWS_FOR_SEVERAL = 1 << 17, 1 << 13
MOST_UNKNOWNS_IN_A_BATCH = 32
FEWEST_IN_A_BATCH = 16  # Without a time limit, so that threads can share large groups too.


def solve_all(data: Dataset, options: SolveOptions, budget: Budget, progress: Progress) -> Answers:
    """The answers are for as many groups as the budget allows."""
    space, k = data.space, options.facilities or data.demand.k
    fixed = _fixed_sites(data.table.columns, k, options)
    if data.ground is not None and fixed:
        places = data.ground.sites(np.array(list(fixed.values())))
        fixed = dict(zip(fixed, map(tuple, places.tolist()), strict=True))
    if fixed:
        note_far_sites(data, np.array(list(fixed.values())), "the sites of --fixed")
    if options.method not in space.methods:
        where = space.coordinates if data.ground is None else "the ground. Add --planar"
        raise InputError(f"--method {options.method} works on x and y, not on {where}.")
    for package in space.packages:
        require(package, f"solving on {space.coordinates}")
    count_facilities(None, k, data.demand.n)
    data = dataclasses.replace(data, demand=data.demand._replace(k=k))
    placement = check_placement(fixed or None, None, k, data.demand.n, PLAIN)

    solutions: dict[int, Result] = {}
    messages: dict[int, list[str]] = {}
    groups = range(len(data.offsets) - 1)

    def controls(time_limit: float | None) -> Controls:
        limits = options.tol, options.max_iter, time_limit, options.threads
        return check_controls(k - len(fixed), *limits)

    def solve_batch(first: int, stop: int) -> None:
        cuts = data.offsets[first : stop + 1]
        demand = data.demand.part(slice(cuts[0], cuts[-1]))
        with contextlib.suppress(InputError):
            found = enumerate(space.solve_groups(demand, cuts - cuts[0], controls(None)), first)
            solutions.update((group, solution) for group, solution in found if solution.success)

    def solve_group(group: int, share: Budget) -> bool:
        progress.show("Solving", len(solutions), len(groups))
        demand, old = data.group(group)[0], solutions.get(group)
        with telling(data, group) as told:
            new = space.solve(demand, placement, controls(share.time_limit), options.method)
        if old is None or new.success or new.value <= old.value:
            solutions[group], messages[group] = new, told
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
    data, unsolved = solved_part(data, solutions)
    told = [message for group in sorted(messages) for message in messages[group]]
    return Answers(
        data, [solutions[g] for g in sorted(solutions)], frozenset(fixed), told, unsolved
    )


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


@contextlib.contextmanager
def telling(data: Dataset, group: int) -> Iterator[list[str]]:
    """Retell an error about a group, and on leaving put its warnings in the list."""
    told: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        try:
            yield told
        except InputError as error:
            raise InputError(retell(data, group, error)) from error
    told += (retell(data, group, warning.message) for warning in caught)


def retell(data: Dataset, group: int, message: object) -> str:
    """Put a message of the library in terms of groups and flags."""
    text = re.sub(r"""method[= ]["'](\w+)["']""", r"--method \1", str(message))
    text = text.replace("larger tol", "larger --tol")
    return text if data.labels is None else f"group {quote(data.labels[group])}: {text}"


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
                cure = f" Write {number}=LAT,LON." if noun == "latitude" else ""
                raise InputError(f"--fixed gives facility {number} a {noun} past {limit}.{cure}")
        fixed[number - 1] = position
    return fixed
