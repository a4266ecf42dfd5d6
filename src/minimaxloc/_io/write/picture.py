"""The answer as a picture, with one panel per group."""

import math
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.wording import printable
from minimaxloc._io.write.answers import Answers
from minimaxloc._model import InputError
from minimaxloc._plot import import_matplotlib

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
        raise InputError(f"--plot: the name {path} must end in .png, .svg, .pdf or .jpg.")
    import_matplotlib("--plot")
    return suffix


def check_drawable(data: Dataset) -> None:
    n = data.demand.n
    if n != 2:
        raise InputError(f"--plot needs two coordinates, but the points have {n}.")
    if data.labels is not None and len(data.labels) > MOST_PANELS:
        raise InputError(
            f"--plot draws at most {MOST_PANELS} groups, but there are {len(data.labels):,}. "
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
        answers.data.table.notes.append(f"--plot: {caught[0].message}")


def _draw_group(ax: "Axes", answers: Answers, group: int) -> None:
    from minimaxloc._plot.drawing import draw
    from minimaxloc._plot.scene import stage

    data, solution = answers.data, answers.solutions[group]
    demand, rows = data.group(group)
    names = [""] * len(rows)  # Only those of the deciding points are shown.
    titles = data.titles(rows[solution.support])
    for point, title in zip(solution.support, titles, strict=True):
        names[point] = printable(title)
    draw(stage(solution, data.space, demand, names), ax)
    if data.labels is not None:
        ax.set_title(f"{printable(data.labels[group])}\n{ax.get_title()}".strip(), parse_math=False)
