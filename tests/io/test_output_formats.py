"""An output's content matches its name, and it removes nothing that it did not write."""

import gzip
import json
import os
import zipfile
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from minimaxloc._cli import solve as command

POINTS, OTHERS = "lat,lon,g\n53,-8,a\n54,-7,a\n", "lat,lon\n10,10\n12,10\n"
PLANE = "x,y\n0,0\n6,8\n"


def folder():
    return {name: Path(name).read_bytes() for name in os.listdir() if name != "points.csv"}


@pytest.mark.parametrize(
    "flags",
    [
        "--costs a.xlsx",
        "--costs a.XLSX.gz",
        "--costs a.json",
        "--costs points.dbf",
        "--geojson a.gpkg",
        "--geojson a.shp",
        "--gpkg a.geojson",
        "--gpkg a.gpkg.gz",
        "--map a.png",
        "-o a.json",
        "-o a.csv.gz",
        "-o grid.prj",
        "-o a.gpkg-wal",
        "--json -o a.zip",
    ],
)
def test_a_name_of_another_format_is_refused_and_the_cure_works(solve, flags):
    result = solve(PLANE, *flags.split())
    assert (result.status, folder()) == (2, {})
    for package in {"--gpkg": ["pyogrio", "shapely"], "--map": ["bokeh"]}.get(flags.split()[0], []):
        pytest.importorskip(package)
    name = "a" + result.err.split("ends in ")[1].split(",")[0].rstrip(".\r\n")
    assert solve(PLANE, *flags.split()[:-1], name).status == 0
    assert list(folder()) == [name]


@pytest.mark.parametrize("name", ["costs", "costs.txt", "costs.dat", "run.2", "costs.CSV"])
def test_a_neutral_name_gets_the_usual_format(solve, name):
    assert solve(PLANE, "--costs", name).status == 0
    assert Path(name).read_text().startswith("line,x,y,")


def test_tabs_and_gzip_follow_the_name(solve):
    assert solve(PLANE, "--costs", "c.tsv.gz", "--json", "-o", "a.json.gz").status == 0
    table = gzip.decompress(Path("c.tsv.gz").read_bytes()).decode().splitlines()
    assert [row.split("\t")[3] for row in table] == ["cost", "5.0", "5.0"]
    assert json.loads(gzip.decompress(Path("a.json.gz").read_bytes()))["value"] == 5


@pytest.mark.parametrize("name", ["a.jsonl", "a.ndjson", "a.jsonl.gz"])
def test_json_lines_get_the_answer_on_one_line(solve, name):
    content, flags = "x,y,g\n0,0,a\n6,8,b\n", ("--json", "--group-by", "g")
    assert solve(content, *flags, "-o", name).status == 0
    with (gzip.open if name.endswith("gz") else open)(name, "rb") as file:
        assert [json.loads(line) for line in file] == [solve(content, *flags).json]


def test_json_is_yaml_too(solve):
    assert solve(PLANE, "--json", "-o", "a.yaml").status == 0
    assert json.loads(Path("a.yaml").read_text())["value"] == 5


def test_tabs_do_not_replace_a_mapinfo_table(solve, save):
    save("!table\n!version 300\n", "roads.tab")
    old = folder()
    assert (solve(PLANE, "--costs", "roads.tab").status, folder()) == (2, old)


@pytest.mark.parametrize("flag", ["-o", "--costs", "--geojson", "--gpkg"])
def test_a_workbook_is_kept_whatever_its_name(solve, flag):
    with zipfile.ZipFile("book", "w") as book:
        book.writestr("sheet", "1")
    old = folder()
    result = solve(PLANE, flag, "book")
    assert (result.status, "would destroy" in result.err, folder()) == (2, True, old)


@pytest.fixture
def gis(save):
    """The folder has project.gpkg, with a layer and a plain table."""
    geopandas = pytest.importorskip("geopandas")
    pytest.importorskip("pyogrio")
    roads = geopandas.GeoDataFrame(
        {"name": ["N4"]}, geometry=geopandas.points_from_xy([6e5], [7e5]), crs=2157
    )
    roads.to_file("project.gpkg", layer="roads")
    sql("create table notes as select 'mine' as text")
    return lambda layer: geopandas.read_file("project.gpkg", layer=layer)


