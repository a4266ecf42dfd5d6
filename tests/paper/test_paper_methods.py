"""method="exchange" and method="univariate", as `solve` offers them."""

import itertools

import numpy as np
import pytest
from hard_problems import data_of, hard_problem
from paper_triangles import awkward

import minimaxloc as ml
from minimaxloc._paper import subproblem

both = pytest.mark.parametrize("method", ["exchange", "univariate"])
quiet = pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
CORNER = np.full((3, 2), 2.0)  # A start from which both methods need several rounds.


def random_problem(m=200, n=2, k=3, seed=0):
    rng = np.random.default_rng(seed)
    return {"points": rng.random((m, n)), "weights": rng.random((m, k)), "setup": rng.random(m) / 4}


@pytest.fixture
def subproblems(monkeypatch):
    """The rows of every subproblem that is solved."""
    seen = []
    solve_on = subproblem.Problem.solve_on

    def spy(problem, rows):
        seen.append(rows.tolist())
        return solve_on(problem, rows)

    monkeypatch.setattr(subproblem.Problem, "solve_on", spy)
    return seen


@pytest.mark.parametrize("several", [False, True])
def test_exchange_is_optimal_on_hard_problems(several):
    for seed in [*range(400), 6969, 23446]:  # On those two, a subproblem's proof was blurred.
        name, problem = hard_problem(seed, several)
        solution = ml.solve(**problem, method="exchange")
        assert ml.verify(solution, **data_of(problem)).ok, name


@quiet
@pytest.mark.parametrize("several", [False, True])
def test_univariate_claims_only_what_it_proves(several):
    statuses = set()
    for seed in range(150):
        name, problem = hard_problem(seed, several)
        solution = ml.solve(**problem, method="univariate")
        check, best = ml.verify(solution, **data_of(problem)), ml.solve(**problem)
        slack = 1e-14 * max(abs(solution.value), np.abs(problem.get("setup", 0)).max())
        assert check.ok or not solution.success, name
        assert abs(solution.value - check.value) <= slack, name
        assert solution.lower_bound <= best.value + slack, name
        statuses.add(solution.status)
    assert statuses == ({"optimal", "stalled"} if several else {"optimal"})


def test_exchange_meets_tol_where_h_crawls():
    for seed in range(400):
        points, distances = awkward(seed)
        problem = (points, 1 / distances) if seed % 2 else (points, 1, -distances)
        assert ml.verify(ml.solve(*problem, method="exchange"), *problem).ok, seed


def test_one_facility_in_the_plane_needs_only_the_three_point_kernel(monkeypatch):
    monkeypatch.delattr(subproblem, "solve_working_set")
    sizes = set()
    for seed in range(100):
        problem = random_problem(k=1, seed=seed)
        solution = ml.solve(**problem, radii=0.1, method="exchange")
        assert ml.verify(solution, **problem, radii=0.1).ok
        sizes.add(len(solution.support))
    assert sizes == {2, 3}


@pytest.mark.parametrize(("n", "k"), [(1, 1), (2, 1), (5, 1), (2, 2), (3, 4)])
def test_exchange_works_on_nk_plus_1_points(subproblems, n, k):
    problem = random_problem(n=n, k=k)
    bounds = []
    ml.solve(**problem, method="exchange", callback=lambda r, value, bound: bounds.append(bound))
    center = np.average(problem["points"], axis=0, weights=problem["weights"].sum(axis=1))
    costs = ml.costs(np.tile(center, (k, 1)), **problem)
    assert subproblems[0] == sorted(np.argsort(costs)[-(n * k + 1) :])
    assert {len(rows) for rows in subproblems} == {n * k + 1}
    assert all(low < high for low, high in itertools.pairwise(bounds))


def test_exchange_grows_its_set_when_no_swap_helps(subproblems):
    """The weightless point fixes the value, so no subproblem's solution is unique."""
    points, weights, setup = [0, -2, 3], [0, 1, 1], [3, 0, 0]
    solution = ml.solve(points, weights, setup, method="exchange", start=[5])
    assert ml.verify(solution, points, weights, setup).ok
    assert solution.value == 3
    assert subproblems == [[0, 1], [0, 2], [1, 2], [0, 1, 2]]


def test_univariate_moves_each_facility_to_its_own_optimum():
    problem = random_problem()
    points, weights, setup = problem.values()
    start = np.random.default_rng(1).random((3, 2))
    sites = start.copy()
    for s in range(3):
        terms = weights * np.linalg.norm(points[:, None] - sites, axis=2)
        sites[s] = ml.solve(points, weights[:, s], setup + terms.sum(axis=1) - terms[:, s]).location
    with pytest.warns(ml.ConvergenceWarning, match="was stopped"):
        swept = ml.solve(**problem, method="univariate", start=start, max_iter=1)
    assert swept.locations == pytest.approx(sites, abs=1e-9)


