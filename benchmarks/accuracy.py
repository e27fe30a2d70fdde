"""What `gramind train` reaches with the `lexical` context model, anew and from the bundled one."""

import random

from spacy_gramind.pipeline.loading import load_model

from .common import Bench, language, parsed, score, table, write_trees

#: Half the default, since these models are many.
SHORT = ("--epochs", 15, "--no-tagger")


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
    first_tree = runs[0][2][0]
    runs += [
        (
            "gum, `--ignore-labels --epochs 15 --no-tagger`",
            "gum",
            unlabelled_model(bench),
            first_tree,
        ),
        (
            "gum, labels on 200 trees, `--epochs 15 --no-tagger`",
            "gum",
            few_labels_model(bench),
            first_tree,
        ),
    ]
    rows = []
    for name, corpus, (folder, seconds), tagger in runs:
        gold, nlp = bench.trees(corpus, "test"), load_model(folder, tagger)
        counts = [score(gold, parsed(nlp, gold, gold_tags)) for gold_tags in (False, True)]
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


def adaptation(bench: Bench) -> None:
    """Each row's trees are a random sample of GUM train."""
    sets = bench.trees("gum", "dev"), bench.trees("masc", "dev")

    def f1(folder: str | None) -> list[float]:
        nlp = load_model(folder)
        return [score(gold, parsed(nlp, gold)).labelled[2] for gold in sets]

    before, rows = f1(None), []
    for size in (100, 500, 2000):
        sample = random.Random(0).sample(bench.trees("gum", "train"), size)
        path = write_trees(bench.work / f"gum-sample-{size}.ptb", sample)
        adapted, seconds = bench.model(f"gum-{size}-adapted", "train", path, "--from", "en")
        after, anew = f1(adapted), f1(bench.model(f"gum-{size}-anew", "train", path)[0])
        rows.append((size, round(seconds), before[0], after[0], anew[0], after[1] - before[1]))
    header = ("Trees", "Seconds", "GUM dev before", "After", "From scratch", "Change on MASC dev")
    table(header, rows)


PARTS = (trained, adaptation)
