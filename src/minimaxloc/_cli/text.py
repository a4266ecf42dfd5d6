"""Numbers, fields and columns as the summaries lay them out."""

import math
import unicodedata

LABEL_WIDTH = 12
# Coordinates and costs show this many digits of their range, however far they are from zero.
SHOWN_DIGITS = 7


def aligned(cells: list[str]) -> list[str]:
    """Pad the cells of a column to one width."""
    if all(map(str.isascii, cells)):
        widest = max(map(len, cells), default=0)
        return [cell.ljust(widest) for cell in cells]
    widths = list(map(_width, cells))
    widest = max(widths)
    return [cell + " " * (widest - width) for cell, width in zip(cells, widths, strict=True)]


def field(label: str, text: str) -> str:
    return f"{label:<{LABEL_WIDTH}}{text}"


def rounded(value: float, scale: float) -> str:
    """Round `value` to a resolution that suits `scale`."""
    if not (0 < scale < math.inf and math.isfinite(value)):
        return f"{value:z.15g}"
    return f"{round(value, SHOWN_DIGITS - 1 - math.floor(math.log10(scale))):z.15g}"


def _width(text: str) -> int:
    """Count the terminal cells that `text` fills."""
    visible = (char for char in text if not unicodedata.combining(char))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)
