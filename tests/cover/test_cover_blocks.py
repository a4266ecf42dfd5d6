"""Covers of points that stay in Dask or in a memory map."""

import dataclasses
import pickle
import tracemalloc

import numpy as np
import pytest

import minimaxloc as ml

RNG = np.random.default_rng(26)
POINTS = RNG.normal(size=(3000, 2))
WEIGHTS, SETUP = RNG.uniform(1, 2, (2, 3000))
OPTIONS = {
    "plain": {},
    "terms": {"weights": WEIGHTS, "setup": SETUP, "radii": 0.1},
    "candidates": {"candidates": POINTS[:40], "existing": [[0, 0]]},
    "outliers": {"outliers": 3, "candidates": POINTS[:40]},
}


@pytest.fixture(autouse=True)
def _few_rows_at_a_time(monkeypatch):
    monkeypatch.setattr("minimaxloc._problem.blocks.SAMPLE_ROWS", 16)
    monkeypatch.setattr("minimaxloc._api.blocks.KEPT_ROWS", 16)
    monkeypatch.setattr("minimaxloc._api.blocks.LOADED_ROWS", 100)
    monkeypatch.setattr("minimaxloc._sources.slices.SLICE_NUMBERS", 1400)


@pytest.fixture
def da():
    array = pytest.importorskip("dask.array")
    with pytest.importorskip("dask").config.set(scheduler="synchronous"):
        yield array


@pytest.fixture(params=["memory map", "Dask"])
def elsewhere(request, tmp_path):
    if request.param == "Dask":
        da = request.getfixturevalue("da")
        return lambda array: da.from_array(array, 700)

    def mapped(array):
        np.save(path := tmp_path / f"{len(list(tmp_path.iterdir()))}.npy", array)
        return np.load(path, mmap_mode="r")

    return mapped


@pytest.mark.parametrize("option", OPTIONS)
def test_the_answers_are_those_in_memory(elsewhere, option):
    given, points = OPTIONS[option], elsewhere(POINTS)
    best = ml.p_center(POINTS, 3, **given)
    cover = ml.p_center(points, 3, **given, per_point=False)
    assert (cover.value, cover.success) == (pytest.approx(best.value, rel=1e-9), True)
    assert (cover.assignment, cover.costs) == (None, None)
    assert cover.iterations > 2
    assert ml.verify(cover, points, **given, bound=True).ok
    assert ml.verify(cover, POINTS, **given, bound=True).ok
    assert not ml.verify(cover, elsewhere(1.01 * POINTS), **given).ok
    terms = {name: given[name] for name in ("weights", "setup", "radii") if name in given}
    costs = np.sort(np.asarray(ml.costs(cover, points, **terms)))
    assert costs[-1 - given.get("outliers", 0)] == cover.value
    whole = ml.fewest_sites(points, best.value * 1.001, **given)
    assert (whole.p, whole.success) == (
        ml.fewest_sites(POINTS, best.value * 1.001, **given).p,
        True,
    )
    assert ml.verify(whole, POINTS, **given, bound=True).ok


@pytest.mark.parametrize("candidates", [None, POINTS[:30] + 50])
def test_on_the_globe(elsewhere, candidates):
    pytest.importorskip("pyproj")
    lat, lon = (POINTS + 50).T.copy()
    best = ml.geo.p_center(lat=lat, lon=lon, p=2, candidates=candidates)
    given = {"lat": elsewhere(lat), "lon": elsewhere(lon), "candidates": candidates}
    cover = ml.geo.p_center(**given, p=2, per_point=False)
    assert (cover.value, cover.success) == (pytest.approx(best.value, rel=1e-9), True)
    assert ml.verify(cover, **given, bound=True).ok
    assert ml.geo.costs(cover, lat=given["lat"], lon=given["lon"]).max() == cover.value
    assert ml.geo.fewest_sites(**given, max_cost=best.value * 1.001).p == 2


def test_a_frame_keeps_its_labels_and_may_be_shuffled(da):
    dd, pd = pytest.importorskip("dask.dataframe"), pytest.importorskip("pandas")
    towns = pd.DataFrame(
        {"x": POINTS[:, 0], "y": POINTS[:, 1], "pace": WEIGHTS}, 2 * np.arange(3000)
    )
    best, frame = ml.p_center(towns, 2, "pace", outliers=2), dd.from_pandas(towns, 4)
    cover = ml.p_center(frame, 2, "pace", outliers=2)
    assert cover.point_table().index.equals(towns.index)
    assert ml.verify(cover, towns, "pace", outliers=2).ok
    bare = ml.p_center(frame.shuffle("x"), 2, "pace", outliers=2, per_point=False)
    assert (bare.value, cover.value) == pytest.approx((best.value, best.value), rel=1e-9)
    assert isinstance(ml.costs(bare, frame, "pace"), da.Array)
    assert isinstance(ml.costs(cover, frame, "pace"), np.ndarray)


