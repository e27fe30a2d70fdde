"""With arcs, lemmas and features, ordinary spaCy code works on the bundled pipeline."""

import pickle
import warnings

import pytest
import spacy
from spacy import displacy
from spacy.matcher import DependencyMatcher, Matcher
from spacy.tokens import Doc, DocBin
from spacy.training import Example

import spacy_gramind
from spacy_gramind import GramindError, GramindWarning

from ..helpers import gramind, ok

TEXT = "The old dog chased cats, birds and mice. She was seen in the garden."
ODD = [
    "",
    "Hello",
    " \n ",
    "\n\nThe dog\nbarked.\n\n \n  Go  away!\t",
    "of of the the ) ( and " * 5,
    "word " * 450,
    "One, two; three. " * 30 + "😀",
]


def analysis(doc):
    return [(t.head.i, t.dep_, t.lemma_, str(t.morph), t.pos_, t.is_sent_start) for t in doc]


def test_spacys_tools(english):
    doc = english(TEXT)
    assert [(chunk.text, chunk.root.text) for chunk in doc.noun_chunks][0] == ("The old dog", "dog")
    assert [token.text for token in doc[4].conjuncts] == ["birds", "mice"]
    assert [token.text for token in doc[2].subtree] == ["The", "old", "dog"]
    matcher = Matcher(english.vocab)
    matcher.add("past", [[{"LEMMA": "chase", "MORPH": {"IS_SUPERSET": ["Tense=Past"]}}]])
    assert [doc[start:end].text for _, start, end in matcher(doc)] == ["chased"]
    verb = {"RIGHT_ID": "verb", "RIGHT_ATTRS": {"LEMMA": "see"}}
    subject = {"LEFT_ID": "verb", "REL_OP": ">", "RIGHT_ID": "s"}
    arcs = DependencyMatcher(english.vocab)
    arcs.add("passive", [[verb, subject | {"RIGHT_ATTRS": {"DEP": "nsubjpass"}}]])
    assert [[doc[i].text for i in found] for _, found in arcs(doc)] == [["seen", "She"]]
    assert "nsubjpass" in displacy.render(doc, jupyter=False)


