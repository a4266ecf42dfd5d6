"""`verify(..., bound=True)`: honest covers pass, and forged or faulty ones do not."""

import ast
import dataclasses
from pathlib import Path

import numpy as np
import pytest
import ruled_problems as ruled
from cover_problems import COMBINATIONS, random_problem

import minimaxloc as ml
from minimaxloc._cover import feasibility
from minimaxloc._domains import families

POINTS = np.random.default_rng(26).uniform(0, 1, (60, 2))


def claiming_optimal(cover, **changes):
    return dataclasses.replace(cover, status=ml.Status.OPTIMAL, lower_bound=cover.value, **changes)


def problem_in(space):
    if space == "globe":
        pytest.importorskip("pyproj")
        return ml.geo, {"lat": 50 + 5 * POINTS[:30, 0], "lon": 177 + 5 * POINTS[:30, 1]}
    if space == "network":
        graph = pytest.importorskip("networkx").grid_2d_graph(7, 6).to_directed()
        for edge, time in zip(graph.edges, np.resize(POINTS, len(graph.edges)), strict=True):
            graph.edges[edge]["time"] = time
        return ml.network, {"graph": graph}
    return ml, {
        "plane": {"points": POINTS},
        "UTM": {"points": 1e4 * POINTS + [5e5, 6e6], "weights": 1 + POINTS[::-1, 0]},
        "line": {"points": POINTS[:, 0]},
        "candidates": {"points": POINTS, "candidates": POINTS[:20]},
        "cosine": {"points": POINTS, "candidates": POINTS[:20], "metric": "cosine"},
        "matrix": {"points": POINTS.reshape(12, 10), "metric": "precomputed"},
    }[space]


SPACES = ["plane", "UTM", "line", "candidates", "cosine", "matrix", "globe", "network"]


@pytest.mark.parametrize("space", SPACES)
def test_a_worse_plan_that_claims_to_be_optimal_fails(space):
    module, given = problem_in(space)
    best = module.p_center(**given, p=3)
    found = ml.verify(best, **given, bound=True)
    assert found.ok
    assert best.value * (1 - 1e-8) < found.lower_bound <= best.value
    with pytest.warns(ml.ConvergenceWarning):
        worse = module.p_center(**given, p=3, time_limit=0)
    assert worse.value > best.value
    honest = ml.verify(worse, **given, bound=True)
    assert (honest.ok, honest.lower_bound) == (False, pytest.approx(worse.lower_bound))
    for support in best.support, worse.support, np.arange(0), np.array([-1, 10**9]):
        forged = claiming_optimal(worse, support=support, tol=1.0)
        assert ml.verify(forged, **given).ok
        assert ml.verify(forged, **given, bound=True)[1:] == (-np.inf, np.inf, False)
    assert not ml.verify(dataclasses.replace(worse, status=best.status), **given, bound=True).ok


@pytest.mark.parametrize("space", SPACES)
def test_too_many_sites_for_a_standard_fail(space):
    module, given = problem_in(space)
    three, four = module.curve(**given, ps=[3, 4])
    assert ml.verify(module.fewest_sites(**given, max_cost=three.value), **given, bound=True).ok
    forged = dataclasses.replace(four, max_cost=three.value, least_sites=4)
    assert ml.verify(forged, **given).ok
    assert not ml.verify(forged, **given, bound=True).ok


def test_a_site_that_is_off_by_a_millionth_fails():
    best = ml.p_center([[0, 0], [2, 0], [10, 0], [10, 6]], 2)
    sites = best.locations + np.array([[0, 0], [0, 3e-6]])
    costs = best.costs + np.array([0, 0, 3e-6, -3e-6])
    forged = claiming_optimal(
        dataclasses.replace(best, locations=sites, costs=costs, value=costs[2])
    )
    assert ml.verify(forged, [[0, 0], [2, 0], [10, 0], [10, 6]]).ok
    assert not ml.verify(forged, [[0, 0], [2, 0], [10, 0], [10, 6]], bound=True).ok


@pytest.mark.parametrize("kind", ["line", "plane", "candidates", "matrix"])
def test_honest_covers_pass_with_every_option(kind):
    rng = np.random.default_rng(len(kind))
    for extras in COMBINATIONS[1::2]:
        problem = random_problem(rng, kind, extras)
        cover = ml.curve(**problem, ps=[2, 5])[0]
        assert ml.verify(cover, **problem, bound=True).ok, problem
        if cover.value < np.inf:
            fewest = ml.fewest_sites(**problem, max_cost=cover.value)
            assert ml.verify(fewest, **problem, bound=True).ok, problem


