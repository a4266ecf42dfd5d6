"""Who can serve whom at one level, in the form that the methods under rules read."""

from typing import NamedTuple

import numpy as np

from minimaxloc._cover.rules.quota import Quota
from minimaxloc._domains import families
from minimaxloc._domains.sites import Pairs
from minimaxloc._domains.work import WorkMeter
from minimaxloc._kernels.cover import _centres, _family
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

ORDER_COLUMNS = 186  # So many tell rows apart well enough to sort them.


class Table(NamedTuple):
    """Its first `new` columns may be opened. The others are existing sites."""

    rows: Indices  # Of the problem. One may stand for others that are equal to it.
    columns: Family
    by_row: Family
    costs: Floats | None  # For each entry of `columns`.
    ids: Indices  # Of the columns, among the places that were listed.
    counts: Array
    amounts: Array  # (new, limits)
    capacities: Array | None

    @property
    def new(self) -> int:
        return len(self.amounts)

    @property
    def entries(self) -> int:
        return len(self.columns[1])

    def standing(self) -> Indices:
        """How many existing sites serve each row."""
        starts, items = self.columns
        return np.bincount(items[starts[self.new] :], minlength=len(self.rows))

    def with_rows(self, kept: Indices, counts: Array | None = None) -> "Table":
        """Without costs."""
        count = len(self.ids)
        return self._replace(
            rows=self.rows[kept],
            columns=_family.transposed(self.by_row, kept, count),
            by_row=_family.selected(self.by_row, kept, count),
            costs=None,
            counts=self.counts[kept] if counts is None else counts,
        )

    def with_columns(self, kept: Indices) -> "Table":
        """Some of the new ones, and all that exist."""
        if len(kept) == self.new:
            return self
        own, m = np.append(kept, np.arange(self.new, len(self.ids))), len(self.rows)
        costs = self.costs
        return self._replace(
            columns=_family.selected(self.columns, own, m),
            by_row=_family.transposed(self.columns, own, m),
            costs=None if costs is None else costs[families.entries_of(self.columns, own)[1]],
            ids=self.ids[own],
            amounts=self.amounts[kept],
            capacities=None if self.capacities is None else self.capacities[own],
        )

    def merged(self) -> "Table":
        """Rows that the same columns serve become one."""
        firsts = _family.first_equals(self.by_row, len(self.ids))
        kept, counts = np.flatnonzero(firsts == np.arange(len(firsts))), np.zeros_like(self.counts)
        np.add.at(counts, firsts, self.counts)
        return self.with_rows(kept, counts[kept])

    def undominated(self, need: int, spared: Indices, work: WorkMeter) -> Indices:
        """The spared columns, and those that do not lie in `need` others with the same amounts."""
        kinds = np.unique(self.amounts, axis=0, return_inverse=True)[1].ravel()
        sizes, m = families.sizes(self.columns)[: self.new], len(self.rows)
        # Columns of one kind share an item of their own, so that no other kind holds them.
        starts = self.columns[0][: self.new + 1]
        items = np.insert(self.columns[1][: starts[-1]], starts[1:], m + kinds)
        sets, is_kept = (starts + np.arange(self.new + 1), items), np.zeros(self.new, np.bool_)
        for _ in range(need):
            if len(left := np.flatnonzero(~is_kept & (sizes > 0))):
                own = _family.selected(sets, left, m + self.new)
                is_kept[left[families.maximal(own, m + self.new, work)]] = True
        is_kept[spared] = True
        return np.flatnonzero(is_kept)

    def coherent_order(self) -> Indices:
        """The rows in an order in which neighbours have most of their columns in common."""
        starts, items = self.columns
        chosen = np.random.default_rng(0).permutation(len(self.ids))[:ORDER_COLUMNS]
        keys = np.zeros((len(chosen) // 62 + 1, len(self.rows)), np.int64)
        for rank, column in enumerate(chosen.tolist()):
            keys[rank // 62, items[starts[column] : starts[column + 1]]] |= 1 << (61 - rank % 62)
        return np.lexsort(keys[::-1])

    def thinned(self, size: int, offset: float) -> "Table":
        """A systematic sample of about so many rows, each drawn as its count deserves."""
        ends = self.counts.cumsum()
        step = float(ends[-1]) / size
        drawn, times = np.unique(
            ends.searchsorted((np.arange(size) + offset) * step).clip(0, len(ends) - 1),
            return_counts=True,
        )
        return self.with_rows(drawn, np.ceil(times * step).astype(np.int64))


def table_of(
    rows: Indices, pairs: Pairs, quota: Quota, sites: Indices, existing: int, has_costs: bool
) -> Table:
    """The places of the pairs are these candidates, and then so many existing sites."""
    (by_row, costs), count = pairs, len(sites) + existing
    capacities = None
    if quota.capacities is not None:
        last = len(quota.capacities)
        capacities = quota.capacities[np.append(sites, np.arange(last - existing, last))]
        if quota.sizes.max() > capacities.min(initial=quota.sizes.max()):
            is_kept = quota.sizes[rows][families.owners(by_row)] <= capacities[by_row[1]]
            by_row, costs = families.filtered(by_row, is_kept), costs[is_kept]
    own = costs[_centres.grouped(by_row[1].astype(np.intp), count)[1]] if has_costs else None
    amounts = np.zeros((len(sites), 0), np.int64) if quota.amounts is None else quota.amounts[sites]
    columns = _family.transposed(by_row, np.arange(len(rows)), count)
    return Table(
        rows, columns, by_row, own, np.arange(count), quota.counts[rows], amounts, capacities
    )


def plain_table(rows: Indices, by_row: Family, count: int, quota: Quota) -> Table:
    """For a share alone, with its rows merged. The columns may be any sets of rows."""
    amounts = np.zeros((count, 0), np.int64)
    own = by_row, None, np.arange(count), quota.counts[rows], amounts, None
    return Table(rows, families.EMPTY, *own).merged()  # That makes the columns.
