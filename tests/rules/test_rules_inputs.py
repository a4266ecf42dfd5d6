"""How rules are written, what is refused, and what a cover then says."""

import dataclasses
import json
import pickle

import numpy as np
import pytest

import minimaxloc as ml

LINE = {"points": [0, 1, 2, 10, 11, 20], "candidates": [[1], [10], [20], [5]]}
PEOPLE = [5, 5, 5, 1, 1, 3]
TIMES = np.abs(np.subtract.outer(LINE["points"], [1, 10, 20, 5]))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"demand": [1, 1, -1, 1, 1, 1]}, "demand has the negative value -1 in row 2"),
        ({"demand": [1, np.nan, 1, 1, 1, 1]}, "demand has a NaN or missing value in row 1"),
        ({"demand": [1, 1, 1, None, 1, 1]}, "demand has a missing value in row 3"),
        ({"demand": [1, 2]}, r"demand has shape \(2,\) for 6 points"),
        ({"demand": 0}, "demand is zero for every point"),
        ({"demand": 1e308}, "more than float64 holds"),
        ({"share": 0}, "share must be above 0 and at most 1"),
        ({"share": 90}, "share=0.9 for 90%"),
        ({"share": np.nan}, "share must be above 0"),
        ({"share": 0.5, "outliers": 1}, "share and outliers both leave points out"),
        ({"backup": -1}, "backup must be a whole number"),
        ({"backup": 1, "candidates": None}, "backup needs candidates"),
        ({"backup": 1, "capacity": 9}, "capacity cannot be combined with backup"),
        ({"capacity": [1, 2]}, "one each for the 4 candidates"),
        ({"capacity": [1] * 4, "existing": [[3]]}, "4 candidates and then the 1 existing"),
        ({"capacity": -1}, "capacity has the value -1"),
        ({"limits": [1, 2, 3]}, "limits must be a list of pairs"),
        ({"limits": [([1, 1, 1, -1], 2)]}, r"limits\[0\] has the value -1"),
        ({"limits": [(1, -2)]}, "must be a number, zero or more"),
    ],
)
def test_bad_rules_are_named(given, message):
    with pytest.raises(ml.InputError, match=message):
        ml.p_center(**LINE | given, p=2)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"p": 3, "capacity": 4}, "row 0 has a demand of 5, but no site's capacity is over 4"),
        ({"p": 2, "capacity": 8}, "at most 16, which is 4 short .* or p to 3"),
        ({"p": 3, "capacity": 7}, None),
        ({"p": 1, "backup": 1}, "backup=1 takes 2 sites, but the plan has 1; use p=2"),
        ({"p": 4, "backup": 4}, "there are only 4"),
        ({"p": 2, "limits": ([3, 4, 5, 6], 2)}, "is 2, but any one site takes 3 or more"),
        ({"max_cost": 1, "limits": ([3, 4, 5, 6], 9)}, "is 9, and there is a plan at 12"),
        ({"max_cost": 0.5, "share": 0.9}, "together serve 0.45 at most"),
        ({"max_cost": 6, "backup": 1}, "row 5 has 1 site within max_cost 6, but backup=1 takes 2"),
        ({"p": 3, "capacity": [9, 9, 3, 3]}, "no plan with p of 3 .* under capacity"),
    ],
)
def test_rules_that_no_plan_meets_say_by_how_much(given, message):
    ask = ml.p_center if "p" in given else ml.fewest_sites
    if message is None:  # Just enough, in whole points.
        assert sorted(ask(**LINE, demand=PEOPLE, **given | {"capacity": 8})._loads) == [5, 7, 8]
        return
    with pytest.raises(ml.Unservable, match=message):
        ask(**LINE, demand=PEOPLE, **given)


