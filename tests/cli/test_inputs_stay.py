"""No command replaces what it reads."""

import inspect
import shutil
import subprocess
import sys

import pytest

from spacy_gramind.cli.checked import OUTPUTS
from spacy_gramind.cli.main import app

from ..helpers import STARTER, gramind, ok

#: IN stands for the file that is read, and OUT for another name of it.
WRITERS = """parse IN -o OUT|search NP IN -o OUT|search --patterns clauses IN -o OUT
search --patterns IN - -o OUT|draw IN -o OUT|convert IN -o OUT|complexity IN -o OUT
grammar --treebank IN --export OUT|refine en --grammar IN -o OUT|train --partial IN -o OUT
extract noun IN -o OUT|split IN --max-chars 9 -o OUT|extract noun --roles IN -o OUT
complexity IN --summary OUT|complexity IN --plot OUT
complexity IN --explain OUT|evaluate IN -o OUT|evaluate - --predicted IN -o OUT|label en IN -o OUT
grammar --treebank IN -o OUT|grammar --treebank IN --html OUT|grammar --grouping IN --pcfg OUT
train IN -o OUT|train - --dev IN -o OUT|induce IN -o OUT|refine en IN -o OUT|rename en IN -o OUT"""
COMMANDS = [own.split() for own in WRITERS.replace("\n", "|").split("|")]


def test_every_flag_that_writes_is_tried():
    tried = {(own[0], own[-2].replace("-o", "output").strip("-")) for own in COMMANDS}
    for command in (own.callback for own in app.registered_commands):
        for name in inspect.signature(command).parameters:
            if name in OUTPUTS:
                assert (command.__name__, name) in tried or command.__name__ in (
                    "config",
                    "annotate",
                )


@pytest.mark.parametrize("way", ["itself", "symbolic link", "hard link", "folder"])
@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_an_input_is_never_replaced(command, way, tmp_path):
    (file := tmp_path / "in" / "a.html").parent.mkdir()
    file.write_text("(NP (DT my) (NN work))")
    other = file
    if "link" in way:
        other = tmp_path / "b.html"
        (other.symlink_to if way == "symbolic link" else other.hardlink_to)(file)
    names = {"IN": file.parent if way == "folder" else file, "OUT": other}
    result = gramind(*(names.get(own, own) for own in command))
    assert result.code == 1 and "is also an input" in result.err
    assert file.read_text() == "(NP (DT my) (NN work))"


@pytest.mark.parametrize("script", ["convert - -o a < a", "convert a >> a"])
def test_nor_one_that_the_shell_opened(script, tmp_path):
    (tmp_path / "a").write_text("(NP (DT my) (NN work))")
    command = f'"{sys.executable}" -m spacy_gramind {script}'
    result = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert "is also an input" in result.stderr
    assert (tmp_path / "a").read_text() == "(NP (DT my) (NN work))"


def test_nor_a_model(unlabelled_model, tmp_path):
    model = shutil.copytree(unlabelled_model, tmp_path / "model")
    assert "model itself" in gramind("train", STARTER, "--from", model, "-o", model).err
    assert "also an input" in gramind("grammar", model, "-o", model / "config.cfg").err


def test_two_outputs_need_two_files(tmp_path):
    assert "two outputs" in gramind("grammar", "--html", tmp_path / "a", "-o", tmp_path / "a").err


def test_explain_replaces_only_our_pages(tmp_path):
    for name in ("a.html", "b.html"):
        (tmp_path / name).write_text("<p>We won.</p>")
    assert "--force" in gramind("complexity", "--explain", *sorted(tmp_path.iterdir())).err
    assert (tmp_path / "a.html").read_text() == "<p>We won.</p>"
    assert "name of a page" in gramind("complexity", "--explain", tmp_path / "essays.csv").err
    for _ in range(2):
        ok("complexity", tmp_path / "a.html", "--explain", tmp_path / "page.html")


def test_a_folder_of_shards_can_still_be_read(tmp_path):
    (tmp_path / "anna.txt").write_text("We won.")
    ok("parse", tmp_path / "anna.txt", "-o", f"{tmp_path}/trees/")
    assert ok("search", "NP", tmp_path / "trees") == "(NP (PRP We))\n"


def test_an_option_with_one_value_is_given_once():
    result = gramind("complexity", "--text-column", "a", "--text-column=b")
    assert result.code == 1 and "--text-column takes one value" in result.err
    assert ok("convert", "-", "--indent", "--indent", stdin="(NP (DT a) (NN b))")
