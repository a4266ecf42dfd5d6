"""geo.solve against direct searches on Geod.inv, and against answers known by symmetry."""

import warnings

import numpy as np
import pytest
from geo_problems import (
    CENTERS,
    around,
    degenerate,
    direct_search,
    kilometres,
    scattered,
    sites_of,
    true_costs,
    worldwide,
)

import minimaxloc as ml
from minimaxloc._model import ellipsoid

MILLIMETRE = 1e-6
QUARTER_MERIDIAN = 10001.965729313


def assert_value_is_true(solution, problem):
    costs = true_costs(sites_of(solution), **problem)
    heaviest = 1 if problem.get("weights") is None else np.max(problem["weights"])
    assert solution.value == pytest.approx(costs.max(), rel=1e-14, abs=1e-10 * heaviest)
    assert solution.lower_bound <= solution.value


@pytest.mark.parametrize("span", [0.5, 300, 4000])
@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("center", CENTERS)
def test_matches_a_direct_search_to_a_millimetre(center, k, span):
    rng = np.random.default_rng([k, int(span), len(center)])
    problem = scattered(rng, CENTERS[center], span, 9, k)
    solution = ml.geo.solve(**problem, tol=1e-11)
    searched = direct_search(problem, [CENTERS[center]] * k, span)
    assert solution.success
    assert solution.value == pytest.approx(searched, abs=MILLIMETRE, rel=0)
    assert solution.lower_bound <= searched
    assert_value_is_true(solution, problem)


@pytest.mark.parametrize("k", [2, 3])
def test_a_fixed_site_stays_and_the_others_are_optimal(k):
    problem = scattered(np.random.default_rng(k), CENTERS["date line"], 500, 12, k)
    problem["fixed"] = {1: (-15.5, 181.25)}
    solution = ml.geo.solve(**problem, tol=1e-11)
    assert (solution.lat[1], solution.lon[1]) == (-15.5, 181.25)
    searched = direct_search(problem, [CENTERS["date line"]] * k, 500)
    assert solution.value == pytest.approx(searched, abs=MILLIMETRE, rel=0)


def test_with_every_site_fixed_the_costliest_point_decides():
    problem = scattered(np.random.default_rng(0), CENTERS["Ireland"], 200, 900, 2)
    sites = [(53.0, -8.0), (54.0, -7.0)]
    solution = ml.geo.solve(**problem, fixed=dict(enumerate(sites)))
    assert solution.success
    assert solution.support.tolist() == [np.argmax(true_costs(sites, **problem))]
    assert_value_is_true(solution, problem)


@pytest.mark.parametrize("seed", range(0, 200, 50))
def test_degenerate_problems_are_proven(seed):
    for description, problem in map(degenerate, range(seed, seed + 50)):
        solution = ml.geo.solve(**problem)
        assert solution.success, description
        assert_value_is_true(solution, problem)


def test_a_site_on_a_heavy_point_lands_on_it_exactly():
    """A nanometre off, times the weight, would be more than the gap allows."""
    lat, lon = -16.9999932295707, -179.99999378081426
    solution = ml.geo.solve(lat=[lat] * 3, lon=[lon] * 3, weights=[1, 1e8, 1])
    assert (solution.lat[0], solution.lon[0], solution.value) == (lat, lon, 0)


@pytest.mark.parametrize("lat", [89.999, 60, 5, -5, -80])
def test_a_parallel_is_served_from_its_pole(lat):
    solution = ml.geo.solve(lat=[lat] * 5, lon=np.arange(5) * 72)
    pole = np.copysign(90, lat)
    assert solution.success
    assert solution.lat[0] == pytest.approx(pole, abs=1e-8)
    assert solution.value == pytest.approx(kilometres((pole, 0), [lat], [0])[0], abs=1e-7)


def test_either_convention_for_longitude_gives_the_same_site():
    signed = ml.geo.solve(lat=[-16, -18, -17], lon=[178, -179, -176])
    unsigned = ml.geo.solve(lat=[-16, -18, -17], lon=[178, 181, 184])
    assert -180 <= unsigned.lon[0] < -178
    np.testing.assert_allclose(sites_of(unsigned), sites_of(signed), atol=1e-9)
    assert ml.geo.solve(lat=[10], lon=[350], start=(10, 350)).lon[0] == -10


def test_weights_that_factor_give_one_shared_site():
    problem = scattered(np.random.default_rng(1), CENTERS["Ireland"], 200, 30)
    weights = problem.pop("weights")
    both, one = (ml.geo.solve(**problem, weights=weights * row) for row in ([1, 3], [4]))
    assert both.value == pytest.approx(one.value, rel=1e-9)
    assert (both.lat[0], both.lon[0]) == (both.lat[1], both.lon[1])


def test_a_multiplier_is_the_slope_in_the_setup():
    problem = scattered(np.random.default_rng(2), CENTERS["Ireland"], 2000, 20)
    solution = ml.geo.solve(**problem)
    problem["setup"][solution.support[0]] += 1e-3
    slope = (ml.geo.solve(**problem).value - solution.value) / 1e-3
    assert slope == pytest.approx(solution.multipliers[0], abs=1e-4)


