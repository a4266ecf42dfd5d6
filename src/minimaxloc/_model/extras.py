"""Import optional packages, and tell one that is missing from one that is broken."""

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType

import numpy as np

_EXTRAS = {
    "bokeh": "map",
    "highspy": "cover",
    "matplotlib": "plot",
    "openpyxl": "xlsx",
    "networkx": "roads",
    "osmium": "roads",
    "osmnx": "roads",
    "pandas": "tables",
    "pyarrow": "parquet",
    "pyogrio": "gis",
    "pyproj": "geo",
    "scipy": "network",
    "sklearn": "sklearn",
}
# The packages that a caller brings along, unless it is for an extra that has them.
_REQUIREMENTS = {"shapely": "shapely>=2"}
# Releases that the extras exclude, as they fail beside another package: how their versions start,
# that package, and what to install instead.
_CLASHES = {"highspy": ("1.15.", "ortools", "highspy>=1.11,!=1.15.*")}
# Enough for an error that was wrapped a few times. A chain of causes can be a circle.
_MOST_CAUSES = 4


class ExtraError(ImportError):
    """An optional package is missing, or fails to import."""


@contextmanager
def importing(package: str, purpose: str, extra: str | None = None) -> Iterator[None]:
    """Surround the imports from `package`, so that a failure says what `purpose` lacks, and why."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # A build for another NumPy raises ValueError or AttributeError.
        is_absent = _is_absent(package, error)
        lack = _missing(package, error, extra) if is_absent else _broken(package, error)
        raise ExtraError(f"{purpose} needs {lack}", name=package) from error


def require(module: str, purpose: str, extra: str | None = None) -> ModuleType:
    """Import a module of an optional package."""
    with importing(module.partition(".")[0], purpose, extra):
        return importlib.import_module(module)


def _is_absent(package: str, error: Exception) -> bool:
    """Whether the package itself is not there, as opposed to something that it needs."""
    if not isinstance(error, ModuleNotFoundError) or error.name is None:
        return False
    switched_off = any(sys.modules.get(name, True) is None for name in (package, error.name))
    return (error.name.partition(".")[0] if switched_off else error.name) == package


def _missing(package: str, error: Exception, extra: str | None) -> str:
    extra = extra or _EXTRAS.get(package)
    if extra is None:
        return f'{package}: pip install "{_REQUIREMENTS[package]}"'
    return f'the {extra} extra ({error}). Install it with: pip install "minimaxloc[{extra}]"'


def _broken(package: str, error: Exception) -> str:
    from importlib import metadata  # Slow to import.

    try:
        installed = f"{package} {metadata.version(package)}"
    except metadata.PackageNotFoundError:
        installed = package
    hint = ""
    if package in _CLASHES:
        version, other, requirement = _CLASHES[package]
        if installed.startswith(f"{package} {version}") and other in sys.modules:
            hint = f'. That release cannot be loaded beside {other}: pip install "{requirement}"'
    return (
        f"{installed}, which is installed but fails to import (NumPy is {np.__version__}): "
        + "; caused by ".join(_causes(error))
        + hint
    )


def _causes(error: BaseException) -> Iterator[str]:
    for _ in range(_MOST_CAUSES):
        yield f"{type(error).__name__}: {' '.join(str(error).split())}"
        if error.__cause__ is None:
            return
        error = error.__cause__
