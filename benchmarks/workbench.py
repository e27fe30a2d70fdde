"""The experiments of the three Theeramunkong papers, on our corpora."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spacy_gramind.chart.settings import PAPER_CHART
from spacy_gramind.errors import import_extra
from spacy_gramind.evaluation.hypotheses import judge_hypotheses
from spacy_gramind.induction.bracketing import Bracketing
from spacy_gramind.induction.clustering import cluster, entropy_stop
from spacy_gramind.induction.settings import PAPER_ACQUISITION, AcquisitionSettings
from spacy_gramind.parsers.fitting import training_trees
from spacy_gramind.parsers.parses import PARSED
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.trees.tree import Tree
from spacy_gramind.workbench.grouping import (
    quality_by_step,
    treebank_grouping,
)

from .common import Bench, parser_in, score, table
from .grammar import tags_model

MEASURES = {
    "Divergence": AcquisitionSettings(weighted=False),
    "Weighted divergence": AcquisitionSettings(),
    "Bayesian posterior": AcquisitionSettings(similarity="bayesian"),
}
_MAX_WORDS = 30


class Types:
    """The 51 commonest tag-only bracket types of a training set."""

    def __init__(self, bench: Bench, corpus: str) -> None:
        trees = training_trees(bench.trees(corpus, "train"))
        self.reference, nodes = treebank_grouping(trees), Bracketing.of(trees)
        rows = {tags: row for row, tags in enumerate(self.reference)}
        self.n_tags = len(nodes.tags)
        self.counts = np.zeros((len(rows), self.n_tags**2))
        for children, context in zip(nodes.children, nodes.contexts, strict=True):
            if max(children) < 0 and (tags := tuple(nodes.tags[~c] for c in children)) in rows:
                self.counts[rows[tags], context] += 1

    def run(self, settings: AcquisitionSettings) -> tuple[list[float], int]:
        """F after each merge, and the paper's entropy stop."""
        merges = cluster(self.counts, self.n_tags, settings)
        quality = quality_by_step(merges, list(self.reference.values()))
        return [figures.F for figures in quality], entropy_stop(
            merges, PAPER_ACQUISITION.entropy_stop
        )


def grouping(bench: Bench) -> None:
    pyplot = import_extra("matplotlib.pyplot", "benchmarks")
    corpora, rows = bench.corpora(), []
    figure, axes = pyplot.subplots(
        1, len(corpora), figsize=(10, 3.4), squeeze=False, layout="tight"
    )
    for corpus, axis in zip(corpora, axes[0], strict=True):
        types = Types(bench, corpus)
        for name, settings in MEASURES.items():
            f, stop = types.run(settings)
            best = int(np.argmax(f))
            rows.append((corpus, name, f[stop], len(f) - stop, f[best], len(f) - best))
            axis.plot(f, label=name, marker="o", markevery=[stop])
        axis.axhline(0.93, color="grey", linestyle=":", label="The paper, on the WSJ")
        axis.set(
            title=f"{corpus} (dots: the entropy stop)",
            xlabel="merge step",
            ylabel="F",
            ylim=(0, 1),
        )
    axes[0, 0].legend(loc="center left")
    bench.plots.mkdir(parents=True, exist_ok=True)
    figure.savefig(bench.plots / "grouping.png", dpi=90)
    table(("Corpus", "Measure", "F at the stop", "Groups", "Best F", "Groups"), rows, 2)


def _unparsable(parser: Any, gold: Sequence[Tree]) -> list[Tree]:
    gold = [tree for tree in gold if len(tree.words) <= _MAX_WORDS]
    statuses = parser.parse(Sentences.of(gold)).statuses
    return [tree for tree, status in zip(gold, statuses, strict=True) if status != PARSED]


def hypotheses(bench: Bench) -> None:
    """On test sentences of up to 30 words that each parser finds no full parse for."""
    parsers = {}
    for corpus in bench.corpora():
        default = parser_in(tags_model(bench, corpus))
        # Our grammar is 40 times the paper's, and with every cell open it parses nearly all.
        limits = replace(PAPER_CHART, alpha=0.8, threshold=default.settings.threshold)
        parsers[corpus, "the paper's limits and score"] = default.rebuilt(settings=limits)
        parsers[corpus, "our defaults"] = default
    rows = [("The paper, on EDR", 5083, 61.5, 41.6, 81.5)]
    for (corpus, name), parser in parsers.items():
        gold = _unparsable(parser, bench.trees(corpus, "test"))
        judged = [judge_hypotheses(parser, tree) for tree in gold]
        firsts = np.array([marks.index(True) + 1 for marks in judged if any(marks)])
        shares = len(firsts) / len(gold), np.mean(firsts == 1), np.mean(firsts <= 10)
        rows.append((f"{corpus}, {name}", len(gold), *(100 * share for share in shares)))
    table(
        ("", "Sentences", "With a correct one, %", "Of those, first, %", "In the top ten, %"), rows
    )


def refinement(bench: Bench) -> None:
    """Every rule with a score of 0.5 or more on dev is accepted. Gold tags."""
    rows = []
    for corpus in bench.corpora():
        gold, model = bench.trees(corpus, "test"), tags_model(bench, corpus)
        arguments = ("refine", model, bench.path(corpus, "dev"), "--min-score", 0.5)
        before, after = map(parser_in, (model, bench.model(f"{corpus}-refined", *arguments)[0]))
        sentences = Sentences.of(gold)
        parses = [parser.parse(sentences) for parser in (before, after)]
        coverage = (100 * np.mean(parsed.statuses == PARSED) for parsed in parses)
        f1 = (score(gold, parsed.trees(sentences)).unlabelled[2] for parsed in parses)
        rows.append((corpus, len(after.grammar.rules) - len(before.grammar.rules), *coverage, *f1))
    table(("Corpus", "Rules added", "Parsed before, %", "After", "F1 before", "After"), rows)


PARTS = (grouping, hypotheses, refinement)
