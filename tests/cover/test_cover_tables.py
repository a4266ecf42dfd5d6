"""A cover's tables, its costs for other points, and curves of covers."""

import itertools
import json
import pickle
import sys

import numpy as np
import pytest
from cover_problems import COMBINATIONS, KINDS, assert_true, optima, random_problem
from numpy.testing import assert_allclose

import minimaxloc as ml
from minimaxloc._cover import run as search

pd = pytest.importorskip("pandas")

XY = pd.DataFrame(
    {"east": [0.0, 2, 10, 10, 20, 90], "north": [0.0, 0, 0, 6, 1, 90]},
    pd.Index(list("abcdef"), name="town"),
)
TIMES = pd.DataFrame([[1, 6, 9], [4, 2, 8], [9, 7, 3], [np.inf, 5, 2]], list("abcd"), list("PQR"))
MATRIX = {"metric": "precomputed"}


def test_the_tables_of_sites_anywhere():
    cover = ml.p_center(XY, 2, existing=[[20, 0], [-50, 0]], outliers=1)
    sites, points = cover.site_table(), cover.point_table()
    assert sites[:3].to_dict("split") == {
        "index": [0, 1, 2],
        "columns": ["east", "north", "existing", "serves", "worst_point", "worst_cost", "load"],
        "data": [
            [1, 0, False, 2, "a", 1, 2],
            [10, 3, False, 2, "c", 3, 2],
            [20, 0, True, 1, "e", 1, 1],
        ],
    }
    assert (sites.serves[3], sites.iloc[3, -3:-1].isna().all()) == (0, True)
    assert points.index.identical(XY.index)
    assert points.site.tolist() == [0, 0, 1, 1, 2, pd.NA]
    assert points.cost.tolist() == cover.costs.tolist()


def test_the_tables_of_a_matrix():
    cover = ml.p_center(TIMES, 1, existing=["R"], **MATRIX)
    assert cover.site_table().column.to_dict() == {"P": 0, "R": 2}
    assert cover.point_table().to_dict("list") == {"site": list("PPRR"), "cost": [1, 4, 3, 2]}
    bare = ml.p_center(TIMES.to_numpy(), 1, existing=[2], **MATRIX)
    assert bare.site_table().column.to_dict() == {0: 0, 1: 2}
    assert bare.point_table().site.to_dict() == {0: 0, 1: 0, 2: 1, 3: 1}


def test_the_tables_on_the_globe():
    geopandas = pytest.importorskip("geopandas")
    towns = XY[:5].set_axis(["lon", "lat"], axis=1)
    layer = geopandas.GeoSeries.from_xy(towns.lon, towns.lat, crs=4326).to_crs(3857)
    for cover in (
        ml.geo.p_center(towns, 2, candidates=towns[1:], existing=towns.loc["e"]),
        ml.geo.p_center(layer, 2, candidates=layer[1:], existing=layer[4:]),
        ml.geo.p_center(
            lat=towns.lat, lon=towns.lon, p=2, candidates=towns[1:], existing=towns[4:]
        ),
    ):
        sites = cover.site_table()
        assert_allclose(sites[["lon", "lat"]], towns.loc[sites.index], atol=1e-9)
        assert cover.point_table().site[["a", "b", "e"]].tolist() == ["b", "b", "e"]


@pytest.mark.parametrize(
    ("candidates", "existing", "labels"),
    [
        (None, [0], [0, 1, "existing 0"]),
        ([7, 3], None, [7, 3, 2]),
        ([0, 1], [1], [0, 1, "existing 1"]),
        ([np.nan, np.nan], None, [0, 1, 2]),
        (["x", "x"], ["y"], ["x (0)", "x (1)", "y"]),
    ],
)
def test_every_site_has_a_label_of_its_own(candidates, existing, labels):
    candidates = candidates and XY[1:3].set_axis(candidates)
    existing = XY[4:5].set_axis(existing) if existing else XY[4:5].to_numpy()
    cover = ml.p_center(XY[:5], 2, candidates=candidates, existing=existing)
    assert cover.site_table().index.tolist() == labels
    assert cover.point_table().site.tolist() == [labels[site] for site in cover.assignment]


