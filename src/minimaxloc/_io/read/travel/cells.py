"""What the cells of a column hold: costs, marks for no route, or labels."""

import functools
import math
import re
import shlex
import unicodedata
from collections.abc import Sequence

import numpy as np

from minimaxloc._io.limits import EXACT_INTEGERS
from minimaxloc._io.read.travel.costs import BEYOND, Cell, read_cost
from minimaxloc._io.table.cells import Numbers, Table
from minimaxloc._io.table.checks import explain_formula
from minimaxloc._io.table.numerals import Form, read_number
from minimaxloc._io.table.top_rows import SAMPLED_ROWS
from minimaxloc._model import Flags, Floats, Indices
from minimaxloc._wording import count, listing, quote

BLANK = "blank"  # After --no-route, an empty cell.
MOST_MARKS = 3  # With more distinct words, a column has names and not marks such as "closed".
GOLDEN_RATIO = (1 + math.sqrt(5)) / 2  # Steps of it meet no period of a table's rows.


class Column:
    """A column of a table that is read whole. `values` is NaN where a cell has no number."""

    def __init__(self, table: Table, index: int, no_route: Sequence[str]) -> None:
        self.table, self.index, self.heading = table, index, table.columns.headings[index]
        size = len(table.lines)
        numbers = table.numbers.get(index)
        marks = {mark.casefold() for mark in no_route if mark not in (BLANK, "")}
        self.numbers = numbers or Numbers(np.full(size, np.nan), np.zeros(size, np.uint8))
        self.values = self.numbers.values
        rows = np.flatnonzero(self.numbers.have(Form.UNREAD))
        is_label = numbers is None or (len(rows) == size and self._has_many_names(marks))
        self.cells = np.full(size, Cell.TEXT if is_label else Cell.NUMBER, np.uint8)
        self.kinds = {Cell.TEXT if is_label else Cell.NUMBER}
        if len(rows) and not is_label:
            distinct, codes = factorize(table.texts(index, rows))
            values, forms, cells = np.array([read_cost(text, marks) for text in distinct]).T
            self.values[rows], self.numbers.forms[rows] = values[codes], forms[codes]
            self.cells[rows] = cells[codes]
            self.kinds = set(map(Cell, np.flatnonzero(np.bincount(self.cells)).tolist()))

    def _has_many_names(self, marks: set[str]) -> bool:
        """Whether rows from all over a long column show that the rest need no reading."""
        if len(self.values) <= SAMPLED_ROWS:
            return False
        rows = (np.arange(SAMPLED_ROWS) * GOLDEN_RATIO % 1 * len(self.values)).astype(np.intp)
        texts = set(self.table.texts(self.index, rows))
        return len(texts) > MOST_MARKS and all(read_cost(t, marks)[2] == Cell.TEXT for t in texts)

    @property
    def place(self) -> str:
        """Name it in a message."""
        return self.table.columns.place(self.index)

    @property
    def is_text(self) -> bool:
        return Cell.TEXT in self.kinds

    @property
    def has_costs(self) -> bool:
        """Whether any cell is a cost. NA does not count, since among text it could be Namibia."""
        return not self.kinds <= {Cell.TEXT, Cell.EMPTY, Cell.DASH, Cell.NO_VALUE}

    @property
    def is_whole(self) -> bool:
        return not (self.is_text or self.is_timed or has_fraction(self.values).any())

    @property
    def is_timed(self) -> bool:
        return bool(self.kinds & {Cell.DURATION, Cell.SHORT_DURATION})

    @property
    def is_counter(self) -> bool:
        """Whether it numbers the rows, in any order."""
        size = len(self.values)
        is_run = size > 3 and self.values.max() - self.values.min() == size - 1
        return bool(is_run) and self.is_whole and self.is_distinct

    @property
    def is_distinct(self) -> bool:
        return bool(self.codes.max() == len(self.codes) - 1)

    @property
    def is_padded(self) -> bool:
        """Whether some of its first cells have leading zeros, as codes do."""
        return any(map(is_padded, self.texts(SAMPLED_ROWS)))

    @functools.cached_property
    def codes(self) -> Indices:
        """Equal cells have equal numbers, from 0."""
        if self.kinds == {Cell.NUMBER} and np.abs(self.values).max() < EXACT_INTEGERS:
            return np.unique(self.values, return_inverse=True)[1]
        return self.factors[1]

    @functools.cached_property
    def factors(self) -> tuple[list[str], Indices]:
        return factorize(self.texts())

    def texts(self, most: int | None = None) -> list[str]:
        return self.table.column_texts(self.index, most)

    def where(self, *kinds: Cell) -> Flags:
        return (
            np.isin(self.cells, kinds) if self.kinds & {*kinds} else np.zeros_like(self.cells, bool)
        )


def factorize(texts: Sequence[str]) -> tuple[list[str], Indices]:
    """The distinct texts, in order, and each one's number among them."""
    numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    return list(numbers), np.fromiter(map(numbers.__getitem__, texts), np.intp, len(texts))


def is_padded(text: str) -> bool:
    return len(text) > 2 and text[0] == "0" and text.isdecimal()


