"""Other ways to plan with people: textbook models in HiGHS, and spopt."""

from typing import Any

import numpy as np
from scipy import optimize, sparse


def _assignment(
    matrix: np.ndarray, people: np.ndarray, p: int, level: float, rooms: np.ndarray | None
) -> Any:
    """With a variable for each pair within the level. Without capacities, it minimises the mean."""
    (m, count), (i, j) = matrix.shape, np.nonzero(matrix <= level)
    pairs, sites = np.arange(len(i)), np.arange(count)

    def sums(rows: Any, variables: Any, factors: Any, size: int) -> Any:
        factors = np.broadcast_to(factors, len(rows)) * 1.0
        return sparse.coo_array((factors, (rows, variables)), (size, count + len(i)))

    rows = [(sums(i, count + pairs, 1, m), 1, 1), (sums(0 * sites, sites, 1, 1), 0, p)]
    costs = np.zeros(count + len(i))
    if rooms is None:
        rows.append((sums(pairs, count + pairs, 1, len(i)) - sums(pairs, j, 1, len(i)), -np.inf, 0))
        costs[count:] = people[i] * matrix[i, j]
    else:  # The plain cover rows make it quicker than a row for each pair does.
        loads = sums(j, count + pairs, people[i], count) - sums(sites, sites, rooms, count)
        rows += [(loads, -np.inf, 0), (sums(i, j, 1, m), 1, np.inf)]
    options = {"mip_rel_gap": 0}
    return optimize.milp(costs, integrality=1, bounds=(0, 1), constraints=rows, options=options)


def least_mean(matrix: np.ndarray, people: np.ndarray, p: int, level: float) -> float:
    return _assignment(matrix, people, p, level, None).fun / people.sum()


def capacitated_bisection(given: dict[str, Any], p: int) -> float:
    """Over the distinct costs, from the optimum without capacities to twice that."""
    from suite.cover_tools import bisection

    matrix, levels = given["points"], np.unique(given["points"])
    least = matrix[:, bisection(matrix, p)].min(axis=1).max()
    low, high = levels.searchsorted([least, 2 * least])
    while low < high:
        middle = (low + high) // 2
        found = _assignment(matrix, given["demand"], p, levels[middle], given["capacity"])
        low, high = (middle + 1, high) if found.x is None else (low, middle)
    return levels[low]


def spopt(
    name: str, matrix: np.ndarray, people: np.ndarray, room: float, question: Any, seconds: float
) -> float:
    """The optimum of the model of that name, built and solved."""
    import pulp
    from spopt import locate

    if name == "PCenter":
        model = locate.PCenter.from_cost_matrix(matrix, question["p"])
    elif name == "MCLP":
        model = locate.MCLP.from_cost_matrix(matrix, people, question["max_cost"], question["p"])
    else:
        rooms = {
            "demand_quantity_arr": people,
            "facility_capacity_arr": np.full(matrix.shape[1], room),
        }
        model = locate.LSCP.from_cost_matrix(
            matrix, question["max_cost"], **(rooms if name != "LSCP" else {})
        )
    model.solve(pulp.HiGHS(msg=False, threads=1, timeLimit=seconds, gapRel=0), results=False)
    value = model.problem.objective.value()
    return abs(value) / people.sum() if name == "MCLP" else value
