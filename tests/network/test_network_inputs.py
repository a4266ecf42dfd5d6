"""The forms of a network, of its nodes and of places near it."""

import json
import pickle

import numpy as np
import pytest

import minimaxloc as ml
from minimaxloc._inputs.network import graph as checked

pytest.importorskip("highspy")
nx, pd, gpd = map(pytest.importorskip, ("networkx", "pandas", "geopandas"))
sparse, shapely = map(pytest.importorskip, ("scipy.sparse", "shapely"))

# A ring that is quick one way, with a free edge and a parallel one. From A: B 1, C 1, D 4.
EDGES = [("A", "B", 5), ("A", "B", 1), ("B", "C", 0), ("C", "D", 3), ("D", "A", 2), ("B", "A", 9)]
PLACES = {"A": (-8.0, 53.0), "B": (-7.99, 53.0), "C": (-7.99, 53.01), "D": (-8.0, 53.01)}


def ring():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((name, {"x": x, "y": y}) for name, (x, y) in PLACES.items())
    graph.add_weighted_edges_from(EDGES, "time")
    return graph


def frame(*columns):
    return pd.DataFrame(EDGES, columns=list(columns))


@pytest.mark.parametrize(
    "make",
    [
        ring,
        lambda: frame("from", "to", "time"),
        lambda: frame("u", "v", "time").assign(key=0, osmid=7).set_index(["u", "v", "key"]),
        lambda: frame("source", "target", "time")[["time", "target", "source"]],
        lambda: frame("first", "second", "time"),
        lambda: pytest.importorskip("polars").from_pandas(frame("from", "to", "time")),
        lambda: pytest.importorskip("pyarrow").table(frame("from", "to", "time")),
    ],
)
def test_every_form_has_the_same_paths(make):
    assert ml.network.costs("A", make(), points=list("ABCD")).tolist() == [0, 1, 1, 4]
    assert ml.network.costs("A", make(), direction="to_site").tolist() == [0, 5, 5, 2]
    cover = ml.network.p_center(make(), 1)
    assert (cover.nodes.tolist(), cover.value) == (["D"], 3)


def test_a_sparse_matrix_keeps_its_zeros_and_does_not_add_repeats():
    tails, heads = ([ord(edge[end]) - 65 for edge in EDGES] for end in (0, 1))
    matrix = sparse.coo_array(([edge[2] for edge in EDGES], (tails, heads)))
    assert ml.network.costs(0, matrix).tolist() == [0, 1, 1, 4]


def test_two_way_rows():
    rows = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "km": [1, 2]})
    with pytest.warns(UserWarning, match="cannot be driven"), pytest.warns(match="oneway=False"):
        assert len(ml.network.p_center(rows, 1).costs) == 1
    assert ml.network.costs("c", rows.assign(oneway=False)).tolist() == [3, 2, 0]
    mixed = rows.assign(oneway=["no", "-1"])
    assert ml.network.costs("b", mixed, points=list("abc")).tolist() == [1, 0, np.inf]
    hill = pd.DataFrame({"u": [1, 2], "v": [2, 1], "time": [9, 1], "oneway": False})
    assert ml.network.costs(1, hill).tolist() == [0, 9]


def test_bare_lines_join_where_they_share_a_vertex():
    lines = [shapely.LineString(xy) for xy in ([(0, 0), (3, 0), (9, 0)], [(3, 0), (3, 4)])]
    layer, home = gpd.GeoDataFrame(geometry=lines), pd.DataFrame({"x": [3.1], "y": [4]})
    assert sorted(ml.network.costs(home, layer)) == [0, 4, 7, 10]
    assert sorted(ml.network.costs(home, layer.assign(minutes=[3, 8]))) == [0, 8, 9, 10]


def test_loose_ends_are_left_out_unless_they_are_named():
    graph = ring()
    graph.add_weighted_edges_from([("D", "sink", 7), ("source", "A", 1)], "time")
    with pytest.warns(UserWarning, match="2 of the network's 6 nodes"):
        assert ml.network.p_center(graph, 1).point_nodes.tolist() == list("ABCD")
    assert ml.network.p_center(graph, 1, points=["A", "sink"], candidates="D").value == 7
    with pytest.raises(ml.Unservable, match=r"'source' \(row 1\) has no route") as raised:
        ml.network.p_center(graph, 1, points=["A", "source"], candidates=list("ABCD"))
    assert raised.value.label == "source"


def test_terms_by_label_or_by_position():
    graph, by_label = ring(), {"D": 4, "C": 3, "B": 2, "A": 1}
    nx.set_node_attributes(graph, by_label, "people")
    for weights in ("people", by_label, pd.Series(by_label), [1, 2, 3, 4]):
        assert ml.network.costs("A", graph, weights).tolist() == [0, 2, 3, 16]
    with pytest.raises(ml.InputError, match="only counts its rows"):
        ml.network.costs(0, nx.path_graph([2, 0, 1]), pd.Series([1, 2, 3]))
    with pytest.raises(ml.InputError, match="lacks the node 'B'"):
        ml.network.costs("A", graph, {"A": 1})
    with pytest.raises(ml.InputError, match=r"'B' \(row 1\)"):
        ml.network.costs("A", graph, [1, -2, 3, 4])


