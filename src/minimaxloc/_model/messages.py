"""Messages as data, so that Python and the command can each word them in their own terms."""

import re
from collections.abc import Callable
from typing import Any, Self

_SLOT = r"\{((row|p|max_cost|outliers|tol|method|tiles|planar|crs)\b[= ]?([^{}]*))\}"


class Message(str):
    """As a string it is worded for a caller in Python.

    In the template, `{row}` is the point that it is about, and `{tol}` or `{p=3}` an argument.
    """

    template: str
    row: int | None
    label: Any  # Of that row, or None.

    def __new__(cls, template: str, row: int | None = None, label: Any = None) -> Self:
        point = f"row {row}" if label is None else f"{label!r} (row {row})"
        self = super().__new__(cls, _filled(template, point, None))
        self.template, self.row, self.label = template, row, label
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def worded(
    message: object,
    name_row: Callable[[int], str],
    name_argument: Callable[[str, str], str] | None = None,
) -> str:
    """A message, or that of an error or a warning, with other names for its row and arguments.

    `name_argument` is given an argument's name and its value, which may be empty.
    """
    text = message.args[0] if isinstance(message, Exception) and message.args else message
    if not isinstance(text, Message):
        return str(message)
    return _filled(text.template, "" if text.row is None else name_row(text.row), name_argument)


def _filled(template: str, point: str, name_argument: Callable[[str, str], str] | None) -> str:
    def fill(slot: re.Match[str]) -> str:
        whole, name, value = slot.groups()
        if name == "row":
            return point
        return whole if name_argument is None else name_argument(name, value.strip("'\""))

    return re.sub(_SLOT, fill, template)
