"""Compile the Cython kernels. Everything else about the package is in pyproject.toml."""

import os
from concurrent.futures import BrokenExecutor
from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

KERNELS = Path("cython/minimaxloc/_kernels")
CHECKED = os.environ.get("MINIMAXLOC_CHECKED") == "1"
# A changed directive does not regenerate the C, so the checked build has a folder of its own.
BUILD = "build/checked" if CHECKED else "build/release"
JOBS = min(os.cpu_count() or 1, 8)  # More would only wait for the largest module.


def translate(extensions: list[Extension], processes: int) -> list[Extension]:
    """The same extensions, in order, with C for their sources."""
    return cythonize(
        extensions,
        nthreads=processes,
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
    )


class BuildKernels(build_ext):
    """Runs Cython here, and not each time that pip reads this file for the metadata."""

    def build_extensions(self) -> None:
        try:
            translated = translate(self.extensions, JOBS if JOBS > 1 else 0)
        except (BrokenExecutor, ImportError, NotImplementedError, OSError):
            translated = translate(self.extensions, 0)  # No semaphores, or no processes.
        compile_args, link_args = self.flags()
        for extension, in_c in zip(self.extensions, translated, strict=True):
            extension.sources, extension.depends = in_c.sources, in_c.depends
            extension.include_dirs = in_c.include_dirs
            extension.extra_compile_args, extension.extra_link_args = compile_args, link_args
        # The longest first, so that no core is left with it at the end.
        self.extensions.sort(key=lambda extension: -os.path.getsize(extension.sources[0]))
        super().build_extensions()

    def flags(self) -> tuple[list[str], list[str]]:
        """To compile and to link. None may assume a CPU model or relax IEEE arithmetic."""
        if self.compiler.compiler_type == "msvc":
            if not self.compiler.initialized:  # Once, before parallel builds can race to do it.
                self.compiler.initialize()
            return ["/O2", "/fp:precise"], []
        if CHECKED:
            sanitize = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
            return ["-O1", "-g1", "-fno-wrapv", "-ffp-contract=off", *sanitize], sanitize
        return ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off"], []


if __name__ == "__main__":  # Cython's processes import this file where they are not forked.
    setup(
        ext_modules=[
            Extension(
                ".".join(source.with_suffix("").parts[1:]),
                [source.as_posix()],
                include_dirs=[KERNELS.as_posix(), np.get_include()],
                depends=[header.as_posix() for header in sorted(KERNELS.rglob("*.h"))],
                define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
            )
            for source in sorted(KERNELS.rglob("*.pyx"))
        ],
        cmdclass={"build_ext": BuildKernels},
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": JOBS}},
    )
