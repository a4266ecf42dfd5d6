"""Move sites that may stand anywhere toward their people's median, as far as a level allows."""

from collections.abc import Iterator

import numpy as np

from minimaxloc._cover.pool import Allocation
from minimaxloc._cover.rules.pool import RuledPool
from minimaxloc._domains import families
from minimaxloc._domains.rows import WEIGHT, cost_of
from minimaxloc._kernels.cover import _clients
from minimaxloc._model import Floats, Indices
from minimaxloc._spaces.space import Space

MOST_SWEEPS, MOST_STEPS, MOST_PROJECTIONS = 12, 25, 8
LEAST_GAIN = 1e-4  # Of a site's sum. A sweep in which none gains so much is the last.
INSIDE = 1 - 1e-9  # A reach shrinks by this, so that rounding leaves its row within the level.


def toward_medians(
    pool: RuledPool, space: Space, start: Allocation, level: float
) -> Iterator[Floats]:
    """The sites after each sweep. Each in turn keeps the rows that no other site serves."""
    domain, sites, work = pool.domain, start.sites.copy(), pool.monitor.work
    served, limit = np.flatnonzero(start.served()), work.spent + pool.parameters.max_median_work
    people = pool.quota.people / pool.quota.people.max() * domain.arrays.terms[:, WEIGHT]
    rows = pool.unserved_by_existing(served, level)

    def reached(site: Floats) -> Indices:
        sets = domain.serving(rows, site[None], level, len(rows)) if len(rows) else families.EMPTY
        assert sets is not None
        return np.flatnonzero(families.sizes(sets))

    lists = [reached(site) for site in sites]
    covers = np.bincount(np.concatenate([rows[:0], *lists]), minlength=len(rows))
    for _ in range(MOST_SWEEPS):
        nearest, has_gained = domain.nearest(served, sites)[1], False
        for j, site in enumerate(sites):
            own, held = served[nearest == j], rows[lists[j][covers[lists[j]] == 1]]
            work.charge(1e6 + (len(own) + len(held)) * (400 + 2000 * domain.has_slow_distances))
            if not people[own].any() or work.spent > limit:
                continue
            pulls, anchors = (
                space.steps(site, domain.arrays.points[part].astype(np.float64))
                for part in (own, held)
            )
            reach = _clients.reaches(domain.arrays, held, level)
            step, gain = _best_step(pulls, people[own] / people[own].max(), anchors, reach * INSIDE)
            for share in (1, 0.99, 0.5) if gain > 0 else ():  # On the globe the plane is not exact.
                moved = space.moved(site[None], share * step[None])
                lengths = domain.distances(held, moved)[0]
                if (cost_of(domain.arrays.terms_of(held), lengths) <= level).all():
                    covers[lists[j]] -= 1
                    sites[j], lists[j] = moved[0], reached(moved[0])
                    covers[lists[j]] += 1
                    has_gained |= gain > LEAST_GAIN
                    break
        yield sites.copy()
        if not has_gained:
            return


def _best_step(
    pulls: Floats, weights: Floats, anchors: Floats, reach: Floats
) -> tuple[Floats, float]:
    """Weiszfeld's steps from the origin, each kept within the balls; and the share that they gain.

    They stall at a point, so the heaviest is tried too.
    """
    if (unit := float(np.abs(pulls).max())) == 0:
        return pulls[0], 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        pulls, anchors = pulls / unit, anchors / unit
        reach = np.maximum(reach / unit, _lengths(anchors))

    def total(place: Floats) -> float:
        return float((weights * _lengths(pulls - place)).sum())

    place = np.zeros(pulls.shape[1])
    first = least = total(place)
    for step in range(MOST_STEPS):
        factors = weights / np.maximum(_lengths(pulls - place), 0.3 ** (step + 1) + 1e-12)
        targets = (factors[:, None] * pulls).sum(axis=0) / factors.sum(), pulls[factors.argmax()]
        tried = [_within(place, target, anchors, reach) for target in targets]
        value, moved = min(((total(own), own) for own in tried), key=lambda pair: pair[0])
        if value > least * (1 - LEAST_GAIN / 100) and step > 3:
            break
        if value < least:
            least, place = value, moved
    return place * unit, 1 - least / first if first else 0.0


def _within(start: Floats, target: Floats, centres: Floats, radii: Floats) -> Floats:
    """A place near the target that is in all the balls, as the start is."""
    for _ in range(MOST_PROJECTIONS * (len(radii) > 0)):
        lengths = _lengths(centres - target)
        if (excess := lengths - radii)[worst := excess.argmax()] <= 0:
            return target
        target = target + (centres[worst] - target) * (excess[worst] / lengths[worst])
    way, offsets = target - start, centres - start
    if len(radii) == 0 or (square := float((way * way).sum())) == 0:
        return target
    along = (offsets * way).sum(axis=1)
    with np.errstate(over="ignore"):
        room = (radii**2 - _lengths(offsets) ** 2).clip(0)
    return start + way * min(float((along + np.sqrt(along**2 + square * room)).min()) / square, 1)


def _lengths(vectors: Floats) -> Floats:
    lengths: Floats = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return lengths
