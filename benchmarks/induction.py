"""Learning from tagged text, with no brackets or few. All figures use gold tags."""

import random
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

from spacy_gramind.evaluation.parseval import (
    compare,
    precision_recall_f,
    total,
)
from spacy_gramind.induction.cdc import CDCSettings, Induction
from spacy_gramind.induction.completion import rooted
from spacy_gramind.induction.contexts import TagText, read_tag_text
from spacy_gramind.parsers.segmentation import MAX_TAGS
from spacy_gramind.runs.inputs import all_records
from spacy_gramind.runs.jobs import Job
from spacy_gramind.runs.listing import files_in
from spacy_gramind.trees.tree import Tree, in_preorder

from .common import (
    Bench,
    language,
    parser_in,
    table,
    write_trees,
)

PAPER_CDC = CDCSettings(
    40, 1.0, 2400, 100, 5, min_final_ratio=0, singletons=True, split_at_punctuation=False
)
SIZES = (100, 500, 1000)


def _sentences(paths: list[Path]) -> Iterator[Tree]:
    records = all_records(files_in(paths), Job(input="auto"), keeps_trees=True)
    return (record.sentence for record in records if record.sentence)


@cache
def tagged_text(bench: Bench) -> Path:
    """GUM train, CRAFT train and MASC as `word/TAG` lines, so that no bracket can be seen."""
    path = bench.work / "tagged.txt"
    if not path.exists():
        sources = [
            bench.path("gum", "train"),
            bench.path("craft", "train"),
            bench.treebanks / "masc",
        ]
        with path.open("w", encoding="utf-8") as stream:
            for tree in _sentences(sources):
                pairs = zip(tree.words, tree.tags, strict=True)
                print(
                    *(f"{''.join(word.split())}/{tag.replace('/', '')}" for word, tag in pairs),
                    file=stream,
                )
    return path


@cache
def _text(bench: Bench) -> tuple[TagText, tuple[str, ...]]:
    return read_tag_text(_sentences([tagged_text(bench)]), MAX_TAGS)


def _scores(induction: Induction, gold: list[Tree]) -> tuple[float, ...]:
    """The partial parses' precision, recall and F1, and the completed trees' F1."""
    text = TagText.of(gold, induction.tags)
    parses = zip(gold, induction.partial_parses(text), strict=True)
    partial = [rooted(Tree(g.words, g.tags, in_preorder(brackets))) for g, brackets in parses]
    before, after = (
        total(compare(g, tree.brackets) for g, tree in zip(gold, trees, strict=True)).unlabelled
        for trees in (partial, induction.completed_trees(text))
    )
    return *before, after[2]


def iterations(bench: Bench) -> None:
    gold, default, rows = bench.trees("gum", "test"), CDCSettings(), []
    runs = {
        "Defaults": default,
        "Filter off": replace(default, filter=False),
        "The paper's": PAPER_CDC,
    }
    for name, settings in runs.items():
        induction = Induction(*_text(bench), settings)
        for steps in range(1, 41):
            induction.step()
            if steps in (default.iterations, 40):
                rows.append((name, steps, *_scores(induction, gold)))
    table(
        ("Settings", "Iterations", "Partial parse: precision", "Recall", "F1", "Completed: F1"),
        rows,
    )


def _sample(bench: Bench, corpus: str, size: int) -> Path:
    trees = bench.trees(corpus, "train")
    chosen = random.Random(0).sample(trees, min(size, len(trees)))
    return write_trees(bench.work / f"{corpus}-{size}.ptb", (t.without_labels() for t in chosen))


def _segmentation_model(bench: Bench, corpus: str, size: int) -> tuple[str, float]:
    brackets = "--brackets", _sample(bench, corpus, size)
    arguments = (
        "induce",
        bench.path(corpus, "train"),
        "--method",
        "segmentation",
        *brackets,
        *language(corpus),
    )
    return bench.model(f"{corpus}-segmentation-{size}", *arguments)


def _paper_scores(gold: list[Tree], predicted: list[Tree]) -> tuple[float, float, float]:
    """Inui and Kotani count every word as a clause, and keep punctuation."""
    spans = [
        [{*t.chains(), *((i, i + 1) for i in range(len(t.words)))} for t in side]
        for side in (gold, predicted)
    ]
    matched = sum(len(a & b) for a, b in zip(*spans, strict=True))
    return precision_recall_f(matched, sum(map(len, spans[1])), sum(map(len, spans[0])))


def segmentation(bench: Bench) -> None:
    rows = []
    for corpus in bench.corpora():
        gold = bench.trees(corpus, "test")
        for size in SIZES:
            folder, seconds = _segmentation_model(bench, corpus, size)
            precision, recall, _ = _paper_scores(gold, parser_in(folder).parse_trees(gold))
            rows.append((corpus, size, recall, precision, round(seconds)))
    table(("Corpus", "Bracketed sentences", "Recall", "Precision", "Seconds"), rows)


PARTS = (iterations, segmentation)
