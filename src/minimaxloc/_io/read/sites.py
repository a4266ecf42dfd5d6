"""Read a file of candidate or existing sites, to go with the file of points."""

import dataclasses
import os
import re
import unicodedata
from contextlib import suppress

import numpy as np

from minimaxloc._io.dataset import Dataset, SiteList
from minimaxloc._io.options import ColumnFlags, Layout, ReadOptions
from minimaxloc._io.read.formats import read_table
from minimaxloc._io.read.reading import read_dataset, source_name
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.columns import column_number
from minimaxloc._io.wording import count, listing, quote
from minimaxloc._model import InputError
from minimaxloc._terminal import Progress

# The reading flags that are not passed on: they could drop or move a site without a sign.
_OWN_FLAGS = re.compile(r"--(skip-lines|sheet|delimiter|name|ignore|x|y|z|lat|lon|coords)\b")


def read_sites(path: str, data: Dataset, options: ReadOptions, progress: Progress) -> SiteList:
    """Its notes are added to those of `data`."""
    source = source_name(path)
    try:
        if data.sites is None:
            sites, table = _read_places(path, data, options, progress)
        else:
            sites, table = _read_names(path, data.sites, options, progress)
    except InputError as error:
        flags = " Those flags are for the file of points, so change this file itself."
        raise InputError(f"{error}{flags if _OWN_FLAGS.search(str(error)) else ''}") from error
    data.table.notes += [f"{source}: {note}" for note in table.notes if "--lat" not in note]
    return sites


def _read_places(
    path: str, data: Dataset, options: ReadOptions, progress: Progress
) -> tuple[SiteList, Table]:
    given = options.columns
    plain = ColumnFlags(layout=Layout.SITES)
    named = ColumnFlags(given.x, given.y, given.z, given.lat, given.lon, given.coords)
    named = dataclasses.replace(named, layout=Layout.SITES)
    # A heading means the same in any file. A number need not.
    by_number = any(column_number(word) is not None for word in given.coordinates)
    attempts = [
        ReadOptions(flags, encoding, decimal=options.decimal, skip_bad_rows=options.skip_bad_rows)
        for flags in ((plain, named) if by_number else (named, plain))
        for encoding in (options.encoding, None)
    ]
    with suppress(OSError):
        if os.path.samefile(path, data.source):
            flags = dataclasses.replace(given, group_by=None, layout=Layout.SITES)
            attempts = [dataclasses.replace(options, columns=flags)]
    errors = []
    for attempt in dict.fromkeys(attempts[:1] if path == "-" else attempts):
        try:
            sites = read_dataset(path, attempt, progress)
        except InputError as error:
            errors.append(error)
            continue
        _check_alike(sites, data)
        columns = sites.table.columns
        used = ", ".join(map(columns.label, columns.coordinates))
        names = sites.names(sites.rows) or [""] * len(sites.rows)
        return SiteList(sites.demand.points, names, f"{sites.source} ({used})"), sites.table
    raise errors[0]


def _check_alike(sites: Dataset, data: Dataset) -> None:
    theirs, ours = (", ".join(d.table.columns.axes) for d in (sites, data))
    if theirs != ours:
        raise InputError(f"{sites.source}: it has {theirs}, but the points have {ours}.")
    if None not in (sites.table.crs, data.table.crs) and sites.table.crs != data.table.crs:
        raise InputError(
            f"{sites.source}: it declares another coordinate system than the points. Convert one."
        )
    theirs, ours = (d.table.columns.unit for d in (sites, data))
    if theirs and ours and theirs != ours:
        raise InputError(f"{sites.source}: it is in {theirs}, but the points are in {ours}.")


def _read_names(
    path: str, known: list[str], options: ReadOptions, progress: Progress
) -> tuple[SiteList, Table]:
    """Any column will do that has only names of sites, under a heading or not."""
    source, flags = source_name(path), ColumnFlags(layout=Layout.NAMES)
    try:
        table = read_table(path, ReadOptions(flags, options.encoding), progress)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    numbers: dict[str, list[int]] = {}
    for number, name in enumerate(known):
        numbers.setdefault(unicodedata.normalize("NFC", name), []).append(number)
    rows, cells = np.arange(len(table.lines)), []
    for column in range(len(table.columns.headings)):
        cells.append([unicodedata.normalize("NFC", text) for text in table.texts(column, rows)])
    if len(rows) == 1 and len(cells) > 1 and all(column[0] in numbers for column in cells):
        cells, rows = [[column[0] for column in cells]], np.zeros(len(cells), np.intp)
    texts = max(cells, key=lambda column: sum(text in numbers for text in column), default=[])
    if len(texts) > 1 and texts[0] not in numbers and not any(table.columns.headings):
        if not re.search(r"name|site|id|destination|candidate|existing", texts[0].casefold()):
            table.notes.append(f"{quote(texts[0])} is not a site, and was read as a heading.")
        texts, rows = texts[1:], rows[1:]
    if not texts:
        raise InputError(f"{source}: there is no data: it has no rows.")
    for row, text in zip(rows.tolist(), texts, strict=True):
        if len(found := numbers.get(text, [])) != 1:
            raise InputError(
                f"{source}: {table.place(row)}: the table has {count(len(found), 'site')} called "
                f"{quote(text)}. Its sites are {listing([quote(name) for name in known])}."
            )
    names = list(dict.fromkeys(texts))
    return SiteList(np.array([numbers[name][0] for name in names], np.intp), names, source), table
