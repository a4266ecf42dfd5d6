"""GeoPandas layers as arguments, and results as layers."""

import json

import numpy as np
import pytest
from geo_problems import kilometres

import minimaxloc as ml

geopandas, shapely = pytest.importorskip("geopandas"), pytest.importorskip("shapely")

LINE, BOX = shapely.LineString([(-8, 52), (-8, 53), (-8, 54)]), shapely.box(10, 50, 11, 51)


def layer(crs=4326):
    fields = {"pace": [1.0, 2.0, 3.0], "kind": ["b", "a", "b"]}
    shapes = [LINE, shapely.Point(2, 49), BOX]
    return geopandas.GeoDataFrame(fields, geometry=shapes, crs=4326, index=[7, 5, 3]).to_crs(crs)


def by_vertex():
    xy, rows = shapely.get_coordinates(layer().geometry, return_index=True)
    return {"lat": xy[:, 1], "lon": xy[:, 0], "weights": rows + 1.0}, rows


@pytest.mark.parametrize("crs", [4326, 3857, 3035])
def test_solve_costs_and_verify_count_the_layers_rows(crs):
    places, rows = by_vertex()
    solution, expected = ml.geo.solve(layer(crs), weights="pace"), ml.geo.solve(**places)
    assert solution.value == pytest.approx(expected.value, rel=1e-8)
    assert solution.support.tolist() == rows[expected.support].tolist()
    each = places["weights"] * kilometres(
        [*solution.lat, *solution.lon], places["lat"], places["lon"]
    )
    costs = ml.geo.costs(solution, layer(crs).geometry, weights=[1, 2, 3])
    assert costs == pytest.approx([each[rows == row].max() for row in range(3)], rel=1e-8)
    assert ml.verify(solution, layer(crs), "pace").ok
    assert not ml.verify(solution, layer(crs)).ok


def test_one_shape_decides_with_several_vertices():
    solution = ml.geo.solve(points=BOX, facilities=2)
    assert set(solution.support.tolist()) == {0}
    assert ml.verify(solution, BOX).ok


def test_a_circle_for_each_geometry_or_group_on_the_globe():
    found = ml.geo.solve_many(layer(3857), weights="pace")
    assert found.values[:2] == pytest.approx([kilometres((52, -8), [54], [-8])[0] / 2, 0])
    assert found.values[2] == pytest.approx(3 * ml.geo.solve(BOX).value)
    grouped = ml.geo.solve_many(layer(), groups="kind")
    assert grouped.groups.tolist() == ["a", "b"]
    assert grouped.values == pytest.approx([0, ml.geo.solve([LINE, BOX]).value])
    assert ml.geo.solve_many(layer(), offsets=[0, 1, 3]).values[0] == pytest.approx(found.values[0])
    circles = geopandas.GeoDataFrame.from_features(ml.reach(found, layer(3857)), crs=4326)
    assert circles.contains(layer(), align=False).all()


def test_a_circle_for_each_geometry_in_the_plane():
    shapes = layer(3035)
    expected = shapely.minimum_bounding_radius(np.array(shapes.geometry))
    for given in (shapes, shapes.geometry, list(shapes.geometry), np.array(shapes.geometry)):
        assert ml.solve_many(given).values == pytest.approx(expected)
    assert ml.solve_many(shapes, "pace").values == pytest.approx(expected * [1, 2, 3])
    together = shapely.minimum_bounding_radius(
        shapely.GeometryCollection(list(shapes.geometry)[::2])
    )
    assert ml.solve_many(shapes, groups="kind").values == pytest.approx([0, together])
    with pytest.warns(UserWarning, match=r"Mercator.*geo\.solve_many\(points\)"):
        ml.solve_many(layer(3857))


def test_nearest_sites_serve_whole_shapes():
    pytest.importorskip("highspy")
    with pytest.warns(UserWarning, match="enclosing disc"):
        cover = ml.geo.p_center(layer(3857), 3)
    assert sorted(cover.assignment.tolist()) == [0, 1, 2]
    assert cover.value == pytest.approx(kilometres((52, -8), [54], [-8])[0] / 2)
    assert ml.verify(cover, layer(3857)).ok
    assert ml.geo.fewest_sites(layer().representative_point(), max_cost=1).p == 3


def test_a_shape_too_wide_for_its_vertices_warns():
    for function in (ml.geo.solve, ml.geo.solve_many):
        with pytest.warns(UserWarning, match="row 1 has an edge across 180"):
            function([LINE, shapely.box(-180, -23, 180, 23)])