def sql(statement):
    sqlite3 = pytest.importorskip("sqlite3")
    with closing(sqlite3.connect("project.gpkg")) as database, database:
        return database.execute(statement).fetchall()


@pytest.mark.parametrize("mode", ["delete", "wal"])
def test_only_our_layer_is_replaced(solve, gis, mode):
    sql(f"pragma journal_mode={mode}")
    assert solve(POINTS, "--gpkg", "project.gpkg", "--reach", "--group-by", "g").status == 0
    assert solve(OTHERS, "--gpkg", "project.gpkg").status == 0
    assert list(folder()) == ["project.gpkg"]
    assert sorted(gis("minimaxloc").geometry.y.round()) == [10, 11, 12]
    assert (gis("roads").name.tolist(), gis("roads").crs) == (["N4"], "EPSG:2157")
    assert sql("select * from notes") == [("mine",)]


def test_a_cover_and_a_solution_replace_each_other(run, save, gis):
    pytest.importorskip("highspy")
    for words in (["cover", "--sites", "2", "--reach"], ["solve"], ["cover", "--sites", "1"]):
        assert run(*words, save(POINTS), "--gpkg", "project.gpkg").status == 0
        assert ("serves" in gis("minimaxloc")) == (words[0] == "cover")


@pytest.mark.parametrize("kind", ["namesake", "added column", "added row", "database", "text"])
def test_what_we_did_not_write_is_refused(solve, save, gis, kind):
    if kind == "namesake":
        gis("roads").to_file("project.gpkg", layer="MinimaxLoc")
    elif kind == "added column":
        solve(POINTS, "--gpkg", "project.gpkg")
        sql("alter table minimaxloc add column remark")
    elif kind == "added row":
        solve(POINTS, "--gpkg", "project.gpkg")
        gis("minimaxloc").assign(role="mine").to_file("project.gpkg", layer="minimaxloc", mode="a")
    elif kind == "database":
        sql("drop table gpkg_contents")
    else:
        save("notes", "project.gpkg")
    old = folder()
    assert (solve(OTHERS, "--gpkg", "project.gpkg").status, folder()) == (2, old)


@pytest.mark.parametrize("layer", ["roads", "minimaxloc_2025"])
def test_a_file_that_gdal_cannot_open_is_kept(solve, gis, layer):
    roads = gis("roads")
    os.remove("project.gpkg")
    roads.to_file("project.gpkg", layer=layer)
    sql("drop table gpkg_spatial_ref_sys")
    old = folder()
    assert (solve(POINTS, "--gpkg", "project.gpkg").status, folder()) == (1, old)


@pytest.mark.parametrize("when", ["read_dataset", "solve_all"])
def test_a_file_that_a_gis_has_open_is_refused(solve, gis, monkeypatch, when):
    real = getattr(command, when)
    sqlite3 = pytest.importorskip("sqlite3")
    with ExitStack() as stack:

        def edit():  # On Windows, a file that was open before would be refused at once.
            database = sqlite3.connect("project.gpkg", isolation_level=None)
            stack.callback(database.close)
            database.execute("pragma journal_mode=wal")
            database.execute("update notes set text = 'edited'")

        if when == "read_dataset":
            edit()
            monkeypatch.setattr(command, when, lambda *given: pytest.fail("the input was read"))
        else:
            monkeypatch.setattr(command, when, lambda *given: (edit(), real(*given))[1])
        result = solve(POINTS, "--gpkg", "project.gpkg", "--costs", "costs.csv")
    assert (result.status, "another program is using it" in result.err) == (1, True)
    assert (list(folder()), sql("select * from notes")) == (["project.gpkg"], [("edited",)])
    monkeypatch.setattr(command, when, real)
    assert solve(POINTS, "--gpkg", "project.gpkg").status == 0


@pytest.mark.parametrize(
    ("content", "crs", "has_note"),
    [
        ("x,y\n600000,750000\n610000,750000\n", "2157", True),
        ("lat,lon\n35,139\n36,140\n", "4301", True),
        (POINTS, "4326", False),
    ],
)
def test_geojson_outside_its_standard_gets_a_note(solve, content, crs, has_note):
    pytest.importorskip("pyproj")
    assert ("RFC 7946" in solve(content, "--crs", crs, "--geojson", "a.json").err) == has_note
