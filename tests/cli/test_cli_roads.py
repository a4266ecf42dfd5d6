"""`minimaxloc cover --roads`."""

import csv
import gzip
import json
from pathlib import Path

import pytest

import minimaxloc as ml

ox, osmium, pyproj = map(pytest.importorskip, ("osmnx", "osmium", "pyproj"))
pytest.importorskip("highspy")

TOWN = Path(__file__).parents[2] / "examples/kotka.osm"
HOMES = str(TOWN.with_name("kotka_buildings.csv"))
RING = "from,to,minutes\nA,B,5\nA,B,1\nB,C,0\nC,D,3\nD,A,2\nB,A,9\n"
KILOMETRE = pyproj.Geod(ellps="WGS84").fwd(0, 0, 90, 1000)[0]  # In degrees, on the equator.


@pytest.fixture
def cover(run, save):
    return lambda *words: run("cover", *" ".join(words).split())


def extract(*ways, first=1):
    """Nodes a kilometre apart, listed last as Overpass has them. Ways are (nodes, tags)."""
    text = ""
    for number, (nodes, tags) in enumerate(ways, 1):
        text += f'<way id="{number}">' + "".join(f'<nd ref="{first * n}"/>' for n in nodes)
        tags = {"highway": "residential"} | tags
        text += "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()) + "</way>"
    text += "".join(f'<node id="{first * n}" lat="0" lon="{n * KILOMETRE}"/>' for n in (1, 2, 3))
    return f'<?xml version="1.0"?>\n<osm version="0.6">{text}</osm>'


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ({}, 2, 2),
        ({"maxspeed": "60"}, 1, 1),
        ({"maxspeed": "25 mph"}, 1.4913, 1.4913),
        ({"maxspeed": "0"}, 2, 2),
        ({"maxspeed": "signals"}, 2, 2),
        ({"maxspeed": "60", "maxspeed:backward": "20"}, 1, 3),
        ({"oneway": "yes"}, 2, 18),
        ({"oneway": "-1"}, 18, 2),
        ({"oneway": "reversible"}, 18, 18),
        ({"junction": "roundabout"}, 2, 18),
        ({"highway": "motorway"}, 0.6, 18),
        ({"highway": "motorway", "oneway": "no"}, 0.6, 0.6),
        ({"highway": "footway"}, 18, 18),
        ({"access": "private"}, 18, 18),
        ({"access": "no", "motorcar": "yes"}, 2, 2),
        ({"motor_vehicle": "no"}, 18, 18),
    ],
)
def test_the_tags_of_a_street(cover, save, tags, there, back):
    """Without it, there is a slow way round."""
    save(extract(([1, 2], tags), ([1, 3, 2], {"maxspeed": "10"})), "a.osm")
    save("node\n1\n", "site.csv")
    for direction, minutes in (("from_site", there), ("to-site", back)):
        flags = "--roads a.osm --sites 0 --existing site.csv --json --direction"
        assert cover(flags, direction).json["value"] == pytest.approx(minutes, rel=1e-3)


def test_a_way_that_leaves_the_extract_is_cut_and_an_editors_ids_will_do(cover, save):
    save(extract(([1, 2, 9, 3], {}), first=-1), "a.osm")
    result = cover("--roads a.osm --sites 1 --json")
    assert sorted(result.json["point_nodes"]) == [-2, -1]
    assert "in km/h: residential 30" in result.err


@pytest.fixture(scope="module")
def graph():
    graph = ox.add_edge_speeds(ox.graph_from_xml(TOWN, retain_all=True), fallback=30)
    return ox.add_edge_travel_times(graph)


@pytest.mark.filterwarnings("ignore:.*cannot be driven")
@pytest.mark.parametrize("name", ["a.graphml", "b.graphml.gz", "a.gpkg", "b.gpkg", "a.csv"])
def test_files_that_osmnx_saves_give_what_python_does(cover, graph, name):
    if name == "a.csv":
        ox.graph_to_gdfs(graph, nodes=False).to_csv(name)
    elif name.endswith("gpkg"):
        ox.save_graph_geopackage(graph, name, directed=name == "a.gpkg")
    else:
        ox.save_graphml(graph if name == "a.graphml" else ox.project_graph(graph), "a.graphml")
        Path("b.graphml.gz").write_bytes(gzip.compress(Path("a.graphml").read_bytes()))
    homes = pytest.importorskip("pandas").read_csv(HOMES)
    expected = ml.network.p_center(graph, 2, cost="travel_time", points=homes)
    cost = "" if "graphml" in name else "--cost travel_time"
    saved = cover(HOMES, "--sites 2 --json --roads", name, cost).json
    assert (saved["value"], saved["cost_unit"]) == (pytest.approx(expected.value / 60), "minutes")
    assert saved["point_nodes"] == expected.point_nodes.tolist()
    assert saved["lat"] == pytest.approx([graph.nodes[node]["y"] for node in saved["nodes"]])


