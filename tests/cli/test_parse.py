import json
import subprocess
import sys

import pytest
from spacy.tokens import DocBin
from spacy.vocab import Vocab

from spacy_gramind import Tree
from spacy_gramind.runs import jobs
from spacy_gramind.runs.spreadsheets import json_line

from ..helpers import INPUTS, gramind, ok

TEXT = "The dog barked. It\nran away.\n\n  We (all) left.\n"


def words(output):
    return [" ".join(Tree.from_string(line).words) if line else "" for line in output.splitlines()]


def test_running_text():
    assert words(ok("parse", stdin=TEXT)) == [
        "The dog barked .",
        "It ran away .",
        "We ( all ) left .",
    ]


@pytest.mark.parametrize(
    "kind, line",
    [
        ("lines", "It ran. We (won)"),
        ("tokens", "It ran . We -LRB- won )"),
        ("tagged", "It_PRP ran_VBD ._. We_PRP (_-LRB- won_VBD )_-RRB-"),
    ],
)
def test_one_line_in_gives_one_line_out(kind, line):
    output = ok("parse", "--input", kind, stdin=f"{line}\n\n \n{line}")
    assert words(output) == ["It ran . We ( won )", "", "", "It ran . We ( won )"]
    assert (
        len(ok("parse", "--input", kind, "--format", "jsonl", stdin=f"\n{line}").splitlines()) == 2
    )


def test_jsonl_offsets():
    rows = list(map(json.loads, ok("parse", "--format", "jsonl", stdin=TEXT).splitlines()))
    assert len(rows) == 3
    for row in rows:
        assert TEXT[row["offset"] :].startswith(row["text"]) and row["status"]
        for span in row["spans"]:
            text = row["text"][span["start_char"] : span["end_char"]]
            assert "".join(text.split()) == "".join(row["tokens"][span["start"] : span["end"]])


def test_jsonl_has_what_the_doc_has(english):
    text = 'She said "a\\b"\tand (猫) were  gone\x85. ' + "It rains and " * 150 + "stops."
    lines = ok("parse", "--format", "jsonl", stdin=text).splitlines()
    rows, doc = list(map(json.loads, lines)), english(text)
    assert lines == list(map(json_line, rows))
    assert [
        (span["label"], row["offset"] + span["end_char"], span["confidence"])
        for row in rows
        for span in row["spans"]
    ] == [(s.label_, s.end_char, float(s.id_)) for s in doc.spans["constituents"]]


def test_a_docbin(tmp_path):
    ok("parse", "--output", tmp_path / "out.spacy", stdin=TEXT)
    docs = DocBin().from_disk(tmp_path / "out.spacy").get_docs(Vocab())
    assert "".join(f"{tree}\n" for doc in docs for tree in doc._.trees) == ok("parse", stdin=TEXT)


def test_an_endless_paragraph_is_cut_without_loss(monkeypatch):
    monkeypatch.setattr(jobs, "MAX_PARAGRAPH_CHARS", 20)
    text = "One two. Three four five six seven\n" + "x" * 50
    parts = list(jobs.records(text.split("\n"), jobs.Origin("f"), "text"))
    assert all(text[part.offset :].startswith(part.text) and len(part.text) <= 20 for part in parts)
    assert "".join(part.text for part in parts) == text


def test_jobs_keep_the_order(tmp_path):
    (tmp_path / "in").write_text("".join(f"Dog number {n} barked.\n" for n in range(5000)))
    arguments = ("parse", tmp_path / "in", "--input", "lines")
    assert ok(*arguments, "--jobs", 2) == ok(*arguments)


def test_it_answers_before_the_input_ends():
    command = [sys.executable, "-m", "spacy_gramind", "parse", "--input", "lines"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, bufsize=1
    ) as process:
        process.stdin.write("Dogs bark.\n")
        assert words(process.stdout.readline()) == ["Dogs bark ."]


def test_a_failed_run_keeps_the_earlier_output(tmp_path):
    (tmp_path / "out").write_text("earlier")
    result = gramind(
        "parse", "--input", "tagged", "-o", tmp_path / "out", "--force", stdin="a/DT\nb\n"
    )
    assert "standard input, line 2" in result.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_another_tagger(sm_name, unlabelled_model):
    assert "no tagger" in gramind("parse", "--model", unlabelled_model, stdin=TEXT).err
    assert (
        len(words(ok("parse", "--model", unlabelled_model, "--tagger", sm_name, stdin=TEXT))) == 3
    )


def test_a_missing_model():
    assert "Cannot load the pipeline 'nowhere'" in gramind("parse", "--model", "nowhere").err


def test_search_and_draw_take_trees_or_text(tmp_path):
    assert ok("search", "NP > PP", INPUTS / "same" / "traces.mrg") == "(NP (NNP May))\n"
    assert ok("search", "NP < NN", "--words", stdin=TEXT) == "The dog\n"
    assert "└─ NN dog" in ok("draw", stdin=TEXT)
    ok("draw", INPUTS / "expected.ptb", "--output", tmp_path / "a.html")
    assert (tmp_path / "a.html").read_text("utf-8").count("<figure>") == 2
    assert "exactly one tree" in gramind("draw", INPUTS / "expected.ptb", "--format", "svg").err
