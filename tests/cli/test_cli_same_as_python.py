"""The same data gives the same answer from the command and from Python, for each kind of input."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import minimaxloc as ml

pd = pytest.importorskip("pandas")
geopandas = pytest.importorskip("geopandas")
shapely = pytest.importorskip("shapely")
pytest.importorskip("highspy")
pytest.importorskip("pyogrio")

RNG = np.random.default_rng(22)
TOWNS = pd.DataFrame(
    {
        "lat": RNG.uniform(52, 55, 30),
        "lon": RNG.uniform(-9.5, -6.5, 30),
        "x": RNG.uniform(0, 900, 30),
        "y": RNG.uniform(0, 900, 30),
        "z": RNG.uniform(0, 900, 30),
        "weight": RNG.uniform(1, 2, 30),
        "setup": RNG.uniform(0, 20, 30),
        "radius": RNG.uniform(0, 9, 30),
    },
    pd.Index([f"town {i}" for i in range(30)], name="name"),
)
TERMS = ["weight", "setup", "radius"]
MODEL = {"weights": TOWNS.weight, "setup": TOWNS.setup, "radii": TOWNS.radius}
TIMES = pd.DataFrame(RNG.integers(5, 90, (30, 8)), TOWNS.index, list("ABCDEFGH"))
PLACES = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(TOWNS.lon, TOWNS.lat), crs=4326)
BOXES = shapely.box(TOWNS.lon, TOWNS.lat, TOWNS.lon + 0.2, TOWNS.lat + 0.1).to_numpy()
ISLANDS = geopandas.GeoDataFrame(geometry=shapely.multipolygons(BOXES.reshape(-1, 2)), crs=4326)


def table(columns):
    """A file of these columns, and the Python module and arguments for the same."""
    module = ml.geo if "lat" in columns else ml
    return TOWNS[columns + TERMS], module, TOWNS[columns], MODEL


# What is saved, the module, its points and other arguments, and the command's unit in the call's.
KINDS = {
    "plane": (*table(["x", "y"]), 1),
    "space": (*table(["x", "y", "z"]), 1),
    "degrees": (*table(["lat", "lon"]), 1),
    "layer in degrees": (PLACES, ml.geo, PLACES, {}, 1),
    "layer on a grid": (PLACES.to_crs(2157), ml, PLACES.to_crs(2157), {}, 1),
    "distorted layer": (PLACES.to_crs(3857), ml.geo, PLACES.to_crs(3857), {}, 1e-3),
    "polygons": (ISLANDS, ml.geo, ISLANDS.explode(), {}, 1),
    "polygons on a grid": (ISLANDS.to_crs(2157), ml, ISLANDS.to_crs(2157).explode(), {}, 1),
}
QUESTIONS = {
    "p": (["--sites", "3"], lambda module, points, **given: module.p_center(points, 3, **given)),
    "outliers": (
        ["--sites", "2", "--outliers", "2"],
        lambda module, points, **given: module.p_center(points, 2, outliers=2, **given),
    ),
}


@pytest.fixture
def saved(save):
    def saved(content, stem="points"):
        if isinstance(content, geopandas.GeoDataFrame):
            content.to_file(name := f"{stem}.gpkg")
            return name
        return save(content.to_csv(), f"{stem}.csv")

    return saved


def assert_same_cover(answer, cover, unit=1):
    assert (answer["status"], answer["p"]) == (cover.status, cover.p)
    assert answer["value"] * unit == pytest.approx(cover.value, rel=1e-8)
    assert_allclose(np.multiply(answer["costs"], unit), cover.costs, atol=1e-6 * cover.value)
    assert answer["assignment"] == cover.assignment.tolist()
    assert answer["chosen"] == (None if cover.chosen is None else cover.chosen.tolist())


@pytest.mark.parametrize("kind", KINDS)
def test_solve(run, saved, kind):
    content, module, points, model, unit = KINDS[kind]
    answer, solution = run("solve", saved(content), "--json").json, module.solve(points, **model)
    assert answer["status"] == solution.status == "optimal"
    assert answer["value"] * unit == pytest.approx(solution.value, rel=1e-10)
    for field in ("lat", "lon") if module is ml.geo else ("locations",):
        assert_allclose(answer[field], getattr(solution, field), atol=1e-6)


@pytest.mark.parametrize(
    "header",
    [
        "Latitude,Long (deg)",
        "stop_lat,stop_lon",
        "Breitengrad,Längengrad",
        "Breitengrad,Laengengrad",
        "enlem,boylam",
        "широта,долгота",
        "纬度,经度",
        "acc_lat,acc_lon",
        "source_lat,source_lng",
        "pickupLat,dropoffLon",
        "colonylat,colonylon",
        "lat_platform,long_platform",
        "lat,lon,pickup_lat,pickup_lon",
        "stop_lat,stop_lon,lat_sd,lon_sd",
        "decimalLatitude,decimalLongitude,verbatimLatitude,verbatimLongitude",
    ],
)
def test_headings_of_degrees(run, saved, header):
    """The first two headings are the coordinates, and the columns are saved in reverse."""
    headings = header.split(",")
    columns = [TOWNS.lat, TOWNS.lon, TOWNS.weight, TOWNS.radius]
    frame = pd.DataFrame(dict(zip(headings, columns, strict=False)))[headings[::-1]]
    expected = pytest.approx(ml.geo.solve(lat=TOWNS.lat, lon=TOWNS.lon).value, rel=1e-10)
    assert run("solve", saved(frame), "--json").json["value"] == expected
    assert ml.geo.solve(frame).value == expected
    with pytest.warns(UserWarning, match="degrees are not a plane"):
        ml.solve(frame)


@pytest.mark.parametrize(
    "header", ["flat,salon", "latitudinal,longitudinal", "lat_accel,long_accel", "lat_err,lon_err"]
)
def test_headings_that_are_not_degrees(run, saved, header):
    frame = TOWNS[["lat", "lon"]].set_axis(header.split(","), axis=1)
    assert "found no coordinates" in run("solve", saved(frame)).err
    with pytest.raises(ml.InputError, match="does not say which is the latitude"):
        ml.geo.solve(frame)


@pytest.mark.parametrize("kind", ["plane", "degrees"])
def test_a_fixed_facility(run, saved, kind):
    content, module, points, model, _ = KINDS[kind]
    answer = run("solve", saved(content), "--facilities", "2", "--fixed", "2=53,-7", "--json").json
    solution = module.solve(points, **model, facilities=2, fixed={1: (53, -7)})
    assert answer["value"] == pytest.approx(solution.value, rel=1e-9)


@pytest.mark.parametrize("kind", ["plane", "degrees"])
def test_groups(run, saved, kind):
    content, module, points, model, _ = KINDS[kind]
    groups = np.arange(30) % 4
    answer = run("solve", saved(content.assign(g=groups)), "--group-by", "g", "--json").json
    found = module.solve_many(points, **model, groups=groups)
    assert_allclose([group["value"] for group in answer["groups"]], found.values, rtol=1e-10)


@pytest.mark.filterwarnings("ignore:.*enclosing disc")
@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("kind", KINDS)
def test_p_center(run, saved, kind, question):
    (content, module, points, model, unit), (flags, ask) = KINDS[kind], QUESTIONS[question]
    answer = run("cover", saved(content), *flags, "--json").json
    assert_same_cover(answer, ask(module, points, **model), unit)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "polygons" not in kind])
def test_candidates_and_existing_sites(run, saved, kind):
    content, module, points, model, unit = KINDS[kind]
    sites = {"candidates": points[:12], "existing": points[-2:]}
    flags = [word for name, value in sites.items() for word in (f"--{name}", saved(value, name))]
    answer = run("cover", saved(content), "--sites", "3", *flags, "--json").json
    assert_same_cover(answer, module.p_center(points, 3, **model, **sites), unit)


@pytest.mark.parametrize("kind", ["plane", "degrees", "layer on a grid"])
def test_fewest_sites(run, saved, kind):
    content, module, points, model, _ = KINDS[kind]
    standard = 1.001 * module.p_center(points, 4, **model).value
    answer = run("cover", saved(content), "--max-cost", repr(standard), "--json").json
    assert_same_cover(answer, module.fewest_sites(points, standard, **model))


@pytest.mark.parametrize("shape", ["wide", "long"])
def test_travel_times(run, saved, save, shape):
    pairs = TIMES.rename_axis(index="origin", columns="destination").stack().rename("minutes")
    path, existing = saved(TIMES if shape == "wide" else pairs), save("site\nC\n", "existing.csv")
    answer = run("cover", path, "--matrix", "--sites", "2", "--existing", existing, "--json").json
    assert_same_cover(answer, ml.p_center(TIMES, 2, existing=["C"], metric="precomputed"))


@pytest.mark.filterwarnings("ignore:.*enclosing disc")
@pytest.mark.parametrize("p", [1, 3])
def test_a_disc_for_each_row_is_pythons_rule(run, saved, p):
    answer = run("cover", saved(ISLANDS), "--sites", str(p), "--discs", "row", "--json").json
    assert_same_cover(answer, ml.geo.p_center(ISLANDS, p))


@pytest.mark.parametrize("kind", ["plane", "degrees", "distorted layer"])
def test_curve(run, saved, kind):
    content, module, points, model, unit = KINDS[kind]
    steps = run("cover", saved(content), "--sites", "4", "--curve", "--json").json["curve"]
    covers = module.curve(points, 4, **model)
    assert [step["p"] for step in steps] == [cover.p for cover in covers] == [1, 2, 3, 4]
    assert_allclose([step["value"] * unit for step in steps], [c.value for c in covers], rtol=1e-8)


def test_the_commands_json_opens_with_its_names(run, saved):
    answer = run("cover", saved(TIMES), "--matrix", "--sites", "2", "--json").json
    found, expected = ml.Cover.from_dict(answer), ml.p_center(TIMES, 2, metric="precomputed")
    assert found.point_table().to_dict() == expected.point_table().to_dict()
    assert found.site_table().to_dict() == expected.site_table().to_dict()
