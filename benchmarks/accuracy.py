"""The bundled model, and what `gramind train` reaches with the `lexical` context model."""

import random
from dataclasses import replace

import numpy as np
import spacy

from spacy_gramind.evaluation.confidence import judged_spans
from spacy_gramind.jobs.gold_parses import parse_gold
from spacy_gramind.jobs.loading import load_model, load_tagger, retagged
from spacy_gramind.parsers.parses import PARSED
from spacy_gramind.treebanks.reader import read_treebank
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.trees.tree import Tree

from .common import Bench, language, parser_in, score, table, write_trees

#: Half the default, since these models are many.
SHORT = ("--epochs", 15, "--no-tagger")
_BINS = 10


def _parsed(nlp: spacy.Language, gold: list[Tree], gold_tags: bool = False) -> list[Tree]:
    return [tree for tree, _ in parse_gold(nlp, gold, gold_tags)]


def _gum_news(bench: Bench) -> list[Tree]:
    test = set(bench.trees("gum", "test"))
    files = [list(read_treebank(f)) for f in sorted(bench.treebanks.glob("gum/const/GUM_news_*"))]
    return [tree for trees in files if test.issuperset(trees) for tree in trees]


def bundled(bench: Bench) -> None:
    own, other = load_model(None), load_model(None, bench.tagger)
    sets = {
        "GUM dev": bench.trees("gum", "dev"),
        "GUM test": bench.trees("gum", "test"),
        "GUM test, news only": _gum_news(bench),
        "CRAFT dev": bench.trees("craft", "dev"),
    }
    rows = []
    for name, gold in sets.items():
        parses = [_parsed(other, gold), _parsed(own, gold), _parsed(own, gold, gold_tags=True)]
        right = [
            a == b
            for g, p in zip(gold, parses[1], strict=True)
            for a, b in zip(g.tags, p.tags, strict=True)
        ]
        rows.append(
            (
                name,
                len(gold),
                *(score(gold, p).labelled[2] for p in parses),
                100 * np.mean(right),
            )
        )
    table(
        (
            "Labelled F1",
            "Sentences",
            "en_core_web_sm's tags",
            "Bundled tagger",
            "Gold tags",
            "Bundled tagger's accuracy",
        ),
        rows,
    )


def ablation(bench: Bench) -> None:
    """Without the grammar, any span is free, so the chart finds the best non-crossing ones."""
    parser, tagger, rows = parser_in(None), load_tagger(bench.tagger), []
    settings = parser.settings
    variants = {
        "With the grammar (default)": settings,
        "Without: the best non-crossing spans": replace(
            settings, rule_weight=0, category_weight=0, hypothesis_cost=0, span_bias=0
        ),
        "Hypotheses only without a full parse": replace(settings, compete=False),
    }
    sets = [bench.trees("gum", "test"), bench.trees("craft", "dev")]
    inputs = [Sentences.of(retagged(tagger, gold)) for gold in sets]
    for name, variant in variants.items():
        parses = [parser.rebuilt(settings=variant).parse(sentences) for sentences in inputs]
        scores = [
            score(g, p.trees(s)).labelled[2] for g, p, s in zip(sets, parses, inputs, strict=True)
        ]
        rows.append(
            (
                name,
                *scores,
                100 * np.mean(parses[0].statuses == PARSED) if variant.rule_weight else None,
            )
        )
    table(("Labelled F1", "GUM test", "CRAFT dev", "GUM test parsed %"), rows, 2)


def calibration(bench: Bench) -> None:
    """Over the distinct spans that the parser proposes, less the roots, which are certain."""
    gold, rows = bench.trees("gum", "test"), []
    for name, tagger in (("en_core_web_sm's", bench.tagger), ("The bundled tagger's", "en")):
        confidence, correct = judged_spans(parser_in(None), retagged(load_tagger(tagger), gold))
        bins = np.minimum((confidence * _BINS).astype(int), _BINS - 1)
        error = np.abs(np.bincount(bins, confidence - correct)).sum() / len(correct)
        rows.append((name, len(correct), confidence.mean(), correct.mean(), error))
    table(("Tags", "Spans", "Mean confidence", "Correct", "Expected calibration error"), rows, 3)


def lexical_model(bench: Bench, corpus: str) -> tuple[str, float]:
    return bench.model(f"{corpus}-lexical", "train", bench.path(corpus, "train"), *language(corpus))


def unlabelled_model(bench: Bench) -> tuple[str, float]:
    return bench.model(
        "gum-unlabelled", "train", bench.path("gum", "train"), "--ignore-labels", *SHORT
    )


def few_labels_model(bench: Bench) -> tuple[str, float]:
    trees = bench.trees("gum", "train")
    kept = set(random.Random(0).sample(range(len(trees)), 200))
    few = (tree if i in kept else tree.without_labels() for i, tree in enumerate(trees))
    return bench.model(
        "gum-200-labels", "train", write_trees(bench.work / "gum-200-labels.ptb", few), *SHORT
    )


def trained(bench: Bench) -> None:
    """Models without a tagger use that of the first row, which has the same training tags."""
    runs = [
        (f"{corpus}, defaults", corpus, lexical_model(bench, corpus), None)
        for corpus in bench.corpora()
    ]
    own = runs[0][2][0]
    runs += [
        ("gum, `--ignore-labels --epochs 15 --no-tagger`", "gum", unlabelled_model(bench), own),
        (
            "gum, labels on 200 trees, `--epochs 15 --no-tagger`",
            "gum",
            few_labels_model(bench),
            own,
        ),
    ]
    rows = []
    for name, corpus, (folder, seconds), tagger in runs:
        gold, nlp = bench.trees(corpus, "test"), load_model(folder, tagger)
        counts = [score(gold, _parsed(nlp, gold, gold_tags)) for gold_tags in (False, True)]
        labelled = [c.labelled[2] if c.matched else None for c in counts]
        rows.append(
            (
                name,
                seconds / 60,
                labelled[0],
                counts[0].unlabelled[2],
                labelled[1],
                counts[1].unlabelled[2],
            )
        )
    table(
        (
            "Training",
            "Minutes",
            "Labelled F1",
            "Unlabelled F1",
            "Labelled, gold tags",
            "Unlabelled, gold tags",
        ),
        rows,
    )


PARTS = (bundled, ablation, calibration, trained)
