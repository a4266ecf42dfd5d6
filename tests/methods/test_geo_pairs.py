"""Two places decide, however far apart: the optimum follows from their geodesic, by `Geod`."""

import numpy as np
import pytest
from geo_problems import GEOD, kilometres, sites_of, true_costs, worldwide

import minimaxloc as ml

PAIRS = {
    "Madrid and Wellington": ((40.4168, -3.7038), (-41.2865, 174.7762)),
    "antipodes": ((30, 20), (-30, -160)),
    "a millimetre from antipodes": ((30, 20), (-30 + 1e-8, -160 + 1e-8)),
    "opposite latitudes": ((30, 0), (-30, 179.8)),
    "antipodes on the equator": ((0, 0), (0, 180)),
    "where the equator stops being shortest": ((0, 0), (0, 179.3965)),
    "poles": ((90, 0), (-90, 45)),
    "beside the poles": ((89.9999, 10), (-89.9999, -170)),
    "a pole and a place near the other": ((90, 0), (-89.5, 45)),
    "London and Sydney": ((51.5, -0.13), (-33.87, 151.21)),
}
TERMS = {
    "plain": {},
    "weights": {"weights": [1, 2.5]},
    "a heavy one": {"weights": [1, 1e9]},
    "all terms": {"weights": [0.7, 1.2], "setup": [900, -40], "radii": [30, 250]},
    "a set-up that decides alone": {"setup": [0, 30_000]},
}
each_pair = pytest.mark.parametrize("pair", PAIRS)


def places(pair):
    return dict(zip(("lat", "lon"), np.array(PAIRS[pair], float).T, strict=True))


def optimum(lat, lon, weights=(1, 1), setup=(0, 0), radii=(0, 0)):
    """The discs of the two touch, unless one's cost at its own place is more."""
    weights, length = np.array(weights), kilometres((lat[0], lon[0]), lat, lon)[1]
    standing = setup + weights * radii
    return max((length + (standing / weights).sum()) / (1 / weights).sum(), standing.max())


def assert_proven(solution, problem, value):
    assert solution.status == "optimal"
    assert solution.value == pytest.approx(value, rel=1e-12)
    assert solution.lower_bound <= value * (1 + 1e-15)
    assert true_costs(sites_of(solution), **problem).max() == pytest.approx(value, rel=1e-12)
    assert ml.verify(solution, **problem).ok


@each_pair
@pytest.mark.parametrize("terms", TERMS)
def test_two_places(pair, terms):
    problem = places(pair) | TERMS[terms]
    assert_proven(ml.geo.solve(**problem), problem, optimum(**problem))


@pytest.mark.parametrize("terms", TERMS)
def test_a_batch_of_pairs(terms):
    problems = [places(pair) | TERMS[terms] for pair in PAIRS]
    batch = ml.geo.solve_many(**{key: np.array([p[key] for p in problems]) for key in problems[0]})
    for solution, problem in zip(batch, problems, strict=True):
        assert_proven(solution, problem, optimum(**problem))


@each_pair
def test_a_cover_with_one_site(pair):
    pytest.importorskip("highspy")
    cover = ml.geo.p_center(**places(pair), p=1)
    assert cover.success
    assert cover.value == pytest.approx(optimum(**places(pair)), rel=1e-12)
    assert ml.verify(cover, **places(pair)).ok


@each_pair
@pytest.mark.parametrize("m", [5, 900])
def test_duplicates(rng, pair, m):
    rows = np.r_[0, 1, rng.integers(2, size=m)]
    problem = {name: column[rows] for name, column in places(pair).items()}
    assert_proven(ml.geo.solve(**problem), problem, optimum(**places(pair)))


def with_others(rng, pair, azimuth, m):
    """More places, whose set-ups leave them under 20 km of room at the middle of that geodesic."""
    (lat, lon), value = PAIRS[pair][0], optimum(**places(pair))
    middle = GEOD.fwd(lon, lat, azimuth, 1000 * value)[1::-1]
    others = worldwide(rng, m)
    setup = value - kilometres(middle, **others) - rng.uniform(1, 20, m)
    problem = {name: np.r_[column, others[name]] for name, column in places(pair).items()}
    return problem | {"setup": np.r_[0, 0, setup]}, value


@each_pair
@pytest.mark.parametrize("m", [3, 1500])
def test_other_places_that_decide_nothing(rng, pair, m):
    first, second = PAIRS[pair]
    problem, value = with_others(rng, pair, GEOD.inv(*first[::-1], *second[::-1])[0], m)
    assert_proven(ml.geo.solve(**problem), problem, value)


@pytest.mark.parametrize(
    "pair", ["antipodes", "opposite latitudes", "antipodes on the equator", "poles"]
)
def test_other_places_choose_among_equally_short_geodesics(rng, pair):
    first, second = PAIRS[pair]
    mirrored = 180 - GEOD.inv(*first[::-1], *second[::-1])[0]
    for azimuth in rng.uniform(0, 360, 4) if pair == "poles" else [mirrored]:
        problem, value = with_others(rng, pair, azimuth, 8)
        assert_proven(ml.geo.solve(**problem), problem, value)


@each_pair
@pytest.mark.parametrize("m", [2, 9])
def test_several_facilities_share_the_geodesic(rng, pair, m):
    """Each lies some way along it, which makes a linear program."""
    linprog = pytest.importorskip("scipy.optimize").linprog
    ends, weights = np.arange(m) % 2, rng.uniform(0.2, 3, (m, 3))
    problem = {name: column[ends] for name, column in places(pair).items()} | {"weights": weights}
    length = 2 * optimum(**places(pair))
    slopes = np.column_stack([weights * (1 - 2 * ends[:, None]), -np.ones(m)])
    limits = -length * ends * weights.sum(axis=1)
    value = linprog([0, 0, 0, 1], slopes, limits, bounds=[(0, length)] * 3 + [(0, None)]).fun
    solution = ml.geo.solve(**problem, tol=1e-12)
    assert_proven(solution, problem, value)
