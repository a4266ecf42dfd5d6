"""Read a column whose cells each hold a position: a pair, WKT, WKB in hexadecimal, or GeoJSON."""

import dataclasses
import json
import math
import re

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.units import words
from minimaxloc._io.limits import check_nesting
from minimaxloc._io.options import LAT_LON, LON_LAT, X_Y, Y_X, ReadOptions
from minimaxloc._io.read.geometry.isolated import decode
from minimaxloc._io.read.geometry.json_shapes import JsonShapes
from minimaxloc._io.read.geometry.shapes import Shapes, with_shapes
from minimaxloc._io.systems import Kind, from_flag
from minimaxloc._io.table import positions
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.degrees import fit_degrees
from minimaxloc._model import Floats
from minimaxloc._wording import quote

_NUMBER = positions.PLAIN_NUMBER
_POINT = lazy(rf"POINT ?(?:ZM?|M)? ?\( *({_NUMBER}) +({_NUMBER})(?: +{_NUMBER}){{0,2}} *\)", re.I)
_ORDERS = {
    LAT_LON: lazy("lat.*(lon|lng)"),
    LON_LAT: lazy("(lon|lng).*lat"),
    Y_X: lazy(r"\by ?(per )?x\b|northing.*easting"),
    X_Y: lazy(r"\bx ?(per )?y\b|xy$|easting.*northing"),
}


def with_positions(table: Table, options: ReadOptions) -> Table:
    column = table.columns.geometry
    assert column is not None
    cells = table.column_texts(column)
    some = [cell for cell in cells[:: 1 + len(cells) // 100] if cell] or list(filter(None, cells))
    if 2 * sum(bool(positions.JSON_GEOMETRY.match(cell)) for cell in some) > len(some):
        shapes = _from_json(cells)
    elif 2 * sum(map(positions.is_geometry, some)) > len(some):
        shapes = _from_well_known(cells)
    else:
        shapes = _from_pairs(cells, table, options)
    used = np.bincount(shapes.owners, minlength=len(cells))
    flaws = {
        row: f"{quote(cells[row])} is not a position" if cells[row] else "the cell is empty"
        for row in np.flatnonzero(used == 0).tolist()
    }
    return with_shapes(table, dataclasses.replace(shapes, flaws=flaws | shapes.flaws))


def _from_json(cells: list[str]) -> Shapes:
    shapes = JsonShapes()
    for cell in cells:
        check_nesting(cell.encode())
        try:
            geometry = json.loads(cell)
        except ValueError:
            geometry = None
        shapes.add(geometry)
    return shapes.finish()


def _from_well_known(cells: list[str]) -> Shapes:
    """Plain points need no extra."""
    points = list(map(_POINT.fullmatch, cells))
    others = (cell for cell, point in zip(cells, points, strict=True) if not point)
    if any(positions.is_geometry(cell) and not cell.upper().endswith("EMPTY") for cell in others):
        return decode(cells)
    xy = [(float(point[1]), float(point[2])) if point else (math.nan,) * 2 for point in points]
    return _points(np.array(xy), "")


def _from_pairs(cells: list[str], table: Table, options: ReadOptions) -> Shapes:
    read = [positions.read_pair(cell) or (math.nan, math.nan, False) for cell in cells]
    rows = np.array(read, np.float64).reshape(-1, 3)
    pairs, is_sided = rows[:, :2], rows[:, 2] > 0
    order = options.order or _order(pairs[~is_sided], table, options)
    if order != LAT_LON:
        pairs[is_sided] = pairs[is_sided, ::-1]
    return _points(pairs, order)


def _order(pairs: Floats, table: Table, options: ReadOptions) -> str:
    """As the heading says. Else as people write them, unless the numbers cannot be that."""
    assert table.columns.geometry is not None
    heading = words(table.columns.stated(table.columns.geometry))
    if stated := next((order for order, says in _ORDERS.items() if says.search(heading)), None):
        return stated
    if not np.isfinite(pairs).any():
        return LAT_LON
    if options.planar or (options.crs and from_flag(options.crs).kind is not Kind.DEGREES):
        return X_Y
    # GeoJSON's lists and the vectors of R's sf have the longitude first.
    is_listed = table.text(table.columns.geometry, 0).lower().startswith(("[", "c("))
    fitting = [LAT_LON] * fit_degrees(pairs[:, ::-1]) + [LON_LAT] * fit_degrees(pairs)
    order = fitting[-1 if is_listed else 0] if fitting else X_Y
    others = " or ".join(f"--order {other}" for other in _ORDERS if other not in (order, Y_X))
    place = table.columns.place(table.columns.geometry)
    table.notes.append(f"{place} was read as {order}. If it is not, give {others}.")
    return order


def _points(xy: Floats, order: str) -> Shapes:
    owners = np.flatnonzero(~np.isnan(xy[:, 0]))
    return Shapes(len(xy), xy[owners], owners, np.full(len(owners), -1), order=order)
