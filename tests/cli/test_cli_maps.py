"""Latitude and longitude from end to end, GeoJSON as a GIS reads it, and pictures."""

import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

import minimaxloc as ml

TOWNS = Path(__file__).resolve().parents[2] / "examples" / "towns.csv"
DATE_LINE = "Name,Latitude,LNG\nWest,0,178\nEast,0,184\nBetween,1,180\n"
EQUATOR_DEGREE = 6378.137 * np.pi / 180


@pytest.fixture
def geod():
    return pytest.importorskip("pyproj").Geod(ellps="WGS84")


@pytest.fixture
def figures(monkeypatch):
    """The figures that were saved."""
    figure_class = pytest.importorskip("matplotlib.figure").Figure
    saved, save = [], figure_class.savefig

    def record(figure, *arguments, **options):
        saved.append(figure)
        save(figure, *arguments, **options)

    monkeypatch.setattr(figure_class, "savefig", record)
    return saved


def test_near_antipodes_are_proven_by_half_their_geodesic(solve, geod):
    answer = solve("lat,lon\n40.4168,-3.7038\n-41.2865,174.7762\n", "--json").json
    metres = geod.inv(-3.7038, 40.4168, 174.7762, -41.2865)[2]
    assert answer["status"] == "optimal"
    assert answer["value"] == pytest.approx(metres / 2000, rel=1e-12)


@pytest.mark.parametrize("flags", [[], ["--facilities", "2", "--fixed", "2=53.35,-6.26"]])
def test_the_towns_cost_what_pyproj_measures(solve, geod, flags):
    lat, lon, weights, setup, radii = np.loadtxt(
        TOWNS, delimiter=",", skiprows=1, usecols=range(1, 6), encoding="utf-8"
    ).T
    answer = solve(TOWNS, "--json", "--costs", "costs.csv", *flags).json

    def costs(lats, lons):
        ones = np.ones(len(lat))
        sites = zip(lats, lons, strict=True)
        travel = sum(geod.inv(x * ones, y * ones, lon, lat)[2] / 1000 + radii for y, x in sites)
        return weights * travel + setup

    written = np.loadtxt("costs.csv", delimiter=",", skiprows=1, usecols=4, encoding="utf-8")
    np.testing.assert_allclose(written, costs(answer["lat"], answer["lon"]), rtol=1e-12)
    assert answer["value"] == pytest.approx(written.max(), rel=1e-12)
    assert (answer["lat"][1:], answer["lon"][1:]) == (([53.35], [-6.26]) if flags else ([], []))
    assert ml.geo.GeoSolution.from_dict(answer).success
    for azimuth in range(0, 360, 30):
        x, y, _ = geod.fwd(answer["lon"][0], answer["lat"][0], azimuth, 100)
        assert costs([y, *answer["lat"][1:]], [x, *answer["lon"][1:]]).max() > answer["value"]


@pytest.mark.usefixtures("geod")
def test_summary_across_the_date_line(solve):
    (lat,) = solve(DATE_LINE, "--json").json["lat"]  # The value is flat in this direction.
    result = solve(DATE_LINE)
    assert (result.status, result.err) == (0, "")
    assert result.out.splitlines()[1:6] == [
        "Columns     lat = Latitude, lon = LNG, name = Name",
        "Distances   kilometres on the WGS84 ellipsoid",
        "",
        f"Site        lat = {lat:z.6f}, lon = -179.000000",
        f"Worst cost  {3 * EQUATOR_DEGREE:.4f}",
    ]


@pytest.mark.usefixtures("geod")
def test_data_too_wide_to_prove(solve):
    result = solve("lat,lon\n0,0\n0,120\n0,-120\n80,0\n-80,0\n", "--facilities", "2")
    assert result.status == 3
    assert "too wide to prove" in result.err


@pytest.mark.usefixtures("geod")
def test_groups_on_the_globe(solve):
    content = "zone,lat,lon\na,0,0\nb,0,100\na,0,2\nb,0,104\nb,0,101\n"
    groups = solve(content, "--group-by", "zone", "--json", "--costs", "c.csv").json["groups"]
    assert [group["lon"][0] for group in groups] == pytest.approx([1, 102])
    costs = np.loadtxt("c.csv", delimiter=",", skiprows=1, usecols=4)
    np.testing.assert_allclose(costs / EQUATOR_DEGREE, [1, 2, 1, 2, 1], rtol=1e-9)


