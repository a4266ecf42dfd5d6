"""Choose the vector kernels for this processor, once, at import."""

import os


cdef extern from "simd/kernels.h":
    enum:
        MML_MAX_PATHS
    int mml_usable(const Kernels** paths)


cdef const Kernels* usable[MML_MAX_PATHS]
cdef int usable_count = mml_usable(usable)


def paths():
    """The names of the paths that can run here, fastest first."""
    return [usable[i].name.decode() for i in range(usable_count)]


def use(name):
    """Switch to the named path. Not safe while another thread solves."""
    global kernels
    names = paths()
    if name not in names:
        raise ValueError(
            f"MINIMAXLOC_SIMD is {name!r}, but this machine runs only: {', '.join(names)}"
        )
    kernels = usable[<int>names.index(name)]


def simd_path():
    """The instruction set that scans use: "avx2", "neon" or "scalar"."""
    return kernels.name.decode()


use(os.environ.get("MINIMAXLOC_SIMD", "").strip().lower() or paths()[0])
