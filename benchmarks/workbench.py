"""The experiments of the three Theeramunkong papers, on our corpora."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from spacy_gramind.chart.settings import PAPER_CHART
from spacy_gramind.errors import import_extra
from spacy_gramind.evaluation.grouping import (
    grammar_quality,
    quality_by_step,
    treebank_grouping,
)
from spacy_gramind.evaluation.hypotheses import judge_hypotheses
from spacy_gramind.induction.bracketing import Bracketing
from spacy_gramind.induction.clustering import cluster, entropy_stop
from spacy_gramind.induction.contexts import select_contexts
from spacy_gramind.induction.settings import PAPER_ACQUISITION, AcquisitionSettings
from spacy_gramind.parsers.alternatives import sentence_forest
from spacy_gramind.parsers.fitting import training_trees
from spacy_gramind.parsers.parses import PARSED
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.trees.tree import Tree

from .accuracy import lexical_model
from .common import Bench, parser_in, score, table, timed
from .grammar import tags_model

MEASURES = {
    "Divergence": AcquisitionSettings(weighted=False),
    "Weighted divergence": AcquisitionSettings(),
    "Bayesian posterior": AcquisitionSettings(similarity="bayesian"),
}
RANKS = ((1, 1), (2, 5), (6, 10), (11, 20), (21, 30), (31, 50), (51, None))
#: Theeramunkong et al. 1997, tables 1 and 2: correct at each rank, and first correct there.
PAPER_CORRECT = (41.6, 29.8, 24.3, 19.4, 15.0, 11.2, 6.2)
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

    def run(
        self, settings: AcquisitionSettings, columns: Any = None
    ) -> tuple[list[float], int, float]:
        """F after each merge, the paper's entropy stop, and the clustering's seconds."""
        merges, seconds = timed(
            lambda: cluster(self.counts, self.n_tags, settings, columns=columns)
        )
        quality = quality_by_step(merges, list(self.reference.values()))
        return (
            [q.F for q in quality],
            entropy_stop(merges, PAPER_ACQUISITION.entropy_stop),
            seconds,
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
            f, stop, _ = types.run(settings)
            best = int(np.argmax(f))
            rows.append((corpus, name, f[stop], len(f) - stop, f[best], len(f) - best))
            axis.plot(f, label=name, marker="o", markevery=[stop])
        grammar = parser_in(tags_model(bench, corpus)).grammar
        own = {
            r.category
            for r in grammar.rules
            if tuple(map(grammar.symbol_name, r.children)) in types.reference
        }
        rows.append(
            (
                corpus,
                "The default grammar",
                grammar_quality(grammar, types.reference)[0].F,
                len(own),
                None,
                None,
            )
        )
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


def contexts(bench: Bench) -> None:
    rows, settings, random = [], MEASURES["Divergence"], np.random.default_rng(0)
    for corpus in bench.corpora():
        types = Types(bench, corpus)
        size = types.counts.shape[1]
        choices = {f"Top {n}": [select_contexts(types.counts, n)] * 3 for n in (10, 50, 200, 400)}
        by_variance = select_contexts(types.counts, "variance")
        choices[f"By the variance rule: {len(by_variance)}"] = [by_variance] * 3
        choices["200 at random, mean of 3"] = [
            random.choice(size, 200, replace=False) for _ in range(3)
        ]
        choices[f"All {size:,}"] = [np.arange(size)] * 3
        runs = {name: [types.run(settings, c) for c in trials] for name, trials in choices.items()}
        whole = min(seconds for *_, seconds in runs[f"All {size:,}"])
        for name, trials in runs.items():
            at_stop, best = np.mean([(f[stop], max(f)) for f, stop, _ in trials], axis=0)
            rows.append(
                (
                    corpus,
                    name,
                    at_stop,
                    best,
                    round(100 - 100 * min(t[2] for t in trials) / whole),
                )
            )
    table(("Corpus", "Contexts", "F at the stop", "Best F", "Time saved %"), rows, 2)


def _unparsable(parser: Any, gold: Sequence[Tree]) -> list[Tree]:
    gold = [tree for tree in gold if len(tree.words) <= _MAX_WORDS]
    statuses = parser.parse(Sentences.of(gold)).statuses
    return [tree for tree, status in zip(gold, statuses, strict=True) if status != PARSED]


def _in_band(rank: int, band: tuple[int, int | None]) -> bool:
    return band[0] <= rank <= (band[1] or rank)


def hypotheses(bench: Bench) -> None:
    """On test sentences of up to 30 words that each parser finds no full parse for."""
    parsers = {}
    for corpus in bench.corpora():
        default = parser_in(tags_model(bench, corpus))
        # Our grammar is 40 times the paper's, and with every cell open it parses nearly all.
        limits = replace(PAPER_CHART, alpha=0.8, threshold=default.settings.threshold)
        parsers[corpus, "the paper's limits and score"] = default.rebuilt(settings=limits)
        parsers[corpus, "defaults, `tags`"] = default
        parsers[corpus, "defaults, `lexical`"] = parser_in(lexical_model(bench, corpus)[0])
    by_rank, by_sentence, parsing = [], [], []
    for (corpus, name), parser in parsers.items():
        gold, title = _unparsable(parser, bench.trees(corpus, "test")), f"{corpus}, {name}"
        judged = [judge_hypotheses(parser, tree) for tree in gold]
        bands = [
            [ok for marks in judged for rank, ok in enumerate(marks, 1) if _in_band(rank, band)]
            for band in RANKS
        ]
        by_rank.append((title, *(100 * np.mean(band) if band else None for band in bands)))
        firsts = np.array([marks.index(True) + 1 for marks in judged if any(marks)])
        exact = [
            (
                sentence_forest(parser, Sentences.of([t]), hypothesise=True).proposals()[:1],
                t.chains(),
            )
            for t in gold
        ]
        by_sentence.append(
            (
                title,
                len(gold),
                100 * np.mean([bool(marks) for marks in judged]),
                100 * len(firsts) / len(gold),
                100 * np.mean(firsts == 1),
                100 * np.mean(firsts <= 10),
                100 * np.mean([top[0].mother[:2] in brackets for top, brackets in exact if top]),
            )
        )
        counts = score(gold, parser.parse_trees(gold))
        parsing.append(
            (title, counts.unlabelled[1], counts.unlabelled[0], counts.crossings / len(gold))
        )
    names = [str(low) if low == high else f"{low}-{high or ''}" for low, high in RANKS]
    table(("Correct % at rank", *names), [("The paper, on EDR", *PAPER_CORRECT), *by_rank])
    header = (
        "",
        "Sentences",
        "With a hypothesis %",
        "With a correct one %",
        "Of those: first %",
        "Top ten %",
        "First is a gold bracket %",
    )
    table(header, [("The paper, on EDR", 5083, 93.1, 61.5, 41.6, 81.5, None), *by_sentence])
    table(
        ("", "Recall", "Precision", "Crossings"),
        [("The paper, on EDR", 51.4, 56.3, None), *parsing],
    )


def refinement(bench: Bench) -> None:
    """Every rule with a score of 0.5 or more on dev is accepted. Gold tags."""
    rows = []
    for corpus in bench.corpora():
        gold = bench.trees(corpus, "test")
        models = {"tags": tags_model(bench, corpus), "lexical": lexical_model(bench, corpus)[0]}
        for context, model in models.items():
            arguments = ("refine", model, bench.path(corpus, "dev"), "--min-score", 0.5)
            refined, _ = bench.model(f"{corpus}-{context}-refined", *arguments)
            before, after, sentences = parser_in(model), parser_in(refined), Sentences.of(gold)
            parses = [parser.parse(sentences) for parser in (before, after)]
            rows.append(
                (
                    corpus,
                    context,
                    len(after.grammar.rules) - len(before.grammar.rules),
                    *(100 * np.mean(p.statuses == PARSED) for p in parses),
                    *(score(gold, p.trees(sentences)).unlabelled[2] for p in parses),
                )
            )
    table(
        (
            "Corpus",
            "Context",
            "Rules added",
            "Parsed % before",
            "After",
            "Unlabelled F1 before",
            "After",
        ),
        rows,
        2,
    )


PARTS = (grouping, contexts, hypotheses, refinement)
