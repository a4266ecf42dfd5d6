"""Cuts that tell a program with no assignment about the capacities.

A column can take of some rows no more than its capacity, nor more than it reaches. Together with
what is left out, the open columns must take all of them. Mixed-integer rounding makes that a
count: rows whose demand fills 2.1 of the largest capacity need three sites. The sets that are tried
are the rows nearest to a site.
"""

import numpy as np

from minimaxloc._cover.rules.pool import RuledPool
from minimaxloc._cover.rules.table import Table
from minimaxloc._domains import families
from minimaxloc._model import Array, Floats, Indices

MOST_CELLS = 2e7  # Rows times columns in use, over all the sites that are tried.
MOST_FACTORS, LEAST_CUTS = 20_000, 6  # In the cuts of one round.
LEAST_VIOLATION = 0.02  # In sites.

Cut = tuple[Floats, Floats, float]  # The factors of the new columns and the rows, and their least.


def violated_cuts(pool: RuledPool, table: Table, opened: Floats, left_out: Floats) -> list[Cut]:
    """For each site that is tried, the one that these values of an LP break the most."""
    assert table.capacities is not None
    sizes, m = pool.quota.sizes[table.rows], len(table.rows)
    opened = np.append(opened, np.ones(len(table.ids) - table.new))
    used = np.flatnonzero(opened > 1e-6)
    unit = int(table.capacities.max(initial=0))
    if unit == 0 or m * len(used) > MOST_CELLS:
        return []
    starts, entries = families.entries_of(table.columns, used)
    reached, rows = np.zeros((m, len(used)), np.int64), table.columns[1][entries]
    reached[rows, families.owners((starts, rows))] = sizes[rows]
    rings = pool.rings[: max(int(MOST_CELLS / (reached.size + 1)), 1)]
    found: dict[tuple[int, int], tuple[float, Indices, bool]] = {}
    for order in rings:
        pool.monitor.work.charge(60_000 + 10 * reached.size)
        takes = np.minimum(reached[order].cumsum(axis=0), table.capacities[used])
        totals = sizes[order].cumsum()
        spared = (sizes * left_out)[order].cumsum()
        rests = (totals - 1) % unit + 1
        rounded = (np.minimum(takes / rests[:, None], 1) * opened[used]).sum(axis=1)
        lacks = (totals + unit - 1) // unit - rounded - spared / rests
        plain = (totals - (takes * opened[used]).sum(axis=1) - spared) / unit
        last = int(np.maximum(lacks, plain).argmax())
        if (violation := max(lacks[last], plain[last])) > LEAST_VIOLATION:
            members = order[: last + 1]
            key = int(totals[last]), int(members.sum())  # Sites near each other give equal sets.
            found[key] = -violation, members, lacks[last] > plain[last]
    most = max(MOST_FACTORS // (table.new + m), LEAST_CUTS)
    best = sorted(found.values(), key=lambda own: own[0])[:most]
    pool.monitor.work.charge(10 * table.entries * len(best))
    return [_cut(table, sizes, members, unit, is_rounded) for _, members, is_rounded in best]


def _cut(table: Table, sizes: Array, members: Indices, unit: int, is_rounded: bool) -> Cut:
    assert table.capacities is not None
    own = np.zeros_like(sizes)
    own[members] = sizes[members]
    takes = np.zeros(len(table.ids), np.int64)
    np.add.at(takes, families.owners(table.columns), own[table.columns[1]])
    takes = np.minimum(takes, table.capacities)
    total = int(own.sum())
    rest = (total - 1) % unit + 1 if is_rounded else unit

    def in_sites(amounts: Array) -> Floats:
        return np.asarray(amounts // unit + np.minimum(amounts % unit / rest, 1), np.float64)

    factors = in_sites(takes)
    least = float(in_sites(np.array(total)) - factors[table.new :].sum())
    return factors[: table.new], in_sites(own), least - 1e-12 * (total / unit + 1)
