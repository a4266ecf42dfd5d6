"""What the paper proves or asserts, in its order."""

import itertools
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from paper_triangles import planted

import minimaxloc as ml
from minimaxloc import classic

SEEDS = range(20)
RECTANGLE = [[0, 0], [2, 0], [2, 1], [0, 1]]
ROOT = Path(__file__).parents[2]


def objective(site, points, weights, setup):
    return (weights * np.linalg.norm(points - site, axis=1) + setup).max()


def transform(site, points, weights, setup):
    """Equations (6) to (8): H(X) is the location, and F'(X) the value."""
    value = objective(site, points, weights, setup)
    return classic.weighted_three_point(points, weights / (value - setup))


def random_problem(seed, k=None, m=30):
    rng = np.random.default_rng(seed)
    return rng.random((m, 2)), 0.1 + rng.random(m if k is None else (m, k)), rng.random(m) / 4


@pytest.mark.parametrize("seed", range(5))
def test_a_disc_is_its_center_with_a_set_up(seed):
    """Points on each rim, 2 pi / 720 apart, fall short of it by at most r (1 - cos(pi / 720))."""
    centers, weights, setup = random_problem(seed, m=8)
    radii = np.random.default_rng([seed, 1]).random(8) / 2
    angles = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    disc = np.concatenate([ring, ring / 2, ring / 10])
    dense = (centers[:, None] + radii[:, None, None] * disc).reshape(-1, 2)
    sampled = ml.solve(dense, weights.repeat(len(disc)), setup.repeat(len(disc)))
    exact = ml.solve(centers, weights, setup + weights * radii, method="exchange")
    shortfall = (weights * radii).max() * (1 - np.cos(np.pi / 720))
    assert -1e-12 <= exact.value - sampled.value <= shortfall
    by_radii = ml.solve(centers, weights, setup, radii=radii, method="exchange")
    assert by_radii.value == pytest.approx(exact.value, abs=1e-14)


@pytest.mark.parametrize("seed", SEEDS)
def test_theorem_1_quadratic_growth(seed):
    """With the proof's own constant, K = w / ((sqrt 2 + 1) M)."""
    points, weights, setup = problem = random_problem(seed)
    best = ml.solve(*problem, method="exchange")
    rng = np.random.default_rng(seed)
    moves = rng.normal(size=(200, 2)) * 10 ** rng.uniform(-5, 0, (200, 1))
    reach = np.linalg.norm(np.vstack([moves, points - best.location]), axis=1).max()
    constant = weights[best.support].min() / ((np.sqrt(2) + 1) * reach)
    for move in moves:
        rise = objective(best.location + move, points, weights, setup) - best.value
        assert rise >= constant * (move @ move)


@pytest.mark.parametrize("seed", SEEDS)
def test_theorem_2_one_facility_has_one_optimum(seed):
    points, weights, setup = random_problem(seed)
    site = ml.solve(points, weights, setup).location
    rng = np.random.default_rng(seed)
    for _ in range(4):
        order, start = rng.permutation(len(points)), 5 * rng.normal(size=2)
        other = ml.solve(
            points[order], weights[order], setup[order], method="exchange", start=start
        )
        assert other.location == pytest.approx(site, abs=1e-11)


def test_two_facilities_can_have_many_optima():
    solution = ml.solve([0, 1], facilities=2, method="exchange")
    assert ml.verify(solution, [0, 1]).ok
    assert solution.lower_bound == pytest.approx(1, abs=1e-15)
    for t in np.linspace(0, 1, 9):
        assert ml.costs([t, 1 - t], [0, 1]).max() == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_lemma_1_the_optimum_is_a_fixed_point(seed):
    *problem, site = planted(seed)
    image = transform(site, *problem)
    assert image.value == pytest.approx(1, abs=1e-14)
    assert image.location == pytest.approx(site, abs=1e-14)


@pytest.mark.parametrize("seed", SEEDS)
def test_lemmas_2_and_3_any_other_point_improves(seed):
    *problem, site = planted(seed)
    rng = np.random.default_rng(seed)
    for other in site + rng.normal(size=(20, 2)) * 10 ** rng.uniform(-6, 2, (20, 1)):
        image = transform(other, *problem)
        assert image.value < 1
        assert objective(image.location, *problem) < objective(other, *problem)


@pytest.mark.parametrize("seed", SEEDS)
def test_theorem_3_the_kernel_iterates_h_to_the_optimum(seed):
    """Steps 2 to 5 written out here give the kernel's iterate and its count."""
    *problem, site = planted(seed)
    iterates = [np.average(problem[0], axis=0, weights=problem[1])]
    for _ in range(200):
        iterates.append(transform(iterates[-1], *problem).location)
    steps = np.linalg.norm(np.diff(iterates, axis=0), axis=1)
    count = 1 + int(np.argmax(steps < 1e-5))
    result = classic.three_point(*problem)
    assert result.iterations == count
    assert result.location == pytest.approx(iterates[count], abs=1e-13)
    assert iterates[-1] == pytest.approx(site, abs=1e-13)


@pytest.mark.filterwarnings("ignore::minimaxloc.ConvergenceWarning")
def test_theorem_4_univariate_steps_shrink():
    """Each step's square is bounded by the gain, and the gains have a finite sum."""
    longest = 0
    for seed in range(60):
        points, weights, _ = problem = random_problem(seed, k=3)
        start = np.random.default_rng(seed).random((3, 2))
        sweeps = ml.solve(*problem, method="univariate", start=start).iterations
        path = [(start, ml.costs(start, *problem).max())]
        for _ in range(sweeps + 1):
            swept = ml.solve(*problem, method="univariate", start=path[-1][0], max_iter=1)
            path.append((swept.locations, swept.value))
        constant = weights.min() / ((np.sqrt(2) + 1) * np.sqrt(2 * points.max()))
        for (before, higher), (after, lower) in itertools.pairwise(path):
            assert constant * ((after - before) ** 2).sum() <= higher - lower + 1e-15
        assert np.abs(path[-1][0] - path[-2][0]).max() < 1e-7
        longest = max(longest, sweeps)
    assert longest > 5


def test_univariate_search_stays_on_the_rectangle():
    start = [[0, 0.5], [2, 0.5]]
    with pytest.warns(ml.ConvergenceWarning, match='stalled.*method="auto"'):
        stuck = ml.solve(RECTANGLE, facilities=2, method="univariate", start=start)
    assert stuck.status == "stalled"
    assert stuck.locations == pytest.approx(np.array(start), abs=1e-12)
    assert stuck.value == pytest.approx(0.5 + np.sqrt(4.25), abs=1e-14)
    assert stuck.lower_bound == pytest.approx(np.sqrt(5), abs=1e-9)
    best = ml.solve(RECTANGLE, facilities=2, method="exchange", start=start)
    assert best.value == pytest.approx(np.sqrt(5), abs=1e-14)


def test_the_experiment_prints_the_documented_shares():
    script, page = ROOT / "benchmarks/paper_experiment.py", ROOT / "docs/experiment.md"
    if not (script.exists() and page.exists()):
        pytest.skip("needs the repository")
    command = [sys.executable, str(script), "--searches", "1"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    shares = printed.split("\n\n")[0]
    assert "| vertex | 17.16% |" in shares
    assert shares in page.read_text(encoding="utf-8")