INDEXES = {
    "text": XY.index,
    "numbers": pd.Index([9, 4, 7, 1, 0, 3], name="id"),
    "filtered": pd.RangeIndex(12)[::2],
    "levels": pd.MultiIndex.from_product([["n", "s"], [1, 2, 3]], names=["side", "no"]),
    "days": pd.date_range("2020", periods=6),
    "zoned": pd.date_range("2020", periods=6, tz="UTC"),
    "intervals": pd.interval_range(0, 6),
    "categories": pd.CategoricalIndex(list("uvwxyz")),
}


@pytest.mark.parametrize("kind", INDEXES)
def test_labels_survive_saving(kind):
    points = XY.set_axis(index := INDEXES[kind])
    cover = ml.p_center(points, 2, candidates=points, outliers=1)
    table = cover.point_table()
    assert table.index.identical(index)
    assert table.site[:5].tolist() == index[cover.chosen[cover.assignment[:5]]].tolist()
    assert pd.isna(table.site.iloc[5])
    pickled = pickle.dumps(cover)
    assert b"pandas" not in pickled
    opened = pickle.loads(pickled).point_table()
    assert opened.index.tolist() == list(map(str, index) if kind == "intervals" else index)
    assert opened.loc[opened.site[:5]].cost.tolist() == table.loc[table.site[:5]].cost.tolist()
    saved = json.loads(json.dumps(cover.to_dict(), allow_nan=False))
    assert ml.Cover.from_dict(saved).to_dict() == saved
    if kind not in ("days", "zoned", "intervals"):  # JSON has them as text.
        opened = ml.Cover.from_dict(saved).point_table()
        assert (opened.to_dict(), opened.index.names) == (table.to_dict(), index.names)


def test_a_pickle_needs_no_pandas_and_a_table_says_that_it_does(monkeypatch):
    saved = pickle.dumps(ml.p_center(TIMES, 2, **MATRIX))
    assert b"pandas" not in saved
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"minimaxloc\[tables\]"):
        pickle.loads(saved).site_table()


