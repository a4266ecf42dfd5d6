"""The library's messages in the command's terms."""

from collections.abc import Callable

from minimaxloc._model.errors import worded
from minimaxloc._wording import printable

FLAGS = {"p": "sites", "limits": "limit"}  # The others have the names of their arguments.


def in_flags(message: object, name_row: Callable[[int], str] = str) -> str:
    """A message of the library, with flags for its arguments."""

    def flag(name: str, value: str) -> str:
        return f"--{FLAGS.get(name, name).replace('_', '-')} {value}".rstrip()

    return worded(message, name_row, flag)


def note_of(message: object, name_row: Callable[[int], str] = str) -> str:
    """The same, as a sentence that is safe to print."""
    return printable(in_flags(message, name_row)).removesuffix(".") + "."
