"""Each shortcut against the general solvers, on degenerate input above all."""

import contextlib
import itertools

import numpy as np
import pytest
from checks import assert_identical, proven, ring, weighted
from hard_problems import FRAMES, POINTS, SETUPS, WEIGHTS
from numpy.testing import assert_allclose, assert_array_equal

import minimaxloc as ml
from minimaxloc import compat
from minimaxloc._kernels.scan import _scan
from minimaxloc._kernels.working import _working


@contextlib.contextmanager
def general_way():
    _working.use_shortcuts(False)
    try:
        yield
    finally:
        _working.use_shortcuts(True)


def assert_agree(*arrays, tol=1e-12, **more):
    """Neither way's sites may cost less than the other's bound allows."""
    quick = proven(*arrays, **more)
    with general_way():
        general = proven(*arrays, **more)
    costs = ml.costs(quick.locations, *arrays, radii=more.get("radii"))
    travel = costs.max() - (0 if len(arrays) < 3 or arrays[2] is None else np.min(arrays[2]))
    heaviest = 1 if len(arrays) < 2 or arrays[1] is None else np.max(arrays[1])
    rounding = 8 * np.spacing([quick.value, np.abs(arrays[0]).max() * heaviest], dtype=float)
    assert quick.value == pytest.approx(costs.max(), rel=1e-14, abs=0)
    assert abs(quick.value - general.value) <= tol * travel + np.abs(rounding).sum()
    assert len(set(quick.support)) == len(quick.support)
    return quick, general


@pytest.mark.parametrize("kind", POINTS)
@pytest.mark.parametrize("n", [1, 2, 3, 4, 10, 13, 50])
def test_balls(rng, kind, n):
    for m in (2, 3, 5, 9, 64, 65, 400, 6000 if n < 50 else 2100):
        scale, offset = list(FRAMES.values())[rng.choice(4, p=[0.7, 0.2, 0.05, 0.05])]
        assert_agree(POINTS[kind](rng, m, n) * scale + offset)


@pytest.mark.parametrize("kind", POINTS)
@pytest.mark.parametrize(
    "weights", ["none", "uniform", "small integers", "spanning", "nearly equal"]
)
def test_weighted_planar_problems(rng, kind, weights):
    for setup in SETUPS.values():
        m = rng.choice([2, 3, 4, 10, 300, 3000])
        radii = rng.integers(3, size=m) / 4 if rng.random() < 0.3 else None
        assert_agree(
            POINTS[kind](rng, m, 2), WEIGHTS[weights](rng, m, 1), setup(rng, m), radii=radii
        )


@pytest.mark.parametrize(
    "kind", ["uniform", "heavy-tailed", "duplicates", "lattice", "tiny clusters"]
)
@pytest.mark.parametrize("weights", list(WEIGHTS)[1:])
def test_several_facilities_on_a_line(rng, kind, weights):
    for setup in SETUPS.values():
        m, k = rng.choice([2, 5, 40, 600]), rng.choice([2, 3, 12])
        fixed = {1: [rng.normal()]} if rng.random() < 0.2 else None
        problem = POINTS[kind](rng, m, 1), WEIGHTS[weights](rng, m, k), setup(rng, m)
        assert_agree(*problem, fixed=fixed, tol=1e-9)


@pytest.mark.parametrize("shape", [(10, 2), (9000, 2), (10, 3), (9000, 3), (300, 7), (3000, 90)])
def test_ordinary_balls_have_the_same_support_by_another_way(rng, each_path, shape):
    pairs = [assert_agree(rng.normal(size=shape)) for _ in range(8)]
    for quick, general in pairs:
        assert_array_equal(quick.support, general.support)
        assert_allclose(quick.locations, general.locations, atol=1e-12)
        assert quick.value == pytest.approx(general.value, rel=1e-14)
    # A shortcut that always gave up would leave the very same bits.
    assert any(quick.to_dict() != general.to_dict() for quick, general in pairs)


@pytest.mark.parametrize("shape", [(10, 2, 1), (9000, 2, 1), (900, 1, 20)])
def test_ordinary_weighted_problems_are_solved_another_way(rng, each_path, shape):
    for _ in range(3):
        pairs = [assert_agree(*weighted(rng, *shape), tol=1e-9) for _ in range(4)]
        assert any(quick.to_dict() != general.to_dict() for quick, general in pairs)


