"""The bundled model on kinds of sentence that people type, behind either tagger."""

import re

import pytest
from spacy.tokens import Doc

from ..helpers import shared

KINDS = [
    ("The bridge that crossed the river collapsed last year.", "WHNP: that"),
    ("Who wrote this letter?", "root SBARQ; WHNP: Who"),
    ("The farmer whose barn burned down moved away.", "root S; WHNP: whose barn; VP: moved away"),
    ("The man whose bag was taken phoned his wife.", "root S; VP: phoned his wife"),
    ("What she needs is a rest.", "WHNP: What; SBAR: What she needs"),
    ("How many people joined the club?", "WHNP: How many people; SQ: joined the club"),
    ("Please come in.", "INTJ: Please; VP: come in"),
    ("Rents will rise, said the head of the agency.", "root SINV"),
    ("Never has she felt so tired.", "root SINV"),
    ("Had we asked, they would have helped.", "SINV: Had we asked"),
    ("Senate rejects new budget proposal", "root S; VP: rejects new budget proposal"),
    ("They will come, won't they?", "S: They will come; SQ: won't they"),
    ("Sales rose from a month earlier.", "ADVP: a month earlier"),
    ("Click Save to finish.", "VP: Click Save to finish"),
    ("Birds sing.", "root S; VP: sing"),
    ("Nice work 🎉 talk to you soon!", "NP: Nice work"),
    ("Read the notes before you **open** the box.", "NP: the box"),
    ("where did you put my keys", "root SBARQ; NP: my keys"),
    ("THE SHOP IS CLOSED ON SUNDAYS", "root S; NP: THE SHOP; PP: ON SUNDAYS"),
]


@pytest.fixture(params=["english", "sm"])
def nlp(request):
    return request.getfixturevalue(request.param)


def assert_parsed_as(nlp, text, expected):
    doc = nlp(text)
    wanted = re.findall(r"([A-Z]+): ([^;]+)", expected)
    root = re.match(r"root ([A-Z]+)", expected)
    assert wanted or root
    assert set(wanted) <= {(s.label_, s.text) for s in doc._.constituents}, doc._.trees
    assert not root or [tree.label for tree in doc._.trees] == [root[1]], doc._.trees


@pytest.mark.parametrize("text, expected", KINDS)
def test_a_kind_of_sentence(nlp, text, expected):
    assert_parsed_as(nlp, text, expected)


def test_the_reported_sentences(nlp):
    for line in shared("inputs/sentences.tsv").read_text("utf-8").splitlines():
        assert_parsed_as(nlp, *line.split("\t"))


@pytest.mark.parametrize("emoji", ["🎉", "❤️", "👍🏽", "🇫🇷"])
@pytest.mark.parametrize("tag", ["NN", "VB", "JJ"])
def test_an_emoji_is_punctuation_whatever_its_tag(english, emoji, tag):
    def phrases(tag):
        words, tags = ["Great", "job", emoji, "we", "won"], ["JJ", "NN", tag, "PRP", "VBD"]
        doc = english.get_pipe("gramind_parser")(Doc(english.vocab, words, tags=tags))
        assert doc._.trees[0].tags[2] == tag
        return [(span.label_, span.text, span._.confidence) for span in doc._.constituents]

    assert phrases(tag) == phrases("NFP")


def test_an_emoji_is_no_verb(nlp):
    doc = nlp("Well done 👏 see you on Monday!")
    assert "👏" not in [phrase._.head.text for phrase in doc._.phrases("VP")]


@pytest.mark.parametrize(
    "text, function, phrase",
    [
        ("The ferry left at noon.", "SBJ", "The ferry"),
        ("The ferry left at noon.", "TMP", "at noon"),
        ("It was very late.", "PRD", "very late"),
        ("It was delayed by a storm.", "LGS", "a storm"),
        ("We slept in the barn.", "LOC", "in the barn"),
        ("They walked into the room.", "DIR", "into the room"),
        ("She spoke very softly.", "MNR", "very softly"),
        ("We left because it rained.", "PRP", "because it rained"),
        ("If it rains, we will stay.", "ADV", "If it rains"),
        ("Thank you, Anna.", "VOC", "Anna"),
    ],
)
def test_function_tags(nlp, text, function, phrase):
    assert [span.text for span in nlp(text)._.phrases(function=function)] == [phrase]