@pytest.mark.parametrize("text", [TEXT, *ODD], ids=range(len(ODD) + 1))
def test_arcs_agree_with_the_trees_and_change_nothing_else(english, without_arcs, text):
    doc, plain = english(text), without_arcs(text)
    assert [(s.start, s.end) for s in doc.sents] == [(s.start, s.end) for s in plain.sents]
    assert [s._.parse_string for s in doc.sents] == [s._.parse_string for s in plain.sents]
    assert [token.pos_ for token in doc] == [token.pos_ for token in plain]
    for phrase in doc.spans["constituents"]:
        outward = [t for t in phrase if t.head == t or not phrase.start <= t.head.i < phrase.end]
        assert len(outward) == 1 and not outward[0].is_space
    assert all(token.dep_ == "dep" for token in doc if token.is_space and text.strip())
    assert all(map(doc.has_annotation, ("POS", "DEP", "LEMMA", "MORPH")))  # or Matcher raises
    (stored,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(spacy.blank("en").vocab)
    assert analysis(stored) == analysis(doc) == analysis(english(doc.copy()))


def test_batches_processes_and_memory_zones(english):
    texts = [TEXT, *ODD]
    alone = [analysis(english(text)) for text in texts]
    assert list(map(analysis, english.pipe(texts))) == alone
    assert list(map(analysis, english.pipe(texts, n_process=2, batch_size=2))) == alone
    nlp = pickle.loads(pickle.dumps(spacy_gramind.load()))
    for _ in range(2):
        with nlp.memory_zone():
            assert list(map(analysis, nlp.pipe(texts))) == alone


def test_the_trees_follow_merged_noun_chunks():
    nlp = spacy_gramind.load()
    nlp.add_pipe("merge_noun_chunks")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        docs = [nlp(TEXT), Doc(nlp.vocab).from_bytes(nlp(TEXT).to_bytes()), nlp(TEXT).copy()]
    for doc in docs:
        assert doc[0].text == "The old dog" and doc[0].head.text == "chased"
        first, second = doc.sents
        assert [child.text for child in first._.children][0] == "The old dog"
        assert second._.tree.words == ("She", "was", "seen", "in", "the garden", ".")


def test_what_a_doc_has_stays(english):
    words, heads, deps = ["Dogs", "bark"], [0, 0], ["ROOT", "mine"]
    given = Doc(english.vocab, words, heads=heads, deps=deps, lemmas=["x", ""], morphs=["A=B", ""])
    doc, other = english.pipe([given, Doc(english.vocab, words)])
    assert [(t.head.i, t.dep_, t.lemma_) for t in doc] == [(0, "ROOT", "x"), (0, "mine", "bark")]
    assert str(doc[0].morph) == "A=B" and other.has_annotation("DEP")


def test_a_users_pipeline_gets_arcs_only_if_it_asks(sm_name):
    for config, has_arcs in (({}, False), ({"set_arcs": True}, True)):
        nlp = spacy.load(sm_name, exclude=["parser", "ner"])
        nlp.add_pipe("gramind_parser", config=config)
        assert nlp("Dogs bark.").has_annotation("DEP") == has_arcs


@pytest.mark.parametrize(
    "text, word, lemma, feature",
    [
        ("They were singing.", "singing", "sing", "VerbForm=Part"),
        ("We paid taxes.", "taxes", "tax", "Number=Plur"),
        ("We paid taxes.", "paid", "pay", "Person=1"),
        ("The girls who sang have left.", "sang", "sing", "Number=Plur"),
        ("She’s taken it.", "’s", "have", "Person=3"),
        ("She's tall.", "'s", "be", "Person=3"),
        ("Close the door!", "Close", "close", "Mood=Imp"),
        ("I can't see you.", "ca", "can", "VerbForm=Fin"),
        ("I can't see you.", "you", "you", "Case=Acc"),
        ("It is a higher price.", "higher", "high", "Degree=Cmp"),
        ("He told me.", "me", "I", "Case=Acc"),
    ],
)
def test_lemmas_and_features(english, text, word, lemma, feature):
    (token,) = (token for token in english(text) if token.text == word)
    assert token.lemma_ == lemma and feature in token.morph


def test_the_head_is_stored_and_checked(english, tmp_path):
    english.to_disk(tmp_path)
    again = spacy_gramind.load().from_bytes(english.to_bytes())
    assert analysis(spacy.load(tmp_path)(TEXT)) == analysis(again(TEXT)) == analysis(english(TEXT))
    (file := tmp_path / "gramind_parser" / "arcs").write_bytes(file.read_bytes()[:-9])
    with pytest.raises(GramindError, match="arcs: .*damaged"):
        spacy.load(tmp_path)
    file.unlink()
    with pytest.warns(GramindWarning, match="no head for arcs"):
        assert not spacy.load(tmp_path)(TEXT).has_annotation("DEP")


def test_further_training_leaves_no_stale_head(english):
    nlp = spacy_gramind.load()
    example = Example(nlp.make_doc(TEXT), english(TEXT))
    with pytest.warns(GramindWarning, match="no head for arcs"):
        nlp.update([example], sgd=nlp.resume_training())
    assert not nlp(TEXT).has_annotation("DEP") and nlp(TEXT)[3].lemma_ == "chase"


def test_conllu_is_written_and_read_again(tmp_path):
    (text := tmp_path / "a.txt").write_text("She's  here,\nisn't she? Dogs (big ones) bark.\n\nYes")
    ok("parse", text, "-o", output := tmp_path / "a.conllu")
    lines = output.read_text().splitlines()
    assert lines[0] == "# dependency_scheme = clearnlp"
    assert "# text = She's here, isn't she?" in lines
    first = next(line for line in lines if line.startswith("1\t")).split("\t")
    assert first[:5] + first[6:] == [
        "1",
        "She",
        "she",
        "PRON",
        "PRP",
        "2",
        "nsubj",
        "_",
        "SpaceAfter=No",
    ]
    assert ok("convert", output) == ok("parse", text) == ok("parse", output)
    trees = spacy_gramind.read_treebank(output)
    assert trees[0].arcs[0] == (1, "nsubj") and all(tree.arcs for tree in trees)
    assert "--indent" in gramind("parse", text, "--format", "conllu", "--indent").err
    assert "\tnsubj\t" in ok(
        "parse", "--input", "tagged", "--format", "conllu", stdin="We/PRP won/VBD"
    )


def test_commands_compute_no_arcs_that_they_do_not_need(monkeypatch):
    monkeypatch.setattr("spacy_gramind.attachment.head.ArcHead.attach", None)
    monkeypatch.setattr("spacy_gramind.pipeline.lemmatizer.GramindLemmatizer.__call__", None)
    for command in ("parse", "complexity", "extract clauses", "search NP"):
        assert ok(*command.split(), stdin=TEXT)
