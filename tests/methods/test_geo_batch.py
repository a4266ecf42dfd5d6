"""Batches on the globe, judged by pyproj's distances and by SciPy."""

import numpy as np
import pytest
from geo_problems import (
    CENTERS,
    GEOD,
    around,
    direct_search,
    kilometres,
    scattered,
    sites_of,
    true_costs,
    worldwide,
)
from hard_problems import POINTS, SETUPS, WEIGHTS

import minimaxloc as ml
from minimaxloc._inputs.places import check_places
from minimaxloc._methods.globe import batch, batch_descent, batch_proof, proof
from minimaxloc._model import Controls, ellipsoid
from minimaxloc._spaces.globe import GLOBE
from minimaxloc.geo import solve_many

pytest.importorskip("pyproj")

# 200 nanometres, the documented floor for each unit of force on a site.
FLOOR = 2e-10
EPS = np.finfo(float).eps


def flat(problems):
    """The arguments of `solve_many`, with offsets."""
    columns = {name: np.concatenate([np.ravel(p[name]) for p in problems]) for name in problems[0]}
    return columns | {"offsets": np.cumsum([0] + [len(p["lat"]) for p in problems])}


def in_bulk(problems, tol=1e-12):
    """Without the search that could hide a failure."""
    given = flat(problems)
    demand = check_places(*map(given.get, ("lat", "lon", "weights", "setup", "radii")), 1)
    return list(GLOBE.solve_groups(demand, given["offsets"], Controls(tol)))


def only(problem, *names):
    return {name: problem[name] for name in ("lat", "lon", *names)}


def assert_true(solution, problem):
    """The value is the site's, and the support decides it."""
    costs = true_costs(sites_of(solution), **problem)
    weights = np.ravel(problem.get("weights", np.ones(len(costs))))
    rounding = 8 * EPS * np.abs(problem.get("setup", np.zeros(len(costs)))) + 2e-11 * weights
    rounding += 8 * EPS * np.abs(costs)
    assert (costs <= solution.value + rounding).all()
    assert (costs >= solution.value - rounding).any()
    assert solution.lower_bound <= solution.value
    assert -180 <= solution.lon[0] <= 180
    assert solution.multipliers.sum() == pytest.approx(1)
    assert (np.diff(solution.support) > 0).all()


@pytest.mark.parametrize("span", [1e-3, 10, 400, 3500])
@pytest.mark.parametrize("names", [(), ("weights",), ("radii",), ("weights", "setup", "radii")])
def test_no_direct_search_beats_a_bound_or_a_value(rng, span, names):
    problems = [only(scattered(rng, at, span, 12), *names) for at in CENTERS.values()]
    for solution, problem in zip(in_bulk(problems), problems, strict=True):
        assert solution.success
        assert_true(solution, problem)
        assert solution.gap <= 1e-12 * solution.value + 1.5 * FLOOR
        start = np.ravel(around(sites_of(solution)[0], 0.05 * span, -0.03 * span))
        searched = direct_search(problem, [start], span)
        assert solution.lower_bound <= searched <= solution.value * (1 + 1e-5)


def test_two_points_meet_where_their_geodesic_says(rng):
    """The optimum is w1 w2 d / (w1 + w2)."""
    first, lengths = worldwide(rng, 500), 10 ** rng.uniform(-3, 4, 500)
    lon, lat, _ = GEOD.fwd(first["lon"], first["lat"], rng.uniform(0, 360, 500), 1000 * lengths)
    weights = rng.uniform(1, 2, (500, 2))
    found = solve_many(lat=np.c_[first["lat"], lat], lon=np.c_[first["lon"], lon], weights=weights)
    optima = lengths * weights.prod(axis=1) / weights.sum(axis=1)
    assert (found.lower_bounds <= optima).all()
    np.testing.assert_allclose(found.values, optima, rtol=1e-12, atol=FLOOR)


@pytest.mark.parametrize("radius", [0.002, 30, 2000, 6900])
def test_points_on_a_circle_give_that_circle(rng, radius):
    """No sphere tells such rows apart, so each needs its geodesic."""
    turns = [2 * np.pi * (np.arange(40) + rng.random(40)) / 40 for _ in CENTERS]
    rings = [
        around(at, radius * np.sin(turn), radius * np.cos(turn))
        for at, turn in zip(CENTERS.values(), turns, strict=True)
    ]
    solutions = in_bulk([{"lat": lat, "lon": lon} for lat, lon in rings])
    for solution, at in zip(solutions, CENTERS.values(), strict=True):
        assert solution.success
        assert solution.lower_bound <= radius
        assert solution.value == pytest.approx(radius, rel=1e-12, abs=FLOOR)
        assert kilometres(at, solution.lat, solution.lon)[0] < 1e-6


