"""The inequalities that geo.solve rests on, each tried against Geod itself."""

import numpy as np
import pytest
from geo_problems import around, kilometres, scattered, true_costs, worldwide

from minimaxloc._inputs.places import check_places
from minimaxloc._methods.globe import proof
from minimaxloc._methods.globe.scanner import Scanner
from minimaxloc._model import ellipsoid


def places(rng, m):
    return np.column_stack(list(worldwide(rng, m).values()))


def least_found(rng, lat, lon, strengths, site, ranges):
    """The least weighted sum of distances at trial sites: all over, near, and on the points."""
    near = rng.normal(size=(2, 600)) * 10 ** rng.uniform(0, 4, 600)
    trials = np.vstack([places(rng, 400), np.transpose(around(site, *near)), np.c_[lat, lon], site])
    apart = np.array([kilometres(point, *trials.T) for point in zip(lat, lon, strict=True)])
    return (strengths @ apart)[(apart <= ranges[:, None]).all(axis=0)].min()


@pytest.mark.parametrize("reach", [1000, 5000, 7300, 9500, 14000])
def test_no_site_beats_the_bound_whatever_the_duals(reach):
    """Duals that balance at the planar optimum give the plane's own bound, which is too high."""
    rng = np.random.default_rng(reach)
    for trial in range(12):
        site, s = places(rng, 1)[0], int(rng.integers(2, 5))
        turn = 2 * np.pi * np.arange(s) / s + rng.normal(0, 0.4 * rng.random(), s)
        distances = reach * rng.uniform(0.9, 1, s)
        headings = np.column_stack([np.sin(turn), np.cos(turn)])
        planar, strengths = distances[:, None] * headings, rng.uniform(0.8, 1, s)
        median = np.zeros(2)
        for _ in range(200):
            pulls = strengths / np.maximum(np.hypot(*(planar - median).T), 1e-9)
            median = pulls @ planar / pulls.sum()
        directions = (median - planar) * (pulls / strengths)[:, None]
        ranges = distances * 1.04 if trial % 2 else np.full(s, np.inf)
        lat, lon = around(site, *planar.T)
        bound = proof.least_travel(
            proof.Pulls(np.c_[lat, lon], strengths, distances, headings, directions, ranges)
        )
        assert 0 < bound <= least_found(rng, lat, lon, strengths, site, ranges)


@pytest.mark.parametrize("reach", [100, 3000, 6000, proof.CAP_REACH])
def test_distances_in_a_cap_exceed_the_squeezed_plane(reach):
    """Tightest for two places on opposite rims of a cap on the equator."""
    rng = np.random.default_rng(0)
    a, t = reach * (1 - rng.random((2, 4000)) ** 4)
    first, between = rng.uniform(0, 2 * np.pi, (2, 4000))
    point, site = (
        np.transpose(around((0, 0), r * np.sin(turn), r * np.cos(turn)))
        for r, turn in ((a, first), (t, first + between))
    )
    angle = reach / ellipsoid.POLAR_RADIUS
    squeeze = 1 - (a / reach) ** 2 * (np.tan(angle) / angle - 1)
    plane = np.sqrt((a - t * np.cos(between)) ** 2 + squeeze * (t * np.sin(between)) ** 2)
    assert (squeeze > 0).all()
    assert (ellipsoid.distances(point, site) >= plane - ellipsoid.DISTANCE_ERROR).all()


@pytest.mark.parametrize("span", [1e-6, 1, 1000, 20000])
@pytest.mark.parametrize("center", [(0, 0), (45, 180), (90, 0), (-89.99, 10)])
def test_the_scan_never_understates_a_cost(center, span):
    problem = scattered(np.random.default_rng(0), center, span, 2000, 2)
    sites = np.array([center, (-center[0], center[1] - 180)], float)
    problem["weights"][::2, 1] = 0
    ceilings = Scanner(check_places(*problem.values(), 2)).ceilings(sites)
    costs = true_costs(sites, **problem)
    assert (ceilings >= costs).all()
    assert (ceilings <= 1.0034 * costs + 1e-9).all()


def test_rough_distances_are_as_close_as_they_claim():
    first, second = places(np.random.default_rng(0), 10_000).reshape(2, -1, 2)
    second[:100] = first[:100] * [-1, 1] + [0, 180]
    second[100:200] = first[100:200] * 0.999999
    exact = ellipsoid.distances(first, second)
    rough = ellipsoid.rough_distances(ellipsoid.to_sphere(first), ellipsoid.to_sphere(second))
    assert (np.abs(rough / exact - 1) <= np.where(exact < 15_000, 1e-5, 2e-3)).all()
