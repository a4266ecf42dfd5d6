"""The p-center on the ellipsoid, against a plain branch and bound over `geo.solve`."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from geo_covers import assert_true, branch_and_bound, cost_table, one_site, random_problem, rows_of
from geo_problems import CENTERS, around, kilometres, sites_of, worldwide

import minimaxloc as ml

EXTRAS = ["weights", "setup", "radii", "existing", "outliers", "candidates"]
COMBINATIONS = [c for size in range(7) for c in itertools.combinations(EXTRAS, size)]
SPANS = [0.01, 100, 4000]
NOISE = 1e-9  # Kilometres: a few geodesics' rounding, times the largest weight here.


def assert_optimal(problem, p):
    cover, best = ml.geo.p_center(p=p, **problem), branch_and_bound(problem, p)
    assert (cover.success, cover.p) == (True, p)
    assert cover.lower_bound <= best + NOISE + 1e-12 * abs(best)
    assert cover.value == pytest.approx(best, rel=1e-9, abs=NOISE)
    assert_true(cover, problem)
    return cover


@pytest.mark.parametrize("extras", COMBINATIONS, ids="+".join)
def test_both_questions(extras):
    """At the poles and the date line, with longitudes of both conventions."""
    seed = COMBINATIONS.index(extras)
    center, span = list(CENTERS.values())[seed % len(CENTERS)], SPANS[seed % len(SPANS)]
    problem = random_problem(np.random.default_rng(seed), center, span, extras)
    first = 0 if "existing" in extras else 1
    covers = {p: assert_optimal(problem, p) for p in range(first, 3)}
    cover = covers[2]
    forced = branch_and_bound(rows_of(problem, cover.support), 2)
    assert forced >= cover.lower_bound - NOISE

    fewest = ml.geo.fewest_sites(max_cost=cover.value, **problem)
    needed = min(p for p in covers if covers[p].value <= cover.value + NOISE)
    assert (fewest.success, fewest.p, fewest.least_sites) == (True, needed, needed)
    assert_true(fewest, problem)


@pytest.mark.parametrize("p", [2, 3, 4])
@pytest.mark.parametrize(
    ("lat", "lon"),
    [((45, 72), (28, 191)), ((-55, -18), (-75, -68)), ((-21, -12), (176, 183))],
    ids=["wide", "long", "date line"],
)
def test_large_countries(rng, lat, lon, p):
    assert_optimal({"lat": rng.uniform(*lat, 30), "lon": rng.uniform(*lon, 30)}, p)


def test_the_towns_of_ireland():
    """More rows than the pool starts with."""
    path = Path(__file__).parents[2] / "examples/towns.csv"
    towns = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    names = {"lat": "lat", "lon": "lon", "weights": "weight", "setup": "setup", "radii": "radius"}
    problem = {name: towns[column] for name, column in names.items()}
    cover = assert_optimal(problem, 3)
    for site in range(3):
        own = np.flatnonzero(cover.assignment == site)
        assert cover.costs[own].max() == pytest.approx(one_site(problem, own)[0], rel=1e-11)
    assert ml.geo.fewest_sites(max_cost=cover.value * (1 - 1e-7), **problem).p == 4


@pytest.mark.parametrize("seed", range(4))
def test_worldwide(seed):
    rng = np.random.default_rng(seed)
    problem = worldwide(rng, 12) | {"weights": rng.uniform(1, 2, 12), "outliers": seed % 2}
    assert_optimal(problem, 2)


def test_the_flattening_decides():
    """On a sphere the pairs along the parallels would be the nearer ones."""
    problem = {"lat": [0, 0, 10, 10], "lon": [0, 9.96, 0, 9.96]}
    cover = assert_optimal({name: np.array(x, float) for name, x in problem.items()}, 2)
    assert cover.assignment.tolist() in ([0, 1, 0, 1], [1, 0, 1, 0])


def test_antipodes_get_a_true_bound_and_no_claim():
    problem = {"lat": np.array([0.0, 0, 90, -90, 5]), "lon": np.array([0.0, 180, 0, 0, 5])}
    problem |= {"setup": np.array([0, 0, 0, 0, 1e6]), "outliers": 1}
    with pytest.warns(ml.ConvergenceWarning, match="too wide to prove"):
        cover = ml.geo.p_center(p=1, **problem)
    assert cover.status == "stalled"
    # No place is nearer than this to both poles.
    assert 0.97 * cover.value < cover.lower_bound < kilometres((0, 0), [90], [0])[0] < cover.value
    assert_true(cover, problem)


@pytest.mark.parametrize("extra", ["none", "existing", "outliers", "candidates"])
def test_many_rows(rng, extra):
    """Passes skip most geodesics, and yet every cost is exact, for any number of threads."""
    lat, lon = around(CENTERS["date line"], *rng.normal(0, 700, (2, 4000)))
    places = np.column_stack([lat, lon])
    options = {"existing": places[:2], "outliers": 2, "candidates": places[:12]}
    problem = {"lat": lat, "lon": lon} | {k: v for k, v in options.items() if k == extra}
    cover = ml.geo.p_center(p=2, **problem, threads=3)
    assert_true(cover, problem)
    assert cover.success
    assert cover.value == pytest.approx(branch_and_bound(rows_of(problem, cover.support), 2), 1e-9)
    assert ml.geo.p_center(p=2, **problem, threads=1).to_dict() == cover.to_dict()


def test_many_sites(rng):
    """Enough to be searched by slabs. Of two at one place, the first serves."""
    existing = np.column_stack(list(worldwide(rng, 600).values()))
    problem = worldwide(rng, 200) | {"existing": np.concatenate([existing, existing])}
    cover = ml.geo.p_center(p=0, **problem)
    table = cost_table(problem, existing)
    assert (cover.assignment == table.argmin(axis=1)).all()
    assert cover.costs == pytest.approx(table.min(axis=1), rel=1e-13)


def test_candidates_that_a_sphere_cannot_tell_apart(rng):
    problem = worldwide(rng, 30)
    candidates = np.column_stack(around((40, 20), *rng.normal(0, 2, (2, 40))))
    assert_optimal(problem | {"candidates": candidates}, 2)


@pytest.mark.parametrize(
    "change",
    [
        {"weights": [1e9, 1, 1, 1, 1, 1, 1]},
        {"weights": [0] * 7},
        {"weights": [0, 0, 0, 1, 1, 1, 1], "setup": [50, -1e18, 0, 0, 0, 0, 0]},
        {"setup": [1e12] * 7},
        {"setup": [1e18, 0, 0, 0, 0, 0, 0]},
        {"lat": [90, 90, 90, -90, -90, 89, -89], "lon": [0, 360, -77, 180, -360, 5, 5]},
        {"lat": [10] * 7, "lon": [180, -180, 180, -0.1, 359.9, -0.1, -180]},
    ],
    ids=["pinned", "no weight", "some", "huge set-ups", "one huge", "poles", "two places"],
)
def test_odd_rows(rng, change):
    problem = random_problem(rng, CENTERS["date line"], 500, [])
    problem |= {name: np.array(values, float) for name, values in change.items()}
    for p in 2, 3:
        cover, best = ml.geo.p_center(p=p, **problem), branch_and_bound(problem, p)
        assert (cover.success, cover.p) == (True, p)
        assert cover.value == pytest.approx(best, rel=1e-14, abs=1e-6)
        assert cover.lower_bound <= best + NOISE + 1e-15 * abs(best)
        assert np.isfinite(sites_of(cover)).all()


def test_stopping(rng):
    problem = worldwide(rng, 40)
    best, seen = ml.geo.p_center(p=5, **problem).value, []

    def stop(*figures):
        seen.append(figures)
        if figures[0] == 4:
            raise StopIteration

    for limit in {"callback": stop}, {"time_limit": 0}:
        with pytest.warns(ml.ConvergenceWarning, match="was stopped"):
            cover = ml.geo.p_center(p=5, **problem, **limit)
        assert cover.status == "limit"
        assert_true(cover, problem)
        seen.append((0, cover.value, cover.lower_bound))
    assert all(bound <= best <= value * (1 + 1e-9) for _, value, bound in seen)


def test_a_hurried_answer_meets_the_standard(rng):
    problem = worldwide(rng, 30_000)
    with pytest.warns(ml.ConvergenceWarning, match="was stopped"):
        cover = ml.geo.fewest_sites(max_cost=300, **problem, time_limit=0)
    assert cover.p < 10_000
    sites = sites_of(cover)[cover.assignment]
    rows = range(0, 30_000, 50)
    lengths = [kilometres(sites[i], problem["lat"][i, None], problem["lon"][i, None]) for i in rows]
    assert cover.costs[::50] == pytest.approx(np.ravel(lengths), rel=1e-13)
    assert cover.costs.max() == cover.value <= 300
