"""Read one sheet of an Excel workbook.

Cells come through openpyxl's private `WorkSheetParser`, since its public rows drop those that are
stored out of order.
"""

import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.travel import names_pair
from minimaxloc._io.limits import check_cells
from minimaxloc._io.options import Layout, ReadOptions
from minimaxloc._io.read.content import reading, why_not_chosen
from minimaxloc._io.read.travel.cells import label_key
from minimaxloc._io.read.travel.header import holds_costs, read_travel_header
from minimaxloc._io.table.cells import Cells, Table, cell_text, table_of_cells
from minimaxloc._io.table.header import read_header
from minimaxloc._io.table.top_rows import Row, find_named_header, find_positions, top_rows
from minimaxloc._model import InputError
from minimaxloc._model.extras import require
from minimaxloc._terminal import Progress
from minimaxloc._wording import quote

PURPOSE = "reading xlsx"
_ESCAPE = lazy("_x([0-9A-Fa-f]{4})_")  # As in _x000D_, a carriage return.
_RECALCULATES = lazy(rb"""fullCalcOnLoad\s*=\s*["'](1|true)""")
# The parts of a number format that show no part of the value: literals, colours and locales.
_DECORATION = lazy(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
ZEROS = (0, "0:00:00")
MOST_DAYS = 59  # More in a clock's format are a date. Excel's calendar has a false day 60.

Sheet = dict[int, dict[int, object]]  # The filled cells, by Excel's row number and by column.


class _Formula(NamedTuple):
    text: str
    result: object


def read_xlsx(data: bytes, options: ReadOptions, progress: Progress) -> Table:
    notes: list[str] = []
    # openpyxl passes on whatever its zip and XML parsers raise.
    with (
        reading("xlsx workbook", Exception, hint=" Save it as xlsx or CSV."),
        warnings.catch_warnings(),
    ):
        warnings.simplefilter("ignore", UserWarning)  # About styles and other things not read.
        sheet, zeros = _read_sheet(data, options, progress, notes)

    lines = sorted(sheet)
    width = max((max(cells) + 1 for cells in sheet.values()), default=0)
    sample = top_rows(_as_text(((line, sheet[line]) for line in lines), width))
    read_top = read_header if options.columns.layout.has_places else read_travel_header
    columns, first = read_top(sample, options.columns, "row", notes)
    check_cells(len(columns.numeric), len(lines), sum(map(len, sheet.values())), "row")
    body = [sheet[line] for line in lines[first:]]

    @functools.cache
    def cells_of(column: int) -> Cells:
        return [cells.get(column) for cells in body]

    table = table_of_cells(
        columns, cells_of, "row", lines[first:], cells_in=lambda row: body[row].values()
    )
    table.notes += notes
    table.has_nulls = False
    for column in sorted(zeros.keys() & set(columns.numeric))[:1]:
        table.notes.append(
            f"row {zeros[column]}, {columns.place(column)}: a formula has the saved result 0, "
            "which may never have been calculated. To be sure, recalculate and save the workbook."
        )
    return table


def _read_sheet(
    data: bytes, options: ReadOptions, progress: Progress, notes: list[str]
) -> tuple[Sheet, dict[int, int]]:
    """The cells, and by column the first row whose formula has a doubtful 0."""
    openpyxl = require("openpyxl", PURPOSE)
    with closing(
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    ) as book:
        _restore_shared_strings(book, data)
        title = _choose_sheet(book, options)
        if len(book.worksheets) > 1 and options.sheet is None:
            notes.append(f"read the sheet {quote(title)}. --sheet chooses another.")
        sheet: Sheet = {}
        for line, cells in progress.track("Reading rows", _rows(book[title], options.skip_lines)):
            sheet.setdefault(line, {}).update(cells)
    is_stale = any(map(_RECALCULATES.search, _members(data, "workbook.xml")))
    zeros = _settle_formulas(sheet, is_stale)
    return {line: row for line, row in sheet.items() if any(map(cell_text, row.values()))}, zeros


def _settle_formulas(sheet: Sheet, is_stale: bool) -> dict[int, int]:
    """Put each formula's result in its place. One without a result stays as its text.

    Libraries that write formulas save 0 for each, and ask for a recalculation on opening.
    """
    found = [
        (line, column, cell)
        for line, cells in sheet.items()
        for column, cell in cells.items()
        if isinstance(cell, _Formula)
    ]
    calculated = {column for _, column, cell in found if cell.result not in (*ZEROS, None)}
    zeros: dict[int, int] = {}
    for line, column, (text, result) in found:
        is_placeholder = result in ZEROS and is_stale and column not in calculated
        sheet[line][column] = text if result is None or is_placeholder else result
        if result in ZEROS and is_stale == (column in calculated):
            zeros.setdefault(column, line)
    return zeros


def _choose_sheet(book: Any, options: ReadOptions) -> str:
    """Take the sheet that was named, else the one that most plainly holds the table."""
    titles: list[str] = [sheet.title for sheet in book.worksheets]
    if options.sheet is not None:
        for title in titles:
            if title.casefold() == options.sheet.casefold():
                return title
        raise InputError(why_not_chosen("sheet", titles, options.sheet, options))

    samples = {
        title: sorted(
            top_rows(_as_text(_rows(book[title], options.skip_lines))), key=lambda row: row.line
        )
        for title in (titles if len(titles) > 1 else ())
    }
    filled = [title for title, rows in samples.items() if rows]
    merits = {title: _merit(samples[title], options) for title in filled}
    candidates = [title for title in filled if merits[title] == max(merits.values())] or titles[:1]
    if len(candidates) > 1:
        raise InputError(why_not_chosen("sheet", titles, None, options))
    return candidates[0]


def _merit(rows: list[Row], options: ReadOptions) -> int:
    """How plainly a sheet that begins with these rows holds what is to be read."""
    flags = options.columns
    if flags.layout is Layout.MATRIX:
        return 2 if any(names_pair(row.cells) for row in rows) else holds_costs(rows)
    if flags.layout is Layout.NAMES:
        has_names = any(label_key(cell) in options.site_names for row in rows for cell in row.cells)
        return has_names * (2 - holds_costs(rows))
    return 2 if find_named_header(rows, flags) is not None else bool(find_positions(rows, flags))


def _rows(sheet: Any, skip_lines: int) -> Iterator[tuple[int, dict[int, object]]]:
    """In the order of the file. openpyxl's own rows leave out any that come late, and any cell."""
    reader, book = require("openpyxl.worksheet._reader", PURPOSE), sheet.parent

    class Parser(reader.WorkSheetParser):  # type: ignore[name-defined, misc]
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            if isinstance(cell["value"], str) and "_x" in cell["value"]:
                cell["value"] = _unescaped(cell["value"])
            if cell["data_type"] == "d":
                cell["value"] = _date_or_duration(sheet, cell["value"], cell["style_id"])
            if (formula := element.find(reader.FORMULA_TAG)) is not None:
                result = "" if cell["value"] is None and cell["data_type"] != "n" else cell["value"]
                cell["value"] = _Formula(f"={formula.text or '...'}", result)
            return cell

    with sheet._get_source() as source:
        formats = book._date_formats, book._timedelta_formats
        parser = Parser(source, sheet._shared_strings, True, book.epoch, *formats)
        for _, cells in parser.parse():
            rows: Sheet = {}
            for cell in cells:
                if cell["row"] > skip_lines and cell_text(cell["value"]):
                    rows.setdefault(cell["row"], {})[cell["column"] - 1] = cell["value"]
            yield from rows.items()


def _date_or_duration(sheet: Any, value: object, style: int) -> object:
    """A duration becomes text, as h:mm:ss. openpyxl makes a date of 25 hours in that format."""
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    elif isinstance(value, datetime):
        days = require("openpyxl.utils.datetime", PURPOSE).to_excel(value, sheet.parent.epoch)
        if abs(days) <= MOST_DAYS:
            cell = require("openpyxl.cell.read_only", PURPOSE).ReadOnlyCell
            shown = _DECORATION.sub("", cell(sheet, 1, 1, None, "n", style).number_format.lower())
            if re.search("[hs]", shown) and not re.search("[dy]", shown):
                value = timedelta(days=days)
    if not isinstance(value, timedelta):
        return value
    total = round(value / timedelta(milliseconds=1))  # The finest that Excel shows.
    minutes, rest = divmod(abs(total), 60_000)
    seconds = f"{rest / 1000:06.3f}".rstrip("0").rstrip(".")
    return f"{'-' * (total < 0)}{minutes // 60}:{minutes % 60:02}:{seconds}"


def _unescaped(text: str) -> str:
    """Each escape is a unit of UTF-16, so an emoji takes two."""
    halves = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")


def _restore_shared_strings(book: Any, data: bytes) -> None:
    """openpyxl deletes each x005F_ from them, after which text cannot be told from an escape."""
    stored = found[0] if len(found := _members(data, "sharedstrings.xml")) == 1 else b""
    if b"x005F_" in stored:
        text = require("openpyxl.cell.text", PURPOSE).Text
        items = require("openpyxl.xml.functions", PURPOSE).fromstring(stored).iterfind("{*}si")
        strings = [text.from_tree(item).content for item in items]
        for sheet in book.worksheets:
            sheet._shared_strings = strings


def _members(data: bytes, ending: str) -> list[bytes]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return [archive.read(name) for name in archive.namelist() if name.lower().endswith(ending)]


def _as_text(rows: Iterable[tuple[int, dict[int, object]]], width: int = 0) -> Iterator[Row]:
    for line, cells in rows:
        texts = [""] * max(width, max(cells) + 1)
        for column, cell in cells.items():
            texts[column] = cell_text(cell.result if isinstance(cell, _Formula) else cell)
        if any(texts):
            yield Row(line, texts)
