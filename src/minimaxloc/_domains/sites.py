"""Where new sites may stand: anywhere, or at candidates."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.finders import Finder, Found, finder, has_tree
from minimaxloc._domains.rows import COSINE, EXISTING, Arrays, cost_of
from minimaxloc._domains.work import Poll, WorkMeter
from minimaxloc._kernels.cover import _centres, _clients, _family, _sweep
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

# Entries of a set cover that are listed before the dominated sets among them are dropped.
BATCH_ENTRIES = 1 << 21
# The largest set cover that is built, which takes about a gigabyte with its copies.
MAX_ENTRIES = 1 << 25
MAX_SWEEP_DIMENSIONS = 3
MAX_SCAN_WORK = 2e8  # Of a scan of all candidates that only sharpens a bound.
EPSILON = float(np.finfo(np.float64).eps)
GRID_FILL = 0.999  # Cells shrink by this, so that rounding leaves their corners within reach.

Pairs = tuple[Family, Floats]  # For each row some places, and its cost at each.


class Columns(NamedTuple):
    """The columns of a set cover: the maximal sets of rows that one site can serve."""

    sets: Family
    locate: Callable[[Indices], Array]  # Returns a site for each of the given columns.


class Picker(Protocol):
    """A kernel of farthest-first. It returns positions of picks, their lengths, and its work."""

    def advance(
        self, most: int, floor: float, should_stop: Poll
    ) -> tuple[Indices, Floats, float]: ...


class SiteDomain(Protocol):
    """All that the search knows of a space and of the sites that are allowed in it.

    An array of sites holds coordinates, or indices of candidates. The defaults take distances from
    the kernels: under a metric, or read from a matrix.
    """

    arrays: Arrays
    no_sites: Array  # An empty array of sites.
    work: WorkMeter
    count: float = math.inf  # How many sites there are to choose from.
    has_own_sites: bool = True  # Whether each row's own point is allowed as a site.
    has_slow_distances: bool = False  # Whether some hundred rows take as long as a set cover.
    has_costly_rows: bool = False  # Whether each row that sites are fitted to takes a search.
    has_rounded_sites: bool = False  # Whether sites are computed, so that their costs are inexact.
    has_ball_rows: bool = False  # Whether rows are served from Euclidean balls, as branching needs.
    has_interval_rows: bool = False  # Whether those balls are intervals of a line.
    length_error: float = 0.0  # `columns` cannot tell apart lengths that differ by less.
    level_rounding: float = 0.0  # The share by which a value may pass a `max_cost`.
    top_level: float = math.inf  # The search sets it: no higher level will be asked about.
    is_too_wide: bool = False  # Whether the last `columns` were inexact, as the discs were so wide.

    @property
    def chart(self) -> "SiteDomain":
        """The same rows and candidates, with lengths that are quick to find and never longer."""
        return self

    @property
    def fits_tree(self) -> bool:
        """Whether a k-d tree can hold the chart's rows and sites."""
        chart = self.chart
        return has_tree(chart.arrays, chart.places(chart.no_sites))

    @property
    def has_local_searches(self) -> bool:
        """Whether what is near a row can be found without a look at every site."""
        return self.has_costly_rows or self.fits_tree

    @property
    def best_site_work(self) -> float:
        """The work of `best_sites` for each row."""
        return 1

    @property
    def pair_work(self) -> float:
        """The work of listing whether a site serves a row, where no tree can."""
        return 0.6 + int(self.arrays.points.shape[1]) / 45

    def places(self, sites: Array | None) -> Array:
        """The sites as the kernels take them: coordinates, or columns. None is all candidates."""
        assert sites is not None
        return sites

    def sample(self, most: int) -> Array:
        """Up to so many sites, from all over the domain."""
        m = len(self.arrays.points)
        return self.best_sites(np.arange(0, m, -(-m // max(most, 1))))[1]

    def nearest(self, rows: Indices, places: Array, caps: Floats | None = None) -> Found:
        """Each row's cost and nearest site, which is -1 where an existing site is nearer.

        To save time, a domain may overstate a cost that stays below its site's entry in `caps`.
        """
        return _clients.to_costs(self.arrays, rows, *self.distances(rows, places, caps))

    def distances(self, rows: Indices, places: Array, caps: Floats | None = None) -> Found:
        """Each row's distance to the nearest place, and which it is. Existing sites are ignored."""
        return self.finder(places, len(rows)).nearest(rows)

    def serving(self, rows: Indices, places: Array, level: float, most: int) -> Family | None:
        """For each row, the places that cost it the level at most. None for over `most` in all."""
        return self.finder(places, len(rows)).serving(rows, level, most)

    def pairs(self, rows: Indices, places: Array, level: float, most: int) -> Pairs | None:
        """The same, and what each of those places costs its row."""
        if (sets := self.serving(rows, places, level, most)) is None:
            return None
        return sets, self.pair_costs(rows, places, sets)

    def pair_costs(self, rows: Indices, places: Array, sets: Family) -> Floats:
        self.work.charge(len(sets[1]) * (8 + places[:1].size))
        return _clients.pair_costs(self.arrays, rows, places, sets)

    def finder(self, places: Array, rows: int) -> Finder:
        return finder(self.arrays, places, rows, self.work)

    def picker(self, rows: Indices, start: Floats) -> Picker | None:
        """The domain's own farthest-first over these rows, from their distances so far."""
        return None

    def best_sites(self, rows: Indices) -> tuple[Floats, Array]:
        """The least cost that each row can have, and a site at which it has that cost."""

    def shared_cost(self, picks: Indices, lengths: Floats) -> float:
        """A cost that some pick of a traversal reaches, if they have fewer new sites than picks.

        Either an existing site serves one, or two share a new site. Then the later one's length is
        at most two of their distances to it, plus the detour from the earlier one to its own best
        site, which is no more than a third such distance.
        """
        return self.shared_with(picks, float(lengths.min()), self.detour(picks))

    def detour(self, picks: Indices) -> float:
        if self.has_own_sites:
            return 0.0
        return float(self.distances(picks, self.places(self.best_sites(picks)[1]))[0].max())

    def shared_with(self, picks: Indices, gap: float, detour: float) -> float:
        error = (self.arrays.points.shape[1] + 8) * EPSILON
        if self.arrays.metric == COSINE:  # It is half the square of a chord.
            chord, detour = math.sqrt(gap), math.sqrt(detour + error * (not self.has_own_sites))
            length = max(chord / 3, (chord - detour) / 2) ** 2 - error
        else:
            length = max(gap / 3, (gap - detour) / 2) if gap < math.inf else gap
            length *= 1 if self.has_rounded_sites else 1 - error
        return float(cost_of(self.arrays.terms_of(picks), max(length, 0)).min())

    def recentre(self, rows: Indices, groups: Family, sites: Array) -> Array:
        """Move each site to the best place for its group of rows. On a tie it stays."""

    def ordered(self, sites: Array) -> tuple[Array, Indices]:
        """The sites in ascending order without repeats, and where each given one is among them."""
        return np.unique(sites, return_inverse=True)

    def grid_sites(self, rows: Indices, level: float) -> Array | None:
        """A site for each row, probably within the level, that nearby rows tend to share."""
        return None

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

    has_rounded_sites, level_rounding = True, 4 * EPSILON  # So sites meet their own optimum.

    def __init__(self, arrays: Arrays, work: WorkMeter) -> None:
        self.arrays, self.work, self._n = arrays, work, arrays.points.shape[1]
        self.no_sites, self.has_interval_rows = np.empty((0, self._n)), self._n == 1

    def best_sites(self, rows: Indices) -> tuple[Floats, Array]:
        points = self.arrays.points.take(rows, axis=0).astype(np.float64, copy=False)
        return cost_of(self.arrays.terms_of(rows), np.zeros(len(rows))), points

    def ordered(self, sites: Array) -> tuple[Array, Indices]:
        order = sites[:, 0].argsort()
        if not np.diff(sites[order, 0]).all():  # Ties are rare, and slow to sort.
            order = np.lexsort(sites.T[::-1])
        sites, ranks = sites.take(order, axis=0), np.empty(len(order), np.intp)
        is_new = np.ones(len(sites), np.bool_)
        is_new[1:] = (sites[1:] != sites[:-1]).any(axis=1)
        ranks[order] = is_new.cumsum() - 1
        return sites[is_new], ranks

    def repeated_sites(self, sites: Array, p: int) -> Array:
        return np.repeat(sites[-1:], p - len(sites), axis=0)


class Euclidean(Continuous):
    """Sites that may stand anywhere in Euclidean space."""

    has_ball_rows = True

    def recentre(self, rows: Indices, groups: Family, sites: Array) -> Array:
        self.work.spent += 2000 * len(sites) + 15 * len(rows) * sites.shape[1]
        return _centres.centres(self.arrays, rows, groups, sites, self.work.poll)[0]

    def grid_sites(self, rows: Indices, level: float) -> Array | None:
        if self._n > MAX_SWEEP_DIMENSIONS:
            return None
        return grid_centres(self.arrays.points[rows], _clients.reaches(self.arrays, rows, level))

    def columns(self, rows: Indices, level: float) -> Columns | None:
        if self._n > MAX_SWEEP_DIMENSIONS:
            return None
        work, first, own = self.work, 0, (self.arrays.widened(rows), np.arange(len(rows)))
        kept = families.MaximalSets(len(rows), work)
        while first < len(rows):  # Each pass takes at least one row.
            sets, first = _sweep.largest_sets(
                *own, level, first, BATCH_ENTRIES, MAX_ENTRIES, work.poll
            )
            work.spent += 600 * len(sets[0]) * (self._n - 1)
            if len(sets[1]) > MAX_ENTRIES or not kept.add(sets, 0, MAX_ENTRIES):
                return None
        sets = kept.merged()[0]
        return Columns(sets, lambda ids: self.centres(rows, _family.selected(sets, ids, len(rows))))

    def centres(self, rows: Indices, groups: Family) -> Floats:
        return _centres.centres(self.arrays, rows, groups, None, self.work.poll)[0]

    def rounding(self, rows: Indices, site: Array) -> float:
        group = _centres.grouped(np.zeros(len(rows), np.intp), 1)
        return float(_centres.centres(self.arrays, rows, group, None, self.work.poll)[1][0])


class Discrete(SiteDomain):
    """Sites that are chosen from candidates, or from the columns of a matrix."""

    def __init__(self, arrays: Arrays, candidates: Array, work: WorkMeter) -> None:
        self.arrays, self.candidates, self.work = arrays, candidates, work
        self.no_sites, self.count = np.empty(0, np.intp), len(candidates)
        self.has_own_sites = candidates is arrays.points

    @functools.cached_property
    def _all_sites(self) -> Finder:
        return finder(self.arrays, self.candidates, len(self.arrays.points), self.work)

    @functools.cached_property
    def _best(self) -> Found:
        """What `best_sites` has found so far."""
        return np.empty(m := len(self.arrays.points)), np.full(m, -1, np.intp)

    @property
    def best_site_work(self) -> float:
        return 1 if self.has_own_sites else self._all_sites.row_work

    @property
    def pair_work(self) -> float:
        return self._all_sites.row_work / len(self.candidates)

    def places(self, sites: Array | None) -> Array:
        return self.candidates if sites is None else self.candidates[sites]

    def sample(self, most: int) -> Array:
        return np.arange(0, len(self.candidates), -(-len(self.candidates) // max(most, 1)))

    def finder(self, places: Array, rows: int) -> Finder:
        return self._all_sites if places is self.candidates else super().finder(places, rows)

    def best_sites(self, rows: Indices) -> tuple[Floats, Array]:
        if self.has_own_sites:
            return cost_of(self.arrays.terms_of(rows), np.zeros(len(rows))), rows
        costs, sites = self._best
        if len(new := rows[sites[rows] < 0]):
            costs[new], found = self.nearest(new, self.candidates)
            sites[new] = found.clip(0)  # Where an existing site is nearer, any will do.
        return costs[rows], sites[rows]

    def shared_cost(self, picks: Indices, lengths: Floats) -> float:
        """A matrix need not be a metric, so each column's second least cost is looked up."""
        if self.candidates.ndim == 2:
            return super().shared_cost(picks, lengths)
        least = np.full((2, len(self.candidates)), math.inf)
        for part in np.array_split(picks, len(picks) * least.size // BATCH_ENTRIES + 1):
            entries = self.arrays.points[part][:, self.candidates].clip(0).astype(np.float64)
            costs = cost_of(self.arrays.terms_of(part)[:, None], entries)
            least = np.partition(np.concatenate([least, costs]), 1, axis=0)[:2]
        terms = self.arrays.terms_of(picks)
        return min(float(least[1].min()), float(cost_of(terms, terms[:, EXISTING]).min()))

    def recentre(self, rows: Indices, groups: Family, sites: Array) -> Array:
        """Only a site that serves a group's costliest row better can be better."""
        if len(rows) == 0 or len(sites) == 0:
            return sites
        worst, costs = _centres.costliest(self.arrays, rows, groups, self.places(sites))
        costs, step, parts = np.nextafter(costs, -math.inf), len(sites), list[Array]()
        while (first := sum(map(len, parts))) < len(sites):  # Each pass takes groups, or fewer.
            part = np.arange(first, min(first + step, len(sites)))
            most = max(MAX_ENTRIES, len(self.candidates))
            rivals = self._all_sites.serving(rows[worst[part]], costs[part], most)
            if rivals is None:
                step = (step + 1) // 2
                continue
            own = groups if len(part) == len(sites) else _family.selected(groups, part, len(rows))
            pairs = 2 * len(own[1]) + 2 * len(rivals[1])
            self.work.charge(pairs * (4 + self.candidates[0].size / 6))
            parts.append(
                _centres.best_sites(
                    self.arrays, rows, own, self.candidates, sites[part], rivals, self.work.poll
                )
            )
        return np.concatenate(parts)

    def unused_sites(self, sites: Array, p: int) -> Array:
        unused = np.ones(len(self.candidates), np.bool_)
        unused[sites] = False
        return np.flatnonzero(unused)[: p - len(unused) + np.count_nonzero(unused)]

    def columns(self, rows: Indices, level: float) -> Columns | None:
        work, step = self.work, max(8 * BATCH_ENTRIES // (len(rows) + 1), 1)
        limit = max(MAX_ENTRIES, self.arrays.points.size if self.candidates.ndim == 1 else 0)
        kept = families.MaximalSets(len(rows), work)
        for first in range(0, len(self.candidates), step):
            part = self.candidates
            part = part if step >= len(part) else part[first : first + step]
            by_row = self.serving(rows, part, level, len(rows) * len(part))
            assert by_row is not None
            sets = _family.transposed(by_row, np.arange(len(rows)), len(part))
            if not kept.add(sets, first, limit):
                return None
        sets, ids = kept.merged()
        return Columns(sets, lambda chosen: ids[chosen])

    def bound_above(self, rows: Indices, level: float) -> float:
        """Nothing changes for these rows until the level meets another of their costs."""
        if self.candidates.ndim == 2 and len(rows) * self.candidates.size > MAX_SCAN_WORK:
            return math.nextafter(level, math.inf)
        existing = self.nearest(rows, self.candidates[:0])[0]
        return min(self._least_above(rows, level), float(existing.min()))

    def _least_above(self, rows: Indices, level: float) -> float:
        return _clients.least_above(self.arrays, rows, self.candidates, level, self.work.poll)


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
