"""Read GeoPackage, shapefile, dBase, KML and FlatGeobuf, through GDAL in a process of its own."""

import dataclasses
from collections.abc import Mapping
from typing import NamedTuple

from minimaxloc._io.encoding import to_utf8
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.read.content import why_not_chosen
from minimaxloc._io.read.formats.kml import flattened
from minimaxloc._io.read.formats.layer import layer_table, plain_table
from minimaxloc._io.read.geometry import isolated
from minimaxloc._io.read.geometry.counts import flatgeobuf_count, shapefile_count
from minimaxloc._io.read.geometry.dbase import AS_BYTES, DAMAGE_HINT, Dbase, decoded
from minimaxloc._io.read.geometry.isolated import Layer
from minimaxloc._io.read.geometry.shapes import Shapes
from minimaxloc._io.systems import from_file
from minimaxloc._io.table.cells import Table, cell_text
from minimaxloc._model import InputError


class Format(NamedTuple):
    name: str
    driver: str
    suffix: str
    sidecars: tuple[str, ...] = ()  # The endings of the files that go with it.


GEOPACKAGE = Format("GeoPackage", "GPKG", ".gpkg", ("-wal", "-journal"))
SHAPEFILE = Format("shapefile", "ESRI Shapefile", ".shp", (".shx", ".dbf", ".prj", ".cpg"))
DBASE = Format("dBase file", "ESRI Shapefile", ".dbf", (".cpg",))
KML = Format("KML file", "LIBKML", ".kml")
FLATGEOBUF = Format("FlatGeobuf file", "FlatGeobuf", ".fgb")
FORMATS = {kind.suffix: kind for kind in (GEOPACKAGE, SHAPEFILE, DBASE, KML, FLATGEOBUF)}
LIVE_JOURNAL = bytes.fromhex("d9d505f920a163d7")  # SQLite writes this before it changes the file.
VAGUE_CODE_PAGES = (b"", b"system", b"65001")  # GDAL does not know these in a .cpg file.


def read_layer(kind: Format, files: Mapping[str, bytes], options: ReadOptions) -> Table:
    """`files` has the main file and its sidecars, by their endings."""
    if files.get("-journal", b"").startswith(LIVE_JOURNAL):
        raise InputError(
            "its -journal file shows that an edit is half written. Finish the edit, or if no "
            "program has the file open, open and close it once in a GIS, which undoes the edit."
        )
    if "-wal" in files:  # SQLite finds it by the copy's whole name.
        files = {kind.suffix: files[kind.suffix], f"{kind.suffix}-wal": files["-wal"]}
    notes: list[str] = []
    read = {KML: _read_kml, SHAPEFILE: _read_esri, DBASE: _read_esri}.get(kind, _read)
    layer = read(kind, files, options, notes)
    assert layer.size is not None
    if kind is FLATGEOBUF:
        _check_count(layer, flatgeobuf_count(files[kind.suffix]))
    # The key comes last, so that the fields have the numbers that they have in any other format.
    fields = [*layer.fields, *layer.key]
    headings, cells = [cell_text(name) for name, _ in fields], [cells for _, cells in fields]
    if layer.shapes is None and options.columns.layout.has_places:
        try:
            table = plain_table(layer.size, headings, cells.__getitem__, options)
        except InputError as error:
            hint = " If it is part of a shapefile, give the .shp file." * (kind is DBASE)
            raise InputError(f"{error} The table has no geometry.{hint}") from error
    else:
        table = layer_table(
            layer.shapes or Shapes.empty(layer.size),
            None if layer.crs is None or layer.shapes is None else from_file(layer.crs),
            headings,
            cells.__getitem__,
            lambda row: (c[row] for c in cells),
            options,
        )
    table.notes[:0] = notes
    return table


def _read(
    kind: Format, files: Mapping[str, bytes], options: ReadOptions, notes: list[str]
) -> Layer:
    only = not options.columns.layout.has_places
    layer = isolated.read_layer(
        kind.name,
        kind.driver,
        kind.suffix,
        files,
        options.layer,
        options.encoding,
        fields_only=only,
    )
    if layer.size is None and not layer.names:
        raise InputError("there is no data: it has no layer or table.")
    if layer.size is None:
        raise InputError(why_not_chosen("layer", layer.names, options.layer, options))
    notes += (f"GDAL: {warning}" for warning in layer.warnings[:3])
    return layer


def _read_kml(
    kind: Format, files: Mapping[str, bytes], options: ReadOptions, notes: list[str]
) -> Layer:
    flat, folders = flattened(files[kind.suffix], options, notes)
    options = dataclasses.replace(options, layer=None, encoding=None)
    layer = _read(kind, {kind.suffix: flat}, options, notes)
    if layer.size != len(folders):
        raise InputError("not all of its placemarks could be read. Export it as GeoJSON.")
    if "folder" in dict(layer.fields):
        return layer
    return layer._replace(fields=[*layer.fields, ("folder", folders)])


def _read_esri(
    kind: Format, files: Mapping[str, bytes], options: ReadOptions, notes: list[str]
) -> Layer:
    """A shapefile, or a dBase table alone."""
    files = dict(files)
    if ".prj" in files:
        files[".prj"] = to_utf8(files[".prj"], None, [])
    if ".dbf" not in files:
        notes.append("the shapefile has no .dbf file beside it, and so no names or weights.")
        count = shapefile_count(files[".shp"], files.get(".shx"), None)
        return _check_count(_read(kind, files, options, notes), count)

    dbf = Dbase(files[".dbf"])
    count = dbf.count if kind is DBASE else shapefile_count(files[".shp"], files.get(".shx"), dbf)
    if dbf.deleted:
        notes.append(
            f"the .dbf file marks {dbf.deleted:,} of its {count:,} records as deleted, so they "
            "were left out, and are not counted."
        )
    files[".dbf"] = dbf.for_gdal()
    is_stated = options.encoding or files.get(".cpg", b"").strip().lower() not in VAGUE_CODE_PAGES
    is_guessed = not is_stated and dbf.may_be_utf8()
    if is_guessed:
        options = dataclasses.replace(options, encoding=AS_BYTES)
    layer = _check_count(_read(kind, files, options, notes), count - dbf.deleted)
    fields = dbf.restored(layer.fields)
    return layer._replace(fields=decoded(fields, notes) if is_guessed else fields)


def _check_count(layer: Layer, held: int) -> Layer:
    if layer.size != held:
        raise InputError(
            f"it holds {held:,} features, but its header counts {layer.size:,}. {DAMAGE_HINT}"
        )
    return layer
