"""The packages under models/, installed outside the checkout."""

import pickle
import shutil
import sys
from importlib.util import find_spec

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.training import Example

import spacy_gramind
from spacy_gramind import GramindError
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.pipeline import languages
from spacy_gramind.pipeline.languages import LANGUAGES
from spacy_gramind.pipeline.loading import load_model

from ..helpers import FAULTS, FIXTURES, ROOT, gramind, ok, python

#: Typed text, with the label and the words of some phrases that its trees must have.
#: A fourth column says why a line is known to fail.
TYPED = [
    line.split("\t") for line in (FIXTURES / "typed-languages.tsv").read_text("utf-8").splitlines()
]
SAMPLES = {lang: text for lang, text, *_ in reversed(TYPED)}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    sources = [shutil.copytree(ROOT / "models" / lang, folder / lang) for lang in LANGUAGES]
    options = ("--no-deps", "--no-index", "--no-build-isolation", "--target", folder / "site")
    python("-m", "pip", "install", *options, *sources)
    yield folder / "site"
    for lang in LANGUAGES:  # or later tests would still find it
        sys.modules.pop(f"{lang}_gramind", None)


@pytest.fixture
def installed(site, monkeypatch):
    monkeypatch.syspath_prepend(site)


@pytest.fixture(scope="module")
def pipelines(site):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        return {lang: spacy_gramind.load(lang) for lang in LANGUAGES}


def test_every_package_is_known():
    assert {path.parent.name for path in ROOT.glob("models/*/pyproject.toml")} == {*LANGUAGES}


@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_three_ways_in(lang, site, installed, pipelines):
    trees = [str(tree) for tree in pipelines[lang](SAMPLES[lang])._.trees]
    assert [str(tree) for tree in spacy.load(f"{lang}_gramind")(SAMPLES[lang])._.trees] == trees
    assert ok("parse", "--model", lang, stdin=SAMPLES[lang]).splitlines() == trees
    files = [file for file in site.glob(f"{lang}_gramind*/**/*") if file.is_file()]
    assert sum(file.stat().st_size for file in files) <= 8_000_000


@pytest.mark.parametrize("lang", LANGUAGES)
def test_the_card_explains_every_label(lang, pipelines):
    card = (ROOT / "models" / lang / "README.md").read_text("utf-8")
    for name in ("gramind_parser", "tagger"):
        assert [
            own for own in pipelines[lang].get_pipe(name).labels if f"`{own}`" not in card
        ] == []


@pytest.mark.parametrize(
    "lang, text, phrases",
    [
        pytest.param(*row[:3], marks=[pytest.mark.xfail(reason=own) for own in row[3:]])
        for row in TYPED
    ],
)
def test_typed_text(lang, text, phrases, pipelines):
    doc = pipelines[lang](text)
    wanted = {tuple(own.split(": ")) for own in phrases.split("; ")}
    assert len(doc._.trees) == 1
    assert wanted <= {(own.label_, own.text) for own in doc._.constituents}, doc._.trees


def test_a_missing_package_gets_the_line_that_installs_it(monkeypatch):
    monkeypatch.setattr(languages, "find_spec", lambda name: None)
    line, nlp = "pip install ./models/fr", spacy.blank("fr")
    nlp.add_pipe("gramind_parser")
    for attempt in (
        lambda: spacy_gramind.load("fr"),
        lambda: load_model("fr"),
        lambda: nlp("Oui."),
    ):
        with pytest.raises(GramindError, match=line):
            attempt()


@pytest.mark.filterwarnings("error::spacy_gramind.GramindWarning")
@pytest.mark.parametrize("lang", LANGUAGES)
def test_in_spacys_own_pipeline(lang, installed, pipelines):
    names = [f"{lang}_core_news_{size}" for size in ("sm", "md")]
    if not any(map(find_spec, names)):
        pytest.skip(f"needs `python -m spacy download {names[0]}`")
    nlp = spacy.load(next(filter(find_spec, names)))
    before = [(token.tag_, token.pos_) for token in nlp(SAMPLES[lang])]
    nlp.add_pipe("gramind_parser")
    doc = nlp(SAMPLES[lang])
    assert [(token.tag_, token.pos_) for token in doc] == before
    assert doc._.trees == pipelines[lang](SAMPLES[lang])._.trees


@pytest.fixture
def blank(installed):
    nlp = spacy.blank("fr")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("gramind_parser")
    return nlp


