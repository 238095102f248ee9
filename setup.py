"""Compiles each module that has a .pxd beside it. Without a C compiler they run interpreted."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOTS = ["framework", "models"]
SHARED = "littoral._cython"  # Cython's support code, built once instead of into every module
HEADERS_ONLY = {"__init__", "compilation", "prefetch"}
JOBS = os.cpu_count() or 1
# No fused multiply-add, so that compiled and interpreted runs agree to the last bit.
FLAGS = (
    ["/fp:precise"]
    if sys.platform == "win32"
    else [
        "-O2",
        "-g0",
        "-ffp-contract=off",
        "-DCYTHON_WITHOUT_ASSERTIONS",
        "-w",
        "-fno-plt",
        "-DCYTHON_INLINE=inline __attribute__((always_inline))",
    ]
)

LIBRARIES = [] if sys.platform == "win32" else ["m"]


def extensions() -> list[Extension]:
    found = [Extension(SHARED, ["build/cython/_cython.c"], extra_compile_args=FLAGS)]
    for root in ROOTS:
        for header in sorted(Path(root).rglob("*.pxd")):
            if header.stem not in HEADERS_ONLY:
                name = ".".join(header.relative_to(root).with_suffix("").parts)
                source = header.with_suffix(".py").as_posix()
                found.append(
                    Extension(name, [source], extra_compile_args=FLAGS, libraries=LIBRARIES)
                )
    Path("build/cython").mkdir(parents=True, exist_ok=True)
    compiled: list[Extension] = cythonize(
        found,
        include_path=ROOTS,
        build_dir="build/cython",
        nthreads=JOBS,
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "annotation_typing": False,  # C types come from the .pxd alone
            "infer_types": True,
            "auto_pickle": False,
            "boundscheck": False,
            "wraparound": False,
            "initializedcheck": False,
            # No argument from a user may crash the interpreter. A module that users cannot reach
            # turns this off in its first line.
            "nonecheck": True,
        },
    )
    for extension in compiled:
        extension.optional = True  # cythonize does not carry this over
    return compiled


class AllOrNothing(build_ext):
    """A compiled module cannot use an interpreted one's types, so one failure drops them all."""

    def build_extensions(self) -> None:
        super().build_extensions()
        built = [Path(self.get_ext_fullpath(extension.name)) for extension in self.extensions]
        if not all(path.exists() for path in built):
            for path in built:
                path.unlink(missing_ok=True)


if __name__ == "__main__":
    setup(
        ext_modules=[] if os.environ.get("LITTORAL_SKIP_COMPILE") else extensions(),
        cmdclass={"build_ext": AllOrNothing},
        options={"build_ext": {"parallel": JOBS}},
    )