@pytest.mark.parametrize("rules", [r for r in ruled.RULE_SETS if len(r) < 3], ids="+".join)
def test_the_bound_is_proven_under_the_rules_and_only_under_them(rules):
    """A cover that keeps one more rule is true without it, but optimal only if it cost nothing."""
    case = ruled.random_case(
        np.random.default_rng(list(map(ruled.RULES.index, rules))), "plane", rules, 5
    )
    if (best := ruled.least_values(case, 3)[3]) < np.inf:
        cover = case.ask("p_center", p=3)
        assert case.verify(cover, bound=True).ok
        assert case.verify(case.ask("fewest_sites", max_cost=best + 1e-7), bound=True).ok
        looser = case._replace(call=case.call | {"limits": None}, limits=[])
        is_best = ruled.least_values(looser, cover.p)[-1] > best - 1e-9
        assert looser.verify(cover, bound=True).ok == is_best


def test_a_share_that_is_not_the_largest_fails():
    given = {"points": POINTS, "candidates": POINTS[:20], "demand": POINTS[::-1, 0]}
    best = ml.most_served(**given, p=3, max_cost=0.2)
    assert ml.verify(best, **given, bound=True).ok
    worse = ml.most_served(**given, p=3, max_cost=0.2, limits=(np.isin(range(20), best.chosen), 0))
    assert ml.verify(worse, **given).ok
    assert not ml.verify(worse, **given, bound=True).ok


def lose_columns(monkeypatch):
    maximal = families.maximal
    monkeypatch.setattr(families, "maximal", lambda *a: maximal(*a)[::3].copy())


def refute_too_soon(monkeypatch):
    monkeypatch.setattr(
        feasibility.SetCover, "_presolve", lambda s: s._certificate(slice(None), s.p + 1)
    )


@pytest.mark.parametrize("plant", [lose_columns, refute_too_soon])
@pytest.mark.parametrize("space", ["plane", "candidates", "globe", "network"])
def test_a_fault_in_the_search_is_found_exactly_when_it_does_harm(space, plant, monkeypatch):
    module, given = problem_in(space)
    optima = [module.p_center(**given, p=p).value for p in (4, 6, 8)]
    plant(monkeypatch)
    covers = [module.p_center(**given, p=p) for p in (4, 6, 8)]
    is_right = [
        cover.value <= best * (1 + 1e-9) for cover, best in zip(covers, optima, strict=True)
    ]
    assert all(cover.success and ml.verify(cover, **given).ok for cover in covers)
    assert [ml.verify(cover, **given, bound=True).ok for cover in covers] == is_right
    assert not all(is_right)


def test_what_cannot_be_decided_is_not_ok():
    solid = POINTS.reshape(-1, 3)
    for points, limit, cause in (solid, None, "two dimensions"), (POINTS, 0, "time limit"):
        with pytest.warns(ml.ConvergenceWarning, match=f"could not be decided.*{cause}"):
            found = ml.verify(ml.p_center(points, 2), points, bound=True, time_limit=limit)
        assert (found.ok, found.lower_bound) == (False, -np.inf)


def test_it_shares_no_code_with_the_search():
    files = list((Path(ml.__file__).parent / "_api/reprove").glob("*.py"))
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    layers = {n.module.split(".")[1] for n in nodes if "minimaxloc" in getattr(n, "module", "")}
    assert "_api" in layers
    assert layers.isdisjoint({"_cover", "_domains", "_kernels"})


def test_the_question_that_is_asked_is_the_one_that_is_proven():
    given = {"points": POINTS, "candidates": POINTS[:20], "limits": (1, 4)}
    two, four = ml.p_center(**given, p=2), ml.p_center(**given, p=9)
    assert [ml.verify(two, **given, p=p, bound=True).ok for p in (1, 2, 9)] == [False, True, False]
    assert ml.verify(four, **given, p=9, bound=True).ok
    most = ml.most_served(**given, p=2, max_cost=0.2)
    assert [ml.verify(most, **given, p=2, max_cost=c).ok for c in (None, 0.2)] == [False, True]


def test_a_share_of_points_does_not_pass_for_one_of_people():
    given = {"points": [0, 1, 2, 50], "candidates": [[1], [50]]}
    forged = dataclasses.replace(ml.most_served(**given, p=1, max_cost=1), demand=None)
    assert not ml.verify(forged, **given, demand=[1, 1, 1, 7], bound=True).ok


