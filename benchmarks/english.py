"""The bundled English model, on trees that people made."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np
import spacy

from spacy_gramind.evaluation.confidence import judged_spans
from spacy_gramind.evaluation.parseval import (
    function_scores,
    precision_recall_f,
    report,
    without_punctuation,
)
from spacy_gramind.patterns.files import SHIPPED, read_patterns
from spacy_gramind.patterns.pattern import compile_pattern
from spacy_gramind.pipeline.loading import load_model, load_tagger
from spacy_gramind.pipeline.running import given_docs, parse_gold, retagged, run
from spacy_gramind.trees.tree import Bracket, Tree

from .common import DOMAINS, Bench, calibration_error, flat_f1, parsed, parser_in, score, table

PEERS = {"inorder": "In-order parser", "inorder_bert": "In-order parser with BERT"}


@cache
def _masc_test(bench: Bench) -> tuple[list[Tree], list[Tree], list[str]]:
    gold = bench.trees("masc", "test")
    trees, statuses = zip(*parse_gold(load_model(None), gold, False), strict=True)
    return gold, list(trees), list(statuses)


def scores(bench: Bench) -> None:
    alone, other, rows = load_model(None), load_model(None, bench.tagger), []
    for corpus, split in (("masc", "dev"), ("masc", "test"), ("craft", "dev"), ("gum", "test")):
        gold = bench.trees(corpus, split)
        parses = parsed(alone, gold), parsed(other, gold)
        tags = ([tag for tree in side for tag in tree.tags] for side in (gold, parses[0]))
        f1 = (score(gold, trees).labelled[2] for trees in parses)
        accuracy = 100 * np.mean(list(map(str.__eq__, *tags)))
        rows.append((f"{corpus.upper()} {split}", len(gold), *f1, accuracy))
    header = ("Labelled F1", "With en_core_web_sm's tags", "Tagger's accuracy")
    table(("Corpus", "Sentences", *header), rows)


def domains(bench: Bench) -> None:
    gold = [bench.mctb(domain) for domain in DOMAINS]
    alone, other = load_model(None), load_model(None, bench.tagger)
    outputs = {
        "`en`": [parsed(alone, trees) for trees in gold],
        "`en`, with en_core_web_sm's tags": [parsed(other, trees) for trees in gold],
        **{name: [bench.mctb(domain, peer) for domain in DOMAINS] for peer, name in PEERS.items()},
    }
    rows = [
        (name, *map(flat_f1, gold, trees), flat_f1(sum(gold, []), sum(trees, [])))
        for name, trees in outputs.items()
    ]
    table(("Labelled F1 on MCTB", *map(str.title, DOMAINS), "All"), rows)


def _scores_of(wanted: Sequence[Counter], offered: Sequence[Counter]) -> tuple:
    matched = sum((right & other).total() for right, other in zip(wanted, offered, strict=True))
    n_offered, n_wanted = (sum(map(Counter.total, side)) for side in (offered, wanted))
    return n_wanted, *precision_recall_f(matched, n_offered, n_wanted)


def _matches(pattern: str, tree: Tree, gold_tags: Sequence[str]) -> Counter[Bracket]:
    """A match is right if it has the right label and words, whatever its punctuation."""
    brackets = (tree.brackets[place] for place in compile_pattern(pattern).places(tree))
    return Counter(without_punctuation(brackets, gold_tags))


def patterns(bench: Bench) -> None:
    gold, trees, _ = _masc_test(bench)
    named, rows = read_patterns(SHIPPED / "clauses.txt") | {"WHNP": "WHNP"}, []
    for name, pattern in named.items():
        wanted, offered = (
            [
                _matches(pattern, tree, original.tags)
                for tree, original in zip(side, gold, strict=True)
            ]
            for side in (gold, trees)
        )
        rows.append((f"`{name}`", *_scores_of(wanted, offered)))
    table(("Pattern", "Matches in MASC test", "Precision", "Recall", "F1"), rows)


def functions(bench: Bench) -> None:
    gold, trees, _ = _masc_test(bench)
    rows = [(tag, *figures.values()) for tag, figures in function_scores(gold, trees).items()]
    table(("Function", "Spans in MASC test", "Precision", "Recall", "F1"), rows)


def statuses(bench: Bench) -> None:
    gold, trees, found = _masc_test(bench)
    rows = [
        (f"`{status}`", 100 * figures["sentences"] / len(gold), figures["labelled"]["f1"])
        for status, figures in report(gold, trees, found, labelled=True)["by_status"].items()
    ]
    table(("Status", "Share of MASC test, %", "Labelled F1"), rows)


def calibration(bench: Bench) -> None:
    """Over the distinct spans that the parser proposes, less the roots, which are certain."""
    gold, rows = bench.trees("masc", "test"), []
    for name, tagger in (("The bundled tagger's", "en"), ("en_core_web_sm's", bench.tagger)):
        confidence, correct = judged_spans(parser_in(None), retagged(load_tagger(tagger), gold))
        error = calibration_error(confidence, correct)
        rows.append((name, len(correct), confidence.mean(), correct.mean(), error))
    table(("Tags", "Spans", "Mean confidence", "Share right", "Calibration error"), rows, 3)


def respect(bench: Bench) -> None:
    """Behind the other tagger, with its own entities."""
    nlp, rows = spacy.load(bench.tagger, exclude=["parser", "lemmatizer"]), []
    component = nlp.add_pipe("gramind_parser")
    corpora = [bench.trees("masc", "test"), [t for domain in DOMAINS for t in bench.mctb(domain)]]
    docs = [list(run(nlp, given_docs(nlp, gold, False), False)) for gold in corpora]
    for setting in (None, "ents"):
        component.cfg["respect"] = setting
        masc, mctb = ([doc._.trees[0] for doc in component.pipe(part)] for part in docs)
        rows.append(
            (f"`{setting}`", score(corpora[0], masc).labelled[2], flat_f1(corpora[1], mctb))
        )
    table(("`respect`", "MASC test", "MCTB"), rows, 2)


PARTS = (respect, scores, domains, functions, patterns, statuses, calibration)
