"""Turn a text file of any usual encoding into UTF-8."""

import codecs
import contextlib

from minimaxloc._model import InputError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
SNIFFED_BYTES = 4096
DOS_END_OF_FILE = b"\x1a"
# Windows-1252 with its five unassigned bytes kept, so that labels which differ stay different.
WINDOWS_1252 = {
    byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0x100)
}
SURROGATE_ESCAPE = 0xDC00


def to_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Recode `data`, without its byte-order mark. A guess is recorded in `notes`."""
    encoding = _marked_encoding(data) or encoding or _unmarked_utf16(data)
    if encoding is not None:
        data = _recode(data, encoding)
    elif not data.isascii():
        try:
            data.decode("utf-8")
        except UnicodeDecodeError as error:
            notes.append(
                f"line {_line_after(data[: error.start].decode())} is not UTF-8, and was read as "
                "Windows-1252. If names look wrong, give the code page, as in --encoding cp1250."
            )
            data = _from_code_page(data)
    if (zero := data.find(b"\0")) >= 0:
        raise InputError(
            f"line {_line_after(data[:zero].decode())} holds a zero byte. The file is damaged, or "
            "is in a format that cannot be read, or needs --encoding."
        )
    return data.removeprefix(codecs.BOM_UTF8).removesuffix(DOS_END_OF_FILE)


def decode_label(label: bytes, encoding: str | None = None) -> str:
    """A byte string from a cell. Two that differ stay different."""
    with contextlib.suppress(UnicodeError):
        return label.decode(encoding or "utf-8")
    return label.decode("latin-1").translate(WINDOWS_1252)


def _from_code_page(data: bytes) -> bytes:
    """Guess Windows-1252. Digits and delimiters are ASCII, so only names are at stake."""
    valid = data.decode("utf-8", "ignore")
    valid_bytes = len(valid.encode())
    invalid = len(data) - valid_bytes
    if valid_bytes - len(valid) < invalid:
        return data.decode("latin-1").translate(WINDOWS_1252).encode()
    # Mostly UTF-8, with some text pasted in.
    escapes = {SURROGATE_ESCAPE + byte: char for byte, char in WINDOWS_1252.items()}
    return data.decode("utf-8", "surrogateescape").translate(escapes).encode()


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 by the zero byte that goes with each digit."""
    head = data[:SNIFFED_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) // 4 or min(even, odd) > len(head) // 16:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = _line_after(data[: error.start].decode(encoding, "replace"))
        raise InputError(
            f"line {line} is not valid {encoding}. Save the file as UTF-8, or give --encoding."
        ) from error
    except UnicodeError as error:
        raise InputError(f"the file is not valid {encoding}. Check --encoding.") from error


def _line_after(text: str) -> int:
    return 1 + text.count("\n") + text.count("\r") - text.count("\r\n")
