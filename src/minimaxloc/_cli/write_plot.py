"""The answer as a picture, with one panel per group."""

import math
import warnings
from pathlib import Path
from typing import Any, BinaryIO

import minimaxloc as ml
from minimaxloc._cli.demand import Demand
from minimaxloc._cli.extras import require
from minimaxloc._cli.solving import Answer
from minimaxloc._cli.wording import printable

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
MOST_PANELS = 16
PANEL_INCHES = (7.5, 6.5)
DOTS_PER_INCH = 150


def picture_format(path: str) -> str:
    """Return the format that the file's name asks for, once it is certain to be drawable."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in PICTURE_FORMATS:
        raise ml.InputError(f"--plot: the name {path} must end in .png, .svg, .pdf or .jpg.")
    _figure_class()
    return suffix


def check_drawable(demand: Demand) -> None:
    n = len(demand.table.columns.coordinates)
    if n != 2:
        raise ml.InputError(f"--plot needs two coordinates, but the points have {n}.")
    if len(demand.problems) > MOST_PANELS:
        raise ml.InputError(
            f"--plot draws at most {MOST_PANELS} groups, but there are {len(demand.problems):,}. "
            "--geojson shows them all in a GIS."
        )


def write_plot(file: BinaryIO, demand: Demand, answers: list[Answer], kind: str) -> None:
    across = math.ceil(math.sqrt(len(answers)))
    down = math.ceil(len(answers) / across)
    size = (PANEL_INCHES[0] * across, PANEL_INCHES[1] * down)
    figure = _figure_class()(figsize=size, layout="constrained")
    for panel, answer in enumerate(answers, start=1):
        problem = answer.problem
        ax = figure.add_subplot(down, across, panel)
        require("minimaxloc._plot", "plot", "--plot").plot(
            answer.solution,
            problem.points[:, ::-1] if answer.geographic else problem.points,
            problem.weights,
            problem.setup,
            radii=problem.radii,
            ax=ax,
            names=demand.names(problem.rows),
        )
        if problem.label is not None:
            ax.set_title(f"{printable(problem.label)}\n{ax.get_title()}".strip(), parse_math=False)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        figure.savefig(file, format=kind, dpi=DOTS_PER_INCH)
    if caught:  # Such as a letter that the font lacks.
        demand.table.notes.append(f"--plot: {caught[0].message}")


def _figure_class() -> Any:
    """Return Matplotlib's Figure which, unlike pyplot, never looks for a display."""
    return require("matplotlib.figure", "plot", "--plot").Figure
