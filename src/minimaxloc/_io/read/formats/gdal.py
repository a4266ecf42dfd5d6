"""Read GeoPackage, shapefile, KML and FlatGeobuf, through GDAL in a process of its own."""

from collections.abc import Mapping
from typing import NamedTuple

from minimaxloc._io.encoding import to_utf8
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.read.formats.kml import flattened
from minimaxloc._io.read.formats.layer import layer_table
from minimaxloc._io.read.geometry import isolated
from minimaxloc._io.systems import from_file
from minimaxloc._io.table.cells import Table, cell_text
from minimaxloc._io.wording import listing, quote
from minimaxloc._model import InputError


class Format(NamedTuple):
    name: str
    driver: str
    suffix: str
    sidecars: tuple[str, ...] = ()  # The endings of the files that go with it.


GEOPACKAGE = Format("GeoPackage", "GPKG", ".gpkg", (".gpkg-wal",))
SHAPEFILE = Format("shapefile", "ESRI Shapefile", ".shp", (".shx", ".dbf", ".prj", ".cpg"))
KML = Format("KML file", "LIBKML", ".kml")
FLATGEOBUF = Format("FlatGeobuf file", "FlatGeobuf", ".fgb")
FORMATS = {kind.suffix: kind for kind in (GEOPACKAGE, SHAPEFILE, KML, FLATGEOBUF)}


def read_layer(kind: Format, files: Mapping[str, bytes], options: ReadOptions) -> Table:
    """`files` has the main file and its sidecars, by their endings."""
    notes: list[str] = []
    name, encoding, more = options.layer, options.encoding, {}
    if kind is KML:
        flat, folders = flattened(files[kind.suffix], options, notes)
        files, name, encoding, more = {kind.suffix: flat}, None, None, {"folder": folders}
    if ".prj" in files:
        files = {**files, ".prj": to_utf8(files[".prj"], None, [])}
    if kind is SHAPEFILE and ".dbf" not in files:
        notes.append("the shapefile has no .dbf file beside it, and so no names or weights.")
    layer = isolated.read_layer(kind.name, kind.driver, kind.suffix, files, name, encoding)
    if layer.shapes is None:
        raise InputError(_why_none(layer.names, name))
    if kind is KML and layer.shapes.count != len(folders):
        raise InputError("not all of its placemarks could be read. Export it as GeoJSON.")
    fields = {**layer.fields, **{key: more[key] for key in more if key not in layer.fields}}
    notes += (f"GDAL: {warning}" for warning in layer.warnings[:3])
    system = None if layer.crs is None else from_file(layer.crs)
    cells = list(fields.values())
    headings = list(map(cell_text, fields))
    table = layer_table(
        layer.shapes,
        system,
        headings,
        cells.__getitem__,
        lambda row: (c[row] for c in cells),
        options,
    )
    table.notes[:0] = notes
    return table


def _why_none(names: list[str], wanted: str | None) -> str:
    if not names:
        return "there is no data: it has no layer with geometry."
    inventory = f"The layers are {listing([quote(name) for name in names])}."
    if wanted is not None:
        return f"--layer: there is no layer {quote(wanted)}. {inventory}"
    return f"several layers could hold the points. Choose with --layer. {inventory}"
