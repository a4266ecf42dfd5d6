"""A bound on the unserved where the LP is too large for HiGHS.

Give each row a price, up to its count. A plan serves at most the counts less the prices, plus the
prices that its columns collect, and no plan collects more than the p best columns do. That holds
for any prices. They come from a primal-dual method with diagonal steps (Pock and Chambolle, ICCV
2011). As the rows are in a coherent order, a column is a few runs of them, and a step needs only
sums over runs.
"""

import numpy as np

from minimaxloc._cover.feasibility import DUAL_MARGIN
from minimaxloc._cover.rules.quota import Quota
from minimaxloc._cover.rules.table import Table
from minimaxloc._domains import families
from minimaxloc._domains.work import WorkMeter
from minimaxloc._model import Floats

BALANCE = 0.3  # The primal step over the dual one.
RELAXATION = 1.8
PERIOD = 20  # Steps between looks at the bound.
MOST_STEPS = 600
CLOSE = 2e-4  # Of the total. The method ends when its two sides are so near.


def least_unserved(
    table: Table, quota: Quota, p: int, slack: int | None, work: WorkMeter
) -> tuple[float, Floats]:
    """The least that is unserved, and what opening each column adds to that.

    With a slack, it ends as soon as it is clear on which side of that the bound falls.
    """
    p, new, m = min(p, table.new), table.new, len(table.rows)
    total = float(table.counts.sum())
    counts, runs = table.counts / total, _Runs(table)
    lacking = (quota.need - table.standing()).clip(1).astype(np.float64)
    # Rows for p and for the limits, each of which a plan may fill up to 1.
    limits = np.vstack([np.full(new, 1 / p), table.amounts.T / quota.most.clip(1)[:, None]])
    shares = counts / lacking
    collected = runs.column_sums(shares)
    weight = float(collected.mean()) * p
    own_step = BALANCE / (collected + weight * limits.sum(axis=0))
    row_step = 1 / BALANCE / np.maximum(runs.row_sums(np.ones(new)) / lacking, 1)
    limit_step = weight / BALANCE / np.maximum(limits.sum(axis=1), 1e-300)
    opened, prices, tolls = np.full(new, p / new), np.full(m, 0.5), np.zeros(len(limits))
    best, extra = 0.0, np.zeros(new)
    for step in range(1, MOST_STEPS + 1):
        work.charge(100_000 + 14 * m + 12 * runs.count)
        collected = runs.column_sums(shares * prices)
        charged = (tolls[:, None] * limits).sum(axis=0)
        moved = (opened + own_step * (collected - charged)).clip(0, 1)
        ahead = 2 * moved - opened
        own = (prices + row_step * (1 - runs.row_sums(ahead) / lacking)).clip(0, 1)
        own_tolls = (tolls + limit_step * ((limits * ahead).sum(axis=1) - 1)).clip(0)
        opened += RELAXATION * (moved - opened)
        prices += RELAXATION * (own - prices)
        tolls += RELAXATION * (own_tolls - tolls)
        if step % PERIOD:
            continue
        net = runs.column_sums(shares * own) - (own_tolls[1:, None] * limits[1:]).sum(axis=0)
        top = np.sort(net.clip(0))[::-1][:p]
        least = float((counts * own).sum() - top.sum() - own_tolls[1:].sum()) - DUAL_MARGIN
        if least > best:
            best, extra = least, (top[-1] - net).clip(0)
        moved /= max(float((limits * moved).sum(axis=1).max()), 1)
        reached = float((counts * (1 - runs.row_sums(moved) / lacking).clip(0)).sum())
        if reached - best < CLOSE or (slack is not None and not best <= slack / total < reached):
            break
    return best * total, extra * total


class _Runs:
    """The new columns of a table, each as runs of consecutive rows."""

    def __init__(self, table: Table) -> None:
        self._m, self._new = len(table.rows), table.new
        starts = table.columns[0][: table.new + 1]
        items = table.columns[1][: starts[-1]]
        is_first = np.ones(len(items) + 1, np.bool_)
        is_first[1:-1] = items[1:] != items[:-1] + 1
        is_first[starts] = True
        firsts = np.flatnonzero(is_first)
        self._begins, self._ends = (
            own.astype(np.intp) for own in (items[firsts[:-1]], items[firsts[1:] - 1] + 1)
        )
        self._owners = families.owners((firsts.searchsorted(starts), items))
        self.count = len(self._owners)

    def column_sums(self, values: Floats) -> Floats:
        sums = np.append(0, values.cumsum())
        own = np.bincount(self._owners, sums[self._ends] - sums[self._begins], self._new)
        return own.astype(np.float64, copy=False)

    def row_sums(self, values: Floats) -> Floats:
        own = values[self._owners]
        rises, falls = (np.bincount(at, own, self._m + 1) for at in (self._begins, self._ends))
        sums: Floats = (rises - falls)[:-1].cumsum()
        return sums
