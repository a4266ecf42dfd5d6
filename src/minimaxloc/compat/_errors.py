"""Errors that an `except` clause written for another library still catches."""

import functools
import sys
from typing import Any

from minimaxloc._errors import InputError


def refusal(message: str, *originals: str) -> InputError:
    """An `InputError` that is also of the classes `originals`, each named as "module.Class".

    A class whose module is not loaded is left out: no `except` clause can be naming it.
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
