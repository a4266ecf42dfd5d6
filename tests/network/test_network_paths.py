"""Shortest paths, against SciPy's and against exact arithmetic."""

import numpy as np
import pytest
from networks import city, random_edges, shortest_paths, sparse_of, travel

import minimaxloc as ml

csgraph = pytest.importorskip("scipy.sparse.csgraph")
DIRECTIONS = ["from_site", "to_site", "round_trip"]


@pytest.mark.parametrize("kind", ["whole", "real", "wide"])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_length_is_the_exact_sum_rounded_once(rng, direction, kind):
    for count in (15, 30, 60):
        edges = random_edges(rng, 18, count, kind)
        table, sites = travel(shortest_paths(18, *edges), direction), rng.integers(18, size=3)
        found = ml.network.costs(
            sites, sparse_of(18, *edges), points=range(18), direction=direction
        )
        assert found.tolist() == table[:, sites].min(axis=1).tolist()


@pytest.mark.parametrize("sites", [1, 7, 900])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_a_city_against_scipy(rng, direction, sites):
    graph = sparse_of(*city(rng, 45)).tocsr()
    sites, points = rng.choice(2025, sites, replace=False), rng.integers(2025, size=1500)
    out, back = (csgraph.dijkstra(g, indices=sites)[:, points] for g in (graph, graph.T))
    table = {"from_site": out, "to_site": back, "round_trip": out + back}[direction]
    found = ml.network.costs(sites, graph, points=points, direction=direction)
    assert found == pytest.approx(table.min(axis=0), rel=1e-14)


def test_paths_that_are_bettered_again_and_again():
    """Each step of a chain shortens the way to a hub, which has many edges of its own."""
    chain, hub = np.arange(3000), 3000
    leaves = hub + 1 + np.arange(3000)
    tails = np.concatenate([chain[:-1], chain, np.full(3000, hub)])
    heads = np.concatenate([chain[1:], np.full(3000, hub), leaves])
    costs = np.concatenate([np.ones(2999), 10_000 - 2.0 * chain, leaves % 7 + 1])
    graph = sparse_of(6001, tails, heads, costs)
    found = ml.network.costs(0, graph, points=range(6001))
    assert found.tolist() == csgraph.dijkstra(graph.tocsr(), indices=0).tolist()


def test_a_huge_cost_does_not_blur_the_others(rng):
    n, tails, heads, costs = city(rng, 30)
    graph = sparse_of(n + 1, [*tails, n], [*heads, 0], [*costs, 1e99]).tocsr()
    for site in (0, n):
        found = ml.network.costs(site, graph, points=range(n))
        assert found == pytest.approx(csgraph.dijkstra(graph, indices=site)[:n], rel=1e-14)
