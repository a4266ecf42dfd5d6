"""Open the input and hand it to the reader for its format, which its first bytes reveal."""

import re
import sys
from pathlib import Path

from minimaxloc._io.options import STANDARD_STREAM, Layout, ReadOptions
from minimaxloc._io.read.encoding import to_utf8
from minimaxloc._io.read.geojson import read_geojson
from minimaxloc._io.read.npy import read_npy
from minimaxloc._io.read.parquet import read_parquet
from minimaxloc._io.read.text import read_text
from minimaxloc._io.read.xlsx import read_xlsx
from minimaxloc._io.table.cells import Table
from minimaxloc._model import InputError
from minimaxloc._terminal import Progress

PIPE_BLOCK_BYTES = 1 << 22
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip. Unpack it first",
    b"\x00\x00\x27\x0a": "a shapefile. Export it as GeoJSON or CSV",
    b"SQLite format 3": "a GeoPackage or SQLite database. Export it as GeoJSON or CSV",
    b"<?xml": "XML. Export it as GeoJSON or CSV",
}
JSON_SUFFIXES = (".geojson", ".json")
_JSON_START = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{])')


def read_table(path: str, options: ReadOptions, progress: Progress) -> Table:
    data = _read_bytes(path, progress)
    for signature, advice in OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"this is {advice}.")
    if data.startswith(b"PK\x03\x04"):
        _refuse_flags(options, "xlsx", "delimiter", "encoding")
        return read_xlsx(data, options, progress)
    if data.startswith(b"\x93NUMPY"):
        _refuse_flags(options, ".npy", "delimiter", "encoding", "sheet", "skip_lines")
        return read_npy(data, options)
    if data.startswith(b"PAR1") and b"\0" in data:
        _refuse_flags(options, "Parquet", "delimiter", "encoding", "sheet", "skip_lines")
        return read_parquet(data, options)

    notes: list[str] = []
    data = to_utf8(data, options.encoding, notes)
    if data and (_JSON_START.match(data) or Path(path).suffix.lower() in JSON_SUFFIXES):
        if options.columns.layout in (Layout.MATRIX, Layout.NAMES):
            raise InputError("this is JSON, but --matrix reads tables. Save it as CSV.")
        _refuse_flags(options, "GeoJSON", "delimiter", "sheet", "skip_lines")
        try:
            table = read_geojson(data, options, progress)
        except InputError as error:  # Some code pages hide a backslash inside a letter.
            raise InputError(" Also, ".join([str(error), *notes])) from error
    else:
        _refuse_flags(options, "text", "sheet")
        table = read_text(data, options, progress)
    table.notes[:0] = notes
    return table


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


def _refuse_flags(options: ReadOptions, kind: str, *names: str) -> None:
    for name in names:
        if getattr(options, name):
            raise InputError(f"--{name.replace('_', '-')} does not apply to {kind} files.")