@pytest.mark.parametrize("spared", [{"outliers": 1}, {"weights": [1, 1, 1, 1, 0]}])
def test_one_distant_row_does_not_loosen_the_check(spared):
    points = np.array([[0, 0], [2, 0], [10, 0], [16, 0], [1e20, 0]])
    worse = ml.p_center(points, 2, candidates=points[:2], **spared)
    assert not ml.verify(worse, points, **spared, bound=True).ok


def test_one_heavy_row_does_not_fail_an_honest_cover():
    given = {"points": [[1, 0], [5, 3]], "weights": [1, 1e4], "candidates": [[2, 1]]}
    assert ml.verify(ml.p_center(**given, p=1, metric="cosine"), **given, bound=True).ok


@pytest.mark.parametrize("most", [10**6, 10**8, 10**10])
def test_a_plan_that_just_breaks_a_rule_refutes_nothing(most):
    half = most // 2
    for points, value, rules in [
        ([0, 10], 5, {"limits": ([half, half + 1, 0.6 * most], most)}),
        ([0, 0], 5, {"demand": [half, half + 1], "capacity": most}),
        ([0, 0, 9], 1, {"demand": [half - 1, half + 1, half], "capacity": most}),
    ]:
        given = {"points": points, "candidates": [[0], [10], [5]], "p": 2, **rules}
        cover = ml.p_center(**given)
        assert (cover.value, ml.verify(cover, **given, bound=True).ok) == (value, True)


def test_a_plan_that_just_breaks_a_rule_hides_no_better_one():
    costs, unit = [[5, 3, 7, 0], [4, 5, np.inf, 2], [5, 4, 0, 1], [7, 4, np.inf, 6]], 10**8
    given = {"points": costs, "metric": "precomputed", "p": 4, "max_cost": 8}
    given["demand"] = np.multiply([4, 4, 1, 1], unit) + np.array([0, 1, 1, 2])
    given["capacity"] = np.multiply([4, 5, 1, 7], unit) + np.array([1, 0, 0, 1])
    budget = np.multiply([0, 2, 2, 1], unit) + np.array([1, 2, 1, 2]), 3 * unit + 1
    worse = ml.most_served(**given, limits=[budget, ([0, 0, 0, 1], 0)])
    assert worse.served < 0.9 < ml.most_served(**given, limits=budget).served
    assert ml.verify(worse, **given, limits=budget).ok
    assert not ml.verify(worse, **given, limits=budget, bound=True).ok


@pytest.mark.parametrize(
    ("rules", "value"),
    [
        ({"share": 0.75}, 1),
        ({"share": 0.9, "demand": [0.1, 0.1, 0.1, 0.7]}, 1),
        ({"backup": 1}, 14),
        ({"limits": ([1, 1, 2, 2], 2)}, 10),
    ],
)
def test_a_plan_without_its_points_is_checked(rules, value):
    points = np.array([[0], [2], [10], [16]])
    given = {"points": points, **rules} | ({} if "share" in rules else {"candidates": points})
    cover = ml.p_center(**given, p=2, per_point=False)
    assert (cover.value, ml.verify(cover, **given, p=2, bound=True).ok) == (value, True)
    for other in value - 0.5, value + 0.5:
        assert not ml.verify(dataclasses.replace(cover, value=other, lower_bound=0.0), **given).ok


def test_shares_that_differ_by_rounding_have_one_bound():
    given = {"points": [[5, 9], [5, 9], [9, 1]], "metric": "precomputed", "demand": [0.1, 0.2, 0.3]}
    cover = ml.most_served(**given, p=1, max_cost=6)
    assert cover.lower_bound == ml.p_center(**given, p=1, share=cover.served).value == 1
    assert ml.verify(cover, **given, bound=True).ok


def test_loads_cannot_be_checked_without_the_points():
    given = {"points": POINTS[:4], "candidates": POINTS[:4], "capacity": 2}
    with pytest.raises(ml.InputError, match="solve with per_point=True"):
        ml.verify(ml.p_center(**given, p=2, per_point=False), **given)


def test_only_fewest_sites_has_least_sites():
    for cover in ml.p_center(POINTS[:9], 2), ml.most_served(POINTS[:9], 2, 0.2):
        assert ml.verify(cover, POINTS[:9]).ok
        assert not ml.verify(dataclasses.replace(cover, least_sites=1), POINTS[:9]).ok
