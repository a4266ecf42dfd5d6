"""The child process of `isolated`: a pickled request in, and a pickled answer out.

It runs as a script, and answers in NumPy's and Python's own types.
"""

import contextlib
import importlib
import os
import pickle
import sys
import warnings
from typing import Any

import numpy as np

# Of what pyogrio imports if it can. They would triple the time to start.
UNUSED_PACKAGES = ("geopandas", "pandas", "pyarrow", "pyproj")
FIRST_COLLECTION = 4  # Among shapely's type numbers, those from here on have parts.
# GDAL gives every placemark these, for drawing it.
STYLE_FIELDS = {"altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"}


def decode(cells: list[Any]) -> tuple[Any, ...]:
    """The arguments of `isolated._shapes`."""
    shapely = importlib.import_module("shapely")
    raw, geometries = np.fromiter(cells, object, len(cells)), np.full(len(cells), None)
    for kind, read in ((bytes, shapely.from_wkb), (str, shapely.from_wkt)):
        rows = np.fromiter((isinstance(cell, kind) for cell in cells), bool, len(cells))
        geometries[rows] = read(raw[rows], on_invalid="fix")
    codes, owners = shapely.get_srid(geometries), np.arange(len(cells))
    if shapely.get_type_id(geometries).max(initial=0) > shapely.GeometryType.GEOMETRYCOLLECTION:
        raise ValueError("it has curves; save them as straight lines")
    for _ in range(int(sys.argv[2])):
        if shapely.get_type_id(geometries).max(initial=0) < FIRST_COLLECTION:
            break
        geometries, parents = shapely.get_parts(geometries, return_index=True)
        owners = owners[parents]
    else:
        raise ValueError(f"it is nested too deeply; the limit is {sys.argv[2]} levels")
    xy, parts = shapely.get_coordinates(geometries, return_index=True)
    is_point = shapely.get_type_id(geometries)[parts] == shapely.GeometryType.POINT
    return len(cells), xy, owners[parts], np.where(is_point, -1, parts), codes


def read_layer(
    path: str, driver: str, wanted: str | None, encoding: str | None
) -> tuple[list[str], Any]:
    """The names of the layers, and the rest of an `isolated.Layer` if it is clear which to read."""
    pyogrio = importlib.import_module("pyogrio")
    if others := set(pyogrio.list_drivers()) - {driver}:
        raise ValueError(f"GDAL would not give up its drivers {sorted(others)}")
    layers = {i: str(name) for i, (name, kind) in enumerate(pyogrio.list_layers(path)) if kind}
    chosen = [index for index, name in layers.items() if wanted in (None, name)]
    chosen = chosen or [
        i for i, name in layers.items() if name.casefold() == str(wanted).casefold()
    ]
    if len(chosen) != 1:
        return list(layers.values()), None

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)  # GDAL's own.
        about, _, shapes, columns = pyogrio.raw.read(
            path, chosen[0], encoding, force_2d=True, datetime_as_string=True
        )
    # It stops at the end of the file without a word.
    if driver == "FlatGeobuf" and len(shapes) < pyogrio.read_info(path)["features"]:
        raise ValueError("it has been cut short")
    fields = dict(zip(about["fields"], map(_typed, columns, about["dtypes"]), strict=True))
    if driver == "LIBKML":
        fields = {n: cells for n, cells in fields.items() if n not in STYLE_FIELDS and any(cells)}
    said = list(dict.fromkeys(str(w.message) for w in caught if w.category is RuntimeWarning))
    return list(layers.values()), (decode(list(shapes)), fields, about["crs"], said)


def _typed(column: Any, declared: str) -> Any:
    """pyogrio makes floats of integers if one is missing, which would change labels."""
    if column.dtype.kind == "f" and str(declared).startswith("int"):
        return [None if value != value else int(value) for value in column.tolist()]
    return column


def main() -> None:
    sys.modules.update(dict.fromkeys(UNUSED_PACKAGES))  # type: ignore[arg-type]
    with contextlib.suppress(
        ImportError, OSError, ValueError
    ):  # Windows has none; it may be lower.
        resource = importlib.import_module("resource")
        if resource.getrlimit(resource.RLIMIT_DATA)[0] == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # In case a library prints.
        task, *arguments = pickle.load(sys.stdin.buffer)
        try:
            answer = None, (decode if task == "decode" else read_layer)(*arguments)
        except Exception as error:
            pickle.dump((str(error) or type(error).__name__, None), answers)
        else:
            pickle.dump(answer, answers)


if __name__ == "__main__":
    main()
