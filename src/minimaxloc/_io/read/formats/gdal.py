"""Read GeoPackage, shapefile, KML and FlatGeobuf, through GDAL in a process of its own."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from minimaxloc._io.encoding import to_utf8
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.patterns import lazy
from minimaxloc._io.read.formats.layer import layer_table
from minimaxloc._io.read.geometry import isolated
from minimaxloc._io.systems import from_file
from minimaxloc._io.table.cells import Table, cell_text
from minimaxloc._io.wording import count, listing, quote
from minimaxloc._model import InputError


class Format(NamedTuple):
    name: str
    driver: str
    suffix: str
    sidecars: tuple[str, ...] = ()  # The endings of the files that go with it.


GEOPACKAGE = Format("GeoPackage", "GPKG", ".gpkg", (".gpkg-wal",))
SHAPEFILE = Format("shapefile", "ESRI Shapefile", ".shp", (".shx", ".dbf", ".prj", ".cpg"))
KML = Format("KML", "LIBKML", ".kml")
FLATGEOBUF = Format("FlatGeobuf", "FlatGeobuf", ".fgb")
FORMATS = {kind.suffix: kind for kind in (GEOPACKAGE, SHAPEFILE, KML, FLATGEOBUF)}

_DECLARATION = lazy(rb"\A\s*<\?xml[^>]*?(?:encoding\s*=\s*[\"']([\w-]+)[\"'][^>]*)?>")
_COMMENT = lazy(rb"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)", re.DOTALL)


def read_layer(kind: Format, files: Mapping[str, bytes], options: ReadOptions) -> Table:
    """`files` has the main file and its sidecars, by their endings."""
    notes: list[str] = []
    encoding = options.encoding
    if kind is KML:
        files, encoding = {kind.suffix: _plain_kml(files[kind.suffix], encoding, notes)}, None
    if kind is SHAPEFILE and ".dbf" not in files:
        notes.append("the shapefile has no .dbf file beside it, and so no names or weights.")
    request = options.layer, kind is KML, encoding
    layer = isolated.read_layer(kind.name, kind.driver, kind.suffix, files, *request)
    if layer.shapes is None:
        raise InputError(_why_none(layer.names, options.layer))
    if kind is KML:
        notes += _kml_notes(files[kind.suffix], layer, is_whole=options.layer is None)
    notes += (f"GDAL: {warning}" for warning in layer.warnings[:3])
    system = None if layer.crs is None else from_file(layer.crs)
    cells = list(layer.fields.values())
    headings = list(map(cell_text, layer.fields))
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


def _plain_kml(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """As UTF-8, which is all that GDAL's parser is sure to know."""
    declared = _DECLARATION.match(data[:200])
    if declared and declared[1] and not declared[1].lower().startswith(b"utf"):
        encoding = encoding or declared[1].decode()
    try:
        data = to_utf8(data, encoding, notes)
    except LookupError:
        raise InputError(f"it declares the unknown encoding {encoding}. Give --encoding.") from None
    if b"<!ENTITY" in data:
        raise InputError("it defines XML entities, which are not read. Save it as plain KML.")
    declared = _DECLARATION.match(data[:200])
    return data[declared.end() if declared else 0 :].lstrip()


def _kml_notes(data: bytes, layer: isolated.Layer, *, is_whole: bool) -> list[str]:
    assert layer.shapes is not None
    notes, data = [], _COMMENT.sub(b"", data)
    if re.search(rb"<(\w+:)?NetworkLink\b", data):
        notes.append("its links to other files were not followed.")
    placemarks = len(re.findall(rb"<(?:\w+:)?Placemark[\s>/]", data))
    if is_whole and layer.shapes.count < placemarks:
        raise InputError(
            f"only {layer.shapes.count:,} of its {count(placemarks, 'placemark')} could be read. "
            "Export it as GeoJSON."
        )
    if is_whole and len(layer.names) > 1:
        names = listing([quote(name) for name in layer.names])
        notes.append(f"read all its folders: {names}. --layer chooses one.")
    return notes
