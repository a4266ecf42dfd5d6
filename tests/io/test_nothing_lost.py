"""No feature of a layer is dropped, merged or altered without a word."""

import json
import os
import shutil
import struct
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from minimaxloc import InputError

sqlite3 = pytest.importorskip("sqlite3")
pyogrio = pytest.importorskip("pyogrio")
geopandas = pytest.importorskip("geopandas")
pandas = pytest.importorskip("pandas")
shapely = pytest.importorskip("shapely")
pytestmark = pytest.mark.usefixtures("save")

X, Y = 6e5, 7.5e5
LONG = 2**60


def row_of_points(count=3, **fields):
    points = shapely.points(X + 10 * np.arange(count), Y)
    return geopandas.GeoDataFrame(fields, geometry=points, crs=2157)


def sql(statement, *values):
    with closing(sqlite3.connect("a.gpkg", isolation_level=None)) as database:
        database.execute(statement, values)


def edit(name, at, new):
    data = bytearray(Path(name).read_bytes())
    data[at : at + len(new)] = new
    Path(name).write_bytes(data)


def labels(read, name, column):
    table = read(Path(name), "--group-by", column, "--skip-bad-rows").table
    return table.texts(table.columns.group, np.arange(len(table.lines))), table.notes


@pytest.mark.parametrize(
    ("endings", "count"),
    [("dbf", 2), ("dbf", 4), ("shx", 2), ("shx", 4), ("shp", 4), ("dbf shx", 2)],
)
def test_a_shapefile_whose_parts_disagree_is_refused(read, endings, count):
    row_of_points().to_file("a.shp")
    row_of_points(count).to_file("b.shp")
    for ending in endings.split():
        shutil.copy(f"b.{ending}", f"a.{ending}")
    with pytest.raises(InputError, match=r"has \d shapes, but its \.(shx|dbf) file has \d"):
        read(Path("a.shp"))


def test_shapes_are_counted_without_an_index_too(read):
    row_of_points().to_file("a.shp")
    row_of_points(2).to_file("b.shp")
    Path("a.shx").unlink()
    shutil.copy("b.dbf", "a.dbf")
    with pytest.raises(InputError, match=r"3 shapes, but its \.dbf file has 2"):
        read(Path("a.shp"))


@pytest.mark.parametrize("count", [2, 4])
def test_a_dbase_header_that_miscounts_is_refused(read, count):
    row_of_points(x=[1, 2, 3], y=[0, 0, 0]).to_file("a.shp")
    edit("a.dbf", 4, bytes([count]))
    with pytest.raises(InputError, match=f"holds 3 records, but its header counts {count}"):
        read(Path("a.dbf"))


def test_an_index_whose_header_miscounts_is_refused(read):
    row_of_points().to_file("a.shp")
    edit("a.shx", 24, struct.pack(">I", 50 + 2 * 4))
    with pytest.raises(InputError, match="holds 3 features"):
        read(Path("a.shp"))


def test_padding_is_no_record_and_deleted_records_get_a_note(read):
    row_of_points().to_file("a.shp")
    edit("a.dbf", struct.unpack_from("<H", Path("a.dbf").read_bytes(), 8)[0], b"*")
    for name in ("a.shp", "a.shx", "a.dbf"):
        Path(name).write_bytes(Path(name).read_bytes() + bytes(200))
    demand = read(Path("a.shp"))
    assert demand.problems[0].points[:, 0].tolist() == [X + 10, X + 20]
    assert "1 of its 3 records as deleted" in demand.table.notes[0]


@pytest.mark.parametrize("count", [0, 2, 9])
def test_a_geopackages_recorded_count_does_not_matter(read, count):
    row_of_points().to_file("a.gpkg")
    sql("UPDATE gpkg_ogr_contents SET feature_count = ?", count)
    demand = read(Path("a.gpkg"))
    assert (len(demand.problems[0].points), demand.table.notes) == (3, [])


