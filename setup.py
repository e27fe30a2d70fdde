"""Builds the compiled modules. The metadata is in setup.cfg."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

PACKAGE = Path("spacy_gramind")
HEADERS = sorted(PACKAGE.rglob("*.h"))
# No -march flag: the kernels choose their vector code at run time. No contraction: a compiler
# that fused products and sums where it could would give other results on other processors.
FLAGS = (
    ["/O2", "/std:c++17", "/fp:precise"]
    if sys.platform == "win32"
    else [
        "-O3",
        "-g0",
        "-std=c++17",
        "-ffp-contract=off",
        "-fno-trapping-math",
        "-fno-math-errno",
        "-Wno-sign-compare",
        "-Wno-unused-function",
        "-Wno-uninitialized",  # GCC 12 warns of its own AVX-512 header
    ]
)

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        include_dirs=sorted({header.parent.as_posix() for header in HEADERS}),
        depends=[header.as_posix() for header in HEADERS],
        extra_compile_args=FLAGS,
    )
    for source in sorted(PACKAGE.rglob("*.pyx"))
]
directives = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
    "auto_pickle": False,
}
setup(
    # The project's configs are installed as a part of the package.
    packages=[*find_packages(include=["spacy_gramind*"]), "spacy_gramind.configs"],
    package_dir={"spacy_gramind.configs": "configs"},
    ext_modules=cythonize(extensions, build_dir="build", compiler_directives=directives),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
