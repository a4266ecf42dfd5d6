"""One row of a wholly different size must not loosen the answer, nor stop it being proven."""

import numpy as np
import pytest
from checks import proven
from hard_problems import data_of, hard_problem
from odd_rows import NO_DATA, odd_problem

import minimaxloc as ml

UTM = np.array([5e5, 5.9e6])
# Seeds on which a heavy row needs a margin, beside a far one that must not get as much, on
# which cutting a proof down loses an anchor, and on which a sunken row is the costliest at first.
RARE = {False: [906, 4145, 7490], True: [127, 479, 584, 1048, 1158, 2355, 10805, 20082]}


@pytest.mark.parametrize("several", [False, True])
def test_no_sites_that_clarabel_finds_are_better(several):
    pytest.importorskip("clarabel")
    from stress import judge

    verdicts = [judge(*odd_problem(seed, several)) for seed in [*range(150), *RARE[several]]]
    assert [verdict for verdict in verdicts if not verdict.passed] == []
    assert np.mean([verdict.below_clarabel <= 1e-6 for verdict in verdicts]) > 0.85


@pytest.mark.parametrize("several", [False, True])
def test_every_route_reaches_the_same_value(several, each_path):
    for seed in range(200, 240):
        description, problem, _ = odd_problem(seed, several)
        best = proven(**problem)
        slack = 2 * best.tol * best.value + 8 * np.abs(np.spacing(best.locations)).sum()
        batch = ml.solve_many(**problem, offsets=[0, len(problem["points"])])[0]
        assert ml.verify(batch, **data_of(problem)).ok, description
        for other in (batch, proven(**problem, method="exchange")):
            assert abs(other.value - best.value) <= slack, description


@pytest.mark.parametrize("weight", [1e6, 1e9, 1e12, 1e30, 1e150])
@pytest.mark.parametrize("m", [100, 40_000])
def test_a_heavy_weight_is_as_good_as_a_fixed_site(rng, weight, m):
    points, weights = np.round(rng.random((m, 2)) * 100) + UTM, rng.random((m, 2))
    weights[7] = 0
    pinned = proven(points, weights, fixed={0: points[7]}).value
    weights[7, 0] = weight
    assert proven(points, weights).value <= pinned * (1 + 1e-9)


@pytest.mark.parametrize("weight", [1e12, 1e16, 1e60])
@pytest.mark.parametrize("origin", [0, 1e9])
def test_a_heavy_weight_beyond_the_reach_of_the_interior_point_method(rng, weight, origin):
    for _ in range(5):
        points, weights = np.pad(rng.random((30, 3)) + origin, ((0, 0), (0, 1030))), rng.random(30)
        weights[5] = weight
        on_it = (weights * np.linalg.norm(points - points[5], axis=1)).max()
        assert proven(points, weights).value <= on_it * (1 + 1e-12)


@pytest.mark.parametrize("weight", [1e3, 1e7, 1e9, 1e11, 1e13])
def test_a_site_is_rounded_toward_the_row_that_holds_it(weight):
    """On a line the best float is one of those next to the exact optimum."""
    points, weights = UTM[1] + np.array([0, 100]), [weight, 1]
    near = UTM[1] + 100 / (weight + 1) + np.spacing(UTM[1]) * np.arange(-2, 3)
    best = min((weights * np.abs(site - points)).max() for site in near)
    assert proven(points, weights).value <= best + np.spacing(UTM[1])


@pytest.mark.parametrize("mark", NO_DATA)
@pytest.mark.parametrize(("m", "n", "k"), [(2000, 8, 1), (40_000, 2, 1), (300, 2, 3), (9, 1100, 1)])
def test_weightless_rows_at_a_mark_for_no_data(rng, mark, m, n, k):
    points, weights = rng.random((m, n)), rng.random((m, k))
    value = proven(points, weights).value
    missing = 50 * m // n**2 + 1  # In few dimensions, so many that they fill the sample.
    found = proven(
        np.r_[np.full((missing, n), mark), points],
        np.r_[np.zeros((missing, k)), weights],
        np.r_[np.full(missing, 0.99 * value), np.zeros(m)],
    )
    assert found.value == pytest.approx(value, rel=2 * found.tol)


@pytest.mark.parametrize("method", ["auto", "exchange"])
@pytest.mark.parametrize("away", [1e8, 1e12])
@pytest.mark.parametrize(("m", "k"), [(10, 1), (10, 2), (40_000, 2)])
def test_far_rows_whose_set_ups_cancel_their_travel(rng, m, k, away, method):
    """They cost half the optimum there, but would be the costliest a little way off."""
    for _ in range(12 if m == 10 else 1):
        points, weights = 100 * rng.random((m, 2)), rng.random((m, k))
        best = proven(points, weights)
        far = np.array([[away, 0], [-away, 0]])
        setup = best.value / 2 - np.linalg.norm(far[:, None] - best.locations, axis=2).sum(axis=1)
        problem = np.r_[points, far], np.r_[weights, np.ones((2, k))], np.r_[np.zeros(m), setup]
        assert proven(*problem, method=method).value <= best.value * (1 + best.tol)


@pytest.mark.parametrize("several", [False, True])
def test_an_optimum_of_zero_is_still_proven(several):
    for seed in range(150):
        _, problem = hard_problem(seed, several)
        problem["setup"] = problem.get("setup", 0) - ml.solve(**problem).value
        proven(**problem)


def test_a_weightless_row_that_ties_with_the_optimum(rng):
    for _ in range(60):
        points, weights = np.round(100 * rng.random((10, 2))) + UTM, rng.random((10, 2))
        value = proven(points, weights).value
        tied = np.r_[points, [[-9999, -9999]]], np.r_[weights, [[0, 0]]], np.r_[np.zeros(10), value]
        assert proven(*tied).value == pytest.approx(value, rel=1e-9)


def test_a_weightless_row_must_still_be_finite():
    with pytest.raises(ml.InputError, match="infinite value in row 1"):
        ml.solve([[0, 0], [np.inf, 0]], [1, 0])
    with pytest.raises(ml.InputError, match="infinite value in row 1"):
        ml.verify(ml.solve([[0, 0]]), [[0, 0], [np.inf, 0]], [1, 0])


def test_a_huge_coordinate_that_all_rows_share_forgives_nothing(rng):
    points, weights = rng.random((200, 2)), rng.random((200, 2))
    lifted = np.column_stack([points, np.full(200, 1.7e18)])
    assert proven(lifted, weights).value == pytest.approx(proven(points, weights).value, rel=2e-9)


@pytest.mark.parametrize("layout", ["C", "F", "foreign"])
@pytest.mark.parametrize("size", [0.3, 0.7e-160])
def test_equal_terms_in_very_many_dimensions(layout, size, each_path):
    """Added one after another, their squares all round the same way."""
    n = 200_000
    pair = np.array([np.zeros(n), np.full(n, size)])
    pair = pair.astype(">f8") if layout == "foreign" else np.array(pair, order=layout)
    assert proven(pair).value == pytest.approx(size * np.sqrt(n) / 2, rel=1e-13, abs=0)
