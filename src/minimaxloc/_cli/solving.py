"""Solve each group of a dataset, in its space."""

import contextlib
import dataclasses
import re
import warnings

import numpy as np

from minimaxloc._cli.arguments import SolveOptions
from minimaxloc._inputs.controls import check_controls
from minimaxloc._inputs.demand import count_facilities
from minimaxloc._inputs.sites import PLAIN, check_placement
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.read.meaning.doubts import note_far_sites
from minimaxloc._io.table.columns import Columns
from minimaxloc._io.wording import count, quote
from minimaxloc._io.write.answers import Answers
from minimaxloc._model import Controls, ConvergenceWarning, InputError, Result
from minimaxloc._model.extras import require
from minimaxloc._terminal import Progress


def solve_all(data: Dataset, options: SolveOptions, progress: Progress) -> Answers:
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

    def controls() -> Controls:
        """Each problem has the time limit to itself."""
        limits = options.tol, options.max_iter, options.time_limit, options.threads
        return check_controls(k - len(fixed), *limits)

    # One call proves what groups it can. The others get a call and a message each.
    solutions: dict[int, Result] = {}
    limited = options.max_iter is not None or options.time_limit is not None
    if data.labels is not None and options.method == "auto" and not (fixed or limited):
        with contextlib.suppress(InputError):
            together = enumerate(space.solve_groups(data.demand, data.offsets, controls()))
            solutions = {group: solution for group, solution in together if solution.success}
    groups = range(len(data.offsets) - 1)
    remaining = [group for group in groups if group not in solutions]
    messages = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConvergenceWarning)
        for group in progress.track("Solving", remaining, len(remaining)):
            demand, _ = data.group(group)
            try:
                solutions[group] = space.solve(demand, placement, controls(), options.method)
            except InputError as error:
                raise InputError(retell(data, group, error)) from error
            messages += [retell(data, group, warning.message) for warning in caught]
            caught.clear()
    return Answers(data, [solutions[group] for group in groups], frozenset(fixed), messages)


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
