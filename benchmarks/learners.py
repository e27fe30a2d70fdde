"""Text as learners write it, and as recognisers transcribe it."""

import csv
import io
import zipfile
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.stats import spearmanr
from spacy.util import minibatch

from spacy_gramind import read_treebank
from spacy_gramind.evaluation.parseval import precision_recall_f
from spacy_gramind.pipeline.loading import load_model
from spacy_gramind.raw_text.spacing import spaced, text_of
from spacy_gramind.spelling import is_mark
from spacy_gramind.training.english_errors import articles
from spacy_gramind.trees.edits import respelled, without
from spacy_gramind.trees.tree import Tree

from .common import Bench, parsed, score, table

#: ELLIPSE's makers publish it beside the archive.
_PASSWORD = b"ellipse_test"
#: The part of the English Web Treebank keeps no documents, so its sentences are taken in runs.
_RUN_SENTENCES = 12


def transcribed(tree: Tree) -> Tree | None:
    marks = {place for place, word in enumerate(tree.words) if is_mark(word)}
    bare = without(tree, marks)
    return respelled(bare, map(str.lower, bare.words)) if bare.words else None


def with_errors(tree: Tree) -> Tree | None:
    """Without articles, and without the final -s of nouns and verbs."""
    words = (
        word.removesuffix("s") if tag in ("NNS", "VBZ") and len(word) > 3 else word
        for word, tag in zip(tree.words, tree.tags, strict=True)
    )
    damaged = without(respelled(tree, words), articles(tree))
    return damaged if damaged.words else None


def _web_trees(bench: Bench) -> list[Tree]:
    return read_treebank(bench.treebanks / "ud" / "en_ewt-part.ptb.gz")


def damaged(bench: Bench) -> None:
    """Labelled F1 on the treebanks' own sentences and tokens."""
    nlp, rows = load_model(None), []
    changes: list[Callable[[Tree], Tree | None]] = [lambda tree: tree, transcribed, with_errors]
    corpora = {f"MASC {bench.split}": bench.trees("masc", bench.split), "EWT": _web_trees(bench)}
    for name, trees in corpora.items():
        versions = (list(filter(None, map(change, trees))) for change in changes)
        rows.append((name, *(score(gold, parsed(nlp, gold)).labelled[2] for gold in versions)))
    table(("Labelled F1", "Clean", "No marks or capitals", "No articles or final -s"), rows)


def boundary_scores(nlp: Any, documents: Sequence[Sequence[Tree]]) -> tuple[float, ...]:
    counts = np.zeros(3)
    for trees in documents:
        texts = [text_of(spaced(bare, "en")) for bare in map(transcribed, trees) if bare]
        wanted = set(np.cumsum(list(map(len, texts)))[:-1].tolist())
        doc = nlp("".join(texts), disable=["tagger", "gramind_parser"])
        found = {sentence.start_char for sentence in doc.sents} - {0}
        counts += len(wanted & found), len(found), len(wanted)
    return precision_recall_f(*counts.tolist())


def boundaries(bench: Bench) -> None:
    """Each document is one line, without marks or capitals. Its start and end are not scored."""
    nlp = load_model(None)
    corpora = {
        f"MASC {bench.split}": bench.documents("masc"),
        "EWT": list(minibatch(_web_trees(bench), _RUN_SENTENCES)),
    }
    rows = ((name, *boundary_scores(nlp, documents)) for name, documents in corpora.items())
    table(("Boundaries", "Precision", "Recall", "F1"), rows)


def essays(bench: Bench) -> None:
    """Each index over the essays, and Spearman's correlation with the raters' score for syntax."""
    with zipfile.ZipFile(bench.treebanks.parent / "essays" / "ellipse-part.zip") as archive:
        name = next(name for name in archive.namelist() if name.endswith(".csv"))
        records = list(csv.DictReader(io.StringIO(archive.read(name, _PASSWORD).decode())))
    docs = load_model(None).pipe(record["full_text"] for record in records)
    counts, scores = [doc._.complexity for doc in docs], [float(r["Syntax"]) for r in records]
    rows = []
    for index in ("MLS", "MLT", "MLC", "DC/C", "T/S", "CN/C"):
        values = [row[index] for row in counts]
        spread = np.percentile(values, [50, 99, 100]).tolist()
        rows.append((index, *spread, float(spearmanr(values, scores)[0])))
    table(
        (f"{len(records)} essays", "Median", "99th percentile", "Highest", "Correlation"), rows, 2
    )


PARTS = (essays, boundaries, damaged)
