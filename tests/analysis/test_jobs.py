"""Conjuncts, fuller clauses, statements, and pieces for retrieval and subtitles."""

import json
import re
from itertools import pairwise

import pytest

from spacy_gramind import GramindError
from spacy_gramind.documents.markdown import blocks_in

from ..helpers import ROOT, gramind, ok


@pytest.mark.parametrize(
    "text, conjuncts, expanded",
    [
        ("She bought and sold cars.", "bought|sold", "bought cars|sold cars"),
        (
            "They washed, dried and folded the towels.",
            "washed|dried|folded",
            "washed the towels|dried the towels|folded the towels",
        ),
        ("We fit door and window frames.", "door|window", "door frames|window frames"),
        ("I love my cats and dogs.", "cats|dogs", "my cats|my dogs"),
        ("He sold the red and blue cars.", "red|blue", "the red cars|the blue cars"),
        ("We saw two hundred and fifty birds.", "", ""),
        ("It was an out-and-out lie.", "", ""),
        ("The road is not only long.", "", ""),
        ("The road is not only long but also steep.", "long|steep", "long|steep"),
    ],
)
def test_conjuncts(english, without_arcs, text, conjuncts, expanded):
    for nlp in (english, without_arcs):
        lists = nlp(text)._.coordinations
        assert "|".join(part.text for found in lists for part in found.conjuncts) == conjuncts
        assert "|".join(part for found in lists for part in found.expand()) == expanded
        assert all(part._.head in part for found in lists for part in found.conjuncts)


def test_any_span_has_a_head(without_arcs):
    assert without_arcs("We saw the big old dog.")[3:6]._.head.text == "dog"


def test_fuller_clauses(english):
    doc = english("The man, who never paid, has bought and sold her old cars.")
    main, relative = doc._.clauses
    assert ([verb.text for verb in main.verbs], main.object.text) == (
        ["bought", "sold"],
        "her old cars",
    )
    assert (main.negated, relative.negated, relative.antecedent.text) == (False, True, "The man")
    assert (relative.text, relative.object, main.antecedent) == ("who never paid", None, None)
    data = json.loads(json.dumps(relative.to_dict()))
    assert doc.text[data["start_char"] : data["end_char"]] == relative.span.text
    assert dict(relative) == data and doc._.clauses == [main, relative]


def test_pandas_makes_tables(english):
    pandas = pytest.importorskip("pandas")
    doc = english("We came and saw. They left.")
    for found in (doc._.clauses, doc._.coordinations, doc._.statements):
        assert pandas.DataFrame(found).to_dict("records")[0]["text"] == found[0]["text"]


@pytest.mark.parametrize(
    "text, statements",
    [
        ("We came, but they left.", "We came.|They left."),
        ("She has washed the car and fed the dog.", "She has washed the car.|She has fed the dog."),
        (
            "On Monday, he bought and sold cars.",
            "On Monday, he bought cars.|On Monday, he sold cars.",
        ),
        ("My aunt, who lives in Rome, is ill.", "My aunt is ill.|My aunt lives in Rome."),
        (
            "Ada Lee, the mayor, opened the bridge.",
            "Ada Lee opened the bridge.|Ada Lee was the mayor.",
        ),
        ("The man who lives in Rome is ill.", None),
        ("She did not wash the car and feed the dog.", None),
        ("Nobody came and helped.", None),
        ("If it rains, we stay and they leave.", None),
        ("We stay or they leave.", None),
        ("Did he buy the car and sell the bike?", None),
        ("He said that we came and they left.", None),
        ("Move and I will shoot.", None),
        ("We flew to Paris, Texas.", None),
    ],
)
def test_statements(english, text, statements):
    found = english(text)._.statements
    assert "|".join(statement.text for statement in found) == (statements or text)
    assert all(token.text.lower() in s.text.lower() for s in found for token in s.tokens)
    assert all(s.clause.span.text in text for s in found)


def test_statements_on_the_command_line():
    assert ok("extract", "statements", stdin="We came and left.").endswith(",We left.\n")


