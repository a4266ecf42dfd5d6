"""Try every plan, where there are few. With backups and a share, the LP is weak."""

import itertools
import math

import numpy as np

from minimaxloc._cover.rules.quota import Quota
from minimaxloc._cover.rules.table import Table
from minimaxloc._domains import families
from minimaxloc._domains.work import WorkMeter
from minimaxloc._model import Indices

MOST_CELLS, BLOCK_CELLS = 2e9, 1 << 21  # Plans times sites times rows.


def best_of_all(table: Table, quota: Quota, p: int, work: WorkMeter) -> tuple[int, Indices] | None:
    """The least that is unserved, and columns that leave it. None if the LP may do better."""
    m, p = len(table.rows), min(p, table.new)
    if quota.need == 1 or p == 0 or p > 100 or m * table.new > BLOCK_CELLS * 16:
        return None
    sizes = range(p if quota.amounts is None else 0, p + 1)
    if sum(math.comb(table.new, size) for size in sizes) * p * (m + 50) > MOST_CELLS:
        return None
    serves = np.zeros((len(table.ids), m), np.int8)
    serves[families.owners(table.columns), table.columns[1]] = 1
    lacking, best = quota.need - table.standing(), (quota.total, np.arange(0))
    for size in sizes:
        plans = itertools.combinations(range(table.new), size)
        while block := list(itertools.islice(plans, BLOCK_CELLS // (m * p) + 1)):
            work.charge(len(block) * p * (m + 50))
            own = np.array(block, np.intp)
            if len(own := own[(table.amounts[own].sum(axis=1) <= quota.most).all(axis=1)]):
                unserved = (serves[own].sum(axis=1, dtype=np.int8) < lacking) @ table.counts
                found = int(unserved.min()), own[unserved.argmin()]
                best = min(best, found, key=lambda pair: pair[0])
    return best
