"""Circles as polygons, judged by shapely and by pyproj's geodesics."""

import json

import numpy as np
import pytest
from geo_problems import CENTERS, GEOD, around, kilometres, scattered, worldwide

import minimaxloc as ml

shapely = pytest.importorskip("shapely")


def shapes(collection):
    features = json.loads(json.dumps(collection, allow_nan=False))["features"]
    return [each["geometry"] and shapely.geometry.shape(each["geometry"]) for each in features]


def check_circle(rng, center, radius):
    (shape,) = shapes(ml.reach(ml.geo.solve(lat=center[0], lon=center[1]), distance=radius))
    assert shape.is_valid
    assert (np.abs(shapely.get_coordinates(shape)) <= [180, 90]).all()
    for part in shapely.get_parts(shape):
        assert part.exterior.is_ccw
        assert not any(hole.is_ccw for hole in part.interiors)
    turns = np.r_[0, np.pi, rng.uniform(0, 2 * np.pi, 1500)]
    lengths = [radius, radius * 1.003 + 5e-5]
    rings = [around(center, length * np.sin(turns), length * np.cos(turns)) for length in lengths]
    lat, lon = np.concatenate([*rings, list(worldwide(rng, 300).values())], axis=1)
    distances, is_inside = kilometres(center, lat, lon), shapely.intersects_xy(shape, lon, lat)
    assert is_inside[distances <= radius + 1e-9].all()
    assert not is_inside[distances > radius * 1.0029 + 4.9e-5].any() or radius > 19_900


@pytest.mark.parametrize("radius", [0, 0.001, 11, 300, 4085, 9000, 12_000, 16_000, 19_800, 20_004])
@pytest.mark.parametrize(
    "center", [*CENTERS.values(), (60, -179.99), (-40, 100), (5, 1e-9)], ids=str
)
def test_a_polygon_holds_its_circle_and_little_more(rng, center, radius):
    check_circle(rng, center, radius)


@pytest.mark.parametrize("lat", [89.999, 80, 1, -45])
def test_a_circle_that_just_touches_a_pole(rng, lat):
    to_pole = GEOD.inv(0, lat, 0, 90)[2] / 1000
    for share in (1 - 1e-3, 1 - 6e-4, 1 - 3e-4, 1, 1 + 1e-9):
        check_circle(rng, (lat, 170), to_pole * share)


def test_it_is_cut_at_the_date_line():
    (shape,) = shapes(
        ml.reach(ml.geo.solve(lat=[0, 0], lon=[178, -176]), lat=[0, 0], lon=[178, -176])
    )
    east, west = sorted(part.bounds for part in shape.geoms)[::-1]
    assert (east[2], west[0]) == (180, -180)
    assert (east[0], west[2]) == pytest.approx((178, -176), abs=0.01)


def test_with_weights_it_still_holds_every_point_that_counts(rng):
    problem = scattered(rng, (53, -8), 200, 20, 2)
    problem["lat"][0], problem["weights"][0] = 0, 0
    solution = ml.geo.solve(**problem)
    del problem["setup"]
    found = ml.reach(solution, **problem)
    for site, feature in zip(np.c_[solution.lat, solution.lon], found["features"], strict=True):
        far_sides = kilometres(site, problem["lat"], problem["lon"]) + problem["radii"]
        assert feature["properties"]["radius"] == pytest.approx(far_sides[1:].max())


def test_each_site_of_a_cover_has_its_own_points():
    pytest.importorskip("highspy")
    points = [[0, 0], [2, 0], [10, 0], [10, 6], [99, 99]]
    cover = ml.p_center(points, 2, existing=[[-50, 0]], outliers=1)
    found = ml.reach(cover, points)
    assert [each["properties"]["radius"] for each in found["features"]] == [1, 3, None]
    *circles, none = shapes(found)
    assert none is None
    assert [shapely.intersects_xy(c, points).tolist() for c in circles] == [
        (cover.assignment == site).tolist() for site in (0, 1)
    ]


@pytest.mark.parametrize("origin", [0, 1e12])
def test_a_planar_batch_in_each_form(rng, origin):
    points = origin + rng.normal(size=(4, 6, 2))
    flat, labels = points.reshape(-1, 2)[::-1], np.repeat([3, 2, 1, 0], 6)
    for given, split in ((points, {}), (list(points), {}), (flat, {"groups": labels})):
        circles = shapes(ml.reach(ml.solve_many(given, **split), given, **split))
        assert all(
            shapely.contains_xy(c, own).all() for c, own in zip(circles, points, strict=True)
        )


def test_a_batch_on_the_globe(rng):
    places = worldwide(rng, 40) | {"groups": rng.permutation(40) % 20}
    found = ml.geo.solve_many(**places)
    circles = ml.reach(found, **places)
    radii = [each["properties"]["radius"] for each in circles["features"]]
    np.testing.assert_allclose(radii, found.values, rtol=1e-12)
    assert shapely.intersects_xy(
        np.array(shapes(circles))[places["groups"]], places["lon"], places["lat"]
    ).all()


@pytest.mark.parametrize(
    ("points", "given", "message"),
    [
        ([[0, 0]], {}, "either the points"),
        ([[0, 0]], {"distance": -1}, "not negative"),
        ([[0, 0]], {"distance": [1, 2]}, r"\(1,\)"),
        ([[0, 0]], {"lat": 0, "lon": 0}, "not on the globe"),
        ([[0, 0]], {"points": [[0, np.nan]]}, "row 0"),
        ([[0, 0, 0]], {"distance": 1}, "two coordinates"),
    ],
)
def test_bad_arguments(points, given, message):
    with pytest.raises(ml.InputError, match=message):
        ml.reach(ml.solve(points), **given)
