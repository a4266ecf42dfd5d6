"""Tolerances, limits and the callback."""

import functools

import numpy as np
import pytest
from checks import proven, weighted

import minimaxloc as ml
from minimaxloc._model.controls import Controls


def slow_problem(rng, k):
    """So many dimensions that the sample says little, and one round is too few."""
    return weighted(rng, 40_000, 60 if k == 1 else 12, k)


@pytest.fixture(scope="module")
def solved():
    @functools.cache
    def problem_and_optimum(m, n, k):
        problem = weighted(np.random.default_rng(m), m, n, k)
        return problem, proven(*problem)

    return problem_and_optimum


def stop(*_):
    raise StopIteration


def assert_stopped_honestly(solution, problem, optimum):
    assert solution.status == "limit"
    assert not solution.success
    assert solution.value == ml.costs(solution.locations, *problem).max()
    assert -np.inf < solution.lower_bound <= optimum.value
    assert solution.value > optimum.value
    check = ml.verify(solution, *problem)
    assert check.lower_bound == pytest.approx(solution.lower_bound, rel=1e-12)
    assert not check.ok


@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("limit", [{"max_iter": 1}, {"time_limit": 0}, {"callback": stop}])
def test_a_stopped_run_is_honest(rng, k, limit):
    problem = slow_problem(rng, k)
    with pytest.warns(ml.ConvergenceWarning, match="was stopped") as caught:
        solution = ml.solve(*problem, **limit)
    assert caught[0].filename == __file__
    assert solution.iterations == 1
    assert_stopped_honestly(solution, problem, proven(*problem))


@pytest.mark.parametrize(("m", "n", "k"), [(4000, 2000, 1), (400, 1, 100), (3000, 10, 100)])
def test_the_time_limit_reaches_inside_the_compiled_solver(rng, m, n, k):
    problem = weighted(rng, m, n, k) if k > 1 else (rng.random((m, n)),)
    with pytest.warns(ml.ConvergenceWarning):
        solution = ml.solve(*problem, time_limit=0)
    assert_stopped_honestly(solution, problem, proven(*problem))


@pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
@pytest.mark.usefixtures("no_shortcuts")
def test_a_stop_while_the_proof_is_thinned_leaves_a_longer_proof(rng, monkeypatch):
    m, k = 400, 100
    points, weights = rng.normal(size=(m, 1)), rng.uniform(0.1, 1.1, (m, k))
    # Every row ties, at a value that is large enough for the first attempt to be the last.
    problem = points, weights, 200 - ml.costs(np.zeros((k, 1)), points, weights)

    def stopped_at(look):
        looks = iter(range(1, 10_000))
        monkeypatch.setattr(Controls, "out_of_time", lambda _: next(looks) >= look)
        return ml.solve(*problem, time_limit=1), next(looks)

    optimum, looks = stopped_at(np.inf)
    sizes = set()
    for look in range(looks - 4, looks):
        solution, _ = stopped_at(look)
        check = ml.verify(solution, *problem)
        assert check.lower_bound == pytest.approx(solution.lower_bound, rel=1e-12)
        assert solution.lower_bound <= optimum.value
        sizes.add(len(solution.support))
    assert len(optimum.support) <= k + 2
    assert any(k + 2 < size < m for size in sizes), sizes


@pytest.mark.parametrize("k", [1, 3])
def test_the_callback_sees_every_round(rng, k):
    rounds = []
    solution = proven(*slow_problem(rng, k), callback=lambda *report: rounds.append(report))
    numbers, values, bounds = np.transpose(rounds)
    assert numbers.tolist() == list(range(1, solution.iterations + 1))
    assert (np.diff(values) <= 0).all()
    assert (bounds <= solution.value).all()
    assert rounds[-1][1:] == (solution.value, solution.lower_bound)


def test_a_finished_run_is_optimal_whatever_the_limits(rng):
    solution = proven(*weighted(rng, 10, 2), max_iter=1, time_limit=0, callback=stop)
    assert solution.iterations == 1


def test_an_error_in_the_callback_reaches_the_caller(rng):
    with pytest.raises(ZeroDivisionError):
        ml.solve(rng.random((5, 2)), callback=lambda *_: 1 / 0)


@pytest.mark.parametrize("k", [1, 3])
def test_a_loose_tolerance_stops_sooner(rng, k):
    problem = slow_problem(rng, k)
    rough, fine = proven(*problem, tol=0.5), proven(*problem)
    assert rough.lower_bound <= fine.value < rough.value
    assert fine.tol == (1e-12 if k == 1 else 1e-9)


def test_a_huge_set_up_does_not_loosen_the_answer(rng):
    points, weights, _ = weighted(rng, 200, 2, 2)
    raised = proven(points, weights, 1e6)
    travel = ml.costs(raised.locations, points, weights).max()
    assert travel == pytest.approx(proven(points, weights).value, rel=2e-9)


@pytest.mark.usefixtures("no_shortcuts")
def test_a_tolerance_that_float64_cannot_prove_stalls(rng):
    """On a line the interior-point method does the work, and it cannot reach the last digits."""
    problem = weighted(rng, 300, 1, 40)
    with pytest.warns(ml.ConvergenceWarning, match="stalled"):
        solution = ml.solve(*problem, tol=0)
    assert solution.status == "stalled"
    assert 0 < solution.gap < 1e-9 * solution.value


@pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
@pytest.mark.parametrize("method", ["auto", "exchange", "univariate"])
@pytest.mark.parametrize("limit", [{"max_iter": 1}, {"time_limit": 0}, {"callback": stop}])
@pytest.mark.parametrize(("m", "n", "k"), [(200, 1, 60), (600, 4, 40), (40_000, 12, 2)])
def test_a_stopped_run_is_no_worse_than_its_start(solved, m, n, k, limit, method):
    problem, best = solved(m, n, k)
    found = ml.solve(*problem, start=best.locations, method=method, **limit)
    assert found.value <= best.value or found.success
    assert found.value == ml.costs(found.locations, *problem).max()
    assert found.lower_bound <= best.value


@pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
@pytest.mark.parametrize(("m", "n", "k"), [(500, 1, 150), (1500, 2, 150), (900, 150, 2)])
def test_a_stop_at_any_moment_is_honest_and_final(solved, monkeypatch, m, n, k):
    """The clock is read after each fixed amount of work, so further looks mean further work."""
    problem, best = solved(m, n, k)
    for look in (1, 2, 3, 5, 8):
        looks = iter(range(1, 10_000))
        monkeypatch.setattr(Controls, "out_of_time", lambda _, c=looks, at=look: next(c) >= at)
        found = ml.solve(*problem, time_limit=1)
        assert next(looks) <= look + 3
        assert found.value == ml.costs(found.locations, *problem).max()
        assert -np.inf < found.lower_bound <= best.value
