import pickle

import pytest
import spacy

from spacy_gramind.pipeline.loading import blank

pytest.importorskip("sudachipy", reason="needs the `japanese` extra")


@pytest.fixture(scope="module")
def tokenizers():
    return blank("ja").tokenizer, spacy.blank("ja").tokenizer


def described(doc):
    return [
        (own.text, own.whitespace_, own.tag_, own.pos_, own.lemma_, own.norm_, str(own.morph))
        for own in doc
    ]


@pytest.mark.parametrize(
    "text",
    [
        "",
        " \n",
        "先生は「明日出発します」と言った。勉強することは楽しい。",
        " New York  に\u3000行った…\n\nそして=帰った|😀 ",
        "㍿のグラミンドが１２３円でﾃｽﾄした",
        "猫が寝ている。 犬も寝ている。\n\n" * 300,
    ],
    ids=lambda text: str(len(text)),
)
def test_it_agrees_with_spacys(text, tokenizers):
    ours, spacys = tokenizers
    assert described(ours(text)) == described(ours(text)) == described(spacys(text))


@pytest.mark.parametrize("part", ["猫が寝ている。", "ねこ", "\ufdfa", "猫 \n \n \n", " "])
def test_a_text_may_have_any_length(part, tokenizers):
    text = part * (60_000 // len(part.encode()))
    assert tokenizers[0](text).text == text


def test_it_works_in_a_memory_zone_and_in_another_process():
    nlp, text = blank("ja"), "鍵をどこに置きましたか"
    with nlp.memory_zone():
        first = described(nlp(text))
    copy = pickle.loads(pickle.dumps(nlp.tokenizer))
    assert described(nlp(text)) == described(copy(text)) == first
    assert type(copy) is type(nlp.tokenizer)
