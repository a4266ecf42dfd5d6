"""The cosine, Manhattan and Chebyshev metrics, float32, and the ways to find near sites."""

import json
import pickle
import tracemalloc

import numpy as np
import pytest
from cover_problems import COMBINATIONS, optima, random_problem
from many_sites import METRICS, clustered, table

import minimaxloc as ml
from minimaxloc._domains import finders, rows
from minimaxloc._domains.work import WorkMeter


@pytest.mark.parametrize("extras", COMBINATIONS[::3], ids="+".join)
@pytest.mark.parametrize("metric", METRICS[1:])
def test_each_metric_against_enumeration(metric, extras):
    rng = np.random.default_rng([METRICS.index(metric), COMBINATIONS.index(extras)])
    problem = random_problem(rng, "candidates", extras) | {"metric": metric}
    for name in problem.keys() & {"points", "candidates", "existing"}:
        problem[name] = problem[name] - 1.5
    sites = np.concatenate([problem["candidates"], problem.get("existing", np.empty((0, 2)))])
    matrix = problem | {"points": table(problem["points"], sites, metric), "metric": "precomputed"}
    values = optima(matrix | ({"existing": [6, 7]} if "existing" in extras else {}), 3)
    for p in (1, 2, 3):
        cover = ml.p_center(p=p, **problem)
        assert (cover.success, cover.metric) == (True, metric)
        assert cover.value == pytest.approx(values[p], abs=1e-12)
        assert ml.verify(cover, **problem).ok
        assert ml.fewest_sites(max_cost=cover.value, **problem).p <= p


@pytest.mark.parametrize("metric", METRICS[1:])
def test_a_cover_remembers_its_metric(rng, metric):
    points, others = rng.normal(size=(2, 40, 2))
    cover = ml.p_center(points, 3, candidates=points, metric=metric)
    saved = ml.Cover.from_dict(json.loads(json.dumps(cover.to_dict())))
    for copy in (saved, pickle.loads(pickle.dumps(cover))):
        assert ml.verify(copy, points, candidates=points).ok
        expected = table(others, cover.locations, metric).min(axis=1)
        assert ml.costs(copy, others) == pytest.approx(expected, abs=1e-14)
    assert not ml.verify(cover, points + np.array([1, 0]), candidates=points).ok
    with pytest.raises(ml.InputError, match="candidates=points"):
        ml.p_center(points, 3, metric=metric)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    ("kind", "metric", "n"),
    [("Finder", metric, 5) for metric in METRICS]
    + [("TreeFinder", metric, n) for metric in METRICS if metric != "cosine" for n in (1, 3)]
    + [("ProductFinder", metric, 24) for metric in METRICS[:2]],
)
def test_every_finder_agrees_with_the_table(rng, kind, metric, n, dtype):
    points, places = np.split(clustered(rng, 900, n).astype(dtype), [500])
    places[:40] = places[40:80] = points[:40]
    terms = np.column_stack(
        [rng.integers(3, size=500), *rng.random((2, 500)), np.full(500, np.inf)]
    )
    arrays = rows.Arrays(points, terms, getattr(rows, metric.upper()), 100.0)
    finder, everyone = getattr(finders, kind)(arrays, places, WorkMeter()), np.arange(500)
    lengths = table(points, places, metric)
    found, sites = finder.nearest(everyone)
    assert found == pytest.approx(lengths.min(axis=1), rel=1e-13, abs=1e-14)
    assert sites.tolist() == lengths.round(12).argmin(axis=1).tolist()
    costs = terms[:, :1] * (lengths + terms[:, 1:2]) + terms[:, 2:3]
    level = np.quantile(costs, 0.45) + 1e-9
    starts, items = finder.serving(everyone, level, costs.size)
    listed = np.zeros(costs.shape, int)
    np.add.at(listed, (everyone.repeat(np.diff(starts)), items), 1)
    assert (listed == (costs <= level)).all()
    assert finder.serving(everyone, level, len(items) - 1) is None


@pytest.mark.parametrize("kind", ["anywhere", "points", "matrix"])
def test_float32_gives_the_values_of_its_float64_copy(rng, kind):
    narrow = (1000 + rng.random((80, 80 if kind == "matrix" else 3))).astype(np.float32)
    covers = [
        ml.p_center(points, 3, metric="precomputed")
        if kind == "matrix"
        else ml.p_center(points, 3, candidates=points if kind == "points" else None)
        for points in (narrow, narrow.astype(float))
    ]
    assert covers[0].costs.tolist() == covers[1].costs.tolist()


@pytest.mark.memory_limit
@pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
@pytest.mark.parametrize("metric", ["cosine", "precomputed"])
def test_float32_is_not_copied_whole(rng, metric):
    points = rng.random((30_000, 1000), np.float32)
    candidates = points if metric == "cosine" else None
    tracemalloc.start()
    try:
        ml.p_center(points, 20, candidates=candidates, metric=metric, time_limit=0.3)
        assert tracemalloc.get_traced_memory()[1] < 0.75 * points.nbytes
    finally:
        tracemalloc.stop()


def test_a_matrix_of_cosines_with_rounding_below_zero(rng):
    units = rng.normal(size=(60, 30)).astype(np.float32)
    units /= np.linalg.norm(units, axis=1)[:, None]
    matrix = 1 - units @ units.T
    assert matrix.min() < 0
    cover = ml.p_center(matrix, 3, metric="precomputed")
    assert cover.costs.min() == 0
    assert ml.verify(cover, matrix, metric="precomputed").ok
    direct = ml.p_center(units, 3, candidates=units, metric="cosine")
    assert cover.value == pytest.approx(direct.value, abs=1e-6)
    with pytest.raises(ml.InputError, match="negative"):
        ml.p_center(matrix - 0.01, 3, metric="precomputed")
