"""The formats of a GIS, their lines and polygons, and archives."""

import gzip
import io
import json
import struct
from pathlib import Path

import numpy as np
import pytest
from saved_files import (
    LAT,
    LON,
    NAMES,
    PLACES,
    TOWNS_CSV,
    collection,
    feature,
    parquet,
    towns,
    towns_radius,
    xlsx,
    zipped,
)

from minimaxloc import InputError
from minimaxloc._io.read.geometry import isolated

SQUARE = [[0, 0], [6, 0], [6, 8], [0, 8], [0, 0]]
KML = '<?xml version="1.0" encoding="{}"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">{}</kml>'


@pytest.fixture
def geopandas(save):
    pytest.importorskip("pyogrio")
    return pytest.importorskip("geopandas")


@pytest.fixture
def layer(geopandas):
    fields = {"name": NAMES, "weight": [2, 2, 1]}
    return geopandas.GeoDataFrame(fields, geometry=geopandas.points_from_xy(LON, LAT), crs=4326)


def write(layer, name):
    if name.endswith(".parquet"):
        pytest.importorskip("pyarrow")
        layer.to_parquet(name)
    else:
        layer.to_file(name, driver="LIBKML" if name.endswith(".kml") else None)


def placemark(name, lat, lon):
    point = f"<Point><coordinates>{lon},{lat},0</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{point}</Placemark>"


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.shp.zip", "a.fgb", "a.kml", "a.parquet"])
def test_each_format_gives_the_points_names_and_weights(solve, layer, name):
    write(layer, name)
    result = solve(Path(name), "--json", "--costs", "costs.csv")
    assert result.json["value"] == pytest.approx(2 * towns_radius(), rel=1e-11)
    rows = Path("costs.csv").read_text().splitlines()[1:]
    assert sorted(row.split(",")[1] for row in rows) == sorted(NAMES)


def test_a_shapefile_in_capitals_in_a_folder_of_a_zip_with_no_index(read, layer):
    layer.to_crs(2157).to_file("a.shp")
    members = {f"Data/A.{e.upper()}": Path(f"a.{e}").read_bytes() for e in ("shp", "dbf", "prj")}
    demand = read(zipped(members | {"__MACOSX/._A.SHP": b"x", "notes.txt": b"About"}))
    assert (demand.table.system.definition, demand.names(np.arange(3))) == ("EPSG:2157", NAMES)


def test_a_geopackage_with_several_layers_asks_which(read, layer):
    layer.to_file("a.gpkg", layer="All")
    layer[:1].to_file("a.gpkg", layer="First")
    with pytest.raises(InputError, match=r'--layer.*"All", "First"'):
        read(Path("a.gpkg"))
    assert read(Path("a.gpkg"), "--layer", "first").problems[0].points.tolist() == PLACES[:1]


@pytest.mark.usefixtures("geopandas")
@pytest.mark.parametrize("encoding", ["UTF-16", "ISO-8859-1"])
def test_all_folders_of_a_kmz_are_read_and_no_link_is_followed(read, save, encoding):
    other = save(KML.format("UTF-8", placemark("Far", 0, 0)), "other.kml")
    first, second, third = (placemark(f"{n}é", *p) for n, p in zip(NAMES, PLACES, strict=True))
    link = f"<NetworkLink><Link><href>{Path(other).resolve()}</href></Link></NetworkLink>"
    folders = f"<Folder><name>A</name>{second}<Folder><name>B</name>{third}</Folder></Folder>"
    text = KML.format(encoding, f"<Document>{first}{folders}{link}</Document>")
    demand = read(zipped({"doc.kml": text.encode(encoding), "files/icon.png": b""}))
    assert sorted(demand.problems[0].points.tolist()) == sorted(PLACES)
    assert sorted(demand.names(np.arange(3))) == sorted(f"{name}é" for name in NAMES)
    assert "not followed" in demand.table.notes[0]


