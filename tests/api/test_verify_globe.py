"""`verify` on the globe: it passes what is optimal, and believes nothing in a solution."""

import dataclasses
import sys
import warnings

import numpy as np
import pytest
from geo_problems import (
    CENTERS,
    around,
    degenerate,
    direct_search,
    scattered,
    sites_of,
    true_costs,
    worldwide,
)

import minimaxloc as ml


def moved(solution, problem, kilometres):
    """With a true value at the new sites, and every other claim as it was."""
    lat, lon = np.transpose(
        [np.ravel(around(site, kilometres, kilometres)) for site in sites_of(solution)]
    )
    value = true_costs(np.c_[lat, lon], **problem).max()
    return dataclasses.replace(solution, lat=lat, lon=lon, value=value, lower_bound=value)


@pytest.mark.parametrize("k", [1, 3])
@pytest.mark.parametrize("span", [0.01, 300, 6000])
@pytest.mark.parametrize("center", CENTERS)
def test_optimal_sites_pass_and_others_do_not(rng, center, span, k):
    problem = scattered(rng, CENTERS[center], span, 12, k)
    with warnings.catch_warnings(action="ignore"):
        solution = ml.geo.solve(**problem)
    found = ml.verify(solution, **problem)
    assert found.ok or not solution.success
    assert found.value == pytest.approx(true_costs(sites_of(solution), **problem).max(), rel=1e-9)
    worse = ml.verify(moved(solution, problem, span / 100), **problem)
    assert not worse.ok
    assert max(found.lower_bound, worse.lower_bound) <= solution.value + 1e-9


@pytest.mark.parametrize("seed", range(40))
def test_degenerate_problems_pass(seed):
    description, problem = degenerate(seed)
    assert ml.verify(ml.geo.solve(**problem), **problem).ok, description


def test_worldwide_answers_pass_with_no_proof_of_their_own(rng):
    for m in (2, 3, 6, 20, 300):
        problem = worldwide(rng, m)
        solution = ml.geo.solve(**problem)
        bare = dataclasses.replace(solution, multipliers=np.zeros(0))
        assert ml.verify(solution, **problem).ok
        assert ml.verify(bare, **problem).ok


def test_a_local_optimum_of_worldwide_data_fails(rng):
    problem, failed = worldwide(rng, 12), 0
    best = ml.geo.solve(**problem)
    for start in np.transpose(list(worldwide(rng, 6).values())):
        with warnings.catch_warnings(action="ignore"):
            local = ml.geo.solve(**problem, start=[start], max_iter=1)
        claim = dataclasses.replace(local, lower_bound=local.value, status=ml.Status.OPTIMAL)
        found = ml.verify(claim, **problem)
        assert found.lower_bound <= best.value + 1e-9
        if local.value > best.value + 1e-6:
            assert not found.ok
            failed += 1
    assert failed


def test_any_proof_gives_a_true_bound(rng):
    for span in (100, 5000, 9000):
        problem = scattered(rng, (40, 0), span, 6, 2)
        with warnings.catch_warnings(action="ignore"):
            solution = ml.geo.solve(**problem)
        best = min(solution.value, direct_search(problem, sites_of(solution), span))
        for size in (1e-6, 1e-3, 0.3) * 5:
            shape = solution.directions.shape
            forged = dataclasses.replace(
                moved(solution, problem, span * size),
                multipliers=solution.multipliers + size * rng.random(shape[0]),
                directions=solution.directions + size * rng.normal(size=shape),
            )
            assert ml.verify(forged, **problem).lower_bound <= best + 1e-9


def test_false_figures_and_a_loose_tol_fail(rng):
    problem = scattered(rng, (53, -8), 100, 9)
    solution = ml.geo.solve(**problem)
    for lie in (
        {"value": solution.value * (1 - 1e-9)},
        {"lower_bound": solution.value * (1 + 1e-9)},
        {"lat": np.array([91.0])},
        {"lat": np.array([np.nan])},
    ):
        assert not ml.verify(dataclasses.replace(solution, **lie), **problem).ok
    loose = dataclasses.replace(moved(solution, problem, 1), tol=0.5, lower_bound=0.0)
    assert not ml.verify(loose, **problem).ok
    assert ml.verify(loose, **problem, tol=0.5).ok


def test_fixed_sites_must_stand_where_they_were_put(rng):
    problem = scattered(rng, (53, -8), 100, 9, 2)
    solution = ml.geo.solve(**problem, fixed={1: (53, -7)})
    assert ml.verify(solution, **problem, fixed={1: (53, -7)}).ok
    assert not ml.verify(solution, **problem, fixed={1: (53, -6)}).ok
    assert not ml.verify(solution, **problem).ok


def test_it_runs_none_of_the_solver(rng):
    problem, seen = worldwide(rng, 8), set()
    solution = ml.geo.solve(**problem)
    verify = ml.verify
    sys.setprofile(lambda frame, *_: seen.add(frame.f_globals["__name__"]))
    try:
        found = verify(solution, np.c_[problem["lon"], problem["lat"]])
    finally:
        sys.setprofile(None)
    assert found.ok
    solver = ("minimaxloc._methods", "minimaxloc._spaces", "minimaxloc._model.ellipsoid")
    assert [name for name in seen if name.startswith(solver)] == []


@pytest.mark.parametrize("question", [{"p": 2}, {"max_cost": 150}])
def test_covers(rng, question):
    pytest.importorskip("highspy")
    problem = scattered(rng, CENTERS["date line"], 200, 30) | {
        "existing": [[-17, 179]],
        "outliers": 1,
    }
    cover = (ml.geo.p_center if "p" in question else ml.geo.fewest_sites)(**problem, **question)
    assert ml.verify(cover, **problem).ok
    assert not ml.verify(dataclasses.replace(cover, lat=cover.lat + 1e-6), **problem).ok
    assert not ml.verify(dataclasses.replace(cover, value=cover.value - 1e-6), **problem).ok
    assert not ml.verify(dataclasses.replace(cover, existing=np.ones((1, 2))), **problem).ok
    assert not ml.verify(cover, **problem, candidates=[[0, 0], [1, 1]]).ok
