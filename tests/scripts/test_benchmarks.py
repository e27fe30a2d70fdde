"""The benchmarks take too long to run here, but they must keep up with the package's names."""

from importlib import import_module
from pathlib import Path

import pytest

import benchmarks
from benchmarks import common

SUITES = {path.stem for path in Path(benchmarks.__file__).parent.glob("[a-z]*.py")}
SUITES -= {"common", "probe"}


@pytest.mark.parametrize("suite", sorted(SUITES))
def test_a_suite_has_its_parts(suite):
    if suite == "limits":
        pytest.importorskip("resource", reason="needs limits on memory, which Windows lacks")
    parts = import_module(f"benchmarks.{suite}").PARTS
    assert parts and all(map(callable, parts))


def test_a_cached_model_is_made_again_when_the_code_or_the_data_change(tmp_path, monkeypatch):
    runs, source, trees = [], tmp_path / "spacy_gramind" / "a.py", tmp_path / "trees.ptb"
    source.parent.mkdir()
    monkeypatch.setattr(common, "ROOT", tmp_path)
    monkeypatch.setattr(common, "measured", lambda *_: runs.append(1) or common.Cost(1, 0, ""))
    bench = common.Bench(tmp_path, tmp_path, "", tmp_path)
    for code, data, made in [("a", "a", 1), ("a", "a", 1), ("b", "a", 2), ("b", "b", 3)]:
        source.write_text(code)
        trees.write_text(data)
        bench.model("name", "train", trees)
        assert len(runs) == made
