"""The bundled parser `en_trf`, behind the real en_core_web_trf."""

import pickle
import sys
from importlib.util import find_spec

import pytest
import spacy
from spacy.training import Example

import spacy_gramind
from spacy_gramind import GramindError
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.pipeline import loading
from spacy_gramind.pipeline.defaults import BUNDLED_TRF

from ..helpers import gramind, ok, python, shared
from .test_english import KINDS, assert_parsed_as
from .test_saving import everything

TEXT = "The ferry that we took left New York at noon.\n\n We\nwaited."


@pytest.fixture(scope="module")
def plain():
    if not (find_spec("spacy_curated_transformers") and find_spec("en_core_web_trf")):
        pytest.skip("needs the `trf` extra, and `python -m spacy download en_core_web_trf`")
    return spacy.load("en_core_web_trf")


@pytest.fixture
def nlp(plain):
    plain.add_pipe("gramind_parser")
    yield plain
    for name in {"gramind_parser", "merge_entities"} & {*plain.pipe_names}:
        plain.remove_pipe(name)


def listens(nlp):
    return "gramind_parser" in nlp.get_pipe("transformer").listening_components


def test_its_size():
    assert 10**6 < sum(f.stat().st_size for f in BUNDLED_TRF.rglob("*") if f.is_file()) <= 10**7


@pytest.mark.parametrize(
    "missing, line",
    [
        ("spacy_curated_transformers", r"pip install 'spacy-gramind\[trf\]'"),
        ("en_core_web_trf", "python -m spacy download en_core_web_trf"),
    ],
)
def test_what_is_missing_gets_the_line_that_installs_it(missing, line, monkeypatch):
    monkeypatch.setattr(loading, "find_spec", lambda name: name != missing)
    with pytest.raises(GramindError, match=line):
        spacy_gramind.load("en_trf")
    assert "is not installed" in gramind("parse", "--model", "en_trf", stdin="Hi.").err


def test_the_small_model_needs_no_pytorch():
    """spaCy itself imports whatever is installed, so that is hidden here."""
    program = """
import sys, catalogue
sys.modules["torch"], real = None, catalogue.Registry._get_entry_points
catalogue.Registry._get_entry_points = lambda own: [e for e in real(own) if "curat" not in e.value]
import spacy_gramind.cli.main, spacy_gramind.training.teachers, spacy_gramind.training.pipelines
print(spacy_gramind.load()("We won.")._.trees[0].label)
"""
    assert python("-c", program) == "S\n"


def test_it_listens_and_makes_no_second_pass(nlp, monkeypatch):
    transformer, calls = nlp.get_pipe("transformer"), []
    monkeypatch.setattr(
        transformer, "predict", lambda docs, real=transformer.predict: calls.append(1) or real(docs)
    )
    doc = nlp(TEXT)
    assert listens(nlp) and len(calls) == 1
    assert [span.text for span in doc._.phrases(function="SBJ")] == [
        "The ferry that we took",
        "we",
        "We",
    ]
    best = nlp.get_pipe("gramind_parser").kbest(next(doc.sents), 3)
    assert best[0][0] == doc._.trees[0] and doc[0:2]._.category and doc[0:2]._.confidence > 0.9
    assert [len(own._.trees) for own in nlp.pipe(["", " ", "It rains. " * 150])] == [0, 1, 150]


@pytest.mark.parametrize("text, expected", KINDS)
def test_a_kind_of_sentence(nlp, text, expected):
    assert_parsed_as(nlp, text, expected)


def test_the_reported_sentences(nlp):
    for line in shared("inputs/sentences.tsv").read_text("utf-8").splitlines():
        assert_parsed_as(nlp, *line.split("\t"))


