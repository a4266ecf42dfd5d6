"""The answer as a picture, with one panel per group."""

import functools
import math
import warnings
from pathlib import Path
from typing import Any, BinaryIO

from minimaxloc._io.write.answers import Answers, site_titles
from minimaxloc._io.write.formats import WRITTEN
from minimaxloc._model import InputError
from minimaxloc._wording import printable

PANEL_INCHES = (7.5, 6.5)
DOTS_PER_INCH = 150


def picture_format(path: str) -> str:
    """Return the format that the file's name asks for, once it is certain to be drawable."""
    if (suffix := Path(path).suffix.lower()) not in WRITTEN["--plot"][1]:
        raise InputError(f"--plot: the name {path} must end in .png, .svg, .pdf or .jpg.")
    from minimaxloc._plot import import_matplotlib

    import_matplotlib("--plot")
    return suffix[1:]


def write_plot(file: BinaryIO, answers: Answers[Any], kind: str) -> None:
    from matplotlib.figure import Figure  # Unlike pyplot, it never looks for a display.

    from minimaxloc._plot import draw_result
    from minimaxloc._plot.cover import draw_curve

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
