"""A file's bytes, the way to the files that go with it, and errors that all formats share."""

import os
import stat
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from minimaxloc._io.options import ReadOptions
from minimaxloc._model import InputError
from minimaxloc._model.extras import ExtraError
from minimaxloc._wording import listing, printable, quote

GZIP, ZIP = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06")


class Content(NamedTuple):
    data: bytes
    name: str
    beside: Callable[[str], bytes | None] = lambda ending: None  # Its namesake with that ending.
    layer: str | None = None  # The user's --layer, unless that has chosen a file of a zip.
    is_workbook: bool = False


def on_disk(data: bytes, path: str, layer: str | None) -> Content:
    def beside(ending: str) -> bytes | None:
        if ending.startswith("-"):  # SQLite adds these to the whole name of the real file.
            journal = Path(os.path.realpath(path) + ending)
            return journal.read_bytes() if journal.is_file() else None
        wanted = Path(path).with_suffix("").name.lower() + ending
        with suppress(FileNotFoundError):
            for other in sorted(
                Path(path).parent.iterdir(), key=lambda p: p.stem != Path(path).stem
            ):
                if other.name.lower() == wanted and stat.S_ISREG(os.stat(other).st_mode):
                    return other.read_bytes()
        return None

    return Content(data, path, beside, layer)


@contextmanager
def reading(kind: str, *errors: type[Exception], hint: str = "") -> Iterator[None]:
    """Turn the errors that a library raises on a damaged file into an `InputError`."""
    try:
        yield
    except (InputError, MemoryError, ExtraError):
        raise
    except errors as error:
        reason = printable(str(error))
        raise InputError(f"this is not a readable {kind} ({reason}).{hint}") from error


def why_not_chosen(kind: str, names: Sequence[str], asked: str | None, options: ReadOptions) -> str:
    """The message when no one sheet or layer can be chosen. `kind` is its flag too."""
    inventory = f"The {kind}s are {listing([quote(name) for name in names])}."
    if asked is not None:
        return f"--{kind}: there is no {kind} {quote(asked)}. {inventory}"
    what = "points" if options.columns.layout.has_places else "table"
    return f"several {kind}s could hold the {what}. Choose with --{kind}. {inventory}"