def test_sums_that_meet_a_rule_as_written_do_meet_it():
    """In float64, 0.1 + 0.2 is over 0.3, and 0.7 * 10 is over 7."""
    two = {"points": [0, 9], "candidates": [[0], [9]]}
    assert ml.p_center(**two, p=1, demand=[0.1, 0.2], capacity=0.3).value == 9
    assert ml.p_center(**two, p=2, limits=([0.1, 0.2], 0.3)).value == 0
    assert ml.p_center(range(10), 1, share=0.7).value == 3


def test_a_plan_that_passes_only_by_the_tolerance_of_highs_is_no_plan():
    people = [1e9, 1e9 + 1, 1e9, 1e9 + 1]
    given = {"candidates": [[0], [9]], "demand": people, "capacity": 2e9 + 1}
    cover = ml.p_center([0, 9, 0, 9], 2, **given)
    assert (cover.value, cover.success, cover._loads.tolist()) == (9, True, [2e9 + 1] * 2)


def test_columns_of_the_sites_are_no_coordinates():
    pd = pytest.importorskip("pandas")
    points = pd.DataFrame({"x": LINE["points"], "y": 0, "people": PEOPLE})
    sites = pd.DataFrame({"price": [1, 9, 1, 1], "x": [1, 10, 20, 5], "y": 0, "beds": 15})
    rules = {"demand": "people", "capacity": "beds", "limits": {"price": 3}}
    cover = ml.p_center(points, 3, candidates=sites, **rules)
    assert (cover.value, cover.chosen.tolist()) == (6, [0, 2, 3])
    assert cover.site_table()["load"].tolist() == [15, 3, 2]
    assert cover.point_table()["demand"].tolist() == PEOPLE
    assert ml.verify(cover, points, candidates=sites, **rules, bound=True).ok


def test_numbers_for_a_matrix_go_by_its_headings():
    pd = pytest.importorskip("pandas")
    times, beds = pd.DataFrame(TIMES, columns=list("ABCD")), {"D": 0, "C": 20, "B": 0, "A": 0}
    for capacity in beds, pd.Series(beds), [0, 0, 20, 0]:
        for candidates in None, ["D", "C", "A"]:
            given = {"metric": "precomputed", "capacity": capacity, "candidates": candidates}
            assert ml.p_center(times, 1, **given).chosen.tolist() == [2]
    given = {"metric": "precomputed", "candidates": [3, 2, 1, 0]}
    assert ml.p_center(times, 1, **given, limits=([9, 0, 9, 9], 1)).chosen.tolist() == [2]
    with pytest.raises(ml.InputError, match="needs one entry for the site 'B'"):
        ml.p_center(times, 1, metric="precomputed", capacity={"A": 9})


def test_on_a_network_numbers_go_by_node_and_two_places_can_share_one():
    nx, pd = pytest.importorskip("networkx"), pytest.importorskip("pandas")
    graph = nx.path_graph("ABCDE")
    for x, node in enumerate(graph):
        graph.add_node(node, x=x, y=0, people=1 + x, price=1 + 9 * (node == "C"))
    cover = ml.network.p_center(graph, 1, demand="people", limits=("price", 5))
    assert (cover.nodes.tolist(), cover.value) == (["D"], 3)
    places = pd.DataFrame({"x": [2.1, 1.9, 4], "y": 0})
    cover = ml.network.p_center(graph, 2, candidates=places, backup=1)
    assert (cover.nodes.tolist(), cover.value) == (["C", "C"], 2)
    assert ml.verify(cover, graph, candidates=places, backup=1, bound=True).ok


def test_without_demand_a_cover_counts_points():
    cover = ml.p_center(**LINE, p=2, outliers=1)
    assert (cover.served, cover.mean_cost, cover.demand) == (5 / 6, 3 / 5, None)
    assert not {"demand", "served", "enough_sites"} & cover.to_dict().keys()


