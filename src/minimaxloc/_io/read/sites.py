"""Read a file of candidate or existing sites, to go with the file of points."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import angle_pairs, fold, heading_key
from minimaxloc._inputs.headings.travel import LABEL
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import ColumnFlags, Layout, ReadOptions
from minimaxloc._io.read.amounts import Wanted, read_amounts
from minimaxloc._io.read.crs_and_units.measures import height_unit
from minimaxloc._io.read.opening import read_table
from minimaxloc._io.read.reading import read_dataset, source_name
from minimaxloc._io.read.travel.cells import label_key
from minimaxloc._io.read.travel.names import find_sites
from minimaxloc._io.systems import Kind, convert
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.choosing import Chooser, column_number
from minimaxloc._io.table.degrees import fit_degrees, look_like_degrees
from minimaxloc._model import Floats, Indices, InputError
from minimaxloc._problem.problem import Sites
from minimaxloc._terminal import Progress
from minimaxloc._wording import quote

# The reading flags that are not passed on: they could drop or move a site without a sign.
_OWN_FLAGS = lazy(
    r"--(skip-lines|delimiter|name|ignore|x|y|z|lat|lon|coords|geometry|order|crs|planar)\b"
)
_PART_FLAGS = lazy(r"-(?=-(sheet|layer)\b)")
_STATE = lazy(r"(is)?(existing|exists|open|closed|active|built|proposed|planned|candidate)")
_SWITCHES = {"", "yes", "no", "y", "n", "true", "false", "t", "f", "0", "1", "0.0", "1.0", "x"}
MOST_STATES, MOST_STATUS_COLUMNS, MOST_STATUS_ROWS = 5, 50, 10_000


class SiteFile(NamedTuple):
    flag: str  # That names it.
    path: str
    layer: str | None  # Or sheet.
    wanted: Wanted = ()  # Its columns of numbers.


class SiteList(NamedTuple):
    sites: Sites  # In the coordinates of the points' file.
    source: str
    columns: str = ""  # Those that were read as coordinates.
    amounts: Mapping[str, Floats] = MappingProxyType({})  # The columns that were wanted.


def read_sites(file: SiteFile, data: Dataset, options: ReadOptions, progress: Progress) -> SiteList:
    """Its notes are added to those of `data`."""

    def about_flags(message: str) -> str:
        warning = " Such flags are for the file of points, so change this file itself."
        return _PART_FLAGS.sub(file.flag, message) + warning * bool(_OWN_FLAGS.search(message))

    try:
        if options.columns.layout.has_places:
            sites, table = _read_places(file, data, options, progress)
        else:
            sites, table = _read_names(file, list(data.problem.columns), options, progress)
    except InputError as error:
        raise InputError(about_flags(str(error))) from error
    data.table.notes += [f"{source_name(file.path)}: {about_flags(note)}" for note in table.notes]
    return sites


def _read_places(
    file: SiteFile, data: Dataset, options: ReadOptions, progress: Progress
) -> tuple[SiteList, Table]:
    given, path = options.columns, file.path
    plain = ColumnFlags(layout=Layout.SITES)
    named = ColumnFlags(given.x, given.y, given.z, given.lat, given.lon, given.coords)
    named = dataclasses.replace(named, layout=Layout.SITES)
    # A heading means the same in any file. A number need not.
    by_number = any(column_number(word) is not None for word in given.coordinates)
    system = data.table.system
    is_bare = not data.problem.space.angles and (system is None or not system.is_on_earth)
    shared = ReadOptions(
        decimal=options.decimal,
        layer=file.layer,
        skip_bad_rows=options.skip_bad_rows,
        planar=is_bare,
    )
    attempts = [
        dataclasses.replace(shared, columns=flags, encoding=encoding)
        for flags in ((plain, named) if by_number else (named, plain))
        for encoding in (options.encoding, None)
    ]
    with suppress(OSError):
        if file.layer is None and os.path.samefile(path, data.source):
            flags = dataclasses.replace(given, group_by=None, layout=Layout.SITES)
            attempts = [dataclasses.replace(options, columns=flags)]
            if options.sheet is not None or options.layer is not None:
                part = "layer" if options.sheet is None else "sheet"
                data.table.notes.append(
                    f"sites were read from the points' {part} of {path}. For another, give "
                    f"{file.flag}-{part} NAME."
                )
    errors = []
    for attempt in dict.fromkeys(attempts[:1] if path == "-" else attempts):
        try:
            sites = read_dataset(path, attempt, progress, system)
        except InputError as error:
            errors.append(error)
            continue
        columns = sites.table.columns
        if by_number and attempt.columns == plain and not any(columns.headings) and path != "-":
            continue
        if sites.table.parts is not None:
            place = sites.table.place(sites.rows[sites.table.parts[sites.rows].argmax()])
            raise InputError(
                f"{sites.source}: {place} is a line or a polygon, but a site is a point."
            )
        try:
            places = _like_the_points(sites, data, options.planar)
            amounts = read_amounts(
                sites.table, sites.rows, columns.headings, file.wanted, options.decimal
            )
        except InputError as error:
            raise InputError(f"{sites.source}: {error}") from error
        _note_status(sites.table, sites.rows, columns.headings, file)
        used = ", ".join(map(columns.label, columns.coordinates))
        found = Sites(places, sites.names(sites.rows))
        return SiteList(found, sites.source, f" ({used})", amounts), sites.table
    raise errors[0]


def _like_the_points(sites: Dataset, data: Dataset, planar: bool) -> Floats:
    """The sites in the coordinates of the points' file."""
    theirs, ours = sites.table.known_system, data.table.known_system
    xy, space = sites.problem.space.xy(sites.demand.points), data.table.columns.space
    if sites.table.system is None and theirs and ours and ours.kind is Kind.DEGREES:
        theirs = ours
    if data.problem.reprojection is not None or space.angles:
        xy = xy[:, :2]
    axes = [", ".join(d.table.columns.axes) for d in (sites, data)]
    if xy.shape[1] != data.problem.points.shape[1] or (theirs is None and space.angles):
        hint = "" if any(sites.table.columns.headings) else f" Give it the headings {axes[1]}."
        raise InputError(f"it has {axes[0]}, but the points have {axes[1]}.{hint}")
    if not (planar or (ours and ours.is_on_earth)) and _are_degrees(sites, data):
        raise InputError(f"it has lat, lon, but the points have {axes[1]}, in no known system.")
    if theirs is not None and ours is None:
        sites.table.notes.append(f"it is in {theirs.name}, and the points were taken to be too.")
    if theirs is not None and ours is not None and theirs != ours:
        heights = xy[:, 2:]
        if height_unit(sites.table) and sites.length and data.length:
            heights = heights * (sites.length.size / data.length.size)
        xy = np.column_stack([convert(xy[:, :2], theirs, ours), heights])
        sites.table.notes.append(f"its sites were converted from {theirs.name} to {ours.name}.")
    elif sites.length and data.length and sites.length.size != data.length.size:
        xy = xy * (sites.length.size / data.length.size)
        sites.table.notes.append(
            f"it was converted from {sites.length.name} to {data.length.name}."
        )
    if not (is_finite := np.isfinite(xy).all(axis=1)).all():
        raise InputError(
            f"{sites.table.place(sites.rows[is_finite.argmin()])} cannot be converted."
        )
    return np.ascontiguousarray(space.xy(xy))


