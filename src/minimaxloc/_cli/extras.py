"""Optional packages, imported when a file or flag needs them."""

import importlib
from types import ModuleType


class MissingExtraError(Exception):
    """A package that the run needs cannot be imported."""


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs the {extra} extra ({error}). "
            f'Install it with: pip install "minimaxloc[{extra}]"'
        ) from error
