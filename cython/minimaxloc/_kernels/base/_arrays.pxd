# Passing plain C arrays to and from NumPy. A module that uses this calls cnp.import_array().

cimport numpy as cnp
from libc.string cimport memcpy


cdef inline cnp.ndarray frozen(const void* data, int dtype, int ndim, Py_ssize_t* shape):
    """A read-only array with a copy of `data`."""
    cdef cnp.ndarray array = cnp.PyArray_EMPTY(ndim, <cnp.npy_intp*>shape, dtype, 0)
    if cnp.PyArray_SIZE(array):
        memcpy(cnp.PyArray_DATA(array), data, cnp.PyArray_NBYTES(array))
    cnp.PyArray_CLEARFLAGS(array, cnp.NPY_ARRAY_WRITEABLE)
    return array


cdef inline void* contents(object array, int dtype, Py_ssize_t size) except NULL:
    """The memory of a C-ordered array, after checking that it is what a kernel will assume."""
    cdef cnp.ndarray values = <cnp.ndarray?>array
    if not (
        cnp.PyArray_EquivTypenums(cnp.PyArray_TYPE(values), dtype)
        and cnp.PyArray_ISCARRAY_RO(values)
        and cnp.PyArray_SIZE(values) == size
    ):
        raise TypeError(f"expected {size} contiguous entries of NumPy type number {dtype}")
    return cnp.PyArray_DATA(values)


cdef inline double* floats(object array, Py_ssize_t size) except NULL:
    return <double*>contents(array, cnp.NPY_FLOAT64, size)