def _are_degrees(sites: Dataset, data: Dataset) -> bool:
    """Of sites that were read as a plane. GeoJSON is degrees, unless it goes with planar points."""
    table, columns = sites.table, sites.table.columns
    if table.system is not None:
        return table.system.kind is Kind.DEGREES
    if table.order is None:
        return bool(angle_pairs(columns.headings, columns.coordinates))
    return look_like_degrees(sites.problem.points) and not fit_degrees(data.problem.points[:, :2])


def _read_names(
    file: SiteFile, known: list[str], options: ReadOptions, progress: Progress
) -> tuple[SiteList, Table]:
    source, decimal = source_name(file.path), options.decimal
    options = ReadOptions(
        ColumnFlags(layout=Layout.NAMES),
        options.encoding,
        layer=file.layer,
        site_names=frozenset(map(label_key, known)),
    )
    try:
        table = read_table(file.path, options, progress)
        numbers, rows, headings = find_sites(table, known)
        if file.wanted and len(numbers) < len(rows):
            raise InputError("it names a site twice. Give each one row.")
        amounts = read_amounts(table, rows, headings, file.wanted, decimal)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    _note_status(table, rows, headings, file)
    return SiteList(Sites(numbers), source, "", amounts), table


def _note_status(table: Table, rows: Indices, headings: Sequence[str], file: SiteFile) -> None:
    """One file often lists every site, with a column that says which of them stand."""
    named = [Chooser(headings, ColumnFlags()).find(*pair) for pair in file.wanted]
    for column, heading in enumerate(headings[:MOST_STATUS_COLUMNS]):
        if column in (*table.columns.coordinates, table.columns.geometry, *named):
            continue
        states = set(map(fold, table.texts(column, rows[:MOST_STATUS_ROWS])))
        is_headed = heading_key(heading) == "status" or _STATE.fullmatch(heading_key(heading))
        is_switch = states <= _SWITCHES and not LABEL.fullmatch(heading_key(heading))
        if 1 < len(states) <= MOST_STATES and (
            is_headed or is_switch or any(map(_STATE.fullmatch, states))
        ):
            place = f"column {quote(heading) if heading else column + 1}"
            table.notes.append(
                f"every row counts for {file.flag}, whatever its {place} says. Remove the rows "
                "that should not."
            )
            return
