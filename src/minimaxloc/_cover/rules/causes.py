"""Why no plan meets the rules: the rule at fault, and by how much where that is known."""

import math

import numpy as np

from minimaxloc._cover import highs
from minimaxloc._cover.rules.pool import ANY_LEVEL, RuledPool
from minimaxloc._cover.rules.program import RuledProgram
from minimaxloc._domains import families
from minimaxloc._model.errors import Message, Unservable
from minimaxloc._problem.problem import Rules
from minimaxloc._wording import count

MOST_ENTRIES, MOST_NODES = 100_000, 200  # Of a program that only sharpens a message.


def check_sites(pool: RuledPool, rules: Rules) -> None:
    """Refuse rules that no number of sites could meet, whatever the costs."""
    quota, old = pool.quota, len(pool.existing)
    if (sites := pool.domain.count + old) < quota.need:
        fault = f"{{backup={rules.backup}}} takes {quota.need} sites, but there are only {sites}"
        raise Unservable(Message(f"{fault}; add candidates, or use {{backup={sites - 1}}}"))
    if quota.amounts is None or (lacking := quota.need - old) <= 0:
        return
    for limit, amounts, most in zip(rules.limits, quota.amounts.T, quota.most, strict=True):
        if np.sort(amounts)[:lacking].sum() > most:
            least = np.sort(limit.amounts)[:lacking].sum()
            fewest = (
                "any one site takes" if lacking == 1 else f"the {lacking} that a backup needs take"
            )
            text = f"{limit.name} is {limit.most:.15g}, but {fewest} {least:.15g} or more; raise it"
            raise Unservable(text)
    if not (quota.amounts <= quota.most).all(axis=1).any():
        raise Unservable(Message("each candidate alone breaks one of the {limits}; raise them"))


def check_count(pool: RuledPool, rules: Rules, p: int, has_slack: bool = True) -> None:
    """Refuse rules that p sites cannot meet, whatever the costs."""
    quota, old = pool.quota, len(pool.existing)
    if p + old < quota.need:
        fault = f"{{backup={rules.backup}}} takes {quota.need} sites, but the plan has {p + old}"
        raise Unservable(Message(f"{fault}; use {{p={quota.need - old}}} or more"))
    if quota.capacities is None or rules.capacity is None or not has_slack:
        return
    is_large = quota.sizes > quota.capacities.max()
    if quota.counts[is_large].sum() > quota.slack:
        row = int(quota.sizes.argmax())
        raise Unservable(
            Message(
                f"{{row}} has a demand of {quota.people[row]:.15g}, but no site's {{capacity}} is "
                f"over {rules.capacity.max():.15g}, and a point goes whole to one site; raise "
                "{capacity}, or split the point into several rows",
                row,
            )
        )
    new = len(rules.capacity) - old
    rooms = rules.capacity[new:].sum() + np.append(0, np.sort(rules.capacity[:new])[::-1].cumsum())
    wanted = quota.people.sum() * (rules.share or 1)
    if rules.share is None:
        wanted = np.sort(quota.people)[: pool.m - quota.slack].sum()
    if (room := rooms[min(p, new)]) < wanted * (1 - 1e-9):
        sites = count(min(p, new) + old, "site")
        fault = f"{sites} can take at most {room:.10g}, which is {wanted - room:.10g} short"
        enough = int(rooms.searchsorted(wanted * (1 - 1e-9)))
        cure = f", or {{p}} to {enough} at least" * (enough <= new)
        raise Unservable(
            Message(f"{fault} of the demand to serve, {wanted:.10g}; raise {{capacity}}{cure}")
        )


def no_plan(pool: RuledPool, rules: Rules, p: int | None, max_cost: float | None) -> Unservable:
    """For a search that has proven that there is none, with p sites or within that cost."""
    quota, domain = pool.quota, pool.domain
    level = ANY_LEVEL if max_cost is None else pool.level_for(max_cost)
    reach = "with a route" if max_cost is None else f"within {{max_cost}} {max_cost:.15g}"
    costs = domain.best_sites(pool.all_rows)[0] if domain.count else np.full(pool.m, -math.inf)
    sizes = np.where(costs <= level, quota.need, 0)
    table = None
    if quota.binds_sites:
        table = pool.listed(pool.all_rows, np.arange(int(domain.count)), level)
        sizes = sizes if table is None else families.sizes(table.by_row)
    is_short = sizes < quota.need
    if quota.counts[is_short].sum() > quota.slack:
        row = int(np.where(is_short, quota.counts, -1).argmax())
        text = f"{{row}} has no site {reach}" + " that can take its demand" * int(
            costs[row] <= level
        )
        if quota.need > 1:
            text = (
                f"{{row}} has {count(sizes[row], 'site')} {reach}, but {{backup={rules.backup}}} "
            )
            text += f"takes {quota.need}"
        if rules.share is not None:
            most = quota.counts[~is_short].sum() / quota.total
            text = f"{{share}} is {rules.share:.15g}, but all the sites together serve {most:.10g} "
            text += f"at most: for one, {{row}} has too few {reach}"
        cure = "add candidates" + ", or raise {max_cost}" * (max_cost is not None)
        return Unservable(Message(f"{text}; {cure}", row))
    plans = "no plan" if p is None else f"no plan with {{p}} of {p}"
    text = f"{plans} has a site {reach} for enough of the points under {_named(rules)}"
    if table is not None and table.capacities is None:
        table = table.merged()
    if table is not None and table.entries <= MOST_ENTRIES / (
        1 if table.capacities is None else 20
    ):
        for number, limit in enumerate(rules.limits):
            program = RuledProgram(table, quota)
            program.keep_limits(but=number)
            program.limit_sum(program.left_out, table.counts, quota.slack)
            program.at_most(program.opened, table.new if p is None else p)
            program.is_whole[program.sent] = True
            program.objective[program.opened] = limit.amounts / (limit.amounts.max() or 1) * 1e6
            values = highs.improve(program, math.inf, 1e-9, MOST_NODES, pool.monitor)
            if values is not None and not program.cut_off(
                plan := program.plan(values), quota.slack, number
            ):
                found = limit.amounts[plan.columns].sum()
                cure = f"{limit.name} is {limit.most:.15g}, and there is a plan at {found:.15g}"
                return Unservable(Message(f"{text}: {cure}"))
    return Unservable(
        Message(f"{text}; ease that, or raise {'{max_cost}' if p is None else '{p}'}")
    )


def _named(rules: Rules) -> str:
    names = [f"{{backup={rules.backup}}}"] * (rules.backup > 0)
    names += ["{capacity}"] * (rules.capacity is not None) + ["{limits}"] * bool(rules.limits)
    return " and ".join(names if rules.share is None else [*names, f"{{share={rules.share}}}"])
