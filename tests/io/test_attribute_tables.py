"""The fields of a layer without its geometry: tables of a GeoPackage, and dBase files."""

from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from saved_files import LAT, LON, NAMES, PLACES, zipped

from minimaxloc import InputError
from minimaxloc._io.read.geometry import isolated

sqlite3 = pytest.importorskip("sqlite3")
pyogrio = pytest.importorskip("pyogrio")
geopandas = pytest.importorskip("geopandas")
pandas = pytest.importorskip("pandas")
pytestmark = pytest.mark.usefixtures("save")

TOWNS = pandas.DataFrame({"name": NAMES, "lat": LAT, "lon": LON})
LAYER = geopandas.GeoDataFrame(
    TOWNS[["name"]], geometry=geopandas.points_from_xy(LON, LAT), crs=4326
)


def sql(script):
    with closing(sqlite3.connect("a.gpkg")) as database:
        database.executescript(script)


def fields_of(name=None):
    files = {".gpkg": Path("a.gpkg").read_bytes()}
    return isolated.read_layer("GeoPackage", "GPKG", ".gpkg", files, name, None, fields_only=True)


def test_where_only_fields_matter_any_table_but_a_programs_own_could_be_meant():
    pyogrio.write_dataframe(TOWNS, "a.gpkg", layer="times")
    pyogrio.write_dataframe(TOWNS, "a.gpkg", layer="layer_styles")
    assert list(dict(fields_of().fields)["name"]) == NAMES
    LAYER.to_file("a.gpkg", layer="towns")
    sql("CREATE TABLE unlisted (site TEXT); INSERT INTO unlisted VALUES ('North')")
    assert fields_of().names == ["towns", "times", "unlisted"]
    assert list(dict(fields_of("unlisted").fields)["site"]) == ["North"]


def test_where_only_fields_matter_no_geometry_is_in_the_way():
    LAYER.to_file("a.gpkg", layer="a", SPATIAL_INDEX="NO")
    sql("UPDATE a SET geom = x'4750'; UPDATE gpkg_geometry_columns SET geometry_type_name = 'TIN'")
    layer = fields_of()
    assert (layer.size, layer.shapes, list(dict(layer.key)["fid"])) == (3, None, [1, 2, 3])
    assert not layer.warnings


def test_a_table_of_a_geopackage_holds_points_if_it_is_named_or_alone(read):
    pyogrio.write_dataframe(TOWNS, "a.gpkg", layer="table")
    assert read(Path("a.gpkg")).problems[0].points.tolist() == PLACES
    LAYER[:1].to_file("a.gpkg", layer="first")
    assert read(Path("a.gpkg")).problems[0].points.tolist() == PLACES[:1]
    assert read(Path("a.gpkg"), "--layer", "table").problems[0].points.tolist() == PLACES


def test_a_dbase_file_holds_points_if_it_has_coordinates(read):
    pyogrio.write_dataframe(TOWNS, "a.dbf")
    for content in (Path("a.dbf"), zipped({"a.dbf": Path("a.dbf").read_bytes()})):
        demand = read(content)
        assert (demand.problems[0].points.tolist(), demand.names(np.arange(3))) == (PLACES, NAMES)
    LAYER.to_file("b.shp")
    with pytest.raises(InputError, match=r"no geometry.*give the \.shp"):
        read(Path("b.dbf"))


def test_cells_that_do_not_fit_their_type_keep_their_rows_when_an_index_gives_the_order():
    LAYER.assign(name=list("zam"), cost=[1.0, 2, 3]).to_file(
        "a.gpkg", layer="a", SPATIAL_INDEX="NO"
    )
    sql("UPDATE a SET cost = '>60' WHERE name = 'a'; CREATE INDEX i ON a (name, cost)")
    fields = dict(fields_of().fields)
    assert dict(zip(fields["name"], fields["cost"], strict=True)) == {"z": 1, "a": ">60", "m": 3}


def test_cells_that_do_not_fit_their_type_are_kept_or_noted_without_a_key():
    LAYER.to_file("a.gpkg", layer="a")
    sql(
        "CREATE TABLE t (cost REAL); INSERT INTO t VALUES (1), ('>60');"
        "CREATE VIEW v AS SELECT cost FROM t"
    )
    assert dict(fields_of("t").fields)["cost"] == [1, ">60"]
    assert "cells of cost were changed" in fields_of("v").warnings[0]


def test_a_view_may_call_the_functions_of_gdal():
    LAYER.assign(cost=[1.0, 2, 3]).to_file("a.gpkg", layer="a")
    sql("CREATE VIEW v AS SELECT cost FROM a WHERE NOT ST_IsEmpty(geom)")
    assert list(dict(fields_of("v").fields)["cost"]) == [1, 2, 3]
