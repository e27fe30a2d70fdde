"""Whatever the text, every sentence has a sound tree."""

import random

import nltk
import pytest
import spacy
from spacy.tokens import Doc

from spacy_gramind import GramindWarning, Tree
from spacy_gramind.spelling import escape

from ..helpers import tagged_doc

TEXTS = [
    "",
    " ",
    "\n\n\t",
    "Hi",
    "  Leading space.\n\n\nTrailing\xa0one. \n",
    "f(x) = {a[0]} :-) \\ ((( -LRB-",
    "See https://example.org/a_(b)?c=d 👩‍👩‍👧 now.",
    "猫が好き。 Привет, мир! مرحبا",
    "a\x00b \x1c\u2028 \u200b c\\",
    "... !!! ???",
]
PIECES = [*" \n\t\xa0()[]\\.,\"'*", "the ", "dog ", "ran ", "and ", "of ", "\n\n", "é", "😀", "語"]


def assert_sound(doc):
    sentences = list(doc.sents)
    assert len(doc._.trees) == len(sentences)
    for sentence, tree in zip(sentences, doc._.trees, strict=True):
        words = [token.text for token in sentence if not token.is_space]
        assert tree.leaves() == words and sentence._.tree == tree
        assert sentence._.parse_status in ("parsed", "recovered", "fragments")
        assert sentence._.parent is None and next(sentence._.constituents) == sentence
        assert str(Tree.from_string(sentence._.parse_string)) == sentence._.parse_string
        assert nltk.Tree.fromstring(sentence._.parse_string).leaves() == list(map(escape, words))
        assert all(child._.parent == sentence for child in sentence._.children)
        assert bool(sentence._.hypotheses) == (sentence._.parse_status == "recovered")
    for span in doc._.constituents:
        assert not span[0].is_space and not span[-1].is_space
        assert 0 <= span._.confidence <= 1 and span._.head in span


@pytest.fixture(scope="module", params=["english", "sm", "tags_model"])
def nlp(request):
    value = request.getfixturevalue(request.param)
    return spacy.load(value) if request.param == "tags_model" else value


@pytest.mark.filterwarnings("ignore::spacy_gramind.GramindWarning")
def test_awkward_and_random_texts(nlp):
    rng = random.Random(0)
    texts = ["".join(rng.choices(PIECES, k=rng.randint(1, 30))) for _ in range(100)]
    texts += [
        "".join(chr(rng.randrange(rng.choice([0x80, 0xD800]))) for _ in range(20))
        for _ in range(50)
    ]
    for doc in nlp.pipe(TEXTS + texts):
        assert_sound(doc)


def test_a_ready_made_doc_without_sentences(english):
    doc = Doc(english.vocab, ["New York", "is", "big"], tags=["NNP", "VBZ", "never seen"])
    doc = english.get_pipe("gramind_parser")(doc)
    assert doc._.trees[0].words == ("New York", "is", "big")
    assert Tree.from_string(doc[:]._.parse_string).words == ("New_York", "is", "big")


def test_whitespace_tokens_never_change_the_parse(english):
    parser, text = english.get_pipe("gramind_parser"), "The/DT dog/NN saw/VBD a/DT cat/NN ./."
    spaced = "\n/_SP " + text.replace(" ", " \t\n/_SP ") + " \xa0/_SP"
    assert (
        parser(tagged_doc(english.vocab, spaced))._.trees
        == parser(tagged_doc(english.vocab, text))._.trees
    )


def test_all_bracket_pairs_are_alike_whatever_their_tags(english):
    parser, text = english.get_pipe("gramind_parser"), "It/PRP won/VBD {} twice/RB {} ./."
    docs = [
        tagged_doc(english.vocab, text.format(*pair))
        for pair in (("(/-LRB-", ")/-RRB-"), ("[/XX", "]/XX"))
    ]
    assert parser(docs[0])._.trees[0].brackets == parser(docs[1])._.trees[0].brackets


def test_a_huge_sentence_is_cut_at_its_commas(english):
    doc = tagged_doc(english.vocab, " ".join(["the/DT dog/NN saw/VBD it/PRP ,/,"] * 20_000))
    whole = english.get_pipe("gramind_parser")(doc)[:]
    assert whole._.parse_status == "fragments" and len(whole._.tree.words) == 100_000
    assert all(len(piece) <= 200 and piece[-1].text == "," for piece in whole._.children)


@pytest.mark.parametrize("max_length", [2, 3, 7])
def test_max_length_is_configurable(max_length):
    nlp = spacy.blank("en")
    nlp.add_pipe("gramind_parser", config={"max_length": max_length})
    doc = nlp(tagged_doc(nlp.vocab, " ".join(["a/DT ,/, dog/NN"] * 5)))
    assert max(map(len, doc[:]._.children)) <= max_length
    assert len(doc._.trees[0].words) == 15


def test_results_do_not_depend_on_the_batch(english, starter):
    texts = [" ".join(tree.words) for tree in starter]

    def results(docs):
        return [
            [(s.start, s.end, s.label_, s.kb_id_, s.id_) for s in d._.constituents] for d in docs
        ]

    alone = results(map(english, texts))
    assert results(english.pipe(texts * 3))[-len(texts) :] == alone
    assert results(english.pipe(texts[::-1], batch_size=7)) == alone[::-1]


def test_another_tag_set_is_not_parsed_in_silence(english):
    with pytest.warns(GramindWarning, match="tag set"):
        english.get_pipe("gramind_parser")(tagged_doc(english.vocab, "Der/ART Hund/NN bellt/VVFIN"))


def test_paragraphs_and_list_items_are_sentences(english):
    doc = english("Shopping list\n\nWe need these\n- two eggs\n- some milk")
    assert [s.text.strip() for s in doc.sents] == [
        "Shopping list",
        "We need these",
        "- two eggs",
        "- some milk",
    ]
