"""The flags, and the checks that need no input file."""

import argparse
import contextlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from minimaxloc._api.solve import METHODS
from minimaxloc._io.options import ORDERS, ColumnFlags, Layout, ReadOptions
from minimaxloc._model.version import __version__

SOLVE_DESCRIPTION = """\
Place facilities so that the largest cost, weight * distance + setup, is as small as it can be.
With several facilities every point pays for all of them. For the nearest only, use cover.

Columns are recognised by their headings: x and y (and z), or lat and lon; then, if present,
weight (or weight_1, weight_2, ...), setup, radius and name."""
COVER_DESCRIPTION = """\
Place several sites, of which each point uses the nearest, so that the largest cost,
weight * distance + setup, is as small as it can be. Or find the fewest that meet a standard.
Given both --sites and --max-cost, serve the most within that cost.

Columns are recognised by their headings: x and y (and z), or lat and lon; then, if present,
weight, setup, radius and name. Ctrl-C ends a long search, and gives the best answer so far."""
VERIFY_DESCRIPTION = """\
Check a result of solve or cover: that its sites cost what it says, that they keep the rules, and
that no others are better. Repeat the flags of the run that describe the data and the rules."""
EPILOG = """\
exit status:
  0  proven optimal
  1  failed: an output cannot be written, an extra is missing or broken, or memory ran out
  2  bad input or flags
  3  answered, but not proven optimal"""
DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
DECIMAL_NAMES = {"point": ".", "comma": ",", ".": ".", ",": ","}
MATRIX_FLAGS = ("matrix", "pairs", "site_columns", "no_route", "transpose", "dense")
LARGEST_COUNT = 2**31 - 1


@dataclass(frozen=True)
class SolveOptions:
    facilities: int | None
    fixed: tuple[tuple[int, tuple[float, ...]], ...]  # Facilities are numbered from 1 here.
    method: str
    tol: float | None
    max_iter: int | None
    time_limit: float | None
    threads: int | None

    def with_facilities(self, count: int) -> "SolveOptions":
        """Unless the flag is given."""
        return replace(self, facilities=self.facilities or count or None)


@dataclass(frozen=True)
class CoverOptions:
    sites: int | None  # One of these two is given, or both.
    max_cost: float | None
    candidates: str | None
    existing: str | None
    candidates_layer: str | None
    existing_layer: str | None
    outliers: int
    share: float | None
    backup: int
    capacity: float | str | None
    limits: tuple[tuple[str, float], ...]
    metric: str
    roads: str | None
    roads_layer: str | None
    roads_crs: str | None
    cost: str | None
    edges: str | None
    direction: str | None
    hospitals: str | None
    hospitals_layer: str | None
    discs: str | None
    curve: bool
    tol: float | None
    time_limit: float | None
    threads: int | None

    @property
    def is_third(self) -> bool:
        """Whether the question is how many can be served."""
        return self.sites is not None and self.max_cost is not None

    @property
    def given_flags(self) -> list[str]:
        """Of those that `solve` lacks."""
        own = [field.name for field in fields(self)]
        own = [name for name in own if name not in ("tol", "time_limit", "threads")]
        given = [name for name in own if getattr(self, name) not in (None, 0, (), "euclidean")]
        return [f"--{name.replace('limits', 'limit').replace('_', '-')}" for name in given]


@dataclass(frozen=True)
class VerifyOptions:
    """It takes the flags of both other commands, so that those of the run can be repeated."""

    result: str
    is_bound: bool
    solve: SolveOptions
    cover: CoverOptions

    def as_asked(self, saved: Mapping[str, Any]) -> CoverOptions:
        """With the question that a saved cover answers, on which the reading of shapes depends."""
        is_fewest, p = saved.get("least_sites") is not None, saved.get("p")
        sites = p if isinstance(p, int) and not is_fewest else None
        max_cost = None if saved.get("max_cost") is None and sites is not None else 0.0
        return replace(self.cover, sites=sites, max_cost=max_cost, curve=False)


@dataclass(frozen=True)
class OutputOptions:
    json: bool
    output: str | None
    geojson: str | None
    gpkg: str | None
    costs: str | None
    plot: str | None
    map: str | None
    tiles: str | None
    attribution: str | None
    reach: bool


@dataclass(frozen=True)
class Arguments:
    path: str | None  # Only roads can do without.
    reading: ReadOptions
    task: SolveOptions | CoverOptions | VerifyOptions
    output: OutputOptions


