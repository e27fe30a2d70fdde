"""Speed and memory on one core. Compare figures within one run only."""

import filecmp
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import numpy as np
import spacy
from spacy.tokens import Doc

from spacy_gramind.annotation.spans import doc_of_trees
from spacy_gramind.context import lexical as lexical_context
from spacy_gramind.jobs.gold_parses import parse_gold
from spacy_gramind.jobs.loading import load_model, load_tagger, parser_of, retagged
from spacy_gramind.network import span_scorer
from spacy_gramind.network.kernels import quantised
from spacy_gramind.network.kernels.quantised import INSTRUCTION_SETS
from spacy_gramind.parsers import chart_parser as parser
from spacy_gramind.pipeline import component
from spacy_gramind.treebanks.reader import read_text
from spacy_gramind.trees.sentences import Sentences
from spacy_gramind.trees.tree import Tree

from . import opennlp
from .common import GRAMIND, Bench, measured, score, table, timed

_REPEATS = 3
_LATENCY_SENTENCES = 200
BANDS = ((1, 10), (11, 20), (21, 40), (41, 200))


@contextmanager
def one_core() -> Iterator[None]:
    """Java would otherwise compile and collect garbage on other cores."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def _words(trees: list[Tree]) -> int:
    return sum(len(tree.words) for tree in trees)


class System:
    """Some components of a pipeline, and the input that they start from."""

    def __init__(
        self, nlp: spacy.Language, names: list[str], prepare: Callable[[Tree], Any], start: str
    ) -> None:
        self.nlp, self.prepare, self.start = nlp, prepare, start
        self.others = [name for name in nlp.pipe_names if name not in names]

    def words_a_second(self, trees: list[Tree]) -> float:
        inputs = [self.prepare(tree) for tree in trees]
        return _words(trees) / timed(lambda: list(self.nlp.pipe(inputs, disable=self.others)))[1]

    def latency(self, trees: list[Tree]) -> float:
        inputs = [self.prepare(tree) for tree in trees]
        return median(timed(lambda x=x: self.nlp(x, disable=self.others))[1] for x in inputs)


def _systems(bench: Bench) -> dict[str, System]:
    labelled = ("train", bench.path("gum", "train"), "--context", "tags", "--no-tagger")
    folder = bench.model("gum-tags-labelled", *labelled)[0]
    own, counts, other = load_model(None), load_model(folder), spacy.load(bench.tagger)
    first = "nlp(Doc(nlp.vocab, ['a', 'b'], tags=['DT', 'NN']))"
    blank = f"nlp = spacy.blank('en'); nlp.add_pipe('gramind_parser'); {first}"

    def tagged(nlp: spacy.Language) -> Callable[[Tree], Doc]:
        return lambda tree: doc_of_trees(nlp.vocab, [tree], brackets=False)

    def tokens(tree: Tree) -> Doc:
        return Doc(other.vocab, list(tree.words))

    def encoded(tree: Tree) -> Doc:
        if tree not in tensors:
            tensors[tree] = other.get_pipe("tok2vec")(tokens(tree)).tensor
        doc = tokens(tree)
        doc.tensor = tensors[tree]
        return doc

    tensors: dict[Tree, Any] = {}
    start = f"spacy.load({bench.tagger!r}, enable={{}})('A dog barks.')".format
    return {
        "Component, `lexical` (bundled)": System(own, ["gramind_parser"], tagged(own), blank),
        "Component, `tags`": System(
            counts,
            ["gramind_parser"],
            tagged(counts),
            f"nlp = spacy.load({folder!r}); {first}",
        ),
        "Bundled pipeline, from raw text": System(
            own,
            own.pipe_names,
            lambda t: " ".join(t.words),
            "import spacy_gramind; spacy_gramind.load()('A dog barks.')",
        ),
        "en_core_web_sm: tok2vec and tagger": System(
            other, ["tok2vec", "tagger"], tokens, start(["tok2vec", "tagger"])
        ),
        "en_core_web_sm: dependency parser alone": System(
            other, ["parser"], encoded, start(["tok2vec", "parser"])
        ),
    }


def _start_up(code: str) -> Any:
    return measured(sys.executable, "-c", f"import spacy; from spacy.tokens import Doc; {code}")


def _opennlp_row(
    bench: Bench, gold: list[Tree], bands: list[list[Tree]]
) -> tuple[list, list] | None:
    """Its speed leaves out start-up, and is that of a process already warm."""
    path = opennlp.model(bench)
    if path is None:
        print("OpenNLP is skipped: install Debian's `opennlp` to include it.\n")
        return None
    file = bench.work / "opennlp.txt"
    file.write_text(opennlp.input_line(gold[0]), "utf-8")
    start = measured("opennlp", "Parser", path, stdin=file)
    seconds, lines = opennlp.parse(path, [*gold[:_LATENCY_SENTENCES], *gold])
    seconds, trees = (
        seconds[_LATENCY_SENTENCES:],
        read_text("".join(lines[_LATENCY_SENTENCES:])),
    )
    by_tree = dict(zip(gold, seconds, strict=True))
    row = [
        _words(gold) / sum(seconds),
        score(gold, trees).labelled[2],
        1000 * median(seconds[:_LATENCY_SENTENCES]),
    ]
    return [*row, start.seconds, round(start.megabytes)], [
        1e6 * sum(map(by_tree.get, b)) / _words(b) for b in bands
    ]


def comparison(bench: Bench) -> None:
    gold = bench.trees("gum", "test")
    trees, systems = retagged(load_tagger(bench.tagger), gold), _systems(bench)
    bands = [
        [[t for t in side if low <= len(t.words) <= high] for low, high in BANDS]
        for side in (trees, gold)
    ]
    own, counts = (systems[name].nlp for name in list(systems)[:2])
    with one_core():
        # The first pass meets every word for the first time. The systems take turns.
        passes = np.array(
            [[s.words_a_second(trees) for s in systems.values()] for _ in range(1 + _REPEATS)]
        )
        runs = ((own, trees, True), (counts, trees, True), (own, gold, False))
        f1 = [score(gold, [t for t, _ in parse_gold(*run)]).labelled[2] for run in runs] + [
            None,
            None,
        ]
        rows, by_length = {}, {}
        for number, (name, system) in enumerate(systems.items()):
            start, latency = _start_up(system.start), system.latency(trees[:_LATENCY_SENTENCES])
            rows[name] = [
                np.median(passes[1:, number]),
                f1[number],
                1000 * latency,
                start.seconds,
                round(start.megabytes),
            ]
            by_length[name] = [1e6 / system.words_a_second(band) for band in bands[0]]
        if peer := _opennlp_row(bench, gold, bands[1]):
            rows["OpenNLP, with its own tagger"], by_length["OpenNLP, with its own tagger"] = peer
    reference, firsts = (
        rows["en_core_web_sm: tok2vec and tagger"][0],
        [*map(round, passes[0]), None],
    )
    print(f"Matrix products: {INSTRUCTION_SETS[-1]}\n")
    table(
        (
            "",
            "Words/s",
            "Against the tagger",
            "First pass",
            "Labelled F1",
            "Latency ms",
            "Start-up s",
            "Peak MB",
        ),
        [
            (name, round(r[0]), f"{r[0] / reference:.2f}x", first, *r[1:])
            for (name, r), first in zip(rows.items(), firsts, strict=False)
        ],
    )
    table(
        ("µs a word, by sentence length", *(f"{a}-{b}" for a, b in BANDS)),
        [(n, *r) for n, r in by_length.items()],
    )


def instruction_sets(bench: Bench) -> None:
    trees, speeds = bench.trees("gum", "test"), {}
    for name in reversed(INSTRUCTION_SETS):
        dense = partial(quantised.Dense, instructions=name)
        with patch.object(quantised, "Dense", dense), patch.object(span_scorer, "Dense", dense):
            nlp = load_model(None)
            docs = [doc_of_trees(nlp.vocab, [tree], brackets=False) for tree in trees]
            runs = (timed(partial(list, parser_of(nlp).pipe(docs)))[1] for _ in range(2))
            speeds[name] = _words(trees) / min(runs)
    best = max(speeds.values())
    table(
        ("Kernel", "Words/s", "Share of the best"),
        [(n, round(s), s / best) for n, s in speeds.items()],
        2,
    )


def stages(bench: Bench) -> None:
    nlp = load_model(None)
    pipe, trees = (
        parser_of(nlp),
        retagged(load_tagger(bench.tagger), bench.trees("gum", "test")),
    )
    docs = [doc_of_trees(nlp.vocab, [tree], brackets=False) for tree in trees]
    list(pipe.pipe(docs))
    embedding = next(layer for layer in pipe.model.walk() if layer.name == "gramind_embed")
    context, chart = lexical_context.LexicalContext, parser.ChartParser
    places = {
        "words": (component, "DocWords"),
        "embed": (embedding, "_func"),
        "encode": (context, "encode"),
        "cells": (context, "open_cells"),
        "name": (chart, "phrases_of"),
        "phrases": (chart, "phrases"),
        "write": (component, "write_parses"),
    }
    spent = dict.fromkeys(places, 0.0)

    def clocked(name: str, function: Callable) -> Callable:
        def run(*args: Any, **kwargs: Any) -> Any:
            result, seconds = timed(lambda: function(*args, **kwargs))
            spent[name] += seconds
            return result

        return run

    with ExitStack() as stack, one_core():
        for name, (owner, attribute) in places.items():
            stack.enter_context(
                patch.object(owner, attribute, clocked(name, getattr(owner, attribute)))
            )
        whole = timed(lambda: [list(pipe.pipe(docs, batch_size=1000)) for _ in range(_REPEATS)])[1]
    search = spent["phrases"] - spent["cells"] - spent["name"]
    recovery = search * _recovery_share(pipe.parser, trees)
    parts = {
        "Features": spent["words"] + spent["embed"],
        "Network": spent["encode"] - spent["embed"],
        "Span scores and labels": spent["cells"] - spent["encode"] + spent["name"],
        "Chart": search - recovery,
        "Recovery": recovery,
        "Doc writing": spent["write"],
    }
    parts["Batching and the rest"] = whole - sum(parts.values())
    table(
        ("Stage", "µs a word", "Share %"),
        [(n, 1e6 * s / _REPEATS / _words(trees), 100 * s / whole) for n, s in parts.items()],
    )


def _recovery_share(engine: Any, trees: list[Tree]) -> float:
    """Recovery is part of the chart's one search: it is the time that goes without it."""
    sentences = engine.prepared(Sentences.of(trees))
    cells = engine.context.open_cells(sentences)
    closed = replace(cells, hypothesis_scores=np.full_like(cells.hypothesis_scores, -np.inf))
    plain = engine.rebuilt(settings=replace(engine.settings, max_hypotheses=0))
    seconds = [
        min(timed(p.chart(sentences, c).parse)[1] for _ in range(5))
        for p, c in ((engine, cells), (plain, closed))
    ]
    # A sentence without a parse is searched twice, the second time for its fragments.
    failed = np.isinf(plain.chart(sentences, closed).parse()[1])
    return max(
        0.0,
        1
        - seconds[1] / (1 + sentences.lengths[failed].sum() / sentences.lengths.sum()) / seconds[0],
    )


