"""Errors and warnings. Their messages are data, which Python and the command each word."""

import functools
import re
import sys
import warnings
from collections.abc import Callable
from typing import Any, Self

OVERFLOW = "a cost is too large for float64; scale points, weights, setup or radii down"
_NAMES = "row|p|max_cost|outliers|candidates|existing|fixed|tol|method|tiles|planar|crs|cost"
_NAMES += "|demand|share|backup|capacity|limits"
_SLOT = rf"\{{(({_NAMES})\b[= ]?([^{{}}]*))\}}"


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


class InputError(ValueError):
    """An argument cannot be used. The message names it, its first bad row and the cure.

    Notes:
        NaN, infinity, masked or missing values, and negative weights or radii are all refused,
        wherever they are. A row is named with its label, if it has one.
    """

    __module__ = "minimaxloc"


class Unservable(InputError):
    """No allowed sites can serve some point, or meet the rules.

    Attributes:
        row: The position of such a point, or None if no one point is at fault.
        label: Its label in the index of the points, or else that position.
    """

    __module__ = "minimaxloc"

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.row, label = getattr(message, "row", None), getattr(message, "label", None)
        self.label = self.row if label is None else label


class ConvergenceWarning(UserWarning):
    """A result came back without a proof that it is optimal.

    Notes:
        A batch emits one for all its problems. To make it an error, call
        `warnings.simplefilter("error", minimaxloc.ConvergenceWarning)`.
    """

    __module__ = "minimaxloc"


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Emit a warning at the line that called the library, however deep inside it we are."""
    frame, level = sys._getframe(), 1
    while frame.f_back and _is_ours(frame.f_globals.get("__name__")):  # Bounded by the stack.
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def _is_ours(module: object) -> bool:
    return str(module).partition(".")[0] == "minimaxloc"


def refusal(message: str, *originals: str) -> InputError:
    """An `InputError` that is also of the classes `originals`, each named as "module.Class".

    So an `except` clause written for another library still catches it. A class whose module is not
    loaded is left out: no clause can be naming it.
    """
    return _error_class(originals, tuple(filter(None, map(_loaded, originals))))(message)


def _loaded(name: str) -> Any:
    module, _, attribute = name.rpartition(".")
    return getattr(sys.modules.get(module), attribute, None)


@functools.cache
def _error_class(names: tuple[str, ...], bases: tuple[Any, ...]) -> type[InputError]:
    def reduce(error: InputError) -> tuple[Any, ...]:
        """Pickle could not find this class by name, and worker processes pickle their errors."""
        return refusal, (str(error), *names)

    members = {"__module__": InputError.__module__, "__reduce__": reduce}
    return type(InputError.__name__, (InputError, *bases), members)


# Pickled errors name this function by the module that it had in 0.1.0.
refusal.__module__ = "minimaxloc._compat_errors"
sys.modules[refusal.__module__] = sys.modules[__name__]
