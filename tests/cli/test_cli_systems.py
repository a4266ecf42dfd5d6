"""Declared coordinate systems: on the way in, in the costs, and on the way out."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest
from saved_files import PLACES, collection, feature, kilometres, named_crs, projected, towns_radius

import minimaxloc as ml


def layer(crs, /, places=PLACES, **members):
    return collection(*map(feature, projected(places, crs)), **members)


def table(crs, header="x,y", more="", places=PLACES):
    return header + "".join(f"\n{x!r},{y!r}{more}" for x, y in projected(places, crs))


@pytest.mark.parametrize(
    "crs",
    [
        named_crs("urn:ogc:def:crs:EPSG::3857"),
        named_crs("epsg:900913"),
        named_crs("http://www.opengis.net/def/crs/EPSG/0/3857"),
        {"type": "EPSG", "properties": {"code": 3857}},
        {"type": "link", "properties": {"href": "ref/epsg/3857/proj4/"}},
    ],
)
@pytest.mark.parametrize("where", ["collection", "feature", "geometry"])
def test_web_mercator_is_solved_on_the_ground_wherever_it_is_declared(solve, crs, where):
    document = json.loads(layer(3857))
    features = document["features"]
    owners = {"collection": [document], "feature": features}.get(where)
    for owner in owners or [each["geometry"] for each in features]:
        owner["crs"] = crs
    result = solve(json.dumps(document), "--json")
    assert result.json["value"] == pytest.approx(1000 * towns_radius(), rel=1e-9)
    assert "Mercator stretches" in result.err


def test_every_output_is_in_the_layers_own_coordinates_and_unit(solve):
    flags = "--crs", "3857", "--json", "--costs", "c.csv", "--geojson", "g.json"
    answer = solve(table(3857, "x,y,radius (km),setup", ",2,7"), *flags).json
    (site,) = projected(zip(answer["lat"], answer["lon"], strict=True), 3857)
    assert answer["value"] == pytest.approx(1000 * towns_radius() + 2007, rel=1e-9)
    assert (answer["crs"], answer["locations"]) == ("EPSG:3857", [pytest.approx(site, abs=1e-6)])
    assert ml.Solution.from_dict(answer).value == ml.geo.GeoSolution.from_dict(answer).value
    costs = np.loadtxt("c.csv", delimiter=",", skiprows=1)
    assert costs[:, 1:3].tolist() == projected(PLACES, 3857)
    place = answer["lat"] + answer["lon"]
    assert costs[:, 3] == pytest.approx([1000 * kilometres(place, p) + 2007 for p in PLACES])
    written = json.loads(Path("g.json").read_text())
    assert written["crs"] == named_crs("urn:ogc:def:crs:EPSG::3857")
    assert written["features"][0]["geometry"]["coordinates"] == answer["locations"][0]


def test_a_fixed_site_is_in_the_layers_coordinates(solve):
    x, y = projected(PLACES, 3857)[0]
    answer = solve(table(3857), "--crs", "EPSG:3857", f"--fixed=1={x!r},{y!r}", "--json").json
    assert answer["locations"] == [[x, y]]
    assert answer["value"] == pytest.approx(2000 * towns_radius(), rel=1e-9)


@pytest.mark.parametrize(
    ("crs", "unit"),
    [("ESRI:54009", 1), ("+proj=eqc +datum=WGS84 +units=ft", 0.3048), ("EPSG:4807", 1000)],
)
def test_other_systems_that_are_no_plane(solve, crs, unit):
    value = solve(table(crs), "--crs", crs, "--json").json["value"]
    assert value == pytest.approx(1000 * towns_radius() / unit, rel=1e-6)


@pytest.mark.parametrize(("crs", "flags"), [(2157, []), (32629, []), (3857, ["--planar"])])
def test_a_true_projection_and_the_flag_keep_the_plane(solve, crs, flags):
    result = solve(table(crs), "--crs", str(crs), "--json", *flags)
    first, second, _ = np.array(projected(PLACES, crs))
    assert result.json["value"] == pytest.approx(np.linalg.norm(first - second) / 2, rel=1e-12)
    assert ("stretches" in result.err) == bool(flags)


def test_a_geographic_system_is_the_globe(solve):
    for content, flags in (
        (table(4326, "x,y,z", ",9"), ["--crs", "EPSG:4326"]),
        (
            collection(
                *map(feature, projected(PLACES, 4326)),
                feature([7e5, 7e5]),
                crs=named_crs("EPSG:4258"),
            ),
            ["--skip-bad-rows"],
        ),
        (collection(*map(feature, projected(PLACES, 4326)), crs=named_crs("EPSG:2157")), []),
    ):
        assert solve(content, "--json", *flags).json["value"] == pytest.approx(towns_radius())


def test_small_coordinates_in_a_projection_are_not_degrees(solve):
    content = collection(feature([0, 0]), feature([6, 8]), crs=named_crs("+proj=aeqd +lat_0=53"))
    pytest.importorskip("pyproj")
    assert solve(content, "--json").json["value"] == 5


def test_geometries_in_several_systems_are_brought_to_one(solve):
    features = [feature(xy) for xy in projected(PLACES, 4326)]
    features[0]["geometry"] |= {
        "coordinates": projected(PLACES, 3857)[0],
        "crs": named_crs("EPSG:3857"),
    }
    result = solve(collection(*features), "--json")
    assert result.json["value"] == pytest.approx(towns_radius(), rel=1e-9)
    assert "converted to WGS 84" in result.err


def test_without_pyproj_a_grid_is_still_a_plane_and_web_mercator_is_refused(solve, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    points = feature([600_000, 700_000]), feature([606_000, 708_000])
    result = solve(collection(*points, crs=named_crs("EPSG:2157")), "--json")
    assert (result.json["value"], "geo extra" in result.err) == (5000, True)
    result = solve(collection(*points, crs=named_crs("EPSG:3857")))
    assert (result.status, "minimaxloc[geo]" in result.err) == (1, True)


@pytest.mark.parametrize(
    ("content", "crs", "message"),
    [
        ("x,y\n1,2\n", "Ireland", "not a known coordinate system"),
        ("x,y\n1,2\n", "+proj=utm +zone=29 +nadgrids=/a/b", "not a known coordinate system"),
        ("x,y\n1,2\n", "IAU_2015:49900", "not on the Earth"),
        ("lat,lon\n1,2\n", "2157", "give --x lon --y lat"),
        ("x,y\n0,7e6\n9e6,0\n9e7,0\n", "ESRI:54009", "line 4 lies outside"),
    ],
)
def test_systems_that_do_not_fit(solve, content, crs, message):
    pytest.importorskip("pyproj")
    result = solve(content, "--crs", crs)
    assert (result.status, message in result.err) == (2, True)


def test_sites_are_converted_to_the_system_of_the_points(run, save):
    pytest.importorskip("highspy")
    points = save(table(2157))
    xy = np.array(projected(PLACES, 2157))
    in_km = "x (km),y (km)\n{!r},{!r}".format(*(xy[2] / 1000).tolist())
    for sites in (
        "lat,lon\n{},{}".format(*PLACES[2]),
        layer(4326, PLACES[2:]),
        layer(2157, PLACES[2:]),
        in_km,
    ):
        flags = "--crs", "2157", "--sites", "0", "--existing", save(sites, "sites"), "--json"
        value = run("cover", points, *flags).json["value"]
        assert value == pytest.approx(np.linalg.norm(xy - xy[2], axis=1).max(), rel=1e-9)


def test_sites_in_geojson_go_with_a_bare_plane_unless_they_are_degrees(run, save):
    pytest.importorskip("highspy")
    command = "cover", save("x,y\n600000,700000\n"), "--sites", "0", "--json", "--existing"
    assert run(*command, save(collection(feature([600_003, 700_004])), "a")).json["value"] == 5
    assert "it has lat, lon" in run(*command, save(collection(feature([-8.47, 53.27])), "a")).err


@pytest.mark.parametrize("crs", [4326, 3857])
def test_cover_is_solved_on_the_ground_too(run, save, crs):
    pytest.importorskip("highspy")
    unit, flags = (1 if crs == 4326 else 1000), ("--crs", str(crs), "--json", "--geojson", "g.json")
    answer = run("cover", save(table(crs)), "--sites", "2", "--curve", *flags).json
    assert answer["value"] == pytest.approx(unit * kilometres(PLACES[0], PLACES[2]) / 2, rel=1e-9)
    assert answer["curve"][0]["value"] == pytest.approx(unit * towns_radius(), rel=1e-9)

    sites = "--candidates", "points.csv", "--existing", save(table(crs, places=PLACES[1:2]), "e")
    answer = run("cover", "points.csv", "--sites", "1", *sites, *flags).json
    assert answer["value"] == pytest.approx(unit * kilometres(PLACES[0], PLACES[2]), rel=1e-9)
    np.testing.assert_allclose(ml.geo.GeoCover.from_dict(answer).existing, PLACES[1:2])
    if crs != 4326:
        assert ml.Cover.from_dict(answer).existing.tolist() == projected(PLACES[1:2], crs)
    features = json.loads(Path("g.json").read_text())["features"]
    written = [each["geometry"]["coordinates"] for each in features[:2]]
    assert written == [projected(PLACES, crs)[row] for row in (answer["chosen"][0], 1)]


def test_discs_stand_for_shapes_on_the_globe(run, save):
    pytest.importorskip("highspy")
    content = collection(feature(projected(PLACES, 4326), "LineString"), feature([100, 0]))
    value = run("cover", save(content), "--sites", "3", "--json").json["value"]
    assert value == pytest.approx(towns_radius(), rel=1e-9)


@pytest.mark.parametrize("command", [["solve"], ["cover", "--sites", "2"]])
@pytest.mark.parametrize("crs", [4326, 3857, 2157])
def test_the_reach_holds_the_points_in_the_layers_coordinates(run, save, command, crs):
    pytest.importorskip("highspy")
    geopandas = pytest.importorskip("geopandas")
    flags = "--crs", str(crs), "--reach", "--geojson", "a.geojson", "--gpkg", "a.gpkg", "--json"
    value = run(*command, save(table(crs)), *flags).json["value"]
    points = geopandas.points_from_xy(*np.transpose(projected(PLACES, crs)))
    for name in ("a.geojson", "a.gpkg"):
        circles = geopandas.read_file(name).query("role == 'reach'")
        assert circles["radius"].max() == pytest.approx(value)
        assert points.within(circles.union_all()).all()
        assert circles.to_crs(2157).area.max() == pytest.approx(
            np.pi * (value * (1000 if crs == 4326 else 1)) ** 2, rel=0.003
        )


@pytest.mark.parametrize(
    "name",
    [
        "urn:ogc:def:crs:EPSG::3395",
        "URN:OGC:DEF:CRS:EPSG:9.9.1:3395",
        "epsg:3395",
        "def/crs/EPSG/0/3395",
    ],
)
def test_every_spelling_of_a_code(solve, name):
    answer = solve(layer(3395, crs=named_crs(name)), "--json").json
    assert (answer["crs"], answer["value"]) == ("EPSG:3395", pytest.approx(1000 * towns_radius()))


@pytest.mark.parametrize("crs", ["EPSG:3395", "ESRI:54009", "+proj=eqc +datum=WGS84"])
def test_our_own_layers_come_back_in_their_system(solve, crs):
    first = solve(table(crs), "--crs", crs, "--json", "--geojson", "out.geojson").json
    again = solve(Path("out.geojson"), "--json").json
    assert (again["crs"], again["value"]) == (first["crs"], pytest.approx(first["value"]))


def test_a_system_in_a_heading(solve):
    for header in ("x (EPSG:3857),y (EPSG:3857)", "x_3857,y_3857"):
        assert solve(table(3857, header), "--json").json["value"] == pytest.approx(
            1000 * towns_radius()
        )


def test_kilometres_in_a_system_of_metres(solve):
    pytest.importorskip("pyproj")
    content = "x (km),y (km),{}\n500,700,5\n600,700,5\n"
    assert solve(content.format("radius_km"), "--crs", "2157", "--json").json["value"] == 55_000
    for doubtful in ("radius", "setup", "weight"):
        assert "could be in either" in solve(content.format(doubtful), "--crs", "2157").err


def test_sites_that_cannot_be_in_the_system_of_the_points_get_a_note(run, save):
    pytest.importorskip("highspy")
    command = "cover", save(table(2157)), "--sites", "0", "--existing"
    assert "seem to be degrees" in run(*command, save("x,y\n-8.47,53.27\n", "a")).err
    err = run(*command, save(layer(3857, crs=named_crs("EPSG:3857")), "a")).err
    assert "taken to be too" in err
    assert "far from all the points" in err
    assert "seem to be degrees" in run("solve", "points.csv", "--fixed", "1=53.35,-6.26").err


@pytest.mark.parametrize(
    ("crs", "lat", "lon"),
    [
        (8859, [40, 48, 35, -33, -34], [-74, 2, 139, 151, -58]),
        (3832, [38.7, 37.7, 47.6, 64], [-9, -25.7, -52.7, -22]),
        (3832, [-16, -19, -17], [177, -178, 179]),
        (3031, [-90, -77.8, -64.8, -66, -70], [0, 166.7, -64, 110, 180]),
        (3857, [80, 81, 79], [0, 120, -120]),
        (3857, [-16, -19, -17], [177, -178, 179]),
    ],
)
def test_the_reach_is_right_at_the_seam_and_the_pole_of_a_projection(run, save, crs, lat, lon):
    pytest.importorskip("highspy")
    geopandas = pytest.importorskip("geopandas")
    places = list(zip(lat, lon, strict=True))
    flags = (
        "--crs",
        str(crs),
        "--reach",
        "--geojson",
        "a.geojson",
        "--sites",
        str(1 + (crs == 8859)),
    )
    assert run("cover", save(table(crs, places=places)), *flags).status == 0
    circles = geopandas.read_file("a.geojson").query("role == 'reach'")
    assert circles.is_valid.all()
    assert (
        geopandas.points_from_xy(*np.transpose(projected(places, crs)))
        .within(circles.union_all())
        .all()
    )
