import numpy as np
from numpy.typing import NDArray

def count_lines(data: bytes, start: int, stop: int) -> int: ...
def read_row(
    data: bytes, start: int, line: int, delimiter: int, most: int
) -> tuple[list[str], int, int]: ...
def read_texts(
    data: bytes, starts: NDArray[np.int64], delimiter: int, column: int
) -> list[str]: ...
def read_numbers(
    data: bytes,
    start: int,
    stop: int,
    line: int,
    delimiter: int,
    slots: NDArray[np.int64],
    values: NDArray[np.float64],
    forms: NDArray[np.uint8],
    places: NDArray[np.int64],
    shapes: NDArray[np.int32],
) -> tuple[int, int, int]: ...
