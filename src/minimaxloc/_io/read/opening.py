"""Open the input and hand it to the reader for its format, which its first bytes reveal."""

import dataclasses
import re
import sys
from pathlib import Path

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._io.encoding import to_utf8
from minimaxloc._io.options import STANDARD_STREAM, Layout, ReadOptions
from minimaxloc._io.read import unsupported
from minimaxloc._io.read.content import GZIP, ZIP, Content, on_disk
from minimaxloc._io.read.formats.text import read_text
from minimaxloc._io.read.formats.tsplib import is_tsplib, read_tsplib
from minimaxloc._io.table.cells import Table
from minimaxloc._model import InputError
from minimaxloc._terminal import Progress

PIPE_BLOCK_BYTES = 1 << 22
JSON_SUFFIXES = (".geojson", ".json", ".geojsonl", ".geojsons", ".jsonl", ".ndjson")
_JSON_START = lazy(rb'[\s\x1e]*(\{\s*["}]|\[\s*[\[{])')
_KML_START = lazy(
    rb"[\s\xff\xfe\xef\xbb\xbf]*(?:<(?:\?[^>]*+|!--.*?--|![A-Z][^<>]*+)>\s*)*+"
    rb"<(?:\w+:)?(?:kml|Document|Folder|Placemark)[\s>]",
    re.DOTALL,
)
# A version, a date, the sizes, and two bytes that are reserved.
_DBASE_START = lazy(
    rb"[\x03\x30\x31\x83\x8b\xf5].[\0-\x0c][\0-\x1f].{8}\0\0.{18}[^\0]{1,11}\0", re.S
)
_READING_FLAGS = ("delimiter", "encoding", "sheet", "skip_lines", "layer")


def read_table(path: str, options: ReadOptions, progress: Progress) -> Table:
    notes: list[str] = []
    return table_of(read_content(path, options.layer, progress, notes), options, progress, notes)


def read_content(path: str, layer: str | None, progress: Progress, notes: list[str]) -> Content:
    """Unpacked."""
    data = _read_bytes(path, progress)
    content = (
        Content(data, path, layer=layer) if path == STANDARD_STREAM else on_disk(data, path, layer)
    )
    if data.startswith((GZIP, *ZIP)):
        from minimaxloc._io.read.packing import unpack

        return unpack(content, notes)
    return content


def table_of(content: Content, options: ReadOptions, progress: Progress, notes: list[str]) -> Table:
    options = dataclasses.replace(options, layer=content.layer)
    table = _read_binary(content, options, progress) or _read_text(
        content, options, progress, notes
    )
    table.notes[:0] = notes
    if table.columns.geometry is not None and not table.columns.coordinates:
        from minimaxloc._io.read.geometry.column import with_positions

        return with_positions(table, options)
    return table


def _read_binary(content: Content, options: ReadOptions, progress: Progress) -> Table | None:
    """Each reader is imported when it is needed, so that a CSV file does not wait for them all."""
    data = content.data
    if content.is_workbook:
        from minimaxloc._io.read.formats.xlsx import read_xlsx

        if options.layer and options.columns.layout in (Layout.SITES, Layout.NAMES):
            options = dataclasses.replace(options, sheet=options.layer, layer=None)
        _allow_flags(options, "xlsx", "sheet", "skip_lines")
        return read_xlsx(data, options, progress)
    if data.startswith(b"\x93NUMPY"):
        from minimaxloc._io.read.formats.npy import read_npy

        _allow_flags(options, ".npy", "encoding")
        return read_npy(data, options)
    if data.startswith(b"PAR1") and b"\0" in data:
        from minimaxloc._io.read.formats.parquet import read_parquet

        _allow_flags(options, "Parquet", "encoding")
        return read_parquet(data, options)
    if data.startswith(b"SQLite format 3\0") and (data[68:70] == b"GP" or b"gpkg_contents" in data):
        return _read_layer(".gpkg", content, options, "layer")
    if data.startswith(b"fgb\x03fgb"):
        return _read_layer(".fgb", content, options)
    if data.startswith(b"\x00\x00\x27\x0a"):
        if content.name.lower().endswith(".shx"):
            raise InputError("this is the index of a shapefile. Give the .shp file.")
        return _read_layer(".shp", content, options, "encoding")
    if _DBASE_START.match(data):
        return _read_layer(".dbf", content, options, "encoding")
    # Without its zero bytes, the start of a KML file is the same in any Unicode encoding.
    if _KML_START.match(data[: unsupported.HEAD_BYTES].replace(b"\0", b"")):
        return _read_layer(".kml", content, options, "encoding", "layer")
    unsupported.refuse_binary(data)
    return None


def _read_layer(suffix: str, content: Content, options: ReadOptions, *flags: str) -> Table:
    from minimaxloc._io.read.formats.gdal import FORMATS, read_layer

    kind = FORMATS[suffix]
    _allow_flags(options, kind.name.removesuffix(" file"), *flags)
    try:
        files = {ending: data for ending in kind.sidecars if (data := content.beside(ending))}
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}.") from error
    return read_layer(kind, files | {suffix: content.data}, options)


def _read_text(
    content: Content, options: ReadOptions, progress: Progress, notes: list[str]
) -> Table:
    data = to_utf8(content.data, options.encoding, notes)
    if data and (_JSON_START.match(data) or content.name.lower().endswith(JSON_SUFFIXES)):
        from minimaxloc._io.read.formats.geojson import read_geojson
        from minimaxloc._io.read.formats.routing import read_routing

        if options.columns.layout is Layout.MATRIX and (table := read_routing(data, options)):
            _allow_flags(options, "JSON", "encoding", "layer")
            return table
        _allow_flags(options, "GeoJSON", "encoding")
        try:
            return read_geojson(data, options, progress)
        except InputError as error:  # Some code pages hide a backslash inside a letter.
            raise InputError(" Also, ".join([str(error), *notes])) from error
    _allow_flags(options, "text", "delimiter", "encoding", "skip_lines")
    if is_tsplib(data) and not options.skip_lines:
        return read_tsplib(data, options, progress)
    unsupported.refuse_text(data, is_explained=bool(options.columns.coordinates))
    return read_text(data, options, progress)


def _read_bytes(path: str, progress: Progress) -> bytes:
    try:
        if path != STANDARD_STREAM:
            return Path(path).read_bytes()
        if sys.stdin is None:
            raise InputError("it is closed.")
        blocks, size = [], 0
        while block := sys.stdin.buffer.read(PIPE_BLOCK_BYTES):
            blocks.append(block)
            size += len(block)
            progress.show("Reading bytes", size)
            if len(block) < PIPE_BLOCK_BYTES:  # A terminal would wait for a second Ctrl-D.
                break
        return b"".join(blocks)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}.") from error


def _allow_flags(options: ReadOptions, kind: str, *allowed: str) -> None:
    for name in _READING_FLAGS:
        if getattr(options, name) and name not in allowed:
            raise InputError(f"--{name.replace('_', '-')} does not apply to {kind} files.")
