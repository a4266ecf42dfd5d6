"""`minimaxloc solve`: read, solve, and write."""

from typing import BinaryIO

from minimaxloc._cli.arguments import Arguments, OutputOptions
from minimaxloc._cli.solving import solve_all
from minimaxloc._cli.summary import describe_input, summary_lines
from minimaxloc._io import streams
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.options import STANDARD_STREAM
from minimaxloc._io.read.reading import read_dataset
from minimaxloc._io.wording import LONGEST_LIST
from minimaxloc._io.write.answers import Answers
from minimaxloc._io.write.costs import write_costs
from minimaxloc._io.write.files import Writer, check_destinations, write_all
from minimaxloc._io.write.json import check_mappable, write_geojson, write_json
from minimaxloc._io.write.picture import check_drawable, picture_format, write_plot
from minimaxloc._terminal import Progress


def run(arguments: Arguments) -> bool:
    """Return whether every answer is proven optimal."""
    output = arguments.output
    destinations = _destinations(output)
    check_destinations(arguments.path, destinations)
    if output.plot is not None:
        picture_format(output.plot)

    with Progress() as progress:
        data = read_dataset(arguments.path, arguments.reading, progress)
    if output.plot is not None:
        check_drawable(data)
    if output.geojson is not None:
        check_mappable(data)
    report = destinations.get(_report_flag(output))
    if output.json or report != STANDARD_STREAM:
        streams.tell_lines(describe_input(data))
    _tell_notes(data)

    with Progress() as progress:
        answers = solve_all(data, arguments.solving, progress)
    with Progress() as progress:
        write_all(_writers(output, report, answers, progress))
    _tell_notes(data)
    _tell_warnings(answers.warnings)
    return all(solution.success for solution in answers.solutions)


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


def _tell_notes(data: Dataset) -> None:
    """Pass on, once each, the guesses made and the rows left out so far."""
    streams.tell_lines(f"note: {note}" for note in data.table.notes)
    data.table.notes.clear()


def _tell_warnings(messages: list[str]) -> None:
    if len(messages) > LONGEST_LIST:
        messages = [*messages[:LONGEST_LIST], f"and {len(messages) - LONGEST_LIST:,} more."]
    streams.tell_lines(f"warning: {message}" for message in messages)
