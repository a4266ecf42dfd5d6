"""First answers, the sparse swaps and the bound by prices."""

import itertools

import numpy as np
import pytest
from cover_problems import assert_true, cost_table
from many_sites import METRICS, clustered, plain_farthest_first, table

import minimaxloc as ml
from minimaxloc._api import nearest
from minimaxloc._cover import monitor, prices, run, search
from minimaxloc._problem.prepare import prepare
from minimaxloc._problem.sites import Nearest
from minimaxloc._problem.spaces import space_for

pytestmark = pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")


def with_work(work, points, p, candidates=None, metric="euclidean", outliers=0, threads=1):
    """Unlike a time limit, this stops at the same place on every machine."""
    problem = prepare(space_for(metric), points, nearest=Nearest({}, candidates, None, outliers))
    controls = nearest.cover_controls(None, None, threads)._replace(max_work=work)
    return nearest.p_center_of(problem, p, controls).covers[0]


@pytest.mark.parametrize("n", [2, 20])
@pytest.mark.parametrize("metric", [*METRICS, "anywhere", "precomputed"])
def test_with_no_time_it_matches_farthest_first(rng, metric, n):
    points, own = clustered(rng, 1200, n), metric if metric in METRICS else "euclidean"
    radii = plain_farthest_first(points, 250, own)[1]
    problem = {
        "anywhere": {"points": points},
        "precomputed": {"points": table(points, points), "metric": metric},
    }.get(metric, {"points": points, "candidates": points, "metric": metric})
    cover = ml.p_center(p=250, time_limit=0, **problem)
    assert cover.value <= radii[-1] + 1e-13
    assert cover.lower_bound >= radii[-1] / (4 if metric == "cosine" else 2) - 1e-13
    fewest = ml.fewest_sites(max_cost=radii[-1] + 1e-13, time_limit=0, **problem)
    assert fewest.p <= 250
    apart = (4 if metric == "cosine" else 2) * fewest.max_cost
    assert fewest.least_sites >= 1 + np.count_nonzero(radii > apart * (1 + 1e-9))


def test_with_no_time_on_the_globe(rng):
    geod = pytest.importorskip("pyproj").Geod(ellps="WGS84")
    lat, lon = rng.uniform(40, 60, 1500), rng.uniform(170, 200, 1500)
    lengths = np.full(1500, np.inf)
    for _ in range(220):
        pick = np.full(1500, lengths.argmax())
        lengths = np.minimum(lengths, geod.inv(lon, lat, lon[pick], lat[pick])[2] / 1000)
    cover = ml.geo.p_center(lat=lat, lon=lon, p=220, time_limit=0)
    assert cover.value <= lengths.max()
    # The picks, and so the bound, are those of the sphere of reduced latitudes.
    reduced, east = np.arctan((1 - geod.f) * np.tan(np.radians(lat))), np.radians(lon)
    units = np.c_[np.cos(reduced) * np.cos(east), np.cos(reduced) * np.sin(east), np.sin(reduced)]
    angle = 2 * np.arcsin(plain_farthest_first(units, 220)[1][-1] / 2)
    assert cover.lower_bound == pytest.approx(angle * geod.b / 2000, rel=2e-6)


@pytest.mark.parametrize("at_points", [False, True])
def test_more_work_is_never_worse_and_beats_farthest_first(rng, at_points):
    points = rng.random((6000, 2))
    given = (points, 250, points if at_points else None)
    covers = [with_work(work, *given) for work in (1, 3e7, 1e8, 3e8, 1e9)]
    for less, more in itertools.pairwise(covers):
        assert less.lower_bound <= more.lower_bound <= more.value <= less.value
    assert_true(covers[-1], {"points": points})
    assert covers[-1].value < 0.87 * ml.farthest_first(points, 250).radii[-1]
    assert covers[-1].lower_bound > 0.75 * covers[-1].value
    assert with_work(3e8, *given, threads=3).costs.tolist() == covers[-2].costs.tolist()


def test_many_outliers_get_a_bound(rng):
    cover = with_work(2e9, rng.normal(size=(20_000, 2)), 10, outliers=1000)
    assert 0.6 * cover.value <= cover.lower_bound < cover.value


