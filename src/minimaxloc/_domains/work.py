"""Counted work, which steers the search in place of time and so makes it deterministic."""

from collections.abc import Callable

Poll = Callable[[], object]


class WorkMeter:
    """Long computations add to `spent`, in about nanoseconds, and call `poll`, which may raise."""

    def __init__(self, poll: Poll = lambda: None) -> None:
        self.spent, self.poll = 0.0, poll