def test_a_piece_does_not_run_on_into_half_a_sentence(english):
    text = "Parents should have choice. And for those children who are unwanted or abused, we act."
    assert english(text)._.split(42)[0].text == "Parents should have choice."


@pytest.mark.parametrize(
    "count", [lambda text: len(text) // 4, lambda text: 2 + len(re.findall(r"\w{1,4}|\S", text))]
)
@pytest.mark.parametrize("overlap", [0, 10])
def test_limits_in_tokens(english, count, overlap):
    doc = english((ROOT / "docs" / "design.md").read_text("utf-8")[600:3000])
    pieces = doc._.split(max_tokens=40, count=count, overlap=overlap)
    assert all(count(piece.text) <= 40 for piece in pieces) and len(pieces) < count(doc.text) / 14
    assert (pieces[0].start, pieces[-1].end) == (0, len(doc))
    assert all(a.start < b.start <= a.end < b.end for a, b in pairwise(pieces))
    assert any(b.start < a.end for a, b in pairwise(pieces)) == bool(overlap)


def test_a_lower_limit_and_bad_limits(english):
    doc = english("We left. The old ferry had left the harbour at noon because a storm was coming.")
    assert min(len(piece.text) for piece in doc._.split(50, min_chars=20)) >= 20
    for limits in (
        {"max_tokens": 5},
        {"max_chars": 5, "overlap": 5},
        {"max_tokens": 5, "count": str},
    ):
        with pytest.raises(GramindError):
            doc._.split(**limits)


@pytest.mark.parametrize("page", ["api.md", "training.md"])
def test_markdown_blocks_and_headings_stay_whole(english, page):
    text = (file := ROOT / "docs" / page).read_text("utf-8")
    rows = map(json.loads, ok("split", file, "--max-chars", 500, "--format", "jsonl").splitlines())
    for cuts in (
        [p.start_char for p in english(text)._.split(500)],
        [row["offset"] for row in rows],
    ):
        for kind, start, end in blocks_in(text):
            end = end + 2 if kind == "heading" and text[end + 1] not in "#`" else end - 1
            assert end - start > 490 or not [cut for cut in cuts if start < cut < end], text[
                start:end
            ]


SRT = """1
00:00:01,000 --> 00:00:05,000
The old ferry left the harbour at noon because a storm was

2
00:00:05,000 --> 00:00:07,000
coming over the hills, and we stayed

3
00:00:20,000 --> 00:00:22,000
on the quay.
- Why <i>not</i>?
"""


def test_subtitles_keep_their_times_pauses_and_speakers(tmp_path):
    (source := tmp_path / "a.srt").write_text(SRT)
    ok("split", source, "--max-chars", 42, "-o", tmp_path / "b.srt")
    cues = [cue.split("\n")[1:] for cue in (tmp_path / "b.srt").read_text().strip().split("\n\n")]
    assert all(2 <= len(cue) <= 3 and max(map(len, cue[1:])) <= 42 for cue in cues)
    assert " ".join(line for cue in cues for line in cue[1:]).split()[-8:] == [
        "we",
        "stayed",
        "on",
        "the",
        "quay.",
        "-",
        "Why",
        "not?",
    ]
    times = [time for cue in cues for time in cue[0].split(" --> ")]
    assert times == sorted(times) and (times[0], times[-1]) == ("00:00:01,000", "00:00:22,000")
    assert times[-5:-3] == ["00:00:07,000", "00:00:20,000"] and cues[-1][1] == "- Why not?"
    (voiced := tmp_path / "a.vtt").write_text(
        "WEBVTT\n\n00:01.000 --> 00:02.000\n<v Ada>Salt &amp; pepper.\n"
    )
    ok("split", voiced, "--max-chars", 42, "-o", tmp_path / "b.vtt")
    assert (tmp_path / "b.vtt").read_text().split("\n")[3] == "<v Ada>Salt &amp; pepper."
    assert (
        "no times" in gramind("split", "--max-chars", 9, "-o", tmp_path / "c.srt", stdin="Hi.").err
    )
