"""The two- and three-point functions, against formulas, high precision and proven answers."""

import itertools
import pickle

import numpy as np
import pytest
from hard_problems import FRAMES, POINTS, SETUPS, WEIGHTS
from paper_triangles import awkward, planted

import minimaxloc as ml
from minimaxloc import classic

EPS = np.finfo(float).eps
TRIANGLE = [[-4, 0], [4, 0], [0, 9]]


def rounding(points, weights, setup=0):
    """What moving a site by a few ulps, and rounding a cost, can do to the value."""
    return 8 * EPS * (np.max(weights) * np.abs(points).max() + np.abs(setup).max())


def test_two_points_follow_equations_3_and_4():
    rng = np.random.default_rng(0)
    seen = set()
    for _ in range(300):
        (p1, p2), (w1, w2), (g1, g2) = np.sort(rng.random(2)), rng.random(2), rng.random(2) / 2
        between = (w1 * p1 + w2 * p2 + g2 - g1) / (w1 + w2)
        cost = (w1 * w2 * (p2 - p1) + w1 * g2 + w2 * g1) / (w1 + w2)
        which = int(np.argmax([g1, g2, cost]))
        result = classic.two_point([p1, p2], [w1, w2], [g1, g2])
        assert result.value == pytest.approx([g1, g2, cost][which], abs=1e-15)
        assert result.location[0] == pytest.approx([p1, p2, between][which], abs=1e-14)
        assert (result.case, result.iterations) == ("side" if which == 2 else "vertex", 0)
        seen.add(which)
    assert seen == {0, 1, 2}


@pytest.mark.parametrize(
    ("points", "weights", "setup", "location", "value", "case"),
    [
        (TRIANGLE, None, [0, 0, 10], [0, 9], 10, "vertex"),
        ([[0, 0], [3, 4], [1, 0]], None, [5, 0, 0], [0, 0], 5, "vertex"),  # A tie.
        ([[1, 1]] * 3, [1, 2, 3], [0, 2, 1], [1, 1], 2, "vertex"),
        ([[-4, 0], [4, 0], [0, 1]], None, None, [0, 0], 4, "side"),
        ([[0, 0], [6, 0], [0, 8]], None, None, [3, 4], 5, "side"),  # A right angle ties.
        ([[0, 0], [6, 8], [6, 8]], None, None, [3, 4], 5, "side"),
        ([0, 3, 4], [1, 3, 1.5], None, [2.4], 2.4, "side"),
        (TRIANGLE, [1, 1, 0], [0, 0, 99], [0, 0], 99, "side"),  # Weightless: only a floor.
        (TRIANGLE, [0, 0, 2], None, [0, 9], 0, "vertex"),
        (TRIANGLE, None, [1, 1, 0], [0, 3], 6, "interior"),
    ],
)
def test_three_points_worked_out_on_paper(points, weights, setup, location, value, case):
    result = classic.three_point(points, weights, setup, eps=0)
    assert result.case == case
    assert (result.iterations > 0) == (case == "interior")
    assert result.value == pytest.approx(value, abs=1e-14)
    assert result.location == pytest.approx(location, abs=1e-14)


def precise_value(mp, points, weights):
    """The weighted 1-center of three planar points, by the quadratic in z = F^2."""
    p = [mp.mpc(*point) for point in points.tolist()]
    r = [1 / mp.mpf(weight) for weight in weights.tolist()]
    for i, j, k in itertools.permutations(range(3)):
        value = abs(p[i] - p[j]) / (r[i] + r[j])
        if abs((p[i] * r[j] + p[j] * r[i]) / (r[i] + r[j]) - p[k]) <= value * r[k] * (
            1 + mp.eps**0.5
        ):
            return value
    edges = [p[1] - p[0], p[2] - p[0]]
    inverse = mp.matrix([[2 * edge.real, 2 * edge.imag] for edge in edges]) ** -1
    a = inverse * mp.matrix([abs(edge) ** 2 for edge in edges])
    b = inverse * mp.matrix([r[0] ** 2 - r[1] ** 2, r[0] ** 2 - r[2] ** 2])
    half = r[0] ** 2 / 2 - mp.fdot(a, b)
    return mp.sqrt(mp.fdot(a, a) / (half + mp.sqrt(half**2 - mp.fdot(a, a) * mp.fdot(b, b))))


def test_explicit_formula_is_exact_on_awkward_triangles():
    """With the heaviest point at the origin, coordinates cannot excuse an error."""
    mp = pytest.importorskip("mpmath")
    inside = 0
    for seed in range(600):
        points, distances = awkward(seed)
        points -= points[np.argmin(distances)]
        result = classic.weighted_three_point(points, 1 / distances)
        with mp.workdps(120):
            exact = float(precise_value(mp, points, 1 / distances))
        second = np.sort(1 / distances)[1] * np.abs(points).max()
        assert abs(result.value - exact) <= 8 * EPS * (exact + second), seed
        inside += result.case == "interior"
    assert inside > 300


