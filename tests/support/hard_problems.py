"""Seeded problems that mix every kind of input known to trouble solvers of this family."""

import numpy as np


def _unit(rng, m, n):
    vectors = rng.normal(size=(m, n))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _flat(rng, m, n, rank):
    return rng.random((m, min(rank, n))) @ rng.normal(size=(min(rank, n), n)) + rng.normal(size=n)


def _polygon(rng, m, n):
    angles = 2 * np.pi * np.arange(m) / m
    return np.column_stack([np.cos(angles), np.sin(angles), np.zeros((m, n))])[:, :n]


def _clusters(rng, m, n):
    return rng.random((3, n))[rng.integers(3, size=m)] + 1e-7 * rng.normal(size=(m, n))


POINTS = {
    "uniform": lambda rng, m, n: rng.random((m, n)),
    "heavy-tailed": lambda rng, m, n: rng.standard_cauchy((m, n)),
    "duplicates": lambda rng, m, n: rng.random((1 + m // 4, n))[rng.integers(1 + m // 4, size=m)],
    "identical": lambda rng, m, n: np.tile(rng.random(n), (m, 1)),
    "collinear": lambda rng, m, n: _flat(rng, m, n, 1),
    "coplanar": lambda rng, m, n: _flat(rng, m, n, 2),
    "sliver": lambda rng, m, n: _flat(rng, m, n, 1) + 1e-9 * rng.normal(size=(m, n)),
    "cospherical": _unit,
    "nearly cospherical": lambda rng, m, n: (
        _unit(rng, m, n) + 10.0 ** rng.integers(-14, -5) * rng.normal(size=(m, n))
    ),
    "polygon": _polygon,
    "lattice": lambda rng, m, n: rng.integers(4, size=(m, n)).astype(float),
    "box corners": lambda rng, m, n: rng.integers(2, size=(m, n)) * np.arange(1.0, n + 1),
    "tiny clusters": _clusters,
    "sorted": lambda rng, m, n: np.sort(rng.random((m, n)), axis=0),
}


def _span(k):
    return 8 if k == 1 else 4


WEIGHTS = {
    "none": lambda rng, m, k: None,
    "uniform": lambda rng, m, k: 0.1 + rng.random((m, k)),
    "zero or one": lambda rng, m, k: rng.integers(2, size=(m, k)).astype(float),
    "small integers": lambda rng, m, k: rng.integers(4, size=(m, k)).astype(float),
    "spanning": lambda rng, m, k: 10 ** (_span(k) * rng.random((m, k))),
    "two levels": lambda rng, m, k: 10.0 ** (_span(k) * (rng.random((m, k)) < 0.2)),
    "nearly equal": lambda rng, m, k: 1 + 10.0 ** rng.integers(-13, -3) * rng.random((m, k)),
    "factoring": lambda rng, m, k: rng.random((m, 1)) * rng.random((1, k)),
    "one unweighed": lambda rng, m, k: rng.random((m, k)) * (np.arange(k) != rng.integers(k)),
    "one each": lambda rng, m, k: np.eye(k)[rng.integers(k, size=m)],
}

# In units of the largest weight times the extent.
SETUPS = {
    "none": lambda rng, m: None,
    "uniform": lambda rng, m: 0.3 * rng.random(m),
    "negative": lambda rng, m: -3 * rng.random(m),
    "huge": lambda rng, m: 1e9 + rng.random(m),
    "far apart": lambda rng, m: -(10 ** (12 * rng.random(m))) * (rng.random(m) < 0.5),
    "one dominant": lambda rng, m: 3 * rng.random() * (np.arange(m) == rng.integers(m)),
    "steps": lambda rng, m: rng.integers(3, size=m) / 2,
}

FRAMES = {
    "as is": (1, 0),
    "offset by 1e9": (1, 1e9),
    "scaled by 1e150": (1e150, 0),
    "scaled by 1e-150": (1e-150, 0),
}


def _pick(rng, options, first=None):
    """A key of `options`; the first one with probability `first`, if that is given."""
    names = list(options)
    return names[0] if first and rng.random() < first else names[rng.integers(len(names))]


def hard_problem(seed, several):
    """(a description, keyword arguments for `solve`), for one facility or for several."""
    rng = np.random.default_rng([seed, several])
    k = int(rng.choice([2, 2, 2, 3, 3, 4, 5, 8])) if several else 1
    n = int(rng.choice([1, 2, 2, 2, 3, 3, 5] if several else [1, 2, 2, 2, 3, 3, 4, 7, 20]))
    m = int(rng.choice([1, 2, 3, 4, 5, 8, 13, 30, 80, 300]))
    kinds = [_pick(rng, POINTS), _pick(rng, WEIGHTS), _pick(rng, SETUPS, 0.3)]
    kinds.append(_pick(rng, FRAMES, 0.6))
    points = POINTS[kinds[0]](rng, m, n)
    weights = WEIGHTS[kinds[1]](rng, m, k)
    setup = SETUPS[kinds[2]](rng, m)
    scale, offset = FRAMES[kinds[3]]
    extent = scale * (np.ptp(points, axis=0).max() or 1)
    problem = {"points": points * scale + offset, "weights": weights, "facilities": k}
    if setup is not None:
        problem["setup"] = setup * extent * (1 if weights is None else weights.max())
    if rng.random() < 0.1:
        problem["radii"] = extent * rng.integers(3, size=m) / 4
    if several and rng.random() < 0.15:
        site = points[rng.integers(m)] + rng.integers(2) * rng.normal(size=n)
        problem["fixed"] = {int(rng.integers(k)): site * scale + offset}
    extras = [name for name in ("radii", "fixed") if name in problem]
    return f"seed {seed}: m={m} n={n} k={k}, " + ", ".join(kinds + extras), problem


def data_of(problem):
    """The arguments that `verify` takes."""
    return {name: value for name, value in problem.items() if name != "facilities"}


def tied_problem(seed, several):
    """Like `hard_problem`, but every point costs the same at sites planted among the points.

    The sites are often very near a side or a corner, and the points may form a needle.
    """
    rng = np.random.default_rng([seed, several, 1])
    k = int(rng.choice([2, 3])) if several else 1
    m, n = int(rng.choice([3, 3, 3, 4, 6, 30])), int(rng.choice([2, 2, 2, 3, 7]))

    def tiny(chance, size=None):
        return 10.0 ** -(rng.integers(14, size=size) * (rng.random(size) < chance))

    points = rng.normal(size=(m, n))
    points[:, 1:] *= tiny(0.5)
    if rng.random() < 0.3:
        points[2] = points[1] + points[2] * tiny(1)
    points = points @ np.linalg.qr(rng.normal(size=(n, n)))[0]
    shares = rng.dirichlet(np.ones(m), k) * tiny(0.4, (k, m))
    sites = shares @ points / shares.sum(axis=1, keepdims=True)
    weights = 0.1 + rng.random((m, k))
    travel = (weights * np.linalg.norm(sites - points[:, None], axis=2)).sum(axis=1)
    problem = {"points": points, "weights": weights, "facilities": k}
    if seed % 2:
        weights /= np.maximum(travel, 1e-17)[:, None]
    else:
        problem["setup"] = -travel
    return (
        f"seed {seed}: m={m} n={n} k={k}, tied by {'weights' if seed % 2 else 'set-ups'}",
        problem,
    )
