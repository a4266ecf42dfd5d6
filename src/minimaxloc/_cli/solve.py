"""One run of `minimaxloc solve`, from the flags to the exit status."""

import io
import sys
from collections.abc import Iterable, Sequence
from contextlib import redirect_stderr
from enum import IntEnum
from typing import BinaryIO

from minimaxloc._cli.arguments import Arguments, parse_arguments
from minimaxloc._cli.solving import solve_all
from minimaxloc._cli.summary import describe_input, summary_lines
from minimaxloc._io import streams
from minimaxloc._io.options import STANDARD_STREAM, OutputOptions
from minimaxloc._io.progress import Progress
from minimaxloc._io.read.reading import Demand, read_demand
from minimaxloc._io.wording import LONGEST_LIST
from minimaxloc._io.write.answers import Answers
from minimaxloc._io.write.costs import write_costs
from minimaxloc._io.write.files import OutputError, Writer, check_destinations, reporting, write_all
from minimaxloc._io.write.json import check_mappable, write_geojson, write_json
from minimaxloc._io.write.picture import check_drawable, picture_format, write_plot
from minimaxloc._model.errors import InputError
from minimaxloc._model.extras import ExtraError


class Exit(IntEnum):
    OPTIMAL = 0
    FAILED = 1
    BAD_INPUT = 2  # As argparse has it for bad flags.
    NOT_OPTIMAL = 3
    INTERRUPTED = 130  # As shells report SIGINT
    BROKEN_PIPE = 141  # and SIGPIPE.


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    streams.use_utf8_off_terminals()
    try:
        return _run(_parse(argv)).value
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        return _fail(Exit.BAD_INPUT, str(error))
    except (ExtraError, OutputError) as error:
        return _fail(Exit.FAILED, str(error))
    except MemoryError:
        return _fail(Exit.FAILED, "there is not enough memory for this input.")
    except KeyboardInterrupt:
        return _fail(Exit.INTERRUPTED, "interrupted.")
    except BrokenPipeError:  # The reader has what it wanted.
        return Exit.BROKEN_PIPE.value
    finally:
        streams.drop_unwritable_output()


def _parse(argv: Sequence[str] | None) -> Arguments:
    """Whether argparse notices a failure to print depends on the version of Python."""
    complaints = io.StringIO()
    with reporting(STANDARD_STREAM), streams.flushing(sys.stdout):
        try:
            with redirect_stderr(complaints):
                return parse_arguments(argv)
        finally:
            _tell(complaints.getvalue().splitlines())


def _run(arguments: Arguments) -> Exit:
    output = arguments.output
    destinations = _destinations(output)
    check_destinations(arguments.path, destinations)
    if output.plot is not None:
        picture_format(output.plot)

    with Progress() as progress:
        demand = read_demand(arguments.path, arguments.reading, progress)
    if output.plot is not None:
        check_drawable(demand)
    if output.geojson is not None:
        check_mappable(demand)
    report = destinations.get(_report_flag(output))
    if output.json or report != STANDARD_STREAM:
        _tell(describe_input(demand))
    _tell_notes(demand)

    with Progress() as progress:
        answers = solve_all(demand, arguments.solving, progress)
    with Progress() as progress:
        write_all(_writers(output, report, answers, progress))
    _tell_notes(demand)
    _tell_warnings(answers.warnings)
    optimal = all(solution.success for solution in answers.solutions)
    return Exit.OPTIMAL if optimal else Exit.NOT_OPTIMAL


def _report_flag(output: OutputOptions) -> str:
    return "--json" if output.json and output.output is None else "--output"


def _destinations(output: OutputOptions) -> dict[str, str]:
    """Map each flag to its file. The summary gives way to other uses of standard output."""
    named = {
        "--output": output.output,
        "--geojson": output.geojson,
        "--costs": output.costs,
        "--plot": output.plot,
    }
    if output.output is None and (output.json or STANDARD_STREAM not in named.values()):
        named[_report_flag(output)] = STANDARD_STREAM
    return {flag: path for flag, path in named.items() if path is not None}


def _writers(
    output: OutputOptions, report: str | None, answers: Answers, progress: Progress
) -> list[tuple[str, Writer]]:
    def write_report(file: BinaryIO) -> None:
        progress.wipe()
        if output.json:
            write_json(file, answers)
        else:
            streams.write_lines(file, summary_lines(answers), standard=report == STANDARD_STREAM)

    writers: list[tuple[str | None, Writer]] = [
        (output.geojson, lambda file: write_geojson(file, answers)),
        (output.costs, lambda file: write_costs(file, answers, progress)),
        (report, write_report),
    ]
    if output.plot is not None:
        kind = picture_format(output.plot)
        writers.append((output.plot, lambda file: write_plot(file, answers, kind)))
    return [(path, write) for path, write in writers if path is not None]


def _tell_notes(demand: Demand) -> None:
    """Pass on, once each, the guesses made and the rows left out so far."""
    _tell(f"note: {note}" for note in demand.table.notes)
    demand.table.notes.clear()


def _tell_warnings(messages: list[str]) -> None:
    if len(messages) > LONGEST_LIST:
        messages = [*messages[:LONGEST_LIST], f"and {len(messages) - LONGEST_LIST:,} more."]
    _tell(f"warning: {message}" for message in messages)


def _tell(lines: Iterable[str]) -> None:
    for line in lines:
        streams.tell(line)


def _fail(status: Exit, message: str) -> int:
    _tell([f"minimaxloc: error: {message}"])
    return status.value
