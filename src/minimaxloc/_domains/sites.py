"""Where new sites may stand: anywhere, or at places from a list."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.work import Clock
from minimaxloc._kernels.cover import _centres, _clients, _family, _sweep
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

# The points or the matrix, and for each row its weight, radius, set-up and distance to the nearest
# existing site.
Arrays = tuple[Floats, Floats]
WEIGHT, RADIUS, SETUP, STANDING = range(4)
Check = Callable[[], object]

# Entries of a set cover that are listed before the dominated sets among them are dropped.
BATCH_ENTRIES = 1 << 21
# The largest set cover that is built, which takes about a gigabyte with its copies.
MOST_ENTRIES = 1 << 25
MOST_SWEPT_DIMENSIONS = 3
GRID_FILL = 0.999  # Of a row's reach, so that rounding leaves a cell's corners within it.


class Columns(NamedTuple):
    """The sets of rows that one site can serve. None lies inside another."""

    sets: Family
    place: Callable[[Indices], Array]  # The sites for some of the sets.


class Sites(Protocol):
    """An array of sites has a row of coordinates for each, or its number in the list.

    Unless a kind says otherwise, lengths are the kernels': straight, or read from a matrix.
    """

    arrays: Arrays
    none: Array
    count: int | None  # Of the list.
    row_work: int = 8  # Of a row in a pass, beyond its look at each site.
    is_slow: bool = False  # Whether a pass over some hundred rows takes as long as a trial.
    length_error: float = 0.0  # Lengths that differ by less are one to its columns.
    is_too_wide: bool = False  # Whether the last columns were rough for the size of their discs.

    def places(self, sites: Array) -> Array:
        """As the kernels take them."""

    def nearest(
        self, rows: Indices, places: Array, raw: bool = False, check: Check | None = None
    ) -> tuple[Floats, Indices]:
        """Each row's cost and owner, which is -1 where an existing site is nearer.

        If `raw`, lengths take the place of costs, and existing sites are ignored.
        """
        return _clients.nearest(self.arrays, rows, places, raw, check)

    def screened(
        self, rows: Indices, places: Array, ample: Floats, check: Check
    ) -> tuple[Floats, Indices]:
        """As `nearest`, but a slow kind may overstate a cost, if it stays below `ample[owner]`."""
        return self.nearest(rows, places, False, check)

    def unhelped(self, rows: Indices, places: Array, costs: Floats, most: int) -> Indices:
        """Positions of up to `most` rows, in order, whose cost no earlier one's place lowers."""
        return _clients.unhelped(self.arrays, rows, places, costs, most)

    def homes(self, rows: Indices) -> tuple[Floats, Array]:
        """The least cost that each row can have, and the site that is best for it."""

    def moved(self, rows: Indices, groups: Family, sites: Array) -> Array:
        """Each site at the best place for its group. On a tie it stays."""

    def distinct(self, sites: Array) -> Array:
        """In ascending order."""

    def shared(self, rows: Indices, level: float) -> Array:
        """A site for each row, probably within the level, that neighbours may have too."""

    def idle(self, sites: Array, p: int) -> Array:
        """Sites that make up p."""

    def columns(self, rows: Indices, level: float) -> Columns | None:
        """None if there are too many to list."""

    def bound_above(self, rows: Indices, level: float) -> float:
        """The lower bound that follows if these rows cannot be served within the level."""

    def rounding(self, rows: Indices, site: Array) -> float:
        """How far the cost of the best site for these rows, near this, can be from the true one."""


class Unlisted(Sites):
    """What sites that may stand anywhere have in common, in any space."""

    def __init__(self, arrays: Arrays, clock: Clock) -> None:
        self.arrays, self._clock = arrays, clock
        self.none, self.count = np.empty((0, arrays[0].shape[1])), None

    def places(self, sites: Array) -> Array:
        return sites

    def homes(self, rows: Indices) -> tuple[Floats, Array]:
        points, terms = self.arrays[0][rows], self.arrays[1][rows]
        return terms[:, WEIGHT] * terms[:, RADIUS] + terms[:, SETUP], points

    def distinct(self, sites: Array) -> Array:
        ordered = sites[np.lexsort(sites.T[::-1])]
        return np.concatenate([ordered[:1], ordered[1:][(ordered[1:] != ordered[:-1]).any(axis=1)]])

    def idle(self, sites: Array, p: int) -> Array:
        return np.repeat(sites[-1:], p - len(sites), axis=0)

    def bound_above(self, rows: Indices, level: float) -> float:
        return level


