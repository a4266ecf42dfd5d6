"""Where new sites may stand: anywhere, or at candidates."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.work import Poll, WorkMeter
from minimaxloc._kernels.cover import _centres, _clients, _family, _sweep
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

# The points or the matrix, and for each row its weight, radius, set-up and distance to the nearest
# existing site.
Arrays = tuple[Floats, Floats]
WEIGHT, RADIUS, SETUP, EXISTING = range(4)

# Entries of a set cover that are listed before the dominated sets among them are dropped.
BATCH_ENTRIES = 1 << 21
# The largest set cover that is built, which takes about a gigabyte with its copies.
MAX_ENTRIES = 1 << 25
MAX_SWEEP_DIMENSIONS = 3
GRID_FILL = 0.999  # Cells shrink by this, so that rounding leaves their corners within reach.


class Columns(NamedTuple):
    """The columns of a set cover: the maximal sets of rows that one site can serve."""

    sets: Family
    locate: Callable[[Indices], Array]  # Returns a site for each of the given columns.


class SiteDomain(Protocol):
    """All that the search knows of a space and of the sites that are allowed in it.

    An array of sites holds coordinates, or indices of candidates. The defaults take distances from
    the kernels: Euclidean, or read from a matrix.
    """

    arrays: Arrays
    no_sites: Array  # An empty array of sites.
    best_site_scan: int = 1  # How many sites `best_sites` tries for each row; 0 if none is allowed.
    row_work: int = 8  # The work per row of `nearest`, besides that per pair of row and site.
    has_slow_distances: bool = False  # Whether some hundred rows take as long as a set cover.
    has_rounded_sites: bool = False  # Whether sites are computed, so that their costs are inexact.
    has_ball_rows: bool = False  # Whether rows are served from Euclidean balls, as branching needs.
    has_interval_rows: bool = False  # Whether those balls are intervals of a line.
    length_error: float = 0.0  # `columns` cannot tell apart lengths that differ by less.
    is_too_wide: bool = False  # Whether the last `columns` were inexact, as the discs were so wide.

    def places(self, sites: Array) -> Array:
        """The sites as the kernels take them: coordinates, or columns of the matrix."""
        return sites

    def nearest(
        self, rows: Indices, places: Array, poll: Poll | None = None, caps: Floats | None = None
    ) -> tuple[Floats, Indices]:
        """Each row's cost and nearest site, which is -1 where an existing site is nearer.

        To save time, a domain may overstate a cost that stays below its site's entry in `caps`.
        """
        return _clients.nearest(self.arrays, rows, places, False, poll)

    def distances(self, rows: Indices, places: Array) -> tuple[Floats, Indices]:
        """Each row's distance to the nearest place, and which it is. Existing sites are ignored."""
        return _clients.nearest(self.arrays, rows, places, True)

    def independent_rows(self, rows: Indices, places: Array, costs: Floats, most: int) -> Indices:
        """Greedily pick up to `most` positions whose cost no earlier pick's place lowers."""
        return _clients.independent_rows(self.arrays, rows, places, costs, most)

    def best_sites(self, rows: Indices) -> tuple[Floats, Array]:
        """The least cost that each row can have, and a site at which it has that cost."""

    def recentre(self, rows: Indices, groups: Family, sites: Array) -> Array:
        """Move each site to the best place for its group of rows. On a tie it stays."""

    def distinct(self, sites: Array) -> Array:
        """The sites in ascending order, without repeats."""

    def grid_sites(self, rows: Indices, level: float) -> Array:
        """A site for each row, probably within the level, that nearby rows tend to share."""
        return self.best_sites(rows)[1]

    def unused_sites(self, sites: Array, p: int) -> Array:
        """Other sites that bring the distinct ones up to p, if the domain can list any."""
        return self.no_sites

    def repeated_sites(self, sites: Array, p: int) -> Array:
        """Copies that bring the sites up to p, if the domain lets sites coincide."""
        return self.no_sites

    def columns(self, rows: Indices, level: float) -> Columns | None:
        """The set cover of the rows at the level, or None if it is too large to list."""

    def bound_above(self, rows: Indices, level: float) -> float:
        """The lower bound that follows if these rows cannot be served within the level."""
        return level

    def rounding(self, rows: Indices, site: Array) -> float:
        """How far the computed optimum of these rows, near the site, can be from the true one."""
        return 0.0


class Continuous(SiteDomain):
    """Sites that may stand anywhere, in any space."""

    has_rounded_sites = True

    def __init__(self, arrays: Arrays, work: WorkMeter) -> None:
        self.arrays, self._work, self._n = arrays, work, arrays[0].shape[1]
        self.no_sites, self.has_interval_rows = np.empty((0, self._n)), self._n == 1

    def best_sites(self, rows: Indices) -> tuple[Floats, Array]:
        points, terms = self.arrays[0][rows], self.arrays[1][rows]
        return terms[:, WEIGHT] * terms[:, RADIUS] + terms[:, SETUP], points

    def distinct(self, sites: Array) -> Array:
        ordered = sites[np.lexsort(sites.T[::-1])]
        return np.concatenate([ordered[:1], ordered[1:][(ordered[1:] != ordered[:-1]).any(axis=1)]])

    def repeated_sites(self, sites: Array, p: int) -> Array:
        return np.repeat(sites[-1:], p - len(sites), axis=0)


