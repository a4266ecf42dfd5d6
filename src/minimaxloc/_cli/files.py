"""Write output files so that a failed run leaves the old ones whole."""

import errno
import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from minimaxloc._cli.options import STANDARD_STREAM
from minimaxloc._errors import InputError

Writer = Callable[[BinaryIO], object]


class OutputError(Exception):
    """An output cannot be written."""


def check_destinations(source: str, destinations: Mapping[str, str]) -> None:
    """Find, before any work, the outputs (flag: path) that cannot or must not be written."""
    taken = {} if source == STANDARD_STREAM else {_identity(source): "the input"}
    for flag, path in destinations.items():
        if not path:
            raise InputError(f"{flag} needs a file name.")
        with _reporting(path):
            identity = _identity(path)
            if identity in taken and path != os.devnull:
                raise InputError(f"{flag} and {taken[identity]} are both {_name(path)}.")
            taken[identity] = flag
            if path != STANDARD_STREAM:
                _check_writable(path)


def write_all(writers: list[tuple[str, Writer]]) -> None:
    """Write every file beside its destination, and only then move them all into place."""
    streams = [(path, write) for path, write in writers if _is_stream(path)]
    drafts: list[tuple[str, Path]] = []
    try:
        for path, write in writers:
            if (path, write) not in streams:
                draft = _target(path).with_name(f".minimaxloc-{secrets.token_hex(8)}.tmp")
                with _reporting(path), draft.open("xb") as file:
                    drafts.append((path, draft))
                    if os.path.exists(path):
                        shutil.copymode(path, draft)
                    write(file)
                    file.flush()
                    os.fsync(file.fileno())
        for path, draft in drafts:
            with _reporting(path):
                draft.replace(_target(path))
    finally:
        for _, draft in drafts:
            draft.unlink(missing_ok=True)

    for path, write in streams:
        with _reporting(path):
            if path == STANDARD_STREAM:
                write(sys.stdout.buffer)
                sys.stdout.buffer.flush()
            else:
                with open(path, "ab") as file:
                    write(file)


def _name(path: str) -> str:
    return "standard output" if path == STANDARD_STREAM else path


def _target(path: str) -> Path:
    """Follow links, so that the file behind one is replaced and not the link."""
    return Path(os.path.realpath(path))


def _identity(path: str) -> object:
    if path == STANDARD_STREAM:
        return path
    try:
        status = os.stat(path)
    except OSError:
        return os.path.normcase(_target(path))
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(_target(path))


def _is_stream(path: str) -> bool:
    """Whether the path is a pipe or a device, which must be written to and not replaced."""
    if path in (STANDARD_STREAM, "/dev/stdout", "/dev/stderr") or path.startswith("/dev/fd/"):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def _check_writable(path: str) -> None:
    if os.path.isdir(path) or path.endswith(("/", os.sep)):
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if _is_stream(path):
        return
    target = _target(path)
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist")
    if not os.access(target.parent, os.W_OK) or (
        target.exists() and not os.access(target, os.W_OK)
    ):
        raise PermissionError(errno.EACCES, "permission denied")


@contextmanager
def _reporting(path: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write {_name(path)}: {error.strerror or error}.") from error
