"""What watches a search from outside: its limits, and the reports of its progress."""

import math
import time
from collections.abc import Callable

from minimaxloc._domains.work import WorkMeter
from minimaxloc._model import Controls
from minimaxloc._terminal import Progress


class Stopped(Exception):
    """Unwinds the search, from inside a kernel too. The incumbent and the bound stay valid."""


class Limits:
    """The deadline, on the clock of `time.monotonic`, and the budget of work."""

    def __init__(self, deadline: float | None) -> None:
        self.deadline, self.max_work = math.inf if deadline is None else deadline, math.inf

    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)

    def are_reached(self, work: float) -> bool:
        return work > self.max_work or time.monotonic() >= self.deadline


class Reporter:
    """Gives the value and the bound to the callback, or else to the terminal."""

    def __init__(self, controls: Controls, progress: Progress, text: str, period: float) -> None:
        self._controls, self._progress, self._text, self._period = controls, progress, text, period
        self._began, self.is_muted = time.monotonic(), False
        self.next_time = self._began + period

    def show(self, text: str) -> None:
        if self._controls.callback is None and not self.is_muted:
            self._progress.say(f"{text}, {time.monotonic() - self._began:.0f} s")

    def report(self, rounds: int, value: float, bound: float) -> None:
        self.show(self._text.format(value, bound))
        if not self.is_muted and self._controls.end_round(rounds, value, bound):
            raise Stopped
        self.next_time = time.monotonic() + self._period


class Monitor:
    """Cancels the search, by raising `Stopped` from the polls of its work meter."""

    def __init__(self, controls: Controls, reporter: Reporter) -> None:
        self.limits, self.reporter = Limits(controls.deadline), reporter
        self.work, self.threads, self.rounds = WorkMeter(self.poll), controls.threads, 0
        # Returns the value and the bound. While it is None there is no answer, so nothing stops.
        self.bounds: Callable[[], tuple[float, float]] | None = None

    def poll(self, must_report: bool = False) -> None:
        if self.bounds is None:
            return self.reporter.show("Placing the first sites")
        if must_report or time.monotonic() >= self.reporter.next_time:
            self.reporter.report(self.rounds, *self.bounds())
        if self.limits.are_reached(self.work.spent):
            raise Stopped

    def start_round(self) -> None:
        self.rounds += 1
        self.poll(must_report=True)
