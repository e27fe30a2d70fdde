"""Whole documents as running text, in three layouts."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from random import Random
from typing import Any

import numpy as np
import pysbd
import spacy
from spacy.tokens import Doc

from spacy_gramind.evaluation.parseval import precision_recall_f
from spacy_gramind.pipeline.loading import load_model
from spacy_gramind.raw_text.rules import set_sentence_starts
from spacy_gramind.raw_text.spacing import Layout, laid_out, spaced, text_of
from spacy_gramind.raw_text.typed import paragraphs_of
from spacy_gramind.trees.tree import Tree

from .common import Bench, table


def as_text(trees: Sequence[Tree], layout: Layout) -> str:
    """The treebanks keep no paragraphs, so those are drawn at random, alike for each layout."""
    paragraphs = paragraphs_of([spaced(tree, "en") for tree in trees], Random(len(trees)))
    return text_of(laid_out(paragraphs, layout))


def places_of(
    trees: Sequence[Tree], counts: Callable[[str], bool]
) -> Iterator[tuple[Tree, list[int]]]:
    """Where each tree's words start and end, among the characters that count."""
    first = 0
    for tree in trees:
        places = list(accumulate((sum(map(counts, word)) for word in tree.words), initial=first))
        yield tree, places
        first = places[-1]


def _sentences(trees: Sequence[Tree]) -> Counter:
    """A hyphen that broke a word is gone from a tree, so hyphens do not count."""
    return Counter(
        (place[0], place[-1]) for _, place in places_of(trees, lambda c: c.strip() not in "-")
    )


def phrases_in(trees: Sequence[Tree]) -> Counter:
    return Counter(
        (places[start], places[end], "ADVP" if label == "PRT" else label)
        for tree, places in places_of(trees, str.isalnum)
        for start, end, label in tree.brackets
        if places[start] < places[end]
    )


def f1_of(found_in: Callable, gold: Sequence[list[Tree]], parsed: Sequence[list[Tree]]) -> float:
    pairs = [(found_in(right), found_in(other)) for right, other in zip(gold, parsed, strict=True)]
    sizes = [((right & other).total(), other.total(), right.total()) for right, other in pairs]
    return precision_recall_f(*np.sum(sizes, axis=0).tolist())[2]


def _by_pysbd(nlp: Any, text: str) -> Doc:
    doc, segmenter = nlp.make_doc(text), pysbd.Segmenter(language="en", char_span=True)
    starts = np.full(len(doc), -1)
    offsets = doc.to_array("IDX").astype(int)
    starts[
        np.searchsorted(offsets, [sentence.start for sentence in segmenter.segment(text)])
        % len(doc)
    ] = 1
    starts[0] = 1
    return nlp(set_sentence_starts(doc, starts))


def documents(bench: Bench) -> None:
    """The peers find the sentences, and our parser then parses those."""
    ours, other = load_model(None), spacy.load(bench.tagger, exclude=["ner", "lemmatizer"])
    other.add_pipe("gramind_parser")
    systems = {
        "spacy-gramind": ours,
        "en_core_web_sm's parser": other,
        "pySBD": lambda text: _by_pysbd(ours, text),
    }
    rows = []
    for corpus in ("masc", "gum"):
        gold = bench.documents(corpus)
        for name, parse in systems.items():
            parses = [
                [[t for t in parse(as_text(trees, layout))._.trees if t.words] for trees in gold]
                for layout in Layout
            ]
            scores = [
                f1_of(kind, gold, trees) for kind in (_sentences, phrases_in) for trees in parses
            ]
            rows.append((f"{corpus.upper()} {bench.split}", name, *scores))
    header = [f"{kind}: {layout.value}" for kind in ("Sentences", "Phrases") for layout in Layout]
    table(("Corpus", "Sentences from", *header), rows)


PARTS = (documents,)
