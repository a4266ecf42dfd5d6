"""Sizes that enumeration cannot reach, against textbook models in SciPy; and stopped runs."""

import itertools

import numpy as np
import pytest

import minimaxloc as ml
from minimaxloc._cover import run

optimize, sparse = pytest.importorskip("scipy.optimize"), pytest.importorskip("scipy.sparse")


def towns(seed, m, count):
    rng = np.random.default_rng(seed)
    points, people = rng.random((m, 2)), np.ceil(rng.lognormal(2, 1, m))
    given = {"points": points, "candidates": points[:count], "demand": people}
    return given, np.hypot.reduce(points[:, None] - points[:count], axis=2)


def textbook(gains, is_near, people, p, capacity=np.inf, least=1):
    """The most that an assignment of the points to p sites gains, or None if there is none."""
    (m, count), (i, j) = is_near.shape, np.nonzero(is_near)
    pairs, sites = np.arange(len(i)), np.arange(count)

    def sums(rows, variables, factors, size):
        factors = np.broadcast_to(factors, len(rows)) * 1.0
        return sparse.coo_array((factors, (rows, variables)), (size, count + len(i)))

    rows = [(sums(i, count + pairs, 1, m), least, 1), (sums(0 * sites, sites, 1, 1), 0, p)]
    rows.append((sums(pairs, count + pairs, 1, len(i)) - sums(pairs, j, 1, len(i)), -np.inf, 0))
    if capacity < np.inf:
        loads = sums(j, count + pairs, people[i], count) - sums(sites, sites, capacity, count)
        rows.append((loads, -np.inf, 0))
    costs, options = -np.append(np.zeros(count), gains[i, j]), {"mip_rel_gap": 0}
    found = optimize.milp(costs, integrality=1, bounds=(0, 1), constraints=rows, options=options)
    return None if found.x is None else -found.fun


def most_within(costs, people, p, level):
    return textbook(people[:, None] + 0 * costs, costs <= level, people, p, least=0) / people.sum()


@pytest.mark.parametrize("p", [4, 9])
def test_the_mean_is_near_the_least_at_that_worst_cost(p):
    given, costs = towns(p, 90, 25)
    cover, people = ml.p_center(**given, p=p), given["demand"]
    assert cover.value == ml.p_center(given["points"], p, candidates=given["candidates"]).value
    least = -textbook(-people[:, None] * costs, costs <= cover.value + 1e-12, people, p)
    assert 1 - 1e-9 <= cover.mean_cost * people.sum() / least <= 1.005


def test_a_free_site_moves_to_its_people_as_far_as_the_worst_cost_allows():
    """The first pair sets the worst cost, which leaves the other site room."""
    points, people = [[0, 0], [10, 0], [100, 0], [108, 0], [200, 0], [201, 1]], [1, 1, 1, 9, 9, 1]
    cover = ml.p_center(points, 3, demand=people)
    assert cover.locations == pytest.approx(np.array([[5, 0], [105, 0], [200, 0]]), abs=1e-3)
    assert (cover.value, cover.success) == (5, True)


@pytest.mark.parametrize("seed", range(3))
def test_tight_capacities_are_proven(seed):
    given, costs = towns(seed, 30, 12)
    people = given["demand"] = given["demand"].clip(0, 20)
    capacity = np.ceil(people.sum() / 4 / 0.95)
    cover = ml.p_center(**given, p=4, capacity=capacity)
    assert cover.success
    assert ml.verify(cover, **given, capacity=capacity).ok
    assert textbook(0 * costs, costs < cover.value - 1e-12, people, 4, capacity) is None


@pytest.mark.parametrize("change", [{"max_lp_size": 0}, {"annealed_rows": 10}])
def test_the_methods_for_large_shares_agree_with_the_textbook(change, monkeypatch):
    change |= {"annealed_rows_per_site": 0}
    monkeypatch.setattr(run, "PARAMETERS", run.PARAMETERS._replace(**change))
    given, costs = towns(5, 100, 20)
    people, cover = given["demand"], ml.p_center(**given, p=4, share=0.9)
    assert cover.success
    assert most_within(costs, people, 4, cover.value - 1e-12) < 0.9 <= cover.served
    cover = ml.most_served(**given, p=4, max_cost=0.2)
    assert (cover.served, cover.served_bound) == pytest.approx(
        [most_within(costs, people, 4, 0.2)] * 2
    )


def test_a_sample_of_sites_anywhere_gives_a_true_bound_and_no_proof(monkeypatch):
    given = towns(6, 60, 1)[0] | {"candidates": None}
    best, most = ml.p_center(**given, p=3, share=0.8), ml.most_served(**given, p=3, max_cost=0.2)
    monkeypatch.setattr(run, "PARAMETERS", run.PARAMETERS._replace(max_swept_rows=0, mean_budget=0))
    with pytest.warns(ml.ConvergenceWarning, match="stalled"):
        cover = ml.p_center(**given, p=3, share=0.8)
    assert 0.8 * best.value < cover.lower_bound <= best.value <= cover.value < 1.2 * best.value
    with pytest.warns(ml.ConvergenceWarning, match="stalled"):
        cover = ml.most_served(**given, p=3, max_cost=0.2)
    assert 0.8 * most.served < cover.served <= most.served <= cover.served_bound < 1


