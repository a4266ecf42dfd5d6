"""Points that say they are on the globe get a warning, and a cure that runs as it is printed."""

import functools
import re
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minimaxloc as ml

pd = pytest.importorskip("pandas")
geopandas = pytest.importorskip("geopandas")
pyproj = pytest.importorskip("pyproj")
shapely = pytest.importorskip("shapely")

LAT, LON = np.array([66.0, 58, 58, 61]), np.array([15.0, 8, 22.5, 15])  # No two sites tie.
WEIGHTS = np.array([1, 2, 1.5, 1])
FRAME = pd.DataFrame({"lon": LON, "lat": LAT})


def layer(crs, lat=LAT, lon=LON):
    return geopandas.GeoSeries.from_xy(lon, lat, crs=4326).to_crs(crs)


def said(call):
    """The one message of a call, whether it is an error or a warning. None if there is none."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            call()
        except ml.InputError as error:
            return str(error)
    caught = [warning for warning in caught if warning.category is UserWarning]
    assert [warning.filename for warning in caught] in ([], [__file__])
    return str(caught[0].message) if caught else None


def pasted(message, **names):
    """The results of a message's cures, run with nothing in scope but the arguments."""
    results = []
    for code in re.findall("`(.*?)`", message):
        imports, _, expression = code.rpartition("; ")
        exec(imports, names)
        results.append(eval(expression, names))
    return results


def polars_frame():
    return pytest.importorskip("polars").DataFrame({"lon": LON, "lat": LAT})


def dask_frame():
    return pytest.importorskip("dask.dataframe").from_pandas(FRAME, npartitions=2)


HOLDERS = {
    "pandas": lambda: FRAME,
    "polars": polars_frame,
    "arrow": lambda: pytest.importorskip("pyarrow").table({"lon": LON, "lat": LAT}),
    "dask": dask_frame,
    "GeoSeries": lambda: layer(4326),
    "GeometryArray": lambda: layer(4326).array,
    "GeoDataFrame": lambda: geopandas.GeoDataFrame({"x": LAT, "at": layer(4326)}, geometry="at"),
    "grads from Paris": lambda: layer(4807),
    "Mercator": lambda: geopandas.GeoDataFrame(geometry=layer(3857)),
}


def coordinates(points):
    if hasattr(points, "total_bounds"):
        return shapely.get_coordinates(getattr(points, "geometry", points))
    return FRAME.to_numpy()[: len(points)]


@pytest.mark.parametrize("holder", HOLDERS)
def test_the_cures_for_one_problem(holder):
    points = HOLDERS[holder]()
    site, model = coordinates(points)[1], {"weights": WEIGHTS, "setup": 3, "radii": WEIGHTS}
    message = said(lambda: ml.solve(points, **model, facilities=2, fixed={1: site}))
    (cured,) = pasted(message, points=points, **model)
    expected = ml.geo.solve(lat=LAT, lon=LON, **model, facilities=2, fixed={1: (58, 8)})
    assert cured.value == pytest.approx(expected.value, rel=1e-7)

    (costs,) = pasted(said(lambda: ml.costs(site, points, WEIGHTS)), points=points, **model)
    metres = pyproj.Geod(ellps="WGS84").inv(LON, LAT, np.full(4, 8), np.full(4, 58))[2]
    assert_allclose(costs, WEIGHTS * metres / 1000, atol=1e-4)


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize(
    "cut", [{"groups": [(1, 0), (1, 0), (2, 0), (2, 0)]}, {"offsets": [0, 2, 4]}]
)
def test_the_cure_for_a_batch(holder, cut):
    points, model = HOLDERS[holder](), {"weights": WEIGHTS.tolist(), "setup": 3, **cut}
    (cured,) = pasted(said(lambda: ml.solve_many(points, **model)), points=points, **model)
    for solution, rows in zip(cured, ([0, 1], [2, 3]), strict=True):
        expected = ml.geo.solve(lat=LAT[rows], lon=LON[rows], weights=WEIGHTS[rows], setup=3)
        assert solution.value == pytest.approx(expected.value, rel=1e-7)


def test_the_cures_for_a_list_and_for_a_shuffled_frame():
    whole = FRAME.assign(w=WEIGHTS, g=[0, 0, 1, 1])
    parts = [rows for _, rows in whole.groupby("g")]
    expected = [ml.geo.solve(lat=rows.lat, lon=rows.lon, weights=rows.w).value for rows in parts]
    lazy = pytest.importorskip("dask.dataframe").from_pandas(whole, npartitions=2).shuffle("w")
    for given in [
        {"points": [rows[["lat", "lon"]] for rows in parts], "weights": [rows.w for rows in parts]},
        {"points": lazy[["lat", "lon"]], "weights": lazy.w, "groups": lazy.g},
    ]:
        (cured,) = pasted(said(lambda given=given: ml.solve_many(**given)), **given)
        assert_allclose([solution.value for solution in cured], expected)


