"""For nearest sites: let a disc stand for each line and polygon.

Different sites could serve its vertices, and leave the points between them further from all.
"""

import dataclasses
from collections.abc import Callable

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._model import Floats
from minimaxloc._spaces.shapes import enclosing_discs, undecided_vertices


def with_discs(data: Dataset) -> tuple[Dataset, set[int]]:
    """With it come the groups that have a disc which may not hold its shape."""
    if data.table.parts is None:
        return data, set()
    parts = data.table.parts[data.rows]
    starts = np.flatnonzero((parts < 0) | (np.diff(parts, prepend=-1) != 0))
    discs = enclosing_discs(data.space, data.demand, np.append(starts, len(parts)))
    is_disc = parts[starts] >= 0
    sizes = np.diff(starts, append=len(parts))
    doubtful = undecided_groups(data, lambda: np.repeat(discs.points, sizes, axis=0)[:, None])
    given = None
    if data.given is not None:
        given = np.where(is_disc[:, None], data.positions(discs.points), data.given[starts])
    data.table.notes.append(
        f"each part that is a line or polygon ({is_disc.sum():,}) became its enclosing disc, so "
        "that one site serves all of it. Its true cost may be lower."
    )
    offsets = np.searchsorted(starts, data.offsets)
    return dataclasses.replace(
        data, demand=discs, rows=data.rows[starts], offsets=offsets, given=given
    ), doubtful


def undecided_groups(data: Dataset, sites: Callable[[], Floats]) -> set[int]:
    """Note the shapes that are too wide, and return the groups whose costs they leave in doubt.

    `sites` gives those of each vertex, as (m, k, 2).
    """
    table = data.table
    if table.parts is None or not data.space.angles:
        return set()

    def tell(vertex: int, fault: str) -> None:
        table.notes.append(f"{table.place(data.rows[vertex])} {fault}.")

    parts, is_projected = table.parts[data.rows], data.ground is not None
    far = undecided_vertices(data.demand.points, parts, sites(), is_projected, tell)
    return set(data.group_of(far).tolist())
