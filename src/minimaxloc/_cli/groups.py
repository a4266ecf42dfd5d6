"""Keep each group's best answer, with the library's messages in terms of flags and lines."""

import contextlib
import warnings
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar

import numpy as np

from minimaxloc._cli.schedule import solved_part
from minimaxloc._cli.summary import full_titles
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.messages import in_flags, note_of
from minimaxloc._model import InputError
from minimaxloc._problem.problem import Problem
from minimaxloc._wording import quote

T = TypeVar("T")


class Groups(Generic[T]):
    def __init__(self, data: Dataset, shortfall: Callable[[T], Any]) -> None:
        """Of two answers for a group, the one with the smaller `shortfall` is kept."""
        self._data, self._shortfall, self.found = data, shortfall, dict[int, T]()
        self._warnings: dict[int, list[str]] = {}
        self._doubts: dict[str, str] = {}  # One note of each kind, whichever row it is about.

    def answer(self, group: int, ask: Callable[[Problem], T]) -> T:
        with self.telling(group) as told:
            new = ask(self._data.part(group, group + 1))
        if min(new, self.found.get(group, new), key=self._shortfall) is new:
            self.found[group], self._warnings[group] = new, told
        return new

    @contextlib.contextmanager
    def telling(self, group: int | None) -> Iterator[list[str]]:
        """On leaving, the list has the warnings that a proof is missing."""
        labels, told = self._data.labels, list[str]()
        about = "" if labels is None or group is None else f"group {quote(labels[group])}: "

        def title(row: int) -> str:
            return full_titles(self._data, np.array([row]))[0]

        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                yield told
            except InputError as error:
                raise InputError(about + note_of(error, title)) from error
        for warning in caught:
            if warning.category is UserWarning:
                kind = in_flags(warning.message, lambda row: "")
                self._doubts.setdefault(kind, note_of(warning.message, title))
            else:
                told.append(about + in_flags(warning.message))

    def kept(self) -> tuple[Dataset, list[T], list[str], list[str]]:
        """The data of the answered groups, their answers and warnings, and the others' labels."""
        data, unsolved = solved_part(self._data, groups := sorted(self.found))
        data.table.notes += [note for note in self._doubts.values() if note not in data.table.notes]
        told = [warning for group in groups for warning in self._warnings.get(group, ())]
        return data, [self.found[group] for group in groups], told, unsolved
