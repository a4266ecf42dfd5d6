"""The order of the methods: the exact search, with sparse ones between if it starts slowly."""

import math

from minimaxloc._cover.objectives import Objective
from minimaxloc._cover.prices import PriceBound
from minimaxloc._cover.search import Search
from minimaxloc._cover.sparse import SparseSwaps


def run_stages(objective: Objective, search: Search) -> None:
    """Go on until the incumbent is proven or the search stalls, or until `Stopped` is raised."""
    pool = objective.pool
    parameters, work = pool.parameters, pool.monitor.work
    has_many = len(objective.incumbent.sites) + pool.outliers > parameters.many_sites
    is_large = pool.m > parameters.max_dense_rows and pool.domain.count > parameters.few_candidates
    if is_large and not (pool.domain.has_interval_rows and pool.outliers == 0):
        if not has_many:
            search.run(until=work.spent + parameters.trial_work)
        if _is_wide(objective, parameters.wide_gap):
            _narrow(objective)
    search.run()


def _is_wide(objective: Objective, share: float) -> bool:
    low, high = objective.bound.value, objective.value()
    is_open = high < math.inf and not objective.is_proven()
    return is_open and objective.midpoint(low, high, share) is not None


def _narrow(objective: Objective) -> None:
    """The swaps and the prices take turns, and share the work."""
    monitor, parameters = objective.pool.monitor, objective.pool.parameters
    monitor.start_round()
    objective.improve(objective.incumbent.sites)
    objective.count_picks()
    methods: list[PriceBound | SparseSwaps] = [PriceBound(objective), SparseSwaps(objective)]
    shares, spent = (parameters.price_share, 1 - parameters.price_share), [0.0, 0.0]
    while _is_wide(objective, parameters.narrow_gap):
        live = [turn for turn, method in enumerate(methods) if not method.is_spent()]
        if not live:
            break
        turn, before = min(live, key=lambda turn: spent[turn] / shares[turn]), monitor.work.spent
        monitor.start_round()
        methods[turn].run_level()
        spent[turn] += monitor.work.spent - before
