"""Ordinary problems with a few rows of a wholly different size, and sites that solve them.

The witness is found by Clarabel on a tame problem that stands for the wild one. Its cost is one
that float64 sites really reach, so it judges an answer without the solver's own idea of "close".
"""

import numpy as np

# Extents and origins: the unit cube, UTM metres, and a frame with few digits to spare.
FRAMES = {"unit": (1, [0]), "UTM": (100, [5e5, 5.9e6, 300]), "offset by 1e9": (1e3, [1e9])}
NO_DATA = [-9999.0, 1e20, -3.4e38, 9.97e36, -1.7976931348623157e308]


class Draft:
    """A problem as it is made: its rows, and the rows and fixed sites that stand for them."""

    def __init__(self, rng, m, n, k, frame):
        self.rng, self.n, self.k = rng, n, k
        self.extent, origin = FRAMES[frame]
        points = rng.random((m, n)) * self.extent
        self.points = (points.round() if frame == "UTM" else points) + np.resize(origin, n)
        self.weights = 0.02 + rng.random((m, k))
        self.setup = 0.3 * self.extent * rng.random(m) * rng.integers(2)
        self.tame = list(zip(self.points, self.weights, self.setup, strict=True))
        self.wild, self.fixed, self.leashes = list(self.tame), {}, {}
        # About the optimum, which lies between a quarter of this and all of it.
        distances = np.linalg.norm(self.points - self.points.mean(axis=0), axis=1)
        self.usual = (self.weights.sum(axis=1) * distances + self.setup).max()

    def place(self):
        return self.points[self.rng.integers(len(self.points))]

    def heavy(self, most=18):
        """Weights that tie down a facility that is still loose, if there is one."""
        loose = [j for j in range(self.k) if j not in self.fixed and j not in self.leashes]
        if not loose:
            return None, None
        j = int(self.rng.choice(loose))
        return j, np.eye(self.k)[j] * 10 ** self.rng.uniform(4, most)


def _pin(draft, most=18):
    j, weights = draft.heavy(most)
    if j is not None:
        draft.fixed[j] = draft.place()
        others = draft.rng.integers(2) * draft.rng.random(draft.k) * (weights == 0)
        setup = draft.rng.choice([0, 0.5, 1.2]) * draft.usual
        draft.wild += [(draft.fixed[j], weights + others, setup)] * draft.rng.integers(1, 3)
        draft.tame.append((draft.fixed[j], others, setup))


def _leash(draft):
    """A heavy weight less as heavy a set-up keeps a site within a radius of the point."""
    j, weights = draft.heavy(12)
    if j is not None:
        center, radius = draft.place(), draft.extent * 10 ** draft.rng.uniform(-4, -0.7)
        draft.wild.append((center, weights, -weights[j] * radius))
        draft.leashes[j] = center, radius


def _weightless(draft):
    place = np.full(draft.n, draft.rng.choice(NO_DATA))
    setup = draft.usual * draft.rng.choice([0, 0.5, 0.7, 0.9, 1])
    draft.wild.append((place, np.zeros(draft.k), setup))
    draft.tame.append((draft.place(), np.zeros(draft.k), setup))


def _feather(draft):
    """So far away and so light that its cost hardly depends on the sites."""
    away = draft.extent * 10 ** draft.rng.uniform(10, 38)
    cost = draft.usual * draft.rng.choice([0.5, 0.7, 0.9, 1])
    place = draft.place() + away * np.eye(draft.n)[0]
    draft.wild.append((place, np.full(draft.k, cost / away / draft.k), 0))
    draft.tame.append((draft.place(), np.zeros(draft.k), cost))


def _sunk(draft):
    """Heavy or far away, with a set-up so low that it never matters."""
    away, weight = 10 ** (draft.rng.uniform(0, 18, 2) * draft.rng.integers(2, size=2))
    setup = -max(1e18, 8 * draft.n * draft.k * weight * away * draft.extent)
    draft.wild.append((draft.place() + away * draft.extent, np.full(draft.k, weight), setup))


def _balanced(draft):
    """Far away, with a set-up that cancels all but a little of the travel. It never matters."""
    away = draft.extent * 10 ** draft.rng.uniform(4, 12)
    for side in (1, -1)[: draft.rng.integers(1, 3)]:
        place = draft.place() + side * away * np.eye(draft.n)[0]
        setup = -draft.k * (away + 2 * draft.extent)
        draft.wild.append((place, np.ones(draft.k), setup))


ROWS = {
    "pin": _pin,
    "pin of up to 1e100": lambda draft: _pin(draft, 100),
    "leash": _leash,
    "weightless": _weightless,
    "feather": _feather,
    "sunk": _sunk,
    "balanced": _balanced,
}


def _as_problem(rows):
    points, weights, setup = map(np.array, zip(*rows, strict=True))
    return {"points": points, "weights": weights, "setup": setup, "facilities": weights.shape[1]}


def odd_problem(seed, several, m=None):
    """(a description, keyword arguments for `solve`, the `Draft` that `reachable` needs)."""
    rng = np.random.default_rng([seed, several, 2])
    k = int(rng.choice([2, 2, 3, 5])) if several else 1
    n, m = int(rng.choice([1, 2, 2, 2, 3, 8])), m or int(rng.choice([2, 3, 10, 100, 400]))
    frame = rng.choice(list(FRAMES))
    draft = Draft(rng, m, n, k, frame)
    kinds = rng.choice(list(ROWS), rng.integers(1, 4)).tolist()
    for kind in kinds:
        ROWS[kind](draft)
    problem = _as_problem([draft.wild[i] for i in rng.permutation(len(draft.wild))])
    return f"seed {seed}: m={m} n={n} k={k}, " + ", ".join([frame, *kinds]), problem, draft


def _witness(draft, level):
    """Sites that are all but optimal, if `level` is near the optimum."""
    from references import clarabel_sites

    if len(draft.fixed) == draft.k:
        return np.array([draft.fixed[j] for j in range(draft.k)])
    rows = list(draft.tame)
    for j, (center, radius) in draft.leashes.items():  # A lighter leash, as long at that level.
        rows.append((center, 1e3 * np.eye(draft.k)[j], level - 1e3 * radius))
    sites = clarabel_sites(_as_problem(rows) | {"fixed": draft.fixed}, draft.k)
    for j, (center, radius) in draft.leashes.items():
        inside = radius * (1 - 1e-14) - np.linalg.norm(np.spacing(center))
        offset = sites[j] - center
        sites[j] = center + offset * (inside / max(inside, np.linalg.norm(offset)))
    return sites


def reachable(problem, draft):
    """A cost that some float64 sites reach, and how far above it an answer may honestly be.

    That is two steps of each coordinate at an ordinary weight: no odd row has a part in it.
    """
    from references import plain_costs

    cost, level = np.inf, draft.usual
    for _ in range(3 if draft.leashes else 1):
        sites = _witness(draft, level)
        cost = level = min(cost, plain_costs(sites, problem).max())
    steps = np.linalg.norm(np.spacing(sites), axis=1).sum()
    return cost, 2 * steps + 8 * np.spacing(cost)
