"""The bound on the globe rests on one thing: no arc that a disc cuts from a circle is too short."""

import numpy as np
import pytest
from geo_problems import GEOD, around, worldwide

from minimaxloc._domains.globe.arcs import Discs, arcs_on
from minimaxloc._domains.work import WorkMeter
from minimaxloc._model import ellipsoid

COUNT = 12


def excess(discs, circle, azimuths):
    """How far outside each disc (a row each) the circle is at those azimuths."""
    lat, lon = (np.full(azimuths.shape, x) for x in discs.places[circle])
    metres = np.full(azimuths.shape, 1000 * discs.radii[circle])
    lon, lat, _ = GEOD.fwd(lon, lat, np.degrees(azimuths), metres)
    others = [np.broadcast_to(x[:, None], lon.shape).copy() for x in discs.places.T[::-1]]
    return GEOD.inv(lon, lat, *others)[2] / 1000 - discs.radii[:, None]


def arcs_of(discs, circle):
    """(starts, widths), with a width below zero for a disc that holds none of the circle."""
    arcs = arcs_on(np.array([circle]), discs, WorkMeter())
    starts, widths = np.zeros(COUNT), np.full(COUNT, -1.0)
    starts[arcs.rows[1]], widths[arcs.rows[1]] = arcs.starts, arcs.widths
    return starts[:, None], widths[:, None]


def make_discs(rng, kind):
    """They come in equal pairs, so that every end is in doubt, and is worked out in full."""
    half = COUNT // 2
    if kind == "worldwide":
        places, radii = list(worldwide(rng, half).values()), rng.uniform(3000, 19_900, half)
    elif kind == "antipodes":
        places = np.array(around((30, 0), *rng.normal(0, 150, (2, half))))
        places[:, ::2] = places[:, ::2] * [[-1], [1]] + [[0], [180]]
        radii = rng.uniform(9900, 10_100, half)
    else:
        places = around((80, 170), *rng.normal(0, kind, (2, half)))
        radii = kind * rng.uniform(0.5, 2, half)
    places = np.tile(np.column_stack(places), (2, 1))
    return Discs(places, ellipsoid.to_sphere(places), np.tile(radii, 2))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [0.001, 50, 2500, "worldwide", "antipodes"])
def test_arcs_hold_all_that_is_inside_and_no_more(kind, seed):
    discs, crossings = make_discs(np.random.default_rng(seed), kind), 0
    for circle in range(COUNT // 2):
        starts, widths = arcs_of(discs, circle)
        steps = np.broadcast_to(np.linspace(0, 1, 100), (COUNT, 100))
        rest = starts + widths + steps * (2 * np.pi - widths.clip(0))
        assert (excess(discs, circle, rest)[widths[:, 0] < 2 * np.pi] > 0).all()
        is_cut = ((widths >= 0) & (widths < 2 * np.pi))[:, 0]
        crossings += is_cut.sum()
        if kind != "antipodes":
            assert (excess(discs, circle, rest[:, [0, -1]])[is_cut] < 2e-10).all()
    assert crossings
