"""Geometries as sites, and other values beside shapely."""

import array
import sys
import types

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minimaxloc as ml

TOWNS = {"lat": [53, 54], "lon": [-8, -7]}
LAT, LON = 53.35, -6.26


@pytest.fixture
def geopandas():
    return pytest.importorskip("geopandas")


def ways_to_name_a_place(geopandas):
    shapely, pandas = pytest.importorskip("shapely"), pytest.importorskip("pandas")
    series = geopandas.GeoSeries.from_xy([LON], [LAT], crs=4326)
    frame = pandas.DataFrame({"lon": [LON], "lat": [LAT]})
    return [
        (LAT, LON),
        shapely.Point(LON, LAT),
        shapely.Point(LON, LAT, 20),
        shapely.MultiPoint([(LON, LAT)]),
        [shapely.Point(LON, LAT)],
        series,
        series.array.to_crs(3857),
        geopandas.GeoDataFrame(geometry=series.to_crs(2157)),
        frame,
        frame.iloc[0],
    ]


def test_sites_on_the_globe(geopandas):
    from minimaxloc._inputs.names import LatLon
    from minimaxloc._problem.prepare import prepare
    from minimaxloc._spaces.globe import GLOBE

    def start(sites, k):
        return prepare(GLOBE, LatLon(**TOWNS), facilities=k, start=sites).placement.sites

    for site in ways_to_name_a_place(geopandas):
        found = ml.geo.solve(**TOWNS, facilities=2, fixed={1: site})
        assert_allclose([found.lat[1], found.lon[1]], [LAT, LON], atol=1e-7)
        assert_allclose(start(site, 1), [[LAT, LON]], atol=1e-7)
    mixed = [ways_to_name_a_place(geopandas)[1], (10, 120)]
    assert_allclose(start(mixed, 2), [[LAT, LON], [10, 120]])


def test_a_polygon_is_no_site():
    shapely = pytest.importorskip("shapely")
    pytest.importorskip("pyproj")
    with pytest.raises(ml.InputError, match=r"fixed\[0\] has a Polygon"):
        ml.geo.solve(**TOWNS, fixed={0: shapely.box(0, 0, 1, 1)})


@pytest.mark.parametrize("crs", [4326, 3857, 2157])
def test_a_site_is_converted_to_the_system_of_the_points(geopandas, crs):
    towns = geopandas.GeoSeries.from_xy(TOWNS["lon"], TOWNS["lat"], crs=4326).to_crs(2157)
    site = towns[:1].to_crs(crs)
    assert ml.solve(towns, fixed={0: site}).value == pytest.approx(towns[0].distance(towns[1]))
    assert ml.costs(site, towns)[0] == pytest.approx(0, abs=1e-3)


def test_verify_converts_a_fixed_site_as_solve_does(geopandas):
    towns = geopandas.GeoSeries.from_xy(TOWNS["lon"], TOWNS["lat"], crs=4326).to_crs(2157)
    fixed = {0: towns[:1].to_crs(3857)}
    assert ml.verify(ml.solve(towns, facilities=2, fixed=fixed), towns, fixed=fixed).ok


def test_a_site_in_degrees_does_not_fit_plain_points(geopandas):
    with pytest.raises(ml.InputError, match=r"fixed\[0\] is in degrees"):
        ml.solve(np.eye(2), fixed={0: geopandas.GeoSeries.from_xy([LON], [LAT], crs=4326)})


def test_bare_points_are_no_batch(geopandas):
    towns = geopandas.GeoSeries.from_xy(TOWNS["lon"], TOWNS["lat"])
    assert ml.solve_many(towns).values.tolist() == [0] * len(
        towns
    )  # A layer has a circle for each.
    for points in (towns.to_numpy(), list(towns)):
        with pytest.raises(ml.InputError, match="offsets= or groups="):
            ml.solve_many(points)


def test_a_map_reads_layers_and_named_columns(geopandas):
    pytest.importorskip("matplotlib")
    from minimaxloc._plot.shown import read_shown

    series = geopandas.GeoSeries.from_xy(TOWNS["lon"], TOWNS["lat"], crs=4326)
    for points in (series, series.to_crs(3857), pytest.importorskip("pandas").DataFrame(TOWNS)):
        problem = read_shown(ml.geo.solve(**TOWNS), points, None, None, None, None)[1]
        assert_allclose(problem.demand.points, [[53, -8], [54, -7]])


class OldPoint:
    """What shapely 1.8 offers of a point."""

    __module__ = "shapely.geometry.point"
    geom_type, is_empty, has_z = "Point", False, False

    def __init__(self, x, y):
        self.coords = [(x, y)]


@pytest.mark.parametrize("version", [1, 2])
def test_shapely_changes_nothing_else(monkeypatch, version):
    if version == 1:
        monkeypatch.setitem(sys.modules, "shapely", types.ModuleType("shapely"))
    point = OldPoint if version == 1 else pytest.importorskip("shapely").Point
    for points in [
        [0, 1, 10],
        [[0, 0], [6, 8]],
        memoryview(np.array([0.0, 1, 10])),
        memoryview(np.array([[0.0, 0], [6, 8]])),
        array.array("d", [0, 10]),
        np.array([0, 10], object),
        [point(0, 0), point(6, 8)],
    ]:
        assert ml.solve(points).value == 5
    assert ml.solve([0, 10], fixed={0: memoryview(np.array([2.0]))}).value == 8
    with pytest.raises(ml.InputError, match="missing or empty geometry in row 1"):
        ml.solve([point(0, 0), None])


def named_rows(**values):
    pd = pytest.importorskip("pandas")
    frame = pd.DataFrame([values])
    row = next(frame.itertuples(index=False))
    return [values, frame, frame.iloc[0], row, frame.to_records(index=False)[0]]


def test_a_site_on_the_globe_is_read_by_its_names():
    pytest.importorskip("pyproj")
    towns = {"lat": [58, 59], "lon": [8, 22]}
    for site in named_rows(lon=15, lat=60):
        found = ml.geo.solve(**towns, facilities=2, fixed={1: site}, start=[site, site])
        assert (found.lat[1], found.lon[1]) == (60, 15)


def test_a_site_in_the_plane_follows_the_columns():
    points = pytest.importorskip("pandas").DataFrame({"x": [0, 3], "y": [5, 9]})
    for site in named_rows(y=5, x=0):
        found = ml.solve(points, facilities=2, fixed={1: site})
        assert found.locations[1].tolist() == [0, 5]
        assert ml.verify(found, points, fixed={1: site}).ok
        assert ml.costs(site, points).tolist() == [0, 5]
        assert ml.costs([site, (0, 5)], points).tolist() == [0, 10]
    assert ml.costs(named_rows(b=0, a=5)[2], points).tolist() == [0, 5]