def hard(rng, names):
    points, weights, setup, center = (
        table[rng.choice(list(table))] for table in (POINTS, WEIGHTS, SETUPS, CENTERS)
    )
    m, span = rng.choice([1, 2, 3, 4, 8, 30]), rng.choice([1e-9, 1e-3, 1, 300, 3000])
    points, weights, setup = points(rng, m, 2), weights(rng, m, 1), setup(rng, m)
    lat, lon = around(center, *(points * span / (np.hypot(*points.T).max() or 1)).T)
    weights = np.ones(m) if weights is None or "weights" not in names else weights[:, 0]
    setup = np.zeros(m) if setup is None else setup * span * weights.max()
    return only({"lat": lat, "lon": lon, "weights": weights, "setup": setup}, *names)


@pytest.mark.parametrize("names", [(), ("weights",), ("setup",), ("weights", "setup")])
def test_degenerate_problems_are_proven_in_bulk(rng, names):
    problems = [hard(rng, names) for _ in range(500)]
    for i, (solution, problem) in enumerate(zip(in_bulk(problems), problems, strict=True)):
        assert solution.success, i
        assert_true(solution, problem)
        if i % 10 == 0:
            alone = ml.geo.solve(**problem, tol=1e-12, max_iter=50)
            assert solution.lower_bound <= alone.value + 2 * EPS * abs(alone.value), i
            assert alone.lower_bound <= solution.value + 2 * EPS * abs(alone.value), i


def test_places_that_differ_in_the_last_digit_are_proven(rng):
    places = worldwide(rng, 300)
    lat, lon = (np.c_[x, np.nextafter(x, 0)] for x in places.values())
    problems = [{"lat": a, "lon": b, "weights": np.ones(2)} for a, b in zip(lat, lon, strict=True)]
    assert all(found.success and found.value < 1e-11 for found in in_bulk(problems))


@pytest.mark.parametrize("copies", [1, 3])
def test_one_place_is_its_own_site(rng, copies):
    places = worldwide(rng, 200)
    lat, lon = (np.repeat(x[:, None], copies, axis=1) for x in places.values())
    found = solve_many(lat=lat, lon=lon, weights=1e6)
    assert not found.values.any()
    np.testing.assert_array_equal([found.lat, found.lon], [places["lat"], places["lon"]])


def test_one_place_under_several_names():
    lat, lon = (
        [[90, 90, 90], [10, 10, 10], [-5, -5, -5]],
        [[0, 70, -9], [180, -180, 180], [350] * 3],
    )
    found = solve_many(lat=lat, lon=lon)
    assert found.values.tolist() == [0, 0, 0]
    assert (found.lat.tolist(), abs(found.lon[1]), found.lon[2]) == ([90, 10, -5], 180, -10)


def test_rows_without_weight_only_set_a_level():
    """However far away they are, even at the antipode."""
    common = {"lat": np.array([0, 0, 0]), "lon": np.array([-1, 1, 180])}
    cases = [([1, 1, 0], [0, 0, 0]), ([1, 1, 0], [0, 0, 500]), ([0, 0, 0], [1, 3, 2])]
    found = in_bulk([common | {"weights": weights, "setup": setup} for weights, setup in cases])
    assert all(solution.success for solution in found)
    degree = ellipsoid.EQUATORIAL_RADIUS * np.pi / 180
    assert [solution.value for solution in found] == pytest.approx([degree, 500, 3], rel=1e-12)


@pytest.mark.parametrize("weight", [1e6, 3e10, 1e20, 1e100])
def test_a_heavy_row_holds_the_site(rng, weight):
    problems = [only(scattered(rng, at, 50, 9), "weights") for at in CENTERS.values()]
    for problem in problems:
        problem["weights"][0] = weight
    for solution, problem in zip(in_bulk(problems), problems, strict=True):
        pinned = true_costs([(problem["lat"][0], problem["lon"][0])], **problem).max()
        assert solution.success
        assert pinned * (1 - 3 / weight) - FLOOR <= solution.value <= pinned * (1 + 1e-12) + FLOOR


