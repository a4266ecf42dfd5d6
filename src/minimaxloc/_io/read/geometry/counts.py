"""Count the features that a file holds. GDAL believes its index or its header, and stops there."""

import struct

import numpy as np

from minimaxloc._io.read.geometry.dbase import DAMAGE_HINT, Dbase
from minimaxloc._model import InputError

SHAPE_HEADER_BYTES, RECORD_HEADER_BYTES = 100, 8
# The numbers of two members of a FlatGeobuf's header, and the size of a node of its index.
FEATURES_COUNT, INDEX_NODE_SIZE, NODE_BYTES = 8, 9, 40


def shapefile_count(shp: bytes, shx: bytes | None, dbf: Dbase | None) -> int:
    """Count deleted features too. The files must agree, as only order pairs their records."""
    index = (shx or b"")[SHAPE_HEADER_BYTES:]
    # Each entry is the offset and the length of a record, in words of two bytes.
    entries = np.frombuffer(index, ">u4", len(index) // 8 * 2).reshape(-1, 2).astype(np.int64)
    entries = entries[entries[:, 0] > 0]
    count, at = len(entries), SHAPE_HEADER_BYTES
    if count:  # An edited file has unused records between the others, so only the end is searched.
        at = 2 * int(entries.sum(axis=1).max()) + RECORD_HEADER_BYTES
    while shp[at + 8 : at + 12] in (shp[32:36], bytes(4)):  # The file's type of shape, or none.
        length = 2 * int.from_bytes(shp[at + 4 : at + 8])
        at += RECORD_HEADER_BYTES + length
        if not length or at > len(shp):
            break
        count += 1
    others = {
        ".shx": count if shx is None else len(entries),
        ".dbf": count if dbf is None or dbf.is_blank else dbf.count,
    }
    for ending, records in others.items():
        if records != count:
            raise InputError(
                f"the shapefile has {count:,} shapes, but its {ending} file has {records:,} "
                f"records. {DAMAGE_HINT}"
            )
    return count


def flatgeobuf_count(data: bytes) -> int:
    """Each feature follows its size, after the header and the index."""

    def number(form: str, at: int) -> int:
        return int(struct.unpack_from(f"<{form}", data, at)[0])

    def member(index: int, form: str, default: int) -> int:
        table = 12 + number("I", 12)
        offsets, slot = table - number("i", table), 4 + 2 * index
        offset = number("H", offsets + slot) if slot < number("H", offsets) else 0
        return number(form, table + offset) if offset else default

    try:
        at, count = 12 + number("I", 8), 0
        level, width = member(FEATURES_COUNT, "Q", 0), member(INDEX_NODE_SIZE, "H", 16)
        if level and width:  # The index is a tree, with a leaf for each feature below its root.
            at += NODE_BYTES * level
            while (level := -(-level // max(width, 2))) > 1:
                at += NODE_BYTES * level
            at += NODE_BYTES
        while at < len(data) and (size := number("I", at)):
            at, count = at + 4 + size, count + 1
    except struct.error:
        raise InputError(
            f"this is not a readable FlatGeobuf file: it ends early. {DAMAGE_HINT}"
        ) from None
    return count
