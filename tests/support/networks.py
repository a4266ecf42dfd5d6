"""Small random networks, and all their shortest paths in exact arithmetic."""

import math
from fractions import Fraction

import numpy as np


def random_edges(rng, n, count, kind):
    """With loops, parallel edges and, among whole costs, zeros and ties."""
    costs = {
        "whole": lambda: rng.integers(0, 5, count) * 1.0,
        "real": lambda: rng.random(count),
        "wide": lambda: 10 ** rng.uniform(-6, 6, count),
    }[kind]()
    return *rng.integers(n, size=(2, count)), costs


def sparse_of(n, tails, heads, costs):
    from scipy.sparse import coo_matrix

    return coo_matrix((costs, (tails, heads)), (n, n))


def shortest_paths(n, tails, heads, costs):
    """By Floyd and Warshall's method on fractions, rounded once."""
    table = [[Fraction(0) if i == j else math.inf for j in range(n)] for i in range(n)]
    for tail, head, cost in zip(tails, heads, costs, strict=True):
        table[tail][head] = min(table[tail][head], Fraction(cost))
    for k in range(n):
        for i in range(n):
            table[i] = [min(a, table[i][k] + b) for a, b in zip(table[i], table[k], strict=True)]
    return np.array(table, float)


def travel(paths, direction):
    """A row for each point, and a column for each site."""
    return {"from_site": paths.T, "to_site": paths, "round_trip": paths + paths.T}[direction]


def city(rng, side):
    """A grid with some streets missing or one-way, whose two directions cost differently."""
    nodes = rng.permutation(side * side).reshape(side, side)
    pairs = [(nodes[1:], nodes[:-1]), (nodes[:, 1:], nodes[:, :-1])]
    tails, heads = (np.concatenate([pair[end].ravel() for pair in pairs]) for end in (0, 1))
    tails, heads = np.append(tails, heads), np.append(heads, tails)
    is_kept = rng.random(len(tails)) < 0.85
    return side * side, tails[is_kept], heads[is_kept], rng.uniform(1, 3, is_kept.sum())
