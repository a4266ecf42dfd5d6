"""`minimaxloc solve`: read, solve, and write."""

import numpy as np

from minimaxloc._cli.arguments import Arguments, SolveOptions
from minimaxloc._cli.outlier_warnings import note_strays
from minimaxloc._cli.outputs import Outputs
from minimaxloc._cli.schedule import Budget
from minimaxloc._cli.signals import Signals
from minimaxloc._cli.solving import solve_all, with_flags
from minimaxloc._cli.summary import Wording, describe_input, summary_lines
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.read.reading import read_dataset
from minimaxloc._terminal import Progress


def run(arguments: Arguments, options: SolveOptions, signals: Signals) -> bool:
    """Return whether every answer is proven optimal."""
    budget = Budget.of(signals, options.time_limit)
    outputs = Outputs(arguments.output, [arguments.path])
    with Progress() as progress:
        data = read_dataset(arguments.path, arguments.reading, progress)
    outputs.check(data)
    _note_if_nearest_is_meant(data, options)
    outputs.announce(data, describe_input(data))

    with Progress() as progress:
        answers = solve_all(with_flags(data, options), options, budget, progress)
        data = answers.data
        note_strays(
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
