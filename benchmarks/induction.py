"""Learning from tagged text, with no brackets or few. All figures use gold tags."""

import random
from dataclasses import replace
from functools import cache
from pathlib import Path

from spacy_gramind.evaluation.parseval import (
    Counts,
    branching,
    compare,
    compare_all,
    precision_recall_f,
    total,
)
from spacy_gramind.induction.cdc import CDCSettings, Induction, completed
from spacy_gramind.induction.contexts import TagText, read_tag_text
from spacy_gramind.parsers.segmentation import MAX_TAGS
from spacy_gramind.runs.jobs import Job
from spacy_gramind.runs.sources import tagged_from
from spacy_gramind.trees.tree import PUNCTUATION, Tree, in_preorder

from .accuracy import unlabelled_model
from .common import (
    Bench,
    baseline,
    language,
    parser_in,
    score,
    table,
    write_trees,
)
from .grammar import tags_model

PAPER_CDC = CDCSettings(
    40, 2400, 100, 5, min_final_ratio=0, singletons=True, split_at_punctuation=False
)
SIZES = (100, 500, 1000)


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
            for tree in tagged_from(sources, Job(input="auto"), None):
                pairs = zip(tree.words, tree.tags, strict=True)
                print(
                    *(f"{''.join(word.split())}/{tag.replace('/', '')}" for word, tag in pairs),
                    file=stream,
                )
    return path


@cache
def _text(bench: Bench) -> tuple[TagText, tuple[str, ...]]:
    return read_tag_text(tagged_from([tagged_text(bench)], Job(input="tagged"), None), MAX_TAGS)


def _cdc_model(bench: Bench) -> str:
    return bench.model("cdc", "induce", tagged_text(bench), "--input", "tagged")[0]


def cdc(bench: Bench) -> None:
    gold = bench.trees("gum", "test")
    systems = {
        "cdc": parser_in(_cdc_model(bench)).parse_trees(gold),
        "Right-branching between punctuation marks": [
            completed(Tree(t.words, t.tags), "right") for t in gold
        ],
    }
    for side in ("right", "left"):
        systems[f"{side.title()}-branching"] = [branching(tree, side) for tree in gold]
    short = [i for i, t in enumerate(gold) if sum(tag not in PUNCTUATION for tag in t.tags) <= 10]
    rows = []
    for name, trees in systems.items():
        counts = compare_all(gold, trees)
        rows.append(
            (name, total(counts).unlabelled[2], total(counts[i] for i in short).unlabelled[2])
        )
    table(("Unlabelled F1, GUM test", "All", "Up to 10 words"), rows)


def _partial_counts(induction: Induction, gold: list[Tree], steps: int, completion: str) -> Counts:
    parses = induction.partial_parses(TagText.of(gold, induction.tags), steps)
    trees = (
        completed(Tree(g.words, g.tags, in_preorder(p)), completion)
        for g, p in zip(gold, parses, strict=True)
    )
    return total(compare(g, tree.brackets) for g, tree in zip(gold, trees, strict=True))


def iterations(bench: Bench) -> None:
    gold, default, rows = bench.trees("gum", "test"), CDCSettings(), []
    runs = {
        "Defaults": default,
        "Filter off": replace(default, filter=False),
        "The paper's": PAPER_CDC,
    }
    for name, settings in runs.items():
        induction = Induction(*_text(bench), settings)
        for _ in range(40):
            induction.step()
        for steps in (default.iterations, 40):
            flat, right = (_partial_counts(induction, gold, steps, c) for c in ("flat", "right"))
            rows.append((name, steps, *flat.unlabelled, right.unlabelled[2]))
    table(
        ("Settings", "Iterations", "Partial parse: precision", "Recall", "F1", "Completed: F1"),
        rows,
    )


def _sample(bench: Bench, corpus: str, size: int) -> Path:
    trees = bench.trees(corpus, "train")
    chosen = random.Random(0).sample(trees, min(size, len(trees)))
    return write_trees(bench.work / f"{corpus}-{size}.ptb", (t.without_labels() for t in chosen))


def _segmentation_model(bench: Bench, corpus: str, size: int) -> tuple[str, float]:
    brackets = ("--brackets", _sample(bench, corpus, size)) if size else ()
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
    """`choosing` has our own F1 for GUM, and `keyaki` has it for Japanese."""
    rows = []
    for corpus in bench.corpora():
        gold = bench.trees(corpus, "test")
        for size in (0, *SIZES):
            folder, seconds = _segmentation_model(bench, corpus, size)
            precision, recall, _ = _paper_scores(gold, parser_in(folder).parse_trees(gold))
            rows.append((corpus, size, recall, precision, round(seconds)))
    table(("Corpus", "Bracketed sentences", "Recall", "Precision", "Seconds"), rows)


def keyaki(bench: Bench) -> None:
    for corpus in bench.corpora()[1:]:
        gold = bench.trees(corpus, "test")
        parsers = (parser_in(_segmentation_model(bench, corpus, size)[0]) for size in (0, *SIZES))
        f1 = (score(gold, parser.parse_trees(gold)).unlabelled[2] for parser in parsers)
        header = ("Left-branching", "Right-branching", *(f"{n:,} sentences" for n in (0, *SIZES)))
        table(header, [(baseline(gold, "left"), baseline(gold, "right"), *f1)])


def choosing(bench: Bench) -> None:
    gold = bench.trees("gum", "test")

    def f1(folder: str) -> float:
        return score(gold, parser_in(folder).parse_trees(gold)).unlabelled[2]

    rows = [(0, f1(_segmentation_model(bench, "gum", 0)[0]), None, None)]
    for size in (100, 1000):
        options = ("train", _sample(bench, "gum", size), "--no-tagger", "--context")
        trained = [bench.model(f"gum-{size}-{c}", *options, c)[0] for c in ("tags", "lexical")]
        rows.append((size, f1(_segmentation_model(bench, "gum", size)[0]), *map(f1, trained)))
    whole = (tags_model(bench, "gum"), unlabelled_model(bench)[0])
    rows.append((len(bench.trees("gum", "train")), None, *map(f1, whole)))
    table(
        (
            "Bracketed sentences",
            "`induce` segmentation",
            "`train` tags",
            "`train` lexical",
        ),
        rows,
    )


PARTS = (cdc, iterations, segmentation, keyaki, choosing)
