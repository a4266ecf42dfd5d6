"""Covers on networks, against enumeration and against the matrix of all shortest paths."""

import dataclasses
import json
import pickle

import numpy as np
import pytest
from cover_problems import optima
from networks import city, random_edges, shortest_paths, sparse_of, travel

import minimaxloc as ml
from minimaxloc._domains.network import domain

pytest.importorskip("highspy")
csgraph = pytest.importorskip("scipy.sparse.csgraph")
DIRECTIONS = ["from_site", "to_site", "round_trip"]


@pytest.mark.parametrize("seed", range(14))
@pytest.mark.parametrize("kind", ["whole", "real", "wide"])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_small_networks_against_enumeration(direction, kind, seed):
    rng = np.random.default_rng([seed, len(kind), len(direction)])
    edges = random_edges(rng, 10, rng.integers(14, 34), kind)
    graph, points, nodes = sparse_of(10, *edges), rng.integers(10, size=7), rng.permutation(10)
    options = {
        "weights": rng.integers(0, 4, 7) * 0.7,
        "setup": rng.uniform(-1, 1, 7),
        "outliers": int(rng.integers(1, 3)),
        "existing": [7],
    }
    terms = {name: value for name, value in options.items() if rng.random() < 0.4}
    table = travel(shortest_paths(10, *edges), direction)[points][:, nodes[:8]]
    columns = table if "existing" in terms else table[:, :7]
    values = optima({"points": columns, "metric": "precomputed", **terms}, 3)
    call = terms | {"candidates": nodes[:7], "direction": direction}
    call |= {"existing": nodes[7:8]} if "existing" in terms else {}
    for p in range(0 if "existing" in terms else 1, 4):
        if values[p] == np.inf:
            with pytest.raises(ml.Unservable, match="route"):
                ml.network.p_center(graph, p, points=points, **call)
            continue
        cover = ml.network.p_center(graph, p, points=points, **call)
        assert (cover.success, cover.p, cover.value) == (True, p, values[p])
        assert cover.lower_bound == pytest.approx(values[p], rel=1e-9)
        assert cover.nodes.tolist() == nodes[cover.chosen].tolist()
        assert ml.verify(cover, points, graph=graph, **call).ok
        fewest = ml.network.fewest_sites(graph, cover.value, points=points, **call)
        needed = next(
            q for q in range(0 if "existing" in terms else 1, 4) if values[q] <= values[p]
        )
        assert (fewest.success, fewest.p) == (True, needed)
        assert ml.verify(fewest, points, graph=graph, **call).ok


@pytest.mark.parametrize("extra", ["", "weights", "few candidates", "few points"])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_town_against_its_matrix(rng, direction, extra):
    graph = sparse_of(*city(rng, 22)).tocsr()
    parts = csgraph.connected_components(graph, connection="strong")[1]
    main = np.flatnonzero(parts == np.bincount(parts).argmax())
    points = main[::12] if extra == "few points" else main
    sites = main[::40] if extra == "few candidates" else main
    terms = {"outliers": 80} if extra == "few candidates" else {}
    if extra == "weights":
        terms = {"weights": rng.uniform(1, 3, len(main)), "setup": rng.random(len(main))}
    table = travel(csgraph.dijkstra(graph), direction)[points][:, sites]
    call = terms | {"points": points, "candidates": sites, "direction": direction}
    for cover in ml.network.curve(graph, [1, 4, 7], **call):
        expected = ml.p_center(table, cover.p, metric="precomputed", **terms).value
        assert (cover.success, cover.gap) == (True, 0)
        assert cover.value == pytest.approx(expected, rel=1e-13)
    # The standard comes from SciPy, whose sums may be lower in their last bits.
    assert ml.network.fewest_sites(graph, expected, **call).p <= 7


@pytest.fixture
def town(rng):
    graph = sparse_of(*city(rng, 40)).tocsr()
    parts = csgraph.connected_components(graph, connection="strong")[1]
    main = parts == np.bincount(parts).argmax()
    return graph[main][:, main]


def test_a_full_table_is_emptied_and_one_too_small_stalls(monkeypatch, town):
    expected = ml.network.p_center(town, 5).value
    monkeypatch.setattr(domain, "MAX_TABLE_ENTRIES", 120_000)
    assert ml.network.p_center(town, 5).value == expected
    monkeypatch.setattr(domain, "MAX_TABLE_ENTRIES", 3000)
    with pytest.warns(ml.ConvergenceWarning, match="too much memory"):
        cover = ml.network.p_center(town, 5)
    assert cover.lower_bound <= expected <= cover.value


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_with_no_time_it_is_farthest_first(town, direction):
    table = travel(csgraph.dijkstra(town), direction)
    nearest, picks = np.full(len(table), np.inf), [0]
    for _ in range(30):
        nearest = np.minimum(nearest, table[:, picks[-1]])
        picks.append(nearest.argmax())
    with pytest.warns(ml.ConvergenceWarning, match="stopped"):
        cover = ml.network.p_center(town, 30, direction=direction, time_limit=0)
    assert cover.value == pytest.approx(nearest.max(), rel=1e-13)
    shared = np.sort(table[picks], axis=0)[1].min()  # Two of the 31 must share a site.
    assert cover.lower_bound == pytest.approx(
        cover.value / 2 if direction == "round_trip" else shared
    )
    assert ml.verify(cover, town).ok


@pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
def test_very_many_outliers(rng):
    graph = sparse_of(*city(rng, 70)).tocsr()

    def stop(turn, *_):
        if turn > 6:
            raise StopIteration

    call = {"outliers": 1500, "candidates": range(4900)}
    first = ml.network.p_center(graph, 3, points=range(4900), time_limit=0, **call)
    later = ml.network.p_center(graph, 3, points=range(4900), callback=stop, **call)
    assert first.lower_bound <= later.lower_bound <= later.value < first.value
    assert ml.verify(later, range(4900), graph=graph, **call).ok


def test_threads_change_nothing(town):
    one, other = (ml.network.p_center(town, 6, threads=threads) for threads in (1, 3))
    assert one.to_dict() == other.to_dict()


def test_saved_covers_are_true_and_forged_ones_are_not(town):
    cover = ml.network.p_center(town, 3, existing=[5], direction="to_site")
    saved = json.loads(json.dumps(cover.to_dict()))
    for copy in (ml.network.NetworkCover.from_dict(saved), pickle.loads(pickle.dumps(cover))):
        assert copy.to_dict() == saved
        assert ml.verify(copy, town, existing=[5]).ok
        assert ml.network.costs(copy, town).tolist() == cover.costs.tolist()
    assert not ml.verify(cover, town).ok
    assert not ml.verify(cover, town, existing=[5], direction="from_site").ok
    assert not ml.verify(cover, town, existing=[5], candidates=[1, 2, 3]).ok
    for forged in (
        {"nodes": cover.nodes + 1},
        {"value": cover.value * (1 - 1e-9)},
        {"assignment": cover.assignment[::-1]},
    ):
        assert not ml.verify(dataclasses.replace(cover, **forged), town, existing=[5]).ok
    with pytest.raises(ml.InputError, match=r"NetworkCover\.from_dict"):
        ml.Cover.from_dict(saved)
    with pytest.raises(ml.InputError, match=r"network\.costs"):
        ml.costs(cover, town)
