"""Read one sheet of an Excel workbook."""

import io
import itertools
import warnings
from collections.abc import Iterator
from contextlib import closing
from typing import Any

from minimaxloc._io.options import ReadOptions
from minimaxloc._io.table.cells import Table, cell_text, table_of_cells
from minimaxloc._io.table.header import SAMPLED_ROWS, Row, find_named_header, read_header
from minimaxloc._io.wording import listing, quote
from minimaxloc._model import InputError
from minimaxloc._model.extras import ExtraError, require
from minimaxloc._terminal import Progress

SheetRow = tuple[int, list[object]]  # The number that Excel shows, and the cells.


def read_xlsx(data: bytes, options: ReadOptions, progress: Progress) -> Table:
    notes: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # About styles and other things not read.
        try:
            rows = _read_sheet(data, options, progress, notes)
        except (InputError, MemoryError, ExtraError):
            raise
        except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
            raise InputError(
                f"this is not a readable xlsx workbook ({error}). Save it as xlsx or CSV."
            ) from error

    width = max((len(cells) for _, cells in rows), default=0)
    for _, cells in rows:
        cells.extend([None] * (width - len(cells)))
    columns, first = read_header(_as_text(rows[:SAMPLED_ROWS]), options.columns, "row", notes)
    body = rows[first:]
    by_column = list(zip(*(cells for _, cells in body), strict=True))
    table = table_of_cells(columns, by_column.__getitem__, "row", [line for line, _ in body])
    table.notes += notes
    return table


def _read_sheet(
    data: bytes, options: ReadOptions, progress: Progress, notes: list[str]
) -> list[SheetRow]:
    with closing(_open(data, results=False)) as book:
        title = _choose_sheet(book, options)
        if len(book.worksheets) > 1 and options.sheet is None:
            notes.append(f"read the sheet {quote(title)}. --sheet chooses another.")
        rows = list(progress.track("Reading rows", _rows(book[title], options.skip_lines)))

    # A formula with no saved result stays as text. Otherwise its row could pass for empty.
    if any(_is_formula(cell) for _, cells in rows for cell in cells):
        formulas = dict(rows)
        with closing(_open(data, results=True)) as book:
            book[title].reset_dimensions()
            for line, saved in enumerate(progress.track("Reading formulas", book[title].rows), 1):
                for column, cell in enumerate(formulas.get(line, [])):
                    result = saved[column]
                    if _is_formula(cell) and (result.value, result.data_type) != (None, "n"):
                        formulas[line][column] = result.value
    return [(line, cells) for line, cells in rows if any(map(cell_text, cells))]


def _open(data: bytes, *, results: bool) -> Any:
    openpyxl = require("openpyxl", "reading xlsx")
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)


def _choose_sheet(book: Any, options: ReadOptions) -> str:
    """Take the sheet that was named, else the only one with coordinates or with any cells."""
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    inventory = f"The sheets are {listing([quote(title) for title in titles])}."
    if options.sheet is not None:
        for title in titles:
            if title.casefold() == options.sheet.casefold():
                return title
        raise InputError(f"--sheet: there is no sheet {quote(options.sheet)}. {inventory}")

    samples = {
        title: _as_text(
            list(itertools.islice(_rows(book[title], options.skip_lines), SAMPLED_ROWS))
        )
        for title in titles
    }
    filled = [title for title in titles if samples[title]]
    headed = [t for t in filled if find_named_header(samples[t], options.columns) is not None]
    candidates = headed or filled or titles[:1]
    if len(candidates) > 1:
        raise InputError(f"several sheets could hold the points. Choose with --sheet. {inventory}")
    return candidates[0]


def _rows(sheet: Any, skip_lines: int) -> Iterator[SheetRow]:
    sheet.reset_dimensions()  # Some programs declare too few rows, and openpyxl believes them.
    for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells = list(values)
        while cells and not cell_text(cells[-1]):
            cells.pop()
        if cells and line > skip_lines:
            yield line, cells


def _is_formula(cell: object) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else hasattr(cell, "ref")


def _as_text(rows: list[SheetRow]) -> list[Row]:
    return [Row(line, [cell_text(cell) for cell in cells]) for line, cells in rows]
