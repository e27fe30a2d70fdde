"""From a class's essays to a paper's table."""

import csv
import json

import pytest

import spacy_gramind

from ..helpers import FAULTS, gramind, ok
from .test_complexity import rows

ESSAY = "Many people think that money brings joy. I disagree, because my friends are poor."
TABLE = """id,grade,text
a,10,We left. It rained.
b,9,We left because it rained.
c,10,They won the long game.
d,9,
e,=x,We won.
"""


def counts(text, *options):
    (row,) = rows(*options, stdin=text)
    return {name: int(row[name]) for name in ("W", "S", "T")}


@pytest.mark.parametrize("gap", ["\n", "\n\n", "\r\n"])
@pytest.mark.parametrize(
    "before, after",
    [
        (["Anna Berg", "12 March 2024", "Money and Joy"], ["(14 words)"]),
        (["Name: anna berg", "Class: 9B", "Does Money Bring Joy?"], ["Word count: 14"]),
        (["<ICLE-XX-ABC-0001.1>"], []),
        (["03/12/2024", "Money Does Not Bring Joy"], ["14 words."]),
        (["Dear Principal,"], ["Sincerely,", "Anna B."]),
        (["# Why it is wrong."], []),
    ],
)
def test_headings_are_not_counted(english, before, after, gap):
    text = gap.join([*before, ESSAY, *after])
    assert counts(text) == counts(ESSAY) == {"W": 14, "S": 2, "T": 2}
    assert english(text)._.complexity == english(ESSAY)._.complexity
    counted = spacy_gramind.measure_complexity(english(text), count_headings=True)
    assert counts(text, "--count-headings")["W"] == counted["W"] > 14


@pytest.mark.parametrize(
    "text, words",
    [
        ("Good service", 2),
        ("Good morning\nNice weather\nSee you", 6),
        (f"{ESSAY}\nI like my friends", 18),
        (f"{ESSAY}\n- red apples\n- green pears", 18),
        (f"{ESSAY}\n\nI THINK THAT THIS IS VERY WRONG!\n\n{ESSAY}", 35),
        (f"Please tell me the address\n\n{ESSAY}\n\nPlease tell me the address", 24),
        (f"Where is Tom Brown?\n\n{ESSAY}", 18),
        (f"I met Anna Berg\n\n{ESSAY}", 18),
        (f"I Agree.\n{ESSAY}", 16),
        (f"Question: why do we need it?\n\n{ESSAY}", 20),
    ],
)
def test_short_lines_of_the_text_itself_are_counted(text, words):
    assert counts(text)["W"] == words


@pytest.mark.parametrize("name, words", [("headings.txt", 38), ("icle-codes.txt", 7)])
def test_sentences_are_counted_and_codes_are_not(name, words):
    assert counts((FAULTS / "text" / name).read_text("utf-8"))["W"] == words


@pytest.mark.parametrize(
    "name, text, words",
    [
        ("a.html", f"<p>{ESSAY}<h2>Why it is wrong.</h2><p>{ESSAY}<li>Red Apples", 30),
        ("a.md", f"{ESSAY}\n\nWhy it is wrong\n---\n{ESSAY}\n\n- Red Apples", 30),
        ("a.cha", f"@UTF8\n@Begin\n*CHI:\tRed Apples\n*CHI:\t{ESSAY}\n@End", 16),
    ],
)
def test_a_document_says_what_is_a_heading(name, text, words, tmp_path):
    (tmp_path / name).write_text(text)
    assert counts("", tmp_path / name)["W"] == words


def test_word_says_what_is_a_heading(tmp_path):
    document = pytest.importorskip("docx").Document()
    document.add_paragraph(ESSAY)
    document.add_heading("Why it is wrong")
    document.add_paragraph(ESSAY)
    document.save(tmp_path / "a.docx")
    assert counts("", tmp_path / "a.docx")["W"] == 28


def test_detailed_counts_joined_clauses_that_l2sca_does_not():
    (row,) = rows("--detailed", stdin="He said that she sings and he dances.")
    assert (row["DC"], row["COMP_FIN"]) == ("0", "2")


def test_the_page_greys_a_heading():
    page = ok("complexity", "--explain", "-", stdin=f"Anna <b>\n\n{ESSAY}")
    assert 'not counted">Anna &lt;b&gt;</i>' in page and page.count('<span class="S">') == 2


