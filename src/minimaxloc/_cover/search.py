"""The search: bisection on a threshold, with row generation.

Feasibility is decided on a few working rows. If they are infeasible so is the whole problem, which
raises the bound. If not, their solution improves the incumbent or violates rows that then join.
"""

import enum
import math

import numpy as np

from minimaxloc._cover.feasibility import FeasibilityProblem, Feasible, Infeasible, Result
from minimaxloc._cover.objectives import Objective
from minimaxloc._cover.pool import Allocation
from minimaxloc._model import Indices


class Phase(enum.Enum):
    BISECT = "look for a better incumbent, by the cheap methods only"
    PROVE = "decide the threshold just under the incumbent"
    BOUND = "raise the bound between steps of the proof, in case the run is stopped"


class Search:
    """`run` follows the five steps under "Method" in docs/p-center.md."""

    def __init__(self, objective: Objective) -> None:
        self._objective, self._pool = objective, objective.pool
        self._parameters, self._work = self._pool.parameters, self._pool.monitor.work
        self.formulation = objective.formulation()
        self._working = np.empty(0, np.intp)
        self._is_working = np.zeros(self._pool.m, np.bool_)
        self._proof: FeasibilityProblem | None = None  # Resumed from round to round.
        self._resolution = self._parameters.primal_resolution
        self._is_stalled = False
        self._known: Allocation | None = None  # The incumbent when `run` last returned.
        self._lp_work = 0.0  # All work on bounds so far.
        self._usual_effort = 0.0  # The work that local search has lately needed to succeed.
        self._bisect_floor = -math.inf  # The last threshold that bisection could not decide.
        self._lp_failure = math.inf, 0  # The last one that an LP could not, and on how many rows.

    def run(self, prove: bool = True, until: float = math.inf) -> None:
        """Search until the incumbent is proven or the search stalls, or until `Stopped` is raised.

        The loop ends, since each round raises the bound, lowers the value, adds rows, narrows a
        bisection or doubles the work on the proof, whose last method is exact. With `until`, it
        returns once the work is over that or a long MIP is next, and a later call goes on.
        """
        objective = self._objective
        if not objective.is_proven() and self._known is None:
            self._start()
        elif not objective.is_proven() and self._known is not objective.incumbent:
            self._add_violated_rows(objective.incumbent, -math.inf)
        while not (objective.is_proven() or self._is_stalled or self._work.spent > until):
            self._pool.monitor.start_round()
            phase, threshold = self._choose_threshold()
            if phase is Phase.PROVE and (not prove or (until < math.inf and self._is_long_next())):
                break
            problem = self._formulate(phase, threshold)
            result = None if problem is None else self._solve(phase, threshold, problem)
            self._update(phase, threshold, result)
        self._known = objective.incumbent

    def _start(self) -> None:
        """Step 1: the rows that farthest-first picked are the first working rows."""
        objective, pool = self._objective, self._pool
        rows = np.unique(np.concatenate([self._working, *(pool.farthest_rows or [])]))
        if pool.needs_all_rows:
            rows = pool.all_rows
        self._add_rows(rows[~self._is_working[rows]])
        pool.farthest_rows = None
        if len(objective.incumbent.sites) > self._parameters.many_sites:
            self._find_quick_bound()
        self._add_violated_rows(objective.improve(objective.incumbent.sites), -math.inf)

    def _choose_threshold(self) -> tuple[Phase, float]:
        """Step 2: bisect while the interval is wide, and then turn to the proof."""
        objective = self._objective
        low = max(objective.bound.value, self._bisect_floor)
        if (middle := objective.midpoint(low, objective.value(), self._resolution)) is not None:
            return Phase.BISECT, middle
        threshold = objective.proof_threshold()
        if self._proof and (self._proof.level, self._proof.p) != objective.limits(threshold):
            self._proof = None
        if self._proof and (middle := self._bound_threshold(self._proof)) is not None:
            return Phase.BOUND, middle
        return Phase.PROVE, threshold

    def _formulate(self, phase: Phase, threshold: float) -> FeasibilityProblem | None:
        """Step 3: the feasibility problem of the working rows, or None if it is too large."""
        if phase is Phase.PROVE and self._proof:
            return self._proof
        if len(self._pool.rows) < self._parameters.working_pool_share * self._pool.m:
            self._add_rows(self._pool.rows[~self._is_working[self._pool.rows]])
        before = self._work.spent
        problem = self.formulation.build(self._working, *self._objective.limits(threshold))
        if phase is Phase.PROVE:
            self._proof, self._is_stalled = problem, problem is None
        elif phase is Phase.BOUND:
            self._lp_work += self._work.spent - before
        return problem

    def _solve(self, phase: Phase, threshold: float, problem: FeasibilityProblem) -> Result:
        """Step 4: try the methods that the phase allows, from the cheapest."""
        if phase is Phase.PROVE:
            return self._prove(problem)
        before = self._work.spent
        result = self._local_search(problem, effort=1 if phase is Phase.BISECT else 0)
        if phase is Phase.BOUND:
            self._lp_work += self._work.spent - before
        if result is None and (phase is Phase.BOUND or self._can_afford_lp()):
            result = self._relax(problem)
            if result is None and self._pool.needs_all_rows:  # No later LP has more rows.
                self._lp_failure = min(self._lp_failure, (threshold, len(self._working)))
        return result

    def _update(self, phase: Phase, threshold: float, result: Result) -> None:
        """Step 5: apply the result, and note a threshold that is not worth trying again."""
        has_progressed = result is not None and self._apply_result(threshold, result)
        if phase is Phase.BISECT and not has_progressed:
            self._bisect_floor = threshold
        elif phase is Phase.BOUND and not has_progressed:
            self._lp_failure = threshold, len(self._working)
        elif phase is Phase.PROVE and result is not None:
            self._proof, self._is_stalled = None, not has_progressed
            if self._objective.value() <= threshold:
                self._resolution *= self._parameters.primal_refinement

    def _find_quick_bound(self) -> None:
        """Refute thresholds from the lowest, whose set covers are smallest, until one survives."""
        objective, thresholds = self._objective, [self._objective.value()]
        self._add_violated_rows(objective.incumbent, -math.inf)
        for _ in range(self._parameters.quick_bound_steps):
            middle = objective.midpoint(objective.bound.value, thresholds[0], self._resolution)
            if middle is not None:
                thresholds.insert(0, middle)
        for threshold in thresholds[:-1]:
            if threshold >= objective.bound.value:
                problem = self._formulate(Phase.BISECT, threshold)
                if not isinstance(result := problem and self._local_search(problem, 0), Infeasible):
                    return
                objective.refute(threshold, result)

    def _bound_threshold(self, proof: FeasibilityProblem) -> float | None:
        """A lower threshold for an LP to refute, if the bound is due its share of the work."""
        objective, parameters = self._objective, self._parameters
        is_hard = proof.lp_work > 0 or self._lp_work > parameters.free_lp_work
        if not (is_hard and self._is_lp_due(proof)):
            return None
        high, rows = self._lp_failure
        if len(self._working) > parameters.lp_retry_growth * rows:
            high = math.inf
        share = parameters.bound_resolution if proof.lp_work else parameters.coarse_bound_resolution
        return objective.midpoint(objective.bound.value, min(high, objective.value()), share)

    def _prove(self, proof: FeasibilityProblem) -> Result:
        """Take the proof's next step: local search, the LP, more local search, and last the MIP."""
        if not proof.lp_work and self._is_lp_due(proof):
            return self._relax(proof)
        if self._is_mip_due(proof):
            self._is_stalled = True  # No method is left, unless `_update` gets a result to apply.
            return proof.solve_exactly()
        return self._local_search(proof, self._parameters.proof_effort)

    def _is_mip_due(self, proof: FeasibilityProblem) -> bool:
        ratio = 1 if self._has_tiny_lp(proof) else self._parameters.swaps_before_mip
        return proof.lp_work > 0 and max(ratio * proof.lp_work, proof.patience) <= proof.search_work

    def _is_long_next(self) -> bool:
        proof = self._proof
        return proof is not None and self._is_mip_due(proof) and not self._has_tiny_lp(proof)

    def _is_lp_due(self, proof: FeasibilityProblem) -> bool:
        return proof.search_work > 0 and self._can_afford_lp() and not self._has_tiny_lp(proof)

    def _has_tiny_lp(self, proof: FeasibilityProblem) -> bool:
        return 0 < proof.lp_work < self._parameters.tiny_lp_work

    def _can_afford_lp(self) -> bool:
        parameters = self._parameters
        return self._lp_work <= parameters.free_lp_work + parameters.lp_share * self._work.spent

    def _local_search(self, problem: FeasibilityProblem, effort: float) -> Result:
        """Spend `effort` times the usual work, or as much again as the problem has had."""
        usual = max(problem.min_work, self._usual_effort)
        result = problem.local_search(max(problem.min_work, effort * usual, problem.search_work))
        if isinstance(result, Feasible):
            decayed = self._parameters.effort_decay * self._usual_effort
            self._usual_effort = max(decayed, problem.search_work)
        return self._record_bound(problem, result)

    def _relax(self, problem: FeasibilityProblem) -> Result:
        result = problem.solve_relaxation()
        self._lp_work += problem.lp_work
        return self._record_bound(problem, result)

    def _record_bound(self, problem: FeasibilityProblem, result: Result) -> Result:
        if problem.count_bound is not None and not isinstance(result, Infeasible):
            self._objective.record(problem.count_bound)
        return result

    def _apply_result(self, threshold: float, result: Feasible | Infeasible) -> bool:
        """Raise the bound, or improve the incumbent and add rows. Return whether any changed."""
        objective, pool = self._objective, self._pool
        value, bound = objective.value(), objective.bound.value
        if isinstance(result, Infeasible):
            objective.refute(threshold, result)
            return objective.bound.value > bound
        (level, p), size = objective.limits(threshold), len(self._working)
        if pool.domain.has_slow_distances:
            # Polishing can hide the violated rows for many rounds, and here rounds are costly.
            self._add_violated_rows(pool.evaluate(result.sites), level)
        self._add_violated_rows(objective.improve(result.sites), level)
        if len(self._working) == size and objective.value() >= value:
            # Polishing hid the violated rows, or they lie outside the pool.
            objective.offer(full := pool.evaluate_all(pool.evaluate(result.sites)))
            self._add_violated_rows(full, level)
        if len(self._working) > size or objective.value() < value:
            return True
        # No new row is violated, so the solution was feasible only within rounding.
        return self.formulation.fall_back_to_branching(level, p)

    def _add_violated_rows(self, allocation: Allocation, level: float) -> None:
        """Add each site's costliest rows above the level, and all of the outliers."""
        self.formulation.last_sites = allocation.sites
        if allocation.value > level:
            violated = np.flatnonzero(
                (allocation.costs > level) & ~self._is_working[allocation.rows]
            )
            is_outlier = allocation.costs[violated] > allocation.value
            growth = self._parameters.row_growth * len(self._working) / (len(allocation.sites) + 1)
            costliest = allocation.costliest(violated[~is_outlier], 1 + int(growth))
            self._add_rows(allocation.rows[np.concatenate([violated[is_outlier], costliest])])

    def _add_rows(self, rows: Indices) -> None:
        self._pool.add(rows)
        self._working = np.concatenate([self._working, rows])
        self._is_working[rows] = True