def test_the_transformer_is_known_by_its_weights(nlp, monkeypatch):
    monkeypatch.setitem(nlp.meta, "name", "mine")
    nlp.replace_pipe("gramind_parser", "gramind_parser")
    assert listens(nlp)
    nlp.replace_pipe("gramind_parser", "gramind_parser", config={"use_transformer": False})
    assert not listens(nlp) and nlp(TEXT)._.trees
    bias = [*nlp.get_pipe("transformer").model.get_ref("transformer").shims[0]._model.parameters()][
        -1
    ]
    monkeypatch.setattr(bias, "data", bias.data + 0.001)
    nlp.replace_pipe("gramind_parser", "gramind_parser")
    assert not listens(nlp)


def test_after_merged_tokens(nlp):
    nlp.add_pipe("merge_entities", before="gramind_parser")
    assert "New York" in [span.text for span in nlp(TEXT)._.phrases("NP")]


def test_after_one_merge_and_one_split(nlp):
    parser, doc = nlp.get_pipe("gramind_parser"), nlp("New York has a cookbook.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    with doc.retokenize() as retokenizer:
        retokenizer.split(doc[3], ["cook", "book"], [(doc[3], 1), doc[1]], {"TAG": ["NN", "NN"]})
    stale = doc._.trf_data
    assert parser(doc)._.trf_data is not stale
    fresh = doc._.trf_data
    assert parser(doc)._.trf_data is fresh


def test_a_new_process_can_renew_the_states(nlp):
    doc = nlp("New York is large.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    parser = pickle.loads(pickle.dumps(nlp.get_pipe("gramind_parser")))
    assert parser(doc)._.trees[0].words[0] == "New York"


@pytest.mark.parametrize("text", [" ", "\n\n", ""])
def test_a_blank_text(nlp, text):
    assert not nlp(text)._.constituents and not next(nlp.pipe([text, " "]))._.constituents


def test_a_stored_pipeline_keeps_the_model_that_it_has(nlp, english, tmp_path):
    nlp.to_disk(tmp_path)
    stored = spacy.load(tmp_path)
    assert listens(stored) and everything(stored(TEXT)) == everything(nlp(TEXT))
    copy = pickle.loads(pickle.dumps(nlp.get_pipe("gramind_parser")))
    assert everything(copy(nlp(TEXT))) == everything(nlp(TEXT))
    english.get_pipe("gramind_parser").to_disk(tmp_path / "gramind_parser")
    config = (tmp_path / "config.cfg").read_text()
    (tmp_path / "config.cfg").write_text(config.replace("use_transformer = true\n", ""))
    assert not listens(spacy.load(tmp_path))
    assert (
        nlp.get_pipe("gramind_parser")
        .from_disk(tmp_path / "gramind_parser")
        .model.get_ref("tok2vec")
        .has_ref("sentences")
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs a safe fork, which only Linux has")
def test_two_processes(plain):
    program = """
import torch, spacy_gramind
torch.set_num_threads(1)
nlp, texts = spacy_gramind.load("en_trf"), ["We won.", "It rains."]
two, one = ([d._.trees for d in nlp.pipe(texts, n_process=n, batch_size=1)] for n in (2, 1))
print(two == one)
"""
    assert python("-c", program) == "True\n"


def test_it_goes_on_learning_and_a_new_model_follows_the_config(nlp, starter):
    parser = nlp.get_pipe("gramind_parser")
    docs = [nlp(doc_of_trees(nlp.vocab, [tree], brackets=False)) for tree in starter[:3]]
    examples = [
        Example(doc, doc_of_trees(nlp.vocab, [tree]))
        for doc, tree in zip(docs, starter, strict=False)
    ]
    assert parser.update(examples, sgd=nlp.create_optimizer())["gramind_parser"] > 0
    parser.initialize(lambda: examples)
    assert parser.model.get_ref("tok2vec").has_ref("sentences")


def test_by_name(plain):
    nlp = spacy_gramind.load("en_trf", disable=["ner"])
    doc = nlp("We re-read Fig. 3 in Rome.It helped.")
    assert listens(nlp) and not doc.ents and doc[1].text == "re-read" and len(doc._.trees) == 2
    line = ok("parse", "--model", "en_trf", "--input", "tagged", stdin="Dogs/NNS bark/VBP")
    assert line == "(S (NP (NNS Dogs)) (VP (VBP bark)))\n"
