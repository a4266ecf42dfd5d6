"""Hard problems, judged by Clarabel and by mpmath."""

import numpy as np
import pytest
from checks import proven, weighted
from hard_problems import hard_problem
from numpy.testing import assert_allclose

pytest.importorskip("clarabel")
pytest.importorskip("mpmath")

from references import exact_site, exact_value_and_bound, measure_of
from stress import judge, problems

# Seeds that reach rarely taken branches: no extent, set-ups far apart, a moved origin, ties.
RARE = {
    False: [11, 1285, 6113, 9832, 10160, 13378, 14614],
    True: [42, 68, 566, 1252, 2128, 2280, 3788],
}


@pytest.mark.parametrize("several", [False, True])
def test_clarabel_finds_nothing_better(several):
    rare = [hard_problem(seed, several) for seed in RARE[several]]
    verdicts = [judge(*pair) for pair in [*problems(300, several), *rare]]
    assert [verdict for verdict in verdicts if not verdict.passed] == []
    # The comparison means something only while Clarabel gets close.
    assert np.mean([verdict.below_clarabel <= 1e-6 for verdict in verdicts]) > 0.9


@pytest.mark.parametrize("several", [False, True])
def test_the_proof_holds_to_sixty_digits(several):
    for seed in [*range(300, 400), *RARE[several]]:
        description, problem = hard_problem(seed, several)
        solution = proven(**problem)
        value, bound = exact_value_and_bound(solution, problem)
        scale, floor = measure_of(solution, problem)
        assert value - bound <= solution.tol * scale + floor, description
        assert abs(solution.value - value) <= floor, description
        assert solution.lower_bound <= bound + floor, description


@pytest.mark.parametrize("n", [1, 2, 3, 6])
def test_the_site_is_right_to_rounding(rng, n):
    for _ in range(5):
        problem = dict(zip(["points", "weights", "setup"], weighted(rng, 40, n), strict=True))
        solution = proven(**problem)
        site, value = exact_site(solution, problem)
        assert_allclose(solution.location, site, rtol=0, atol=1e-14)
        assert solution.value == pytest.approx(value, rel=4e-15)
