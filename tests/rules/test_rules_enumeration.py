"""Every rule, and every set of rules that combine, against enumeration."""

import contextlib

import numpy as np
import pytest
import ruled_problems as ruled
from cover_problems import cost_table, rows_of, solved_site

import minimaxloc as ml

NEEDS = {"globe": ["pyproj"], "network": ["networkx", "scipy"]}
MOST = 3


def cases(space, rules, seed, count=1):
    for package in NEEDS.get(space, ()):
        pytest.importorskip(package)
    rng = np.random.default_rng([seed, ruled.SPACES.index(space), *map(ruled.RULES.index, rules)])
    return [
        (rng, ruled.random_case(rng, space, rules, 5 + ("capacity" not in rules)))
        for _ in range(count)
    ]


def check_p_center(case, p):
    best = ruled.least_values(case, p)
    if best[p] == np.inf:
        with pytest.raises(ml.Unservable):
            case.ask("p_center", p=p)
        return
    cover = case.ask("p_center", p=p)
    assert cover.success
    assert (cover.value, cover.lower_bound) == pytest.approx((best[p], best[p]), abs=1e-8)
    assert cover.p == p or (case.limits and cover.p < p)
    assert case.verify(cover).ok
    people, served = ruled.people_of(case), cover.assignment >= 0
    total = people @ np.where(served, cover.costs, cover.value)
    assert total == pytest.approx(ruled.least_total(case, p, cover.value), abs=1e-6)
    assert cover.served == pytest.approx(people[served].sum() / people.sum())
    fewest = int(np.argmax(best <= cover.value))
    if fewest == int(np.argmax(best <= cover.value + 1e-8)):  # Else it turns on rounding.
        assert cover.enough_sites == (fewest if fewest < cover.p else None)


def check_fewest_sites(case, level):
    best = ruled.least_values(case, case.new)
    if best[-1] > level:
        with pytest.raises(ml.Unservable):
            case.ask("fewest_sites", max_cost=level)
        return
    cover = case.ask("fewest_sites", max_cost=level)
    assert cover.success
    assert cover.p == cover.least_sites == np.argmax(best <= level)
    assert cover.lower_bound <= best[cover.p] + 1e-8 <= cover.value + 2e-8
    assert case.verify(cover).ok


def check_most_served(case, p, level):
    call = {name: value for name, value in case.call.items() if name not in ("share", "outliers")}
    case = case._replace(call=call)
    if (best := ruled.most_served(case, p, level)) is None:
        with contextlib.suppress(ml.Unservable):  # Only two limits together can hide the cause.
            assert (case.ask("most_served", p=p, max_cost=level).served, len(case.limits)) == (0, 2)
        return
    cover = case.ask("most_served", p=p, max_cost=level)
    assert cover.success
    assert (cover.served, cover.served_bound) == pytest.approx((best, best), abs=1e-8)
    assert cover.value <= level + 1e-12
    assert case.verify(cover).ok


def check_all(rng, case, space):
    # A level that ties with a cost is decided by its last bit, unless both sides read it.
    level = rng.choice(case.costs[case.costs < np.inf]) + 1e-7 * (space != "matrix")
    check_p_center(case, int(rng.integers(case.costs.shape[1] == case.new, MOST + 1)))
    check_fewest_sites(case, level + rng.choice([0, 2]))
    check_most_served(case, int(rng.integers(1, MOST + 1)), level)


@pytest.mark.parametrize("rules", ruled.RULE_SETS, ids="+".join)
@pytest.mark.parametrize("space", ruled.SPACES)
def test_three_questions_agree_with_enumeration(space, rules):
    for rng, case in cases(space, rules, 0, 2 if len(rules) < 3 and space == "matrix" else 1):
        check_all(rng, case, space)


@pytest.mark.parametrize("rules", [r for r in ruled.RULE_SETS if len(r) < 3], ids="+".join)
def test_highs_alone_agrees_with_enumeration(rules, monkeypatch):
    """Local search finds most small optima at once, which would leave the programs untried."""
    monkeypatch.setattr("minimaxloc._cover.rules.local.LocalSearch.run", lambda *a: int(a[1]) + 1)
    for rng, case in cases("matrix", rules, 1, 2):
        level = rng.choice(case.costs[case.costs < np.inf])
        check_fewest_sites(case, level + 2)
        check_most_served(case, 2, level)


