"""For nearest sites: let a disc stand for each line and polygon.

Different sites could serve its vertices, and leave the points between them further from all.
"""

import dataclasses

import numpy as np

from minimaxloc._inputs.controls import check_controls
from minimaxloc._io.dataset import Dataset
from minimaxloc._model import Demand
from minimaxloc._spaces.plane import PLANE

# On the globe each round makes the centre about a hundred times better, for a disc of 1,000 km.
GLOBE_ROUNDS = 4


def with_discs(data: Dataset) -> Dataset:
    if data.table.parts is None:
        return data
    parts, demand, space = data.table.parts[data.rows], data.demand, data.space
    starts = np.flatnonzero((parts < 0) | (np.diff(parts, prepend=-1) != 0))
    cuts = np.append(starts, demand.m)
    owners, is_disc = np.repeat(np.arange(len(starts)), np.diff(cuts)), parts[starts] >= 0
    centres, controls = demand.points[starts], check_controls(1, None, None, None, None)
    for _ in range(GLOBE_ROUNDS if space.angles else 1):
        steps = Demand(space.steps(centres[owners], demand.points), None, None, None, 1)
        circles = PLANE.solve_groups(steps, cuts, controls)
        centres = space.moved(centres, np.array([circle._sites[0] for circle in circles]))
    # Measured anew, so that each disc holds its shape however good its centre is.
    radii = np.maximum.reduceat(space.distances(centres[owners], demand.points), starts)

    discs = demand.select(lambda array: array[starts])
    discs = discs._replace(
        points=centres, radii=radii + (0 if discs.radii is None else discs.radii)
    )
    given = None
    if data.given is not None:
        given = np.where(is_disc[:, None], data.positions(centres), data.given[starts])
    data.table.notes.append(
        f"each line or polygon ({is_disc.sum():,} in all) was replaced by its enclosing disc, so "
        "that one site serves all of it. Its true cost may be lower."
    )
    offsets = np.searchsorted(starts, data.offsets)
    return dataclasses.replace(
        data, demand=discs, rows=data.rows[starts], offsets=offsets, given=given
    )