@pytest.mark.usefixtures("geopandas")
def test_no_file_makes_gdal_open_another(read, save):
    other = Path(save(collection(feature([1, 2])), "other.geojson")).resolve()
    source = f"<SrcDataSource>{other}</SrcDataSource>"
    virtual = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'
    )
    with pytest.raises(InputError, match="XML, but not KML"):
        read(virtual)
    with pytest.raises(InputError, match="not a readable KML"):
        isolated.read_layer("KML", "LIBKML", ".kml", {".kml": virtual.encode()}, None, None)
    disguised = KML.format(
        "UTF-8", f"<!-- {virtual} --><Document>{placemark('A', 5, 6)}</Document>"
    )
    assert read(disguised).problems[0].points.tolist() == [[5, 6]]


def test_a_geopackage_that_never_ends_is_given_up(read, layer, monkeypatch):
    layer.to_file("a.gpkg", layer="a", SPATIAL_INDEX="NO")
    sqlite3 = pytest.importorskip("sqlite3")
    database = sqlite3.connect("a.gpkg")
    database.executescript("""
        ALTER TABLE a RENAME TO b; DROP TABLE gpkg_ogr_contents;
        CREATE VIEW a AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)
        SELECT i AS fid, (SELECT geom FROM b) AS geom FROM n""")
    database.close()
    monkeypatch.setattr(isolated, "FREE_SECONDS", 1)
    with pytest.raises(InputError, match="did not end"):
        read(Path("a.gpkg"))


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb", "a.shp", "a.kml"])
def test_a_layer_that_is_cut_short_is_refused(read, layer, name):
    write(layer, name)
    data = Path(name).read_bytes()
    Path(name).write_bytes(data[: len(data) // 2 if name == "a.gpkg" else -20])
    with pytest.raises(InputError, match=r"not a readable|no geometry"):
        read(Path(name))


@pytest.mark.usefixtures("geopandas")
def test_geometry_that_is_nested_without_end_is_refused(read):
    point = struct.pack("<BIdd", 1, 1, 1, 2)
    for depth in (300, 200_000):
        with pytest.raises(InputError, match=r"nested too deeply|reader failed|no geometry"):
            read(parquet(geometry=[struct.pack("<BII", 1, 7, 1) * depth + point]))
    with pytest.raises(InputError, match="nested too deeply"):
        read("wkt\n" + "GEOMETRYCOLLECTION (" * 9999 + "POINT (1 2)" + ")" * 9999)


@pytest.mark.parametrize(
    "geometry",
    [
        {"type": "LineString", "coordinates": SQUARE[:3]},
        {"type": "Polygon", "coordinates": [SQUARE, [[1, 1], [2, 1], [2, 2], [1, 1]]]},
        {"type": "MultiLineString", "coordinates": [SQUARE[:2], SQUARE[2:4]]},
        {"type": "MultiPolygon", "coordinates": [[SQUARE]]},
        {
            "type": "GeometryCollection",
            "geometries": [
                {"type": "Point", "coordinates": [0, 0]},
                {
                    "type": "GeometryCollection",
                    "geometries": [{"type": "MultiPoint", "coordinates": [[6, 8]]}],
                },
            ],
        },
    ],
    ids=lambda geometry: geometry["type"],
)
def test_a_circle_for_each_shape_however_it_is_written(solve, geopandas, geometry):
    dot = {"type": "LineString", "coordinates": [[20, 0], [22, 0]]}
    same = [dot, {"type": "MultiPoint", "coordinates": [[20, 0], [22, 0]]}]
    features = [
        {"type": "Feature", "geometry": shape, "properties": {"name": name}}
        for name, shape in (("a", geometry), ("b", dot), ("c", same[1]))
    ]
    frame = geopandas.GeoDataFrame.from_features(features)
    write(frame, "wkb.parquet")
    contents = [collection(*features), frame.to_wkt().to_csv(), Path("wkb.parquet")]
    if geometry["type"] != "GeometryCollection":
        frame.iloc[[0, 0]].to_parquet("arrow.parquet", geometry_encoding="geoarrow")
        assert solve(Path("arrow.parquet"), "--planar", "--json").json["value"] == 5
    for content in contents:
        groups = solve(content, "--planar", "--group-by", "name", "--json").json["groups"]
        found = [(group["value"], group["locations"]) for group in groups]
        assert found == [(5, [[3, 4]]), (1, [[21, 0]]), (1, [[21, 0]])]


def test_a_shape_with_a_bad_vertex_is_left_out_whole(read):
    content = collection(feature([[1, 2], [3, None]], "LineString"), feature([5, 6]))
    demand = read(content, "--skip-bad-rows")
    assert demand.problems[0].points.tolist() == [[6, 5]]
    assert "1 bad row (feature 1)" in demand.table.notes[0]


def test_nearest_sites_serve_all_of_a_line_and_not_only_its_ends(run, save):
    pytest.importorskip("highspy")
    path = save(collection(feature([[0, 0], [10, 0]], "LineString"), feature([50, 0])))
    result = run("cover", path, "--planar", "--sites", "3", "--json")
    assert (result.json["value"], result.json["assignment"][0] >= 0) == (5, True)
    assert "enclosing disc" in result.err
    result = run("cover", path, "--planar", "--sites", "1", "--json")
    assert (result.json["value"], "disc" in result.err) == (25, False)


def test_postgis_cells_carry_their_system(read, layer):
    shapely = pytest.importorskip("shapely")
    points = shapely.set_srid(np.array(layer.to_crs(2157).geometry), 2157)
    for cells in (
        shapely.to_wkb(points, hex=True, include_srid=True),
        [f"SRID=2157;{p}" for p in points],
    ):
        demand = read("id,geom\n" + "".join(f"1,{cell}\n" for cell in cells))
        assert demand.table.system.definition == "EPSG:2157"
        np.testing.assert_allclose(demand.problems[0].points, shapely.get_coordinates(points))


def test_ordinary_columns_of_a_geoparquet_come_first_and_share_its_system(solve, layer):
    mercator = layer.to_crs(3857)
    write(mercator.assign(x=mercator.geometry.x, y=mercator.geometry.y), "a.parquet")
    result = solve(Path("a.parquet"), "--json")
    assert result.json["value"] == pytest.approx(2000 * towns_radius(), rel=1e-9)
    assert "--geometry geometry" in result.err


@pytest.mark.parametrize("command", [["solve"], ["cover", "--sites", "1"]])
def test_a_geopackage_as_output_has_the_features_and_system_of_the_geojson(
    run, layer, geopandas, command
):
    pytest.importorskip("highspy")
    layer.to_crs(2157).to_file("in.gpkg")
    assert run(*command, "in.gpkg", "--gpkg", "out.gpkg", "--geojson", "out.geojson").status == 0
    package, plain = geopandas.read_file("out.gpkg"), geopandas.read_file("out.geojson")
    assert package.crs.to_epsg() == plain.crs.to_epsg() == 2157
    assert json.loads(package.to_json()) == json.loads(plain.to_json())


@pytest.mark.parametrize(
    "wrap",
    [
        gzip.compress,
        lambda data: gzip.compress(data[:9]) + gzip.compress(data[9:]),
        lambda data: zipped({"a/towns": data, "README.txt": b"x", "a/.DS_Store": b"x"}),
        lambda data: gzip.compress(zipped({"towns.gz": gzip.compress(data)})),
    ],
    ids=["gzip", "two members", "zip", "both"],
)
@pytest.mark.parametrize("kind", ["csv", "geojson", "xlsx", "parquet"])
def test_any_format_in_any_wrapping(read, wrap, kind):
    data = {
        "csv": lambda: TOWNS_CSV.encode("utf-16"),
        "geojson": lambda: collection(*(feature(place[::-1]) for place in PLACES)).encode(),
        "xlsx": lambda: xlsx(A=[["lat", "lon"], *PLACES]),
        "parquet": lambda: parquet(lat=LAT, lon=LON),
    }[kind]()
    assert read(wrap(data)).problems[0].points.tolist() == PLACES


def test_which_file_of_an_archive(read):
    stops = towns("stop_lat,stop_lon", "{lat},{lon}")
    feed = zipped({"shapes.txt": "shape_pt_lat,shape_pt_lon\n1,2\n", "stops.txt": stops})
    assert read(feed).problems[0].points.tolist() == PLACES
    assert read(feed, "--layer", "SHAPES").problems[0].points.tolist() == [[1, 2]]
    with pytest.raises(InputError, match=r'--layer.*"a.csv", "b.csv"'):
        read(zipped({"a.csv": stops, "b.csv": stops}))
    buffer = io.BytesIO()
    np.savez(buffer, points=np.eye(2))
    assert read(buffer.getvalue()).problems[0].points.tolist() == [[1, 0], [0, 1]]


def test_a_damaged_archive_is_refused(read):
    with pytest.raises(InputError, match="not a readable gzip"):
        read(gzip.compress(TOWNS_CSV.encode())[:-6])
    damaged = bytearray(zipped({"a.csv": TOWNS_CSV}))
    damaged[50] ^= 1
    with pytest.raises(InputError, match="not a readable zip"):
        read(bytes(damaged))


@pytest.mark.usefixtures("geopandas")
@pytest.mark.parametrize("bad", ["", "-6.26 53.35", "6°15'W,53°20'N"])
def test_unreadable_kml_coordinates_are_bad_rows_and_not_zeros(read, bad):
    marks = placemark("A", 5, " 6 ") + placemark("B", 7, 8).replace("8,7,0", bad)
    with pytest.raises(InputError, match="feature 2: it has no geometry"):
        read(KML.format("UTF-8", marks))
    assert read(KML.format("UTF-8", marks), "--skip-bad-rows").problems[0].points.tolist() == [
        [5, 6]
    ]


@pytest.mark.usefixtures("geopandas")
def test_a_kml_layer_is_every_folder_of_that_name_with_its_subfolders(read):
    def folder(name, *inside):
        return f"<Folder><name>{name}</name>{''.join(inside)}</Folder>"

    first = folder("A", placemark("", 1, 1), folder("B", placemark("", 2, 2)))
    others = [folder(f"F{i}", placemark("", 9, 9)) for i in range(2000)]
    content = KML.format("UTF-8", folder("All", first, *others, folder("a", placemark("", 3, 3))))
    assert read(content, "--layer", "A").problems[0].points[:, 0].tolist() == [1, 2, 3]
    assert len(read(content, "--group-by", "folder").problems) == 2003


def test_a_shapefile_with_a_deleted_record_and_a_servers_sidecar(read, layer):
    layer.to_file("a.shp")
    members = {
        f"a.{e}": bytearray(Path(f"a.{e}").read_bytes()) for e in ("shp", "shx", "dbf", "prj")
    }
    members["a.dbf"][struct.unpack_from("<H", members["a.dbf"], 8)[0]] = ord("*")
    demand = read(zipped(members | {"a.cst": b"UTF-8"}), "--group-by", "feature")
    assert [problem.points[0].tolist() for problem in demand.problems] == PLACES[1:]


def test_fields_that_repeat_the_geometry_share_its_system(solve, layer):
    mercator = layer.to_crs(3857)
    mercator = mercator.assign(X=mercator.geometry.x, Y=mercator.geometry.y)
    mercator.to_file("a.shp")
    value = pytest.approx(2000 * towns_radius(), rel=1e-9)
    assert solve(Path("a.shp"), "--x", "X", "--y", "Y", "--json").json["value"] == value
    mercator[["X", "Y", "weight"]].to_csv("a.csv")
    assert "--crs a.prj" in solve(Path("a.csv")).err
    assert solve(Path("a.csv"), "--crs", "a.prj", "--json").json["value"] == value


@pytest.mark.parametrize(
    "command", [["solve"], ["cover", "--sites", "1"], ["cover", "--sites", "2"]]
)
def test_shapes_too_wide_for_their_vertices_get_a_note(run, save, command):
    pytest.importorskip("highspy")
    pytest.importorskip("pyproj")
    tropics = [[-180, -23], [180, -23], [180, 23], [-180, 23], [-180, -23]]
    assert "the short way" in run(*command, save(collection(feature([tropics], "Polygon")))).err
    wide = [[-150, -60], [0, -60], [150, -60], [150, 60], [0, 60], [-150, 60], [-150, -60]]
    result = run(*command, save(collection(feature([wide], "Polygon"))))
    assert (result.status, "between its vertices" in result.err) == (3, True)
