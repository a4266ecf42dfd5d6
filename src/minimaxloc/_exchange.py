"""The paper's exchange algorithm, steps 1 to 4.

It keeps a set E of nk + 1 points, and swaps the costliest of all points into it so that the value
of the problem on E rises. That value is a lower bound, so the sites are optimal once it meets F.
"""

import numpy as np

from minimaxloc._answer import Answer
from minimaxloc._controls import Controls
from minimaxloc._demand import Demand, Placement
from minimaxloc._solution import Solution
from minimaxloc._start import starting_sites
from minimaxloc._subproblem import Problem

# Without max_iter, per point of E. No set comes twice, and a few rounds per point are usual.
MAX_ROUNDS_PER_POINT = 500


def solve(demand: Demand, placement: Placement, controls: Controls) -> Solution:
    problem = Problem(demand, placement, controls)

    # Step 1: solve for the nk + 1 points that cost most at the start. `current.pool` is E.
    best_locations = starting_sites(demand, placement)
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
        stopped = controls.end_round(r, result.value, result.lower_bound)
        if stopped or result.proven or j in current.pool:  # In E, only rounding keeps them apart.
            break

        # Step 4: exchange j for a point of E.
        current = _exchange(problem, current, j)

    return result.conclude(stopped, r, "exchange", controls.tol)


def _exchange(problem: Problem, current: Answer, j: int) -> Answer:
    """Solve for E - {i} + {j}, for each i of E in turn, until the value is greater than F(r).

    The paper leaves the order open: the points with the least share in the proof go first. It also
    assumes unique solutions. Without them no exchange need raise the value, and then E grows.
    """
    rows = current.pool
    shares = np.zeros(len(rows))
    shares[np.searchsorted(rows, current.support)] = current.multipliers
    grown = np.insert(rows, np.searchsorted(rows, j), j)
    for i in rows[np.argsort(shares, kind="stable")]:
        trial = problem.solve_on(grown[grown != i])
        if trial.lower_bound > current.value:  # A proven rise, so that rounding cannot cycle.
            return trial
        if problem.controls.out_of_time():
            return current
    return problem.solve_on(grown)