def test_both_forms_of_an_extract_and_every_output(cover, save):
    pytest.importorskip("bokeh"), pytest.importorskip("matplotlib")
    with osmium.SimpleWriter("a.osm.pbf") as writer:
        for item in osmium.FileProcessor(TOWN):
            writer.add(item)
    save("name,lat,lon,setup (s)\nIn,60.53,26.95,30\nOut,60.56,26.95,0\n", "towns.csv")
    save("name,lat,lon\nClinic,60.523,26.947\n", "clinic.csv")
    flags = "towns.csv --sites 1 --hospitals clinic.csv"
    outputs = "--plot a.svg --map a.html --geojson a.geojson --costs costs.csv --curve"
    result = cover(flags, outputs, "--roads a.osm.pbf")
    assert result.status == 0
    assert "Far         Out (line 3) by 2." in result.out
    assert "converted from seconds to minutes" in result.err
    value = cover(flags, "--json --roads", str(TOWN)).json["value"]
    with open("costs.csv") as file:
        assert max(float(row["cost"]) for row in csv.DictReader(file)) == value
    for picture in ("a.svg", "a.html"):
        text = Path(picture).read_text("utf-8")
        assert all(word in text for word in ("streets", "route", "hospitals", "OpenStreetMap"))
    site = json.loads(Path("a.geojson").read_text())["features"][0]
    assert site["geometry"]["coordinates"] == pytest.approx([26.95, 60.53], abs=0.02)


def test_a_table_without_coordinates(cover, save):
    save(RING, "ring.csv")
    assert cover("--roads ring.csv --sites 1").out.splitlines()[-5:-2] == [
        "Site  Node  Serves  Worst point     Cost",
        "1     D     4       B (junction 2)  3",
        "",
    ]
    save("name;node;weight;zone\nMill;B;2,5;x\nFarm;D;1;x\nInn;A;1;y\n", "points.csv")
    save("A\nC\n", "sites.csv")
    save("D\n", "hospitals.csv")
    flags = "points.csv --roads ring.csv --sites 1 --candidates sites.csv --json"
    saved = cover(flags, "--hospitals hospitals.csv").json
    assert (saved["nodes"], saved["costs"]) == (["A"], [2.5 + 3, 4 + 0, 0 + 4])
    assert [group["value"] for group in cover(flags, "--group-by zone").json["groups"]] == [4, 0]
    assert ml.network.NetworkCover.from_dict(saved).point_table().index[0] == "Mill"


def test_rows_that_are_listed_once(cover, save):
    save("u,v,km\n1,2,1\n2,3,1\n", "line.csv")
    result = cover("--roads line.csv --sites 1 --json")
    assert (result.json["nodes"], result.json["value"]) == ([2], 1)
    assert "two-way road. If it is not, give --edges one-way" in result.err
    assert cover("--roads line.csv --sites 1 --json --edges one-way").json["point_nodes"] == [1]


@pytest.mark.parametrize(
    ("roads", "flags", "message"),
    [
        (RING.replace("C,D,3", "C,D,-3"), "", "from 'C' to 'D' (line 5) has a negative"),
        (RING.replace("C,D,3", "C,D,"), "", "from 'C' to 'D' (line 5) has no number"),
        ("u,v,km,time\n1,2,3,4\n", "", "choose among 'km', 'time', as in --cost km"),
        (RING, "nodes.csv", 'line 3: the network has no node "Z"'),
        (RING, "--map a.html", "--map needs coordinates"),
        (RING, "--weight w", "need a FILE of points"),
        (RING, "--matrix", "Leave out --matrix"),
        (extract(), "", "no street that a car may drive"),
        (extract(([1, 2], {}))[:-9], "", "not a readable OpenStreetMap extract"),
        (extract(([1, 2], {})), HOMES, "lies near the network"),
        ("<graphml><graph>", "", "not a readable GraphML file"),
        ("", "", "no data"),
    ],
)
def test_bad_input(cover, save, roads, flags, message):
    if "--map" in flags:
        pytest.importorskip("bokeh")
    save(roads, "roads.txt")
    save("node\nA\nZ\n", "nodes.csv")
    result = cover(flags, "--roads roads.txt --sites 1")
    assert result.status == 2
    assert message in result.err