@pytest.mark.parametrize("rules", [("share",), ("demand", "share")], ids="+".join)
@pytest.mark.parametrize("seed", range(6))
def test_sites_anywhere_agree_with_enumeration(seed, rules):
    """Each site that is worth trying is the 1-center of three points at most."""
    rng = np.random.default_rng(seed)
    case = ruled.random_case(rng, "plane", rules)
    call = {name: value for name, value in case.call.items() if name != "candidates"}
    own = {name: call[name] for name in ("points", "weights", "setup") if name in call}
    groups = [[i, j, k] for i in range(6) for j in range(i + 1) for k in range(j + 1)]
    sites = np.unique(np.concatenate([solved_site(rows_of(own, g)) for g in groups]), axis=0)
    costs = cost_table(own, np.concatenate([sites, call["existing"]]))
    case = case._replace(call=call, costs=costs, new=len(sites))
    best = ruled.least_values(case, 2)
    for p in (1, 2):
        cover = case.ask("p_center", p=p)
        assert cover.success
        assert cover.value == pytest.approx(best[p], abs=1e-8)
        assert case.verify(cover).ok
    fewest = case.ask("fewest_sites", max_cost=best[2] + 1e-9)
    assert (fewest.p, fewest.success) == (np.argmax(best <= best[2] + 1e-9), True)
    assert case.verify(fewest).ok
    check_most_served(case, 2, best[2] + 1e-9)


@pytest.mark.parametrize("rules", [r for r in ruled.RULE_SETS if len(r) == 2], ids="+".join)
def test_a_curve_has_each_optimum(rules):
    for _, case in cases("matrix", rules, 2):
        best = ruled.least_values(case, MOST)[1:]
        if best[-1] == np.inf:
            with pytest.raises(ml.Unservable):
                case.ask("curve", ps=MOST)
        else:
            assert [cover.value for cover in case.ask("curve", ps=MOST)] == pytest.approx(best)


def narrow_case(seed):
    """Sums of large amounts that meet or miss each rule by a unit or two; then p and a level."""
    rng = np.random.default_rng(seed)
    unit = 10 ** int(rng.integers(4, 10))
    m, new, old = rng.integers(3, 7), int(rng.integers(2, 5)), rng.integers(0, 2)

    def large(top, count):
        return 1.0 * (rng.integers(0, top + 1, count) * unit + rng.integers(0, 3, count))

    costs = np.where(rng.random((m, new + old)) < 0.1, np.inf, rng.integers(0, 9, (m, new + old)))
    call = {"points": costs, "metric": "precomputed", "existing": list(range(new, new + old))}
    call["demand"] = large(4, m) + unit * (np.arange(m) == 0)
    if rng.random() < 0.85:
        call["capacity"] = large(9, new + old)
    if rng.random() < 0.5:
        call["limits"] = [(large(3, new), large(4, 1)[0] + unit)]
    if rng.random() < 0.4:
        call["share"] = float(rng.choice([0.5, 0.75, 0.9]))
    case = ruled.Case(ml, call, costs, new, call.get("capacity"), call.get("limits", []))
    return case, min(new, int(rng.integers(1, 5))), int(rng.integers(2, 9))


@pytest.mark.parametrize(
    "seed", [[1, 3314], [1, 6087], [2, 1111], [2, 3579], [2, 4194], *range(15)], ids=str
)
def test_highs_loses_no_plan_where_another_just_breaks_a_rule(seed, monkeypatch):
    monkeypatch.setattr("minimaxloc._cover.rules.local.LocalSearch.run", lambda *a: int(a[1]) + 1)
    case, p, level = narrow_case(seed)
    if (best := ruled.least_values(case, p)[p]) < np.inf:
        assert case.ask("p_center", p=p).value == best
    check_fewest_sites(case, level)
    check_most_served(case, p, level)
