"""The LP and the MIP of a set cover, by HiGHS.

Each run has a thread of its own. HiGHS keeps one scheduler per thread, so ours never meets that of
the caller's own models or of a parent process. And the calling thread stays free to answer limits
and Ctrl-C, which HiGHS may ignore for seconds.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.work import Clock, Stopped
from minimaxloc._model import Floats, Indices
from minimaxloc._model.extras import require
from minimaxloc._types import Family

POLL_SECONDS = 0.01
# How long a cancelled run is waited for. After that its thread ends by itself, at its next look.
PARTING_SECONDS = 0.05
MOST_SIMPLEX_ROWS = 400  # Beyond these the interior-point method is quicker.
SIMPLEX_OPTIONS = {"presolve": "off"}
INTERIOR_OPTIONS = {"presolve": "off", "solver": "ipm", "run_crossover": "off"}
MIP_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_pool_soft_limit": 1,  # Stored cuts slow each node more than they shrink the tree.
    # The swaps look for covers, and do it better. A release that lacks an option ignores it.
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Relaxation(NamedTuple):
    prices: Floats  # Of the rows. They prove nothing until they are checked.
    work: float


class Decision(NamedTuple):
    decided: bool
    cover: Indices | None = None


def require_solver(purpose: str) -> Any:
    return require("highspy", purpose)


def relax(columns: Family, rows: int, spare: int, clock: Clock) -> Relaxation:
    """The fewest columns, in fractions, that cover all rows but `spare`."""
    is_small, entries = rows <= MOST_SIMPLEX_ROWS, len(columns[1])
    run = _Run(columns, rows, spare, None, SIMPLEX_OPTIONS if is_small else INTERIOR_OPTIONS, clock)
    if rows * entries > 1e7:  # A smaller one is over before anyone would ask.
        run.highs.cbSimplexInterrupt += run.answer_cancel
        run.highs.cbIpmInterrupt += run.answer_cancel
    run.finish()
    prices = np.array(run.highs.getSolution().row_dual[:rows])
    work = 800_000 + rows * (15_000 + 5 * entries)
    return Relaxation(prices if len(prices) == rows else np.zeros(rows), work)


def decide(
    columns: Family,
    rows: int,
    spare: int,
    p: int,
    clock: Clock,
    meanwhile: Callable[[int, Callable[[], bool]], bool],
) -> Decision:
    """Whether p columns cover all rows but `spare`.

    `meanwhile(nodes, is_cancelled)` is given turns, on the other thread. True ends the run.
    """
    run = _Run(columns, rows, spare, p, MIP_OPTIONS | {"objective_target": p + 0.5}, clock)

    def take_turn(event: Any) -> None:
        if run.cancelled or meanwhile(event.data_out.mip_node_count, lambda: run.cancelled):
            event.interrupt()

    run.highs.cbMipInterrupt += take_turn
    run.finish()
    if run.highs.getModelStatus() == run.highspy.HighsModelStatus.kInfeasible:
        return Decision(True)
    solution = run.highs.getSolution()
    if not solution.value_valid:
        return Decision(False)
    return Decision(
        True, np.flatnonzero(np.array(solution.col_value[: families.count(columns)]) > 0.5)
    )


class _Run:
    """The variables are the columns, and then one for each row that may be left out."""

    def __init__(
        self,
        columns: Family,
        rows: int,
        spare: int,
        p: int | None,
        options: dict[str, Any],
        clock: Clock,
    ) -> None:
        self.highspy, self._clock, self.cancelled = require_solver("the search"), clock, False
        self.highs = highs = self.highspy.Highs()
        basics = {"output_flag": False, "threads": 1, "time_limit": clock.seconds_left()}
        for name, value in (basics | options).items():
            highs.setOptionValue(name, value)
        count, extra = families.count(columns), rows if spare else 0
        starts, items = columns
        starts = np.concatenate([starts[:-1], len(items) + np.arange(extra)]).astype(np.int32)
        items = np.concatenate([items, np.arange(extra)]).astype(np.int32)
        size, is_column = count + extra, np.arange(count + extra) < count
        highs.passModel(
            *(size, rows, len(items), 1, 1, 0.0),  # By columns, and minimising.
            *(is_column * 1.0, np.zeros(size), np.where(is_column & (p is None), np.inf, 1.0)),
            *(np.ones(rows), np.full(rows, np.inf)),
            *(starts, items, np.ones(len(items))),
            np.full(size, p is not None, np.int32),
        )
        if spare:
            self._limit_sum(count, size, spare)
        if p is not None:
            self._limit_sum(0, count, p)

    def _limit_sum(self, first: int, stop: int, most: int) -> None:
        variables = np.arange(first, stop, dtype=np.int32)
        self.highs.addRow(-np.inf, most, len(variables), variables, np.ones(len(variables)))

    def answer_cancel(self, event: Any) -> None:
        if self.cancelled:
            event.interrupt()

    def finish(self) -> None:
        import threading  # Slow to import.

        errors: list[BaseException] = []
        ended = threading.Event()  # Ctrl-C during `join` can mark a running thread as ended.

        def work() -> None:
            try:
                self.highs.run()
                self.highspy.Highs.resetGlobalScheduler(False)
            except BaseException as error:
                errors.append(error)
            finally:
                ended.set()

        try:
            try:
                threading.Thread(target=work, name="minimaxloc").start()
            except RuntimeError:  # If no thread can be had, do without.
                self.highs.run()
                ended.set()
            for _ in iter(functools.partial(ended.wait, POLL_SECONDS), True):
                self._clock.check()
        except BaseException:
            self.cancelled = True
            ended.wait(PARTING_SECONDS)
            raise
        if errors:
            raise errors[0]
        if self.highs.getModelStatus() == self.highspy.HighsModelStatus.kTimeLimit:
            raise Stopped
