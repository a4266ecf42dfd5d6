"""One step of `descent`, for many problems with one facility each."""

from typing import NamedTuple

import numpy as np

from minimaxloc._inputs.batch.forms import Batch
from minimaxloc._kernels.base._runtime import Rejected
from minimaxloc._methods.batch import run_batch
from minimaxloc._methods.globe.batch_rows import Rows, Vectors, as_pairs, as_vectors
from minimaxloc._methods.globe.descent import PLANAR_SHARE
from minimaxloc._model import Controls, Demand, Floats, Indices, ellipsoid


class Step(NamedTuple):
    """The planar answers to b problems.

    Their proofs are columns of one length s. A shorter one repeats its last row, with no weight.
    """

    moves: Vectors  # (b,) from each site to the best place in its plane.
    sizes: Indices  # (b,) of the proofs.
    support: Indices  # (s, b) rows, counted over all problems.
    multipliers: Floats  # (s, b)
    directions: Vectors  # (s, b)


def solve_planes(rows: Rows, planes: Vectors, tol: float) -> Step:
    """A `Rejected` holds the number of a problem whose costs overflow."""
    setup = None if rows.setup is None and rows.radii is None else rows.standing()
    if rows.weights is not None:
        # Leave each row room for the rounding of the next site, so that a heavy one keeps it near.
        # With all of its distance as room, a row nanometres away would be the whole proof.
        margins = rows.weights * np.minimum(np.abs(planes) / 2, ellipsoid.DISTANCE_ERROR)
        setup = margins if setup is None else setup + margins
    demand = Demand(as_pairs(planes), rows.weights, setup, None, 1)
    batch = Batch(demand, np.diff(rows.cuts), rows.cuts)
    planar = run_batch(batch, Controls(tol * PLANAR_SHARE, threads=1))
    refuse_overflow(planar.values)
    starts, sizes, support, multipliers, directions = planar._proofs
    ranks = np.arange(sizes.max())[:, None]
    entries = starts[:-1] + np.minimum(ranks, sizes - 1)
    return Step(
        as_vectors(planar.locations[:, 0]),
        sizes,
        rows.cuts[:-1] + support[entries],
        multipliers[entries] * (ranks < sizes),
        as_vectors(directions[:, 0])[entries],
    )


def refuse_overflow(values: Floats) -> None:
    if not (finite := np.isfinite(values)).all():
        raise Rejected(int(np.argmin(finite)))


def arrivals(
    sites: Floats, moves: Vectors, support: Indices, places: Floats, planes: Vectors
) -> Floats:
    """Where the moves end. One that ends on a place does so exactly, whatever that weighs."""
    following = ellipsoid.moved(sites, as_pairs(moves))
    misses = np.abs(planes[support] - moves)
    lands = np.flatnonzero(misses.min(axis=0) <= ellipsoid.DISTANCE_ERROR)
    following[lands] = ellipsoid.wrapped(places[support[misses[:, lands].argmin(axis=0), lands]])
    return following
