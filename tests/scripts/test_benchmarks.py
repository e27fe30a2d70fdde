"""The benchmarks take too long to run here, but they must keep up with the package's names."""

from importlib import import_module
from pathlib import Path

import pytest

import benchmarks

SUITES = {path.stem for path in Path(benchmarks.__file__).parent.glob("[a-z]*.py")} - {"common"}


@pytest.mark.parametrize("suite", sorted(SUITES))
def test_a_suite_has_its_parts(suite):
    parts = import_module(f"benchmarks.{suite}").PARTS
    assert parts and all(map(callable, parts))