def test_flags_that_need_roads(cover, save):
    assert "--direction needs --roads" in cover(HOMES, "--sites 1 --direction to_site").err
    assert "required: FILE" in cover("--sites 1").err


@pytest.mark.parametrize(
    ("roads", "flags", "value"),
    [
        ("from;to;minutes|A;B;1,5|B;C;2,25", "", 2.25),
        ("id,town1,town2,km|1,A,B,1|2,B,C,2|3,C,D,2", "", 3),
        (",city1,city2,km|0,A,B,1|1,B,C,2|2,C,D,2", "", 3),
        ("osm_id,from,to,travel_time|1,1,2,6|2,2,3,12", "", 12),
        ("from,to,minutes,oneway|A,B,1,no|B,A,9,no|B,C,1,no", "", 2),
        ("from,to,minutes|1,2.0,1|2,3.0,1|3,4.0,1", "", 2),
        ("source,target,cost,reverse_cost|1,2,4,1|2,3,7,-1|3,1,2,-1", "--cost cost", 6),
        ("u,v,km,fclass,oneway|1,2,1,a,F|3,2,2,a,T|3,1,4,a,F", "", 3),
        ('z_order,wkt|9,"LINESTRING (500 0, 503 4)"', "--cost geometry", 5),
    ],
)
def test_tables_as_people_save_them(cover, save, roads, flags, value):
    save(roads.replace("|", "\n") + "\n", "roads.csv")
    assert cover("--roads roads.csv --sites 1 --json", flags).json["value"] == value


@pytest.mark.parametrize(
    ("roads", "points", "message"),
    [
        ("from,to,time|A,B,5 min|B,C,7 min", "node|A", "(line 2) has no number"),
        ("x1,y1,x2,y2,km|0,0,1,1,2", "node|0", "head them from and to"),
        ('z_order,wkt|9,"LINESTRING (500 0, 503 4)"', "node|0", "as in --cost geometry"),
        ("from,to,km|1,2,1|2,3,1", "id,stop|1,3|2,1", "Give one the heading node"),
    ],
)
def test_tables_that_leave_a_doubt(cover, save, roads, points, message):
    save(roads.replace("|", "\n") + "\n", "roads.csv")
    assert message in cover(save(points.replace("|", "\n")), "--roads roads.csv --sites 1").err


def test_a_column_of_nodes_beside_one_that_counts_rows(cover, save):
    save("from,to,km\n1,2,1\n2,3,2\n3,4,4\n", "roads.csv")
    save("id,nearest_node\n1,3\n2,4\n")
    assert cover("points.csv --roads roads.csv --sites 1 --json").json["point_nodes"] == [3, 4]


def test_a_way_that_was_deleted_in_an_editor(cover, save):
    text = extract(([1, 2], {}), ([1, 3, 2], {"maxspeed": "10"}))
    save(text.replace('<way id="1">', "<way id='1' action='delete'>"), "a.osm")
    first, second, third = (round(n * KILOMETRE, 7) / KILOMETRE for n in (1, 2, 3))  # As stored.
    minutes = 6 * (2 * third - first - second)
    assert cover("--roads a.osm --sites 1 --json").json["value"] == pytest.approx(minutes)


def test_systems_that_are_declared_by_flags(cover, save):
    save("x,y\n497255,6710440\n", "grid.csv")
    assert "--crs declares" in cover("grid.csv --sites 1 --roads", str(TOWN)).err
    assert cover("grid.csv --sites 1 --crs EPSG:3067 --json --roads", str(TOWN)).json["value"] == 0
    save('wkt\n"LINESTRING (497255 6710440, 497555 6710840)"\n', "roads.csv")
    flags = HOMES, "--sites 1 --roads roads.csv --json"
    assert "--roads-crs" in cover(*flags).err
    assert cover(*flags, "--roads-crs EPSG:3067").json["value"] == 500
