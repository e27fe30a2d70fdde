"""Every kernel gives the same bits, under every compiler that is installed."""

import os
import platform
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

import spacy_gramind
from spacy_gramind.network.kernels.choice import KERNELS, using

from ..helpers import ROOT, python

FLAGS = ["-O2", "-std=c++17", "-ffp-contract=off", "-fno-math-errno", "-Wno-uninitialized"]
SOURCE = [
    "-I",
    ROOT / "spacy_gramind/network/kernels",
    Path(__file__).with_name("check_kernels.cpp"),
]
ARM_COMPILERS = {
    "gcc": ("aarch64-linux-gnu-g++", "-static"),
    "clang": ("clang++", "--target=aarch64-linux-gnu", "-static"),
    "clang, as for Apple's": ("clang++", "--target=aarch64-linux-gnu", "-static", "-mcpu=apple-m1"),
}


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    @cache
    def compiled(*command):
        need(command[0])
        program = tmp_path_factory.mktemp("kernels") / "check"
        subprocess.run([*command, *FLAGS, *SOURCE, "-o", program], check=True)
        return program

    return compiled


def need(*tools):
    if missing := [tool for tool in tools if not shutil.which(tool)]:
        pytest.skip(f"needs {missing[0]}, which .ci/run installs")


def run(*command):
    """The kernels' names, each marked if it is wrong, and a digest of the results."""
    need(*command[:-1][:1])
    # `make sanitize` preloads its library for Python, and qemu cannot run with that.
    env = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
    *names, digest = subprocess.check_output(command, text=True, env=env).split()
    return tuple(names), digest


@pytest.mark.parametrize("compiler", ["g++", "clang++"])
def test_this_processor(build, compiler):
    assert run(build(compiler)) == (KERNELS, run(build("c++"))[1])


@pytest.mark.parametrize("compiler", ARM_COMPILERS)
def test_arm_under_an_emulator(build, compiler):
    need("aarch64-linux-gnu-g++", "qemu-aarch64")
    program, digest = build(*ARM_COMPILERS[compiler]), run(build("c++"))[1]
    assert run("qemu-aarch64", "-cpu", "max", program) == (("portable", "neon", "neon-dot"), digest)
    if "Apple" not in compiler:
        assert run("qemu-aarch64", "-cpu", "cortex-a72", program) == (("portable", "neon"), digest)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs Linux on x86, for qemu")
def test_an_x86_processor_without_avx(build):
    program = build("c++")
    assert run("qemu-x86_64", "-cpu", "Nehalem", program) == (("portable",), run(program)[1])


def test_they_compile_for_windows(build):
    assert build("x86_64-w64-mingw32-g++").with_suffix(".exe").exists()


def test_parses_and_confidences_do_not_depend_on_the_kernel(starter):
    texts, results = [" ".join(tree.words) for tree in starter], []
    for name in KERNELS:
        with using(name):
            docs = spacy_gramind.load().pipe(texts)
            results.append(
                [(s.start, s.end, s.label_, s.id_) for d in docs for s in d._.constituents]
            )
    assert all(result == results[0] for result in results)


def test_an_unknown_kernel_is_refused():
    program = "try: import spacy_gramind.network.kernels.rows\nexcept ValueError as e: print(e)"
    assert "'portable'" in python("-c", program, env={"GRAMIND_KERNEL": "abacus"})
