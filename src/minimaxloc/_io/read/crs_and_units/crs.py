"""Decide whether a table's points are on the globe or on a plane, and in which system."""

import dataclasses
import re

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import angle_pairs
from minimaxloc._inputs.headings.units import DEGREES, angle_of, words
from minimaxloc._io.options import LAT_LON, X_Y, Y_X, ReadOptions
from minimaxloc._io.systems import Kind, System, from_file, from_flag
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.degrees import fit_degrees, look_like_degrees
from minimaxloc._model import Floats, InputError
from minimaxloc._spaces.globe import GLOBE
from minimaxloc._spaces.plane import PLANE

_CODE = lazy(r"epsg ?(\d{4,6})|(?<!\d)(3857|4326)(?!\d)")
_VERTICAL = lazy(r"\d ?\+ ?(?:EPSG:)?(\d{4,6})", re.IGNORECASE)


def locate(table: Table, options: ReadOptions, fallback: System | None) -> None:
    """Settle, in place, the table's system, its space and the order of its coordinates.

    `fallback` is the system of x and y that declare none.
    """
    columns, declared = table.columns, table.system
    if options.crs is not None:
        table.system = from_flag(options.crs)
        if declared not in (None, table.system):
            table.notes.append(f"--crs took the place of {declared.name}, which the file declares.")
    if options.order is not None:
        if table.order is None:
            raise InputError("--order is for geometries, and for two coordinates in one cell.")
        table.order = options.order
    if len(columns.coordinates) not in (2, 3):
        if options.crs is not None:
            raise InputError("--crs needs two or three coordinates.")
        table.system = None
        return

    if table.system is None and not columns.space.angles:
        table.system = _stated_system(table)
    is_turned = bool(columns.space.angles) or table.order in (LAT_LON, Y_X)
    plain = columns.coordinates[::-1] if is_turned else columns.coordinates
    if columns.space.angles:
        _check_angles(table, options)
        is_globe = not options.planar
    elif (stated := _stated_degrees(table, options)) is not None:
        plain, is_globe = stated, True
    else:
        is_globe = not options.planar and _are_degrees(table, plain, options, fallback)
    if is_globe:
        drop_height(table, plain)
        table.columns = dataclasses.replace(columns, coordinates=plain[1::-1], space=GLOBE)
    else:
        table.columns = dataclasses.replace(columns, coordinates=plain, space=PLANE)
    has_bare_z = len(table.columns.coordinates) == 3 and not (table.system and table.system.height)
    if has_bare_z and fallback and fallback.height and table.system in (None, fallback):
        table.system = fallback  # The heights of sites are like those of their points.
    if table.system is not None and table.system.kind is Kind.GEOCENTRIC and len(plain) < 3:
        raise InputError(f"{table.system.name} needs x, y and z. Save the points as degrees.")


def drop_height(table: Table, coordinates: tuple[int, ...]) -> None:
    if len(coordinates) > 2:
        place = table.columns.place(coordinates[2])
        table.notes.append(f"{place} was left out, as distances are along the ground.")


def _check_angles(table: Table, options: ReadOptions) -> None:
    """Columns that are named as latitude and longitude."""
    if table.system is None or table.system.kind is Kind.DEGREES:
        return
    if options.crs is not None:
        lat, lon = map(table.columns.word, table.columns.coordinates)
        raise InputError(
            f"--crs gives {table.system.name}, but the columns are latitude and longitude. Leave "
            f"it out, or if they are in that system, give --x {lon} --y {lat}."
        )
    table.system = None


def _stated_system(table: Table) -> System | None:
    """As in x (EPSG:3857), or x_3857."""
    column = table.columns.coordinates[0]
    heading = table.columns.stated(column)
    code = None if heading.isalpha() else _CODE.search(words(heading))
    if code is None:
        return None
    vertical = _VERTICAL.search(heading)
    system = from_file(f"EPSG:{code[1] or code[2]}" + (f"+{vertical[1]}" if vertical else ""))
    table.notes.append(f"{table.columns.place(column)} was taken to declare {system.name}.")
    return system


def _stated_degrees(table: Table, options: ReadOptions) -> tuple[int, ...] | None:
    """Longitude, latitude and any height, if the headings of x and y say that they are angles."""
    x, y, *z = table.columns.coordinates
    if options.columns.coordinates or options.planar or table.system or table.order is not None:
        return None
    headings = [table.columns.stated(column) for column in (x, y)]
    if pairs := angle_pairs(headings, (0, 1)):
        is_turned = pairs[0] == (0, 1)
    elif all(angle_of(heading) == DEGREES for heading in headings):
        is_turned = words(headings[0]).split()[-1] in ("n", "s", "north", "south")
    else:
        return None
    flags = f"--x {table.columns.word(x)} --y {table.columns.word(y)}"
    table.notes.append(
        f"x and y were read as degrees, as their headings say. For a plane, give {flags}."
    )
    return (y, x, *z) if is_turned else (x, y, *z)


def _are_degrees(
    table: Table, plain: tuple[int, ...], options: ReadOptions, fallback: System | None
) -> bool:
    system, is_named = table.system, bool(options.columns.coordinates)
    if system is None and table.order in (None, X_Y, Y_X):
        table.system = fallback
        return fallback is not None and fallback.kind is Kind.DEGREES
    if system is not None and system.kind is Kind.DEGREES:
        return options.crs is not None or not is_named
    if options.crs is not None or table.order in (None, X_Y, Y_X):
        return False
    if system is None and table.order and (fallback is None or options.order):
        return True

    xy = np.column_stack([table.numbers[column].values for column in plain[:2]])
    if system is None:
        fits = fit_degrees(xy)
        table.system = None if fits else fallback
        if table.system is None:
            reading, hint = ("degrees", "--planar, or ") if fits else ("a plane", "")
            table.notes.append(
                f"it declares no coordinate system, and was read as {reading}. If that is wrong, "
                f"give {hint}its --crs."
            )
        return fits
    if not (fit_degrees(xy) and _is_mislabelled(system, xy)):
        if system.kind is Kind.UNKNOWN:
            table.notes.append(
                f"the system {system.name} is not known, so it was read as a plane whose scale is "
                "true. To have that checked, give its --crs, which needs the geo extra."
            )
        return False
    table.notes.append(
        f"the file declares {system.name}, but its coordinates look like degrees and were read as "
        "such. If they are not, give --planar."
    )
    table.system = system if system.kind is Kind.UNKNOWN else None
    return True


def _is_mislabelled(system: System, xy: Floats) -> bool:
    """As degrees the points are just where the system is used, and as metres they are specks."""
    if system.kind is not Kind.PROJECTED:
        return system.kind is Kind.UNKNOWN
    area, xy = system.crs.area_of_use, xy[np.isfinite(xy).all(axis=1)]
    if area is None or not look_like_degrees(xy):
        return False
    lon, lat = np.median(xy, axis=0)
    width = (area.east - area.west) % 360 or 360
    return bool(area.south <= lat <= area.north and (lon - area.west) % 360 <= width)
