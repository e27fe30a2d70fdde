"""No command loses or mixes work."""

import errno
import gzip
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import spacy

from spacy_gramind.runs import streaming
from spacy_gramind.training import running

from ..helpers import STARTER, gramind, ok

QUICK = ("train", STARTER / "dev.ptb", "--context", "tags", "--no-tagger")
CONLLU = "".join(
    f"{number}\t{word}\t_\t_\t{tag}\t_\t_\t_\t_\t_\n"
    for number, (word, tag) in enumerate([("U.S.-made", "JJ"), ("cars", "FW"), ("rust", "VBP")], 1)
)


def pin(monkeypatch, place):
    """Let a path act as a mount point, which can be neither renamed nor replaced."""
    for name in ("rename", "replace"):

        def move(source, target, real=getattr(Path, name)):  # noqa: B008
            if place in (source, target):
                raise OSError(errno.EBUSY, "Device or resource busy")
            return real(source, target)

        monkeypatch.setattr(Path, name, move)


def test_training_into_a_mount_point(tmp_path, monkeypatch):
    (tmp_path / "lost+found").mkdir()
    pin(monkeypatch, tmp_path)
    ok(*QUICK, "--output", tmp_path)
    ok(*QUICK, "--ignore-labels", "--output", tmp_path)
    assert "NP" not in spacy.load(tmp_path).get_pipe("gramind_parser").labels
    assert (tmp_path / "lost+found").exists()
    assert not list(tmp_path.glob(".*"))


def test_writing_to_a_mounted_file(tmp_path, monkeypatch):
    (tmp_path / "out").write_bytes(b"(NP (JJ earlier))\n")
    pin(monkeypatch, tmp_path / "out")
    ok("convert", STARTER / "dev.ptb", "--output", tmp_path / "out")
    assert [path.read_text() for path in tmp_path.iterdir()] == [ok("convert", STARTER / "dev.ptb")]


@pytest.mark.parametrize(
    "command",
    [
        ("train", "missing", "--output"),
        ("induce", "missing", "--output"),
        ("rename", "missing", "missing", "--output"),
        ("refine", "missing", "missing", "--output"),
        ("evaluate", "missing", "--output"),
        ("convert", "missing", "--output"),
        ("grammar", "missing", "--html"),
        ("parse", "--model", "missing", "--output"),
    ],
    ids=lambda command: command[0],
)
def test_the_place_is_checked_before_any_work(command, tmp_path):
    (tmp_path / "file").touch()
    assert "Cannot write to" in gramind(*command, tmp_path / "file" / "out").err


def test_a_model_that_cannot_be_saved_is_kept_elsewhere(tmp_path, monkeypatch):
    def train_while_the_place_is_taken(*arguments, real=running.train_pipeline):
        (tmp_path / "out").write_text("someone else's")
        return real(*arguments)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(running, "train_pipeline", train_while_the_place_is_taken)
    result = gramind(*QUICK, "--output", tmp_path / "out")
    assert result.code == 1
    assert (
        "gramind_parser" in spacy.load(re.search("The model is in (.*)", result.err)[1]).pipe_names
    )
    assert (tmp_path / "out").read_text() == "someone else's"


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/stdout, which Windows lacks")
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_an_appended_log_keeps_its_lines(tmp_path, name):
    (tmp_path / "log").write_text("earlier\n")
    with (tmp_path / "log").open("a") as log:
        command = [sys.executable, "-m", "spacy_gramind", "convert", "-", "--output", name]
        subprocess.run(command, input=b"(NP (DT a) (NN b))", stdout=log, check=True)
    assert (tmp_path / "log").read_text() == "earlier\n(NP (DT a) (NN b))\n"


def test_shards_follow_the_models_content_and_not_its_path(tmp_path):
    def parse(model):
        options = ("--input", "tagged", "--output", f"{tmp_path}/out/")
        return gramind("parse", tmp_path / "a.txt", "--model", tmp_path / model, *options).err

    (tmp_path / "a.txt").write_text("Dogs/NNS bark/VBP")
    ok(*QUICK, "--output", tmp_path / "model")
    assert "Wrote 1 shards" in parse("model")
    shutil.copytree(tmp_path / "model", tmp_path / "moved")
    ok(*QUICK, "--ignore-labels", "--output", tmp_path / "model")
    assert "from another model" in parse("model")
    assert "1 were finished" in parse("moved")


def test_a_shard_follows_its_files_content_and_not_its_time(tmp_path):
    arguments = ("parse", tmp_path / "a.txt", "--output", f"{tmp_path}/out/")
    for text, outcome in (
        ("Dogs bark.", "Wrote 1"),
        ("Cats purr.", "Wrote 1"),
        ("Cats purr.", "Wrote 0"),
    ):
        (tmp_path / "a.txt").write_text(text)
        os.utime(tmp_path / "a.txt", (0, 2e9 if outcome == "Wrote 0" else 0))
        assert outcome in gramind(*arguments).err
        assert text[:4] in (tmp_path / "out" / "a.txt.ptb").read_text()


def test_a_shard_replaces_no_other_file(tmp_path):
    (tmp_path / "a").write_text("Dogs bark.")
    (tmp_path / "a.ptb").write_text("(NP (DT my) (NN tree))")
    assert "is no shard" in gramind("parse", tmp_path, "--output", tmp_path).err
    assert (tmp_path / "a.ptb").read_text() == "(NP (DT my) (NN tree))"


def test_gzipped_output_has_the_format_of_its_name(tmp_path):
    ok("parse", "--output", tmp_path / "out.jsonl.gz", stdin="Dogs bark.")
    assert (
        json.loads(gzip.decompress((tmp_path / "out.jsonl.gz").read_bytes()))["text"]
        == "Dogs bark."
    )
    ok("convert", STARTER / "dev.ptb", "--output", tmp_path / "out.ptb.gz")
    assert (tmp_path / "out.ptb.gz").read_bytes()[:2] == b"\x1f\x8b"
    assert ok("convert", tmp_path / "out.ptb.gz") == ok("convert", STARTER / "dev.ptb")


@pytest.mark.parametrize(
    "text",
    [f"# text = x\n{CONLLU}\n{CONLLU}", "(S (NP (JJ U.S.-made) (FW cars)) (VBP rust))\n" * 2],
)
def test_a_file_with_sentences_keeps_them_and_its_tokens(tmp_path, text):
    (tmp_path / "a").write_text(text)
    (tmp_path / "b").write_text("It rains.")
    rows = [
        *map(
            json.loads,
            ok("parse", tmp_path / "a", tmp_path / "b", "--format", "jsonl").splitlines(),
        ),
        *map(json.loads, ok("parse", "--format", "jsonl", stdin=text).splitlines()),
    ]
    own = [["U.S.-made", "cars", "rust"]] * 2
    assert [row["tokens"] for row in rows] == [*own, ["It", "rains", "."], *own]
    assert rows[0]["tags"][1] == "NNS"
    assert "(FW cars)" in ok("parse", tmp_path / "a", "--input", "tagged")
    assert "FW)" in ok("parse", tmp_path / "a", "--input", "text")


def test_a_large_docbin_earns_advice(tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "MANY_TOKENS", 2)
    assert "shards" in gramind("parse", "--output", tmp_path / "out.spacy", stdin="Dogs bark.").err
