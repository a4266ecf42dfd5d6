"""Put the answer's layer into a GeoPackage, and keep all else that the file holds."""

import math
import os
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import quote

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.systems import Kind
from minimaxloc._io.write.files import is_stream, reporting
from minimaxloc._io.write.formats import JOURNALS, first_bytes
from minimaxloc._io.write.layer import SITE_FIGURES, Feature
from minimaxloc._model import InputError
from minimaxloc._model.extras import require
from minimaxloc._wording import printable

LAYER_NAME = "minimaxloc"
# A layer of that name is an earlier answer if it has all of the first columns, and no unknown one.
_ALWAYS = {"fid", "geom", "role", "name", "facility", "fixed", "cost", "lower_bound", "status"}
_SOMETIMES = {"line", "group", "radius", *SITE_FIGURES}
_ROLES = {"site", "deciding", "reach", "worst", "outlier"}
_BOOKKEEPING = ("gpkg_", "rtree_", "sqlite_")  # Tables that GDAL may drop with the earlier answer.


def check_geopackage(path: str) -> None:
    """Find what would be lost or corrupted by writing the layer to `path`."""
    _libraries()
    if is_stream(path):
        return
    with reporting(path):
        _check_journals(path)
        if not first_bytes(path):
            return
    try:
        tables = _tables(path)
    except sqlite3.Error:
        tables = {}
    if "gpkg_contents" not in tables:
        raise InputError(
            f"--gpkg would destroy {path}, which is not a readable GeoPackage. Choose another name."
        )
    for name, columns in tables.items():
        if name.lower() != LAYER_NAME:
            continue
        if name != LAYER_NAME or not _ALWAYS <= columns <= _ALWAYS | _SOMETIMES:
            sign = "whose columns are not those of an earlier answer"
        elif _has_other_roles(path):
            sign = "to which features have been added"
        else:
            continue
        raise InputError(
            f"--gpkg would replace the layer {name} of {path}, {sign}. Rename that layer, or "
            "choose another file."
        )


def write_geopackage(path: str, file: BinaryIO, data: Dataset, features: Iterator[Feature]) -> None:
    """Write to `file` what `path` holds, with the new layer. GDAL only ever sees a copy."""
    with tempfile.TemporaryDirectory(prefix="minimaxloc-") as folder:
        copy, old = os.path.join(folder, "copy.gpkg"), {}
        if not is_stream(path) and first_bytes(path):
            shutil.copyfile(path, copy)
        check_geopackage(path)  # A GIS may have opened it during the run.
        try:
            if os.path.exists(copy):
                old = _tables(copy)
            _write_layer(copy, data, list(features))
            kept = _tables(copy)
        except (RuntimeError, sqlite3.Error) as error:  # pyogrio's errors are of the first kind.
            raise OSError(printable(str(error))) from error
        # pyogrio starts a new file in the place of one that GDAL cannot open.
        if any(name not in kept and not name.startswith(_BOOKKEEPING) for name in old):
            raise OSError("GDAL cannot add a layer to it. Choose another name")
        with open(copy, "rb") as written:
            shutil.copyfileobj(written, file)


def _libraries() -> tuple[Any, Any]:
    return require("pyogrio.raw", "--gpkg"), require("shapely", "--gpkg", "gis")


def _check_journals(path: str) -> None:
    """SQLite would apply the old file's journal to the new file."""
    for ending in JOURNALS:
        journal = Path(os.path.realpath(path) + ending)
        # One of SQLite's modes leaves an empty rollback journal after each change.
        if journal.exists() and (ending != "-journal" or journal.stat().st_size):
            if not os.path.exists(path):
                raise OSError(f"{journal.name} is left from an earlier file. Remove that first")
            raise OSError(
                f"{journal.name} shows that another program is using it, or did not close it. "
                "Close it there, or choose another name"
            )


def _opened(path: str) -> "closing[sqlite3.Connection]":
    # Opened as immutable, a file gets no journal from being read.
    address = f"file:{quote(os.fsencode(os.path.realpath(path)))}?mode=ro&immutable=1"
    return closing(sqlite3.connect(address, uri=True))


def _has_other_roles(path: str) -> bool:
    try:
        with _opened(path) as database:
            roles = database.execute(f"select distinct role from {LAYER_NAME}")
            return any(role not in _ROLES for (role,) in roles)
    except sqlite3.Error:
        return True


def _tables(path: str) -> dict[str, set[str]]:
    """The name of each table and view. The columns are given only for namesakes of our layer."""
    with _opened(path) as database:
        names = database.execute("select name from sqlite_master where type in ('table', 'view')")
        columns = {row[1] for row in database.execute(f"pragma table_info({LAYER_NAME})")}
        return {name: columns if name.lower() == LAYER_NAME else set() for (name,) in names}


def _write_layer(path: str, data: Dataset, features: list[Feature]) -> None:
    raw, shapely = _libraries()
    system = data.table.known_system
    shapes = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    point = "Point Z" if data.problem.points.shape[1] == 3 else "Point"
    names = list(dict.fromkeys(name for feature in features for name in feature["properties"]))
    columns, masks = [], []
    for name in names:
        cells = [feature["properties"].get(name) for feature in features]
        filler = next((cell for cell in cells if cell is not None), math.nan)
        kind = object if isinstance(filler, str) else None
        columns.append(np.array([filler if cell is None else cell for cell in cells], kind))
        masks.append(np.array([cell is None for cell in cells]))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        raw.write(
            *(path, shapely.to_wkb(shapes), columns, names, masks),
            layer=LAYER_NAME,
            driver="GPKG",
            geometry_type="Unknown" if shapely.get_type_id(shapes).any() else point,
            crs=system.definition if system and system.kind is not Kind.UNKNOWN else None,
        )