RULES = [{"share": 0.9}, {"backup": 1}, {"capacity": 310}, {"limits": (np.arange(30), 22)}]


@pytest.mark.parametrize("rules", RULES, ids=lambda rules: next(iter(rules)))
def test_a_stopped_run_keeps_the_rules_and_a_true_bound(rules):
    given = towns(7, 120, 30)[0] | rules
    best = ml.p_center(**given, p=5)
    assert ml.p_center(**given, p=5, threads=1).to_dict() == best.to_dict()

    def interrupt(*figures):
        raise KeyboardInterrupt

    for stop in {"time_limit": 0}, {"callback": interrupt}:
        with pytest.warns(ml.ConvergenceWarning):
            cover = ml.p_center(**given, p=5, **stop)
        assert cover.lower_bound <= best.value <= cover.value
        assert ml.verify(cover, **given).ok
        with pytest.warns(ml.ConvergenceWarning):
            cover = ml.fewest_sites(**given, max_cost=best.value, **stop)
        assert cover.least_sites <= best.p
        assert ml.verify(cover, **given).ok == (cover.value <= best.value)


def test_a_share_with_backups_is_proven_where_plans_are_few():
    times = np.random.default_rng(0).integers(1, 30, (150, 17))
    plans = np.array(list(itertools.combinations(range(17), 4)))
    cover = ml.most_served(times, 4, 13, backup=2, metric="precomputed")
    assert cover.success
    assert cover.served == ((times <= 13)[:, plans].sum(axis=2) >= 3).mean(axis=0).max()


def test_loads_that_miss_a_capacity_by_the_tolerance_of_highs():
    costs = [[2, 5, 0], [8, 5, 6], [1, 4, 3], [4, 7, 2], [3, 4, 1], [4, 1, 6]]
    people, beds = [400000, 300000, 100002, 100000, 100001, 100002], [100001, 900001, 500000]
    cover = ml.most_served(costs, 2, 1, metric="precomputed", demand=people, capacity=beds)
    assert (cover.success, cover.served) == (True, (400000 + 100002) / sum(people))
    points, people = [[3, 1], [0, 3], [5, 2], [3, 2], [4, 2]], [300000, 400001, 300000, 0, 1]
    rules = {"demand": people, "share": 0.75, "capacity": [400000, 600000]}
    with pytest.raises(ml.Unservable):
        ml.p_center(
            points,
            2,
            setup=[0, -1, 1, -2, -3],
            candidates=[[3, 5], [2, 2]],
            metric="manhattan",
            **rules,
        )


def test_many_plans_that_just_break_a_rule_are_cut_off_together():
    """Ten points miss the capacity by a hundred-thousandth, and three sites the limit by less."""
    points = np.random.default_rng(0).random((40, 2)) ** 3
    given = {"points": points, "candidates": points[:25], "p": 5}
    for narrow, plain in [
        ({"demand": np.full(40, 1_000_001), "capacity": 10**7}, {"capacity": 9}),
        ({"limits": (np.full(25, 33_333_334), 10**8)}, {"limits": (np.ones(25), 2)}),
    ]:
        cover = ml.p_center(**given, **narrow)
        assert (cover.success, cover.value) == (True, ml.p_center(**given, **plain).value)
        assert ml.verify(cover, **given, **narrow, bound=True).ok


@pytest.mark.parametrize(("city", "village"), [(1e6, 2), (1e6, 20), (1e10, 1), (1e5, 0.2)])
def test_villages_that_just_overfill_the_sites_of_cities(city, village):
    """Each near site has room for a city and seven of the fifteen villages."""
    given = {"points": [[1, 1, 9]] * 17, "metric": "precomputed", "p": 3}
    given["demand"] = [city] * 2 + [village] * 15
    given["capacity"] = [city + 7.5 * village] * 2 + [1e4]
    cover = ml.p_center(**given, time_limit=60)
    assert (cover.success, cover.value) == (True, 9)
    assert ml.verify(cover, **given, bound=True).ok


@pytest.mark.parametrize("price", [1e5, 1e9])
def test_cheap_sites_that_just_overrun_a_budget_beside_a_dear_one(price):
    given = {"points": 9 - 8 * np.eye(15), "metric": "precomputed", "demand": [100] + [1] * 14}
    given |= {"p": 15, "max_cost": 2, "limits": ([price] + [1] * 14, price + 7)}
    cover = ml.most_served(**given, time_limit=60)
    assert (cover.success, cover.served) == (True, pytest.approx(107 / 114))
    assert ml.verify(cover, **given, bound=True).ok