def test_a_gis_reads_the_geojson(solve):
    geopandas = pytest.importorskip("geopandas")
    answer = solve(DATE_LINE, "--json", "--geojson", "map.geojson").json
    layer = geopandas.read_file("map.geojson")
    assert layer.crs.to_epsg() == 4326
    assert layer["name"].tolist() == ["Site 1", "West", "East"]
    assert layer["role"].tolist() == ["site", "deciding", "deciding"]
    assert layer.geometry.x.tolist() == pytest.approx([-179, 178, -176])
    assert layer.geometry.y.tolist() == [*answer["lat"], 0, 0]
    assert layer["cost"].tolist() == pytest.approx([3 * EQUATOR_DEGREE] * 3)


def test_a_projection_survives_the_trip_from_a_gis_and_back(solve):
    geopandas = pytest.importorskip("geopandas")
    points = geopandas.points_from_xy([600_000, 606_000], [700_000, 708_000])
    geopandas.GeoDataFrame({"name": ["Á", "B"]}, geometry=points, crs=2157).to_file("in.geojson")
    result = solve(Path("in.geojson"), "--geojson", "out.geojson")
    assert "take them for degrees" not in result.err
    layer = geopandas.read_file("out.geojson")
    assert layer.crs.to_epsg() == 2157
    assert layer["name"].tolist() == ["Site 1", "Á", "B"]
    assert (layer.geometry.x[0], layer.geometry.y[0], layer["cost"][0]) == (603_000, 704_000, 5000)


def test_geojson_of_a_bare_plane_comes_with_a_note(solve):
    result = solve("x,y,z\n0,0,0\n0,0,2\n", "--geojson", "-")
    features = json.loads(result.out)["features"]
    assert features[0]["geometry"]["coordinates"] == [0, 0, 1]
    assert [feature["properties"]["name"] for feature in features] == ["Site 1", "line 2", "line 3"]
    assert "take them for degrees" in result.err


@pytest.mark.parametrize(
    ("name", "signature"),
    [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF"), ("a.jpg", b"\xff\xd8")],
)
def test_a_picture_has_the_format_of_its_name(solve, figures, name, signature):
    result = solve("name,x,y\nC,3,3\n$A^$,0,0\n,6,8\n", "--plot", name)
    assert (result.status, result.err) == (0, "")
    assert Path(name).read_bytes().startswith(signature)
    texts = {text.get_text() for text in figures[0].axes[0].texts}
    assert {"$A^$", "line 4"} <= texts
    assert "C" not in texts


@pytest.mark.usefixtures("geod")
def test_a_map_has_longitude_across_and_names_the_deciding_towns(solve, figures):
    assert solve(TOWNS, "--plot", "map.png").status == 0
    ax = figures[0].axes[0]
    assert {"Carndonagh", "Skibbereen"} <= {text.get_text() for text in ax.texts}
    assert all(label.get_text().endswith("W") for label in ax.get_xticklabels())


def test_each_group_gets_a_panel(solve, figures):
    content = "zone,x,y\nb,0,0\na,0,0\nb,4,0\na,0,2\n"
    assert solve(content, "--group-by", "zone", "--plot", "a.svg").status == 0
    titles = [ax.get_title() for ax in figures[0].axes if ax.get_title()]
    assert [re.findall(r"^\w+|\d+", title) for title in titles] == [["a", "1"], ["b", "2"]]


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        ("x,y,z\n1,2,3\n", [], "needs two coordinates"),
        ("x,y,g\n" + "".join(f"0,0,{g}\n" for g in range(17)), ["--group-by", "g"], "at most 16"),
    ],
    ids=["space", "groups"],
)
def test_what_cannot_be_drawn_is_refused(solve, save, figures, content, flags, message):
    result = solve(content, "--plot", save("old", "a.png"), *flags)
    assert (result.status, figures) == (2, [])
    assert message in result.err
    assert Path("a.png").read_text() == "old"
    assert sorted(os.listdir()) == ["a.png", "points.csv"]