@pytest.mark.parametrize(("size", "index"), [(1, "YES"), (17, "YES"), (300, "YES"), (3, "NO")])
def test_a_flatgeobuf_with_more_features_than_its_header_counts_is_refused(read, size, index):
    row_of_points(size).to_file("a.fgb", SPATIAL_INDEX=index)
    assert len(read(Path("a.fgb")).problems[0].points) == size
    row_of_points(1).to_file("b.fgb", SPATIAL_INDEX="NO")
    other = Path("b.fgb").read_bytes()
    feature = other[12 + struct.unpack_from("<I", other, 8)[0] :]
    Path("a.fgb").write_bytes(Path("a.fgb").read_bytes() + feature)
    with pytest.raises(
        InputError, match=f"holds {size + 1} features, but its header counts {size}"
    ):
        read(Path("a.fgb"))


@pytest.mark.parametrize("first", [2**53, LONG, -LONG])
@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.fgb", "a.parquet", "a.geojson"])
def test_long_labels_beside_a_missing_one_stay_apart(read, name, first):
    layer = row_of_points(**{'a "b': pandas.array([first + 1, None, first], "Int64")})
    if name.endswith("parquet"):
        pytest.importorskip("pyarrow")
        layer.to_parquet(name)
    else:
        layer.to_file(name)
    found, _ = labels(read, name, 'a "b')
    assert sorted(found) == sorted(["", str(first), str(first + 1)])


def test_labels_that_were_saved_as_floats_get_a_note(read):
    row_of_points(cell=[float(LONG), 1.0, 2.0]).to_file("a.fgb")
    assert "may have merged" in labels(read, "a.fgb", "cell")[1][0]


def test_cells_that_do_not_fit_their_type_are_read_as_they_are_stored(read):
    layer = row_of_points(weight=[1, 1, 1], setup=[0.0, 0.0, 0.0], zone=np.int32([1, 2, 3]))
    layer.to_file("a.gpkg", SPATIAL_INDEX="NO")
    sql("UPDATE a SET weight = 2.5, zone = ? WHERE fid = 1", 2**32 + 2)
    assert read(Path("a.gpkg")).problems[0].weights.tolist() == [2.5, 1, 1]
    assert labels(read, "a.gpkg", "zone")[0] == [str(2**32 + 2), "2", "3"]
    sql("UPDATE a SET setup = '>60' WHERE fid = 2")
    with pytest.raises(InputError, match=r'feature 2.*">60"'):
        read(Path("a.gpkg"))


def test_two_fields_of_one_name_are_both_kept(read):
    row_of_points(aa=[1, 1, 1], ab=[2, 2, 2]).to_file("a.shp")
    edit("a.dbf", Path("a.dbf").read_bytes().index(b"ab\0"), b"aa")
    with pytest.raises(InputError, match=r"column 3 .* and column 4"):
        read(Path("a.shp"), "--weight", "aa")
    assert read(Path("a.shp"), "--weight", "3").problems[0].weights.tolist() == [1, 1, 1]


def test_the_key_of_a_geopackage_is_its_last_column(read):
    row_of_points(code=[7, 9, LONG], zone=list("abc")).to_file("a.gpkg", FID="code")
    assert labels(read, "a.gpkg", "code")[0] == ["7", "9", str(LONG)]
    assert labels(read, "a.gpkg", "3")[0] == list("abc")


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE gpkg_geometry_columns SET geometry_type_name = 'TIN' WHERE table_name = 'b'",
        "UPDATE gpkg_geometry_columns SET srs_id = 99 WHERE table_name = 'b'",
        "UPDATE gpkg_contents SET data_type = CAST(x'e9' AS TEXT) WHERE table_name = 'b'",
        "DROP TABLE b",
    ],
)
def test_another_layer_does_not_hinder_the_one_that_is_named(read, damage):
    for name in "ba":
        row_of_points().to_file("a.gpkg", layer=name)
    sql(damage)
    demand = read(Path("a.gpkg"), "--layer", "a")
    assert (len(demand.problems[0].points), demand.table.notes) == (3, [])


