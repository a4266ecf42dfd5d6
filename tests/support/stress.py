"""Solve seeded hard problems, and judge each by its recomputed proof and by Clarabel.

python tests/support/stress.py [--count 20000] [--one] [--odd]
"""

import argparse
import sys
import warnings
from typing import NamedTuple

import numpy as np
from hard_problems import data_of, hard_problem, tied_problem
from odd_rows import odd_problem, reachable
from references import clarabel_sites, measure_of, plain_costs

import minimaxloc as ml


class Verdict(NamedTuple):
    """Amounts are beyond the rounding floor, as shares of the scale."""

    description: str
    optimal: bool
    verified: bool
    gap: float
    above_clarabel: float  # Our value, less the true cost at Clarabel's sites.
    below_clarabel: float
    bound_broken: bool  # Clarabel's sites cost less than our lower bound.
    tol: float

    @property
    def passed(self):
        beaten = self.bound_broken or self.above_clarabel > self.tol
        return self.optimal and self.verified and not beaten


def problems(count, several):
    """Four parts of mixed hard kinds to one of planted ties."""
    for seed in range(count):
        yield (tied_problem if seed >= count * 0.8 else hard_problem)(seed, several)


def judge(description, problem, draft=None):
    """With a `draft`, the problem has odd rows, and the solver's own measure plays no part."""
    with warnings.catch_warnings(action="ignore", category=ml.ConvergenceWarning):
        solution = ml.solve(**problem)
    if draft is None:
        scale, floor = measure_of(solution, problem)
        theirs = plain_costs(clarabel_sites(problem, problem["facilities"]), problem).max()
    else:
        theirs, floor = reachable(problem, draft)
        scale = theirs  # The ordinary rows have no negative set-up, so none travels further.

    def share(amount):
        return 0.0 if amount <= floor else (amount - floor) / scale if scale else np.inf

    return Verdict(
        description,
        solution.success,
        ml.verify(solution, **data_of(problem)).ok,
        share(solution.gap),
        share(solution.value - theirs),
        share(theirs - solution.value),
        solution.lower_bound - theirs > floor,
        solution.tol,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--one", action="store_true", help="one facility, and not several")
    parser.add_argument("--odd", action="store_true", help="with rows of a wholly different size")
    arguments = parser.parse_args()
    count, several = arguments.count, not arguments.one
    odd = (odd_problem(seed, several) for seed in range(count))
    verdicts = [judge(*case) for case in (odd if arguments.odd else problems(count, several))]
    failures = [verdict for verdict in verdicts if not verdict.passed]
    for verdict in failures:
        print(verdict)
    columns = Verdict(*map(np.array, zip(*verdicts, strict=True)))
    print(f"problems: {len(verdicts):,}")
    print(f"not optimal: {np.sum(~columns.optimal)}")
    print(f"refused by verify: {np.sum(~columns.verified)}")
    print(f"bound above the cost at Clarabel's sites: {np.sum(columns.bound_broken)}")
    print(f"worst proven gap: {columns.gap.max():.1e}")
    print(f"most by which Clarabel's sites are better: {columns.above_clarabel.max():.1e}")
    print(f"Clarabel within 1e-6 of us: {np.mean(columns.below_clarabel <= 1e-6):.1%}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
