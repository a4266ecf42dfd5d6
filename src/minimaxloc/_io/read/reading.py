"""From a file to checked arrays: the demand points, split into one problem per group."""

import dataclasses
import functools

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.messages import note_of
from minimaxloc._io.options import STANDARD_STREAM, Layout, ReadOptions
from minimaxloc._io.read.crs_and_units.angles import read_angles
from minimaxloc._io.read.crs_and_units.crs import drop_height, locate
from minimaxloc._io.read.crs_and_units.crs_warnings import note_if_degrees, note_unused_system
from minimaxloc._io.read.crs_and_units.measures import measure
from minimaxloc._io.read.opening import read_table
from minimaxloc._io.systems import Kind, System
from minimaxloc._io.table.cells import Table
from minimaxloc._io.table.checks import usable_rows
from minimaxloc._io.table.decimals import settle_numbers
from minimaxloc._io.table.groups import read_labels, split
from minimaxloc._model import Indices, InputError
from minimaxloc._model.shapes import Shapes
from minimaxloc._problem.prepare import prepare
from minimaxloc._problem.problem import Problem, Rules
from minimaxloc._problem.spaces import space_for
from minimaxloc._terminal import Progress


def source_name(path: str) -> str:
    return "standard input" if path == STANDARD_STREAM else path


def read_dataset(
    path: str, options: ReadOptions, progress: Progress, fallback: System | None = None
) -> Dataset:
    """`fallback` is the system of x and y that declare none."""
    try:
        table = read_table(path, options, progress)
        gather = functools.partial(dataset_of, source=source_name(path), options=options)
        if options.columns.layout is Layout.MATRIX:
            from minimaxloc._io.read.travel.roles import read_matrix

            data = read_matrix(table, options, progress, gather)
            return data.with_problem(data.problem._replace(space=space_for("precomputed")))
        locate(table, options, fallback)
        settle_numbers(table, options.decimal, progress)
        if not options.degrees:
            read_angles(table)
        data = gather(table)
        if options.columns.layout is Layout.POINTS and options.travel is None:
            data = _prepared(data, options.planar)
            if data.problem.reprojection is None:
                note_if_degrees(data.table, data.rows, options)
                note_unused_system(data.table, data.rows, path)
        return data
    except InputError as error:
        raise InputError(f"{source_name(path)}: {error}") from error


def dataset_of(table: Table, source: str, options: ReadOptions) -> Dataset:
    group = table.columns.group
    labels = None if group is None else read_labels(table, group)
    rows = usable_rows(table, skip_bad_rows=options.skip_bad_rows)
    found, offsets = None, np.array([0, len(rows)])
    chosen: Indices | slice = slice(None) if len(rows) == len(table.lines) else rows
    if labels is not None:
        found, rows, offsets = split(labels, rows, table.notes)
        chosen = rows
    demand, length, cost = measure(table, chosen, options.travel)
    system, shapes = table.system, _shapes(table, rows)
    crs = system.definition if system is not None and system.is_on_earth else None
    column = table.columns.demand
    rules = Rules(None if column is None else table.numbers[column].values[chosen])
    problem = Problem(demand, table.columns.space, rows=rows, crs=crs, shapes=shapes, rules=rules)
    return Dataset(source, table, problem, found, offsets, length, cost)


def _shapes(table: Table, rows: Indices) -> Shapes | None:
    """The vertices of one geometry have one place in the file."""
    if table.parts is None and (table.order is None or np.diff(table.lines).all()):
        return None
    parts = np.full(len(rows), -1) if table.parts is None else table.parts[rows]
    is_curved = None if table.is_curved is None else table.is_curved[rows]
    return Shapes(table.lines[rows].astype(np.intp), parts, is_curved)


def _prepared(data: Dataset, planar: bool) -> Dataset:
    table = data.table
    if table.system is None or table.system.kind not in (Kind.PROJECTED, Kind.OTHER_ANGLES):
        return data
    try:
        data = data.with_problem(prepare(data.problem.space, data.problem, reproject=not planar))
    except InputError as error:
        raise InputError(note_of(error, table.place)) from error
    if data.problem.reprojection is not None:
        drop_height(table, axes := table.columns.coordinates)
        table.columns = dataclasses.replace(table.columns, coordinates=axes[:2])
    return data