def test_a_plan_is_saved_whole():
    plans = ml.most_served(**LINE, p=2, max_cost=9, demand=PEOPLE, backup=1)
    for cover in plans, ml.p_center(**LINE, p=4, demand=PEOPLE):
        saved = json.loads(json.dumps(cover.to_dict(), allow_nan=False))
        for copy in ml.Cover.from_dict(saved), pickle.loads(pickle.dumps(cover)):
            assert copy.to_dict() == saved
            assert copy.demand.tolist() == PEOPLE
    assert (saved["enough_sites"], plans.to_dict()["backup"]) == (3, 1)


def test_nobody_within_the_cost_is_an_answer():
    cover = ml.most_served([0, 4], 1, 1, candidates=[[2]])
    assert (cover.served, cover.served_bound, cover.success) == (0, 0, True)
    assert json.loads(json.dumps(cover.to_dict(), allow_nan=False))["mean_cost"] is None


@pytest.mark.parametrize(
    ("kept", "stricter"),
    [
        ({"share": 0.75}, {"share": 0.8}),
        ({"capacity": 15}, {"capacity": 14}),
        ({"backup": 1}, {"backup": 0}),
        ({"limits": ([1, 1, 1, 1], 2)}, {"limits": ([1, 1, 1, 1], 1)}),
        ({}, {"demand": PEOPLE[::-1]}),
    ],
)
def test_verify_checks_each_rule(kept, stricter):
    given = LINE | {"demand": PEOPLE} | kept
    cover = ml.p_center(**given, p=1 if "share" in kept else 2)
    assert ml.verify(cover, **given).ok
    assert not ml.verify(cover, **given | stricter).ok


def test_verify_refuses_one_site_as_its_own_backup():
    cover = ml.p_center(**LINE, p=2, backup=1)
    own = {"chosen": np.array([1, 1]), "locations": np.array([[10.0], [10]]), "value": 10.0}
    own |= {"costs": TIMES[:, 1] * 1.0, "assignment": np.zeros(6, int), "lower_bound": 0.0}
    assert not ml.verify(dataclasses.replace(cover, **own), **LINE, backup=1).ok


@pytest.mark.parametrize(
    "rules",
    [
        {"limits": ([1.1, 2.2, 1e9], 3.3)},
        {"limits": ([1, 2, 1e300], 3)},
        {"limits": ([1e-300, 0, 1], 1e-300)},
        {"demand": [1e6, 0.1], "capacity": [1e6, 0.1, 0]},
        {"demand": [1e12, 1e-9], "capacity": [1e12, 1e-9, 0]},
    ],
)
def test_a_rule_that_is_small_beside_the_total_is_met_exactly(rules):
    given = {"points": [[1, 9, 5], [9, 1, 5]], "metric": "precomputed"} | rules
    cover = ml.p_center(**given, p=2)
    assert (cover.value, cover.chosen.tolist()) == (1, [0, 1])
    assert ml.verify(cover, **given, bound=True).ok


def test_numbers_for_labelled_sites_go_by_label():
    pd, nx = pytest.importorskip("pandas"), pytest.importorskip("networkx")
    new, old = pd.DataFrame({"x": [1, 5, 9]}, list("abc")), pd.DataFrame({"x": [20]}, ["e"])
    given = {"points": pd.DataFrame({"x": [0, 1, 2]}), "p": 1, "candidates": new, "existing": old}
    beds = {"e": 3, "a": 0, "b": 3, "c": 3}
    for capacity in beds, pd.Series(beds):
        assert ml.p_center(**given, capacity=capacity).chosen.tolist() == [1]
    with pytest.warns(UserWarning, match=r"by label pass `capacity.to_dict\(\)`"):
        ml.network.p_center(
            nx.path_graph(5), 1, candidates=[2, 1, 0], capacity=pd.Series([5, 0, 0])
        )
    with pytest.raises(ml.InputError, match=r"\(4,\) for the columns"):
        ml.p_center(TIMES, 1, metric="precomputed", candidates=[2, 1], capacity=[9, 9])
