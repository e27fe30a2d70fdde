"""Speed on one core. Compare figures within one run only."""

import os
import platform
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import spacy
from nltk import ParentedTree, tgrep
from spacy.tokens import Doc
from thinc.api import NumpyOps

from scripts.languages import corpora
from scripts.languages.scores import raw_text
from spacy_gramind import read_treebank
from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.arrays import Array
from spacy_gramind.network.kernels.choice import KERNELS, using
from spacy_gramind.patterns.pattern import compile_pattern
from spacy_gramind.pipeline.defaults import FACTORY
from spacy_gramind.pipeline.languages import LANGUAGES
from spacy_gramind.pipeline.loading import load_model, load_tagger
from spacy_gramind.pipeline.running import retagged
from spacy_gramind.trees.tree import Tree

from .common import ROOT, Bench, n_words, table, timed

_KERNEL = os.environ.get("GRAMIND_KERNEL") or KERNELS[-1]
_REPEATS = 9
_MATRIX = 768
_TAGGER = "en_core_web_sm's tok2vec and tagger"


@contextmanager
def one_core() -> Iterator[None]:
    """BLAS would otherwise use other cores."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@dataclass
class System:
    """Some components of a pipeline, the input that they start from, and what is read off."""

    nlp: spacy.Language
    names: list[str]
    prepare: Callable[[Tree], Any]
    read: Callable[[Doc], Any] = len
    kernel: str = _KERNEL

    def seconds(self, trees: list[Tree]) -> float:
        inputs = [self.prepare(tree) for tree in trees]
        others = [name for name in self.nlp.pipe_names if name not in self.names]
        with using(self.kernel):
            return timed(lambda: list(map(self.read, self.nlp.pipe(inputs, disable=others))))[1]


def _component(nlp: spacy.Language, read: Callable[[Doc], Any] = len) -> System:
    return System(nlp, [FACTORY], lambda t: doc_of_trees(nlp.vocab, [t], brackets=False), read)


def _reference(bench: Bench) -> System:
    nlp = spacy.load(bench.tagger)
    return System(nlp, ["tok2vec", "tagger"], lambda tree: Doc(nlp.vocab, list(tree.words)))


def _speeds_on(runs: Sequence[tuple[System, list[Tree]]]) -> Array:
    """Words a second: the median of some passes after a first. The systems take turns."""
    passes = [[runner.seconds(trees) for runner, trees in runs] for _ in range(1 + _REPEATS)]
    return [n_words(trees) for _, trees in runs] / np.median(passes[1:], axis=0)


def _speeds(systems: dict[str, System], trees: list[Tree]) -> dict[str, float]:
    return dict(
        zip(systems, _speeds_on([(runner, trees) for runner in systems.values()]), strict=True)
    )


def machine() -> str:
    """spaCy multiplies with BLIS, which is several times slower where it has no tuned kernel."""
    described = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    fields = (
        re.search(rf"^{name}\s*: (.*)", described, re.M) for name in ("model name", "cpu family")
    )
    processor = ", family ".join(field[1] for field in fields if field) or platform.processor()
    matrix = np.ones((_MATRIX, _MATRIX), "f")
    blis, numpy = (
        _MATRIX**3 / 1e9 / min(timed(partial(multiply, matrix, matrix))[1] for _ in range(_REPEATS))
        for multiply in (NumpyOps().gemm, np.matmul)
    )
    return (
        f"The processor is {processor}, and our kernel is `{_KERNEL}`. BLIS does {blis:.0f} "
        f"billion multiply-adds a second, and NumPy {numpy:.0f}."
    )


def component(bench: Bench) -> None:
    """What the parser adds to a pipeline that has tags already."""
    trees, ours = retagged(load_tagger(bench.tagger), bench.trees("masc", "test")), load_model(None)
    systems = {
        _TAGGER: _reference(bench),
        "The component": _component(ours),
        "The component and `parse_string`": _component(
            ours, lambda doc: [sentence._.parse_string for sentence in doc.sents]
        ),
    }
    with one_core():
        speeds = _speeds(systems, trees)
    table(
        ("Step", "Speed against the first row"),
        ((n, s / speeds[_TAGGER]) for n, s in speeds.items()),
    )


def kernels(bench: Bench) -> None:
    systems = {name: replace(_component(load_model(None)), kernel=name) for name in KERNELS[::-1]}
    with one_core():
        speeds = _speeds(systems, bench.trees("masc", "test"))
    rows = [(f"`{name}`", speed / max(speeds.values())) for name, speed in speeds.items()]
    table(("Kernel", "Share of the best speed"), rows, 2)


def languages(bench: Bench) -> None:
    """Each pipeline reads its own test sentences as raw text. The words are the treebank's."""
    runs = {"en": (load_model(None), bench.trees("masc", "test"))}
    for lang in LANGUAGES:
        corpora.main(bench.treebanks, lang, bench.work / lang)
        (folder,) = ROOT.glob(f"models/{lang}/{lang}_gramind/{lang}_gramind-*")
        runs[lang] = spacy.load(folder), read_treebank(bench.work / lang / "test.ptb")
    systems = [
        (System(nlp, nlp.pipe_names, partial(raw_text, lang=lang)), trees)
        for lang, (nlp, trees) in runs.items()
    ]
    with one_core():
        speeds = _speeds_on(systems)
    table(("Model", "Speed against `en`"), zip(runs, speeds / speeds[0], strict=True))


def search(bench: Bench) -> None:
    """NLTK's tgrep needs each tree in its own form, so that is part of its time."""
    trees, pattern = bench.trees("masc", "test"), "NP < PP"
    theirs = tgrep.tgrep_compile(pattern)

    def by_nltk(tree: Tree) -> list[Any]:
        return list(filter(theirs, tree.fold(lambda _, *node: ParentedTree(*node)).subtrees()))

    ways = {"NLTK's tgrep": by_nltk, "spacy-gramind": compile_pattern(pattern).places}
    runs = [
        [timed(lambda way=way: list(map(way, trees)))[1] for way in ways.values()]
        for _ in range(_REPEATS)
    ]
    seconds = np.median(runs, axis=0)
    rows = zip(ways, 1e6 * seconds / n_words(trees), seconds[0] / seconds, strict=True)
    table((f"`{pattern}`", "µs a word", "Times as fast"), rows)


PARTS = (component, kernels, languages, search)