@both
@pytest.mark.parametrize("fixed", [{0: [2, 2], 2: [0, 1]}, {0: [2, 2], 1: [0, 0], 2: [0, 1]}])
def test_fixed_facilities_and_radii(method, fixed):
    problem = {**random_problem(), "radii": np.linspace(0, 0.2, 200), "fixed": fixed}
    solution = ml.solve(**problem, method=method, start=np.zeros((3, 2)))
    assert ml.verify(solution, **problem).ok
    assert solution.method == method


@both
@pytest.mark.parametrize("offset", [0, 1e-17, 1e-9, 1e200])
def test_a_start_at_the_optimum_or_far_away(method, offset):
    for seed in range(10):
        problem = random_problem(k=1, seed=seed)
        start = ml.solve(**problem).locations + offset
        assert ml.verify(ml.solve(**problem, method=method, start=start), **problem).ok


@both
@pytest.mark.parametrize("how", ["max_iter", "time_limit", "callback"])
def test_a_stopped_run_keeps_a_true_value_and_bound(method, how):
    def stop(*_):
        raise StopIteration

    problem, start = random_problem(), CORNER
    limit = {how: {"max_iter": 1, "time_limit": 0, "callback": stop}[how]}
    with pytest.warns(ml.ConvergenceWarning, match="was stopped"):
        solution = ml.solve(**problem, method=method, start=start, **limit)
    check = ml.verify(solution, **problem)
    assert (solution.status, solution.iterations) == ("limit", 1)
    assert (solution.value, solution.lower_bound) == pytest.approx(check[:2], abs=1e-13)
    assert solution.lower_bound < ml.solve(**problem).value < solution.value
    assert solution.value <= ml.costs(start, **problem).max()


@quiet
@both
def test_callback_sees_every_round(method):
    seen = []
    solution = ml.solve(
        **random_problem(), method=method, start=CORNER, callback=lambda *row: seen.append(row)
    )
    rounds, values, _ = zip(*seen, strict=True)
    assert len(rounds) > 1
    assert rounds == tuple(range(1, solution.iterations + 1))
    assert list(values) == sorted(values, reverse=True)
    assert seen[-1][1:] == (solution.value, solution.lower_bound)


@quiet
@both
def test_tol_decides_when_to_stop(method):
    problem = random_problem()
    loose, usual, exact = (
        ml.solve(**problem, method=method, start=CORNER, tol=tol) for tol in (2, None, 0)
    )
    assert ml.verify(loose, **problem, tol=2).ok
    assert loose.iterations < usual.iterations
    assert exact.value == pytest.approx(usual.value, rel=1e-9)


@quiet
@both
@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("dtype", ["f2", "f4", ">f8", "u1", "i8", "g"])
def test_dtype_and_layout_change_nothing(method, k, dtype):
    plain = {name: np.floor(99 * array) for name, array in random_problem(k=k).items()}
    odd = {name: np.asfortranarray(array[::-1], dtype)[::-1] for name, array in plain.items()}
    for array in odd.values():
        array.setflags(write=False)
    assert ml.solve(**odd, method=method).to_dict() == ml.solve(**plain, method=method).to_dict()


@quiet
@both
@pytest.mark.parametrize("weights", [None, 2, 0, [[1, 3]], np.arange(40_000) % 3])
def test_every_shape_of_weights_on_many_points(method, weights):
    points = np.random.default_rng(0).normal(size=(40_000, 2))
    solution = ml.solve(points, weights, 7, radii=1, method=method, threads=2)
    check = ml.verify(solution, points, weights, 7, radii=1)
    assert (solution.value, solution.lower_bound) == pytest.approx(check[:2], abs=1e-13)
    assert check.ok or (method == "univariate" and len(solution.locations) == 2)


@both
@pytest.mark.parametrize("m", [2, 200])
@pytest.mark.parametrize(
    ("name", "bad"),
    [
        *itertools.product(["points", "weights", "setup", "radii"], [np.nan, np.inf, -np.inf]),
        *itertools.product(["weights", "radii"], [-1]),
    ],
)
def test_bad_values_get_the_default_methods_error(method, m, name, bad):
    for row, k in itertools.product([0, -1], [1, 2]):
        problem = {**random_problem(m=m, k=k), "radii": np.zeros(m)}
        problem[name][row] = bad
        with pytest.raises(ml.InputError) as expected:
            ml.solve(**problem)
        with pytest.raises(ml.InputError) as found:
            ml.solve(**problem, method=method, time_limit=0)
        assert str(found.value) == str(expected.value)


@both
def test_overflow_is_explained(method):
    with pytest.raises(ml.InputError, match="too large for float64"):
        ml.solve([[0, 0], [1e200, 0], [0, 1e200]], weights=1e200, method=method)