_LOAD = """
import resource, sys, time
import spacy
from spacy.tokens import Doc
def now(): return time.perf_counter(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
a = now(); import spacy_gramind.pipeline.registry; b = now()
nlp = spacy.blank("en"); c = now()
nlp.add_pipe("gramind_parser"); nlp(Doc(nlp.vocab, ["a", "b"], tags=["DT", "NN"])); d = now()
print(b[0] - a[0], b[1] - a[1], d[0] - c[0], d[1] - c[1])
"""


def loading(bench: Bench) -> None:
    runs = [
        list(map(float, measured(sys.executable, "-c", _LOAD).output.split())) for _ in range(5)
    ]
    values = np.median(runs, axis=0)
    rows = [
        ("Our entry point, in `spacy.blank`", *values[:2]),
        ("`add_pipe` and a first sentence", *values[2:]),
    ]
    table(("Added by", "Seconds", "MB"), rows, 3)


def _corpus(bench: Bench, words: int) -> Path:
    """Paragraphs of GUM and CRAFT, each with a new word, so that the vocabulary keeps growing."""
    path, written = bench.work / f"stream-{words}.txt", 0
    sentences = cycle(bench.trees("gum", "train") + bench.trees("craft", "dev"))
    with path.open("w", encoding="utf-8") as stream:
        while written < words:
            paragraph = list(islice(sentences, 3))
            stream.write(
                f"Item{written:x} " + " ".join(w for t in paragraph for w in t.words) + "\n\n"
            )
            written += 1 + _words(paragraph)
    return path


