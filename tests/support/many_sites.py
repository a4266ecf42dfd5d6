"""Distances and farthest-first in plain NumPy, and data to try many sites on."""

import numpy as np

METRICS = ["euclidean", "cosine", "manhattan", "chebyshev"]


def table(points, sites, metric="euclidean"):
    """The distance from each point to each site."""
    points, sites = (np.asarray(own, float).reshape(len(own), -1) for own in (points, sites))
    if metric == "cosine":
        points, sites = (own / np.linalg.norm(own, axis=1)[:, None] for own in (points, sites))
        return (1 - points @ sites.T).clip(0)
    order = {"euclidean": 2, "manhattan": 1, "chebyshev": np.inf}[metric]
    return np.column_stack([np.linalg.norm(points - site, order, axis=1) for site in sites])


def plain_farthest_first(points, p, metric="euclidean", first=0, existing=None):
    points, chosen, radii = np.asarray(points, float), [], []
    nearest = np.inf if existing is None else table(points, existing, metric).min(axis=1)
    for _ in range(p):
        chosen.append(nearest.argmax() if chosen or existing is not None else first)
        nearest = np.minimum(nearest, table(points, points[chosen[-1:]], metric)[:, 0])
        radii.append(nearest.max())
    return np.array(chosen), np.array(radii)


def clustered(rng, m, n, clusters=30):
    return rng.normal(size=(clusters, n))[rng.integers(clusters, size=m)] + rng.normal(
        size=(m, n), scale=0.4
    )
