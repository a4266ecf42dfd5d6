"""The order of the methods: the exact search, in turns with sparse ones if it starts slowly."""

import math

from minimaxloc._cover.objectives import Objective
from minimaxloc._cover.prices import PriceBound
from minimaxloc._cover.search import Search
from minimaxloc._cover.sparse import SparseSwaps


def run_stages(objective: Objective, search: Search) -> None:
    """Go on until the incumbent is proven or the search stalls, or until `Stopped` is raised."""
    pool = objective.pool
    parameters, work = pool.parameters, pool.monitor.work
    is_large = pool.m > parameters.max_dense_rows and pool.domain.count > parameters.few_candidates
    if is_large and not (pool.domain.has_interval_rows and pool.outliers == 0):
        if _has_quick_rounds(objective):
            search.run(until=work.spent + parameters.trial_work)
        if _is_wide(objective, parameters.wide_gap):
            _narrow(objective, search)
    search.run()


def _is_wide(objective: Objective, share: float) -> bool:
    low, high = objective.bound.value, objective.value()
    is_open = high < math.inf and not objective.is_proven()
    return is_open and objective.midpoint(low, high, share) is not None


def _has_quick_rounds(objective: Objective) -> bool:
    parameters = objective.pool.parameters
    outliers = objective.pool.outliers / parameters.max_trial_outliers
    return objective.expected_sites() / parameters.max_trial_sites + outliers <= 1


def _narrow(objective: Objective, search: Search) -> None:
    """The methods take turns, and share the work, until the sparse ones have no more to give."""
    monitor, parameters = objective.pool.monitor, objective.pool.parameters
    monitor.start_round()
    objective.improve(objective.incumbent.sites)
    methods: list[PriceBound | SparseSwaps] = [PriceBound(objective), SparseSwaps(objective)]
    exact = min((parameters.even_sites / max(objective.expected_sites(), 1)) ** 2, 2)
    shares = parameters.price_share, 1 - parameters.price_share, exact
    spent = [0.0, 0.0, 0.0 if _has_quick_rounds(objective) else math.inf]
    while _is_wide(objective, parameters.narrow_gap):
        if not (live := [turn for turn, method in enumerate(methods) if not method.is_spent()]):
            break
        turn = min([*live, 2], key=lambda turn: spent[turn] / shares[turn])
        before = monitor.work.spent
        if turn < len(methods):
            monitor.start_round()
            methods[turn].run_level()
        else:
            search.run(until=before + parameters.turn_work)
        spent[turn] += max(monitor.work.spent - before, parameters.turn_work * (turn == 2))