def test_its_own_tags_go_wherever_the_doc_goes(blank):
    doc = blank("La pluie tombe.\n\n Nous lisons un livre.")
    trees = doc._.trees
    assert trees[0].tags == ("DET", "NC", "V", "PONCT") and not doc.has_annotation("TAG")
    assert [span.text for span in doc._.search("NC > NP")] == ["pluie", "livre"]
    assert [span._.head.text for span in doc._.phrases("NP")] == ["pluie", "livre"]
    assert blank.get_pipe("gramind_parser").kbest(next(doc.sents))[0][0] == trees[0]
    (stored,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(spacy.blank("fr").vocab)
    assert stored._.trees == doc.copy()._.trees == trees
    assert Doc.from_docs([doc, doc])._.trees == trees * 2
    assert [len(own._.trees) for own in blank.pipe(["", " \n", "Oui."])] == [0, 1, 1]


def test_a_stored_pipeline_needs_no_package(blank, tmp_path, monkeypatch):
    text = "Nous lisons un livre."
    copies = [pickle.loads(pickle.dumps(blank))]
    blank.to_disk(tmp_path / "stored")
    trees = blank(text)._.trees
    assert [doc._.trees for doc in blank.pipe([text] * 2, n_process=2)] == [trees] * 2
    monkeypatch.setattr(languages, "find_spec", lambda name: None)
    copies.append(spacy.load(tmp_path / "stored"))
    assert [own(text)._.trees for own in copies] == [trees] * 2
    (tmp_path / "new.ptb").write_text(f"{trees[0]}\n", "utf-8")
    result = gramind(
        "train", tmp_path / "new.ptb", "--from", tmp_path / "stored", "-o", tmp_path / "m"
    )
    assert "use --from fr" in result.err


def test_an_installed_package_has_no_part_in_a_new_model(installed, starter, tmp_path):
    (tmp_path / "few.ptb").write_text("\n".join(map(str, starter[:10])), "utf-8")
    options = ("--lang", "fr", "--no-tagger", "--epochs", 1, "-o", tmp_path / "model")
    ok("train", tmp_path / "few.ptb", *options)
    nlp = spacy.blank("fr")
    nlp.add_pipe("gramind_parser")
    docs = [doc_of_trees(nlp.vocab, [tree]) for tree in starter[:10]]
    nlp.initialize(lambda: [Example(doc, doc) for doc in docs])
    nlp.to_disk(tmp_path / "initialized")
    for name in ("model", "initialized"):
        own = spacy.load(tmp_path / name)
        doc = own(doc_of_trees(own.vocab, starter[:1], brackets=False))
        assert doc._.trees[0].tags == starter[0].tags and "constituents_tags" not in doc.spans


def test_the_reported_cuts(pipelines):
    for row in (FAULTS / "text" / "cuts.tsv").read_text("utf-8").splitlines():
        lang, *sentences = row.split("\t")
        if lang != "en":
            doc = pipelines[lang](("" if lang == "ja" else " ").join(sentences))
            assert [sentence.text for sentence in doc.sents] == sentences


@pytest.mark.parametrize(
    "lang, text, subject, conjuncts",
    [
        (
            "fr",
            "Le directeur achète des pommes et des poires.",
            "Le directeur",
            "des pommes|des poires",
        ),
        ("de", "Der Direktor kauft Äpfel und Birnen.", "Der Direktor", "Äpfel|Birnen"),
        ("nl", "De directeur koopt appels en peren.", "De directeur", "appels|peren"),
        ("id", "Direktur itu membeli apel dan jeruk.", "Direktur itu", "apel|jeruk"),
    ],
)
def test_answers_without_labels(lang, text, subject, conjuncts, pipelines):
    doc = pipelines[lang](text)
    assert [clause.subject.text for clause in doc._.clauses] == [subject]
    assert ["|".join(map(str, found.conjuncts)) for found in doc._.coordinations] == [conjuncts]
    assert next(iter(doc.noun_chunks)).text == subject
    assert [token.pos_ for token in doc].count("VERB") == 1 and doc[-1].pos_ == "PUNCT"
    row = doc._.complexity
    assert (row["C"], row["T"], row["DC"], row["CN"]) == (1, 1, 0, None)


@pytest.mark.parametrize(
    "text, verb",
    [
        ("Il y a un souci.", "a"),
        ("Il est parti.", "parti"),
        ("Le chat dort.", "dort"),
        ("Le bébé pleure.", "pleure"),
        ("Mange ta soupe.", "Mange"),
        ("Range ta chambre.", "Range"),
    ],
)
def test_everyday_french(text, verb, pipelines):
    doc = pipelines["fr"](text)
    assert [str(clause.verb) for clause in doc._.clauses] == [verb]
    assert all(token.pos_ != "VERB" for token in doc if token.text == "y")
