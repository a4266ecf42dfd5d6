"""For nearest sites: let a disc stand for each line and polygon.

Different sites could serve its vertices, and leave the points between them further from all.
"""

import dataclasses
from collections.abc import Callable

import numpy as np

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.read.geometry.shapes import ARC_STEP
from minimaxloc._model import Floats
from minimaxloc._model.costs import weigh
from minimaxloc._spaces.shapes import enclosing_discs, undecided_vertices

# How far an arc can lie from its chord, as a share of that. GDAL's steps are under twice as asked.
SAGITTA = np.tan(np.radians(2 * ARC_STEP) / 4) / 2


def with_discs(data: Dataset) -> tuple[Dataset, set[int]]:
    """With it come the groups that have a disc which may not hold its shape."""
    if data.table.parts is None:
        return data, set()
    parts = data.table.parts[data.rows]
    starts = np.flatnonzero((parts < 0) | (np.diff(parts, prepend=-1) != 0))
    discs = enclosing_discs(data.space, data.demand, np.append(starts, len(parts)))
    if data.table.is_curved is not None:
        discs = discs._replace(radii=discs.radii + np.maximum.reduceat(_bulges(data), starts))
    is_disc = parts[starts] >= 0
    sizes = np.diff(starts, append=len(parts))
    doubtful = _too_wide(data, lambda: np.repeat(discs.points, sizes, axis=0)[:, None])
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
    """Note the shapes that may cost more than their vertices, and return the groups in doubt.

    `sites` gives those of each vertex, as (m, k, 2).
    """
    return _too_wide(data, sites) | _decided_by_curves(data, sites)


def _decided_by_curves(data: Dataset, sites: Callable[[], Floats]) -> set[int]:
    if data.table.is_curved is None:
        return set()
    demand, bulges = data.demand, _bulges(data)
    distances = [data.space.distances(own, demand.points) for own in sites().swapaxes(0, 1)]
    values = np.maximum.reduceat(weigh(demand, distances.__getitem__), data.offsets[:-1])
    bounds = weigh(demand, lambda j: distances[j] + bulges)
    vertices = np.flatnonzero(bounds > np.repeat(values, np.diff(data.offsets)))
    if len(vertices):
        data.table.notes.append(
            f"a curve of {data.table.place(data.rows[vertices[0]])} may cost a little more than "
            "its chords, so the answer is not proven. For a proof, save curves as straight lines."
        )
    return set(data.group_of(vertices).tolist())


def _bulges(data: Dataset) -> Floats:
    """For each vertex, a bound on the distance between the edges that meet there and their arcs."""
    table, points = data.table, data.demand.points
    assert table.parts is not None
    assert table.is_curved is not None
    parts = table.parts[data.rows]
    is_chord = table.is_curved[data.rows][1:] & (parts[1:] == parts[:-1]) & (parts[1:] >= 0)
    chords = np.zeros(len(points) + 1)
    chords[1:-1][is_chord] = data.space.distances(points[:-1][is_chord], points[1:][is_chord])
    bulges: Floats = SAGITTA * np.maximum(chords[:-1], chords[1:])
    return bulges


def _too_wide(data: Dataset, sites: Callable[[], Floats]) -> set[int]:
    table = data.table
    if table.parts is None or not data.space.angles:
        return set()

    def tell(vertex: int, fault: str) -> None:
        table.notes.append(f"{table.place(data.rows[vertex])} {fault}.")

    parts, is_projected = table.parts[data.rows], data.ground is not None
    far = undecided_vertices(data.demand.points, parts, sites(), is_projected, tell)
    return set(data.group_of(far).tolist())
