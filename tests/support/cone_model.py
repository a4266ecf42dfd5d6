"""The problem as a second-order cone program for Clarabel, for the tests and the benchmarks."""

import clarabel
import numpy as np
from scipy import sparse


def _one_facility(points, weights, setup):
    """(t - g_i, w_i (x - P_i)) lies in a cone. The unknowns are x, then t."""
    m, n = points.shape
    first = np.arange(m) * (n + 1)
    rows = np.concatenate([first, (first[:, None] + 1 + np.arange(n)).ravel()])
    columns = np.concatenate([np.full(m, n), np.tile(np.arange(n), m)])
    entries = -np.concatenate([np.ones(m), np.repeat(weights[:, 0], n)])
    bounds = -np.column_stack([setup, weights * points]).ravel()
    return rows, columns, entries, bounds, [clarabel.SecondOrderConeT(n + 1)] * m


def _several_facilities(points, weights, setup):
    """sum_j w_ij d_ij + g_i <= t, and (d_ij, X_j - P_i) lies in a cone. The d follow t."""
    (m, n), k = points.shape, weights.shape[1]
    i, j = np.nonzero(weights)
    d = n * k + 1 + np.arange(len(i))
    first = m + np.arange(len(i)) * (n + 1)
    axes = np.arange(n)
    rows = np.concatenate([np.arange(m), i, first, (first[:, None] + 1 + axes).ravel()])
    columns = np.concatenate([np.full(m, n * k), d, d, (n * j[:, None] + axes).ravel()])
    entries = np.concatenate([-np.ones(m), weights[i, j], -np.ones(len(i) * (n + 1))])
    bounds = -np.concatenate([setup, np.column_stack([np.zeros(len(i)), points[i]]).ravel()])
    cones = [clarabel.NonnegativeConeT(m)] + [clarabel.SecondOrderConeT(n + 1)] * len(i)
    return rows, columns, entries, bounds, cones


def solve_cone_program(points, weights, setup, **settings):
    """(the (k, n) sites, Clarabel's result) for (m, n) points, (m, k) weights and (m,) set-ups."""
    n, k = points.shape[1], weights.shape[1]
    model = _one_facility if k == 1 else _several_facilities
    rows, columns, entries, bounds, cones = model(points, weights, setup)
    matrix = sparse.csc_matrix((entries, (rows, columns)))
    size = matrix.shape[1]
    objective = np.zeros(size)
    objective[n * k] = 1
    options = clarabel.DefaultSettings()
    for name, value in {"verbose": False, "max_threads": 1, **settings}.items():
        setattr(options, name, value)
    quadratic = sparse.csc_matrix((size, size))
    result = clarabel.DefaultSolver(quadratic, objective, matrix, bounds, cones, options).solve()
    return np.reshape(result.x[: n * k], (k, n)), result
