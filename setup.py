"""Compiles every .pyx under cython_ext/ into the module that its path names."""

import multiprocessing
import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("cython_ext")
# One copy of Cython's memoryview support serves all kernels, which halves the build time.
SHARED_UTILITY = "satcount.kernels._shared"
CHECKED = os.environ.get("SATCOUNT_CHECKED") == "1"


class BuildKernels(build_ext):
    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self):
        msvc = self.compiler.compiler_type == "msvc"
        flags = ["/O2", "/std:c++17"] if msvc else ["-O3", "-g0", "-std=c++17", "-fno-math-errno"]
        for extension in self.extensions:
            extension.extra_compile_args = flags
            if CHECKED:
                forbid_dangling_references(Path(extension.sources[0]))
        super().build_extensions()


def forbid_dangling_references(generated):
    """Cython can compile `vector[i] = a if c else b` to a reference to a dead temporary. Make that an error."""
    constructor, deleted = "__Pyx_FakeReference(const T& ref)", "__Pyx_FakeReference(const T&&) = delete;"
    text = generated.read_text(encoding="utf-8")
    if constructor in text and deleted not in text:
        generated.write_text(text.replace(constructor, f"{deleted} {constructor}"), encoding="utf-8")


def kernel(source):
    return Extension(
        ".".join(source.relative_to(SOURCES).with_suffix("").parts),
        [source.as_posix()],
        include_dirs=[SOURCES.as_posix()],
        define_macros=[("_GLIBCXX_ASSERTIONS", "1")] if CHECKED else [],
        language="c++",
    )


if __name__ == "__main__":
    setup(
        cmdclass={"build_ext": BuildKernels},
        ext_modules=cythonize(
            [Extension(SHARED_UTILITY, ["_shared.cpp"]), *map(kernel, sorted(SOURCES.rglob("*.pyx")))],
            build_dir="build/checked" if CHECKED else "build/fast",
            include_path=[SOURCES.as_posix()],
            shared_utility_qualified_name=SHARED_UTILITY,
            # Other start methods would import this file again, which a build backend does not allow.
            nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
            compiler_directives={
                "language_level": 3,
                "boundscheck": CHECKED,
                "initializedcheck": CHECKED,
                "wraparound": False,
                "cdivision": True,
                "auto_pickle": False,
            },
        ),
    )