class Anywhere(Unlisted):
    """With straight distances."""

    def moved(self, rows: Indices, groups: Family, sites: Array) -> Array:
        self._clock.work += 2000 * len(sites) + 15 * len(rows) * sites.shape[1]
        return _centres.centres(self.arrays, rows, groups, sites, self._clock.check)[0]

    def shared(self, rows: Indices, level: float) -> Array:
        points = self.arrays[0][rows]
        if points.shape[1] > MOST_SWEPT_DIMENSIONS:
            return points
        return grid_middles(points, _clients.reaches(self.arrays, rows, level))

    def centres(self, rows: Indices, groups: Family) -> Floats:
        return _centres.centres(self.arrays, rows, groups, None, self._clock.check)[0]

    def columns(self, rows: Indices, level: float) -> Columns | None:
        if self.none.shape[1] > MOST_SWEPT_DIMENSIONS:
            return None
        clock, first = self._clock, 0
        kept = families.Maximal(len(rows), clock)
        while first < len(rows):  # Each pass takes at least one row.
            sets, first = _sweep.largest_sets(
                self.arrays, rows, level, first, BATCH_ENTRIES, MOST_ENTRIES, clock.check
            )
            clock.work += 600 * len(sets[0]) * (self.none.shape[1] - 1)
            if len(sets[1]) > MOST_ENTRIES or not kept.add(sets, 0, MOST_ENTRIES):
                return None
        sets = kept.merged()[0]
        return Columns(sets, lambda ids: self.centres(rows, _family.selected(sets, ids, len(rows))))

    def rounding(self, rows: Indices, site: Array) -> float:
        group = _centres.grouped(np.zeros(len(rows), np.intp), 1)
        return float(_centres.centres(self.arrays, rows, group, None, self._clock.check)[1][0])


class Listed(Sites):
    """Among candidates, or columns of a matrix."""

    count: int

    def __init__(self, arrays: Arrays, listed: Array, clock: Clock) -> None:
        self.arrays, self._listed, self._clock = arrays, listed, clock
        self.none, self.count = np.empty(0, np.intp), len(listed)

    def places(self, sites: Array) -> Array:
        return self._listed[sites]

    def homes(self, rows: Indices) -> tuple[Floats, Array]:
        costs, sites = self.nearest(rows, self._listed, False, self._clock.check)
        return costs, sites.clip(0)  # Where an existing site is nearer, any will do.

    def moved(self, rows: Indices, groups: Family, sites: Array) -> Array:
        self._clock.work += len(sites) * self.count + 30 * len(rows)
        return _centres.best_sites(
            self.arrays, rows, groups, self._listed, sites, self._clock.check
        )

    def distinct(self, sites: Array) -> Array:
        return np.array(sorted(set(sites.tolist())), np.intp)

    def shared(self, rows: Indices, level: float) -> Array:
        return self.homes(rows)[1]

    def idle(self, sites: Array, p: int) -> Array:
        unused = np.ones(self.count, np.bool_)
        unused[sites] = False
        return np.flatnonzero(unused)[: p - self.count + np.count_nonzero(unused)]

    def columns(self, rows: Indices, level: float) -> Columns | None:
        clock, step = self._clock, max(8 * BATCH_ENTRIES // (len(rows) + 1), 1)
        most = max(MOST_ENTRIES, self.arrays[0].size)
        kept = families.Maximal(len(rows), clock)
        for first in range(0, self.count, step):
            part = self._listed[first : first + step]
            by_row = self._serving(rows, part, level)
            if not kept.add(
                _family.transposed(by_row, np.arange(len(rows)), len(part)), first, most
            ):
                return None
        sets, numbers = kept.merged()
        return Columns(sets, lambda ids: numbers[ids])

    def bound_above(self, rows: Indices, level: float) -> float:
        """Nothing changes for these rows until the level meets another of their costs."""
        standing = self.nearest(rows, self._listed[:0])[0]
        return min(self._least_above(rows, level), float(standing.min()))

    def rounding(self, rows: Indices, site: Array) -> float:
        return 0.0

    def _serving(self, rows: Indices, places: Array, level: float) -> Family:
        """For each row, the places at which it costs at most the level."""
        by_row = _family.serving(self.arrays, rows, places, level, self._clock.check)
        self._clock.work += len(rows) * len(places)
        return by_row

    def _least_above(self, rows: Indices, level: float) -> float:
        return _clients.least_above(self.arrays, rows, self._listed, level, self._clock.check)


def grid_middles(points: Floats, reach: Floats) -> Floats:
    """A position within its reach of each point: the middle of its cell, in one of a few grids."""
    if not (reach > 0).any():
        return points
    with np.errstate(all="ignore"):
        least = reach[reach > 0].min()
        sides = GRID_FILL * least * 2 ** np.floor(np.log2(reach / least))[:, None]
        sides *= 2 / math.sqrt(points.shape[1])
        middles = (np.floor(points / sides) + 0.5) * sides
    return np.where(np.isfinite(middles), middles, points)
