"""From the words on the command line to the exit status."""

import io
import signal
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, suppress
from enum import IntEnum
from typing import TYPE_CHECKING

from minimaxloc._cli.signals import Signals, Terminated
from minimaxloc._io import streams
from minimaxloc._io.messages import in_flags
from minimaxloc._io.options import STANDARD_STREAM
from minimaxloc._io.write.files import OutputError, reporting
from minimaxloc._model import InputError
from minimaxloc._model.extras import ExtraError
from minimaxloc._terminal import tell

if TYPE_CHECKING:
    from minimaxloc._cli.arguments import Arguments


class Exit(IntEnum):
    OPTIMAL = 0
    FAILED = 1
    BAD_INPUT = 2  # As argparse has it for bad flags.
    NOT_OPTIMAL = 3
    FALSE = 4  # A result that was checked.
    INTERRUPTED = 130  # As shells report SIGINT
    BROKEN_PIPE = 141  # and SIGPIPE.


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    streams.use_utf8_off_terminals()
    signals, status = Signals(), Exit.INTERRUPTED.value
    try:
        with suppress(KeyboardInterrupt, Terminated), signals.handled():
            status = _status(argv, signals)
        if signals.terminated_by is not None:
            signal.raise_signal(signals.terminated_by)  # So that the parent sees the cause.
            return 128 + signals.terminated_by  # A container's first process survives that.
        if signals.interrupted or status == Exit.INTERRUPTED:
            return _fail(Exit.INTERRUPTED, "interrupted.")
        return status
    finally:
        streams.drop_unwritable_output()


def _status(argv: Sequence[str] | None, signals: Signals) -> int:
    try:
        return _run(_parse(argv), signals).value
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        return _fail(Exit.BAD_INPUT, in_flags(error))
    except (ExtraError, OutputError) as error:
        return _fail(Exit.FAILED, str(error))
    except MemoryError:
        return _fail(Exit.FAILED, "there is not enough memory for this input.")
    except BrokenPipeError:  # The reader has what it wanted.
        return Exit.BROKEN_PIPE.value
    except (ImportError, RuntimeError):  # What a signal can turn into while a module loads.
        if signals.interrupted or signals.terminated_by is not None:
            return Exit.INTERRUPTED.value
        raise


def _run(arguments: "Arguments", signals: Signals) -> Exit:
    """The commands take a while to load, so that waits until Ctrl-C is handled."""
    from minimaxloc._cli.arguments import SolveOptions, VerifyOptions

    if isinstance(task := arguments.task, VerifyOptions):
        from minimaxloc._cli import verify

        with reporting(STANDARD_STREAM), streams.flushing(sys.stdout):
            findings = verify.run(arguments, task)
        if any(finding.is_false for finding in findings):
            return Exit.FALSE
        is_proven = all(finding.verification.ok for finding in findings)
    elif isinstance(task, SolveOptions):
        from minimaxloc._cli import solve

        is_proven = solve.run(arguments, task, signals)
    else:
        from minimaxloc._cli import cover

        is_proven = cover.run(arguments, task, signals)
    return Exit.OPTIMAL if is_proven else Exit.NOT_OPTIMAL


def _parse(argv: Sequence[str] | None) -> "Arguments":
    """Whether argparse notices a failure to print depends on the version of Python."""
    from minimaxloc._cli.arguments import parse_arguments

    complaints = io.StringIO()
    with reporting(STANDARD_STREAM), streams.flushing(sys.stdout):
        try:
            with redirect_stderr(complaints):
                return parse_arguments(argv)
        finally:
            streams.tell_lines(complaints.getvalue().splitlines())


def _fail(status: Exit, message: str) -> int:
    tell(f"minimaxloc: error: {message}")
    return status.value
