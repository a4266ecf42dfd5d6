"""Read CSV, TSV and their relatives.

These need no flag: a byte-order mark, UTF-16 and UTF-32, any line ending, empty rows and columns,
padded or quoted cells, line breaks and `\\"` inside them, and numbers such as `1,5`, `1.234,5`,
`1,234.5`, `1 234`, `1'234` or `(12)` for -12. Where the command has to guess, it prints a note on
standard error. Where no guess is safe, it stops and names the line, the column and the cure.

- The text is not Unicode. It is read as Windows-1252, with a note. Flag: `--encoding cp1250`.
- The delimiter: The one that reveals the headings wins, else the one that gives the cleanest
  numbers. Flag: `--delimiter`.
- Lines lie above the header. They are skipped, with a note. One that looks like a point is an
  error. The header must be among the first 200 rows. Flag: `--skip-lines N`.
- There is no header. Two columns of numbers are x and y, and one column of text holds the names.
  More numbers are an error, which suggests the likely columns. Flag: `--lat 2 --lon 3`, and so on.
- The header is one cell short, as R writes it. The first column holds row names, with a note,
  unless the last could as well lack a heading.
- A cell opens a quote and does not close it, or two stray quotes take in the rows between them.
  They are bad rows. Between tabs, quotes are plain text if every row then fits the header.
- `1,234` or `1.234`: Cells such as `1,5`, which have one reading, decide. Failing those, the
  decimal mark is a point if commas or spaces split the cells. It is a comma, with a note, if
  semicolons do. An angle never has thousands. What stays in doubt is an error. Flag: `--decimal
  point`, `--decimal comma`.
- There are both x, y and lat, lon. Error. Flag: `--x`, `--y` or `--lat`, `--lon`.
- The last row sums up the others. It is a bad row if a cell says "Total", "Sum", "Average" or
  "Mean". Other sums get a note. Flag: `--skip-bad-rows`.
- Labels differ only in case or spaces. They are separate groups, with a note.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._io.limits import MOST_COLUMNS
from minimaxloc._io.options import ColumnFlags, Layout, ReadOptions
from minimaxloc._io.read.formats.text_body import read_body
from minimaxloc._io.read.formats.text_faults import check_quotes, check_widths
from minimaxloc._io.table.cells import Numbers, Table
from minimaxloc._io.table.header import read_header
from minimaxloc._io.table.numerals import Form, is_number
from minimaxloc._io.table.positions import is_geometry
from minimaxloc._io.table.top_rows import Row, find_named_header, find_positions, top_rows
from minimaxloc._kernels.text import _csv
from minimaxloc._model import Indices, InputError
from minimaxloc._terminal import Progress

# In order of preference: a comma or a space is often part of a cell, a tab hardly ever.
DELIMITERS = "\t;,| "
COMPARED_CELLS = 1000  # This many cells of each row serve to choose the delimiter.
# It stands for a quote that is only text. No text that reaches this reader has one of its own.
PLAIN_QUOTE = "\0"
_SF_HEADER = lazy(rb'[^\r\n]{0,9999},"?geom(etry)?\b', re.IGNORECASE)
_SF_POINT = lazy(rb',(c\([^()",\r\n]+,[^()",\r\n]+\))', re.IGNORECASE)
_BLANK_LINES = lazy(rb"[\r\n]+")


def read_text(data: bytes, options: ReadOptions, progress: Progress) -> Table:
    """Read delimited text that is already UTF-8."""
    if _SF_HEADER.match(data):  # R's sf writes a point as c(x, y), without quotes.
        data = _SF_POINT.sub(rb',"\1"', data)
    delimiter = options.delimiter or _choose_delimiter(data, options)
    table, is_even = _read(data, delimiter, options, progress)
    if not is_even and b'"' in data:
        with suppress(InputError):  # Many programs never quote between tabs.
            unquoted = data.replace(b'"', PLAIN_QUOTE.encode())
            other, is_even = _read(unquoted, delimiter, options, progress)
            table = other if is_even else table
    return table


def _read(
    data: bytes, delimiter: str, options: ReadOptions, progress: Progress
) -> tuple[Table, bool]:
    """The table, and False if it has tabs, and unsound quotes or rows of other widths."""
    notes: list[str] = []
    sample = top_rows(_rows(data, delimiter, options.skip_lines))
    if options.columns.layout.has_places:
        columns, first = read_header(sample, options.columns, "line", notes)
    else:  # `solve` starts sooner without the reader of travel times.
        from minimaxloc._io.read.travel.header import read_travel_header

        columns, first = read_travel_header(sample, options.columns, "line", notes)

    wanted, width = columns.numeric, len(columns.headings)
    slots = np.full(width, -1, dtype=np.int64)
    slots[wanted] = range(len(wanted))
    start, line = sample[first].start, sample[first].line
    body = read_body(data, start, line, delimiter, slots, options.threads, progress)
    (starts, lines), (widths, filled, quoting) = body.places, body.shapes
    has_plain_quotes = delimiter == "\t" and PLAIN_QUOTE.encode() in data
    has_breaks = bool(quoting.any())

    def texts(column: int, rows: Indices) -> list[str]:
        found = _csv.read_texts(data, starts[rows], ord(delimiter), column)
        if has_breaks:  # A label must not depend on the line endings.
            return [text.replace("\r\n", "\n").replace("\r", "\n") for text in found]
        return [text.replace(PLAIN_QUOTE, '"') for text in found] if has_plain_quotes else found

    def written(row: int) -> bytes:
        return data[starts[row] : starts[row + 1] if row + 1 < len(starts) else None]

    def cells(row: int) -> list[str]:
        return _csv.read_row(data, starts[row], 0, ord(delimiter), width)[0]

    numbers = dict(zip(wanted, map(Numbers, body.values, body.forms), strict=True))
    table = Table(columns, numbers, texts, cells, "line", lines, notes=notes)
    table.decimal = _implied_decimal(table, delimiter)
    if columns.layout is Layout.NAMES:
        return table, True
    check_quotes(table, quoting, delimiter, written)
    check_widths(table, widths, filled)
    if delimiter != "\t":
        return table, True
    has_faults = any(len(fault.rows) for fault in table.faults)
    return table, not has_faults and widths.min(initial=width) >= width


def _rows(data: bytes, delimiter: str, skip_lines: int) -> Iterator[Row]:
    """The rows that are not empty."""
    start, line = 0, 1
    while start < len(data):
        if blank := _BLANK_LINES.match(data, start):
            start, line = blank.end(), line + _csv.count_lines(data, start, blank.end())
            continue
        cells, next_start, next_line = _csv.read_row(
            data, start, line, ord(delimiter), MOST_COLUMNS + 2
        )
        if delimiter == " " and cells[0] == "#":  # The header that numpy.savetxt writes.
            del cells[0]
        if line > skip_lines and any(cells):
            yield Row(line, cells, start, data.startswith(b'"', start))
        start, line = next_start, next_line


def _choose_delimiter(data: bytes, options: ReadOptions) -> str:
    """Take the delimiter that reveals a header, else the one that yields the cleanest numbers."""
    samples, flags = {}, options.columns
    delimiters = DELIMITERS.rstrip() if flags.layout is Layout.NAMES else DELIMITERS
    for delimiter in delimiters:
        samples[delimiter] = rows = top_rows(_rows(data, delimiter, options.skip_lines))
        if max((len(row.cells) for row in rows), default=0) > MOST_COLUMNS and delimiter != " ":
            return delimiter  # To be refused.
        if flags.layout.has_places and find_named_header(rows, flags) is not None:
            return delimiter
        if flags.layout is Layout.MATRIX:
            from minimaxloc._inputs.headings.travel import names_pair

            if any(names_pair(row.cells) for row in rows[:9]):
                return delimiter

    if not flags.layout.has_places:
        return _delimiter_of_travel(samples, options)
    if (delimiter_of_positions := _delimiter_of_positions(samples, flags)) is not None:
        return delimiter_of_positions

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows = [row.cells[:COMPARED_CELLS] for row in samples[delimiter]]
        numbers = [sum(map(is_number, cells)) for cells in rows]
        words = sum(bool(cell) for cells in rows for cell in cells) - sum(numbers)
        return sum(found > 1 for found in numbers), sum(found > 0 for found in numbers), -words

    return max(delimiters, key=merit)


def _delimiter_of_travel(samples: dict[str, list[Row]], options: ReadOptions) -> str:
    """The one that yields the most costs, or for a list of sites the most of their names."""
    from minimaxloc._io.read.travel.cells import label_key
    from minimaxloc._io.read.travel.costs import is_cost

    is_list = options.columns.layout is Layout.NAMES

    def is_wanted(cell: str) -> bool:
        if is_list:
            return label_key(cell) in options.site_names
        return is_cost(cell) and cell[-1] not in ",;"

    found, shares = {}, {}
    for delimiter, rows in samples.items():
        cells = [row.cells[:COMPARED_CELLS] for row in rows]
        counts = [sum(map(is_wanted, row)) for row in cells]
        shares[delimiter] = sum(counts) / max(sum(bool(c) for row in cells for c in row), 1)
        found[delimiter] = sum(map(bool, counts)) if is_list else sum(counts)
    best = max(DELIMITERS.rstrip(), key=found.__getitem__)
    # Names such as "Ward 7" have numbers beside spaces.
    return " " if found.get(" ", 0) > found[best] and shares[" "] > shares[best] else best


def _delimiter_of_positions(samples: dict[str, list[Row]], flags: ColumnFlags) -> str | None:
    """The one that leaves a column of whole positions, best of all beside others and headed."""
    merits = {}
    for delimiter, rows in samples.items():
        found = None if delimiter == " " else find_positions(rows, flags)
        if found is None:
            continue
        header, first = found[0], rows[found[1]]
        top = first.cells[0]
        if top.startswith('"'):
            continue  # It has left several cells as one.
        if len(first.cells) == 1 and not (first.is_quoted or is_geometry(top) or top[0] in "(["):
            if flags.geometry is None:
                continue  # Two numbers alone on a line are two cells.
        elif (
            header is None
            and delimiter == ","
            and is_geometry(top)
            and top.count("(") > top.count(")")
        ):
            continue  # It has cut a shape.
        merits[delimiter] = header is not None, len(first.cells) > 1, delimiter == ","
    return max(merits, key=merits.__getitem__, default=None)


def _implied_decimal(table: Table, delimiter: str) -> str | None:
    """Return the decimal mark that goes with the delimiter, if one does."""
    if delimiter in ", ":
        return "."
    if delimiter == ";":
        return ","
    # Programs write tabs with three decimals. Spreadsheets write them too, but group the
    # digits of counts rather than of every coordinate.
    are_unsure = [
        table.numbers[column].have(Form.POINT_OR_THOUSANDS).all()
        for column in (table.columns.coordinates if delimiter == "\t" else ())
    ]
    if are_unsure and (all if table.columns.layout.has_places else any)(are_unsure):
        table.notes.append(
            "read 1.234 as a decimal number. If it means 1234, give --decimal comma."
        )
        return "."
    return None