@pytest.mark.parametrize("spread", [0, 1e-16, 1e-15, 1e-12, 1e-8, 1e-4])
def test_explicit_formula_with_nearly_equal_weights(spread):
    """The quadratic's leading coefficient vanishes here."""
    mp = pytest.importorskip("mpmath")
    for seed in range(20):
        points, _, _, site = planted(seed)
        points = (points - site) / np.linalg.norm(points - site, axis=1, keepdims=True)
        weights = 1 + spread * np.random.default_rng(seed).random(3)
        result = classic.weighted_three_point(points, weights)
        with mp.workdps(120):
            assert abs(result.value - precise_value(mp, points, weights)) <= 8 * EPS
        assert result.case == "interior"


@pytest.mark.parametrize("kind", POINTS)
def test_degenerate_data_meets_a_verified_bound(kind):
    rng = np.random.default_rng(list(POINTS).index(kind))
    frames = list(FRAMES.values())
    for weighting, setting in itertools.product(WEIGHTS.values(), SETUPS.values()):
        m, n = rng.choice([2, 3, 3]), rng.choice([1, 2, 2, 3, 7])
        scale, offset = frames[rng.integers(len(frames))]
        points = POINTS[kind](rng, m, n) * scale + offset
        weights, setup = weighting(rng, m, 1), setting(rng, m)
        heaviest = 1 if weights is None else weights.max()
        if setup is not None:
            setup = setup * heaviest * np.ptp(points, axis=0).max()
        if m == 2:
            result = classic.two_point(points, weights, setup)
        elif setup is None:
            result = classic.weighted_three_point(points, weights)
        else:
            result = classic.three_point(points, weights, setup, eps=0)
        proof = ml.verify(ml.solve(points, weights, setup), points, weights, setup)
        assert proof.ok
        slack = rounding(points, heaviest, proof.value)
        costs = ml.costs(result.location, points, weights, setup)
        assert abs(result.value - costs.max()) <= slack
        assert result.value <= proof.value + slack


@pytest.mark.parametrize("n", [2, 3, 10])
def test_planted_site_is_found_in_the_plane_of_the_points(n):
    for seed in range(30):
        points, weights, setup, site = planted(seed, n)
        result = classic.three_point(points, weights, setup, eps=0)
        assert result.case == "interior"
        assert result.location == pytest.approx(site, abs=1e-13)


@pytest.mark.parametrize("start", [[0, 0], [-4, 0], [0, 3], [1e6, -1e6], [1e308, -1e308]])
def test_any_start_converges(start):
    result = classic.three_point(TRIANGLE, setup=[1, 1, 0], eps=0, start=start)
    assert result.location == pytest.approx([0, 3], abs=1e-14)


def test_eps_is_a_length_in_the_callers_units():
    points, weights, setup, _ = planted(0)
    small = classic.three_point(points, weights, setup, eps=1e-5)
    large = classic.three_point(1024 * points, weights, 1024 * setup, eps=1024e-5)
    finer = classic.three_point(1024 * points, weights, 1024 * setup, eps=1e-5)
    assert small.iterations == large.iterations < finer.iterations


def test_running_out_of_iterations_warns(monkeypatch):
    monkeypatch.setattr(classic, "_MAX_ITERATIONS", 2)
    with pytest.warns(ml.ConvergenceWarning, match="stopped after 2 iterations"):
        assert classic.three_point(*planted(0)[:3], eps=0).iterations == 2


def test_result_is_immutable_and_pickles():
    result = classic.two_point(np.array([[0, 4], [0, 0]], ">i2").T, weights=[[1], [3]])
    assert not result.location.flags.writeable
    with pytest.raises(AttributeError):
        result.value = 0
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.location.tolist(), copy.value, copy.case) == ([3, 0], 3, "side")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": TRIANGLE[:2]}, "pass exactly 3"),
        ({"points": [[0, 0], [1, np.nan], [2, 2]]}, "points has a NaN .* row 1"),
        ({"points": [-1.7e308, 0, 1.7e308]}, "too large"),
        ({"weights": [1, 1, -1]}, "weights has the negative value -1 in row 2"),
        ({"weights": np.nan}, "weights has a NaN"),
        ({"weights": 1e308}, "too large"),
        ({"weights": np.ones((3, 2))}, "weights has 2 columns"),
        ({"setup": [0, -np.inf, 0]}, "setup has an infinite value in row 1"),
        ({"eps": -1}, "eps must be"),
        ({"eps": np.nan}, "eps must be"),
        ({"eps": "small"}, "eps must be"),
        ({"start": [0, 0, 0]}, "start has shape"),
        ({"start": [0, np.inf]}, "start is not finite"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ml.InputError, match=message):
        classic.three_point(**{"points": TRIANGLE, **arguments})
