"""Take a file out of gzip and zip."""

import gzip
import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._io.limits import MEBIBYTE, MOST_WRAPPINGS, check_unpacked
from minimaxloc._io.read.content import GZIP, ZIP, Content, reading
from minimaxloc._model import InputError
from minimaxloc._wording import listing, printable, quote

USUAL_GROWTH = 30
_DAMAGE = OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, zipfile.BadZipFile
# The table of places in a GTFS feed and in a Darwin Core archive, and a KMZ's main document.
MAIN_MEMBERS = ("stops.txt", "occurrence.txt", "doc.kml")
OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file. Save it as xlsx or CSV",
    "xl/workbook.bin": "a binary Excel workbook. Save it as xlsx or CSV",
    "word/document.xml": "a Word document. Save its table as xlsx or CSV",
    "index/document.iwa": "an Apple Numbers file. Export it as xlsx or CSV",
    "3d/3dmodel.model": "a 3MF mesh. Save its vertices as CSV",
}
_NOT_DATA = lazy(
    r"(^|/)(__macosx/|\.|(read.?me|licen[cs]e|citations?|rights|metadata)[^/]*$)|/$|"
    r"\.(shx|dbf|prj|cpg|sb[nx]|qix|qpj|qml|qmd|sld|lyr|csvt|xml|html?|pdf|md|docx?|png|jpe?g|gif)$"
)
_IS_DATA = lazy(r"\.(shp|[ct]sv|xlsx|(geo)?json|gpkg|km[lz]|fgb|parquet|zip)$", re.IGNORECASE)


def unpack(content: Content, notes: list[str]) -> Content:
    packed = len(content.data)
    for _ in range(MOST_WRAPPINGS + 1):
        if content.data.startswith(GZIP):
            name = re.sub(r"\.gz$", "", content.name, flags=re.IGNORECASE)
            content = content._replace(data=_gunzip(content.data, packed), name=name)
        elif content.data.startswith(ZIP) and not content.is_workbook:
            content = _unzip(content, packed, notes)
            if content.is_workbook:
                return content
        else:
            return content
    raise InputError(f"its archives are nested too deeply. The limit is {MOST_WRAPPINGS}.")


def _gunzip(data: bytes, packed: int) -> bytes:
    """Measure it first, so that a file which is too large never fills the memory."""
    source, size = io.BytesIO(data), 0
    with reading("gzip file", *_DAMAGE):
        with gzip.GzipFile(fileobj=source) as file:
            kept: list[bytes] | None = []
            while block := file.read(MEBIBYTE):
                size += len(block)
                check_unpacked(size, packed * source.tell() / len(data))
                if kept is not None:
                    kept.append(block)
                    kept = kept if size <= USUAL_GROWTH * packed else None
        if kept is not None:
            return b"".join(kept)
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            return file.read()


def _unzip(content: Content, packed: int, notes: list[str]) -> Content:
    with reading("zip archive", *_DAMAGE):
        is_damaged = not zipfile.is_zipfile(io.BytesIO(content.data))
        if is_damaged and not content.name.lower().endswith((".zip", ".kmz", ".npz")):
            return content._replace(is_workbook=True)  # Most likely. Its reader says what is wrong.
        archive = zipfile.ZipFile(io.BytesIO(content.data))
    entries = {entry.filename.replace("\\", "/"): entry for entry in archive.infolist()}
    lower = {name.lower(): name for name in entries}
    for name, advice in OTHER_ARCHIVES.items():
        if name in lower:
            raise InputError(f"this is {advice}.")
    if any(name.endswith(".gdbtable") for name in lower):
        raise InputError("this is an Esri file geodatabase. Export it as GeoPackage.")
    size = 0

    def check(name: str) -> None:
        nonlocal size
        size += entries[name].file_size
        check_unpacked(size, packed)
        # Python unpacks the others without a bound.
        if entries[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("this zip archive has an unusual compression. Unpack it first.")

    def read(name: str) -> bytes:
        check(name)
        with reading("zip archive", *_DAMAGE), archive.open(entries[name]) as file:
            return file.read(entries[name].file_size + 1)

    if "[content_types].xml" in lower:
        for name in entries:
            check(name)
        return content._replace(is_workbook=True)
    name, layer = _choose(list(entries), content.layer, notes)

    def beside(ending: str) -> bytes | None:
        stem = name if ending.startswith("-") else name.rpartition(".")[0]
        other = lower.get(stem.lower() + ending)
        return None if other is None else read(other)

    return Content(read(name), name, beside, layer)


def _choose(names: list[str], layer: str | None, notes: list[str]) -> tuple[str, str | None]:
    """The file to read, and what is left of --layer."""
    found = [name for name in names if not _NOT_DATA.search(name.lower())]
    shapes = {name.lower().removesuffix(".shp") for name in found if name.lower().endswith(".shp")}
    found = [
        name
        for name in found
        if _IS_DATA.search(name) or name.lower().rpartition(".")[0] not in shapes
    ]
    found = found or [name for name in names if name.lower().endswith(".dbf")]
    found = found or [name for name in names if name.lower().endswith(".xml")]
    if not found:
        raise InputError("there is no data: the zip archive has no table or layer.")
    kind = "NumPy .npz file" if all(name.endswith(".npy") for name in found) else "zip archive"
    inventory = f"The {kind} has {listing([quote(name) for name in found])}."
    inventory += " To use several arrays, save them as one." * (kind != "zip archive")
    for spell in (str, str.casefold, _base, _stem) if layer is not None else ():
        named = [
            name
            for name in found
            if spell(name) == (layer if spell is str else str(layer).casefold())
        ]
        if len(named) == 1:
            return named[0], None
    # A table of places is seldom one of the notes that come with a layer.
    layers = [name for name in found if name.lower().endswith((".shp", ".gpkg", ".fgb", ".kml"))]
    texts = [name for name in found if name.lower().endswith(".txt")]
    main = [
        name for name in found if _base(name) in MAIN_MEMBERS and not (layer and len(texts) > 1)
    ]
    likely = main or (layers if len(layers) + len(texts) == len(found) and layers else found)
    if len(likely) > 1:
        if layer is not None:
            raise InputError(f"--layer: no one file is called {quote(layer)}. {inventory}")
        raise InputError(f"several files could hold the points. Choose with --layer. {inventory}")
    if len(found) > 1:
        notes.append(f"read {printable(likely[0])} from the archive. --layer chooses another file.")
    return likely[0], layer


def _base(name: str) -> str:
    return PurePosixPath(name).name.casefold()


def _stem(name: str) -> str:
    return _base(name).partition(".")[0]
