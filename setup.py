"""Builds every ``.pyx`` file in ``src/latejobs``.

``LATEJOBS_BUILD=checked`` adds bounds checks, and ``LATEJOBS_BUILD=sanitize`` adds AddressSanitizer and UBSan.
"""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("src/latejobs/_core")
SHARED = "latejobs._core._cython"  # Cython's memoryview code, compiled once for all kernels
FLAGS = {
    "release": ["-O3", "-g0"],
    # It also takes the C that compilers without 128-bit integers or x86 intrinsics would, so that this is tested.
    "checked": ["-O1", "-g0", "-DLATEJOBS_PORTABLE"],
    # Python's own flags make signed overflow wrap, which would hide it from UBSan.
    "sanitize": ["-O1", "-g", "-fno-wrapv", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"],
}

mode = os.environ.get("LATEJOBS_BUILD", "release")
if mode not in FLAGS:
    sys.exit(f"LATEJOBS_BUILD is {mode!r}; it must be one of {', '.join(FLAGS)}")
checked = mode != "release"
build = Path("build", mode)
# Fused multiply-add would let the same input give different schedules on different processors.
flags = [] if sys.platform == "win32" else [*FLAGS[mode], "-ffp-contract=off"]


def extension(name: str, source: Path) -> Extension:
    return Extension(
        name,
        [source.as_posix()],
        include_dirs=[CORE.as_posix()],
        depends=[header.as_posix() for header in CORE.rglob("*.h")],
        extra_compile_args=flags,
        extra_link_args=[flag for flag in flags if flag.startswith("-fsanitize")],
    )


build.mkdir(parents=True, exist_ok=True)
kernels = [extension(".".join(path.with_suffix("").parts[1:]), path) for path in sorted(CORE.parent.rglob("*.pyx"))]
setup(
    ext_modules=cythonize(
        [extension(SHARED, build / "_cython.c"), *kernels],
        build_dir=build.as_posix(),
        include_path=["src"],
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": build.as_posix()}, "build_ext": {"parallel": os.cpu_count()}},
)
