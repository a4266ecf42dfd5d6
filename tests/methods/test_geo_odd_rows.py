"""On the globe too, one row must not loosen the answer, and a start must not be lost."""

import numpy as np
import pytest

import minimaxloc as ml
from minimaxloc._model import ellipsoid

pytest.importorskip("pyproj")


def region(rng, m, k):
    return {"lat": 53 + rng.random(m), "lon": -8 + rng.random(m), "weights": rng.random((m, k))}


@pytest.mark.parametrize("weight", [1e6, 1e9, 3e10, 1e12, 1e20])
@pytest.mark.parametrize(("m", "k"), [(3, 1), (20, 3), (700, 2)])
def test_a_heavy_weight_is_as_good_as_a_fixed_site(rng, weight, m, k):
    problem = region(rng, m, k)
    problem["weights"][0] = 0
    pinned = ml.geo.solve(**problem, fixed={0: (problem["lat"][0], problem["lon"][0])})
    problem["weights"][0, 0] = weight
    found = ml.geo.solve(**problem)
    assert found.success
    assert found.lower_bound <= found.value <= pinned.value * (1 + found.tol) + 1e-10


@pytest.mark.parametrize(("weight", "share"), [(0, 0.99), (1e9, -1e16)])
@pytest.mark.parametrize("k", [1, 2])
def test_a_row_that_cannot_matter_changes_nothing(rng, weight, share, k):
    problem = region(rng, 50, k)
    value = ml.geo.solve(**problem).value
    found = ml.geo.solve(
        lat=np.r_[problem["lat"], -90],
        lon=np.r_[problem["lon"], 0],
        weights=np.r_[problem["weights"], np.full((1, k), weight)],
        setup=np.r_[np.zeros(50), share * value],
    )
    assert found.success
    assert found.value == pytest.approx(value, rel=2 * found.tol, abs=2e-10)


@pytest.mark.parametrize("copies", [1, 3])
def test_one_place_is_its_own_site(rng, copies):
    for lat, lon in rng.uniform(-89, 89, (25, 2)):
        found = ml.geo.solve(lat=[lat] * copies, lon=[lon] * copies, weights=1e6)
        assert (found.value, found.lat[0], found.lon[0]) == (0, lat, lon)


@pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
@pytest.mark.parametrize("limit", [{"max_iter": 1}, {"time_limit": 0}])
@pytest.mark.parametrize("m", [100, 5000])
def test_a_stopped_run_is_no_worse_than_its_start(rng, limit, m):
    problem = region(rng, m, 2)
    best = ml.geo.solve(**problem)
    found = ml.geo.solve(**problem, start=np.column_stack([best.lat, best.lon]), **limit)
    assert found.value <= best.value


@pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
def test_a_stopped_run_measures_no_pairs_of_points(rng, monkeypatch):
    """Its proof is not cut down, and a geodesic per pair and facility would take minutes."""
    measured, real = [], ellipsoid._geodesics

    def counting(problem, *arrays):
        measured.append(np.broadcast(*arrays).size)
        return real(problem, *arrays)

    monkeypatch.setattr(ellipsoid, "_geodesics", counting)
    m, k = 300, 60
    places = {"lat": rng.uniform(-80, 80, m), "lon": rng.uniform(-160, 160, m)}
    assert ml.geo.solve(**places, weights=rng.random((m, k)), time_limit=0).status == "limit"
    assert sum(measured) < 5 * m * k


def test_two_places_that_differ_in_their_last_digit_are_proven(rng):
    for lat, lon in rng.uniform(-80, 80, (100, 2)):
        assert ml.geo.solve(
            lat=[lat, np.nextafter(lat, 0)], lon=[lon, np.nextafter(lon, 0)]
        ).success
