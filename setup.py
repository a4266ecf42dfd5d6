"""Compile the Cython kernels. Everything else about the package is in pyproject.toml."""

import os
from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("cython/minimaxloc/_kernels")
CHECKED = os.environ.get("MINIMAXLOC_CHECKED") == "1"
# A changed directive does not regenerate the C, so the checked build has a folder of its own.
BUILD = "build/checked" if CHECKED else "build/release"


class BuildKernels(build_ext):
    """Choose flags by compiler. None may assume a CPU model or relax IEEE arithmetic."""

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "msvc":
            if not self.compiler.initialized:  # Once, before parallel builds can race to do it.
                self.compiler.initialize()
            compile_args, link_args = ["/O2", "/fp:precise"], []
        elif CHECKED:
            link_args = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
            compile_args = ["-O1", "-g1", "-fno-wrapv", "-ffp-contract=off", *link_args]
        else:
            compile_args, link_args = ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"], []
        for extension in self.extensions:
            extension.extra_compile_args = compile_args
            extension.extra_link_args = link_args
        super().build_extensions()


extensions = [
    Extension(
        ".".join(source.with_suffix("").parts[1:]),
        [source.as_posix()],
        include_dirs=[KERNELS.as_posix(), np.get_include()],
        depends=[header.as_posix() for header in sorted(KERNELS.rglob("*.h"))],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
    )
    for source in sorted(KERNELS.rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        include_path=["cython"],
        build_dir=BUILD,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "nonecheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    cmdclass={"build_ext": BuildKernels},
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
)
