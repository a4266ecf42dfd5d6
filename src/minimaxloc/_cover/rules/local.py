"""Set up the kernels of local search for a table, and give them their temperatures."""

import math
from typing import NamedTuple

import numpy as np

from minimaxloc._cover.feasibility import local_search_seed
from minimaxloc._cover.rules.quota import Quota
from minimaxloc._cover.rules.table import Table
from minimaxloc._domains import families
from minimaxloc._domains.work import Poll, WorkMeter
from minimaxloc._kernels.rules._interchange import Interchange
from minimaxloc._kernels.rules._packing import Packing
from minimaxloc._model import Array, Floats, Indices
from minimaxloc._types import Family

# Temperatures at the start of a run, after most of it, and at its end, as shares of what one site
# is worth.
SERVING_HEAT, COST_HEAT = (0.05, 0.003, 0.0001), (0.04, 0.002, 0.0001)
PACKING_HEAT = 0.1, 0.1, 0.1  # As a share of a row's first penalty, where all must be served.
BUMP = 0.25  # Of a row's mean penalty at the start.


class Plan(NamedTuple):
    columns: Indices  # The new ones that are open.
    owners: Indices | None = None  # With capacities, each row's column or -1.


class Request(NamedTuple):
    """As `_plan.pxd` describes its fields."""

    columns: Family
    rows: Family
    costs: Floats | None
    p: int
    amounts: Array
    most: Array
    counts: Array
    slack: int
    goal: int
    ceilings: Floats | None
    penalties: Floats
    bump: float
    seed: int


class LocalSearch:
    def __init__(
        self,
        table: Table,
        quota: Quota,
        limits: tuple[int, int],
        start: Plan,
        work: WorkMeter,
        *,
        is_greedy: bool = False,
        ceilings: Floats | None = None,
        price: float = 0.0,
    ) -> None:
        """It seeks p columns that leave the least unserved, where `limits` are p and the slack.

        Args:
            is_greedy: Add columns, and end as soon as the slack allows.
            ceilings: Seek the least of the table's costs, where an unserved row costs so much.
            price: What the search then adds for each row that is unserved, at the mean count.
        """
        (p, slack), m = limits, len(table.rows)
        p, penalties = min(p, table.new), table.counts / table.counts.mean()
        worth, heat = m / max(p + len(table.ids) - table.new, 1), SERVING_HEAT
        if slack == 0:
            penalties = np.ones(m)
            if table.capacities is not None:
                sizes = quota.sizes[table.rows]
                penalties, worth, heat = 0.5 + sizes / (2 * sizes.mean() or 1), 1, PACKING_HEAT
        bump = BUMP if slack == 0 or is_greedy else 0
        if ceilings is not None:
            penalties, bump = ceilings + price * penalties, bump * price
            worth, heat = float(ceilings.sum()) / 2 / max(p, 1) or 1, COST_HEAT
        self._heat = [worth * share for share in heat]
        has_costs = ceilings is not None or table.capacities is not None
        request = Request(
            *(table.columns, table.by_row, table.costs if has_costs else None, p),
            *(table.amounts, quota.most, table.counts, slack),
            -1 if ceilings is not None else slack * is_greedy,
            *(ceilings, penalties, bump, local_search_seed(work)),
        )
        work.charge(50_000 + 4 * table.entries + 60 * m)
        columns, owners = start
        self._kernel: Interchange | Packing
        if table.capacities is None:
            self._kernel = Interchange(request, columns.tolist(), quota.need)
        else:
            given = np.full(m, -1) if owners is None else owners
            own = quota.sizes[table.rows], table.capacities
            self._kernel = Packing(request, columns.tolist(), given, *own, work.poll)

    def run(self, work: float, poll: Poll, is_cold: bool = False) -> int:
        hot, warm, cold = self._heat
        spent = 0 if is_cold else self._kernel.run(math.ceil(0.9 * work), hot, warm, poll)
        return spent + self._kernel.run(
            math.ceil(work) - spent, cold if is_cold else warm, cold, poll
        )

    def best(self) -> Plan:
        columns, owners = self._kernel.best()
        return Plan(np.array(columns, np.intp), None if owners is None else owners.astype(np.intp))

    def excess(self) -> int:
        """What the best plan leaves unserved; with ceilings, beyond the slack."""
        return self._kernel.excess()


def own_costs(table: Table, owners: Indices) -> Floats:
    """What each row costs at its column, or infinity."""
    assert table.costs is not None
    rows, costs = table.columns[1], np.full(len(owners), math.inf)
    is_own = owners[rows] == families.owners(table.columns)
    costs[rows[is_own]] = table.costs[is_own]
    return costs
