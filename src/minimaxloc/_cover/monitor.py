"""What watches a search from outside: its limits, and the reports of its progress."""

import math
import time
from collections.abc import Callable

from minimaxloc._domains.work import WorkMeter
from minimaxloc._model import Controls
from minimaxloc._terminal import Progress

# A proof is unlikely if the gap is still this wide after a short time, or open after a long one.
WIDE_GAP, WIDE_SECONDS, NARROW_SECONDS = 0.03, 2.0, 15.0
NO_PROOF = "; no proof in sight: Ctrl-C keeps these sites, or set a time limit"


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
        self._began, self.is_muted, self._is_endless = time.monotonic(), False, False
        self.next_time = self._began + period

    def show(self, text: str, advice: str = "") -> None:
        if self._controls.callback is None and not self.is_muted:
            self._progress.say(f"{text}, {time.monotonic() - self._began:.0f} s{advice}")

    def report(self, rounds: int, value: float, bound: float) -> None:
        text = self._text.format(value, bound)
        if self._is_endless or self._has_no_proof_in_sight(value, bound):
            if not self._is_endless and self._controls.on_no_proof is not None:
                self._progress.wipe()
                self._controls.on_no_proof()
            self._is_endless = True
        self.show(text, NO_PROOF if self._is_endless else "")
        if not self.is_muted and self._controls.end_round(rounds, value, bound):
            raise Stopped
        self.next_time = time.monotonic() + self._period

    def _has_no_proof_in_sight(self, value: float, bound: float) -> bool:
        """Only a message depends on this, so it may go by the clock."""
        if self.is_muted or self._controls.deadline is not None or self._controls.max_work:
            return False
        is_wide = not value - bound < WIDE_GAP * abs(value)
        return time.monotonic() - self._began > (WIDE_SECONDS if is_wide else NARROW_SECONDS)


class Monitor:
    """Cancels the search, by raising `Stopped` from the polls of its work meter."""

    def __init__(self, controls: Controls, reporter: Reporter) -> None:
        self.limits, self.reporter = Limits(controls.deadline), reporter
        self.work, self.rounds = WorkMeter(self.poll, controls.threads), 0
        # Returns the value and the bound. While it is None there is no answer, so nothing stops.
        self.bounds: Callable[[], tuple[float, float]] | None = None

    def poll(self, must_report: bool = False) -> None:
        is_due = must_report or time.monotonic() >= self.reporter.next_time
        if self.bounds is None:
            return self.reporter.show("Placing the first sites") if is_due else None
        if is_due:
            self.reporter.report(self.rounds, *self.bounds())
        if self.limits.are_reached(self.work.spent):
            raise Stopped

    def start_round(self) -> None:
        self.rounds += 1
        self.poll(must_report=True)
