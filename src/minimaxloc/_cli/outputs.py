"""Where a command's outputs go, and what it says on standard error."""

import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO

from minimaxloc._cli.arguments import OutputOptions
from minimaxloc._cli.text import field
from minimaxloc._io import streams
from minimaxloc._io.dataset import Dataset
from minimaxloc._io.messages import note_of
from minimaxloc._io.options import STANDARD_STREAM
from minimaxloc._io.write import layer
from minimaxloc._io.write.answers import Answers
from minimaxloc._io.write.costs import write_costs
from minimaxloc._io.write.files import Writer, check_destinations, write_all
from minimaxloc._io.write.formats import TABS, as_named, check_format, suffix_of
from minimaxloc._io.write.json import write_json
from minimaxloc._io.write.layer import Feature
from minimaxloc._io.write.picture import picture_format, write_plot
from minimaxloc._model import InputError
from minimaxloc._terminal import Progress
from minimaxloc._wording import LONGEST_LIST, count, listing, quote

MOST_UNSOLVED_NAMED, MOST_PANELS = 5, 16


class Outputs:
    def __init__(self, options: OutputOptions, sources: list[str]) -> None:
        """Find, before any work, what cannot be written."""
        self._options = options
        destinations = _destinations(options)
        for source in sources:
            check_destinations(source, destinations)
        self._picture = "" if options.plot is None else picture_format(options.plot)
        for flag, path in destinations.items():
            check_format("--json" if flag == "--output" and options.json else flag, path)
        if options.reach and options.geojson is options.gpkg is options.map is None:
            raise InputError("--reach needs --geojson FILE or --gpkg FILE.")
        for flag, value in (("--tiles", options.tiles), ("--attribution", options.attribution)):
            if value is not None and options.map is None:
                raise InputError(f"{flag} needs --map FILE.html.")
        if options.map is not None:
            from minimaxloc._plot.web_map import page_of, tile_source

            tiles = tile_source(options.tiles, options.attribution, "--map")
            self._page_of = functools.partial(page_of, tiles=tiles)
        if options.gpkg is not None:
            from minimaxloc._io.write.geopackage import check_geopackage, write_geopackage

            check_geopackage(options.gpkg)
            self._write_geopackage = functools.partial(write_geopackage, options.gpkg)
        self._description: list[str] = []
        self._report = destinations.get(_report_flag(options))

    def check(self, data: Dataset, has_curve: bool = False) -> None:
        """Find, before solving, what cannot be written for this data."""
        options, n = self._options, data.problem.dimension
        kind = data.problem.space.coordinates
        for flag, is_wanted, most, instead in (
            ("--plot", options.plot and not has_curve, 2, "Add --curve to draw that"),
            ("--geojson", options.geojson, 3, "Use --costs or --json"),
            ("--gpkg", options.gpkg, 3, "Use --costs or --json"),
            ("--map", options.map, 2, "Use --costs or --json"),
            ("--reach", options.reach, 2, ""),
        ):
            if is_wanted and n == 0:
                raise InputError(f"{flag} needs coordinates, which {kind} lacks. {instead}.")
            if is_wanted and not 2 <= n <= most:
                wanted = "two" if most == 2 else "two or three"
                raise InputError(f"{flag} needs {wanted} coordinates, but the points have {n}.")
        if not data.problem.space.has_circles and (
            options.map or options.reach or (options.plot and not has_curve)
        ):
            raise InputError(
                "--plot, --map and --reach cannot draw the cosine. Use --costs or --json."
            )
        if options.plot and (groups := len(data.offsets) - 1) > MOST_PANELS:
            fault = f"--plot draws at most {MOST_PANELS} groups, but there are {groups:,}"
            raise InputError(f"{fault}. --geojson shows them all in a GIS.")
        if options.geojson:
            layer.note_system(data)

    def announce(self, data: Dataset, description: list[str]) -> None:
        """Say what was read, unless the summary is about to."""
        self._description = description
        if self._options.json or self._report != STANDARD_STREAM:
            streams.tell_lines(description)
        _tell_notes(data)

    def write(self, answers: Answers[Any], summary: Iterable[str]) -> None:
        data, unsolved = answers.data, answers.unsolved
        options, is_standard = self._options, self._report == STANDARD_STREAM
        delimiter = "\t" if suffix_of(options.costs or "") in TABS else ","
        missing = _name_groups(unsolved)
        heading = self._description + ([field("NOT solved", missing)] if unsolved else [])

        def write_report(file: BinaryIO) -> None:
            progress.wipe()
            if options.json:
                write_json(file, answers)
            else:
                lines = itertools.chain(heading, summary)
                streams.write_lines(file, lines, standard=is_standard)

        def features() -> Iterator[Feature]:
            if options.reach:  # First, so that a GIS draws the points on top.
                yield from layer.reach_features(answers)
            yield from layer.features(answers)

        def write_map(file: BinaryIO) -> None:
            file.write(self._page_of(answers.service(), notes=(notes := list[str]())).encode())
            data.table.notes += map(note_of, notes)

        wanted: list[tuple[str | None, Writer]] = [
            (options.geojson, lambda file: layer.write_geojson(file, data, features())),
            (options.gpkg, lambda file: self._write_geopackage(file, data, features())),
            (options.costs, lambda file: write_costs(file, answers, delimiter, progress)),
            (self._report, write_report),
            (options.plot, lambda file: write_plot(file, answers, self._picture)),
            (options.map, write_map),
        ]
        with Progress() as progress:
            write_all([(path, as_named(path, write)) for path, write in wanted if path is not None])
        _tell_notes(data)
        _tell_warnings(answers.warnings)
        if unsolved:
            _tell_warnings([f"the run stopped early, and the outputs lack {missing}."])


def _name_groups(labels: list[str]) -> str:
    named = [*map(quote, labels[:MOST_UNSOLVED_NAMED]), *labels[MOST_UNSOLVED_NAMED:]]
    return f"{count(len(labels), 'group')}: {listing(named, MOST_UNSOLVED_NAMED)}"


def _report_flag(output: OutputOptions) -> str:
    return "--json" if output.json and output.output is None else "--output"


def _destinations(output: OutputOptions) -> dict[str, str]:
    """Map each flag to its file. The summary gives way to other uses of standard output."""
    named = {
        "--output": output.output,
        "--geojson": output.geojson,
        "--gpkg": output.gpkg,
        "--costs": output.costs,
        "--plot": output.plot,
        "--map": output.map,
    }
    if output.output is None and (output.json or STANDARD_STREAM not in named.values()):
        named[_report_flag(output)] = STANDARD_STREAM
    return {flag: path for flag, path in named.items() if path is not None}


def _tell_notes(data: Dataset) -> None:
    """Pass on, once each, the guesses made and the rows left out so far."""
    streams.tell_lines(f"note: {note}" for note in data.table.notes)
    data.table.notes.clear()


def _tell_warnings(messages: list[str]) -> None:
    if len(messages) > LONGEST_LIST:
        messages = [*messages[:LONGEST_LIST], f"and {len(messages) - LONGEST_LIST:,} more."]
    streams.tell_lines(f"warning: {message}" for message in messages)
