"""Split delimited UTF-8 text into cells, and read the numbers that are written plainly.

Quoting follows RFC 4180, or failing that has a backslash before each inner quote, as R writes it.
Lines end in LF, CRLF or CR. A space as the delimiter stands for any run of blanks.
What a cell means is decided in Python: see `_io/table/numerals.py`.
"""

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.math cimport NAN, fma
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod


cdef enum:  # The values of `numerals.Form`.
    NO_MARK = 0
    POINT = 1
    POINT_OR_THOUSANDS = 2
    COMMA = 3
    COMMA_OR_THOUSANDS = 4
    UNREAD = 5

cdef enum:  # The values of `text_faults.Quoting`.
    SOUND = 0
    SPANS_LINES = 1
    UNCLOSED = 2

cdef enum:
    QUOTE = 34
    BACKSLASH = 92
    LONGEST_NUMBER = 63  # In bytes. Longer cells are left to Python.
    MOST_DIGITS = 19  # Any 19 digits fit in 64 bits.
    LARGEST_EXACT_POWER = 22  # 1e22 is the last power of ten that a double holds exactly.
    LARGEST_EXPONENT = 9999  # Far past the range of a double, far short of overflowing an int.
    EXPONENT_BYTES = 16  # Room for "e", any int and the closing zero.

cdef double[23] POWERS_OF_TEN = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
]
# A correction to a quotient is good to a few parts in 1e16, so this brackets the true one.
cdef double CORRECTION_DOUBT = 1e-12


cdef struct Cursor:
    const char* text
    Py_ssize_t size
    Py_ssize_t at
    Py_ssize_t line
    char delimiter
    int quoting  # The worst seen since the caller last reset it.


cdef struct Cell:
    const char* text  # Without enclosing quotes and blanks.
    Py_ssize_t size
    bint quoted
    bint escaped  # With backslashes.


cdef struct Number:
    double value
    int form


cdef Cursor cursor_at(bytes data, Py_ssize_t start, Py_ssize_t line, char delimiter) except *:
    if not 0 <= start <= len(data):
        raise IndexError("start lies outside the data")
    return Cursor(<const char*>data, len(data), start, line, delimiter, SOUND)


cdef inline bint is_blank(char byte) noexcept nogil:
    return byte == c" " or byte == c"\t"


cdef inline bint is_line_end(char byte) noexcept nogil:
    return byte == c"\n" or byte == c"\r"


