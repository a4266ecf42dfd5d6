"""Every kind of hard input ends optimal, by a proof that `verify` recomputes."""

import numpy as np
import pytest
from checks import proven
from hard_problems import POINTS, SETUPS, WEIGHTS, data_of, hard_problem, tied_problem

import minimaxloc as ml

# Seeds on which a first attempt falls short: a sliver's shares, or a tiny part of a large frame.
RETRIED = {
    (hard_problem, True): [23446, 26691, 31581, 36267, 70292, 80894, 94100, 94349],
    (tied_problem, False): [3222, 3361, 3433, 3653, 4748, 5009, 5923, 5981, 5985, 6135, 7795],
}


@pytest.mark.parametrize("several", [False, True])
@pytest.mark.parametrize("make", [hard_problem, tied_problem])
def test_small_problems(make, several, each_path):
    for seed in [*range(1000, 1400), *RETRIED.get((make, several), [])]:
        description, problem = make(seed, several)
        solution = ml.solve(**problem)
        assert ml.verify(solution, **data_of(problem)).ok, description
        assert (np.diff(solution.support) > 0).all(), description
        assert solution.multipliers.min() >= 0, description
        assert solution.multipliers.sum() == pytest.approx(1, rel=1e-14), description
        assert np.linalg.norm(solution.directions, axis=2).max() <= 1 + 1e-15, description


@pytest.mark.parametrize("kind", POINTS)
@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("m", [3000, 40_000])
def test_problems_too_large_for_one_pool(kind, k, m):
    rng = np.random.default_rng([list(POINTS).index(kind), k, m])
    for weights in rng.choice(list(WEIGHTS), 4, replace=False):
        points = POINTS[kind](rng, m, int(rng.choice([2, 3, 5])))
        setup = SETUPS[rng.choice(list(SETUPS))](rng, m)
        solution = proven(points, WEIGHTS[weights](rng, m, k), setup, facilities=k)
        assert solution.iterations <= 10
