"""Keep an output from a file whose name, or whose present content, is of another format."""

import io
import os
from pathlib import PurePath
from typing import BinaryIO

from minimaxloc._io.write.files import Writer, is_stream, reporting
from minimaxloc._model import InputError

GZIP, TABS, JSON_LINES = ".gz", (".tsv", ".tab"), (".jsonl", ".ndjson")
# What each flag writes, and the suffixes that suit it. The first is the usual one.
WRITTEN = {
    "--output": ("the summary as text", (".txt",)),
    "--json": ("JSON", (".json", *JSON_LINES, ".yaml", ".yml", ".txt")),  # YAML includes JSON.
    "--costs": ("CSV", (".csv", *TABS, ".txt")),
    "--geojson": ("GeoJSON", (".geojson", ".json", ".txt")),
    "--gpkg": ("a GeoPackage", (".gpkg", ".sqlite", ".sqlite3", ".db")),
    "--map": ("an HTML page", (".html", ".htm", ".txt")),
    "--plot": ("a picture", (".png", ".svg", ".pdf", ".jpg", ".jpeg")),
}
# The suffixes of formats that no flag writes. A suffix that is in neither table promises nothing.
_FOREIGN = """
    xlsx xlsm xlsb xls ods numbers parquet geoparquet pq feather arrow orc avro
    npy npz mat h5 hdf5 nc pkl pickle rds rdata dta sav mdb accdb duckdb
    shp shx dbf prj cpg qix fix sbn sbx fbn fbx ain aih atx ixs mxs qpj qml qmd csvt
    qgs qgz aprx mxd lyr lyrx
    kml kmz gml gpx fgb gdb dxf dwg mif osm pbf mbtiles pmtiles topojson wkt wkb
    geojsonl geojsons xml toml ipynb
    gif bmp tif tiff webp avif eps ps doc docx odt rtf ppt pptx
    zip tar tgz bz2 xz zst lz4 7z rar gz
"""
JOURNALS = ("-wal", "-shm", "-journal")
SQLITE = b"SQLite format 3\0"
# The first bytes of the files that hold several layers or tables, or are one of a set.
_CONTAINERS = {
    SQLITE: "a GeoPackage or other database",
    b"PK\x03\x04": "a workbook or zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x00\x00\x27\x0a": "part of a shapefile",
    b"!table": "part of a MapInfo table",
}


def suffix_of(path: str) -> str:
    """The suffix that names the format, which is the one before any .gz."""
    return PurePath(path.lower().removesuffix(GZIP)).suffix


def check_format(flag: str, path: str) -> None:
    """Refuse a name that promises another format, and a file that holds more than one output."""
    if is_stream(path):
        return
    what, suitable = WRITTEN[flag]
    for name in (path, os.path.realpath(path)):  # A link has two names.
        suffix = suffix_of(name)
        if flag == "--gpkg" and name.lower().endswith(GZIP):
            suffix = GZIP
        flags = [other for other, (_, suffixes) in WRITTEN.items() if suffix in suffixes]
        if suffix not in suitable and (
            flags or suffix[1:] in _FOREIGN.split() or suffix.endswith(JOURNALS)
        ):
            hint = f"Give a name that ends in {suitable[0]}"
            if (flag, suffix) == ("--output", ".json"):
                hint += ", or add --json"
            elif len(flags) == 1:
                hint += f", or for that format use {flags[0]}"
            raise InputError(f"{flag} writes {what}, but {name} is named as {suffix}. {hint}.")
    with reporting(path):
        start = first_bytes(path)
    for signature, kind in _CONTAINERS.items():
        if start.startswith(signature) and (flag, signature) != ("--gpkg", SQLITE):
            raise InputError(f"{flag} would destroy {path}, which is {kind}. Choose another name.")


def first_bytes(path: str) -> bytes:
    """Enough to tell the format, or none if there is no such file."""
    if not os.path.isfile(path):
        return b""
    with open(path, "rb") as file:
        return file.read(len(SQLITE))


def as_named(path: str, write: Writer) -> Writer:
    """Put JSON on one line if the name asks for JSON Lines, and compress for .gz."""
    if suffix_of(path) in JSON_LINES and not is_stream(path):
        write = _on_one_line(write)

    def write_compressed(file: BinaryIO) -> None:
        import gzip  # Most runs start sooner without it.

        with gzip.GzipFile("", "wb", 6, file, mtime=0) as compressed:
            write(compressed)  # type: ignore[arg-type]

    return write_compressed if path.lower().endswith(GZIP) else write


def _on_one_line(write: Writer) -> Writer:
    def write_line(file: BinaryIO) -> None:
        write(whole := io.BytesIO())
        file.write(whole.getvalue().replace(b"\n", b"") + b"\n")  # Strings have theirs escaped.

    return write_line
