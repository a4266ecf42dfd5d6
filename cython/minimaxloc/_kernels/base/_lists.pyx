"""Join a list of small arrays, in a tenth of the time of `numpy.concatenate`."""

cimport numpy as cnp
from libc.string cimport memcpy

from numpy import empty

cnp.import_array()


cdef inline bint is_like(object item, cnp.ndarray model) noexcept:
    """Whether it is a C-ordered array that differs from the model only in its length."""
    cdef int axis
    if not cnp.PyArray_CheckExact(item) or not cnp.PyArray_IS_C_CONTIGUOUS(item):
        return False
    if cnp.PyArray_NDIM(item) != cnp.PyArray_NDIM(model):
        return False
    for axis in range(1, cnp.PyArray_NDIM(model)):
        if cnp.PyArray_DIM(item, axis) != cnp.PyArray_DIM(model, axis):
            return False
    return cnp.PyArray_DESCR(item) == cnp.PyArray_DESCR(model) or (
        cnp.PyArray_EquivArrTypes(item, model)
    )


def types_of(list items not None):
    """set(map(type, items))"""
    cdef set found = set()
    last = None
    for item in items:
        if type(item) is not last:
            last = type(item)
            found.add(last)
    return found


def join(tuple arrays not None):
    """(the arrays end to end, their lengths), or None unless they are real and all alike."""
    cdef Py_ssize_t i, size, total = 0, count = len(arrays)
    if count == 0 or not cnp.PyArray_CheckExact(arrays[0]):
        return None
    cdef cnp.ndarray model = arrays[0]
    if cnp.PyArray_NDIM(model) == 0 or model.descr.kind not in b"fiub":
        return None
    cdef cnp.ndarray lengths = cnp.PyArray_EMPTY(1, <cnp.npy_intp*>&count, cnp.NPY_INTP, 0)
    for i in range(count):
        if not is_like(arrays[i], model):
            return None
        size = cnp.PyArray_DIM(arrays[i], 0)
        (<Py_ssize_t*>cnp.PyArray_DATA(lengths))[i] = size
        total += size
    cdef cnp.ndarray flat = empty((total, *(<object>model).shape[1:]), model.dtype)
    cdef char* out = cnp.PyArray_BYTES(flat)
    cdef Py_ssize_t left = cnp.PyArray_NBYTES(flat)
    for i in range(count):
        size = cnp.PyArray_NBYTES(arrays[i])
        if size > left:  # Another thread has resized it.
            return None
        memcpy(out, cnp.PyArray_DATA(arrays[i]), size)
        out += size
        left -= size
    return (flat, lengths) if left == 0 else None