class Euclidean(Continuous):
    """Sites that may stand anywhere in Euclidean space."""

    has_ball_rows = True

    def recentre(self, rows: Indices, groups: Family, sites: Array) -> Array:
        self._work.spent += 2000 * len(sites) + 15 * len(rows) * sites.shape[1]
        return _centres.centres(self.arrays, rows, groups, sites, self._work.poll)[0]

    def grid_sites(self, rows: Indices, level: float) -> Array:
        if self._n > MAX_SWEEP_DIMENSIONS:
            return super().grid_sites(rows, level)
        return grid_centres(self.arrays[0][rows], _clients.reaches(self.arrays, rows, level))

    def columns(self, rows: Indices, level: float) -> Columns | None:
        if self._n > MAX_SWEEP_DIMENSIONS:
            return None
        work, first = self._work, 0
        kept = families.MaximalSets(len(rows), work)
        while first < len(rows):  # Each pass takes at least one row.
            sets, first = _sweep.largest_sets(
                self.arrays, rows, level, first, BATCH_ENTRIES, MAX_ENTRIES, work.poll
            )
            work.spent += 600 * len(sets[0]) * (self._n - 1)
            if len(sets[1]) > MAX_ENTRIES or not kept.add(sets, 0, MAX_ENTRIES):
                return None
        sets = kept.merged()[0]
        return Columns(sets, lambda ids: self.centres(rows, _family.selected(sets, ids, len(rows))))

    def centres(self, rows: Indices, groups: Family) -> Floats:
        return _centres.centres(self.arrays, rows, groups, None, self._work.poll)[0]

    def rounding(self, rows: Indices, site: Array) -> float:
        group = _centres.grouped(np.zeros(len(rows), np.intp), 1)
        return float(_centres.centres(self.arrays, rows, group, None, self._work.poll)[1][0])


class Discrete(SiteDomain):
    """Sites that are chosen from candidates, or from the columns of a matrix."""

    def __init__(self, arrays: Arrays, candidates: Array, work: WorkMeter) -> None:
        self.arrays, self._candidates, self._work = arrays, candidates, work
        self.no_sites = np.empty(0, np.intp)
        self.count = self.best_site_scan = len(candidates)

    def places(self, sites: Array) -> Array:
        return self._candidates[sites]

    def best_sites(self, rows: Indices) -> tuple[Floats, Array]:
        costs, sites = self.nearest(rows, self._candidates, self._work.poll)
        return costs, sites.clip(0)  # Where an existing site is nearer, any will do.

    def recentre(self, rows: Indices, groups: Family, sites: Array) -> Array:
        self._work.spent += len(sites) * self.count + 30 * len(rows)
        return _centres.best_sites(
            self.arrays, rows, groups, self._candidates, sites, self._work.poll
        )

    def distinct(self, sites: Array) -> Array:
        return np.array(sorted(set(sites.tolist())), np.intp)

    def unused_sites(self, sites: Array, p: int) -> Array:
        unused = np.ones(self.count, np.bool_)
        unused[sites] = False
        return np.flatnonzero(unused)[: p - self.count + np.count_nonzero(unused)]

    def columns(self, rows: Indices, level: float) -> Columns | None:
        work, step = self._work, max(8 * BATCH_ENTRIES // (len(rows) + 1), 1)
        limit = max(MAX_ENTRIES, self.arrays[0].size)
        kept = families.MaximalSets(len(rows), work)
        for first in range(0, self.count, step):
            part = self._candidates[first : first + step]
            by_row = self._serving(rows, part, level)
            sets = _family.transposed(by_row, np.arange(len(rows)), len(part))
            if not kept.add(sets, first, limit):
                return None
        sets, ids = kept.merged()
        return Columns(sets, lambda chosen: ids[chosen])

    def bound_above(self, rows: Indices, level: float) -> float:
        """Nothing changes for these rows until the level meets another of their costs."""
        existing = self.nearest(rows, self._candidates[:0])[0]
        return min(self._least_above(rows, level), float(existing.min()))

    def _serving(self, rows: Indices, places: Array, level: float) -> Family:
        """For each row, the places at which it costs at most the level."""
        by_row = _family.serving(self.arrays, rows, places, level, self._work.poll)
        self._work.spent += len(rows) * len(places)
        return by_row

    def _least_above(self, rows: Indices, level: float) -> float:
        return _clients.least_above(self.arrays, rows, self._candidates, level, self._work.poll)


def grid_centres(points: Floats, reach: Floats) -> Floats:
    """A position within its reach of each point: the centre of its cell in one of a few grids."""
    if not (reach > 0).any():
        return points
    with np.errstate(all="ignore"):
        least = reach[reach > 0].min()
        sides = GRID_FILL * least * 2 ** np.floor(np.log2(reach / least))[:, None]
        sides *= 2 / math.sqrt(points.shape[1])
        middles = (np.floor(points / sides) + 0.5) * sides
    return np.where(np.isfinite(middles), middles, points)
