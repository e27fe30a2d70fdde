"""A short run through the product. It stands alone, since `make lowest` runs it elsewhere."""

import subprocess
import sys
import warnings

import spacy

import spacy_gramind

TREES = "(S (NP (DT The) (NN dog)) (VP (VBD saw) (NP (DT a) (NN cat))) (. .))\n" * 5


def gramind(*arguments, stdin=""):
    command = [sys.executable, "-m", "spacy_gramind", *map(str, arguments)]
    result = subprocess.run(command, input=stdin, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_the_bundled_model_loads_without_a_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        doc = spacy_gramind.load()("The dog saw a cat.")
    assert f"{doc._.trees[0]}\n" * 5 == TREES


def test_the_command_line(tmp_path):
    assert "--from" in gramind("train", "--help")
    (tmp_path / "trees.ptb").write_text(TREES)
    gramind("train", tmp_path / "trees.ptb", "--output", tmp_path / "model", "--epochs", 1)
    assert gramind("parse", "--model", tmp_path / "model", stdin="The dog saw a cat.") * 5 == TREES
    assert spacy.load(tmp_path / "model").resume_training().learn_rate > 0
