"""Read a list of sites that go by the names that they have in a table of travel times."""

import difflib
from collections.abc import Mapping, Sequence

import numpy as np

from minimaxloc._inputs.headings.points import fold, heading_key
from minimaxloc._inputs.headings.travel import DESTINATION, LABEL, SITE, VENUE, fits
from minimaxloc._io.read.travel.cells import label_key
from minimaxloc._io.read.travel.costs import is_cost
from minimaxloc._io.table.cells import NO_ROWS, Table
from minimaxloc._io.table.header import note_skipped
from minimaxloc._io.table.top_rows import SAMPLED_ROWS
from minimaxloc._model import Indices, InputError
from minimaxloc._wording import count, listing, quote

MISSPELT = 0.8  # How like a site's name a first line must be, not to pass for a heading.


def find_sites(table: Table, known: Sequence[str]) -> tuple[Indices, Indices, Sequence[str]]:
    """The sites' numbers among `known`, and the table's rows and headings."""
    numbers: dict[str, list[int]] = {}
    for number, name in enumerate(known):
        numbers.setdefault(label_key(name), []).append(number)
    rows, headings = np.arange(len(table.lines)), table.columns.headings
    cells = [list(map(label_key, table.texts(column, rows))) for column in range(len(headings))]
    if not cells or not len(rows):
        raise InputError(NO_ROWS)
    if len(rows) == 1 and not any(headings) and all(c[0] in numbers or not c[0] for c in cells):
        texts = [column[0] for column in cells if column[0]]
        rows = np.zeros(len(texts), np.intp)
    else:
        first = 0 if any(headings) else _first_row(table, cells, numbers)
        headings = [column[first - 1] for column in cells] if first else headings
        cells, rows = [column[first:] for column in cells], rows[first:]
        texts = cells[_choose_column(table, cells, headings, numbers)]
    if not texts:
        raise InputError(NO_ROWS)
    for row, text in zip(rows.tolist(), texts, strict=True):
        if len(found := numbers.get(text, [])) != 1:
            raise InputError(
                f"{table.place(row)}: the table has {count(len(found), 'site')} called "
                f"{quote(text)}. Its sites are {listing([quote(name) for name in known])}."
                + (' If that is a heading, change it to "name".' if row == 0 else "")
            )
    return np.array([numbers[text][0] for text in dict.fromkeys(texts)], np.intp), rows, headings


def _first_row(table: Table, cells: list[list[str]], known: Mapping[str, object]) -> int:
    """The list starts below a title and a heading, neither of which is like a site's name."""
    top = list(zip(*(column[:SAMPLED_ROWS] for column in cells), strict=True))
    first = next((i for i, row in enumerate(top) if any(cell in known for cell in row)), len(top))
    headed = [i for i, row in enumerate(top[:first]) if any(map(_heading_rank, row))]
    if headed:
        header = max(headed, key=lambda i: sum(map(bool, top[i])))
    elif 0 < first < len(top):
        # Rows that are as full as the list's, but for the first, are sites that the table lacks.
        column = next(c for c, cell in enumerate(top[first]) if cell in known)
        full = [i for i in range(first) if top[i][column] and sum(map(bool, top[i])) > 1]
        header = full[0] if full else first - 1
        heading, names = top[header][column], list(map(fold, known))
        is_misspelt = difflib.get_close_matches(fold(heading[:99]), names, 1, MISSPELT)
        if is_misspelt or any(map(is_cost, top[header])):
            return header
        table.notes.append(
            f"{table.place(header)} was read as a heading: no site is called {quote(heading)}."
        )
    else:
        return 0
    if header:
        note_skipped(top[0], header, table.unit, table.notes)
    return header + 1


def _heading_rank(heading: str) -> int:
    if fits(heading, SITE, VENUE, DESTINATION):
        return 3
    return 2 if heading_key(heading) in ("name", "names") else int(fits(heading, LABEL))


def _choose_column(
    table: Table, cells: list[list[str]], headings: Sequence[str], known: Mapping[str, object]
) -> int:
    """The column of sites' names with the best heading. Numbers may match names by chance."""
    ranks = [0 if heading_key(h) in ("fid", "objectid") else _heading_rank(h) for h in headings]

    def merit(column: int) -> tuple[bool, bool, int, int]:
        texts, rank = cells[column], ranks[column] + (heading_key(headings[column]) == "site")
        found = [text for text in texts if text in known]
        is_chance = 3 in ranks and not rank and all(map(str.isdecimal, found))
        return bool(found) and not is_chance, 2 * len(set(texts)) > len(texts), rank, len(found)

    merits = list(map(merit, range(len(cells))))
    best = merits.index(max(merits))
    rivals = [
        column
        for column, texts in enumerate(cells)
        if merits[column][1] and known.keys() >= set(texts) != set(cells[best])
    ]
    if any(merits[column] == merits[best] for column in rivals):
        raise InputError("several columns could name the sites. Give one the heading site.")
    if rivals and heading_key(headings[best]) != "site":
        table.notes.append(
            f"column {best + 1} was read as the sites' names. If column {rivals[0] + 1} has them, "
            "give that the heading site."
        )
    return best
