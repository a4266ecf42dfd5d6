"""Other ways to solve a p-center problem on a matrix. Each returns the columns that it chose."""

import highspy
import numpy as np
from scipy.sparse import csc_array


def bisection(matrix: np.ndarray, p: int) -> np.ndarray:
    """Over the distinct costs, from a farthest-first answer down to half of its value."""
    chosen = [0]
    for _ in range(p - 1):
        chosen.append(int(matrix[:, chosen].min(axis=1).argmax()))
    best, levels = np.array(chosen), np.unique(matrix)
    value = matrix[:, best].min(axis=1).max()
    low, high = np.searchsorted(levels, [value / 2, value])
    while low < high:
        middle = (low + high) // 2
        if (cover := _set_cover(matrix <= levels[middle], p)) is None:
            low = middle + 1
        else:
            best, high = cover, np.searchsorted(levels, matrix[:, cover].min(axis=1).max())
    return best


def _set_cover(serves: np.ndarray, p: int) -> np.ndarray | None:
    """HiGHS stops at the first cover of p columns, or at the proof that there is none."""
    m, c = serves.shape
    table = csc_array(np.vstack([serves, np.ones(c)]))
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "objective_target": p + 0.5}.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        *(c, m + 1, table.nnz, 1, 1, 0.0, np.ones(c), np.zeros(c), np.ones(c)),
        *(np.append(np.ones(m), 0), np.append(np.full(m, np.inf), p)),
        *(table.indptr, table.indices, table.data, np.ones(c, np.int32)),
    )
    highs.run()
    solution = highs.getSolution()
    return np.flatnonzero(np.array(solution.col_value) > 0.5) if solution.value_valid else None


def spopt_model(matrix: np.ndarray, p: int) -> object:
    from spopt.locate import PCenter

    return PCenter.from_cost_matrix(matrix, p)


def spopt(model: object, seconds: float) -> np.ndarray:
    import pulp

    model.solve(pulp.HiGHS(msg=False, threads=1, timeLimit=seconds), results=False)
    return np.flatnonzero([site.varValue > 0.5 for site in model.fac_vars])