def parse_arguments(argv: Sequence[str] | None) -> Arguments:
    """Parse the command line. As usual with argparse, help and errors raise SystemExit."""
    given = vars((parser := build_parser()).parse_args(argv))
    given["on_roads"] = given.get("roads") is not None
    if given["file"] is None and not given["on_roads"]:
        parser.error("the following arguments are required: FILE")
    if "result" not in given and given.get("sites", 0) is None and given["max_cost"] is None:
        parser.error("one of the arguments --sites --max-cost is required")

    def gather(kind: Any) -> Any:
        """Each field is the flag of its name, if the command has that flag."""
        values = {field.name: given[field.name] for field in fields(kind) if field.name in given}
        return kind(**{name: tuple(v) if isinstance(v, list) else v for name, v in values.items()})

    is_matrix = any(map(given.get, MATRIX_FLAGS))
    given["layout"] = Layout.MATRIX if is_matrix else Layout.POINTS
    given["columns"] = gather(ColumnFlags)
    if "result" in given:
        given |= {"solve": gather(SolveOptions), "cover": gather(CoverOptions)}
        given |= {field.name: None for field in fields(OutputOptions)}
    task = (
        VerifyOptions if "result" in given else CoverOptions if "sites" in given else SolveOptions
    )
    return Arguments(given["file"], *map(gather, (ReadOptions, task, OutputOptions)))


