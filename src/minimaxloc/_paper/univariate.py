"""The paper's univariate search: move one facility at a time, with the others rooted.

It is a heuristic, and can stop where only a joint move would help. The paper gives it no lower
bound. The one here comes from the few points that held the facilities in place, and never steers
the search.

A round is one sweep over the free facilities, from `start` or the center of gravity. The search
stops when a sweep gains nothing, or moves no facility by more than 1e-9 of its distance from the
farthest deciding point. Without `max_iter`, the bound is 1,000 sweeps.

After each sweep, the joint problem is solved for those points and the costliest ones. If that
proves the sites optimal, the search ends. Otherwise the status is "stalled", or "limit" if a limit
came first, and a `ConvergenceWarning` points to `method="auto"`.
"""

import numpy as np

from minimaxloc._methods import auto
from minimaxloc._model import Controls, Demand, Floats, Indices, Placement, Solution
from minimaxloc._model.controls import ONE_FACILITY_TOL
from minimaxloc._paper.subproblem import Problem

# A step is short beside the distance to the deciding points. It changes their costs by about
# this share, which is the default tolerance for several facilities.
SHORT_STEP = 1e-9
# Without max_iter. Theorem 4 promises a short step, but not when: a few sweeps are usual.
MAX_SWEEPS = 1000


def solve(demand: Demand, placement: Placement, controls: Controls) -> Solution:
    problem = Problem(demand, placement, controls)

    # Select a starting point.
    locations = problem.starting_sites()
    value, rows = problem.costliest(locations, problem.basis_size)

    for r in range(1, (controls.max_iter or MAX_SWEEPS) + 1):
        # X(r + 1) = T(X(r)): go over the facilities in turn.
        before, value_before = locations, value
        for s in problem.free:
            moved = _move_one(problem, locations, s)
            rows = np.union1d(rows, moved.support)
            if moved.value <= value:  # Always, but for rounding or a time limit.
                locations, value = moved.locations, moved.value
            if controls.out_of_time():
                break

        # The optimum for some of the points is a lower bound for all.
        if not controls.out_of_time():
            proof = problem.solve_on(np.union1d(rows, problem.costliest(locations, len(rows))[1]))
        elif r == 1:  # With no time left and no earlier proof, a weak one must do.
            proof = problem.solve_on(rows[:1] if len(problem.free) > 1 else rows)
        rows = proof.support
        result = problem.judge(proof, locations, value)

        # Repeat until a step is short. By Theorem 1, one that gains nothing is only rounding.
        stopped = controls.end_round(r, result.value, result.lower_bound)
        settled = value == value_before or _is_short(before, locations, demand, rows)
        if stopped or settled or result.proven:
            break

    cut_short = stopped and (not settled or controls.out_of_time())
    return result.conclude(Solution, cut_short, r, "univariate", controls.tol)


def _move_one(problem: Problem, locations: Floats, s: int) -> Solution:
    """T_s(X): the optimum for facility s. Fixing the others puts their terms in the set-up."""
    rooted = np.arange(len(locations)) != s
    limits = problem.controls
    controls = Controls(min(limits.tol, ONE_FACILITY_TOL), None, limits.deadline, limits.threads)
    return auto.solve(problem.demand, Placement(rooted, locations), controls)


@np.errstate(over="ignore")
def _is_short(before: Floats, after: Floats, demand: Demand, rows: Indices) -> bool:
    """Whether every facility's step was short beside its distance from the farthest of `rows`."""
    steps = np.abs(after - before).max(axis=1)
    reaches = np.abs(demand.take(rows).points[:, None] - after).max(axis=(0, 2))
    return bool((steps <= SHORT_STEP * reaches).all())
