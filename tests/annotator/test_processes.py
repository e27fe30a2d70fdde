"""The real command, with real signals."""

import sys
from urllib.error import HTTPError

import psutil
import pytest
import spacy

from spacy_gramind import read_treebank

from ..helpers import is_running, wait_for


def bracket(server, count, label=""):
    for _ in range(count):
        shown = server("sentence", place=10**6)
        first = [{"start": 0, "end": 2, "label": label}]
        server("accept", **shown, trees=[shown | {"brackets": first}])


def trainers_of(server):
    children = psutil.Process(server.process.pid).children()
    return [child for child in children if "spawn_main" in " ".join(child.cmdline())]


def test_it_learns_goes_on_after_a_kill_and_saves_a_pipeline(serve, tmp_path):
    bracket(server := serve(), 7, "NP")
    server.kill()
    assert len(read_treebank(tmp_path / "trees.ptb")) == 7
    (server := serve()).wait()
    bracket(server, 3, "NP")
    server.wait()
    shown = server("sentence", place=10**6)
    assert (shown["place"], shown["words"][:2]) == (10, ["The", "cat"])
    labels = {(found["start"], found["end"]): found["label"] for found in shown["brackets"]}
    assert labels[0, 2] == "NP" and labels[0, 6] == ""
    assert "NP" in [category["label"] for category in server("status")["categories"]]
    server("save")
    server.wait()
    assert (
        spacy.load(tmp_path / "trees-model")("The dog chased a cat.")._.phrases("NP")[0].text
        == "The dog"
    )


def test_a_model_proposes_its_labels_and_learns_on(serve):
    (server := serve("The dog chased a cat. " * 5, "--model", "en")).wait()
    for place in range(3):
        shown = server("sentence", place=place)
        server("accept", **shown, trees=[shown])
    server.wait()
    assert server("status")["trainedOn"] == 3
    assert [found["label"] for found in server("sentence", place=3)["brackets"]][:2] == [
        "S",
        "NP-SBJ",
    ]


def test_a_killed_trainer_starts_again_and_none_is_left_behind(serve):
    (server := serve()).wait()
    trainers_of(server)[0].kill()
    bracket(server, 3)
    with pytest.raises(RuntimeError, match="Your trees are safe"):
        server.wait()
    bracket(server, 3)
    server.wait()
    (trainer,) = trainers_of(server)
    server.kill()
    wait_for(lambda: not is_running(trainer))


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit, which only Linux has")
def test_a_full_disk_loses_no_tree(serve, tmp_path):
    import resource

    bracket(server := serve(), 1)
    before = (file := tmp_path / "trees.ptb").read_bytes()
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (len(before), -1))
    with pytest.raises(HTTPError) as refusal:
        bracket(server, 1)
    assert b"Cannot write" in refusal.value.read() and file.read_bytes() == before
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
    bracket(server, 1)
    assert [tree.words[1] for tree in read_treebank(file)] == ["dog", "bird"]
