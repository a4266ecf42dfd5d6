"""Counted work, which steers the search in place of time and so makes it deterministic."""

from collections.abc import Callable
from typing import TypeVar

from minimaxloc._sources.threads import Check, run_tasks, thread_count

Poll = Callable[[], object]
Part = TypeVar("Part")


class WorkMeter:
    """Long computations add to `spent`, in about nanoseconds, and call `poll`, which may raise."""

    def __init__(self, poll: Poll = lambda: None, threads: int | None = 1) -> None:
        self.spent, self.poll, self._threads = 0.0, poll, threads

    def charge(self, work: float) -> None:
        """Count work before it is done, so that a budget stops it at a place that never varies."""
        self.spent += work
        self.poll()

    def share(
        self, task: Callable[[slice, Poll], Part], count: int, work: float, may_split: bool = True
    ) -> list[Part]:
        """Charge the work, and call task(part, poll) on the parts of range(count), on threads."""
        self.charge(work)
        if not may_split or (threads := min(thread_count(self._threads, work), count)) <= 1:
            return [task(slice(0, count), self.poll)]
        import threading  # Slow to import.

        caller = threading.get_ident()

        def run(part: int, cancel: Check | None) -> Part:
            def poll() -> object:
                if threading.get_ident() == caller:  # The callback must run on the caller's thread.
                    self.poll()
                return cancel and cancel()

            return task(slice(count * part // threads, count * (part + 1) // threads), poll)

        return run_tasks(run, threads, threads)
