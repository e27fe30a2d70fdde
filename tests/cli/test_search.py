import csv

import pytest

from spacy_gramind import Tree

from ..helpers import INPUTS, STARTER, gramind, ok

TREES = (
    "(S (NP-SBJ (PRP We)) (VP (VBD won)))\n(S (NP-SBJ (SYM =1+2)) (VP (VBZ is) (NP (CD 007))))\n"
)


@pytest.fixture
def essays(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "essays").mkdir()
    (tmp_path / "essays" / "a.txt").write_text("The dog barked. The cat ran.\n\n" * 150)
    (tmp_path / "essays" / "b.ptb").write_text(TREES)
    (tmp_path / "essays" / "empty.txt").touch()
    return "essays"


def test_count_and_functions():
    assert ok("search", "NP", "--count", stdin=TREES) == "3\n"
    assert ok("search", "NP-SBJ < PRP", "--functions", stdin=TREES) == "(NP-SBJ (PRP We))\n"
    assert ok("search", "ROOT < (S << won)", "--words", stdin=TREES) == "We won\n"


def test_a_table_has_a_row_for_each_file(essays, tmp_path):
    (tmp_path / "p").write_text("# Mine\n@ V /^VB/\nclauses: S < (VP < @V)\n\n=all NPs\tNP\n")
    files = [f"{essays}/{name}" for name in ("a.txt", "b.ptb", "empty.txt")]
    assert ok("search", "--patterns", "p", *files).replace("\\", "/").splitlines() == [
        "file,sentences,words,clauses,'=all NPs",
        "essays/a.txt,300,900,300,300",
        "essays/b.ptb,2,5,2,3",
        "essays/empty.txt,0,0,0,0",
    ]


def test_a_bad_file_of_patterns_is_named_with_its_line(tmp_path):
    (tmp_path / "p").write_text("good NP\nbad NP <\n")
    assert "line 2: Bad pattern" in gramind("search", "--patterns", tmp_path / "p").err


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    ok("search", "NP", "--words", "--source", "--output", tmp_path / "out.csv", stdin=TREES)
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert [row[1:] for row in csv.reader(stream)] == [
            ["number", "match", "sentence"],
            ["1", "We", "We won"],
            ["2", "'=1+2", "'=1+2 is 007"],
            ["2", "'007", "'=1+2 is 007"],
        ]


def test_several_processes_give_the_same_lines(essays):
    lines = ok("search", "NP < DT", "--words", "--source", essays)
    assert lines.splitlines()[-1].split("\t")[1:] == ["300", "The cat", "The cat ran ."]
    assert ok("search", "NP < DT", "--words", "--source", essays, "--jobs", 2) == lines


@pytest.mark.parametrize(
    "pattern, text, unknown",
    [
        ("NP < NX|unicorn", TREES, ["NX"]),
        ("np < NP-OBJ", TREES, ["np", "NP-OBJ"]),
        ("ROOT < WHNP|NPX|UH", "Dogs bark.", ["NPX"]),
        ("NP << USA", "The USA won.", []),
    ],
)
def test_an_unknown_label_earns_a_warning(pattern, text, unknown):
    lines = gramind("search", pattern, stdin=text).err.splitlines()
    assert [line.split("'")[1] for line in lines] == unknown


@pytest.mark.parametrize("command", [("convert",), ("parse",), ("search", "ROOT")])
def test_indent_and_root(command):
    plain = ok(*command, INPUTS / "expected.ptb")
    indented = ok(*command, INPUTS / "expected.ptb", "--indent", "--root", "ROOT")
    assert indented.startswith("(ROOT\n  (S\n    (NP")
    assert ok("convert", "-", stdin=indented) == plain


def test_a_treebank_needs_no_model():
    matches = ok("search", "PP", STARTER / "dev.ptb", "--model", "missing").splitlines()
    assert {Tree.from_string(match).label for match in matches} == {"PP"}
