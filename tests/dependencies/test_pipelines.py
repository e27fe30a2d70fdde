"""The parser behind spaCy's own dependency parsers, and training from CoNLL-U."""

import pickle

import pytest
import spacy
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from spacy_gramind import GramindError

from ..helpers import gramind, ok
from .test_rules import conllu

SAMPLES = {
    "es_core_news_md": ("El perro del vecino come carne.", "El perro del vecino", "carne"),
    "pt_core_news_md": ("A menina comprou um livro novo.", "A menina", "um livro novo"),
    "zh_core_web_sm": ("我的朋友买了一本书。", "我的朋友", "一本书"),
}


def loaded(name, **config):
    pytest.importorskip(name, reason=f"needs `python -m spacy download {name}`")
    nlp = spacy.load(name, exclude=["ner", "lemmatizer"])
    nlp.add_pipe("gramind_parser", config=config)
    return nlp


@pytest.fixture(scope="module")
def spanish():
    return loaded("es_core_news_md")


@pytest.mark.parametrize("name", SAMPLES)
def test_trees_come_from_the_arcs(name, spanish):
    text, subject, thing = SAMPLES[name]
    doc = (spanish if name.startswith("es") else loaded(name))(text)
    assert doc[:]._.parse_status == "converted" and doc[:]._.labels == ("S",)
    assert [p.text for p in doc._.phrases(function="SBJ")] == [subject]
    assert [p.text for p in doc._.search("NP > VP")] == [thing]
    assert [clause.subject.text for clause in doc._.clauses] == [subject]
    assert doc[:]._.head == doc[:].root and subject[-2:] in doc._.trees[0].draw()
    (stored,) = DocBin().from_bytes(DocBin(docs=[doc]).to_bytes()).get_docs(Vocab())
    assert stored._.trees == doc._.trees


def test_it_is_stored_and_sent_to_other_processes(spanish, tmp_path):
    texts = [SAMPLES["es_core_news_md"][0], "", " \n", "Llueve.\n\n¿Vienes?"]
    trees = [doc._.trees for doc in spanish.pipe(texts)]
    assert [doc._.trees for doc in spanish.pipe(texts, n_process=2)] == trees
    spanish.to_disk(tmp_path)
    assert ok("parse", "--model", tmp_path, stdin=texts[0]).strip() == str(trees[0][0])
    parser = pickle.loads(pickle.dumps(spanish.get_pipe("gramind_parser")))
    assert parser(spanish(texts[0], disable=["gramind_parser"]))._.trees == trees[0]


def test_what_needs_a_grammar_says_so(spanish):
    with pytest.raises(GramindError, match="dependency arcs"):
        spanish.get_pipe("gramind_parser").kbest(spanish("Llueve mucho."))


def test_another_scheme_is_refused():
    nlp = spacy.blank("sv")
    parser = nlp.add_pipe("gramind_parser")
    doc = Doc(nlp.vocab, ["a", "b", "c"], heads=[1, 1, 1], deps=["sb", "ROOT", "oa"])
    with pytest.raises(GramindError, match="not those of Universal Dependencies.*gramind train"):
        parser(doc)
    with pytest.raises(GramindError, match="no dependency arcs"):
        nlp("Hej du.")


def spanish_treebank(folder):
    """`del` is written as one token of two words."""
    blocks = []
    for noun in ("perro", "gato", "hijo", "coche", "amigo"):
        for verb in ("come", "duerme", "llega", "canta"):
            rows = conllu(
                f"El/DET/2/det {noun}/NOUN/6/nsubj de/ADP/5/case el/DET/5/det vecino/NOUN/2/nmod "
                f"{verb}/VERB/0/root/VerbForm=Fin ./PUNCT/6/punct"
            ).splitlines()
            rows[5] = rows[5][:-1] + "SpaceAfter=No"
            rows.insert(2, "3-4\tdel" + "\t_" * 8)
            blocks.append("\n".join([f"# text = El {noun} del vecino {verb}.", *rows]))
    (folder / "es.conllu").write_text("\n\n".join(blocks) + "\n", "utf-8")
    return folder / "es.conllu"


def test_a_model_from_conllu_reads_text_as_it_is_typed(tmp_path):
    treebank, model = spanish_treebank(tmp_path), tmp_path / "model"
    ok("train", treebank, "--lang", "es", "--context", "tags", "--output", model)
    doc = spacy.load(model)("El gato del vecino canta. El hijo del vecino come.")
    assert [p.text for p in doc._.phrases("PP")] == ["del vecino"] * 2
    assert "100.00" in ok("evaluate", treebank, "--model", model)


def test_such_a_pipeline_teaches(spanish, tmp_path):
    (tmp_path / "text.txt").write_text("La niña lee un libro. Mi madre compra pan.", "utf-8")
    teaching = (
        "--teacher",
        "es_core_news_md",
        "--text",
        tmp_path / "text.txt",
        "--context",
        "tags",
    )
    result = gramind("train", spanish_treebank(tmp_path), *teaching, "--output", tmp_path / "model")
    assert result.code == 0, result.err
    assert spacy.load(tmp_path / "model").lang == "es"
    assert "(PP" in ok("parse", "--model", tmp_path / "model", stdin="El gato del vecino canta.")


def test_the_agent_after_bei_is_no_subject():
    nlp = pytest.importorskip("zh_core_web_sm").load()
    nlp.add_pipe("gramind_parser")
    assert [clause.subject.text for clause in nlp("他被老师批评了。")._.clauses] == ["他"]