@pytest.mark.parametrize(
    ("points", "given", "message"),
    [
        (lambda: [[50, 1], [51, 2]], {}, "does not say which is the latitude"),
        (layer, {"lat": [1]}, "both given"),
        (layer, {"weights": "speed"}, "no such column"),
        (layer, {"weights": [1, 1, -1]}, "row 2"),
        (lambda: [LINE, None], {}, "missing or empty geometry in row 1"),
        (lambda: layer(3857).set_crs(None, allow_override=True), {}, "set_crs"),
        (lambda: layer()[:0], {}, "empty"),
    ],
)
def test_bad_layers(points, given, message):
    with pytest.raises(ml.InputError, match=message):
        ml.geo.solve(points(), **given)


def test_every_result_is_a_layer():
    pytest.importorskip("highspy")
    xy, places = [[0, 0], [2, 0], [10, 0], [14, 0]], {"lat": [0] * 4, "lon": [0, 2, 10, 14]}
    for result, xs in (
        (ml.solve(xy), [7]),
        (ml.geo.solve(**places, facilities=2, fixed={0: (0, 190), 1: (0, 1)}), [-170, 1]),
        (ml.solve_many(xy, groups=list("aabb")), [1, 12]),
        (ml.geo.solve_many(**places, groups=list("aabb")), [1, 12]),
        (ml.p_center(xy, 1, existing=[[1, 0]]), [12, 1]),
        (ml.geo.p_center(**places, p=1, existing=[[0, 1]]), [12, 1]),
    ):
        frame = geopandas.GeoDataFrame.from_features(result)
        np.testing.assert_allclose(frame.get_coordinates(), [[x, 0] for x in xs], atol=1e-5)
        assert frame["value"].max() == np.max(getattr(result, "value", None) or result.values)
        assert frame["success"].all()
    assert not hasattr(ml.solve(np.eye(4)), "__geo_interface__")
    assert not hasattr(ml.p_center(xy, 1, metric="precomputed"), "__geo_interface__")


def test_a_shape_on_the_far_side_is_never_called_proven():
    shapes, weights = [shapely.box(0, -20, 120, 20), shapely.Point(-120, 0)], [1, 5]
    with pytest.warns(UserWarning, match="between its vertices") as caught:  # noqa: PT031
        solution = ml.geo.solve(shapes, weights=weights)
        found = ml.geo.solve_many(shapes, weights=weights, groups=[1, 1])
        verdict = ml.verify(solution, shapes, weights)
        ml.geo.costs(solution, shapes)
        ml.reach(solution, shapes)
    assert (solution.status, found.success.tolist(), verdict.ok) == ("stalled", [False], False)
    assert len(caught) == 5


def test_a_frame_with_other_columns_gives_sites_too():
    pytest.importorskip("highspy")
    frame = layer().assign(lat=[0.0, 1, 2], lon=0.0).drop(columns="geometry")
    assert ml.geo.p_center(frame, 1, candidates=frame).chosen.tolist() == [1]
    assert ml.geo.solve(frame, fixed={0: frame.iloc[2]}).lat.tolist() == [2]
    with pytest.raises(TypeError, match="lat= and lon="):
        ml.geo.solve(frame["lat"], frame["lon"])


def test_labels_that_json_lacks_become_text():
    days = np.array(["2020-01-01", "2020-01-02"], "datetime64[ns]")
    for labels, first in ((days, "2020-01-01T"), ([b"a", b"b"], "a")):
        saved = json.dumps(ml.solve_many(np.eye(2), groups=labels).__geo_interface__)
        assert json.loads(saved)["features"][0]["properties"]["group"].startswith(first)


def test_a_dask_frame_on_the_globe():
    frame = layer().assign(lat=[53.0, 54, 52], lon=[-7.0, -8, -6]).drop(columns="geometry")
    lazy = pytest.importorskip("dask.dataframe").from_pandas(frame, 2)  # It sorts the index.
    assert ml.geo.solve(lazy, "pace").value == pytest.approx(ml.geo.solve(frame, "pace").value)
    with pytest.warns(UserWarning, match="paired by position"):
        found = ml.geo.solve(lazy, np.array([3.0, 2, 1]))
    assert found.value == pytest.approx(ml.geo.solve(frame, "pace").value)


def test_a_missing_argument_is_a_type_error():
    for call in (ml.geo.solve, lambda: ml.geo.p_center(layer()), lambda: ml.verify(ml.solve([0]))):
        with pytest.raises(TypeError, match="missing"):
            call()
    with pytest.raises(ml.InputError, match="no such column"):
        ml.geo.solve(lat=[0], lon=[0], weights="lat")
