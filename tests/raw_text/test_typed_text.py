"""Words and sentences in text as people type it."""

import json
import random

import pytest
import spacy

from spacy_gramind.pipeline.loading import blank
from spacy_gramind.raw_text.spacing import Layout, laid_out, spaced, text_of
from spacy_gramind.runs import jobs

from ..helpers import FIXTURES, INPUTS, STARTER, ok

LINES = (INPUTS / "running-text.tsv").read_text("utf-8").splitlines()
MARKED = [line.split("\t")[1].replace("\\n", "\n") for line in LINES]
SENTENCE = "The ferry left the harbour at noon."


def cuts(doc):
    return [sentence.text.strip() for sentence in doc.sents]


def parts(marked):
    return [part.strip() for part in marked.split("‖")]


@pytest.mark.parametrize("marked", MARKED)
def test_the_reported_texts(english, marked):
    assert cuts(english(marked.replace("‖", ""))) == parts(marked)


def test_python_and_the_command_line_cut_alike(english):
    text = "\n\n".join(MARKED).replace("‖", "") + "\n \n\n  and so on\r\n\r\nand on"
    rows = map(json.loads, ok("parse", "--format", "jsonl", stdin=text).splitlines())
    assert [row["tree"] for row in rows] == list(map(str, english(text)._.trees))


@pytest.mark.parametrize(
    "tokens",
    [
        "e-mail",
        "Re-read",
        "well|-|known",
        "once|-|a|-|day",
        "school|?|I",
        "big|.|my",
        "1999|.|The",
        "May|.|[|4|]|[|5|]",
        "great|!!!",
        "[|guide|]|(|https://example.org/a-b_c.html|)|,",
        "www.example.it",
        "example.com/a.the?b=c",
        "ann@example.it",
        "Report.PDF",
        "my.notes.txt",
        "3.14",
        "v1.2.3",
        "1,000.50",
    ],
)
def test_tokens(english, tokens):
    assert "|".join(token.text for token in english.make_doc(tokens.replace("|", ""))) == tokens


def test_text_from_a_pdf(english):
    text = (INPUTS / "documents" / "from-pdf.txt").read_text("utf-8")
    doc = english(text)
    plain = english(
        "The investigation found that the first office was well-known. We re-read the e-mail."
    )
    assert doc.text == text and doc._.trees[0].words[1] == "investigation"
    assert [(t.tags, t.brackets) for t in doc._.trees] == [
        (t.tags, t.brackets) for t in plain._.trees
    ]
    first = json.loads(ok("parse", "--format", "jsonl", stdin=text).splitlines()[0])
    assert first["text"][: first["spans"][1]["end_char"]] == "The inves-\ntigation"


def test_the_doc_keeps_the_users_characters(english):
    rng, pieces = (
        random.Random(0),
        [*"\n\n .?![]()-\xad\r\t", "ab", "Fig.", "e\u0301", "my", "1", "-\n"],
    )
    for text in ("".join(rng.choices(pieces, k=rng.randint(0, 30))) for _ in range(500)):
        assert english(text).text == text


@pytest.mark.parametrize("layout", Layout)
def test_layouts(english, starter, layout):
    sentences = [spaced(tree, "en") for tree in starter[:90] if tree.words[-1] == "."]
    paragraphs = [sum(sentences[first : first + 4], []) for first in range(0, len(sentences), 4)]
    doc = english(text_of(laid_out(paragraphs, layout)))
    assert [" ".join(own.split()) for own in cuts(doc)] == [
        text_of(own).strip() for own in sentences
    ]


@pytest.fixture(params=["bundled", "stored"])
def nlp(request, english, tmp_path):
    """The stored one has the splitter and the tagger of format 2, which know no layout."""
    if request.param == "bundled":
        return english
    config = ok("config", "tagger").replace('LayoutBiLSTM.v1"', 'BiLSTM.v1"\nuse_tags = false')
    (tmp_path / "old.cfg").write_text(config)
    options = ("--context", "tags", "--config", tmp_path / "old.cfg", "--epochs", 1)
    ok("train", STARTER / "train.ptb", *options, "-o", tmp_path / "model")
    return spacy.load(tmp_path / "model")