def streaming(bench: Bench) -> None:
    rows, outputs = [], []
    for words, jobs in ((10**6, 1), (10**7, 1), (10**7, 2)):
        outputs.append(bench.work / f"stream-{words}-{jobs}.ptb")
        cost = measured(
            *GRAMIND, "parse", _corpus(bench, words), "--jobs", jobs, "--output", outputs[-1]
        )
        rows.append((words, jobs, cost.seconds, round(words / cost.seconds), round(cost.megabytes)))
    table(("Words", "Jobs", "Seconds", "Words/s", "Peak MB a process"), rows)
    print(f"The outputs of 1 and 2 jobs are equal: {filecmp.cmp(*outputs[1:], shallow=False)}")


def one_sentence(bench: Bench) -> None:
    program = (
        "import sys, time, spacy_gramind; from spacy.tokens import Doc;"
        "nlp = spacy_gramind.load();"
        "n = int(sys.argv[1]) // 5; pipe = nlp.get_pipe('gramind_parser');"
        "doc = Doc(nlp.vocab, 'the dog saw it and'.split() * n,"
        "tags='DT NN VBD PRP CC'.split() * n);"
        "start = time.perf_counter(); pipe(doc); print(time.perf_counter() - start)"
    )
    runs = [
        (words, measured(sys.executable, "-c", program, words))
        for words in (10_000, 100_000, 1_000_000)
    ]
    table(
        ("Words in one sentence", "Seconds", "Peak MB"),
        [(n, float(r.output), round(r.megabytes)) for n, r in runs],
        2,
    )


PARTS = (comparison, instruction_sets, stages, loading, streaming, one_sentence)
