"""The paper's exchange algorithm, steps 1 to 4.

It keeps a set E of nk + 1 points, and swaps the costliest of all points into it so that the value
of the problem on E rises. That value is a lower bound, so the sites are optimal once it meets F.

How the paper's steps are carried out:

- Step 1 starts at `start` or the center of gravity. A point's mass is the sum of its weights for
  the free facilities, and only those count in nk + 1.
- E is solved by the three-point algorithm with `eps=0`, for one facility in the plane. Otherwise
  the default method's solver does it, and also steps in where 2,000 iterations of H leave the
  answer unproven.
- Step 3 stops when the gap is proven to be within `tol`, in place of F(X) = F(r).
- Step 4 tries the points with the smallest multipliers first. A rise counts only if it is proven.
  With ties or k > 1 no exchange may raise the value, and then E keeps the extra point.

F(X) does not fall steadily, so a run that a limit stops returns the best sites it has seen. Without
`max_iter`, the bound is 500 (nk + 1) rounds.
"""

import numpy as np

from minimaxloc._methods.answer import Answer
from minimaxloc._model import Controls, Demand, Indices, Placement, Solution
from minimaxloc._paper.subproblem import Problem

# Without max_iter, per point of E. No set comes twice, and a few rounds per point are usual.
MAX_ROUNDS_PER_POINT = 500


def solve(demand: Demand, placement: Placement, controls: Controls) -> Solution:
    problem = Problem(demand, placement, controls)

    # Step 1: solve for the nk + 1 points that cost most at the start. `current.pool` is E.
    best_locations = problem.starting_sites()
    best_value, rows = problem.costliest(best_locations, problem.basis_size)
    current = problem.solve_on(rows)

    for r in range(1, (controls.max_iter or MAX_ROUNDS_PER_POINT * problem.basis_size) + 1):
        # Step 2: find the costliest point j.
        value, (j,) = problem.costliest(current.locations, 1)

        # Step 3: the sites are optimal if F(X) = F(r), which here means within the tolerance.
        result = problem.judge(current, current.locations, value)
        if value <= best_value:
            best_locations, best_value = current.locations, value
        elif not result.proven:  # F(X) does not fall steadily, and a limit may end the run here.
            result = problem.judge(current, best_locations, best_value)
        settled = j in current.pool  # Then F(X) = F(r), and at most the proof is wanting.
        if settled and not result.proven:
            result = _prove_with_fewer(problem, current, result)
        stopped = controls.end_round(r, result.value, result.lower_bound)
        if stopped or settled or result.proven:
            break

        # Step 4: exchange j for a point of E.
        current = _exchange(problem, current, j)

    return result.conclude(Solution, stopped, r, "exchange", controls.tol)


def _exchange(problem: Problem, current: Answer, j: int) -> Answer:
    """Solve for E - {i} + {j}, for each i of E in turn, until the value is greater than F(r).

    The paper leaves the order open: the points with the least share in the proof go first. It also
    assumes unique solutions. Without them no exchange need raise the value, and then E grows.
    """
    rows = current.pool
    grown = np.insert(rows, np.searchsorted(rows, j), j)
    for i in _least_needed_first(current):
        trial = problem.solve_on(grown[grown != i])
        if trial.lower_bound > current.value:  # A proven rise, so that rounding cannot cycle.
            return trial
        if problem.controls.out_of_time():
            return current
    return problem.solve_on(grown)


def _least_needed_first(current: Answer) -> Indices:
    shares = np.zeros(len(current.pool))
    shares[np.searchsorted(current.pool, current.support)] = current.multipliers
    return current.pool[np.argsort(shares, kind="stable")]


def _prove_with_fewer(problem: Problem, current: Answer, result: Answer) -> Answer:
    """Not in the paper. A point that all but ties can blur a proof, so try E - {i} for each i."""
    for i in _least_needed_first(current) if len(current.pool) > 1 else ():
        if result.proven or problem.controls.out_of_time():
            break
        trial = problem.solve_on(current.pool[current.pool != i])
        value, _ = problem.costliest(trial.locations, 1)
        for sites in ((result.locations, result.value), (trial.locations, value)):
            candidate = problem.judge(trial, *sites)
            if candidate.proven:
                result = candidate
    return result
