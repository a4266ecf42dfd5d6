"""The library's exception and warnings."""

import sys
import warnings


class InputError(ValueError):
    """An argument cannot be used. The message names it, its first bad row and the cure."""

    __module__ = "minimaxloc"


class ConvergenceWarning(UserWarning):
    """A result came back without a proof that it is optimal."""

    __module__ = "minimaxloc"


def warn_caller(message: str) -> None:
    """Emit a `UserWarning` at the line that called the library, however deep inside it we are."""
    frame, level = sys._getframe(), 1
    while frame.f_back and _is_ours(frame.f_globals.get("__name__")):  # Bounded by the stack.
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def _is_ours(module: object) -> bool:
    return str(module).partition(".")[0] == "minimaxloc"