cdef inline bint is_digit(char byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline bint is_printing(char byte) noexcept nogil:
    return c"!" <= byte <= c"~"


cdef inline Py_ssize_t skip_padding(const Cursor* cursor, Py_ssize_t at) noexcept nogil:
    while at < cursor.size and is_blank(cursor.text[at]):
        if cursor.text[at] == c"\t" and cursor.delimiter == c"\t":
            break
        at += 1
    return at


cdef inline Py_ssize_t find_cell_end(const Cursor* cursor, Py_ssize_t at) noexcept nogil:
    cdef char delimiter = cursor.delimiter
    cdef char twin = c"\t" if delimiter == c" " else delimiter
    cdef char byte
    while at < cursor.size:
        byte = cursor.text[at]
        if byte == delimiter or byte == twin or is_line_end(byte):
            break
        at += 1
    return at


cdef Py_ssize_t find_closing_quote(Cursor* cursor, Py_ssize_t at) noexcept nogil:
    """Return the position of the first quote that is not doubled, counting lines on the way."""
    cdef const char* text = cursor.text
    while at < cursor.size:
        if text[at] == QUOTE:
            if at + 1 == cursor.size or text[at + 1] != QUOTE:
                break
            at += 1
        elif text[at] == c"\r" or (text[at] == c"\n" and text[at - 1] != c"\r"):
            cursor.line += 1
        at += 1
    return at


cdef Py_ssize_t find_escaped_end(const Cursor* cursor, Py_ssize_t at) noexcept nogil:
    """Return the closing quote of a one-line cell that escapes its inner ones, or 0."""
    cdef const char* text = cursor.text
    cdef bint has_inner = False
    while at < cursor.size and text[at] != QUOTE and not is_line_end(text[at]):
        if text[at] == BACKSLASH and at + 1 < cursor.size and text[at + 1] == QUOTE:
            if cursor.delimiter == BACKSLASH:
                return 0
            has_inner = True
            at += 1
        at += 1
    if not has_inner or at == cursor.size or text[at] != QUOTE:
        return 0
    return at if skip_padding(cursor, at + 1) >= find_cell_end(cursor, at + 1) else 0


cdef inline bint next_cell(Cursor* cursor, Cell* cell) noexcept nogil:
    """Read one cell and step past its delimiter or line end. Return whether the row goes on."""
    cdef const char* text = cursor.text
    cdef Py_ssize_t first = skip_padding(cursor, cursor.at)
    cdef Py_ssize_t line = cursor.line
    cdef Py_ssize_t last, end, closing

    cell.quoted = cell.escaped = False
    if first < cursor.size and text[first] == QUOTE:
        last = find_closing_quote(cursor, first + 1)
        end = find_cell_end(cursor, min(last + 1, cursor.size))
        cell.quoted = last < cursor.size and skip_padding(cursor, last + 1) >= end
        closing = 0 if cell.quoted else find_escaped_end(cursor, first + 1)
        if cell.quoted:
            first += 1
            if cursor.line > line:
                cursor.quoting = max(cursor.quoting, <int>SPANS_LINES)
        elif closing:
            cell.escaped, cursor.line = True, line
            first, last, end = first + 1, closing, find_cell_end(cursor, closing + 1)
        elif last == cursor.size or cursor.line > line:
            # A stray quote must not swallow the rows below it.
            cursor.quoting = UNCLOSED
            cursor.line = line
            last = end = find_cell_end(cursor, first)
        else:
            last = end  # As in `"Old" Town`: the quotes are part of the text.
    else:
        last = end = find_cell_end(cursor, first)

    while first < last and is_blank(text[first]):
        first += 1
    while first < last and is_blank(text[last - 1]):
        last -= 1
    cell.text = text + first
    cell.size = last - first

    if cursor.delimiter == c" ":
        end = skip_padding(cursor, end)
    if end == cursor.size:
        cursor.at = end
        return False
    if not is_line_end(text[end]):
        cursor.at = end if cursor.delimiter == c" " else end + 1
        return True
    if text[end] == c"\r" and end + 1 < cursor.size and text[end + 1] == c"\n":
        end += 1
    cursor.at = end + 1
    cursor.line += 1
    return False


cdef str cell_text(const Cell* cell):
    cdef str text = PyUnicode_DecodeUTF8(cell.text, cell.size, "replace")
    if cell.quoted:
        return text.replace('""', '"').strip()
    if cell.escaped:
        return text.replace('\\"', '"').strip()
    if cell.size and is_printing(cell.text[0]) and is_printing(cell.text[cell.size - 1]):
        return text
    return text.strip()


cdef inline double scale_exactly(uint64_t digits, int exponent) noexcept nogil:
    """Return digits * 10**exponent correctly rounded, or NaN where that takes long arithmetic."""
    cdef double power, high, low, quotient, correction, below, above
    if not -LARGEST_EXACT_POWER <= exponent <= LARGEST_EXACT_POWER:
        return NAN
    power = POWERS_OF_TEN[-exponent if exponent < 0 else exponent]
    if digits >> 53 == 0:  # Both operands are exact, so there is one rounding.
        return <double>digits / power if exponent < 0 else <double>digits * power
    if exponent > 0:
        return NAN
    # digits = high + low exactly, and fma gives the exact remainder of high / power.
    high = <double>(digits >> 11 << 11)
    low = <double>(digits & 2047)
    quotient = high / power
    correction = (fma(-quotient, power, high) + low) / power
    below = quotient + correction * (1.0 - CORRECTION_DOUBT)
    above = quotient + correction * (1.0 + CORRECTION_DOUBT)
    return below if below == above else NAN


cdef double scale_slowly(const char* text, Py_ssize_t size, int exponent) noexcept nogil:
    """Return the digits in `text` times 10**exponent. With no mark, the locale cannot matter."""
    cdef char[LONGEST_NUMBER + EXPONENT_BYTES] copy
    cdef Py_ssize_t at, used = 0
    for at in range(size):
        if is_digit(text[at]):
            copy[used] = text[at]
            used += 1
    snprintf(&copy[used], EXPONENT_BYTES, "e%d", exponent)
    return strtod(copy, NULL)


cdef inline Py_ssize_t scan_digits(
    const char* text, Py_ssize_t at, Py_ssize_t size, uint64_t* digits
) noexcept nogil:
    """Append a run of digits to `digits`, which may wrap. Return where the run ends."""
    cdef uint64_t total = digits[0]
    while at < size and is_digit(text[at]):
        total = 10 * total + <uint64_t>(text[at] - c"0")
        at += 1
    digits[0] = total
    return at


cdef Py_ssize_t count_leading_zeros(const char* text, Py_ssize_t size) noexcept nogil:
    cdef Py_ssize_t at, zeros = 0
    for at in range(size):
        if c"1" <= text[at] <= c"9":
            break
        zeros += text[at] == c"0"
    return zeros


cdef Py_ssize_t scan_exponent(
    const char* text, Py_ssize_t at, Py_ssize_t size, int* exponent
) noexcept nogil:
    """Read [sign] digits from `at`. Return where they end: 0 if there are none."""
    cdef bint shrinks = text[at] == c"-"
    at += shrinks or text[at] == c"+"
    if at == size or not is_digit(text[at]):
        return 0
    while at < size and is_digit(text[at]):
        exponent[0] = min(10 * exponent[0] + (text[at] - c"0"), <int>LARGEST_EXPONENT)
        at += 1
    if shrinks:
        exponent[0] = -exponent[0]
    return at


cdef inline Py_ssize_t scan_number(
    const char* text, Py_ssize_t size, bint allow_comma, Number* number
) noexcept nogil:
    """Read [sign] digits [mark digits] [exponent] from the start of `text`, the mark as decimal.

    Return how many bytes that took: 0 if there is no such number.
    """
    cdef Py_ssize_t at, first, whole, end, decimals = 0
    cdef uint64_t digits = 0
    cdef int exponent = 0, form = NO_MARK
    cdef double magnitude = NAN

    if size == 0:
        return 0
    size = min(size, <Py_ssize_t>LONGEST_NUMBER)
    first = text[0] == c"-" or text[0] == c"+"
    at = scan_digits(text, first, size, &digits)
    whole = at - first
    if at < size and (text[at] == c"." or (allow_comma and text[at] == c",")):
        form = POINT if text[at] == c"." else COMMA
        end = scan_digits(text, at + 1, size, &digits)
        decimals = end - at - 1
        at = end
    if whole + decimals == 0:
        return 0
    end = at

    if at + 1 < size and (text[at] == c"e" or text[at] == c"E"):
        at = scan_exponent(text, at + 1, size, &exponent)
        if at == 0:
            return 0
    elif decimals == 3 and 1 <= whole <= 3 and text[first] != c"0":
        form = POINT_OR_THOUSANDS if form == POINT else COMMA_OR_THOUSANDS

    if (
        whole + decimals <= MOST_DIGITS
        or whole + decimals - count_leading_zeros(text, end) <= MOST_DIGITS
    ):
        magnitude = scale_exactly(digits, exponent - <int>decimals)
    if magnitude != magnitude:
        magnitude = scale_slowly(text, end, exponent - <int>decimals)
    number.value = -magnitude if text[0] == c"-" else magnitude
    number.form = form
    return at


cdef inline int next_bare_number(Cursor* cursor, Number* number) noexcept nogil:
    """Take a cell that is a number and nothing else in one pass, as `next_cell` would in two.

    Return the delimiter or line feed that ends it. For any other cell stay put and return 0.
    """
    cdef const char* text = cursor.text + cursor.at
    cdef Py_ssize_t left = cursor.size - cursor.at
    cdef Py_ssize_t size = scan_number(text, left, cursor.delimiter != c",", number)
    if size == 0 or size + 1 >= left:
        return 0
    if text[size] == c"\r" and text[size + 1] == c"\n":
        size += 1
    if text[size] == c"\n":
        cursor.line += 1
    elif text[size] != cursor.delimiter or cursor.delimiter == c" ":
        return 0
    cursor.at += size + 1
    return text[size]


def count_lines(bytes data not None, Py_ssize_t start, Py_ssize_t stop):
    """Count the lines that begin in data[start:stop], given that one begins at `start`."""
    cdef const char* text = data
    cdef Py_ssize_t block, at, total = start < stop
    cdef uint8_t found  # Narrow, so that the compiler counts a whole register at a time.
    if not 0 <= start <= stop <= len(data):
        raise IndexError("the range lies outside the data")
    with nogil:
        for block in range(start, stop - 1, 128):
            found = 0
            for at in range(block, min(block + 128, stop - 1)):
                found += (text[at] == c"\n") | ((text[at] == c"\r") & (text[at + 1] != c"\n"))
            total += found
    return total


def read_row(
    bytes data not None, Py_ssize_t start, Py_ssize_t line, char delimiter, Py_ssize_t most
):
    """Return up to `most` cells of the row at `start`, then the next row's start and line."""
    cdef Cursor cursor = cursor_at(data, start, line, delimiter)
    cdef Cell cell
    cdef bint more = True
    cells = []
    while more:
        more = next_cell(&cursor, &cell)
        if len(cells) < most:
            cells.append(cell_text(&cell))
    return cells, cursor.at, cursor.line


def read_texts(bytes data not None, const int64_t[:] starts, char delimiter, Py_ssize_t column):
    """Return one cell of each row that begins at `starts`: "" where the row is too short."""
    cdef Cursor cursor
    cdef Cell cell
    cdef Py_ssize_t row, passed
    cdef bint more
    texts = []
    for row in range(starts.shape[0]):
        cursor = cursor_at(data, starts[row], 0, delimiter)
        passed = 0
        more = next_cell(&cursor, &cell)
        while more and passed < column:
            more = next_cell(&cursor, &cell)
            passed += 1
        texts.append(cell_text(&cell) if passed == column else "")
    return texts


def read_numbers(
    bytes data not None,
    Py_ssize_t start,
    Py_ssize_t stop,
    Py_ssize_t line,
    char delimiter,
    const int64_t[::1] slots,  # in: for each column, its row in `values`, or -1 to pass over it
    double[:, :] values,  # out: (wanted columns, rows), NaN where a cell is UNREAD
    uint8_t[:, :] forms,  # out: the same shape
    int64_t[:, :] places,  # out: (2, rows): each row's start and line
    int32_t[:, :] shapes,  # out: (3, rows): its cells, its cells up to the last filled, its quoting
):
    """Read the rows that begin in data[start:stop], leaving out the empty ones.

    The outputs need room for `count_lines` rows. Return how many were read, then the next row's
    start and line.
    """
    cdef Cursor cursor = cursor_at(data, start, line, delimiter)
    cdef Cell cell
    cdef Number number = Number(NAN, UNREAD)
    cdef Py_ssize_t wanted = values.shape[0], room = values.shape[1]
    cdef Py_ssize_t row = 0, column, filled, slot
    cdef int ending
    cdef bint more

    if (forms.shape[0], places.shape[0], shapes.shape[0]) != (wanted, 2, 3):
        raise ValueError("an output has the wrong height")
    if not forms.shape[1] == places.shape[1] == shapes.shape[1] == room:
        raise ValueError("the outputs differ in length")
    for column in range(slots.shape[0]):
        if slots[column] >= wanted:
            raise IndexError("a slot lies outside the outputs")

    stop = min(stop, cursor.size)
    with nogil:
        while row < room and cursor.at < stop:
            places[0, row] = cursor.at
            places[1, row] = cursor.line
            for slot in range(wanted):
                values[slot, row] = NAN
                forms[slot, row] = UNREAD
            cursor.quoting = SOUND
            column = filled = 0
            more = True
            while more:
                slot = slots[column] if column < slots.shape[0] else -1
                column += 1
                ending = next_bare_number(&cursor, &number) if slot >= 0 else 0
                if ending:
                    more = ending != c"\n"
                    filled = column
                else:
                    more = next_cell(&cursor, &cell)
                    if cell.size == 0:
                        continue
                    filled = column
                    if slot < 0 or scan_number(cell.text, cell.size, True, &number) < cell.size:
                        continue
                values[slot, row] = number.value
                forms[slot, row] = <uint8_t>number.form
            shapes[0, row] = <int32_t>min(column, <Py_ssize_t>INT32_MAX)
            shapes[1, row] = <int32_t>min(filled, <Py_ssize_t>INT32_MAX)
            shapes[2, row] = cursor.quoting
            row += filled > 0
    return row, cursor.at, cursor.line