@pytest.mark.parametrize("n", [3, 16])
@pytest.mark.parametrize("spread", [1e-2, 1e-4])
def test_far_rows_that_the_sample_misses(rng, n, spread):
    for _ in range(60):
        points = rng.normal(size=(3000 if n == 3 else 7000, n)) * spread
        points[[100, 200]] = rng.normal(size=(2, n))
        quick, general = assert_agree(points)
        assert_array_equal(quick.support, general.support)


def test_a_line_that_its_shortcut_cannot_prove():
    weights = [[9e5, 20], [0.07, 3], [0.06, 8e-4]]
    assert_agree([[999.63], [1001.02], [1001.44]], weights, tol=1e-9)


@pytest.mark.parametrize("m", [3, 300])
def test_any_byte_but_zero_is_true(m):
    points = np.resize([[0, 0], [6, 8], [3, 3]], (m, 2))
    mask = np.full(m, 255, "u1").view(bool)
    assert ml.solve(points, mask).value == 5
    assert ml.enclosing_ball((points * 20).astype("u1").view(bool)).radius == pytest.approx(
        0.5**0.5
    )


@pytest.mark.parametrize(("m", "n", "dtype"), [(900, 50, "f4"), (3000, 64, "f4"), (3000, 64, "f2")])
def test_unit_vectors_that_their_last_digits_decide(rng, each_path, m, n, dtype):
    quick, general = assert_agree(ring(rng, m, n).astype(dtype))
    assert_array_equal(quick.support, general.support)
    assert len(quick.support) == n + 1


def test_more_unit_vectors_than_one_working_set_holds(rng):
    solution = proven(ring(rng, 45_000, 100).astype("f4"))
    assert len(solution.support) == 101
    assert 1 < solution.iterations < 30


def test_a_crowd_that_is_stopped_has_a_true_value_and_bound(rng):
    points = ring(rng, 4000, 200).astype("f4")
    optimum = proven(points).value
    with pytest.warns(ml.ConvergenceWarning):
        stopped = ml.solve(points, time_limit=0)
    assert stopped.status == "limit"
    assert stopped.value == pytest.approx(ml.costs(stopped.locations, points).max(), rel=1e-14)
    assert stopped.lower_bound <= optimum <= stopped.value


@pytest.mark.parametrize("dtype", ["f8", "f4", "i4", "i8"])
def test_circles_in_a_batch_have_the_bits_of_one_alone(rng, each_path, dtype):
    problems = [
        (kind(rng, m, 2).clip(-1e5, 1e5) * 50).astype(dtype)
        for kind in POINTS.values()
        for m in rng.integers(1, 70, 9)
    ]
    with general_way():
        general = ml.solve_many(problems)
    batch = ml.solve_many(problems)
    assert_allclose(batch.values, general.values, rtol=1e-12, atol=1e-13)
    for solution, points in zip(batch, problems, strict=True):
        assert_identical(solution, proven(points))


@pytest.mark.parametrize("dtype", ["f8", "f4"])
@pytest.mark.parametrize("weights", ["uniform", "small integers", "spanning", "nearly equal"])
def test_weighted_problems_in_a_batch_have_the_bits_of_one_alone(rng, each_path, weights, dtype):
    problems = []
    for kind, setups, most in itertools.product(POINTS.values(), SETUPS.values(), (6, 55)):
        m = rng.integers(1, most)
        points, setup = kind(rng, m, 2).clip(-1e5, 1e5), setups(rng, m)
        radii = rng.integers(3, size=m) / 4 * rng.integers(2)
        terms = WEIGHTS[weights](rng, m, 1).reshape(m), np.zeros(m) if setup is None else setup
        problems.append([np.asarray(array, dtype) for array in (points, *terms, radii)])
    *arrays, radii = map(list, zip(*problems, strict=True))
    for solution, problem in zip(ml.solve_many(*arrays, radii=radii), problems, strict=True):
        assert_identical(solution, proven(*problem[:3], radii=problem[3]))


