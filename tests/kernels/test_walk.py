"""The walk round circles whose arcs are given, as on the globe. It needs no optional package."""

import numpy as np
import pytest

from minimaxloc._kernels.cover._sweep import sets_on_circles

TURN = 2 * np.pi


@pytest.mark.parametrize("count", [1, 2, 9, 40])
def test_it_meets_every_largest_set_where_it_says(rng, count):
    circles = 5
    starts, widths = rng.uniform(0, TURN, (circles, count)), rng.uniform(0, 7, (circles, count))
    arcs = count * np.arange(circles + 1), np.tile(np.arange(count, dtype=np.intc), circles)
    (cuts, items), where, angles = sets_on_circles(
        arcs, starts.ravel(), widths.ravel(), count, 10**6, lambda: None
    )

    def held(circle, angle):
        return set(np.flatnonzero((angle - starts[circle]) % TURN <= widths[circle]))

    found = [set(rows) for rows in np.split(items, cuts[1:-1])]
    assert found == [held(*place) for place in zip(where, angles, strict=True)]
    for circle in range(circles):
        own = [found[s] for s in np.flatnonzero(where == circle)]
        assert all(any(held(circle, start) <= rows for rows in own) for start in starts[circle])
