"""The answer as a picture, with one panel per group."""

import functools
import math
import warnings
from pathlib import Path
from typing import Any, BinaryIO

from minimaxloc._io.dataset import Dataset
from minimaxloc._io.write.answers import Answers, site_titles
from minimaxloc._model import InputError
from minimaxloc._wording import printable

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
    n = data.problem.dimension
    if n == 0 and not has_curve:
        raise InputError(
            "--plot needs coordinates, which a matrix lacks. Add --curve to draw that."
        )
    if n != 2 and not has_curve:
        raise InputError(f"--plot needs two coordinates, but the points have {n}.")
    if data.labels is not None and len(data.labels) > MOST_PANELS:
        raise InputError(
            f"--plot draws at most {MOST_PANELS} groups, but there are {len(data.labels):,}. "
            "--geojson shows them all in a GIS."
        )


def write_plot(file: BinaryIO, answers: Answers[Any], kind: str) -> None:
    from matplotlib.figure import Figure  # Unlike pyplot, it never looks for a display.

    from minimaxloc._plot.cover import draw_curve, draw_result

    data, groups = answers.data, len(answers.results)
    has_map = data.problem.dimension == 2
    each = has_map + (answers.curves is not None)  # A group's panels stay side by side.
    across = each * math.ceil(math.sqrt(groups * each) / each)
    down = math.ceil(groups * each / across)
    figure = Figure(
        figsize=(PANEL_INCHES[0] * across, PANEL_INCHES[1] * down), layout="constrained"
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        for group, result in enumerate(answers.results):
            axes = [figure.add_subplot(down, across, group * each + i + 1) for i in range(each)]
            if has_map:
                titles = functools.partial(answers.titles, group=group)
                names = list(map(printable, site_titles(result)))
                draw_result(result, data.part(group, group + 1), titles, names, axes[0])
            if answers.curves is not None:
                draw_curve(answers.curves[group], axes[-1])
            if data.labels is not None:
                for ax in axes:
                    title = f"{printable(data.labels[group])}\n{ax.get_title()}"
                    ax.set_title(title.strip(), parse_math=False)
        figure.savefig(file, format=kind, dpi=DOTS_PER_INCH)
    if caught:  # Such as a letter that the font lacks.
        data.table.notes.append(f"--plot: {caught[0].message}")
