"""Seeded triangles whose optimum is inside, which random data gives only once in forty."""

import numpy as np


def planted(seed, n=2):
    """(points, weights, setup, site): all three cost 5 at `site`, well inside the triangle."""
    rng = np.random.default_rng(seed)
    angles = 2 * np.pi * np.arange(3) / 3 + rng.uniform(-0.4, 0.4, 3)
    lengths, weights = rng.uniform(0.5, 2, (2, 3))
    flat = lengths[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    site = rng.normal(size=n)
    return site + flat @ rotation(rng, n)[:2], weights, 5 - weights * lengths, site


def awkward(seed, n=2):
    """(points, distances to a site inside): slivers, needles, and sites by a side or a corner."""
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet([1, 1, 1]) * 10.0 ** (-rng.integers(12, size=3) * (rng.random(3) < 0.4))
    points = rng.normal(size=(3, 2))
    if rng.random() < 0.5:
        points[:, 1] *= 10.0 ** -rng.integers(14)
    if rng.random() < 0.3:
        points[2] = points[1] + points[2] * 10.0 ** -rng.integers(14)
    points = points @ rotation(rng, n)[:2]
    distances = np.linalg.norm(points - shares @ points / shares.sum(), axis=1)
    return points, np.maximum(distances, 1e-17)


def rotation(rng, n):
    return np.linalg.qr(rng.normal(size=(n, n)))[0]
