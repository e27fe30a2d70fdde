"""Docs and pipelines through every way of copying and storing them."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import spacy
import srsly
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

import spacy_gramind
from spacy_gramind.parsers.storage import FORMAT_VERSION, head_from_bytes

from ..helpers import FIXTURES, python, tagged_doc

TEXT = (
    "The dog that we saw barked.\n\n"
    "We gave him her it them yesterday today here now very much so (really). "
)
RAW = "The dog chased a ball.\nThe cat slept in the\ngarden."


def everything(doc):
    spans = [
        (s.text, s.label_, s._.category, s._.confidence, *s._.functions) for s in doc._.constituents
    ]
    sentences = [
        (s._.parse_string, s._.parse_status, [f"{h} {h.score}" for h in s._.hypotheses])
        for s in doc.sents
    ]
    return srsly.json_loads(srsly.json_dumps([spans, sentences]))


@pytest.mark.parametrize(
    "copy",
    [
        Doc.copy,
        lambda doc: Doc(Vocab()).from_bytes(doc.to_bytes()),
        lambda doc: pickle.loads(pickle.dumps(doc)),
        lambda doc: next(DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(Vocab())),
    ],
    ids=["copy", "bytes", "pickle", "docbin"],
)
def test_a_doc_keeps_everything(english, copy):
    doc = english(TEXT)
    assert any(sentence._.hypotheses for sentence in doc.sents)
    assert everything(copy(doc)) == everything(doc)


def test_from_docs_and_json(english):
    one, other = english("It works."), english(TEXT)
    joined = everything(Doc.from_docs([one, other]))
    assert joined == [a + b for a, b in zip(everything(one), everything(other), strict=True)]
    assert Doc(english.vocab).from_json(other.to_json())._.trees == other._.trees


def test_threads_share_a_pipeline(english, starter):
    texts = [" ".join(tree.words) for tree in starter]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda text: english(text)._.trees, texts)) == [
            english(t)._.trees for t in texts
        ]


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_two_processes(method, tmp_path):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip("needs fork, which Windows lacks")
    (tmp_path / "run.py").write_text(f"""
import multiprocessing, spacy_gramind
if __name__ == "__main__":
    multiprocessing.set_start_method({method!r})
    nlp, texts = spacy_gramind.load(), [{TEXT!r}, "", "It works."] * 3
    def results(n):
        docs = nlp.pipe(texts, n_process=n, batch_size=2)
        return [(d._.trees, [s._.category for s in d._.constituents]) for d in docs]
    print(results(2) == results(1))
