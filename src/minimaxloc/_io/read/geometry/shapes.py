"""Geometries as arrays of vertices, and a table with a row for each vertex."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from minimaxloc._io.systems import System, convert
from minimaxloc._io.table.cells import Fault, Numbers, Table, typed_numbers
from minimaxloc._model import Floats, Indices
from minimaxloc._model.shapes import ARC_STEP
from minimaxloc._wording import listing

NO_GEOMETRY = "it has no geometry"


@dataclass(frozen=True)
class Shapes:
    """The geometries of `count` rows. Heights are left out."""

    count: int
    xy: Floats  # The vertices, row after row.
    owners: Indices  # The row of each.
    parts: Indices  # A number that the vertices of a line or polygon share. For a point, -1.
    flaws: dict[int, str] = field(default_factory=dict)  # Why a row cannot be used.
    systems: dict[System, Indices] = field(default_factory=dict)  # The vertices that declare each.
    order: str = ""  # As in `Table`.
    curved: Sequence[int] = ()  # The rows whose arcs have become chords.

    @classmethod
    def empty(cls, count: int) -> "Shapes":
        return cls(count, np.zeros((0, 2)), np.zeros(0, np.intp), np.zeros(0, np.intp))


def with_shapes(table: Table, shapes: Shapes, at: tuple[int, int] | None = None) -> Table:
    """The vertices become the columns `at`, or else two new ones that are the coordinates."""
    columns, system = table.columns, table.system
    xy, owners, parts = shapes.xy, shapes.owners, shapes.parts
    if shapes.systems:
        system, xy = _in_one_system(shapes, table.notes)
    bare = np.flatnonzero(np.bincount(owners, minlength=shapes.count) == 0)
    if len(bare):  # Each keeps a row, to be reported.
        where = np.searchsorted(owners, bare)
        xy = np.insert(xy, where, np.nan, axis=0)
        owners, parts = np.insert(owners, where, bare), np.insert(parts, where, -1)
    if shapes.curved:
        table.notes.append(
            f"the curves of {table.places(np.array(shapes.curved))} were read as chords, one for "
            f"every {ARC_STEP} degree of arc."
        )
    flaws = dict.fromkeys(bare.tolist(), NO_GEOMETRY) | shapes.flaws
    if at is None:
        assert columns.geometry is not None
        at = len(columns.headings), len(columns.headings) + 1
        heading = columns.headings[columns.geometry] or f"column {columns.geometry + 1}"
        headings = [*columns.headings, f"{heading}[0]", f"{heading}[1]"]
        columns = dataclasses.replace(columns, headings=headings, coordinates=at)
    axes = dict(zip(at, xy.T, strict=True))

    def texts(column: int, rows: Indices) -> list[str]:
        if column in axes:
            return ["" if np.isnan(v) else f"{v:.15g}" for v in axes[column][rows].tolist()]
        distinct, each = np.unique(owners[rows], return_inverse=True)
        found = table.texts(column, distinct)
        return [found[row] for row in each.tolist()]

    def spread(fault: Fault) -> Fault:
        rows = np.flatnonzero(np.isin(owners, fault.rows))
        return Fault(rows, lambda row: fault.explain(int(owners[row])), fault.column)

    def numbers(column: int) -> Numbers:
        if column in axes:
            return typed_numbers(axes[column])
        return Numbers(table.numbers[column].values[owners], table.numbers[column].forms[owners])

    flawed = Fault(np.array(list(flaws), np.intp), flaws.__getitem__, table.columns.geometry)
    return dataclasses.replace(
        table,
        columns=columns,
        numbers={column: numbers(column) for column in columns.numeric},
        texts=texts,
        cells=lambda row: table.cells(int(owners[row])),
        lines=table.lines[owners],
        faults=[spread(fault) for fault in (*table.faults, flawed)],
        system=system,
        order=shapes.order,
        parts=parts if parts.max(initial=-1) >= 0 else None,
        is_curved=np.isin(owners, shapes.curved) if shapes.curved else None,
    )


def lies_within(table: Table, box: Any) -> bool:
    """Whether coordinates from ordinary columns fit a geometry's box, and so share its system."""
    with suppress(TypeError, ValueError, OverflowError), np.errstate(all="ignore"):
        low, high = np.array(box, np.float64).reshape(2, -1)[:, :2]
        xy = np.column_stack([table.numbers[c].values for c in table.columns.coordinates[:2]])
        margin = 0.01 * (high - low) + 1e-6 * np.abs(high)  # The columns may be rounded.
        return bool(((low - margin <= xy) & (xy <= high + margin)).all(axis=1).mean() > 0.5)
    return False


def _in_one_system(shapes: Shapes, notes: list[str]) -> tuple[System, Floats]:
    """Convert all vertices to the system that most of them are in."""
    main, *others = sorted(shapes.systems, key=lambda system: -len(shapes.systems[system]))
    xy = shapes.xy.copy()
    for system in others:
        rows = shapes.systems[system]
        xy[rows] = convert(xy[rows], system, main)
    if others:
        names = listing([system.name for system in others])
        notes.append(
            f"the geometries in {names} were converted to {main.name}, as most are in that."
        )
    return main, xy
