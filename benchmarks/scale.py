"""Time and memory of whole processes: loading, and very large input."""

import filecmp
import sys
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from .common import GRAMIND, Bench, Cost, measured, n_words, table, write_trees

_PIPELINE = """
import sys, spacy_gramind
paragraphs = filter(str.strip, open(sys.argv[1], encoding="utf-8"))
for doc in spacy_gramind.load().pipe(paragraphs): pass
"""
_LOAD = """
import resource, sys, time
import spacy
from spacy.tokens import Doc
def now(): return time.perf_counter(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
a = now(); import spacy_gramind.registry; b = now()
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
            written += 1 + n_words(paragraph)
    return path


def streaming(bench: Bench) -> None:
    """Each process is timed whole. The short runs take turns, and each one's median counts."""
    corpora = {words: _corpus(bench, words) for words in (10**6, 10**7)}

    def parse(words: int, format: str, jobs: int) -> tuple[str, int, Cost]:
        output = bench.work / f"stream-{words}-{jobs}.{format}"
        cost = measured(*GRAMIND, "parse", corpora[words], "--jobs", jobs, "-o", output)
        return f"`gramind parse --format {format} --jobs {jobs}`", words, cost

    def in_python(words: int) -> tuple[str, int, Cost]:
        cost = measured(sys.executable, "-c", _PIPELINE, corpora[words])
        return "`nlp.pipe` in Python", words, cost

    turns = [(in_python(10**6), parse(10**6, "jsonl", 1), parse(10**6, "ptb", 1)) for _ in range(3)]
    rows = [sorted(runs, key=lambda run: run[2].seconds)[1] for runs in zip(*turns, strict=True)]
    rows += [parse(10**7, "ptb", jobs) for jobs in (1, 2)]
    python, outputs = rows[0][2], sorted(bench.work.glob(f"stream-{10**7}-*.ptb"))
    table(
        ("", "Words", "Speed against Python", "Peak MB a process"),
        [
            (
                name,
                n,
                n / cost.seconds * python.seconds / 10**6,
                round(cost.megabytes),
            )
            for name, n, cost in rows
        ],
        2,
    )
    print(f"The outputs of 1 and 2 jobs are equal: {filecmp.cmp(*outputs, shallow=False)}")


def training(bench: Bench) -> None:
    """Up to the first step, on MASC, CRAFT and GUM over and over."""
    trees = [tree for corpus in ("masc", "craft", "gum") for tree in bench.trees(corpus, "train")]
    trees = list(islice(cycle(trees), 7 * 10**6 * len(trees) // n_words(trees)))
    program = (
        "import sys; from spacy_gramind.training.trainers import ParserTrainer as trainer;"
        "learn = trainer.learn; trainer.learn = lambda *step: (learn(*step), sys.exit());"
        "from spacy_gramind.cli.main import main; main()"
    )
    path = write_trees(bench.work / "many.ptb", trees)
    cost = measured(sys.executable, "-c", program, "train", path, "--output", bench.work / "many")
    row = n_words(trees), cost.seconds / 60, round(cost.megabytes)
    table(("Words", "Minutes to the first step", "Peak MB"), [row])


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


PARTS = (loading, streaming, training, one_sentence)
