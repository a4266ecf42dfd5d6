"""The LP and the MIP of a set cover, and of any other program, by HiGHS.

Each run has a thread of its own. HiGHS keeps one scheduler per thread, so ours never meets that of
the caller's own models or of a parent process. And the calling thread stays free to answer limits
and Ctrl-C, which HiGHS may ignore for seconds.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from minimaxloc._cover.monitor import Monitor, Stopped
from minimaxloc._domains import families
from minimaxloc._kernels.cover import _centres
from minimaxloc._model import Array, Floats, Indices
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


class Program:
    """Minimise a linear objective of variables from 0 up, with sums that have lower bounds."""

    def __init__(self, size: int) -> None:
        self.size, self.count = size, 0
        self.objective, self.upper = np.zeros(size), np.ones(size)
        self.is_whole = np.zeros(size, np.bool_)
        self._lower: list[Array] = []
        self._entries: list[tuple[Array, ...]] = []

    def add_integers(self, count: int, most: int) -> Indices:
        self.objective = np.append(self.objective, np.zeros(count))
        self.upper = np.append(self.upper, np.full(count, most))
        self.is_whole = np.append(self.is_whole, np.ones(count, np.bool_))
        self.size += count
        return np.arange(self.size - count, self.size)

    def require(self, lower: Array, *parts: tuple[Any, Any, Any]) -> None:
        """Add sums. A part has the sum, the variable and the factor of some of their terms."""
        for part in parts:
            rows, variables, factors = np.broadcast_arrays(*part)
            is_kept = factors != 0
            self._entries.append((rows[is_kept] + self.count, variables[is_kept], factors[is_kept]))
        self._lower.append(lower)
        self.count += len(lower)

    def lower(self) -> Floats:
        return np.concatenate(self._lower, dtype=np.float64)

    def entries(self) -> tuple[Indices, Indices, Floats]:
        rows, variables, factors = map(np.concatenate, zip(*self._entries, strict=True))
        return rows, variables.astype(np.intp), factors.astype(np.float64)

    def lp_work(self) -> float:
        return _lp_work(self.count, sum(len(part[0]) for part in self._entries))


def require_solver(purpose: str) -> Any:
    return require("highspy", purpose)


def lp_work(model: Model) -> float:
    return _lp_work(len(model.counts), len(model.columns[1]))


def _lp_work(rows: int, entries: int) -> float:
    return 800_000 + rows * (15_000 + 5 * entries)


def solve_lp(model: Model, monitor: Monitor) -> Floats:
    """The duals of the rows, which prove nothing until they are checked."""
    rows, entries = len(model.counts), len(model.columns[1])
    run = _Run(SIMPLEX_OPTIONS if rows <= MAX_SIMPLEX_ROWS else IPM_OPTIONS, monitor)
    return _duals(run.of_cover(model, None), rows, rows * entries > 1e7)  # Else it ends too soon.


def solve_mip(
    model: Model, p: int, monitor: Monitor, interleave: Callable[[int, Callable[[], bool]], bool]
) -> tuple[bool, Indices | None]:
    """Whether HiGHS decided if p columns are enough, and the cover if it found one.

    `interleave(nodes, is_cancelled)` is called on HiGHS's thread, and returns True to end the run.
    """
    run = _Run(MIP_OPTIONS | {"objective_target": p + 0.5}, monitor).of_cover(model, p)
    run.branch(lambda out: interleave(out.mip_node_count, lambda: run.cancelled))
    if run.highs.getModelStatus() == run.highspy.HighsModelStatus.kInfeasible:
        return True, None
    solution = run.highs.getSolution()
    if not solution.value_valid:
        return False, None
    return True, np.flatnonzero(np.array(solution.col_value[: families.count(model.columns)]) > 0.5)


def relax(program: Program, monitor: Monitor) -> tuple[Floats, Floats]:
    """The values of its LP, and duals as from `solve_lp`."""
    options = SIMPLEX_OPTIONS if program.count <= 4 * MAX_SIMPLEX_ROWS else IPM_OPTIONS
    run = _Run(options, monitor).of_program(program, False)
    duals = _duals(run, program.count, program.lp_work() > 5e7)
    values = np.array(run.highs.getSolution().col_value)
    return values if len(values) == program.size else np.zeros(program.size), duals


def solve_program(
    program: Program,
    cutoff: float,
    monitor: Monitor,
    interleave: Callable[[int, float, Callable[[], bool]], bool],
) -> tuple[bool, Floats | None]:
    """Whether HiGHS decided if the objective can be the cutoff or less, and values for which it is.

    `interleave` is as for `solve_mip`, and is given the bound too.
    """
    options = MIP_OPTIONS | {"objective_target": cutoff, "objective_bound": cutoff}
    run = _Run(options | {"mip_abs_gap": 0.0}, monitor).of_program(program, True)
    run.branch(
        lambda out: interleave(out.mip_node_count, out.mip_dual_bound, lambda: run.cancelled)
    )
    values, kinds = run.values_within(cutoff), run.highspy.HighsModelStatus
    is_ended = run.highs.getModelStatus() in (
        kinds.kInfeasible,
        kinds.kOptimal,
        kinds.kObjectiveBound,
    )
    return is_ended or values is not None, values


def improve(
    program: Program, cutoff: float, gap: float, nodes: int, monitor: Monitor
) -> Floats | None:
    """The best values under the cutoff that so many nodes find, to within that gap."""
    options = {"objective_bound": cutoff, "mip_rel_gap": gap, "mip_max_nodes": nodes}
    run = _Run(MIP_OPTIONS | options, monitor).of_program(program, True)
    run.branch(lambda out: False)
    return run.values_within(cutoff)


def _duals(run: "_Run", rows: int, may_be_long: bool) -> Floats:
    if may_be_long:
        run.highs.cbSimplexInterrupt += run.on_interrupt
        run.highs.cbIpmInterrupt += run.on_interrupt
    run.finish()
    duals = np.array(run.highs.getSolution().row_dual[:rows])
    return duals if len(duals) == rows else np.zeros(rows)


class _Run:
    def __init__(self, options: Options, monitor: Monitor) -> None:
        self.highspy, self._poll, self.cancelled = require_solver("the search"), monitor.poll, False
        self.should_end: Callable[[Any], bool] = lambda out: False
        self.highs = self.highspy.Highs()
        common = {"output_flag": False, "threads": 1, "time_limit": monitor.limits.seconds_left()}
        for name, value in (common | options).items():
            self.highs.setOptionValue(name, value)

    def of_program(self, program: Program, is_whole: bool) -> Self:
        rows, variables, factors = program.entries()
        starts, order = _centres.grouped(variables, program.size)
        self.highs.passModel(
            *(program.size, program.count, len(order), 1, 1, 0.0),  # By columns, and minimising.
            *(program.objective, np.zeros(program.size), program.upper),
            *(program.lower(), np.full(program.count, np.inf)),
            *(starts[:-1].astype(np.int32), rows[order].astype(np.int32), factors[order]),
            (program.is_whole & is_whole).astype(np.int32),
        )
        return self

    def of_cover(self, model: Model, p: int | None) -> Self:
        """The variables are the columns, and then one for each row that may be left out."""
        (starts, items), rows, outliers = model.columns, len(model.counts), model.outliers
        count, extra = len(starts) - 1, rows if outliers else 0
        starts = np.concatenate([starts[:-1], len(items) + np.arange(extra)]).astype(np.int32)
        items = np.concatenate([items, np.arange(extra)]).astype(np.int32)
        size, is_column = count + extra, np.arange(count + extra) < count
        self.highs.passModel(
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
        return self

    def branch(self, should_end: Callable[[Any], bool]) -> None:
        self.should_end = should_end
        self.highs.cbMipInterrupt += self.on_interrupt
        try:
            self.finish()
            # A presolved model's solution can miss a tolerance of the whole model.
            if self.highs.getModelStatus() == self.highspy.HighsModelStatus.kSolveError:
                self.highs.clearSolver()
                self.highs.setOptionValue("presolve", "off")
                self.finish()
        finally:  # The run is in a cycle with its callbacks, which must not keep the tables.
            self.should_end = lambda out: True

    def values_within(self, cutoff: float) -> Floats | None:
        solution = self.highs.getSolution()
        is_found = solution.value_valid and self.highs.getInfo().objective_function_value <= cutoff
        return np.array(solution.col_value) if is_found else None

    def _limit_sum(self, first: int, factors: Floats, most: int) -> None:
        variables = np.arange(first, first + len(factors), dtype=np.int32)
        self.highs.addRow(-np.inf, most, len(variables), variables, factors)

    def on_interrupt(self, event: Any) -> None:
        if self.cancelled or self.should_end(event.data_out):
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