def test_changing_a_table_or_the_input_changes_no_cover():
    points = XY.copy()
    cover = ml.p_center(points, 2)
    points.index.name, table = "other", cover.point_table()
    table.index.name, table.iloc[0, 1] = "another", 99
    assert (cover.point_table().index.name, cover.costs[0] < 99) == ("town", True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_cover_prices_its_own_points_as_it_did(rng, kind):
    for extras in COMBINATIONS:
        problem = random_problem(rng, kind, extras)
        if optima(problem, 2)[2] < np.inf:
            cover = ml.p_center(p=2, **problem)
            terms = {name: problem.get(name) for name in ("weights", "setup", "radii")}
            assert_allclose(ml.costs(cover, problem["points"], **terms), cover.costs, rtol=1e-12)


def test_other_points_pay_for_their_nearest_site(rng):
    cover, others = ml.p_center(XY, 2, existing=[[20, 0]]), rng.uniform(0, 90, (50, 2))
    sites = np.concatenate([cover.locations, cover.existing])
    expected = 2 * np.linalg.norm(others[:, None] - sites, axis=2).min(axis=1) + 3
    assert_allclose(ml.costs(cover, others, 2, 3), expected)
    swapped = pd.DataFrame(others[:, ::-1], columns=["north", "east"])
    assert_allclose(ml.costs(cover, swapped, 2, 3), expected)
    solution = ml.solve(XY, facilities=2)
    assert ml.costs(solution, others).tolist() == ml.costs(solution.locations, others).tolist()


def test_another_matrix_is_read_by_its_headings():
    cover = ml.p_center(TIMES, 2, **MATRIX)
    for other in (TIMES[list("RQP")], TIMES[list("PR")], TIMES.to_numpy()):
        assert ml.costs(cover, other).tolist() == [1, 4, 3, 2]
    with pytest.raises(ml.InputError, match="one column headed 'R'"):
        ml.costs(cover, TIMES.rename(columns={"R": "S"}))
    counted = TIMES.set_axis(range(3), axis=1)
    with pytest.raises(ml.InputError, match="one column headed 0"):
        ml.costs(ml.p_center(counted, 2, **MATRIX), counted.set_axis([1, 2, 3], axis=1))
    with pytest.raises(ml.InputError, match="may only count its columns"):
        ml.costs(ml.p_center(counted[[2, 1, 0]], 2, **MATRIX), counted)
    with pytest.raises(ml.InputError, match="the cover has a site in column 2"):
        ml.costs(cover, TIMES.to_numpy()[:, :2])


def test_other_places_on_the_globe_and_in_another_system(rng):
    geopandas, geod = pytest.importorskip("geopandas"), pytest.importorskip("pyproj").Geod
    lat, lon = rng.uniform(52, 55, 30), rng.uniform(-9, -6, 30)
    cover = ml.geo.p_center(lat=lat[:9], lon=lon[:9], p=3)
    metres = [
        geod(ellps="WGS84").inv(lon, lat, np.full(30, x), np.full(30, y))[2]
        for x, y in zip(cover.lon, cover.lat, strict=True)
    ]
    layer = geopandas.GeoSeries.from_xy(lon, lat, crs=4326)
    for found in (ml.geo.costs(cover, lat=lat, lon=lon), ml.costs(cover, layer.to_crs(3857))):
        assert_allclose(found, np.min(metres, axis=0) / 1000, atol=1e-8)
    planar = ml.p_center(layer.to_crs(2157), 3)
    assert_allclose(ml.costs(planar, layer.to_crs(3035)), planar.costs, atol=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_a_curve_has_the_optimum_for_each_p(rng, kind):
    for extras in COMBINATIONS[::2]:
        problem = random_problem(rng, kind, extras)
        if (values := optima(problem, 3))[3] < np.inf:
            covers = ml.curve(ps=[3, 1, 2, 1], **problem)
            assert [cover.p for cover in covers] == [3, 1, 2, 1]
            for cover in covers:
                assert cover.success
                assert cover.value == pytest.approx(values[cover.p], rel=1e-7, abs=1e-9)
                assert_true(cover, problem)


def test_too_few_sites_for_a_route_cost_infinity():
    times = [[1, np.inf], [np.inf, 2]]
    one, two = ml.curve(times, 2, **MATRIX)
    assert (one.value, one.lower_bound, one.gap, two.value) == (np.inf, np.inf, 0, 2)
    assert ml.Cover.from_dict(json.loads(json.dumps(one.to_dict(), allow_nan=False))).gap == 0
    with pytest.raises(ml.Unservable):
        ml.curve(times, [1], **MATRIX)


@pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
def test_a_hurried_curve_never_rises(rng):
    values = [cover.value for cover in ml.curve(rng.random((400, 2)), range(2, 12), time_limit=0)]
    assert all(before >= after for before, after in itertools.pairwise(values))


@pytest.mark.parametrize("stop", ["Ctrl-C", "time"])
def test_a_stopped_curve_keeps_its_steps_and_its_last(rng, monkeypatch, stop):
    real, calls, now = search.domain_of, [], [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])

    def domain_of(*given):
        calls.append(given)
        if len(calls) == 2:
            now[0] += 99
            if stop == "Ctrl-C":
                raise KeyboardInterrupt
        return real(*given)

    monkeypatch.setattr(search, "domain_of", domain_of)
    with pytest.warns(ml.ConvergenceWarning) as caught:
        covers = ml.curve(rng.random((60, 2)), range(2, 9), time_limit=50)
    assert [cover.p for cover in covers] == ([2, 8] if stop == "Ctrl-C" else [2, 3, 8])
    assert f"has {len(covers)} of its 7 steps" in str(caught[-1].message)


@pytest.mark.parametrize("ps", [[], [0], [1.5], "3", None, 0, [7], itertools.count(1), 10**12])
def test_bad_numbers_of_sites(ps):
    with pytest.raises(ml.InputError, match=r"\bps?\b"):
        ml.curve(XY, ps, candidates=XY)


@pytest.mark.parametrize(
    "own", [{"site_names": ["a"]}, {"point_names": 7}, {"crs": {"type": "name"}}, {"axes": "xy"}]
)
def test_a_saved_cover_opens_beside_keys_of_its_users_own(own):
    saved = ml.p_center(XY.to_numpy(), 2).to_dict()
    opened = ml.Cover.from_dict(saved | own)
    assert (opened.to_dict(), opened.site_table().index.tolist()) == (saved, [0, 1])


def test_any_index_lets_a_cover_be_pickled():
    cover = ml.p_center(XY.set_axis([lambda: None for _ in range(6)]), 2)
    assert pickle.loads(pickle.dumps(cover)).value == cover.value


def test_reach_finds_a_covers_points_by_their_labels():
    cover = ml.p_center(XY, 2)
    for points in (XY[::-1], XY[["north", "east"]]):
        assert ml.reach(cover, points) == ml.reach(cover, XY.to_numpy())
