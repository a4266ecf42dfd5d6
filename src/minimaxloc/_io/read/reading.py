"""From a file to checked arrays: the demand points, split into one problem per group."""

import functools

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import STANDARD_STREAM, Layout, ReadOptions
from minimaxloc._io.read.crs_and_units.angles import read_angles
from minimaxloc._io.read.crs_and_units.crs import locate
from minimaxloc._io.read.crs_and_units.crs_warnings import note_if_degrees, note_unused_system
from minimaxloc._io.read.crs_and_units.measures import measure
from minimaxloc._io.read.crs_and_units.reproject import grounded
from minimaxloc._io.read.opening import read_table
from minimaxloc._io.systems import System
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.checks import usable_rows
from minimaxloc._io.table.decimals import settle_numbers
from minimaxloc._io.table.groups import read_labels, split
from minimaxloc._model import Indices, InputError
from minimaxloc._terminal import Progress


def source_name(path: str) -> str:
    return "standard input" if path == STANDARD_STREAM else path


def read_dataset(
    path: str, options: ReadOptions, progress: Progress, fallback: System | None = None
) -> Dataset:
    """`fallback` is the system of x and y that declare none."""
    try:
        table = read_table(path, options, progress)
        gather = functools.partial(_gather, source_name(path), options.skip_bad_rows)
        if options.columns.layout is Layout.MATRIX:
            from minimaxloc._io.read.travel.roles import read_matrix

            return read_matrix(table, options, progress, gather)
        locate(table, options, fallback)
        settle_numbers(table, options.decimal, progress)
        if not options.degrees:
            read_angles(table)
        data = gather(table)
        if options.columns.layout is Layout.POINTS:
            data = grounded(data, options.planar)
            if data.ground is None:
                note_if_degrees(data.table, data.rows, options)
                note_unused_system(data.table, data.rows, path)
        return data
    except InputError as error:
        raise InputError(f"{source_name(path)}: {error}") from error


def _gather(source: str, skip_bad_rows: bool, table: Table) -> Dataset:
    group = table.columns.group
    labels = None if group is None else read_labels(table, group)
    rows = usable_rows(table, skip_bad_rows=skip_bad_rows)
    found, offsets = None, np.array([0, len(rows)])
    chosen: Indices | slice = slice(None) if len(rows) == len(table.lines) else rows
    if labels is not None:
        found, rows, offsets = split(labels, rows, table.notes)
        chosen = rows
    demand, length, cost = measure(table, chosen)
    return Dataset(source, table, demand, rows, found, offsets, length, cost)
