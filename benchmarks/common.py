"""Corpora, trained models, timing and tables for the benchmarks."""

import hashlib
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scripts.corpora import gum_files
from scripts.english.masc import masc_files, read_masc
from spacy_gramind.evaluation.parseval import Counts, branching, compare_all, total
from spacy_gramind.raw_text.spacing import spaced, text_of
from spacy_gramind.treebanks.reader import read_treebank
from spacy_gramind.trees.tree import Tree

ROOT = Path(__file__).resolve().parent.parent
DOMAINS = ("dialogue", "forum", "law", "literature", "review")
GRAMIND = (sys.executable, "-m", "spacy_gramind")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measured(*command: Any, stdin: Path | None = None) -> Cost:
    """Run a process, for its wall time and the peak memory of its largest part."""
    # A small go-between, because a child starts with its parent's peak memory.
    wrapper = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(); print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    start = time.perf_counter()
    with Path(stdin or os.devnull).open("rb") as source:
        arguments = [sys.executable, "-S", "-c", wrapper, *map(str, command)]
        result = subprocess.run(
            arguments, stdin=source, stdout=subprocess.PIPE, text=True, check=True
        )
    output, _, peak = result.stdout.rstrip().rpartition("\n")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return Cost(time.perf_counter() - start, int(peak) / unit, output.rstrip())


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def running_text(trees: Iterable[Tree]) -> str:
    """Return English trees as one paragraph, spaced as people type it."""
    return "".join(text_of(spaced(tree, "en")) for tree in trees).strip()


def write_trees(path: Path, trees: Iterable[Tree]) -> Path:
    path.write_text("".join(f"{tree.format(functions=True)}\n" for tree in trees), "utf-8")
    return path


@dataclass(frozen=True)
class Bench:
    treebanks: Path
    work: Path
    tagger: str
    plots: Path
    split: str = "test"
    baseline: Path | None = None

    def path(self, corpus: str, split: str) -> Path:
        if corpus == "keyaki":
            return self.treebanks / corpus / split
        file = self.work / "corpus" / f"{corpus}-{split}.ptb"
        if not file.exists():
            module = "scripts.english.people" if corpus == "masc" else "scripts.corpora"
            command = [sys.executable, "-m", module, self.treebanks, file.parent]
            subprocess.run(command, check=True, cwd=ROOT)
        return file

    def trees(self, corpus: str, split: str) -> list[Tree]:
        return _read(self.path(corpus, split))

    def documents(self, corpus: str, split: str | None = None) -> list[list[Tree]]:
        """The trees of each file of MASC or GUM."""
        split = split or self.split
        if corpus == "gum":
            return list(map(_read, gum_files(self.treebanks / "gum", split)))
        trees, files = (
            iter(self.trees("masc", split)),
            masc_files(self.treebanks / "masc-trees", split),
        )
        return [[next(trees) for _ in read_masc(file)] for file in files]

    def mctb(self, domain: str, peer: str | None = None) -> list[Tree]:
        name = f"peers/mctb_{domain}.{peer}" if peer else f"{domain}.cleaned.txt"
        return _read(self.treebanks / "mctb" / name)

    def corpora(self) -> list[str]:
        """GUM, and Keyaki if it is there."""
        if (self.treebanks / "keyaki").exists():
            return ["gum", "keyaki"]
        print(f"Keyaki is skipped: {self.treebanks / 'keyaki'} is absent.\n")
        return ["gum"]

    def model(self, name: str, *arguments: Any) -> tuple[str, float]:
        """The folder that a `gramind` command makes, and how many seconds that took.

        It is made again once the code, the arguments or the files that they name have changed.
        """
        key = _digest(*arguments)
        folder, record = self.work / f"{name}-{key}", self.work / f"{name}-{key}.seconds"
        if not record.exists():
            record.write_text(str(measured(*GRAMIND, *arguments, "--output", folder).seconds))
        return str(folder), float(record.read_text())


def _digest(*arguments: Any) -> str:
    digest = hashlib.sha256(repr(list(map(str, arguments))).encode())
    named = (Path(argument) for argument in arguments if isinstance(argument, Path))
    for path in (ROOT / "spacy_gramind", ROOT / "configs", *named):
        for file in sorted([path, *path.rglob("*")]):
            if file.is_file() and file.suffix not in (".pyc", ".so", ".pyd"):
                digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


@cache
def _read(path: Path) -> list[Tree]:
    return list(read_treebank(path))


def language(corpus: str) -> tuple[str, str]:
    return "--lang", "ja" if corpus == "keyaki" else "en"


def parser_in(folder: str | None) -> Any:
    from spacy_gramind.pipeline.loading import load_model, parser_of

    return parser_of(load_model(folder)).parser


def parsed(nlp: Any, gold: Sequence[Tree], gold_tags: bool = False) -> list[Tree]:
    from spacy_gramind.pipeline.running import parse_gold

    return [tree for tree, _ in parse_gold(nlp, gold, gold_tags)]


def n_words(trees: Iterable[Tree]) -> int:
    return sum(len(tree.words) for tree in trees)


def score(gold: Sequence[Tree], predicted: Sequence[Tree]) -> Counts:
    return total(compare_all(gold, predicted))


def flat_f1(gold: Sequence[Tree], predicted: Sequence[Tree]) -> float:
    """MCTB has the older Penn style, whose noun phrases are flat."""

    def flat(tree: Tree) -> Tree:
        kept = (bracket for bracket in tree.brackets if bracket.label not in ("NML", "NX", "NAC"))
        return Tree(tree.words, tree.tags, tuple(kept))

    return score(list(map(flat, gold)), list(map(flat, predicted))).labelled[2]


def calibration_error(confidence: Any, correct: Any) -> float:
    """The mean gap between a bin's confidence and its share of right spans, over ten bins."""
    bins = np.minimum((confidence * 10).astype(int), 9)
    return np.abs(np.bincount(bins, confidence - correct)).sum() / len(correct)


def baseline(gold: Sequence[Tree], side: str) -> float:
    return score(gold, [branching(tree, side) for tree in gold]).unlabelled[2]


def table(header: Sequence[str], rows: Iterable[Sequence[Any]], digits: int = 1) -> None:
    def cell(value: Any) -> str:
        if isinstance(value, float):
            return f"{value:,.{digits}f}"
        return f"{value:,}" if isinstance(value, int) else "" if value is None else str(value)

    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)
    print()
