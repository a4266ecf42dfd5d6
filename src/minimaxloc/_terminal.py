"""Standard error: messages, and a progress line for terminals only."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

Item = TypeVar("Item")

# Quicker runs stay silent, so that nothing flickers.
DELAY_SECONDS = 0.5
REDRAW_SECONDS = 0.1


def tell(text: str, end: str = "\n") -> None:
    """Print to standard error. That nobody can read it is no reason to give up the run."""
    if sys.stderr is not None:  # Given None, print would use standard output.
        with suppress(OSError):
            print(text, end=end, file=sys.stderr, flush=True)


class Progress:
    """Shows how far a long step has come. Leaving the `with` block wipes the line."""

    def __init__(self) -> None:
        self._on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._next_draw = time.monotonic() + DELAY_SECONDS
        self._width = 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *exception: object) -> None:
        self.wipe()

    def wipe(self) -> None:
        if self._width:
            tell("\r" + " " * self._width, end="\r")
            self._width = 0

    def show(self, step: str, done: int, total: int | None = None) -> None:
        self.say(f"{step}: {done / total:.0%}" if total else f"{step}: {done:,}")

    def say(self, text: str) -> None:
        if not self._on_terminal or time.monotonic() < self._next_draw:
            return
        self._next_draw = time.monotonic() + REDRAW_SECONDS
        self._width = max(self._width, len(text))
        tell("\r" + text.ljust(self._width), end="")

    def track(self, step: str, items: Iterable[Item], total: int | None = None) -> Iterator[Item]:
        for done, item in enumerate(items):
            self.show(step, done, total)
            yield item
