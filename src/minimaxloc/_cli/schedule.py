"""Share one time limit among the groups of a run, and keep what is solved when the run stops."""

import dataclasses
import itertools
import math
import time
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from minimaxloc._cli.signals import Signals
from minimaxloc._io.dataset import Dataset
from minimaxloc._model import Indices
from minimaxloc._model.controls import OVERTIME_SECONDS

# A search that was stopped starts again only if it can have this many times as long.
RETRY_FACTOR = 2.0


class Budget(NamedTuple):
    """The time that is left for some part of a run, on the clock of time.monotonic."""

    signals: Signals
    deadline: float = math.inf
    cutoff: float = math.inf  # After this nothing new is begun.

    @classmethod
    def of(cls, signals: Signals, seconds: float | None) -> "Budget":
        return cls(signals, math.inf if seconds is None else time.monotonic() + seconds)

    def with_overtime(self) -> "Budget":
        """Call it as the solving begins, since reading may have taken all of the time."""
        return self._replace(cutoff=max(self.deadline, time.monotonic()) + OVERTIME_SECONDS)

    @property
    def seconds(self) -> float:
        return 0.0 if self.signals.interrupted else max(self.deadline - time.monotonic(), 0.0)

    @property
    def time_limit(self) -> float | None:
        """As the library takes it."""
        return None if (seconds := self.seconds) == math.inf else seconds

    @property
    def is_over(self) -> bool:
        return self.signals.interrupted or time.monotonic() > self.cutoff

    def at_most(self, seconds: float) -> "Budget":
        return self._replace(deadline=min(self.deadline, time.monotonic() + seconds))

    def share(self, parts: int) -> "Budget":
        """For the first of so many parts. What it does not use is left for the others."""
        return self.at_most(self.seconds / parts)


def take_turns(groups: Sequence[int], budget: Budget, solve: Callable[[int, Budget], bool]) -> None:
    """Call `solve` for each group, which keeps the answer and returns whether time cut it short.

    Such groups get another turn if the others leave enough time. The first has a turn however late
    it is, so that there is an answer to write.
    """
    had = dict.fromkeys(groups, 0.0)
    for turn in itertools.count():  # It ends, as a retry needs twice the time of the last.
        stopped = {}
        for done, (group, before) in enumerate(had.items()):
            if (turn or done) and budget.is_over:
                return
            share = budget.share(len(had) - done)
            seconds = share.seconds
            if seconds >= RETRY_FACTOR * before and solve(group, share):
                stopped[group] = seconds
        if not stopped or not 0 < budget.seconds < math.inf:
            return
        had = stopped


def solved_part(data: Dataset, solved: Collection[int]) -> tuple[Dataset, list[str]]:
    """The data of the solved groups, and the labels of the others."""
    if not solved:  # Only Ctrl-C leaves none, and then there is nothing to write.
        raise KeyboardInterrupt
    if data.labels is None or len(solved) == len(data.labels):
        return data, []
    is_solved, sizes = np.zeros(len(data.labels), bool), np.diff(data.offsets)
    is_solved[list(solved)] = True
    part = dataclasses.replace(
        with_points(data, np.flatnonzero(np.repeat(is_solved, sizes))),
        labels=[data.labels[group] for group in sorted(solved)],
        offsets=np.append(0, sizes[is_solved].cumsum()),
    )
    return part, [data.labels[group] for group in np.flatnonzero(~is_solved).tolist()]


def with_points(data: Dataset, points: Indices) -> Dataset:
    """Some of the points, as one problem."""
    offsets = np.array([0, len(points)])
    return dataclasses.replace(
        data, problem=data.problem.take(points), labels=None, offsets=offsets
    )
