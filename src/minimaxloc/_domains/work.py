"""What steers a search, which is work done, and what stops it, which may be time."""

import math
import time
from collections.abc import Callable

from minimaxloc._model import Controls

# How often a long round reports all the same, so that a callback can stop it.
HEARTBEAT_SECONDS = 0.1
FIRST_ANSWER_WORK = 1e8  # Spent on a decent one, however little time there is.


class Stopped(Exception):
    """Unwinds the search, from inside a kernel too. What it has found stays valid."""


class Clock:
    """`work` is counted in about a nanosecond each. No choice depends on the real time."""

    def __init__(
        self, controls: Controls, show: Callable[[tuple[float, float] | None], None]
    ) -> None:
        self.controls = controls
        self.show = show
        self.work = 0.0
        self.most_work = math.inf
        self.rounds = 0
        # The best answer and its bound. Nothing stops a search that has no answer yet.
        self.standing: Callable[[], tuple[float, float]] | None = None
        self._next_report = time.monotonic() + HEARTBEAT_SECONDS

    def is_late(self) -> bool:
        return self.controls.out_of_time()

    def must_hurry(self) -> bool:
        """Whether any first answer will have to do."""
        return self.work > FIRST_ANSWER_WORK and self.is_late()

    def seconds_left(self) -> float:
        deadline = self.controls.deadline
        return math.inf if deadline is None else max(deadline - time.monotonic(), 0.0)

    def check(self) -> None:
        if self.standing is None:
            self.show(None)
        elif time.monotonic() >= self._next_report:
            self._report(self.standing())
        elif self.is_late() or self.work > self.most_work:
            raise Stopped

    def start_round(self) -> None:
        assert self.standing is not None
        self.rounds += 1
        self._report(self.standing())

    def _report(self, standing: tuple[float, float]) -> None:
        self.show(standing)
        must_stop = self.controls.end_round(self.rounds, *standing)
        self._next_report = time.monotonic() + HEARTBEAT_SECONDS
        if must_stop or self.work > self.most_work:
            raise Stopped

    def on_this_thread(self) -> Callable[[], object]:
        """A `check` that other threads may call, on which it does nothing."""
        import threading  # Slow to import.

        caller = threading.get_ident()
        return lambda: self.check() if threading.get_ident() == caller else None
