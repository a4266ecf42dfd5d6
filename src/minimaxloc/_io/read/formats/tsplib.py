"""Read the coordinates of a TSPLIB file. Its distances are rounded, and ours are not."""

import dataclasses
import re

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.read.formats.text import read_text
from minimaxloc._io.table.cells import Table
from minimaxloc._model import InputError
from minimaxloc._terminal import Progress
from minimaxloc._wording import count, quote

HEAD_BYTES = 1 << 16
PLANAR = ("EUC_2D", "EUC_3D", "CEIL_2D")
# GEO has degrees, a point, and minutes.
HEADERS = {"GEO": b'name "lat (DD.MM)" "lon (DD.MM)"', "GEOM": b"name lat lon"}

_SECTION = lazy(rb"^[ \t]*(NODE_COORD|EDGE_WEIGHT|EDGE_DATA|TOUR)_SECTION[ \t:]*$", re.I | re.M)
_KEYWORD = lazy(rb"^[ \t]*([A-Z_]+)[ \t]*:[ \t]*(\S*)", re.I | re.M)
_NEXT_SECTION = lazy(rb"^[ \t]*(EOF|[A-Z_]+_SECTION)\b", re.I | re.M)


def is_tsplib(data: bytes) -> bool:
    head = data[:HEAD_BYTES].upper()
    return b"_SECTION" in head and _SECTION.search(_unix(head)) is not None


def read_tsplib(data: bytes, options: ReadOptions, progress: Progress) -> Table:
    data = _unix(data)
    section = next((s for s in _SECTION.finditer(data) if s[1].upper() == b"NODE_COORD"), None)
    if section is None:
        raise InputError("this TSPLIB file has no NODE_COORD_SECTION, and so no coordinates.")
    top = data[: section.start()]
    said = {
        key.decode(): value.decode(errors="replace") for key, value in _KEYWORD.findall(top.upper())
    }
    metric = said.get("EDGE_WEIGHT_TYPE", PLANAR[0])
    end = _NEXT_SECTION.search(data, section.end())
    body = data[section.end() : end.start() if end else None]

    is_3d = len(body.lstrip().partition(b"\n")[0].split()) > 3
    header = HEADERS.get(metric, b"name x y z" if is_3d else b"name x y")
    options = dataclasses.replace(options, delimiter=" ")
    table = read_text(b"\n" * top.count(b"\n") + header + body, options, progress)
    table.is_certain = True
    declared = said.get("DIMENSION", "")[:20]
    if declared.isdecimal() and int(declared) != len(table.lines):
        raise InputError(
            f"its DIMENSION is {declared}, but it has {count(len(table.lines), 'node')}. It may "
            "have been cut short; if not, correct that line."
        )
    if metric not in (*PLANAR, *HEADERS):
        table.notes.append(f"its distances are {quote(metric)}, but straight lines were used.")
    return table


def _unix(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