@pytest.mark.parametrize("kind", ["POINT", "GEOMETRY"])
@pytest.mark.parametrize(("z", "m"), [(1, 0), (2, 0), (0, 1), (1, 1)])
def test_a_layer_may_declare_heights_and_measures(read, kind, z, m):
    row_of_points().force_3d(5).to_file("a.gpkg")
    sql("UPDATE gpkg_geometry_columns SET geometry_type_name = ?, z = ?, m = ?", kind, z, m)
    demand = read(Path("a.gpkg"))
    assert demand.problems[0].points.tolist() == [[X, Y], [X + 10, Y], [X + 20, Y]]
    assert demand.table.notes == []


@pytest.mark.parametrize(("cpg", "language"), [(None, 0), (None, 87), (None, 1), ("65001", 0)])
def test_a_shapefile_in_utf8_needs_no_code_page(read, cpg, language):
    names = ["Dún Laoghaire", "Αθήνα", "à"]
    row_of_points(größe=names).to_file("a.shp")
    Path("a.cpg").unlink()
    if cpg:
        Path("a.cpg").write_text(cpg)
    edit("a.dbf", 29, bytes([language]))
    assert labels(read, "a.shp", "größe") == (names, [])


def test_a_shapefile_in_a_code_page(read):
    row_of_points(name=["Café", "€5", "x"]).to_file("a.shp", encoding="cp1252")
    row_of_points(name=["Тверь", "Омск", "x"]).to_file("b.shp", encoding="cp1251")
    for name in ("a.cpg", "b.cpg"):
        Path(name).unlink()
    found, (note,) = labels(read, "a.shp", "name")
    assert (found, "--encoding" in note) == (["Café", "€5", "x"], True)
    assert read(Path("b.shp"), "--encoding", "cp1251").names(np.arange(1)) == ["Тверь"]
    edit("b.dbf", 29, b"\xc9")  # Russian Windows.
    assert labels(read, "b.shp", "name") == (["Тверь", "Омск", "x"], [])


