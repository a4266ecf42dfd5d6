"""The LP and the MIP of a set cover, by HiGHS.

Each run has a thread of its own. HiGHS keeps one scheduler per thread, so ours never meets that of
the caller's own models or of a parent process. And the calling thread stays free to answer limits
and Ctrl-C, which HiGHS may ignore for seconds.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._cover.monitor import Monitor, Stopped
from minimaxloc._domains import families
from minimaxloc._model import Floats, Indices
from minimaxloc._model.extras import require
from minimaxloc._types import Family

Options = dict[str, Any]
POLL_SECONDS = 0.01
# How long a cancelled run is waited for. After that its thread ends by itself, at its next poll.
CANCEL_SECONDS = 0.05
MAX_SIMPLEX_ROWS = 400  # Beyond these the interior-point method is quicker.
SIMPLEX_OPTIONS = {"presolve": "off"}
IPM_OPTIONS = {"presolve": "off", "solver": "ipm", "run_crossover": "off"}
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


class Model(NamedTuple):
    """Cover all rows but the outliers with the fewest columns."""

    columns: Family
    counts: Indices  # How many points each row stands for.
    outliers: int


def require_solver(purpose: str) -> Any:
    return require("highspy", purpose)


def lp_work(model: Model) -> float:
    return 800_000 + len(model.counts) * (15_000 + 5 * len(model.columns[1]))


def solve_lp(model: Model, monitor: Monitor) -> Floats:
    """The duals of the rows, which prove nothing until they are checked."""
    rows, entries = len(model.counts), len(model.columns[1])
    run = _Run(model, None, SIMPLEX_OPTIONS if rows <= MAX_SIMPLEX_ROWS else IPM_OPTIONS, monitor)
    if rows * entries > 1e7:  # A smaller LP ends too soon to need cancelling.
        run.highs.cbSimplexInterrupt += run.on_interrupt
        run.highs.cbIpmInterrupt += run.on_interrupt
    run.finish()
    duals = np.array(run.highs.getSolution().row_dual[:rows])
    return duals if len(duals) == rows else np.zeros(rows)


def solve_mip(
    model: Model, p: int, monitor: Monitor, interleave: Callable[[int, Callable[[], bool]], bool]
) -> tuple[bool, Indices | None]:
    """Whether HiGHS decided if p columns are enough, and the cover if it found one.

    `interleave(nodes, is_cancelled)` is called on HiGHS's thread, and returns True to end the run.
    """
    run = _Run(model, p, MIP_OPTIONS | {"objective_target": p + 0.5}, monitor)
    run.should_end = lambda event: interleave(event.data_out.mip_node_count, lambda: run.cancelled)
    run.highs.cbMipInterrupt += run.on_interrupt
    try:
        run.finish()
    finally:  # The run is in a cycle with its callbacks, which must not keep the search's tables.
        run.should_end = lambda event: True
    if run.highs.getModelStatus() == run.highspy.HighsModelStatus.kInfeasible:
        return True, None
    solution = run.highs.getSolution()
    if not solution.value_valid:
        return False, None
    return True, np.flatnonzero(np.array(solution.col_value[: families.count(model.columns)]) > 0.5)


class _Run:
    """The variables are the columns, and then one for each row that may be left out."""

    def __init__(self, model: Model, p: int | None, options: Options, monitor: Monitor) -> None:
        (starts, items), rows, outliers = model.columns, len(model.counts), model.outliers
        self.highspy, self._poll, self.cancelled = require_solver("the search"), monitor.poll, False
        self.should_end: Callable[[Any], bool] = lambda event: False
        self.highs = highs = self.highspy.Highs()
        common = {"output_flag": False, "threads": 1, "time_limit": monitor.limits.seconds_left()}
        for name, value in (common | options).items():
            highs.setOptionValue(name, value)
        count, extra = len(starts) - 1, rows if outliers else 0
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
        if outliers:
            self._limit_sum(count, model.counts.astype(np.float64), outliers)
        if p is not None:
            self._limit_sum(0, np.ones(count), p)

    def _limit_sum(self, first: int, factors: Floats, most: int) -> None:
        variables = np.arange(first, first + len(factors), dtype=np.int32)
        self.highs.addRow(-np.inf, most, len(variables), variables, factors)

    def on_interrupt(self, event: Any) -> None:
        if self.cancelled or self.should_end(event):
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
            while not ended.wait(POLL_SECONDS):
                self._poll()
        except BaseException:
            self.cancelled = True
            ended.wait(CANCEL_SECONDS)
            raise
        if errors:
            raise errors[0]
        if self.highs.getModelStatus() == self.highspy.HighsModelStatus.kTimeLimit:
            raise Stopped
