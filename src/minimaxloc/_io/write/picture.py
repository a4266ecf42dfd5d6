"""The answer as a picture, with one panel per group."""

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import minimaxloc as ml
from minimaxloc._io.read.reading import Demand
from minimaxloc._io.wording import printable
from minimaxloc._io.write.answers import Answers
from minimaxloc._plot import import_matplotlib, plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
MOST_PANELS = 16
PANEL_INCHES = (7.5, 6.5)
DOTS_PER_INCH = 150


def picture_format(path: str) -> str:
    """Return the format that the file's name asks for, once it is certain to be drawable."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in PICTURE_FORMATS:
        raise ml.InputError(f"--plot: the name {path} must end in .png, .svg, .pdf or .jpg.")
    import_matplotlib("--plot")
    return suffix


def check_drawable(demand: Demand) -> None:
    n = len(demand.table.columns.coordinates)
    if n != 2:
        raise ml.InputError(f"--plot needs two coordinates, but the points have {n}.")
    if demand.labels is not None and len(demand.labels) > MOST_PANELS:
        raise ml.InputError(
            f"--plot draws at most {MOST_PANELS} groups, but there are {len(demand.labels):,}. "
            "--geojson shows them all in a GIS."
        )


def write_plot(file: BinaryIO, answers: Answers, kind: str) -> None:
    from matplotlib.figure import Figure  # Unlike pyplot, it never looks for a display.

    panels = len(answers.solutions)
    across = math.ceil(math.sqrt(panels))
    down = math.ceil(panels / across)
    size = (PANEL_INCHES[0] * across, PANEL_INCHES[1] * down)
    figure = Figure(figsize=size, layout="constrained")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for group in range(panels):
            _draw_group(figure.add_subplot(down, across, group + 1), answers, group)
        figure.savefig(file, format=kind, dpi=DOTS_PER_INCH)
    if caught:  # Such as a letter that the font lacks.
        answers.demand.table.notes.append(f"--plot: {caught[0].message}")


def _draw_group(ax: "Axes", answers: Answers, group: int) -> None:
    demand, solution = answers.demand, answers.solutions[group]
    problem = demand.problem(group)
    names = [""] * len(problem.rows)  # Only those of the deciding points are shown.
    titles = demand.titles(problem.rows[solution.support])
    for point, title in zip(solution.support, titles, strict=True):
        names[point] = printable(title)
    points = problem.points[:, ::-1] if demand.table.columns.geographic else problem.points
    plot(solution, points, problem.weights, problem.setup, radii=problem.radii, ax=ax, names=names)
    if problem.label is not None:
        ax.set_title(f"{printable(problem.label)}\n{ax.get_title()}".strip(), parse_math=False)