def build_parser() -> argparse.ArgumentParser:
    # Abbreviations are off: each new flag would break some that scripts rely on.
    parser = argparse.ArgumentParser(
        prog="minimaxloc",
        description="Fast, proven minimax facility location.",
        epilog="Start with: minimaxloc solve FILE.csv",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"minimaxloc {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def add_command(name: str, usage: str, summary: str, description: str, *own: Any) -> None:
        command = commands.add_parser(
            name,
            help=summary,
            usage=f"minimaxloc {name} {usage} [options]",
            description=description,
            epilog=EPILOG + "\n  4  the result is false" * (name == "verify"),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        if name == "verify":
            command.add_argument("result", metavar="RESULT.json", help="what --json wrote")
        formats = "a table or a GIS layer, perhaps in gzip or zip; - is standard input"
        command.add_argument(
            "file", metavar="FILE", nargs=None if name == "solve" else "?", help=formats
        )
        for add_flags in (_add_column_flags, _add_reading_flags, *own):
            add_flags(command)

    summary = "find the best sites for the points in a file"
    add_command("solve", "FILE", summary, SOLVE_DESCRIPTION, _add_solving_flags, _add_output_flags)
    summary = "place several sites, each point using its nearest"
    usage = "FILE (--sites P | --max-cost C | both)"
    add_command("cover", usage, summary, COVER_DESCRIPTION, _add_cover_flags, _add_output_flags)
    summary, usage = "check a saved result against its data", "RESULT.json FILE"
    add_command("verify", usage, summary, VERIFY_DESCRIPTION, _add_cover_flags, _add_verify_flags)
    return parser


def _add_column_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("columns", "COL is a heading, or a number from 1.").add_argument
    add("--x", metavar="COL", help="first coordinate in the plane")
    add("--y", metavar="COL", help="second coordinate")
    add("--z", metavar="COL", help="third coordinate")
    add("--lat", metavar="COL", help="latitude in degrees; distances are then in kilometres")
    add("--lon", metavar="COL", help="longitude in degrees")
    add("--coords", metavar="COL,...", type=_columns, default=(), help="any number of coordinates")
    add("--geometry", metavar="COL", help="both coordinates in one cell: a pair, WKT or WKB")
    _repeated(
        add,
        "--weight",
        dest="weights",
        metavar="COL",
        help="cost per unit of distance, or for solve one facility's",
    )
    _repeated(
        add,
        "--speed",
        dest="speeds",
        metavar="COL",
        help="distance per unit of time, in place of --weight; costs are then times",
    )
    add("--setup", metavar="COL", help="cost that does not depend on distance")
    add("--radius", metavar="COL", help="radius of the disc that a point stands for")
    add("--name", metavar="COL", help="what to call each point")
    add("--group-by", metavar="COL", help="solve one problem for each label in this column")
    _repeated(add, "--ignore", metavar="COL", help="do not recognise this column by its heading")


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading", "Most files need none of these.").add_argument
    add("--delimiter", metavar="CHAR", type=_delimiter, help="a character, or tab or space")
    add("--decimal", metavar="{point,comma}", type=_decimal, help="the decimal mark")
    add("--encoding", metavar="NAME", type=_encoding, help="the code page, such as cp1250")
    add("--sheet", metavar="NAME", help="the sheet of an xlsx workbook")
    add("--layer", metavar="NAME", help="the layer of a GeoPackage or KML, or the file in a zip")
    add("--crs", metavar="CODE", help="the system of x and y: EPSG:2157, or a .prj file")
    add("--planar", action="store_true", help="take x and y as a plane, whatever their system")
    add("--order", type=_order, metavar="A,B", help="in one cell: lat,lon or lon,lat or x,y or y,x")
    add(
        "--degrees",
        action="store_true",
        help="take angles as signed degrees, whatever the headings",
    )
    add("--skip-lines", metavar="N", type=_whole, default=0, help="pass over the first N lines")
    add("--skip-bad-rows", action="store_true", help="leave out bad rows, and report them")


def _add_facility_flags(add: Callable[..., object]) -> None:
    add("--facilities", metavar="K", type=_counting, help="default: one per weight column")
    _repeated(
        add,
        "--fixed",
        metavar="J=X,Y",
        type=_fixed_site,
        help="facility J, from 1, already stands at X,Y (or LAT,LON)",
    )


def _add_verify_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("checking").add_argument
    add("--no-bound", dest="is_bound", action="store_false", help="of a cover, check all else")
    _add_facility_flags(add)
    parser.set_defaults(method="auto", max_iter=None)


def _add_solving_flags(parser: argparse.ArgumentParser) -> None:
    _add_facility_flags(add := parser.add_argument_group("solving").add_argument)
    add(
        "--method",
        choices=METHODS,
        default="auto",
        help="auto (the default) is fastest and exact; the others are Drezner's",
    )
    add("--max-iter", metavar="N", type=_counting, help="most rounds for each problem")
    _add_limit_flags(add)


def _add_cover_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("solving").add_argument
    add("--sites", metavar="P", type=_whole, help="how many new sites to place")
    add("--max-cost", metavar="C", type=_finite, help="the standard; alone, find the fewest sites")
    add("--candidates", metavar="FILE", help="the places to choose from; default: anywhere")
    add("--existing", metavar="FILE", help="sites that stand already")
    for sites in ("--candidates", "--existing"):
        add(
            f"{sites}-layer", f"{sites}-sheet", metavar="NAME", help=f"the part of the {sites} FILE"
        )
    add("--outliers", metavar="N", type=_whole, default=0, help="so many points may go unserved")
    add(
        "--metric",
        choices=("euclidean", "cosine", "manhattan", "chebyshev"),
        default="euclidean",
        help="how to measure between coordinates; all but the first need --candidates",
    )
    add(
        "--discs",
        choices=("part", "row"),
        help="what of a shape one site must serve; default: part",
    )
    add("--curve", action="store_true", help="give the worst cost for 1 to P sites too")
    _add_limit_flags(add)

    about = "The last three need --candidates, --matrix or --roads."
    add = parser.add_argument_group("people and rules", about).add_argument
    add("--demand", metavar="COL", help="the people at each point, whose mean cost is kept low")
    add("--share", metavar="S", type=_share, help="serve this share of them, such as 0.9")
    add("--backup", metavar="N", type=_whole, default=0, help="so many sites may be busy")
    add(
        "--capacity",
        metavar="N|COL",
        type=_capacity,
        help="the demand that a site can take: a number, or a heading in the files of sites",
    )
    _repeated(
        add,
        "--limit",
        dest="limits",
        metavar="COL=MOST",
        type=_limit,
        help="the most that a column of the chosen candidates may add up to",
    )

    about = "Without a FILE of points, every junction is one."
    add = parser.add_argument_group("roads", about).add_argument
    add("--roads", metavar="FILE", help="an OpenStreetMap extract, GraphML, or a table of edges")
    add("--roads-crs", metavar="CODE", help="the system of the roads' x and y")
    add("--cost", metavar="NAME", help="the edges' column or attribute that is their cost")
    add("--edges", choices=("one-way", "two-way"), help="what each row of a table of edges is")
    add(
        "--direction",
        choices=("from_site", "to_site", "round_trip"),
        type=lambda text: text.replace("-", "_"),
        help="of the travel; default: from_site",
    )
    add("--hospitals", metavar="FILE", help="add the drive on to the nearest of these")
    for part in ("--roads", "--hospitals"):
        add(f"{part}-layer", f"{part}-sheet", metavar="NAME", help=f"the part of the {part} FILE")

    add = parser.add_argument_group("travel times", "Each of these implies --matrix.").add_argument
    add(
        "--matrix",
        action="store_true",
        help="FILE has travel times: a column per site, or origin, destination and cost",
    )
    add(
        "--pairs",
        metavar="POINT,SITE,COST",
        type=_three_columns,
        default=(),
        help="the columns of a matrix that has a row per pair",
    )
    _repeated(
        add,
        "--site-column",
        dest="site_columns",
        metavar="COL",
        help="this column is a site, whatever it looks like",
    )
    _repeated(
        add,
        "--no-route",
        metavar="TEXT",
        help="what a cell has where there is no route, such as 9999 or blank",
    )
    add("--transpose", action="store_true", help="swap the points and the sites")
    add("--dense", action="store_true", help="build the whole matrix, however few pairs are listed")


def _repeated(add: Callable[..., object], flag: str, help: str, **more: Any) -> None:
    add(flag, action="append", default=[], help=f"{help}; can be repeated", **more)


def _add_limit_flags(add: Callable[..., object]) -> None:
    add("--tol", metavar="GAP", type=_positive, help="relative gap that counts as optimal")
    add("--time-limit", metavar="SECONDS", type=_positive, help="most time for the whole run")
    add("--threads", metavar="N", type=_counting, help="most threads to use")


def _add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output", "- as a FILE is standard output.").add_argument
    add("--json", action="store_true", help="give JSON in place of the summary")
    add("-o", "--output", metavar="FILE", help="write the summary or JSON here")
    add("--geojson", metavar="FILE", help="write the sites and deciding points for a GIS")
    add("--gpkg", metavar="FILE", help="write the same as a layer of a GeoPackage")
    add("--costs", metavar="FILE", help="write each point's cost and slack as CSV")
    add("--plot", metavar="FILE", help="draw the answer, as .png, .svg or .pdf")
    add("--map", metavar="FILE", help="write an HTML page with a map to pan and zoom")
    add("--tiles", metavar="NAME", help="its background: a provider, a URL, or none")
    add("--attribution", metavar="TEXT", help="the credit to show for that background")
    add("--reach", action="store_true", help="add each site's circle to --geojson and --gpkg")


def _checked(read: Callable[[str], Any], is_good: Callable[[Any], object], fault: str) -> Any:
    """A flag's `type`. `fault` follows the text if that cannot be read, or is not good."""

    def convert(text: str) -> Any:
        with contextlib.suppress(LookupError, ValueError):
            if is_good(value := read(text)):
                return value
        raise argparse.ArgumentTypeError(f"{text!r} is {fault}")

    return convert


def _columns(text: str) -> tuple[str, ...]:
    return tuple(text.split(","))


_three_columns = _checked(
    _columns, lambda names: len(set(names)) == len(names) == 3, "not three columns, such as 1,2,3"
)
_delimiter = _checked(
    lambda text: DELIMITER_NAMES.get(text.lower(), text),
    set("\t !#$%&*,/:;@\\^|~").__contains__,
    "not a mark such as ';', or tab or space",
)
_decimal = _checked(lambda text: DECIMAL_NAMES[text.lower()], bool, "neither point nor comma")
_order = _checked(
    lambda text: text.lower().replace(" ", ""),
    ORDERS.__contains__,
    f"none of {' or '.join(ORDERS)}",
)
_encoding = _checked(str, "0".encode, "not a known encoding, such as utf-8 or cp1250")
_finite = _checked(float, math.isfinite, "not a number")
_positive = _checked(_finite, lambda value: value > 0, "not above zero")
_whole, _counting = (
    _checked(
        lambda text: int(text) if text.isdecimal() else -1,
        range(least, LARGEST_COUNT + 1).__contains__,
        f"not a whole number from {least} to {LARGEST_COUNT}",
    )
    for least in (0, 1)
)
_share = _checked(
    lambda text: float(text.removesuffix("%")) / (100 if text.endswith("%") else 1),
    lambda share: 0 < share <= 1,
    "not a share above 0 and at most 1, such as 0.9 or 90%",
)
_amount = _checked(float, lambda value: value >= 0, "not a number of zero or more")


def _capacity(text: str) -> float | str:
    try:
        float(text)
    except ValueError:
        return text
    return float(_amount(text))


def _limit(text: str) -> tuple[str, float]:
    column, _, most = text.rpartition("=")
    if not column:
        raise argparse.ArgumentTypeError(f"{text!r} is not a column and its most, as in price=100")
    return column, _amount(most)


def _fixed_site(text: str) -> tuple[int, tuple[float, ...]]:
    facility, equals, position = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(
            f"{text!r} lacks the facility's number: write it as 2=10.5,20"
        )
    return _counting(facility.strip()), tuple(_finite(part) for part in position.split(","))