""")
    assert python(tmp_path / "run.py").strip() == "True"


def test_a_pipeline_with_the_default_model_is_saved_whole(english, tmp_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("gramind_parser")
    nlp.to_disk(tmp_path)
    nlp.to_disk(tmp_path)
    sourced = spacy.blank("en")
    sourced.add_pipe("gramind_parser", source=english)
    from_bytes = spacy.util.load_model_from_config(nlp.config).from_bytes(nlp.to_bytes())
    copies = [spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp)), sourced, from_bytes]
    for copy in copies:
        doc = copy(tagged_doc(copy.vocab, "We/PRP won/VBD"))
        assert doc[:]._.parse_string == "(S (NP (PRP We)) (VP (VBD won)))"
        assert (
            [chunk.text for chunk in doc.noun_chunks] == [doc._.clauses[0].subject.text] == ["We"]
        )
    assert (tmp_path / "gramind_parser" / "model").stat().st_size > 10**6


@pytest.mark.parametrize("content", [b"", b"junk", None])
def test_a_damaged_model_is_never_replaced_in_silence(english, tmp_path, content):
    english.to_disk(tmp_path)
    file = tmp_path / "gramind_parser" / "model"
    file.unlink() if content is None else file.write_bytes(content)
    with pytest.raises(spacy_gramind.GramindError, match="gramind_parser.model"):
        spacy.load(tmp_path)


def formats_with(kind):
    return [v for v in range(1, FORMAT_VERSION + 1) if (FIXTURES / f"format{v}" / kind).exists()]


def test_every_format_has_its_fixture():
    assert formats_with("tags") == list(range(1, FORMAT_VERSION + 1))


def test_a_stored_doc_has_its_own_roles():
    (doc,) = DocBin().from_disk(FIXTURES / "format5" / "tags.spacy").get_docs(Vocab())
    assert {span.label_ for span in doc._.phrases(role="noun")} == {"VP"}


@pytest.mark.parametrize(
    "version, kind", [(v, k) for k in ("tags", "lexical", "segmentation") for v in formats_with(k)]
)
def test_every_released_format_opens(version, kind):
    folder = FIXTURES / f"format{version}"
    expected = srsly.read_json(folder / "expected.json")[kind]
    nlp = spacy.load(folder / kind)
    (stored,) = DocBin().from_disk(folder / f"{kind}.spacy").get_docs(Vocab())
    assert everything(stored) == expected
    parsed = nlp.get_pipe("gramind_parser")(stored.copy())
    assert everything(parsed)[1] == expected[1]
    if "tagger" in nlp.pipe_names:
        assert [token.tag_ for token in nlp(stored.text)] == [token.tag_ for token in stored]


@pytest.mark.parametrize("version", formats_with("transformer"))
def test_every_released_pipeline_over_a_transformer_opens(version):
    """It has the splitter and the tokenizer of its release too."""
    pytest.importorskip("spacy_curated_transformers", reason="needs the `trf` extra")
    folder = FIXTURES / f"format{version}"
    expected = srsly.read_json(folder / "expected.json")["transformer"]
    assert everything(spacy.load(folder / "transformer")(RAW))[1] == expected[1]


def with_arcs(vocab):
    tags, relations = ["PRON", "VERB", "NOUN"], ["nsubj", "ROOT", "obj"]
    return Doc(vocab, ["We", "like", "tea"], pos=tags, heads=[1, 1, 1], deps=relations)


@pytest.mark.parametrize("version", formats_with("edited"))
def test_every_released_pipeline_from_arcs_or_without_tags_opens(version):
    folder = FIXTURES / f"format{version}"
    expected = srsly.read_json(folder / "expected.json")
    for name, text in {"edited": RAW, "learnt-tokenizer": RAW.replace(" ", "")}.items():
        assert everything(spacy.load(folder / name)(text))[1] == expected[name][1]
    (stored,) = DocBin().from_disk(folder / "arcs.spacy").get_docs(Vocab())
    parsed = spacy.load(folder / "arcs")(with_arcs(Vocab()))
    assert everything(stored) == everything(parsed) == expected["arcs"]


def test_a_parser_opens_whatever_room_its_config_has_for_words():
    stored = spacy.load(FIXTURES / "format1" / "lexical")
    model = stored.get_pipe_config("gramind_parser")["model"]
    model["tok2vec"]["embed_rows"] = 10
    nlp = spacy.blank("en")
    nlp.add_pipe("gramind_parser", config={"model": model}).from_disk(
        FIXTURES / "format1" / "lexical" / "gramind_parser"
    )
    doc = stored(TEXT)
    assert nlp(doc.copy())._.trees == doc._.trees


@pytest.mark.parametrize("rows", [36_000, 60_000])
def test_the_config_of_any_release_gets_the_bundled_model(rows):
    nlp = spacy.blank("en")
    nlp.add_pipe("gramind_parser", config={"model": {"tok2vec": {"embed_rows": rows}}})
    assert nlp(tagged_doc(nlp.vocab, "a/DT dog/NN"))[:]._.labels == ("NP",)


def test_a_stored_parser_with_its_own_tagger():
    folder = FIXTURES / "format3"
    nlp, expected = spacy.load(folder / "own-tags"), srsly.read_json(folder / "expected.json")
    (stored,) = DocBin().from_disk(folder / "own-tags.spacy").get_docs(Vocab())
    assert everything(stored) == expected["own-tags"] == everything(nlp(RAW))
    assert stored._.trees[0].tags[0] == "DT" and not stored.has_annotation("TAG")


def arcs_for_fixed_states(head):
    states, offsets = np.sin(np.arange(96, dtype="f")).reshape(6, 16), np.array([0, 6], np.int32)
    arcs = head.attach(states, offsets, np.array([0, 1]), np.array([6, 4]))
    return [arcs.distances.tolist(), [arcs.names[number] for number in arcs.relations]]


def test_a_stored_head_gives_the_same_arcs():
    head = head_from_bytes((FIXTURES / "format5" / "head.bin").read_bytes())
    assert arcs_for_fixed_states(head) == srsly.read_json(FIXTURES / "format5" / "head.json")