@pytest.mark.parametrize("k", [1, 2])
def test_a_start_on_the_far_side_of_the_globe_changes_nothing(k):
    problem = scattered(np.random.default_rng(3), CENTERS["Ireland"], 300, 700, k)
    solution = ml.geo.solve(**problem, start=[(-53.3, 172.0)] * k)
    assert solution.value == pytest.approx(ml.geo.solve(**problem).value, rel=1e-9)


@pytest.mark.parametrize("k", [1, 2])
def test_many_points_take_few_geodesics(k, monkeypatch):
    m, counts, geodesics = 100_000, [], ellipsoid._geodesics

    def counting(*arguments):
        results = geodesics(*arguments)
        counts.append(results[0].size)
        return results

    monkeypatch.setattr(ellipsoid, "_geodesics", counting)
    problem = scattered(np.random.default_rng(k), CENTERS["date line"], 1000, m, k)
    solution = ml.geo.solve(**problem)
    assert solution.success
    assert 0 < sum(counts) < k * m / 4
    assert_value_is_true(solution, problem)


def test_the_scan_finds_a_point_that_is_a_millimetre_outside_a_ring():
    """On the scan's sphere, points to the north look farther than this one to the east."""
    turn = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    reach = 100 + MILLIMETRE * (np.arange(5000) == 1251)
    lat, lon = around((0, 0), reach * np.sin(turn), reach * np.cos(turn))
    solution = ml.geo.solve(lat=lat, lon=lon)
    assert 1251 in solution.support
    assert solution.value == pytest.approx(100 + MILLIMETRE / 2, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_one_facility_for_the_whole_world_is_the_global_optimum(seed):
    rng = np.random.default_rng(seed)
    problem = worldwide(rng, 12) | {"weights": rng.uniform(0.9, 1.1, 12)}
    trials = np.column_stack(list(worldwide(rng, 2000).values()))
    values = [true_costs([site], **problem).max() for site in trials]
    searched = min(direct_search(problem, [trials[i]], 1000) for i in np.argsort(values)[:4])
    solution = ml.geo.solve(**problem)
    assert solution.success
    assert solution.value == pytest.approx(searched, abs=MILLIMETRE, rel=0)
    assert solution.lower_bound <= searched


def test_a_stationary_site_on_the_wrong_side_is_left():
    """The south pole is balanced among these points, but the north pole is nearer to them."""
    solution = ml.geo.solve(lat=[1] * 6, lon=np.arange(6) * 60, start=(-90, 0))
    assert solution.lat[0] == pytest.approx(90)
    assert solution.value < QUARTER_MERIDIAN


def test_two_points_are_proven_at_any_distance():
    solution = ml.geo.solve(lat=[90, -90], lon=[0, 0], weights=[1, 9])
    assert solution.success
    assert solution.value == pytest.approx(0.9 * 2 * QUARTER_MERIDIAN, abs=MILLIMETRE)


def test_data_too_wide_to_prove_says_so():
    """Two opposite sites are half a meridian from any point in all, so no bound may exceed that."""
    problem = worldwide(np.random.default_rng(0), 25)
    with pytest.warns(ml.ConvergenceWarning, match="too wide to prove") as caught:
        solution = ml.geo.solve(**problem, facilities=2)
    assert caught[0].filename == __file__
    assert solution.status == "stalled"
    assert solution.lower_bound <= 2 * QUARTER_MERIDIAN
    assert solution.value < 2 * ml.geo.solve(**problem).value
    assert_value_is_true(solution, problem)


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("span", [100, 5000, 9000, 15000])
def test_the_bound_of_a_stopped_run_holds_from_any_start(span, k):
    rng = np.random.default_rng([span, k])
    problem = scattered(rng, CENTERS["Ireland"], span, 6, k)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ml.ConvergenceWarning)
        best = ml.geo.solve(**problem)
        for _ in range(15):
            start = np.column_stack(list(worldwide(rng, k).values()))
            stopped = ml.geo.solve(**problem, start=start, time_limit=0)
            assert stopped.lower_bound <= best.value
            assert best.lower_bound <= stopped.value


def _stop(*_):
    raise StopIteration


@pytest.mark.parametrize("limit", [{"max_iter": 1}, {"time_limit": 0}, {"callback": _stop}])
def test_a_stopped_run_has_a_true_value_and_a_warning(limit):
    problem = scattered(np.random.default_rng(4), CENTERS["Ireland"], 300, 20_000)
    with pytest.warns(ml.ConvergenceWarning, match="was stopped"):
        solution = ml.geo.solve(**problem, **limit)
    assert (solution.status, solution.iterations) == ("limit", 1)
    assert solution.lower_bound <= ml.geo.solve(**problem).value < solution.value
    assert_value_is_true(solution, problem)


def test_the_callback_sees_the_gap_close():
    problem, seen = scattered(np.random.default_rng(4), CENTERS["Ireland"], 300, 20_000), []
    solution = ml.geo.solve(**problem, callback=lambda *report: seen.append(report))
    rounds, values, bounds = np.transpose(seen)
    assert rounds.tolist() == list(range(1, solution.iterations + 1))
    assert (np.diff(values) <= 0).all()
    assert (np.diff(bounds) >= 0).all()
    assert (values[-1], bounds[-1]) == (solution.value, solution.lower_bound)
