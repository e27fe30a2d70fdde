"""Acquisition and the chart, with the `tags` context model and no labels."""

from collections.abc import Iterator
from typing import Any

from spacy_gramind.chart.settings import PAPER_CHART, ChartSettings
from spacy_gramind.evaluation.parseval import compare_all, total
from spacy_gramind.induction.acquisition import acquire, categorise
from spacy_gramind.induction.bracketing import Bracketing
from spacy_gramind.induction.settings import PAPER_ACQUISITION, AcquisitionSettings
from spacy_gramind.parsers.fitting import count_parser, training_trees
from spacy_gramind.parsers.parses import PARSED
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.workbench.grouping import (
    grammar_quality,
    node_labels,
    purity,
    treebank_grouping,
    v_measure,
)
from spacy_gramind.workbench.groups import find_groups

from .common import Bench, language, parser_in, table

#: Theeramunkong & Okumura 1997, table 1, on the WSJ: recall, precision and crossings.
PAPER = {
    (3, 9): (88.2, 71.9, 0.72),
    (10, 19): (71.2, 51.3, 3.36),
    (20, 30): (59.7, 41.2, 7.92),
    (3, 40): (70.8, 52.1, 4.52),
}


def tags_model(bench: Bench, corpus: str) -> str:
    options = ("--context", "tags", "--ignore-labels", "--no-tagger", *language(corpus))
    return bench.model(f"{corpus}-tags", "train", bench.path(corpus, "train"), *options)[0]


def paper_parser(bench: Bench, corpus: str) -> Any:
    bracketing = Bracketing.of(training_trees(bench.trees(corpus, "train")))
    return count_parser(acquire(bracketing, PAPER_ACQUISITION), PAPER_CHART)


def _bands(name: str, parser: Any, gold: list, bands: list) -> Iterator[tuple]:
    sentences = Sentences.of(gold)
    parses = parser.parse(sentences)
    counts = compare_all(gold, parses.trees(sentences))
    for low, high in bands:
        band = total(counts, low, high)
        parsed = parses.statuses[(sentences.lengths >= low) & (sentences.lengths <= high)] == PARSED
        precision, recall, f1 = band.unlabelled
        paper = (
            "{:.1f} / {:.1f} / {:.1f}".format(*PAPER[low, high]) if (low, high) in PAPER else None
        )
        crossings = band.crossings / band.sentences
        yield (
            name,
            f"{low}-{high}",
            band.sentences,
            recall,
            precision,
            f1,
            crossings,
            100 * parsed.mean(),
            paper,
        )


def parsing(bench: Bench) -> None:
    gold = [tree for tree in bench.trees("gum", "test") if len(tree.words) <= 40]
    parser = parser_in(tags_model(bench, "gum"))
    by_mean = parser.rebuilt(settings=ChartSettings("geometric_mean", span_weight=0, span_bias=0))
    header = (
        "Settings",
        "Words",
        "Sentences",
        "Recall",
        "Precision",
        "F1",
        "Crossings",
        "Parsed %",
    )
    rows = [
        *_bands("Defaults", parser, gold, [*PAPER, (1, 40)]),
        *_bands("Geometric mean", by_mean, gold, [(1, 40)]),
        *_bands("The paper's", paper_parser(bench, "gum"), gold, [(1, 40)]),
    ]
    table((*header, "Paper: R / P / crossings"), rows)


def groups(bench: Bench) -> None:
    """The grouping's settings were chosen on the train splits, so the dev splits check them."""
    rows = []
    for corpus in ("gum", "masc", "craft", *bench.corpora()[1:]):
        train, dev = (training_trees(bench.trees(corpus, split)) for split in ("train", "dev"))
        induced = acquire(Bracketing.of(train), AcquisitionSettings())
        grammar, labels, reference = induced.grammar, node_labels(train), treebank_grouping(train)
        nodes = (induced.categories, categorise(Bracketing.under(grammar, dev), grammar))
        sizes = {"Categories": len(grammar.categories), "Groups": None, "One group": 1}
        for name, size in sizes.items():
            found = find_groups(grammar, size)
            owner = {c: number for number, group in enumerate(found) for c in group.categories}
            owners, held_out = ([owner[category] for category in side] for side in nodes)
            f = grammar_quality(grammar, reference, found)[0].F
            purities = purity(owners, labels), purity(held_out, node_labels(dev))
            rows.append((corpus, name, len(found), f, v_measure(owners, labels), *purities))
    header = ("Corpus", "Level", "Number", "The paper's F", "V-measure", "Purity", "Purity on dev")
    table(header, rows, 3)


PARTS = (parsing, groups)
