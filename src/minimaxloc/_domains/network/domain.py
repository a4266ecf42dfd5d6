"""The search's questions, answered by shortest paths. No matrix of all the rows is needed.

One search from a row gives its length at each candidate near it, and is kept in a table. One search
from all sites at once prices a plan.
"""

import functools
import math

import numpy as np

from minimaxloc._domains import families
from minimaxloc._domains.finders import Found
from minimaxloc._domains.network.routes import Routes
from minimaxloc._domains.rows import EXISTING, SETUP, WEIGHT, Arrays, cost_of
from minimaxloc._domains.sites import MAX_ENTRIES, Columns, Discrete, Pairs, Picker
from minimaxloc._domains.work import WorkMeter
from minimaxloc._kernels.cover import _centres, _family
from minimaxloc._kernels.network import _table
from minimaxloc._kernels.network._picks import Picks
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

MAX_TABLE_ENTRIES = 1 << 26  # At 8 bytes each.
BATCH_ENTRIES = 1 << 21  # That are searched for before they are stored.
# Of a `max_cost`: more than other programs lose, which round a path at each of its edges.
PATH_ROUNDING = 2.0**-46


class OnNetwork(Discrete):
    """The one column of `arrays.points` has the node of each row, and the places are nodes."""

    has_costly_rows = True

    def __init__(self, arrays: Arrays, candidates: Array, routes: Routes, work: WorkMeter) -> None:
        super().__init__(arrays, candidates, work)
        self.routes, self._nodes = routes, arrays.points[:, 0].astype(np.intp)
        self._numbers = routes.numbering(candidates)
        self.has_own_sites = bool((self._numbers[self._nodes] >= 0).all())
        self.level_rounding = PATH_ROUNDING if (routes.graph.costs % 1).any() else 0.0
        self._known = np.full(len(self._nodes), -math.inf)  # The table has lengths up to these.
        self._priced: tuple[Array, Found] | None = None
        self._row_entries = float(len(candidates))  # As the last search found.

    @functools.cached_property
    def _table(self) -> _table.Table:
        return _table.Table(len(self._nodes), len(self.candidates))

    @functools.cached_property
    def _slots(self) -> tuple[Indices, Array]:
        """The node in each slot of the table, and the slot of each node or -1."""
        order = _table.neighbourly(self.routes.outward[0], self.routes.inward[0])
        return (nodes := order[self._numbers[order] >= 0]), self.routes.numbering(nodes)

    @functools.cached_property
    def _best(self) -> Found:
        if self.has_own_sites:
            lengths, sites = np.zeros(len(self._nodes)), self._numbers[self._nodes].astype(np.intp)
        else:
            lengths, sites = self.routes.nearest(self.candidates, self._nodes)
        terms = self.arrays.terms
        return cost_of(terms, np.minimum(lengths, terms[:, EXISTING])), sites

    @property
    def best_site_work(self) -> float:
        return 1

    def best_sites(self, rows: Indices) -> Found:
        return self._best[0][rows], self._best[1][rows]

    def distances(self, rows: Indices, places: Array, caps: Floats | None = None) -> Found:
        if len(places) == 0:
            return np.full(len(rows), math.inf), np.full(len(rows), -1)
        if self._priced is None or not np.array_equal(places, self._priced[0]):
            known = self._known[rows]
            if known.min(initial=0) >= 0 and self._numbers[places].min() >= 0:
                self.work.spent += 10_000 + len(rows) * self._row_entries / 30
                found = self._table.nearest(rows, self._slots[1][places].astype(np.intp))
                if (found[0] <= known).all():
                    return found
            self._priced = places.copy(), self.routes.nearest(places, self._nodes)
        lengths, sites = self._priced[1]
        return lengths[rows], sites[rows]

    def picker(self, rows: Indices, start: Floats) -> Picker:
        least, sites = self.best_sites(rows)
        paths = self.routes.paths(True, self.routes.is_round)
        nodes = self._nodes[rows]
        return Picks(self.arrays, rows, nodes, start, self.candidates[sites], least, paths)

    def shared_cost(self, picks: Indices, lengths: Floats) -> float:
        """Round trips are a metric. One way, a search from all picks shows where two meet."""
        if self.routes.is_round:
            return super(Discrete, self).shared_cost(picks, lengths)
        terms, length = self.arrays.terms_of(picks), self.routes.shared_length(self._nodes[picks])
        return float(cost_of(terms, np.minimum(length, terms[:, EXISTING])).min())

    def serving(self, rows: Indices, places: Array, level: float, most: int) -> Family | None:
        """It lists no place for a row of no weight, and one of any that are the same node."""
        found = self._within(rows, places, level, most)
        return found and found[0]

    def pairs(self, rows: Indices, places: Array, level: float, most: int) -> Pairs | None:
        nodes, which = np.unique(places, return_inverse=True)
        if len(rows) == 0 or len(places) == 0:
            return (np.zeros(len(rows) + 1, np.intp), families.EMPTY[1]), np.empty(0)
        terms = self.arrays.terms[rows]
        free = np.flatnonzero((terms[:, WEIGHT] == 0) & (terms[:, SETUP] <= level))
        found = self._within(rows, nodes, level, most)
        if found is None or len(found[1]) + len(free) * len(places) > most:
            return None
        (sets, costs), by_node = found, _centres.grouped(which, len(nodes))
        if len(free) == 0 and len(nodes) == len(places):
            return (sets[0], by_node[1][sets[1]]), costs
        copies = _family.selected(by_node, sets[1].astype(np.intp), len(places))
        entries, free = families.owners(copies), free.repeat(len(places))
        owners = np.append(families.owners(sets)[entries], free)
        starts, order = _centres.grouped(owners, len(rows))
        items = np.append(copies[1], np.arange(len(free)) % len(places)).astype(np.intc)
        return (starts, items[order]), np.append(costs[entries], terms[free, SETUP])[order]

    def _within(self, rows: Indices, places: Array, level: float, most: int) -> Pairs | None:
        if (found := self._lengths(rows, self._radii(rows, level), places, most)) is None:
            return None
        sets, lengths = found
        terms = self.arrays.terms_of(rows[families.owners(sets)])
        is_kept = ((costs := cost_of(terms, lengths)) <= level) & (terms[:, WEIGHT] > 0)
        self.work.spent += 20 * len(lengths)
        return families.filtered(sets, is_kept), costs[is_kept]

    def columns(self, rows: Indices, level: float) -> Columns | None:
        if not self._tabulate(rows, level):
            return None
        sets, slots = self._table.columns(self.arrays, rows, level, self.work.poll)
        self.work.spent += 20_000 + len(rows) * self._row_entries / 4
        if len(sets[1]) > MAX_ENTRIES:
            return None
        kept = families.maximal(sets, len(rows), self.work)
        sites = self._numbers[self._slots[0][slots[kept]]].astype(np.intp)
        return Columns(_family.selected(sets, kept, len(rows)), lambda chosen: sites[chosen])

    def recentre(self, rows: Indices, groups: Family, sites: Array) -> Array:
        """The sites stay if their rows do not fit in the table."""
        owners = families.owners(groups)
        members = rows[groups[1]]
        has_weight = self.arrays.terms[members, WEIGHT] > 0
        members, level = members[has_weight], self.top_level
        if len(members) == 0 or not self._tabulate(members, level):
            return sites
        self.work.spent += 20_000 + len(members) * self._row_entries / 8
        groups, (nodes, slots) = _centres.grouped(owners[has_weight], len(sites)), self._slots
        current = slots[self.candidates[sites]].astype(np.intp)
        best = self._table.best_slots(self.arrays, members, groups, current, level, self.work.poll)
        return self._numbers[nodes[best]].astype(np.intp)

    def bound_above(self, rows: Indices, level: float) -> float:
        terms, known = self.arrays.terms[rows], self._known[rows]
        least = math.nextafter(level, math.inf)
        if (known < self._radii(rows, level)).any():
            return least
        # A length that the table lacks is longer than those that it has.
        beyond = cost_of(
            terms, np.minimum(np.nextafter(known, math.inf), terms[:, EXISTING]).clip(0)
        )
        listed = self._table.least_above(self.arrays, rows[terms[:, WEIGHT] > 0], level)
        return max(least, min(listed, float(beyond.min())))

    def _radii(self, rows: Indices, level: float) -> Floats:
        """At least every length whose cost could round to the level; -inf if none matters."""
        terms = self.arrays.terms[rows]
        setup, weights = terms[:, SETUP], terms[:, WEIGHT]
        with np.errstate(all="ignore"):
            travel = level - setup + 1e-15 * (abs(level) + np.abs(setup)) + 1e-300
            radii = travel / weights * (1 + 1e-14)
        return np.where((weights > 0) & (radii >= 0), radii, -math.inf)

    def _lengths(
        self, rows: Indices, radii: Floats, places: Indices, most: int
    ) -> tuple[Family, Floats] | None:
        """For each row, the places within its radius, and perhaps others; and their lengths.

        The searches start from the rows or from the places, whichever are fewer.
        """
        routes = self.routes
        if len(rows) <= len(places):
            is_slots = places is self._slots[0]
            numbers = self._slots[1] if is_slots else routes.numbering(places)
            return routes.within(self._nodes[rows], radii, numbers, False, most)
        nodes, which = np.unique(self._nodes[rows], return_inverse=True)
        widest = np.full(len(places), radii.max())
        if (found := routes.within(places, widest, routes.numbering(nodes), True, most)) is None:
            return None
        sets, lengths = found
        by_node = _centres.grouped(sets[1].astype(np.intp), len(nodes))
        if families.sizes(by_node)[which].sum() > most:
            return None
        starts, entries = _family.selected(by_node, which, len(lengths))
        owners = np.arange(len(places), dtype=np.intc).repeat(families.sizes(sets))
        return (starts, owners[entries]), lengths[entries]

    def _tabulate(self, rows: Indices, level: float) -> bool:
        """Have the table hold these rows up to the level, unless they do not fit even alone."""
        missing = rows[self._known[rows] < self._radii(rows, level)]
        if len(missing) == 0:
            return True
        whole = len(self._nodes) * (len(self.candidates) + _table.BLOCK_SLOTS)
        if len(missing) > len(self.candidates) and 2 * whole <= MAX_TABLE_ENTRIES:
            return self._store(np.arange(len(self._nodes)), math.inf)
        if self._store(missing, max(level, self.top_level)):
            return True
        held = np.flatnonzero(self._known >= 0)  # Some were searched when the level was higher.
        self._table.store(held, (np.zeros(len(held) + 1, np.intp), families.EMPTY[1]), np.empty(0))
        self._known[held] = -math.inf
        return self._store(rows, level)

    def _store(self, rows: Indices, level: float) -> bool:
        table, nodes, done = self._table, self._slots[0], 0
        while done < len(rows):
            room = MAX_TABLE_ENTRIES - table.entries
            if done > 16 and (len(rows) - done) * self._row_entries > 2 * room:
                return False
            step = max(int(BATCH_ENTRIES / (self._row_entries + 1)), 4)
            part = rows[done:] if len(rows) - done > len(nodes) else rows[done : done + step]
            radii = self._radii(part, level)
            if (found := self._lengths(part, radii, nodes, max(room // 2, 0))) is None:
                return False
            table.store(part, *found)
            self.work.spent += 10 * len(found[1])
            self._known[part], self._row_entries = radii, len(found[1]) / len(part)
            done += len(part)
        return True
