"""What GDAL would get wrong in a dBase table: its encoding, its long integers and its length."""

import struct
from collections.abc import Iterable

import numpy as np

from minimaxloc._io.encoding import decode_label
from minimaxloc._io.table.cells import Cells
from minimaxloc._model import InputError

AS_BYTES = "ISO-8859-1"  # Its letters are the bytes themselves.
ENTRY_BYTES = 32  # The size of the header's start, and of each field's description.
TYPE, WIDTH, DECIMALS = 11, 16, 17  # Where these lie in a field's description.
LANGUAGE = 29  # Where the header names a code page.
# None, and the two that mean Windows-1252, which many programs write whatever the text is.
USUAL_LANGUAGES = (0, 3, 87)
WIDEST_INTEGER = 18  # GDAL reads wider whole numbers as floats.
DAMAGE_HINT = "Get a whole copy, or export it again."


class Dbase:
    def __init__(self, data: bytes) -> None:
        if len(data) < ENTRY_BYTES:
            raise InputError(f"the .dbf file has been cut short. {DAMAGE_HINT}")
        self.count, start, size = struct.unpack_from("<IHH", data, 4)
        self._data, self._start = data, start
        # Each record starts with a space, or with an asterisk if it is deleted.
        marks = data[start : max(len(data) - size + 1, 0) : max(size, 1)]
        is_padded = not data[start + self.count * size :].strip(b" \0\x1a")
        extra = b"" if is_padded else marks[self.count :]
        stored = min(len(marks), self.count) + len(extra) - len(extra.lstrip(b" *"))
        if stored != self.count:
            raise InputError(
                f"the .dbf file holds {stored:,} records, but its header counts {self.count:,}. "
                f"{DAMAGE_HINT}"
            )
        self.deleted = marks[: self.count].count(b"*")
        self._entries = []
        for at in range(ENTRY_BYTES, min(start, len(data)) - ENTRY_BYTES + 1, ENTRY_BYTES):
            if data[at] == ord("\r"):
                break
            self._entries.append(at)
        self._long = {
            field
            for field, at in enumerate(self._entries)
            if data[at + TYPE] in b"NF"
            and data[at + WIDTH] > WIDEST_INTEGER
            and not data[at + DECIMALS]
        }

    @property
    def is_blank(self) -> bool:
        return not (self.count or self._entries)

    def for_gdal(self) -> bytes:
        """With the long integers declared as text."""
        head = bytearray(self._data[: self._start])
        for field in self._long:
            head[self._entries[field] + TYPE] = ord("C")
        return bytes(head) + self._data[self._start :] if self._long else self._data

    def may_be_utf8(self) -> bool:
        """Whether the header's code page is in doubt."""
        body = self._data[self._start :]
        is_utf8 = not body.isascii() and len(body.decode(errors="ignore").encode()) == len(body)
        return is_utf8 or self._data[LANGUAGE] in USUAL_LANGUAGES

    def restored(self, fields: Iterable[tuple[str, Cells]]) -> list[tuple[str, Cells]]:
        """The fields that GDAL has read, with the long integers as numbers again."""
        return [
            (name, list(map(_number, cells)) if field in self._long else cells)
            for field, (name, cells) in enumerate(fields)
        ]


def decoded(fields: Iterable[tuple[str, Cells]], notes: list[str]) -> list[tuple[str, Cells]]:
    """Decode fields that were read `AS_BYTES`: as UTF-8 if they can be, else as Windows-1252."""
    guessed = False

    def decode(text: str) -> str:
        nonlocal guessed
        raw = text.encode(AS_BYTES)
        try:
            return raw.decode()
        except UnicodeDecodeError as error:
            if error.end == len(raw) and not raw[: error.start].isascii():
                return raw.decode(errors="replace")  # The field's width has cut a letter in two.
        guessed = True
        return decode_label(raw)

    def column(cells: Cells) -> Cells:
        if isinstance(cells, np.ndarray) and cells.dtype != object:
            return cells
        return [decode(c) if isinstance(c, str) and not c.isascii() else c for c in cells]

    found = [(decode(name), column(cells)) for name, cells in fields]
    if guessed:
        notes.append(
            "no .cpg file names the encoding, and text that is not UTF-8 was read as Windows-1252. "
            "If names look wrong, give the code page, as in --encoding cp1250."
        )
    return found


def _number(cell: object) -> object:
    text = str(cell or "").strip("* ")  # Asterisks fill an empty cell.
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text or None
