"""For nearest sites: let a disc stand for each line and polygon.

Different sites could serve its vertices, and leave the points between them further from all.
"""

import dataclasses
from collections.abc import Callable

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._model import Floats
from minimaxloc._spaces.shapes import enclosing_discs, vertex_doubt


def with_discs(data: Dataset) -> Dataset:
    if data.table.parts is None:
        return data
    parts = data.table.parts[data.rows]
    starts = np.flatnonzero((parts < 0) | (np.diff(parts, prepend=-1) != 0))
    discs = enclosing_discs(data.space, data.demand, np.append(starts, len(parts)))
    note_wide_shapes(
        data, lambda: np.repeat(discs.points, np.diff(starts, append=len(parts)), axis=0)[:, None]
    )
    is_disc = parts[starts] >= 0
    given = None
    if data.given is not None:
        given = np.where(is_disc[:, None], data.positions(discs.points), data.given[starts])
    data.table.notes.append(
        f"each line or polygon ({is_disc.sum():,} in all) was replaced by its enclosing disc, so "
        "that one site serves all of it. Its true cost may be lower."
    )
    offsets = np.searchsorted(starts, data.offsets)
    return dataclasses.replace(
        data, demand=discs, rows=data.rows[starts], offsets=offsets, given=given
    )


def note_wide_shapes(data: Dataset, sites: Callable[[], Floats]) -> None:
    """`sites` gives those of each vertex, as (m, k, 2)."""
    table = data.table
    if (
        table.parts is not None
        and data.space.angles
        and (doubt := vertex_doubt(data.demand.points, table.parts[data.rows], sites()))
    ):
        table.notes.append(f"{table.place(data.rows[doubt[0]])} {doubt[1]}.")