def test_every_problem_of_a_list_is_examined():
    points = [np.eye(2), FRAME, pd.DataFrame(np.eye(2)), FRAME[:3]]
    message = said(lambda: ml.solve_many(points, [1, 2, 3, 4]))
    assert message.startswith("points[1] has the columns")
    (cured,) = pasted(message, points=points, weights=[1, 2, 3, 4])
    expected = [
        ml.geo.solve(lat=LAT[:m], lon=LON[:m], weights=w).value for m, w in [(4, 2), (3, 4)]
    ]
    assert_allclose([solution.value for solution in cured], expected)
    with pytest.raises(ml.InputError, match=r"^points\[1\] is in degrees"):
        ml.solve_many([FRAME, layer(4326)])


def plot(points):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    return ml.plot(ml.solve(coordinates(points)), points, ax=figure.subplots())


CALLS = {
    "enclosing_ball": ("points", ml.enclosing_ball),
    "verify": ("points", lambda points: ml.verify(ml.solve(coordinates(points)), points)),
    "plot": ("points", plot),
    "three_point": ("points", ml.classic.three_point),
    "get_bounding_ball": ("S", ml.compat.get_bounding_ball),
    "minimum_nsphere": ("obj", ml.compat.minimum_nsphere),
    "compute": ("points", ml.compat.compute),
    "minEnclosingCircle": ("points", ml.compat.minEnclosingCircle),
}


@pytest.mark.parametrize("holder", ["pandas", "Mercator"])
@pytest.mark.parametrize("function", CALLS)
def test_every_relative_says_it_once(function, holder):
    (name, call), points = CALLS[function], HOLDERS[holder]()[:3]
    (cured,) = pasted(said(lambda: call(points)), **{name: points})
    expected = ml.geo.solve(lat=LAT[: len(points)], lon=LON[: len(points)])
    assert cured.value == pytest.approx(expected.value, rel=1e-7)


@pytest.mark.parametrize("crs", [4326, 3857])
def test_the_cure_for_bounding_radii(crs):
    lines = geopandas.GeoSeries([shapely.LineString([(15, 60), (15, 61)])], crs=4326).to_crs(crs)
    for geometry in (lines, lines.array):
        message = said(lambda geometry=geometry: ml.compat.minimum_bounding_radius(geometry))
        radii, plain = pasted(message, geometry=geometry)
        assert radii[0] == pytest.approx(
            pyproj.Geod(ellps="WGS84").inv(15, 60, 15, 61)[2] / 2, 1e-3
        )
        assert said(lambda plain=plain: ml.compat.minimum_bounding_radius(plain)) is None


@pytest.mark.parametrize(
    ("lat", "lon", "warns"),
    [
        ("LAT", "LNG", True),
        ("Lat", "Long", True),
        ("lAt", "lOn", True),
        ("stop_lat", "stop_lon", True),
        ("pickup_lat", "pickup_long", True),
        ("decimalLatitude", "decimalLongitude", True),
        ("decimallatitude", "decimallongitude", True),
        ("Latitude (N)", "Longitude (E)", True),
        ("GPSLat", "GPSLon", True),
        ("INTPTLAT", "INTPTLONG", True),
        ("XLAT", "XLONG", True),
        ("gpslat", "gpslon", True),
        ("acc_lat", "acc_lon", True),
        ("lat_m", "lon_m", False),
        ("lat_offset_km", "lon_offset_km", False),
        ("lat_accel", "long_accel", False),
        ("flat", "salon", False),
        ("latency", "longevity", False),
        ("lat_ms", "long_jump", False),
        ("plate", "salon", False),
        ("latitudinal", "longitudinal", False),
        ("lat", "height", False),
        (0, 1, False),
    ],
)
def test_column_names(lat, lon, warns):
    points = pd.DataFrame({lat: LAT, lon: LON})
    message = said(lambda: ml.solve(points))
    assert (message is not None) == warns
    if warns:
        assert pasted(message, points=points)[0].value == ml.geo.solve(lat=LAT, lon=LON).value


def test_a_frame_of_x_and_y_does_not_load_the_rules_for_headings(run_python):
    loaded = run_python(
        """
    import sys, pandas, minimaxloc
    minimaxloc.solve(pandas.DataFrame({"x": [0, 1], "y": [0, 1]}))
    print("minimaxloc._inputs.headings" in sys.modules)
    """
    )
    assert loaded.strip() == "False"


