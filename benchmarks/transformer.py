"""The parser over en_core_web_trf. These need the `trf` extra and that pipeline."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import spacy
from spacy.tokens import Doc

from spacy_gramind.annotation.words import DocWords
from spacy_gramind.evaluation.confidence import judged_spans
from spacy_gramind.evaluation.parseval import function_scores
from spacy_gramind.pipeline.defaults import FACTORY
from spacy_gramind.pipeline.loading import load_model, parser_of
from spacy_gramind.pipeline.running import given_docs, run
from spacy_gramind.raw_text.rules import set_sentence_starts
from spacy_gramind.raw_text.spacing import Layout, doc_of, spaced
from spacy_gramind.trees.tree import Tree

from .common import DOMAINS, Bench, calibration_error, flat_f1, score, table, timed
from .text import as_text

_TIMED_DOCUMENTS, _TIMED_SENTENCES = 8, 40


@cache
def accurate() -> Any:
    return load_model("en_trf")


def docs_alone(gold: Sequence[Tree]) -> list[Doc]:
    """Parsed in the order of their lengths, which saves the transformer its padding."""
    nlp, order = accurate(), sorted(range(len(gold)), key=lambda i: len(str(gold[i].words)))
    docs = run(nlp, given_docs(nlp, [gold[i] for i in order], False), False)
    return [doc for _, doc in sorted(zip(order, docs, strict=True), key=lambda pair: pair[0])]


def _within(trees: Sequence[Tree]) -> Doc:
    """One Doc with the treebank's tokens and sentences, and spaces as people write them."""
    nlp = accurate()
    doc = doc_of(nlp.vocab, [word for tree in trees for word in spaced(tree, "en")])
    starts = [-1 if place else 1 for tree in trees for place in range(len(tree.words))]
    return next(run(nlp, [set_sentence_starts(doc, np.array(starts))], False))


def _trees(docs: Sequence[Doc]) -> list[Tree]:
    return [tree for doc in docs for tree in doc._.trees]


def scores(bench: Bench) -> None:
    rows = []
    for split in ("dev", "test"):
        documents, gold = bench.documents("masc", split), bench.trees("masc", split)
        for name, docs in (
            ("alone", docs_alone(gold)),
            ("in its document", [*map(_within, documents)]),
        ):
            trees, sentences = _trees(docs), DocWords(docs).sentences()
            error = calibration_error(*judged_spans(parser_of(accurate()).parser, gold, sentences))
            recovered = np.mean([sent._.parse_status != "parsed" for d in docs for sent in d.sents])
            subjects = function_scores(gold, trees)["SBJ"]["f1"]
            figures = score(gold, trees).labelled[2], subjects, 100 * recovered, f"{error:.3f}"
            rows.append((f"MASC {split}", name, *figures))
    header = ("Labelled F1", "Subjects, F1", "Recovered, %", "Calibration error")
    table(("Corpus", "Each sentence", *header), rows, 2)


@cache
def mctb_trees(bench: Bench) -> list[list[Tree]]:
    return [_trees(docs_alone(bench.mctb(domain))) for domain in DOMAINS]


def domains(bench: Bench) -> None:
    gold, trees = [bench.mctb(domain) for domain in DOMAINS], mctb_trees(bench)
    row = "`en_trf`", *map(flat_f1, gold, trees), flat_f1(sum(gold, []), sum(trees, []))
    table(("Labelled F1 on MCTB", *map(str.title, DOMAINS), "All"), [row], 2)


def cost(bench: Bench) -> None:
    """benepar's users pay for a second transformer, which reads each sentence alone."""
    documents = bench.documents("masc")[:_TIMED_DOCUMENTS]
    texts = [as_text(trees[:_TIMED_SENTENCES], Layout.blank_lines) for trees in documents]
    nlp = spacy.load("en_core_web_trf")
    component = nlp.add_pipe(FACTORY)
    nlp("This loads the model.")
    docs, whole = timed(lambda: list(nlp.pipe(texts, disable=[FACTORY])))
    sentences = sorted((nlp.make_doc(sent.text) for doc in docs for sent in doc.sents), key=len)
    seconds = {
        "en_core_web_trf": whole,
        "`gramind_parser`": timed(lambda: list(component.pipe(docs)))[1],
        "A second pass through the transformer": timed(
            lambda: list(nlp.get_pipe("transformer").pipe(sentences, batch_size=16))
        )[1],
    }
    words = sum(map(len, docs))
    rows = [(name, round(words / taken), 100 * taken / whole) for name, taken in seconds.items()]
    table(("", "Words a second", "Share of en_core_web_trf's time, %"), rows)


PARTS = (scores, domains, cost)
