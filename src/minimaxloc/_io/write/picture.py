"""The answer as a picture, with one panel per group."""

import functools
import math
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.wording import printable
from minimaxloc._io.write.answers import Answers
from minimaxloc._model import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panel = tuple[int, Callable[["Axes"], object]]  # A group, and what draws it.

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
MOST_PANELS = 16
PANEL_INCHES = (7.5, 6.5)
DOTS_PER_INCH = 150


def picture_format(path: str) -> str:
    """Return the format that the file's name asks for, once it is certain to be drawable."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in PICTURE_FORMATS:
        raise InputError(f"--plot: the name {path} must end in .png, .svg, .pdf or .jpg.")
    from minimaxloc._plot import import_matplotlib

    import_matplotlib("--plot")
    return suffix


def check_drawable(data: Dataset, has_curve: bool = False) -> None:
    if data.sites is not None and not has_curve:
        raise InputError(
            "--plot needs coordinates, which a matrix lacks. Add --curve to draw that."
        )
    n = data.demand.n
    if n != 2 and not has_curve:
        raise InputError(f"--plot needs two coordinates, but the points have {n}.")
    if data.labels is not None and len(data.labels) > MOST_PANELS:
        raise InputError(
            f"--plot draws at most {MOST_PANELS} groups, but there are {len(data.labels):,}. "
            "--geojson shows them all in a GIS."
        )


def write_plot(file: BinaryIO, answers: Answers, kind: str) -> None:
    groups = range(len(answers.solutions))
    panels = [(group, functools.partial(_draw_group, answers, group)) for group in groups]
    write_panels(file, answers.data, panels, kind)


def write_panels(file: BinaryIO, data: Dataset, panels: Sequence[Panel], kind: str) -> None:
    from matplotlib.figure import Figure  # Unlike pyplot, it never looks for a display.

    each = len(panels) // (panels[-1][0] + 1)  # A group's panels stay side by side.
    across = each * math.ceil(math.sqrt(len(panels)) / each)
    down = math.ceil(len(panels) / across)
    size = (PANEL_INCHES[0] * across, PANEL_INCHES[1] * down)
    figure = Figure(figsize=size, layout="constrained")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for number, (group, draw) in enumerate(panels, 1):
            draw(ax := figure.add_subplot(down, across, number))
            if data.labels is not None:
                title = f"{printable(data.labels[group])}\n{ax.get_title()}"
                ax.set_title(title.strip(), parse_math=False)
        figure.savefig(file, format=kind, dpi=DOTS_PER_INCH)
    if caught:  # Such as a letter that the font lacks.
        data.table.notes.append(f"--plot: {caught[0].message}")


def _draw_group(answers: Answers, group: int, ax: "Axes") -> None:
    from minimaxloc._plot.drawing import draw
    from minimaxloc._plot.scene import stage

    data, solution = answers.data, answers.solutions[group]
    demand, rows = data.group(group)
    names = [""] * len(rows)  # Only those of the deciding points are shown.
    titles = data.titles(rows[solution.support])
    for point, title in zip(solution.support, titles, strict=True):
        names[point] = printable(title)
    draw(stage(solution, data.space, demand, names), ax)