def line(kind, *xy):
    return struct.pack(f"<BII{len(xy)}d", 1, kind, len(xy) // 2, *(xy + np.resize([X, Y], len(xy))))


def save_shapes(name, *shapes):
    pyogrio.raw.write(
        name, np.array(shapes, object), [], [], geometry_type="Unknown", crs="EPSG:2157"
    )
    return Path(name)


def point(x, y):
    return shapely.Point(X + x, Y + y).wkb


ARC = line(8, 60, -80, 100, 0, 28, 96)  # On the circle of radius 100 around X, Y.
COMPOUND = struct.pack("<BII", 1, 9, 1)
CIRCLE = line(8, 60, 80, -60, -80, 60, 80)


@pytest.mark.parametrize("name", ["a.gpkg", "a.fgb"])
@pytest.mark.parametrize("around", [(), (9,), (10,), (11,), (12, 10)])
def test_a_circle_keeps_its_radius_in_each_curved_type(solve, name, around):
    shape = b"".join(struct.pack("<BII", 1, kind, 1) for kind in around) + CIRCLE
    result = solve(save_shapes(name, shape), "--json")
    assert "curves of feature 1" in result.err
    assert json.loads(result.out)["value"] == pytest.approx(100, rel=1e-8)


@pytest.mark.parametrize("command", [["solve"], ["cover", "--sites", "1"]])
@pytest.mark.parametrize(
    ("name", "arc"), [("a.gpkg", ARC), ("a.fgb", COMPOUND + ARC)], ids=["gpkg", "fgb"]
)
def test_an_answer_that_a_curve_decides_is_not_called_optimal(run, command, name, arc):
    pytest.importorskip("highspy")
    result = run(*command, str(save_shapes(name, point(-900, 0), arc)), "--json")
    assert (result.status, "curve" in result.err) == (3, True)
    assert json.loads(result.out)["value"] == pytest.approx(
        500, abs=100 * (1 - np.cos(np.radians(0.5)))
    )


def test_a_curve_that_decides_nothing_only_gets_a_note(solve):
    result = solve(save_shapes("a.gpkg", point(-900, 0), ARC, point(900, 0)), "--json")
    assert (result.status, result.json["value"]) == (0, 900)
    assert "curves of feature 2" in result.err


def test_a_curved_type_with_straight_edges_is_no_curve(solve):
    result = solve(save_shapes("a.gpkg", COMPOUND + line(2, 0, 0, 6, 8)), "--json")
    assert (result.status, result.json["value"], "curve" in result.err) == (0, 5, False)


def test_the_disc_of_a_curve_holds_its_arc(run):
    pytest.importorskip("highspy")
    path = save_shapes("a.gpkg", line(8, 0, -100, 100, 0, -60, 80), point(5000, 0))
    assert 100 < run("cover", str(path), "--sites", "2", "--json").json["value"] < 100.1


def test_curves_that_gdal_does_not_straighten_are_refused(read):
    with pytest.raises(InputError, match="it has curves"):
        read(save_shapes("a.gpkg", struct.pack("<BII", 1, 7, 1) + ARC))


def test_a_parquet_system_may_be_a_key_of_the_files_metadata(read):
    arrow, parquet = pytest.importorskip("pyarrow", "21"), pytest.importorskip("pyarrow.parquet")

    class Wkb(arrow.ExtensionType):
        def __init__(self):
            super().__init__(arrow.binary(), "geoarrow.wkb")

        def __arrow_ext_serialize__(self):
            return json.dumps({"crs": "projjson:not_4326"}).encode()

        @classmethod
        def __arrow_ext_deserialize__(cls, storage, serialized):
            return cls()

    layer = row_of_points()
    table = arrow.table(
        {"g": Wkb().wrap_array(arrow.array(layer.to_wkb().geometry, arrow.binary()))}
    )
    for store_schema in (False, True):
        with parquet.ParquetWriter("a.parquet", table.schema, store_schema=store_schema) as writer:
            writer.write_table(table)
            writer.add_key_value_metadata({"not_4326": layer.crs.to_json()})
        assert read(Path("a.parquet")).table.system.definition == "EPSG:2157"


@pytest.mark.parametrize("name", ["a.gpkg", "a.sqlite", "link.gpkg"])
def test_saved_edits_of_an_open_geopackage_count(read, name):
    row_of_points(weight=np.ones(3)).to_file("a.gpkg", SPATIAL_INDEX="NO")
    real = Path("a.gpkg").rename("a.gpkg" if name == "link.gpkg" else name)
    if name == "link.gpkg":
        try:
            Path(name).symlink_to(real)
            os.readlink(name)  # Wine makes none, and does not say so.
        except OSError:
            pytest.skip("no right to make links")
    with closing(sqlite3.connect(real, isolation_level=None)) as database:
        database.execute("pragma journal_mode=wal")
        database.execute("update a set weight = 2")
        assert read(Path(name)).problems[0].weights.tolist() == [2, 2, 2]


def test_a_half_written_edit_is_refused(read):
    row_of_points(5000, weight=np.ones(5000)).to_file("a.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect("a.gpkg", isolation_level=None)) as database:
        database.executescript("pragma cache_size=5; begin; update a set weight = 2.5")
        with pytest.raises(InputError, match="an edit is half written"):
            read(Path("a.gpkg"))
    assert set(read(Path("a.gpkg")).problems[0].weights) == {1}


def test_blanks_after_the_records_of_a_dbf(read):
    row_of_points(weight=np.ones(3)).to_file("a.shp")
    Path("a.dbf").write_bytes(Path("a.dbf").read_bytes()[:-1] + b" " * 512)
    assert len(read(Path("a.shp")).problems[0].points) == 3