def label_key(text: str) -> str:
    """Labels with one key are one place. A column with a gap is often saved as 102.0."""
    if text.endswith("0") and (found := re.fullmatch(r"(-?\d+)[.,](0|00|0000+)", text)):
        return found[1]
    return unicodedata.normalize("NFC", text)


def has_fraction(values: Floats) -> Flags:
    return np.floor(values) < values


def agree(given: Floats, computed: Floats, terms: int) -> bool:
    """Whether a result is as computed from so many terms, but for the rounding of each cell."""
    known = np.isfinite(given) & np.isfinite(computed)
    given, computed = given[known], computed[known]
    if 2 * len(given) <= len(known) or not given.any():
        return False
    steps = (10.0**-digits for digits in range(7))
    step = next((s for s in steps if np.allclose(given / s, np.rint(given / s), 0, 1e-6)), 0)
    rounding = min(step * (terms + 1) / 2, 0.03 * float(np.abs(given).mean())) if terms else 0
    return bool(np.allclose(given, computed, 1e-6, rounding))


def mark_no_route(costs: Sequence[Column], no_route: Sequence[str]) -> None:
    """Make infinite what the user has marked, and NaN what stands for no value."""
    marked = [value for mark in no_route if not math.isnan(value := read_number(mark)[0])]
    negatives: set[float] = set()
    for column in costs:
        if marked:
            column.values[np.isin(column.values, marked)] = np.inf
        negatives.update(np.unique(column.values[column.values < 0])[:2].tolist())
    if len(negatives) == 1 and (code := negatives.pop()) % 1 == 0:
        for column in costs:
            column.values[column.values == code] = np.nan
        costs[0].table.notes.append(f"{code:.15g} was read as no value.")
    # Beyond a limit that all costs keep, no site is worth using.
    limited = [column for column in costs if Cell.BEYOND in column.kinds]
    if limited:
        largest = max(c.values.max(where=np.isfinite(c.values), initial=0) for c in costs)
        read: dict[str, None] = {}
        for column in limited:
            rows = np.flatnonzero(column.where(Cell.BEYOND))
            texts, codes = factorize(column.table.texts(column.index, rows))
            is_past = np.array([read_number(BEYOND.sub(r"\1\2", t))[0] >= largest for t in texts])
            column.values[rows[is_past[codes]]] = np.inf
            read |= {quote(text): None for text, past in zip(texts, is_past, strict=True) if past}
        if read:
            costs[0].table.notes.append(f"{listing(list(read), 3)} was read as no route.")


def check_costs(costs: Sequence[Column], excused: Sequence[Cell]) -> None:
    """Add a fault for each cell that cannot be used. The `excused` kinds mean no value."""
    table = costs[0].table
    clocks = (Cell.DURATION, Cell.SHORT_DURATION)
    clock = next((kind for kind in clocks if any(kind in c.kinds for c in costs)), None)
    if clock is not None:
        reading = (
            "h:mm:ss was read" if clock == Cell.DURATION else "1:30 was taken for h:mm, and read"
        )
        table.notes.append(f"{reading} as minutes.")
    for column in costs:
        is_bad = column.values < 0
        if column.kinds != {Cell.NUMBER}:
            is_bad |= np.isnan(column.values) & ~column.where(Cell.NUMBER, Cell.NO_VALUE, *excused)
        if clock is not None:
            is_bad |= (column.values > 0) & (column.values < np.inf) & ~column.where(clock)
        if is_bad.any():
            table.add_fault(is_bad, functools.partial(_explain, column), column.index)


def note_no_route(table: Table, matrix: Floats) -> None:
    """Make infinite the costs that nothing has stated."""
    if missing := int(np.count_nonzero(is_missing := np.isnan(matrix))):
        matrix[is_missing] = np.inf
        table.notes.append(f"there is no cost, and so no route, for {count(missing, 'pair')}.")


def no_route_flag(text: str) -> str:
    word = shlex.quote(text or BLANK)
    if word.startswith("'") and not re.search(r'["$`\\!%]', text):
        word = f'"{text}"'  # Windows knows no other quotes.
    return f"--no-route{'=' if text.startswith('-') else ' '}{word}"


def _explain(column: Column, row: int) -> str:
    text, value = column.table.text(column.index, row), column.values[row]
    if formula := explain_formula(column.table, text):
        return formula
    if text == column.heading != "":
        return "the row repeats the header (remove it)"
    if value > 0:
        return f"{quote(text)} is not written as the other times are, with hours and minutes"
    if column.cells[row] == Cell.QUANTITY:
        return f"{quote(text)} is not a plain number"
    if not text and sum(map(bool, column.table.cells(row))) == 1:
        return "the row has no costs (remove it, if it is a remark)"
    fault = f"{quote(text)} is {'negative' if value < 0 else 'not a number'}"
    hint = f"if that means no route, give {no_route_flag(text[:99])}"
    if column.cells[row] == Cell.TEXT and column.table.columns.destination is None:
        hint += f"; if the column is no site, --ignore {column.index + 1}"
    return f"{fault if text else 'the cell is empty'} ({hint})"
