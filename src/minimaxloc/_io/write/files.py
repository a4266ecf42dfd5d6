"""Write output files so that a failed run leaves the old ones whole."""

import errno
import io
import os
import shutil
import stat
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from minimaxloc._io.options import STANDARD_STREAM
from minimaxloc._io.streams import flushing
from minimaxloc._io.write.replacement import Replacement
from minimaxloc._model import InputError

Writer = Callable[[BinaryIO], object]

# Windows' ERROR_SHARING_VIOLATION and ERROR_LOCK_VIOLATION. Linux says EBUSY on a Windows share.
_HELD_OPEN = (32, 33)


class OutputError(Exception):
    """An output cannot be written."""


def check_destinations(source: str, destinations: Mapping[str, str]) -> None:
    """Find, before any work, the outputs (flag: path) that cannot or must not be written."""
    read = _file_behind(sys.stdin) if source == STANDARD_STREAM else _identity(source)
    taken = {read: "the input"}
    printed = _file_behind(sys.stdout) if STANDARD_STREAM in destinations.values() else None
    if printed is not None and printed == read:
        raise InputError("standard output and the input are the same file.")
    for flag, path in destinations.items():
        if not path:
            raise InputError(f"{flag} needs a file name.")
        with reporting(path):
            identity = _identity(path)
            if identity in taken and path != os.devnull:
                raise InputError(f"{flag} and {taken[identity]} are both {_name(path)}.")
            taken[identity] = flag
            # Replacing the file behind standard output loses what is printed. Appending does not.
            if printed is not None and identity == printed and not is_stream(path):
                raise InputError(f"{flag} and standard output are both {path}.")
            if path != STANDARD_STREAM:
                _check_writable(path)
            elif sys.stdout is None:
                raise OSError(errno.EBADF, "it is closed")


def write_all(writers: list[tuple[str, Writer]]) -> None:
    """Write every output, or else leave every file as it was.

    Pipes and devices come last, since what they were sent cannot be taken back. One that its reader
    has closed raises BrokenPipeError, but is no failure: the other outputs stand.
    """
    streams = [(path, write) for path, write in writers if is_stream(path)]
    files = {path: write for path, write in writers if (path, write) not in streams}
    replacements = {path: Replacement(_target(path)) for path in files}
    try:
        for path, replacement in replacements.items():
            _write_draft(path, replacement.draft, files[path])
        for path, replacement in replacements.items():
            with reporting(path):
                replacement.swap()
        delivered = [_write_stream(path, write) for path, write in streams]
    except BaseException as error:
        if troubles := _undo(replacements):
            raise OutputError(" ".join([str(error) or "interrupted.", *troubles])) from error
        raise
    try:
        _finish(replacements)
    except BaseException:  # A signal must not leave the old files lying about.
        _finish(replacements)
        raise
    if not all(delivered):
        raise BrokenPipeError


def _write_draft(path: str, draft: Path, write: Writer) -> None:
    with reporting(path), draft.open("xb") as file:
        if os.path.exists(path):
            shutil.copymode(path, draft)
        write(file)
        file.flush()
        os.fsync(file.fileno())


def _write_stream(path: str, write: Writer) -> bool:
    """Return whether the reader stayed to the end."""
    try:
        with reporting(path):
            is_standard = path == STANDARD_STREAM
            if is_standard and not isinstance(sys.stdout.buffer, io.FileIO):
                with flushing(sys.stdout):
                    write(sys.stdout.buffer)
            else:
                # Standard output gets a buffer if it has none, or Ctrl-C could cut a write short.
                # Opening it to append would seek, which a pipe on Windows may refuse.
                target, mode = (sys.stdout.fileno(), "wb") if is_standard else (path, "ab")
                raw = io.FileIO(target, mode, closefd=not is_standard)
                try:
                    with flushing(file := io.BufferedWriter(raw)):
                        write(file)
                finally:
                    raw.close()  # Closing the buffer would repeat a flush that failed.
    except BrokenPipeError:
        return False
    return True


def _finish(replacements: Mapping[str, Replacement]) -> None:
    for replacement in replacements.values():
        replacement.finish()


def _undo(replacements: Mapping[str, Replacement]) -> list[str]:
    """Put every old file back, and return a sentence on each for which that failed."""
    troubles = []
    for path, replacement in replacements.items():
        try:
            replacement.undo()
        except OSError:
            troubles.append(
                f"The old {path} could not be put back, and is now {replacement.backup}."
                if replacement.backup.exists()
                else f"The new {path} could not be removed."
            )
    return troubles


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


def _file_behind(stream: TextIO | None) -> object:
    """The identity of the regular file that a standard stream is redirected to, or None."""
    if stream is None:
        return None
    try:
        status = os.fstat(stream.fileno())
    except (AttributeError, OSError, ValueError):  # Closed, or a stand-in with no descriptor.
        return None
    is_file = stat.S_ISREG(status.st_mode) and status.st_ino
    return (status.st_dev, status.st_ino) if is_file else None


def is_stream(path: str) -> bool:
    """Whether the path is a pipe or a device, which must be written to and not replaced."""
    if path in (STANDARD_STREAM, "/dev/stdout", "/dev/stderr") or path.startswith("/dev/fd/"):
        return True
    return os.path.exists(path) and not os.path.isfile(path)


def _check_writable(path: str) -> None:
    if os.path.isdir(path) or path.endswith(("/", os.sep)):
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if is_stream(path):
        return
    target = _target(path)
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist")
    if not os.access(target.parent, os.W_OK) or (
        target.exists() and not os.access(target, os.W_OK)
    ):
        raise PermissionError(errno.EACCES, "permission denied")
    Replacement(target).rehearse()


@contextmanager
def reporting(path: str) -> Iterator[None]:
    """Turn a failure to write `path` into a message."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write {_name(path)}: {_reason(error)}.") from error


def _reason(error: OSError) -> str:
    if getattr(error, "winerror", None) in _HELD_OPEN or error.errno == errno.EBUSY:
        return "another program is using it. Close it there, or choose another name"
    return str(error.strerror or error).removesuffix(".")