def test_a_hyphen_between_spaces_joins_no_words(english, sm):
    text = (FAULTS / "text" / "dash.txt").read_text("utf-8")
    assert counts(text)["W"] == english(text)._.complexity["W"] == sm(text)._.complexity["W"] == 17
    assert counts(ok("parse", stdin=text))["W"] == 17
    assert counts("It is a well-known pre- and post-war song.")["W"] == 8


def test_a_docbin_gives_the_counts_of_its_text(tmp_path):
    text = f"Anna Berg\n\n{ESSAY}\n\ni like dogs they are nice i have two of them at home"
    ok("parse", "--output", tmp_path / "a.spacy", stdin=text)
    assert counts("", tmp_path / "a.spacy") == counts(text)


def test_columns_are_kept_and_groups_summarised(tmp_path):
    (tmp_path / "in.csv").write_text(TABLE, "utf-8")
    options = ("--group-by", "grade", "--summary", tmp_path / "groups.csv")
    found = rows(tmp_path / "in.csv", "--keep-column", "id", *options, "--plot", tmp_path / "a.svg")
    assert list(found[0])[:5] == ["file", "id", "input_id", "grade", "W"]
    assert [row["grade"] for row in found] == ["10", "9", "10", "9", "'=x"]
    with (tmp_path / "groups.csv").open(encoding="utf-8") as stream:
        header, *summary = csv.reader(stream)
    assert header == ["grade", "measure", "n", "mean", "sd", "ci_low", "ci_high"]
    # The empty essay is left out. For two values, Student's t is 12.7062.
    assert [row for row in summary if row[1] == "MLS"] == [
        ["9", "MLS", "1", "5.0000", "", "", ""],
        ["10", "MLS", "2", "3.5000", "2.1213", "-15.5593", "22.5593"],
        ["'=x", "MLS", "1", "2.0000", "", "", ""],
    ]
    assert all(f">{name}</text>" in (tmp_path / "a.svg").read_text() for name in ("MLT", "=x"))
    again = gramind("complexity", tmp_path)
    assert len(again.out.splitlines()) == 6 and "own output" in again.err


def test_folders_are_groups(tmp_path):
    for name in ("a/1", "a/2", "b/1"):
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / f"{name}.txt").write_text(ESSAY)
    rows(tmp_path / "in", "--group-by", "folder", "--summary", tmp_path / "s.jsonl")
    found = map(json.loads, (tmp_path / "s.jsonl").read_text().splitlines())
    assert [row["n"] for row in found if row["measure"] == "W"] == [2, 1]
    assert "no column 'age'" in gramind("complexity", tmp_path / "in", "--keep-column", "age").err


def test_a_missing_column_is_named(tmp_path):
    (tmp_path / "in.csv").write_text(TABLE, "utf-8")
    result = gramind("complexity", tmp_path / "in.csv", "--group-by", "level", "--summary", "-")
    assert "Standard output can take one" in result.err
    result = gramind("complexity", tmp_path / "in.csv", "--keep-column", "level")
    assert "'level'" in result.err and "'grade'" in result.err and not result.out


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("She from Peru.", {"C": 1, "T": 1}),
        ("My uncle play tennis.", {"C": 1, "T": 1, "VP": 1}),
        ("The teacher help student.", {"C": 1, "T": 1, "VP": 1}),
        ("When it snowed.", {"T": 1}),
        ("I love my town .It is small.", {"S": 2, "T": 2, "DC": 0}),
        ("I keep birds。They are loud，and funny。", {"S": 2, "T": 2, "DC": 0}),
        ("We don´t like rain.", {"W": 5, "C": 1, "VP": 1}),
        ("I like school, my friends are there, we play a lot.", {"S": 1, "T": 3, "DC": 0}),
    ],
)
def test_learners_sentences(english, text, wanted):
    row = english(text)._.complexity
    assert {name: row[name] for name in wanted} == wanted


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_a_transcript_is_cut_into_sentences(english, case):
    sentences = [
        "we went to the market on saturday",
        "it was very crowded",
        "my sister bought a new coat",
        "i did not find anything",
        "then we took the bus home",
    ]
    doc = english(case(" ".join(sentences)))
    assert len({*map(case, sentences)} & {sentence.text for sentence in doc.sents}) >= 3
    assert doc._.complexity["S"] == 1 and doc._.complexity["T"] >= 4
