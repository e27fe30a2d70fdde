"""Trees from dependency arcs: by rule, behind spaCy's pipelines, and as a treebank to train on."""

import gzip
from collections.abc import Sequence
from typing import Any

import numpy as np
import spacy
from spacy.util import is_package, minibatch

from spacy_gramind import read_treebank
from spacy_gramind.pipeline.loading import load_model
from spacy_gramind.training.retokenising import projected
from spacy_gramind.trees.tree import Tree

from .common import Bench, parsed, score, table, timed
from .text import f1_of, phrases_in

#: Each language's name, its files for training and for testing, and spaCy's pipeline.
_LANGUAGES = {
    "es": ("Spanish", "es_gsd-dev", "es_gsd-test", "es_core_news_md"),
    "pt": ("Portuguese", "pt_bosque-dev", "pt_bosque-test", "pt_core_news_md"),
    "zh": ("Chinese", "zh_gsdsimp-dev", "zh_gsdsimp-test", "zh_core_web_sm"),
    "tr": ("Turkish", "tr_boun-dev", "tr_boun-test", ""),
    "ko": ("Korean", "ko_gsd-dev", "ko_gsd-test", ""),
    "vi": ("Vietnamese", "vi_vtb-train", "vi_vtb-test", ""),
}
_PARAGRAPH_SENTENCES, _TAUGHT_SENTENCES = 5, 300


def conllu(bench: Bench, name: str) -> Any:
    return bench.treebanks / "ud" / f"{name}.conllu.gz"


def _paragraphs(trees: Sequence[Tree]) -> list[str]:
    groups = minibatch(trees, _PARAGRAPH_SENTENCES)
    return ["".join(token for tree in group for token in tree.typed).strip() for group in groups]


def _from_text(nlp: Any, gold: Sequence[Tree]) -> float:
    """Against the trees over their written tokens. A phrase's first and last letter must match."""
    written = [projected(t, t.typed, [token for token in t.typed if token]) for t in gold]
    found = [[tree for tree in doc._.trees if tree.words] for doc in nlp.pipe(_paragraphs(gold))]
    return f1_of(phrases_in, list(minibatch(written, _PARAGRAPH_SENTENCES)), found)


def _scores(nlp: Any, gold: Sequence[Tree]) -> tuple[float, float]:
    return score(gold, parsed(nlp, gold)).labelled[2], _from_text(nlp, gold)


def rules(bench: Bench) -> None:
    """The rules were tuned on every other sentence, from the first."""
    gold = read_treebank(bench.treebanks / "ud" / "en_ewt-part.ptb.gz")
    trees = read_treebank(conllu(bench, "en_ewt-part"))
    halves = {name: score(gold[n::2], trees[n::2]) for n, name in enumerate(("Tuned", "Held out"))}
    rows = ((name, *counts.labelled, counts.unlabelled[2]) for name, counts in halves.items())
    table(("EWT", "Precision", "Recall", "Labelled F1", "Unlabelled F1"), rows)


def languages(bench: Bench) -> None:
    def rows() -> Any:
        for lang, (name, train, test, pipeline) in _LANGUAGES.items():
            path, gold = conllu(bench, train), read_treebank(conllu(bench, test))
            model, _ = bench.model(f"ud-{lang}", "train", path, "--lang", lang)
            behind = (
                _scores(load_model(pipeline), gold) if is_package(pipeline or "-") else [None] * 2
            )
            words = sum(len(tree.words) for tree in read_treebank(path))
            yield name, words, *_scores(load_model(model), gold), *behind

    ways = [f"{who}: {what}" for who in ("Trained", "Pipeline") for what in ("tokens", "text")]
    table(("Labelled F1", "Training words", *ways), rows())


def speed(bench: Bench) -> None:
    nlp = spacy.load("es_core_news_md")
    parser, texts = (
        nlp.add_pipe("gramind_parser"),
        _paragraphs(read_treebank(conllu(bench, "es_gsd-test"))),
    )
    shares = []
    for _ in range(3):
        docs, theirs = timed(lambda: list(nlp.pipe(texts, disable=["gramind_parser"])))
        shares.append(100 * timed(lambda docs=docs: list(parser.pipe(docs)))[1] / theirs)
    table(
        ("Pipeline", "Time added by converting, %"), [("es_core_news_md", float(np.median(shares)))]
    )


def teacher(bench: Bench) -> None:
    """French, for which there is raw text. The first sentences of GSD dev are the treebank."""
    blocks = gzip.decompress(conllu(bench, "fr_gsd-dev").read_bytes()).decode().split("\n\n")
    small, test, folder = (
        bench.work / f"fr-{name}" for name in ("small.conllu", "test.conllu", "arcs")
    )
    small.write_text("\n\n".join(blocks[:_TAUGHT_SENTENCES]), "utf-8")
    test.write_text("\n\n".join(blocks[_TAUGHT_SENTENCES:]), "utf-8")
    nlp = spacy.load("fr_core_news_md", exclude=["ner", "lemmatizer"])
    nlp.add_pipe("gramind_parser", config={"use_arcs": True})
    nlp.to_disk(folder)
    texts = [
        bench.treebanks.parent / "text" / "fr" / f"{name}.txt.gz" for name in ("wikipedia", "news")
    ]
    taught = ("--teacher", str(folder), "--held-out", test, "--epochs", 6)
    taught += tuple(part for path in texts for part in ("--text", path))
    models = {
        "fr_core_news_md, converted": str(folder),
        "The treebank alone": bench.model("ud-fr", "train", small, "--lang", "fr")[0],
        "The treebank and the teacher": bench.model("ud-fr-taught", "train", small, *taught)[0],
    }
    gold, rows = read_treebank(test), []
    for name, model in models.items():
        (nlp := load_model(model))("Bonjour.")
        docs, seconds = timed(lambda nlp=nlp: list(nlp.pipe(_paragraphs(gold))))
        rows.append((name, _from_text(nlp, gold), round(sum(map(len, docs)) / seconds)))
    table(("From raw text", "Labelled F1", "Words a second"), rows)


PARTS = (rules, languages, speed, teacher)
