"""Note the signs that points which are about to be solved as a plane are not on one."""

import os
import shlex
from contextlib import suppress

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import angle_pairs
from minimaxloc._inputs.headings.units import angle_of, length_of, words
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import LAT_LON, LON_LAT, ReadOptions
from minimaxloc._io.systems import Kind
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.degrees import SAMPLED_POINTS, fit_degrees, look_like_degrees
from minimaxloc._io.table.positions import POSITION_COLUMNS
from minimaxloc._model import Floats, Indices, InputError
from minimaxloc._wording import listing

FAR_SITES = 5  # Times the extent of the points.
_SYSTEM_COLUMN = lazy(r"(utm ?)(zon[ea]|huso|fuso)|(crs|srs|srid|epsg)( ?(code|id))?")


def note_if_degrees(table: Table, rows: Indices, options: ReadOptions) -> None:
    """Warn of degrees that are about to be taken for a plane, which gives a wrong site."""
    columns, system = table.columns, table.system
    if columns.space.angles or len(columns.axes) not in (2, 3) or table.is_certain:
        return
    x, y = columns.coordinates[:2]
    headings = [columns.stated(column) for column in (x, y)]
    named = angle_pairs(headings, (0, 1))
    is_sure = (system is not None and system.kind in (Kind.DEGREES, Kind.OTHER_ANGLES)) or all(
        map(angle_of, headings)
    )
    some = rows[:: 1 + len(rows) // SAMPLED_POINTS]
    xy = np.column_stack([table.numbers[column].values[some] for column in (x, y)])
    is_sure = is_sure or (fit_degrees(xy) and (bool(named) or table.order in (LAT_LON, LON_LAT)))
    if options.planar:
        if is_sure:
            table.notes.append(
                "--planar: degrees were solved as a plane, which distorts distances."
            )
        return
    orders = [(y, x), (x, y)] if any(columns.headings) and named != [(0, 1)] else [(x, y), (y, x)]
    likely = [
        (lat, lon) for lat, lon in orders if look_like_degrees(xy if lon == x else xy[:, ::-1])
    ]
    if is_sure or (likely and not any(map(length_of, headings))):
        lat, lon = (likely or orders)[0]
        hint = f"name them, as in --lat {lat + 1} --lon {lon + 1}"
        if columns.geometry is not None or table.order is not None:
            hint = f"give --crs EPSG:4326 --order {LON_LAT if lon < lat else LAT_LON}"
        elif options.crs is not None:
            hint += ", in place of --crs"
        table.notes.append(f"the coordinates were read as a plane. If they are degrees, {hint}.")
    elif system is None and not options.columns.coordinates and table.order is None:
        for pair in angle_pairs(columns.headings, columns.ignored)[:1]:
            lat_word, lon_word = map(columns.word, pair)
            table.notes.append(
                "x and y were read as a plane. For distances on the globe, give "
                f"--lat {lat_word} --lon {lon_word}."
            )


def note_unused_system(table: Table, rows: Indices, path: str) -> None:
    """A column, or a .prj file beside a table, may be about other coordinates."""
    columns = table.columns
    if columns.space.angles or len(columns.axes) not in (2, 3):
        return
    is_grid = any(
        word in columns.headings[columns.coordinates[0]].lower() for word in ("east", "utm")
    )
    for column in columns.ignored[:POSITION_COLUMNS]:
        heading = words(columns.headings[column])
        if _SYSTEM_COLUMN.fullmatch(heading) or (is_grid and heading == "zone"):
            found = sorted(set(table.texts(column, rows)) - {""})
            if len(found) > 1:
                table.notes.append(
                    f"{columns.place(column)} has {listing(found, 5)}, but all points were solved "
                    "on one plane. Convert them to one system."
                )
            elif found and table.system is None and "zon" not in heading and "uso" not in heading:
                hint = shlex.quote(found[0])
                table.notes.append(
                    f"{columns.place(column)} was not used. For that, give --crs {hint}."
                )
    beside = os.path.splitext(path)[0] + ".prj"
    if table.system is None and os.path.isfile(beside):
        table.notes.append(f"{beside} was not used. For that, give --crs {shlex.quote(beside)}.")


def note_far_sites(data: Dataset, sites: Floats, what: str) -> None:
    """`sites` are in the space of the problem. Those in another system or unit lie far away."""
    points = data.demand.points[:: 1 + data.demand.m // SAMPLED_POINTS]
    with np.errstate(all="ignore"), suppress(InputError):
        extent = data.problem.space.rough_distances(points[0], points).max()
        is_far = data.problem.space.rough_distances(points[0], sites).min() > FAR_SITES * extent > 0
        shown = data.problem.positions(sites)[:, :2]
        is_planar = sites.shape[1] > 1 and not data.table.columns.space.angles
        if is_planar and look_like_degrees(shown) and not fit_degrees(data.problem.points[:, :2]):
            data.table.notes.append(
                f"{what} seem to be degrees, but were read like the points' x and y."
            )
        elif is_far:
            data.table.notes.append(
                f"{what} lie far from all the points. Check their system and unit."
            )
