"""Rerun the paper's experiment, and measure how far the univariate search stops from the optimum.

    python benchmarks/paper_experiment.py [--problems N] [--searches N] [--seed N] [--time]

It prints the tables of docs/experiment.md. With --time it adds the time of the 10,000 problems.
"""

import argparse
import time
import warnings
from collections.abc import Sequence

import numpy as np

import minimaxloc as ml

CASES = ("vertex", "side", "interior")
PAPER_SHARES = ("17.16%", "80.49%", "2.35%")
PAPER_EPS = 1e-5
# (m, k) of the planar problems for the univariate search.
SIZES = ((10, 2), (100, 2), (1000, 2), (100, 3), (100, 5), (100, 10))


def print_table(header: Sequence[object], rows: Sequence[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print()


def case_by_proof(solution: ml.Solution) -> str:
    """The case according to the default method, which has no vertex test or side test."""
    return CASES[np.count_nonzero(solution.multipliers) - 1]


def three_point_experiment(count: int, seed: int, timed: bool) -> None:
    """x, y, w and g are uniform in (0, 1), as in the paper."""
    numbers = np.random.default_rng(seed).random((count, 3, 4))
    problems = [(rows[:, :2], rows[:, 2], rows[:, 3]) for rows in numbers]
    began = time.perf_counter()
    results = [ml.classic.three_point(*problem, eps=PAPER_EPS) for problem in problems]
    seconds = time.perf_counter() - began
    optima = [ml.solve(*problem) for problem in problems]

    ours, theirs = [result.case for result in results], list(map(case_by_proof, optima))
    print_table(
        ("optimum", "paper", "`three_point`", "`solve`"),
        [
            (case, share, f"{ours.count(case) / count:.2%}", f"{theirs.count(case) / count:.2%}")
            for case, share in zip(CASES, PAPER_SHARES, strict=True)
        ],
    )

    inside = [i for i, case in enumerate(ours) if case == "interior"]
    rows: list[Sequence[object]] = [("paper", "1e-05", 4, 10, 12, 64, "", "")]
    for eps in (PAPER_EPS, 1e-8, 1e-12) if inside else ():
        pairs = [(ml.classic.three_point(*problems[i], eps=eps), optima[i]) for i in inside]
        steps = [result.iterations for result, _ in pairs]
        error = max(result.value - optimum.value for result, optimum in pairs)
        miss = max(np.linalg.norm(result.location - optimum.location) for result, optimum in pairs)
        counts = (min(steps), f"{np.median(steps):g}", f"{np.mean(steps):.1f}", max(steps))
        rows.append(("`three_point`", eps, *counts, f"{error:.1e}", f"{miss:.1e}"))
    columns = ("least", "median", "mean", "most", "worst value error", "worst site error")
    print_table(("H iterations", "eps", *columns), rows)
    if timed:
        print(f"{count:,} calls of three_point took {seconds:.3f} s. The paper's took 1.66 s.\n")


def univariate_experiment(count: int, seed: int) -> None:
    """Coordinates, weights and set-ups are uniform in (0, 1) here too."""
    rows = []
    for m, k in SIZES:
        rng = np.random.default_rng([seed, m, k])
        excess, sweeps, proven = [], [], 0
        for _ in range(count):
            problem = rng.random((m, 2)), rng.random((m, k)), rng.random(m)
            with warnings.catch_warnings(action="ignore", category=ml.ConvergenceWarning):
                search = ml.solve(*problem, method="univariate")
            excess.append(max(0, search.value / ml.solve(*problem).value - 1))
            sweeps.append(search.iterations)
            proven += search.success
        shares = (f"{share:.2%}" for share in np.quantile(excess, [0.5, 0.9, 1]))
        rows.append((m, k, f"{proven / count:.1%}", *shares, f"{np.median(sweeps):g}", max(sweeps)))
    columns = ("median excess", "90th percentile", "worst", "median sweeps", "most sweeps")
    print_table(("m", "k", "proven optimal", *columns), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--problems", type=int, default=10_000, help="three-point problems")
    parser.add_argument("--searches", type=int, default=200, help="univariate searches per size")
    parser.add_argument("--seed", type=int, default=1991)
    parser.add_argument("--time", action="store_true", help="also time the three-point problems")
    arguments = parser.parse_args()
    if min(arguments.problems, arguments.searches) < 1 or arguments.seed < 0:
        parser.error("--problems and --searches must be positive, and --seed zero or more")
    three_point_experiment(arguments.problems, arguments.seed, arguments.time)
    univariate_experiment(arguments.searches, arguments.seed)


if __name__ == "__main__":
    main()
