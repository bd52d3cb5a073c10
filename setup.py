"""Compiles every .pyx under cython_ext/ into the module of satcount.kernels that its path names."""

import multiprocessing
import os
import re
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCES = Path("cython_ext")
# One copy of Cython's memoryview support serves all kernels, which halves the build time.
SHARED_UTILITY = "satcount.kernels._shared"
CHECKED = os.environ.get("SATCOUNT_CHECKED") == "1"
SANITIZED = os.environ.get("SATCOUNT_SANITIZED") == "1"  # by tools/sanitize.py
STAGE = Path("build", "checked" if CHECKED else "fast")
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow"]


class BuildKernels(build_ext):
    def finalize_options(self):
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def build_extensions(self):
        msvc = self.compiler.compiler_type == "msvc"
        flags = ["/O2", "/std:c++17"] if msvc else ["-O3", "-g0", "-std=c++17", "-fno-math-errno", "-ffp-contract=off"]
        if SANITIZED:  # Python's own flags make signed overflow wrap, which would hide it
            flags += [*SANITIZERS, "-O1", "-g1", "-fno-omit-frame-pointer", "-fno-wrapv"]
        if CHECKED or SANITIZED:
            flags.append("-D_GLIBCXX_ASSERTIONS")
        if not msvc:
            flags += ["-include", self.precompiled(SOURCES / "prelude.h", flags)]
        for extension in self.extensions:
            extension.extra_compile_args = flags
            extension.extra_link_args = SANITIZERS if SANITIZED else []
            if CHECKED:
                forbid_dangling_references(Path(extension.sources[0]))
        self.extensions.sort(key=source_bytes, reverse=True)  # so that no core is left with a long one at the end
        super().build_extensions()

    def precompiled(self, header, flags):
        """The path of a copy, beside which the compiler finds the compiled form."""
        folder = Path(self.build_temp)
        folder.mkdir(parents=True, exist_ok=True)
        source = shutil.copyfile(header, folder / f"{header.stem}.cpp")
        [compiled] = self.compiler.compile(
            [str(source)], self.build_temp, extra_preargs=["-x", "c++-header"], extra_postargs=flags
        )
        Path(compiled).replace(folder / f"{header.name}.gch")
        return str(shutil.copyfile(header, folder / header.name))


def source_bytes(extension):
    return sum(os.path.getsize(path) for path in extension.depends if path.endswith(".h"))


def forbid_dangling_references(generated):
    """Cython can compile `vector[i] = a if c else b` to a reference to a dead temporary. Make that an error."""
    constructor, deleted = "__Pyx_FakeReference(const T& ref)", "__Pyx_FakeReference(const T&&) = delete;"
    text = generated.read_text(encoding="utf-8")
    if constructor in text and deleted not in text:
        generated.write_text(text.replace(constructor, f"{deleted} {constructor}"), encoding="utf-8")


def staged_kernels():
    """Cython finds a `cimport` by its package's path, so it compiles copies that lie under satcount/kernels."""
    package = STAGE / "satcount" / "kernels"
    copies = {package / source.relative_to(SOURCES): source for source in SOURCES.rglob("*.p[xy][dxi]")}
    for stale in set(package.rglob("*.p[xy][dxi]")) - copies.keys():
        stale.unlink()
    for copy, source in copies.items():
        if not copy.exists() or copy.read_bytes() != source.read_bytes():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)
    return [kernel(copy, source) for copy, source in sorted(copies.items()) if source.suffix == ".pyx"]


def headers_of(source):
    """The headers that a kernel reaches, so that a change to one of them rebuilds it."""
    reached, unread = set(), [source, source.with_suffix(".pxd")]
    while unread:
        path = unread.pop()
        if path in reached or not path.exists():
            continue
        reached.add(path)
        text = path.read_text(encoding="utf-8")
        for header in re.findall(r'"([\w/]+\.h)"', text):
            unread += [path.parent / header, SOURCES / header]
        for module in re.findall(r"from satcount\.kernels\.([\w.]+) cimport", text):
            unread.append(SOURCES / f"{module.replace('.', '/')}.pxd")
    return sorted(path.as_posix() for path in reached if path.suffix == ".h")


def kernel(copy, source):
    return Extension(
        ".".join(copy.relative_to(STAGE).with_suffix("").parts),
        [copy.as_posix()],
        depends=headers_of(source),
        include_dirs=[SOURCES.as_posix()],
        language="c++",
    )


if __name__ == "__main__":
    setup(
        cmdclass={"build_ext": BuildKernels},
        ext_modules=cythonize(
            [Extension(SHARED_UTILITY, [(STAGE / "_shared.cpp").as_posix()]), *staged_kernels()],
            include_path=[STAGE.as_posix()],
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