def test_bounds_hold_at_poor_sites(rng, monkeypatch):
    """There the plane overstates distances most, and its own bound would be above the optimum."""
    problems = [only(scattered(rng, (40, 170), 3500, 5), "weights", "setup") for _ in range(300)]
    optima = np.array([solution.value for solution in in_bulk(problems)])
    monkeypatch.setattr(batch_descent, "MAX_STEPS", 1)
    monkeypatch.setattr(batch_descent, "arrivals", lambda sites, *_: sites)
    poor = in_bulk(problems)
    bounds = np.array([solution.lower_bound for solution in poor])
    assert not any(solution.success for solution in poor)
    assert (bounds <= optima).all()
    assert np.median(bounds / optima) > 0.9


def test_the_bound_is_the_one_that_a_single_problem_gets(rng):
    strengths, distances = rng.random((3, 200)), rng.uniform(0, 7500, (3, 200))
    # Just short of CAP_REACH, duals this skew would magnify the last digit of a tangent.
    distances[distances > 6000] += 1500
    turns = rng.normal(2 * np.pi / 3 * np.arange(3)[:, None], 0.2, (3, 200))
    headings, directions = np.exp(1j * turns), -np.exp(1j * rng.normal(turns, 0.2))
    together = batch_proof.least_travel(strengths, distances, headings, directions)
    for p, bound in enumerate(together):
        vectors = (np.c_[z[:, p].real, z[:, p].imag] for z in (headings, directions))
        alone = proof._within_cap(
            proof.Pulls(None, strengths[:, p], distances[:, p], *vectors, None)
        )
        alone -= ellipsoid.DISTANCE_ERROR * strengths[:, p].sum()
        assert bound == pytest.approx(max(alone, 0), rel=0, abs=1e-11)
    assert 50 < np.count_nonzero(together) < 200


def test_a_loose_tolerance_still_gives_true_figures(rng):
    problems = [only(scattered(rng, (-30, 20), 5000, 20)) for _ in range(100)]
    loose, tight = in_bulk(problems, 1e-2), in_bulk(problems)
    assert max(solution.gap for solution in loose) > 1e-3
    for rough, exact, problem in zip(loose, tight, problems, strict=True):
        assert_true(rough, problem)
        assert rough.lower_bound <= exact.value
        assert rough.gap <= 1e-2 * rough.value


def test_only_worldwide_problems_are_searched_alone(rng, monkeypatch):
    problems = [only(scattered(rng, (0, 0), 900, 15)) for _ in range(6)]
    problems[1], problems[4] = worldwide(rng, 15), worldwide(rng, 15)
    bulk = in_bulk(problems)
    assert [solution.success for solution in bulk] == [True, False, True, True, False, True]
    searched, search = [], batch.search
    monkeypatch.setattr(batch, "search", lambda *given: searched.append(1) or search(*given))
    found = solve_many(**flat(problems))
    assert len(searched) == 2
    assert found.success.all()
    for i in (1, 4):
        assert_true(bulk[i], problems[i])
        assert bulk[i].lower_bound <= found.values[i] <= bulk[i].value
        assert found[i].to_dict() == ml.geo.solve(**problems[i]).to_dict() | {"iterations": 1}


@pytest.mark.parametrize(
    ("size", "span", "most"), [(20, 10, 0.6), (20, 3000, 1), (5000, 500, 0.05)]
)
def test_few_rows_get_a_geodesic(rng, monkeypatch, size, span, most):
    problems = [only(scattered(rng, (45, 7), span, size)) for _ in range(10_000 // size)]
    measured, real = [], ellipsoid._geodesics

    def counting(problem, *arrays):
        measured.append(np.broadcast(*arrays).size)
        return real(problem, *arrays)

    monkeypatch.setattr(ellipsoid, "_geodesics", counting)
    for solution, problem in zip(in_bulk(problems), problems, strict=True):
        assert_true(solution, problem)
    assert sum(measured) < most * 10_000
    assert len(measured) < 40


def test_neither_threads_nor_neighbours_change_an_answer(rng, monkeypatch):
    sizes = [*rng.integers(1, 60, 400), 20_000, 1, 7]
    given = flat([scattered(rng, (60, -179), 10 ** rng.uniform(-2, 3), m) for m in sizes])
    whole = solve_many(**given, threads=1)
    monkeypatch.setattr(batch, "RUN_ROWS", 1000)
    alone, shared = solve_many(**given, threads=1), solve_many(**given, threads=3)
    assert [s.to_dict() for s in alone] == [s.to_dict() for s in shared]
    np.testing.assert_allclose(alone.values, whole.values, rtol=1e-12, atol=FLOOR)
