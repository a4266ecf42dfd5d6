"""How large, wide and deep a file may be. Each limit is far above real use."""

import numpy as np

from minimaxloc._model import InputError

MEBIBYTE = 1 << 20
# Tables shrink 3 to 30 times, and a padded .dbf up to 200. One byte repeated shrinks 1,000 times.
FREE_UNPACKED_BYTES = 256 * MEBIBYTE
MOST_GROWTH = 250
MOST_UNPACKED_BYTES = 8192 * MEBIBYTE
MOST_WRAPPINGS = 4
MOST_ROAD_BYTES = 1024 * MEBIBYTE  # GraphML takes about ten times its size in memory.
MOST_COLUMNS = 1_000_000
# A MultiPolygon in a FeatureCollection has 8 levels. Python's stack ends near 1,000.
MOST_NESTING = 200
EXACT_INTEGERS = 2**53  # From here on, a float cannot tell neighbouring integers apart.
# Each costs milliseconds. UTM has 120 zones.
MOST_SYSTEMS = 200
# A table has a value for each cell, filled or not, so memory could be quadratic in the file.
FREE_CELLS, MOST_CELLS_PER_BYTE = 10_000_000, 4
# The same holds for the matrix of a long table that lists few of its pairs.
FREE_MATRIX_BYTES, MOST_PAIRS_PER_ROW = 256 * MEBIBYTE, 32

_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{(")], _STEPS[list(b"]})")] = 1, -1
_OTHER_BYTES = bytes(set(range(256)) - set(b'[{()}]"'))


def check_unpacked(size: int, packed: float) -> None:
    if size > min(FREE_UNPACKED_BYTES + MOST_GROWTH * packed, MOST_UNPACKED_BYTES):
        raise InputError(
            f"it is too large when unpacked. The limit is {FREE_UNPACKED_BYTES // MEBIBYTE} MiB "
            f"plus {MOST_GROWTH} times its own size, and {MOST_UNPACKED_BYTES // MEBIBYTE:,} MiB "
            "in all. If it is sound, unpack it or save it as CSV."
        )


def check_columns(count: int) -> None:
    if count > MOST_COLUMNS:
        raise InputError(f"it has too many columns. The limit is {MOST_COLUMNS:,}.")


def check_cells(columns: int, rows: int, size: int, unit: str) -> None:
    """`size` is that of the file, in which a number takes two bytes at least."""
    if columns * rows > max(FREE_CELLS, MOST_CELLS_PER_BYTE * size):
        raise InputError(
            f"most of its {rows:,} {unit}s are too short for the {columns:,} columns that it "
            "should have. Remove the empty and the short ones."
        )


def check_sparse(points: int, sites: int, rows: int) -> None:
    size = 8 * points * sites
    if size > FREE_MATRIX_BYTES and points * sites > MOST_PAIRS_PER_ROW * rows:
        raise InputError(
            f"its {rows:,} rows are few of the pairs of {points:,} points and {sites:,} sites, "
            f"whose whole matrix would need {size // MEBIBYTE:,} MiB. If the memory has room for "
            "that, give --dense."
        )


def check_systems(count: int) -> None:
    if count > MOST_SYSTEMS:
        raise InputError(f"it declares too many coordinate systems. The limit is {MOST_SYSTEMS}.")


def check_nesting(text: bytes) -> None:
    """For JSON and WKT, whose parsers call themselves. Brackets in quotes do not count."""
    if b"\\" in text:
        text = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(text.translate(None, _OTHER_BYTES), np.uint8)
    depth, is_quoted = 0, False
    for start in range(0, len(marks), MEBIBYTE):
        block = marks[start : start + MEBIBYTE]
        quoted = (np.cumsum(block == ord('"')) + is_quoted) % 2 == 1
        depths = depth + np.cumsum(_STEPS[block] * ~quoted)
        if depths.max() > MOST_NESTING:
            raise InputError(
                f"it cannot be read: its brackets are nested too deeply. The limit is "
                f"{MOST_NESTING} levels."
            )
        depth, is_quoted = depths[-1], quoted[-1]