def test_where_a_sentence_stands_changes_nothing(nlp, starter):
    def results(doc):
        return [(s.text.strip(), s._.tree, s._.parse_status) for s in doc.sents]

    rng, ending = random.Random(0), f" {SENTENCE}" * 3
    body = "".join(text_of(spaced(tree, "en")) for tree in starter[:70]) + ending
    expected = results(nlp(f"{ending} {body}"))[3:]
    for _ in range(12):
        before = "".join(
            text_of(spaced(tree, "en")) for tree in rng.sample(starter, rng.randint(1, 99))
        )
        assert results(nlp(f"{before}{ending} {body}"))[-len(expected) :] == expected


def test_one_sentence_many_times(english):
    doc = english(" ".join([SENTENCE] * 300))
    assert cuts(doc) == [SENTENCE] * 300 and len(set(doc._.trees)) == 1


def test_a_stored_tagger_has_no_seams_and_keeps_its_tokenizer():
    nlp = spacy.load(FIXTURES / "format1" / "lexical", exclude=["gramind_parser"])
    tags = [token.tag_ for token in nlp(" ".join(["The dog chased a ball ."] * 300))]
    assert len({tuple(tags[first : first + 6]) for first in range(24, len(tags) - 24, 6)}) == 1
    assert type(nlp.tokenizer).__name__ == "Tokenizer"


def test_the_command_line_cuts_a_huge_paragraph_between_sentences(monkeypatch):
    monkeypatch.setattr(jobs, "MAX_PARAGRAPH_CHARS", 300)
    assert (
        len(set(ok("parse", stdin="We met Mr. Hay at the\nold harbour. " * 60).splitlines())) == 1
    )


def test_a_long_text_has_the_tokens_of_its_lines():
    """A long text fills the tokenizer's cache in a way of its own."""
    lines = [own.replace("‖", "").replace("\n", " ") for own in MARKED]
    fresh, other = (blank("en").tokenizer for _ in range(2))
    whole = [token.text for token in fresh(" \n".join(lines)) if not token.is_space]
    assert whole == [token.text for line in lines for token in other(line) if not token.is_space]


def test_french_compounds_stay_whole_in_a_small_tokenizer():
    text = "L’ex-président de Saint-Étienne-du-Rouvray dit-il qu'un pet-en-l'air est anti-œuf ?"
    own, spacys = (nlp.tokenizer for nlp in (blank("fr"), spacy.blank("fr")))
    assert [token.text for token in own(text)] == [token.text for token in spacys(text)]
    assert len(own.to_bytes(exclude=["vocab"])) < 100_000


@pytest.mark.parametrize(
    "lang, text, tokens",
    [
        ("de", "Nord- und Südpol", "Nord-|und|Südpol"),
        ("de", "Ein-\noder Aus-\ngang", "Ein-|\n|oder|Aus-\ngang"),
        ("de", "Wie geht's? Es geht’s.", "Wie|geht|'s|?|Es|geht|’s|."),
        ("nl", "in-\nen uitvoer van land- en tuinbouw", "in-|\n|en|uitvoer|van|land-|en|tuinbouw"),
        ("nl", "‘zo’n foto’s’, z'n auto's", "‘|zo’n|foto’s|’|,|z'n|auto's"),
        (
            "nl",
            "Hij kent me. Geef een hand. Zie blz. 3",
            "Hij|kent|me|.|Geef|een|hand|.|Zie|blz.|3",
        ),
    ],
)
def test_german_and_dutch_words(lang, text, tokens):
    assert [token.text for token in blank(lang)(text)] == tokens.split("|")


@pytest.mark.parametrize("unit", ["=", "*-", "'s", "a,", "_", "😀", "(", "1$"])
def test_no_long_chunk_reaches_spacys_quadratic_rules(unit):
    tokenizer, searched = blank("en").tokenizer, []
    search = tokenizer.suffix_search
    tokenizer.suffix_search = lambda text: searched.append(len(text)) or search(text)
    text = f"See it{unit * 1500}now.  And {unit * 1500} then\nstop."
    doc = tokenizer(text)
    assert doc.text == text and max(searched) <= 200
    assert [token.text for token in doc[-4:]] == ["then", "\n", "stop", "."]
