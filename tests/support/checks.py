"""Assertions that many tests share."""

import numpy as np

import minimaxloc as ml


def proven(points, weights=None, setup=None, *, radii=None, fixed=None, **options):
    """Solve, and insist on an optimal status that `verify` confirms."""
    solution = ml.solve(points, weights, setup, radii=radii, fixed=fixed, **options)
    assert solution.status == "optimal"
    check = ml.verify(
        solution, points, weights, setup, radii=radii, fixed=fixed, tol=options.get("tol")
    )
    assert check.ok, (solution, check)
    return solution


def assert_identical(first, second):
    assert first.to_dict() == second.to_dict()


def weighted(rng, m, n, k=1):
    """Points, weights and set-ups of an ordinary problem."""
    return rng.random((m, n)), 0.1 + rng.random((m, k) if k > 1 else m), 0.3 * rng.random(m)


def ring(rng, m, n=2):
    points = rng.normal(size=(m, n))
    return points / np.linalg.norm(points, axis=1, keepdims=True)