def test_iterations_count_the_passes(da):
    reads = []
    points = da.from_array(POINTS, 1000).map_blocks(lambda b: reads.append(1) or b, meta=POINTS[:0])
    assert 3 * ml.p_center(points, 3, per_point=False).iterations == len(reads)


@pytest.mark.memory_limit
def test_memory_does_not_grow_with_the_points(tmp_path, monkeypatch):
    monkeypatch.setattr("minimaxloc._sources.slices.SLICE_NUMBERS", 1 << 14)
    np.save(tmp_path / "points.npy", RNG.normal(size=(400_000, 2)))
    points = np.load(tmp_path / "points.npy", mmap_mode="r")
    ml.p_center(points[:9000], 2, per_point=False)
    tracemalloc.start()
    ml.p_center(points, 2, per_point=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < points.nbytes / 3


def test_a_stopped_run_has_a_true_value_and_meets_its_standard(elsewhere):
    def stop(*figures):
        raise StopIteration

    best = ml.p_center(POINTS, 4)
    for limit in {"time_limit": 0}, {"callback": stop}:
        with pytest.warns(ml.ConvergenceWarning, match="stopped after 2 passes"):
            cover = ml.p_center(elsewhere(POINTS), 4, per_point=False, **limit)
        assert cover.lower_bound <= best.value <= cover.value == ml.costs(cover, POINTS).max()
    with pytest.warns(ml.ConvergenceWarning, match="or more are needed"):
        cover = ml.fewest_sites(elsewhere(POINTS), 1, per_point=False, time_limit=0)
    assert ml.costs(cover, POINTS).max() == cover.value <= 1


def test_errors_name_the_row_among_all(elsewhere):
    points = POINTS.copy()
    points[2500] = 99
    with pytest.raises(ml.Unservable, match="row 2500"):
        ml.fewest_sites(elsewhere(points), 9, candidates=POINTS[:9], per_point=False)
    points[2500] = np.nan
    with pytest.raises(ml.InputError, match="NaN or missing value in row 2500"):
        ml.p_center(elsewhere(points), 2, per_point=False)


def test_options_that_load_the_points_say_so(elsewhere):
    with pytest.warns(UserWarning, match="share needs all rows at once, so the points are loaded"):
        assert ml.p_center(elsewhere(POINTS[:30]), 2, share=0.9).served >= 0.9


def test_a_cover_without_points_is_saved_and_says_what_it_lacks():
    cover = ml.p_center([[0, 0], [2, 0], [9, 0]], 2, per_point=False)
    for copy in ml.Cover.from_dict(cover.to_dict()), pickle.loads(pickle.dumps(cover)):
        assert (copy.to_dict(), copy.costs, repr(copy)) == (cover.to_dict(), None, repr(cover))
    assert len(cover.__geo_interface__["features"]) == 2
    for use in cover.point_table, lambda: cover.served, lambda: ml.reach(cover, POINTS[:3]):
        with pytest.raises(ml.InputError, match="per_point=False"):
            use()


def test_rows_join_the_proof_from_their_blocks(elsewhere):
    points = elsewhere(POINTS)
    cover = ml.fewest_sites(points, 3, per_point=False)
    assert ml.verify(dataclasses.replace(cover, support=np.arange(2)), points, bound=True).ok
    worse = ml.p_center(points, 2, candidates=POINTS[:9], per_point=False)
    assert (ml.verify(worse, points).ok, ml.verify(worse, points, bound=True).ok) == (True, False)


def test_a_shuffled_frame_in_degrees(da):
    dd, pd = pytest.importorskip("dask.dataframe"), pytest.importorskip("pandas")
    pytest.importorskip("pyproj")
    towns = pd.DataFrame(POINTS[:200] + 50, columns=["lon", "lat"]).assign(pace=WEIGHTS[:200])
    frame, best = dd.from_pandas(towns, 3).shuffle("pace"), ml.geo.p_center(towns, 2, "pace")
    for per_point in True, False:
        cover = ml.geo.p_center(frame, 2, "pace", per_point=per_point)
        assert cover.value == pytest.approx(best.value, rel=1e-9)
    assert ml.verify(cover, frame, "pace", bound=True).ok


def test_equal_rows_all_count_against_the_outliers(elsewhere):
    points = elsewhere(np.array([[1.0], [3], [1], [3]]))
    for cover, value in [
        (ml.fewest_sites(points, 5, outliers=1, per_point=False), 1),
        (ml.p_center(points, 1, outliers=1, per_point=False), 1),
        (ml.p_center(points, 1, outliers=2, per_point=False), 0),
    ]:
        assert cover.value == value
        for support in cover.support, np.arange(1):
            own = dataclasses.replace(cover, support=support)
            assert ml.verify(own, points, outliers=2 - value, bound=True).ok
