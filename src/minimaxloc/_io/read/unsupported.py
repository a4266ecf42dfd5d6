"""Recognise unsupported formats, which would be misread as tables or refused obscurely."""

import re

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._model import InputError

HEAD_BYTES = 4096
_LAYER, _TABLE, _UNPACK = "Export it as GeoPackage or CSV", "Save it as CSV", "Unpack it first"
_VERTICES = "Save its vertices as CSV, under the headings x, y and z"
_NO_POINTS = "It has no table of points"
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as plain xlsx or CSV",
    rb"SQLite format 3\0": f"an SQLite database that is no GeoPackage. {_LAYER}",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": f"packed with bzip2, xz or Zstandard. {_UNPACK}",
    rb"7z\xbc\xaf|Rar!\x1a": f"a 7-Zip or RAR archive. {_UNPACK}",
    rb".{257}ustar[\0 ]": f"a tar archive. {_UNPACK}",
    rb"%PDF-": f"a PDF document. {_TABLE}",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": f"a picture or a raster. {_NO_POINTS}",
    rb"\x89HDF|CDF[\x01\x02\x05]|MATLAB \d": f"an HDF5, netCDF or MATLAB file. {_TABLE}",
    rb"ARROW1\0|FEA1\0": "an Arrow or Feather file. Save it as Parquet or CSV",
    rb"\x80[\x02-\x05]|RD[XA]\d\n|X\n\0\0": f"an object that Python or R has saved. {_TABLE}",
    rb"LASF.{0,20}\0|glTF[\x01\x02]\0": f"a LAS point cloud or a glTF mesh. {_VERTICES}",
    rb"ply\r?\n.*(format binary|\nelement (face|edge) [1-9])": f"a PLY mesh. {_VERTICES}",
}
_TEXT = {
    r"\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|table)\b": f"a web page. {_TABLE}",
    r"\s*<(\?xml|gpx|osm|svg|ogrvrt|\w+:\w+\s|!doctype)": f"XML, but not KML. {_LAYER}",
    r"\s*solid\b[^\n]*\n\s*facet\b": f"an STL mesh. {_VERTICES}",
    r"\s*(st)?c?n?off\s+(#[^\n]*\s+){0,9}\d+ +\d+ +\d+\s": f"an OFF mesh. {_VERTICES}",
    r"# vtk datafile|\$meshformat|meshversionformatted": f"a mesh. {_VERTICES}",
    r"\s*ncols\s+\d+\s+nrows\s": f"an ASCII grid, which is a raster. {_NO_POINTS}",
    r"\s*(999\s[^\n]*\n[^\n]*\n\s*)?0\s+section\s+2\s": f"a DXF drawing. {_LAYER}",
    r"%%matrixmarket": f"a Matrix Market file. {_TABLE}",
    r"\s*version +\d+\s+(charset|delimiter)\b": f"a MapInfo file. {_LAYER}",
}
# Below their header these are a table, which flags can explain.
_CLOUDS = {r"ply\n|(#[^\n]*\n)?version [\d.]+\nfields ": f"a point cloud. {_VERTICES}"}
_TABLE_START = lazy(rb'[\w"]{0,99}[,;]')  # None of these begins so, and most tables do.
_OBJ_FACE = lazy(rb"[\r\n](f|l|vn|vt)[ \t]+-?[\d.]+[ \t/]")
_OBJ_START = lazy(r"\s*(#|$|(v[ntp]?|[flogs]|mtllib|usemtl)(\s|$))")
_OBJ_VERTEX = lazy(r"^v([ \t]+\S+){3}", re.MULTILINE)


def refuse_binary(data: bytes) -> None:
    if _TABLE_START.match(data):
        return
    for pattern, advice in _BINARY.items():
        if re.match(pattern, data[:HEAD_BYTES], re.DOTALL):
            raise InputError(f"this is {advice}.")


def refuse_text(data: bytes, *, is_explained: bool) -> None:
    """`data` is UTF-8. `is_explained` says that flags name the coordinates."""
    if _TABLE_START.match(data):
        return
    head = re.sub("\r\n?", "\n", data[:HEAD_BYTES].decode(errors="replace").lower())
    for pattern, advice in (_TEXT if is_explained else _TEXT | _CLOUDS).items():
        if re.match(pattern, head):
            raise InputError(f"this is {advice}.")
    is_obj = _OBJ_VERTEX.search(head) and all(map(_OBJ_START.match, head.split("\n")[:-1]))
    if is_obj and (not is_explained or _OBJ_FACE.search(data.lower())):
        raise InputError(f"this is an OBJ mesh. {_VERTICES}.")
