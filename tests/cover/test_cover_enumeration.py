"""Small problems of every combination, against every way to share out their points."""

import numpy as np
import pytest
from cover_problems import (
    COMBINATIONS,
    KINDS,
    assert_centred,
    assert_true,
    optima,
    random_problem,
    rows_of,
)

import minimaxloc as ml

MOST = 3


def seeded(kind, extras):
    rng = np.random.default_rng([KINDS.index(kind), COMBINATIONS.index(extras)])
    return random_problem(rng, kind, extras)


@pytest.mark.parametrize("extras", COMBINATIONS, ids="+".join)
@pytest.mark.parametrize("kind", KINDS)
def test_both_questions(kind, extras):
    problem = seeded(kind, extras)
    values = optima(problem, MOST)
    first = 0 if "existing" in extras else 1
    for p in range(first, MOST + 1):
        if values[p] == np.inf:
            with pytest.raises(ml.InputError, match="route"):
                ml.p_center(p=p, **problem)
            continue
        cover = ml.p_center(p=p, **problem)
        assert (cover.success, cover.p) == (True, p)
        assert values[p] - 1e-8 <= cover.lower_bound <= values[p] + 1e-12
        assert cover.value == pytest.approx(values[p], abs=1e-8)
        assert_true(cover, problem)
        assert_centred(cover, problem)
        assert ml.verify(cover, **problem).ok
        assert optima(rows_of(problem, cover.support), p)[p] >= cover.lower_bound - 1e-12

        fewest = ml.fewest_sites(max_cost=cover.value, **problem)
        needed = next(q for q in range(first, p + 1) if values[q] <= cover.value + 1e-12)
        assert (fewest.success, fewest.p, fewest.least_sites) == (True, needed, needed)
        assert fewest.lower_bound <= values[needed] + 1e-12
        assert_true(fewest, problem)
        assert ml.verify(fewest, **problem).ok
        if p < MOST and values[p + 1] < values[p] - 1e-6:
            assert ml.fewest_sites(max_cost=values[p] - 1e-7, **problem).p == p + 1


@pytest.mark.parametrize("kind", ["line", "plane", "space", "five"])
def test_with_each_group_solved_by_clarabel(kind):
    """Above, the enumeration trusts `solve` for one group."""
    pytest.importorskip("clarabel")
    from references import clarabel_sites

    problem = seeded(kind, COMBINATIONS[-1])
    values = optima(problem, MOST, lambda group: clarabel_sites(group, 1))
    found = [ml.p_center(p=p, **problem).value for p in range(MOST + 1)]
    assert found == pytest.approx(values, abs=1e-7)
