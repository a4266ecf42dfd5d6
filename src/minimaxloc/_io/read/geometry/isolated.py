"""Run GDAL and GEOS in a child process, so that no file can crash or hang this one.

The child sees a copy of the input in a folder of its own, and has one of GDAL's drivers.
"""

import dataclasses
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from minimaxloc._io.limits import MEBIBYTE, MOST_NESTING, check_nesting, check_systems
from minimaxloc._io.read.geometry.shapes import Shapes
from minimaxloc._io.systems import from_file
from minimaxloc._io.table.cells import Cells
from minimaxloc._io.table.positions import HEX_WKB, WKT
from minimaxloc._model import InputError
from minimaxloc._model.extras import ExtraError, require
from minimaxloc._model.shapes import ARC_STEP
from minimaxloc._wording import printable

# KML, the slowest, takes about a tenth of a second and 15 MiB of memory for each MiB.
FREE_SECONDS, SECONDS_PER_MEBIBYTE = 20, 3
FREE_MEMORY, MEMORY_PER_BYTE = 2048 * MEBIBYTE, 100
# The user's settings for GDAL could switch on what these switch off.
_THEIR_SETTINGS = ("GDAL_", "OGR_", "CPL_", "LIBKML_", "SHAPE_", "SQLITE_")
_SETTINGS = {
    "GDAL_DRIVER_PATH": "disable",
    "GDAL_PYTHON_DRIVER_PATH": "disable",
    "GDAL_CONFIG_FILE": os.devnull,
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "PROJ_NETWORK": "OFF",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "OGR_ARC_STEPSIZE": str(ARC_STEP),
    "SPATIALITE_LOAD": "NO",
    "OPENBLAS_NUM_THREADS": "1",
}


class Layer(NamedTuple):
    names: Sequence[str] = ()  # The layers to choose from, if it is not clear which to read.
    size: int | None = None  # The number of features. None if no layer was read.
    shapes: Shapes | None = None  # None for a table without geometry, or if only fields were read.
    fields: Sequence[tuple[str, Cells]] = ()  # Two may have one name.
    key: Sequence[tuple[str, Cells]] = ()  # The primary key, if the format has one.
    crs: str | None = None
    warnings: Sequence[str] = ()


def read_layer(
    kind: str,
    driver: str,
    suffix: str,
    files: Mapping[str, bytes],
    name: str | None,
    encoding: str | None,
    *,
    fields_only: bool = False,
) -> Layer:
    """Read the layer `name`, else the only one."""
    drivers = set(require("pyogrio", f"reading a {kind}").list_drivers())
    require("shapely", f"reading a {kind}", "gis")
    if driver not in drivers:
        raise ExtraError(
            f"reading a {kind} needs GDAL's {driver} driver, which this pyogrio lacks."
        )
    settings = {"GDAL_SKIP": ",".join(drivers - {driver}) + ","}
    if suffix == ".shp" and ".shx" not in files:
        settings["SHAPE_RESTORE_SHX"] = "YES"
    request = "read_layer", f"layer{suffix}", driver, name, encoding, fields_only
    read = _run(f"a readable {kind}", request, files, settings)
    if read.get("shapes"):
        read["shapes"] = dataclasses.replace(_shapes(*read["shapes"]), curved=read.pop("curved"))
    return Layer(**read)


def decode(cells: Sequence[object]) -> Shapes:
    """From WKB, as bytes or in hexadecimal, or WKT. Any other cell has no vertices."""
    require("shapely", "reading lines, polygons and WKB", "gis")
    plain: list[bytes | str | None] = []
    codes = np.zeros(len(cells), np.int64)
    for row, cell in enumerate(cells):
        if isinstance(cell, str) and (found := WKT.match(cell)):
            if cell.count("(") > MOST_NESTING:
                check_nesting(cell.replace('"', "").encode())
            codes[row] = found[1] or 0
            plain.append(cell.partition(";")[2] if found[1] else cell)
        elif (
            isinstance(cell, str) and (found := HEX_WKB.fullmatch(cell)) and len(found[1]) % 2 == 0
        ):
            plain.append(bytes.fromhex(found[1]))
        else:
            plain.append(cell if isinstance(cell, bytes) else None)
    count, xy, owners, parts, own_codes = _run("readable geometry", ("decode", plain), {}, {})
    return _shapes(count, xy, owners, parts, np.maximum(codes, own_codes))


def _shapes(count: int, xy: Any, owners: Any, parts: Any, codes: Any) -> Shapes:
    """`codes` are those that PostGIS puts in each geometry, or 0."""
    found = np.unique(codes[codes > 0]).tolist()
    check_systems(len(found))
    if len(found) > 1 and (codes[owners] <= 0).any():
        raise InputError("its geometries have several coordinate systems, and some have none.")
    systems = {
        from_file(f"EPSG:{code}"): np.flatnonzero((codes[owners] == code) | (len(found) == 1))
        for code in found
    }
    return Shapes(count, xy, owners, parts, systems=systems)


def _run(
    what: str, request: tuple[Any, ...], files: Mapping[str, bytes], settings: Mapping[str, str]
) -> Any:
    question = pickle.dumps(request)
    size = len(question) + sum(map(len, files.values()))
    seconds = FREE_SECONDS + SECONDS_PER_MEBIBYTE * size / MEBIBYTE
    kept = {
        key: value
        for key, value in os.environ.items()
        if key == "GDAL_DATA" or not key.upper().startswith(_THEIR_SETTINGS)
    }
    paths = os.pathsep.join(map(os.path.abspath, sys.path))
    worker, memory = Path(__file__).with_name("worker.py"), FREE_MEMORY + MEMORY_PER_BYTE * size
    try:
        with tempfile.TemporaryDirectory(prefix="minimaxloc-") as folder:
            for ending, content in files.items():
                Path(folder, f"layer{ending}").write_bytes(content)
            done = subprocess.run(
                [sys.executable, "-P", worker, str(memory), str(MOST_NESTING)],
                input=question,
                capture_output=True,
                cwd=folder,
                env={**kept, **_SETTINGS, **settings, "PYTHONPATH": paths},
                timeout=seconds,
            )
    except subprocess.TimeoutExpired:
        raise InputError(f"this is not {what}: reading did not end in {seconds:.0f} s.") from None
    except OSError as error:
        raise InputError(f"cannot read it through a temporary folder: {error}.") from error
    if done.returncode != 0 or not done.stdout:
        raise InputError(f"this is not {what}: its reader failed, with status {done.returncode}.")
    failure, answer = pickle.loads(done.stdout)
    if failure is not None:
        raise InputError(f"this is not {what} ({printable(failure)[:300]}).")
    return answer