def test_places_move_to_their_nodes_from_any_system():
    towns = pd.DataFrame({"lat": [53.0101, 53.03], "lon": [-7.99, -8], "w": 2}, ["Near", "Far"])
    layer = gpd.GeoDataFrame(towns, geometry=gpd.points_from_xy(towns.lon, towns.lat), crs=4326)
    for points in (towns, layer, layer.to_crs(2157)):
        with pytest.warns(UserWarning, match=r"1 place far .* 'Far' by 2\.2\d km"):
            cover = ml.network.p_center(ring(), 1, "w", points=points, existing=towns[:1])
        assert (cover.value, cover.lat.tolist(), cover.lon.tolist()) == (0, [53.01], [-8])
    assert cover.point_table().to_dict("index") == {
        "Near": {"site": "Near", "cost": 0, "node": "C"},
        "Far": {"site": "D", "cost": 0, "node": "D"},
    }
    sites = cover.site_table()
    assert (sites.node.tolist(), sites.lon.tolist()) == (["D", "C"], [-8, -7.99])
    assert gpd.GeoDataFrame.from_features(cover).geometry.x.tolist() == [-8, -7.99]


def test_labels_that_are_tuples_are_saved():
    grid = nx.grid_2d_graph(5, 5)
    cover = ml.network.p_center(grid, 1, existing=(0, 0))
    saved = ml.network.NetworkCover.from_dict(json.loads(json.dumps(cover.to_dict())))
    for copy in (cover, saved, pickle.loads(pickle.dumps(cover))):
        assert copy.existing.tolist() == [(0, 0)]
        assert ml.verify(copy, grid, existing=[(0, 0)]).ok
        assert copy.site_table().index.tolist() == [*cover.nodes, (0, 0)]
        assert copy.point_table().node.tolist() == list(grid)


def with_edge(**attributes):
    (graph := ring()).add_edge("B", "D", **attributes)
    return graph


@pytest.mark.parametrize(
    ("graph", "call", "message"),
    [
        (with_edge(), {}, "from 'B' to 'D' has no number as its 'time'"),
        (with_edge(time=np.nan), {}, "from 'B' to 'D' has no number"),
        (with_edge(time=-1), {}, "from 'B' to 'D' has a negative 'time', -1"),
        (with_edge(time=1, km=1), {}, "choose among 'km', 'time', as in cost='km'"),
        (with_edge(time=1e308), {}, "too large"),
        (ring(), {"cost": "tiem"}, "no edge has 'tiem'; choose among 'time'"),
        (frame("u", "v", "t").assign(t=[1, 2, None, 4, 5, 6]), {}, r"'B' to 'C' \(row 2\)"),
        (frame("u", "v", "t").assign(oneway="maybe"), {}, "row 0 has 'maybe' under oneway"),
        (frame("u", "v", "t").replace("D", None), {}, "row 3 lacks an end"),
        (ring(), {"points": ["A", "Z"]}, "points has 'Z', which is no node"),
        (ring(), {"existing": [True, False]}, "mask"),
        (ring(), {"candidates": []}, "candidates is empty"),
        (ring(), {"candidates": "A", "existing": "A"}, "only 0 candidate"),
        (ring(), {"direction": "both"}, "'round_trip'"),
        (ring(), {"points": np.array([[53.0, -8.0]])}, "a frame with the columns lat and lon"),
        (ring(), {"points": pd.DataFrame({"lat": [-8], "lon": [53]})}, "not swapped"),
        (ring(), {"points": pd.DataFrame({"x": [6e5], "y": [7e5]})}, "coordinate systems"),
        (nx.path_graph(3), {"points": pd.DataFrame({"x": [0], "y": [0]})}, "has coordinates"),
        (nx.Graph(), {}, "empty"),
        (np.eye(3), {}, "metric='precomputed'"),
        (sparse.eye(3, 4), {}, "square"),
    ],
)
def test_bad_input(graph, call, message):
    with pytest.raises(ml.InputError, match=message):
        ml.network.p_center(graph, 1, **call)


def test_a_closed_road_and_the_limit_of_size(monkeypatch):
    assert ml.network.costs("A", with_edge(time=np.inf)).tolist() == [0, 1, 1, 4]
    monkeypatch.setattr(checked, "MOST_EDGES", 5)
    with pytest.raises(ml.InputError, match="6 edges, and the limits"):
        ml.network.costs("A", ring())


def test_pictures_have_the_streets_and_the_worst_route():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    cover = ml.network.p_center(ring(), 1, candidates="A")
    lines = ml.plot(cover, ring(), ax=figure.add_subplot()).lines
    (route,) = (line.get_xydata() for line in lines if line.get_gid() == "route")
    assert list(dict.fromkeys(map(tuple, route[~np.isnan(route[:, 0])]))) == [*PLACES.values()]
    assert any(line.get_gid() == "streets" and len(line.get_xdata()) for line in lines)
    pytest.importorskip("bokeh")
    assert "Worst route" in ml.explore(cover, ring()).html
    with pytest.raises(ml.InputError, match="no coordinates"):
        ml.plot(ml.network.p_center(nx.path_graph(3), 1), nx.path_graph(3), ax=figure.axes[0])