@pytest.mark.parametrize("outliers", [0, 3, 60])
@pytest.mark.parametrize("kind", ["anywhere", "space", "manhattan", "cosine", "precomputed"])
def test_the_sparse_methods_alone_bracket_the_optimum(monkeypatch, kind, outliers):
    """The exact search is the judge here, as it shares neither the prices nor the sparse lists."""
    rng = np.random.default_rng([outliers, len(kind)])
    m = 75 if kind in ("anywhere", "space") else 140
    points = clustered(rng, m, {"space": 3, "cosine": 12}.get(kind, 2), 6)
    problem = {"points": points, "outliers": outliers}
    if kind == "precomputed":
        problem |= {"points": table(points, points) * rng.uniform(1, 2, (m, m)), "metric": kind}
    elif kind in METRICS:
        problem |= {"candidates": points[::2] + 0.1, "metric": kind}
    if outliers < 60:
        problem |= {"weights": rng.uniform(1, 2, m), "setup": rng.random(m) / 9}
        problem |= {"existing": [3] if kind == "precomputed" else points[:1] + 1}
    exact = ml.p_center(p=3, **problem)
    assert exact.success

    sparse = {"max_dense_rows": 0, "few_candidates": 0, "wide_gap": 0, "last_step": 0.01}
    sparse |= {"least_price_sites": 4, "last_price_rows": 24, "narrow_gap": 0.01}
    monkeypatch.setattr(run, "PARAMETERS", run.PARAMETERS._replace(**sparse))
    monkeypatch.setattr(search.Search, "run", lambda *_, **__: None)
    proofs, prove = [], prices.PriceBound.proof
    monkeypatch.setattr(prices.PriceBound, "proof", lambda *a: proofs.append(1) or prove(*a))
    cover = ml.p_center(p=3, **problem)
    fewest = ml.fewest_sites(max_cost=exact.value * (1 + 1e-9), **problem)
    assert proofs
    assert 0 < cover.lower_bound <= exact.value <= cover.value * (1 + 1e-9) <= 1.5 * exact.value
    assert fewest.least_sites <= 3 <= fewest.p
    assert ml.verify(cover, **problem).ok
    assert ml.verify(fewest, **problem).ok


def test_few_candidates_with_many_outliers(rng):
    points, candidates = rng.normal(size=(20_000, 2)), rng.normal(size=(10, 2))
    costs = cost_table({"points": points}, candidates)
    best = min(
        np.partition(costs[:, three].min(axis=1), -1001)[-1001]
        for three in itertools.combinations(range(10), 3)
    )
    cover = ml.p_center(points, 3, candidates=candidates, outliers=1000)
    assert cover.success
    assert cover.value == pytest.approx(best, rel=1e-14)


def test_an_absurd_p():
    with pytest.raises(ml.InputError, match="use p=5"):
        ml.p_center(np.eye(5), 10**8)


def test_a_run_with_no_end_in_sight_says_so_once(monkeypatch, run, save, rng):
    monkeypatch.setattr(monitor, "WIDE_SECONDS", 0)
    rows = "\n".join(f"{x},{y}" for x, y in rng.random((120, 2)))
    result = run("cover", save("x,y\n" + rows), "--sites", "9")
    assert result.err.count("no proof is in sight") == 1
    assert "--time-limit 60" in result.err
    assert run("cover", "points.csv", "--sites", "9", "--time-limit", "60").err == ""


def test_outliers_cost_neither_the_bound_nor_the_picks_of_farthest_first(rng):
    points = rng.normal(size=(6000, 2))
    radii = plain_farthest_first(points, 103)[1]
    problem = {"points": points, "candidates": points[::-1], "outliers": 3, "time_limit": 0}
    assert ml.p_center(p=100, **problem).lower_bound >= radii[-1] / 2 - 1e-13
    assert ml.fewest_sites(max_cost=radii[99] + 1e-13, **problem).p <= 100


def test_a_worst_row_that_hardly_travels():
    """The gap is then far larger than the travel that shares are usually of."""
    rng = np.random.default_rng(5)
    points, setup, weights = rng.random((5000, 2)), rng.random(5000), rng.lognormal(0, 2, 5000)
    asked = Nearest({}, None, None, 1500)
    problem = prepare(space_for("euclidean"), points, weights, setup, nearest=asked)
    controls = nearest.cover_controls(None, None, 1)._replace(max_work=1e9)
    (cover,) = nearest.p_center_of(problem, 30, controls).covers
    assert np.sort(setup)[-1501] <= cover.lower_bound < cover.value
    assert ml.verify(cover, points, weights, setup, outliers=1500).ok