@pytest.mark.parametrize("scale", [1e-200, 1e-155, 1e-70, 1e59, 1e160])
def test_weighted_batches_whose_squares_are_out_of_range(rng, each_path, scale):
    points, weights = rng.random((37, 6, 2)), rng.uniform(0.1, 1, (37, 6))
    expected = ml.solve_many(points, weights).values * scale
    assert_allclose(ml.solve_many(points * scale, weights).values, expected, rtol=1e-12)


@pytest.mark.parametrize("name", ["points", "weights", "setup", "radii"])
def test_no_lane_overlooks_a_bad_row(rng, each_path, name):
    for bad in [np.nan, np.inf, -np.inf, -1e-9][: 4 if name in ("weights", "radii") else 3]:
        for row in range(5):
            given = {key: rng.random((21, 5)) for key in ("weights", "setup", "radii")}
            given["points"] = rng.random((21, 5, 2))
            given[name][rng.integers(21), row] = bad
            with pytest.raises(ml.InputError, match=rf"row {row}\b"):
                ml.solve_many(**given)


@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize(
    ("scale", "offset"), [(1, 0), (1, 3e4), (1e-14, 0), (1e-22, 0), (1e14, 0), (1e30, 0)]
)
def test_screening_float32_keeps_what_a_plain_scan_keeps(rng, each_path, n, scale, offset):
    """Rows on the rim differ by less than float32 resolves, and the site is not a float32."""
    for share in (0.002, 0.05, 1):
        points = ring(rng, 30_003, n) * np.where(rng.random((30_003, 1)) < share, 1, 0.9)
        site = (rng.random((1, n)) + offset) * scale
        narrow = (points * scale + site).astype("f4")
        costs = np.sort(ml.costs(site, narrow))
        for threshold in (-np.inf, costs[-40], costs[-2], np.inf):
            screened, plain = (
                _scan.scan((given, None, None, None, 1), 0, len(given), site, threshold, 25)
                for given in (narrow, narrow.astype("f8"))
            )
            assert screened[:3] == plain[:3]
            assert screened[0] == costs[-1]
            assert sorted(zip(*screened[3:], strict=True)) == sorted(zip(*plain[3:], strict=True))


@pytest.mark.parametrize("n", [2, 3])
def test_the_screen_sees_each_coordinate_of_each_row(rng, each_path, n):
    cloud = rng.random((9000, n)).astype("f4")
    for row, column in np.ndindex(8, n):
        points = cloud.copy()
        points[4000 + row, column] = 3
        assert 4000 + row in proven(points).support
        points[4000 + row, column] = np.nan
        with pytest.raises(ml.InputError, match=rf"row {4000 + row}\b"):
            ml.solve(points)


@pytest.mark.parametrize("m", [2, 10, 100, 100_000])
def test_whole_numbers_at_the_ends_of_their_range(rng, each_path, m):
    points = rng.integers(-(2**31), 2**31, (m, 2), dtype="i4")
    points[0], points[-1] = -(2**31), 2**31 - 1
    for given in (points, np.asfortranarray(points), np.repeat(points, 2, axis=1)[::-1, ::2]):
        assert_array_equal(proven(given).location, [-0.5, -0.5])
        assert compat.minEnclosingCircle(given[:, None])[1] == pytest.approx((2**32 - 1) / 2**0.5)


def test_every_half_precision_number_is_read_exactly():
    numbers = np.arange(1 << 16).astype("u2").view("f2")
    numbers = numbers[np.isfinite(numbers)]
    assert_array_equal(ml.costs([-65536.0], numbers), numbers.astype(float) + 65536)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("shape", [(9, 2), (9, 3), (900, 3), (9000, 2), (90, 20), (9000, 130)])
def test_no_shortcut_overlooks_a_bad_row(rng, shape, bad):
    for row in (0, shape[0] // 2, shape[0] - 1):
        points = rng.random(shape)
        points[row, -1] = bad
        for call in (ml.enclosing_ball, lambda p: ml.solve(p, 2), lambda p: ml.solve_many([p] * 5)):
            with pytest.raises(ml.InputError, match=rf"row {row}\b"):
                call(points)
