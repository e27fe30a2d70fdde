"""A wheel as people get it: built by clang from the sdist, and run without a compiler."""

import os
import re
import shutil
import sys
import sysconfig
import venv

import pytest

from .helpers import ROOT, STARTER, python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="builds a manylinux wheel")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    source = folder / "source"
    shutil.copytree(
        ROOT / "spacy_gramind", source / "spacy_gramind", ignore=shutil.ignore_patterns("*.so")
    )
    shutil.copytree(ROOT / "configs", source / "configs")
    for name in ("setup.py", "setup.cfg", "pyproject.toml", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    # The checkout's own build is GCC's, so this one covers the other compiler.
    clang = {"CC": "clang", "CXX": "clang++"} if shutil.which("clang++") else {}
    python("-m", "build", "--no-isolation", "--outdir", folder / "built", source, env=clang)
    shutil.rmtree(source)
    python("-m", "auditwheel", "repair", "--wheel-dir", folder, *folder.glob("built/*.whl"))
    (repaired,) = folder.glob("*.whl")
    return repaired


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """Runs Python in a new environment that borrows the dependencies, but not the checkout."""
    folder = tmp_path_factory.mktemp("installed")
    venv.create(folder / "env")
    (site,) = folder.glob("env/lib/*/site-packages")
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    interpreter = folder / "env" / "bin" / "python"
    variables = {"PYTHONPATH": "", "PATH": os.fspath(interpreter.parent)}
    return lambda *arguments: python(*arguments, executable=interpreter, cwd=folder, env=variables)


def test_it_trains_and_parses_without_a_compiler(wheel, installed):
    assert "manylinux" in wheel.name
    options = ("--context", "tags", "--ignore-labels", "--output", "model")
    installed("-m", "spacy_gramind", "train", STARTER / "train.ptb", *options)
    program = (
        "import shutil, spacy; doc = spacy.load('model')('The dog chased a ball.');"
        "import spacy_gramind as g;"
        "print(g.__file__, doc[3:5]._.category, shutil.which('cc'))"
    )
    file, category, compiler = installed("-c", program).split()
    assert "site-packages" in file and category.startswith("DT_NN") and compiler == "None"


def test_it_parses_as_the_checkouts_build_does(installed, starter, tmp_path):
    (tmp_path / "text").write_text("\n\n".join(" ".join(t.words) for t in starter), "utf-8")
    command = ("-m", "spacy_gramind", "parse", tmp_path / "text", "--format", "jsonl")
    assert installed(*command) == python(*command)


def test_its_compiled_code_passes_the_tests(installed, tmp_path):
    for name in ("tests", "assets/starter"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    names = "network/test_layers.py", "chart/test_search.py", "test_compiled.py", "parsers"
    report = installed("-m", "pytest", "-q", "-rp", *(tmp_path / "tests" / name for name in names))
    for name in names:
        assert re.search(rf"^PASSED \S*{name}", report, re.M), f"No test of {name} has run"
