"""Share work between short-lived Python threads.

No thread outlives a call, so there is no pool for a fork to break.
"""

import contextlib
import functools
import math
import os
from collections.abc import Callable
from typing import TypeVar

Outcome = TypeVar("Outcome")
Check = Callable[[], None]

# Nanoseconds of work that pay for a thread: several times what starting and joining one takes.
WORK_PER_THREAD = 1_000_000


class _Cancelled(Exception):
    """Ends a task after another has failed, or after Ctrl-C."""


@functools.cache
def _quota() -> int | None:
    """The cores that a container's CPU quota amounts to, under cgroup v2 or v1."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with contextlib.suppress(OSError, ValueError, ZeroDivisionError):
            words = []
            for name in names:
                with open(f"/sys/fs/cgroup/{name}", encoding="ascii") as file:
                    words += file.read().split()
            quota, period = map(int, words)
            return math.ceil(quota / period) if quota > 0 else None
    return None


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min(cores, _quota() or cores)


def thread_count(limit: int | None, work: float) -> int:
    """How many threads pay for about `work` nanoseconds, up to `limit` or the usable cores."""
    worthwhile = int(work // WORK_PER_THREAD)
    return 1 if worthwhile < 2 else min(worthwhile, limit or usable_cores())


def run_tasks(
    task: Callable[[int, Check | None], Outcome], count: int, threads: int
) -> list[Outcome]:
    """[task(0, check), ..., task(count - 1, check)], shared by this thread and threads - 1 more.

    A long task calls `check` now and then, which raises once its result is no longer wanted.
    """
    if min(count, threads) == 1:
        return [task(index, None) for index in range(count)]
    import threading  # Slow to import, and small problems never get here.

    results: dict[int, Outcome] = {}
    errors: list[BaseException] = []
    waiting = list(reversed(range(count)))
    lock = threading.Lock()

    def check() -> None:
        if errors:
            raise _Cancelled

    def work() -> None:
        try:
            while True:  # Each turn takes one of the waiting tasks.
                with lock:
                    if errors or not waiting:
                        return
                    index = waiting.pop()
                results[index] = task(index, check)
        except BaseException as error:
            errors.append(error)

    started = []
    try:
        for _ in range(min(count, threads) - 1):
            thread = threading.Thread(target=work, name="minimaxloc")
            with contextlib.suppress(RuntimeError):  # If no thread can be had, do without.
                thread.start()
                started.append(thread)
        work()
        for thread in started:
            thread.join()
    except BaseException as error:
        errors.insert(0, error)
        for thread in started:
            thread.join()
    if errors:
        raise errors[0]
    return [results[index] for index in range(count)]