def test_what_is_a_plane_despite_its_names():
    town = layer(32633, [60, 60.1], [15, 15.1])
    for points in [
        FRAME.to_numpy(),
        FRAME * 1e5,
        geopandas.GeoDataFrame(FRAME[:2], geometry=town),
        geopandas.GeoSeries.from_xy(LON, LAT),
    ]:
        assert said(lambda points=points: ml.solve(points)) is None


@pytest.mark.parametrize(
    ("crs", "lat", "lon", "warns"),
    [
        (3857, [0, 1], [30, 31], False),
        (3857, [0, 9], [30, 31], True),
        (32633, [40, 70], [12, 18], False),
        (32633, [40, 41], [15, 35], True),  # Far outside its zone.
        (27700, [50, 58], [-6, 1], False),
        ("EPSG:27700+5701", [50, 58], [-6, 1], False),
        (2263, [40.6, 40.9], [-74, -73.5], False),  # In feet.
        (27572, [44, 50], [-1, 7], False),  # On grads from Paris.
        (31467, [48, 54], [8, 10], False),  # Its first axis points north.
        (3832, [0, 1], [179.9999, -179.9], False),  # Over the date line.
        ("+proj=merc +units=km +ellps=WGS84", [50, 51], [0, 1], True),
        (4087, [50, 51], [0, 1], True),  # True from north to south only.
        ("+proj=sinu +ellps=WGS84", [45, 45.1], [5, 5.1], True),  # Wrong only on the diagonals.
        ("+proj=lcc +lat_1=20 +lat_2=60 +ellps=WGS84", [20, 60], [0, 0], True),  # Only in between.
    ],
)
def test_projections(crs, lat, lon, warns):
    points = layer(crs, lat, lon)
    assert (said(lambda: ml.solve(points)) is not None) == warns


def test_the_warning_names_the_projection_and_its_error():
    message = said(lambda: ml.solve(layer(3857, [60, 60], [0, 1])))
    assert re.search(r"Mercator, .* up to 99\.\d% too long", message)


def test_lines_in_degrees_are_led_to_a_call_that_runs():
    line = shapely.LineString(np.column_stack([LON, LAT]))
    points = geopandas.GeoDataFrame(geometry=[line], crs=4326)
    (cured,) = pasted(said(lambda: ml.solve(points)), points=points)
    (each,) = pasted(said(lambda: ml.solve_many(points)), points=points)
    assert [cured.value, *each.values] == pytest.approx([ml.geo.solve(lat=LAT, lon=LON).value] * 2)
    assert_allclose(pasted(said(lambda: ml.solve([line])), points=[line])[0], FRAME)


def test_another_planet_gets_no_cure_for_the_earth():
    mars = geopandas.GeoSeries.from_xy(LON, LAT, crs="+proj=longlat +R=3396190")
    assert re.fullmatch(r"points is in degrees [^`]*", said(lambda: ml.solve(mars)))


@pytest.mark.parametrize("form", ["as the points", "numbers", "one site"])
@pytest.mark.parametrize("holder", HOLDERS)
def test_the_cure_for_nearest_sites(holder, form):
    pytest.importorskip("highspy")
    points, places = HOLDERS[holder](), np.column_stack([LAT, LON])
    candidates = points if form == "as the points" else coordinates(points)
    given = {"weights": WEIGHTS, "candidates": candidates, "outliers": 1}
    expected = {**given, "lat": LAT, "lon": LON, "candidates": places}
    if form == "one site":
        site = coordinates(points)[0].tolist()
        given["existing"] = shapely.Point(site) if hasattr(points, "total_bounds") else site
        expected["existing"] = places[:1]
    for name, asked in ("p_center", {"p": 1}), ("fewest_sites", {"max_cost": 500}):
        message = said(functools.partial(getattr(ml, name), points, **asked, **given))
        [cover] = pasted(message, points=points, **given)
        assert_allclose(cover.costs, getattr(ml.geo, name)(**asked, **expected).costs, atol=1e-3)


def test_sites_in_degrees_for_points_that_say_nothing():
    pytest.importorskip("highspy")
    message = said(lambda: ml.p_center(FRAME.to_numpy(), 1, candidates=layer(4326)))
    assert re.match("candidates is in degrees.*call minimaxloc.geo.p_center", message)


def test_the_cure_for_a_layer_whose_columns_are_named():
    points = geopandas.GeoDataFrame(
        {"g": 7}, range(len(LAT)), geometry=geopandas.points_from_xy(LON, LAT), crs=4326
    )
    (cured,) = pasted(said(lambda: ml.solve_many(points, groups="g")), points=points, groups="g")
    assert cured.values[0] == pytest.approx(ml.geo.solve(lat=LAT, lon=LON).value)
