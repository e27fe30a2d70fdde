"""A simulated annotator, who turns the real server's proposals into a treebank's bare brackets.

An *action* adds a phrase, which removes any that cross it, or removes one.
"""

import json
import shutil
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np

from spacy_gramind.spelling import escape
from spacy_gramind.trees.edits import actions_between
from spacy_gramind.trees.tree import Bracket, Tree
from spacy_gramind.trees.writing import bare_line

from .common import GRAMIND, Bench, table, timed
from .linguists import _CORPORA, _f1, _splits

_ENCODER = "FacebookAI/xlm-roberta-base"
_NAMES = ("ICON", "Keyaki", "Sequoia")
_SENTENCES, _SAVED_AFTER, _SCORED = 200, 100, 300
Extents = set[tuple[int, int]]


class Client:
    def __init__(self, address: str) -> None:
        self.address, self._opener = address, build_opener(ProxyHandler({}))

    def __call__(self, action: str, **sent: Any) -> Any:
        headers = {"Content-Type": "application/json"}
        request = Request(f"{self.address}api/{action}", json.dumps(sent).encode(), headers)
        with self._opener.open(request) as response:
            return json.load(response)

    def wait(self) -> None:
        """A person takes longer over a few trees than the training does."""
        while (status := self("status"))["isBusy"]:
            time.sleep(0.05)
        if status["error"]:
            raise RuntimeError(status["error"])

    def accept(self, sentence: Any, extents: Extents) -> Any:
        brackets = [{"start": start, "end": end, "label": ""} for start, end in extents]
        about = {key: sentence[key] for key in ("place", "open", "stamps", "note")}
        return self("accept", **about, trees=[sentence | {"brackets": brackets}])


@contextmanager
def _serving(text: Path, output: Path, *flags: str) -> Iterator[Client]:
    command = [*GRAMIND, "annotate", str(text), "--input", "tokens", "-o", str(output), *flags]
    pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([*command, "--no-browser"], text=True, **pipes) as process:
        try:
            yield Client(process.stdout.readline().strip() if process.stdout else "")
        finally:
            process.terminate()


def _inner(extents: Any, size: int) -> Extents:
    return {(start, end) for start, end, *_ in extents if 1 < end - start < size}


def _folder(bench: Bench, name: str, trees: Sequence[Tree]) -> Path:
    """Return a new folder, whose `text.txt` has the trees' words."""
    shutil.rmtree(folder := bench.work / f"annotation-{name}", ignore_errors=True)
    folder.mkdir(parents=True)
    lines = (" ".join(map(escape, tree.words)) for tree in trees)
    (folder / "text.txt").write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return folder


def _session(bench: Bench, name: str, *flags: str) -> tuple[float, ...]:
    train, test = _splits(bench, name)
    trees = [tree for tree in train if 4 <= len(tree.words) <= 40]
    folder, done, needed, last = _folder(bench, f"{name}-{len(flags)}", trees), 0, 0, 0.0
    flags = "--lang", _CORPORA[name], *flags
    with _serving(folder / "text.txt", folder / "trees.ptb", *flags) as client:
        for place, tree in enumerate(trees[:_SENTENCES]):
            is_training = client("status")["isTraining"]
            seconds = timed(client.wait)[1]
            last = seconds if is_training and place <= _SAVED_AFTER else last
            if place == _SAVED_AFTER:
                client("save")
                saving = timed(client.wait)[1]
            sentence, size = client("sentence", place=place), len(tree.words)
            proposed = Tree(
                tree.words, (), tuple(Bracket(b["start"], b["end"]) for b in sentence["brackets"])
            )
            wanted = _inner(tree.brackets, size)
            done, needed = done + actions_between(proposed, tree), needed + len(wanted)
            client.accept(sentence, wanted)
    return done / needed, _f1(str(folder / "trees-model"), test[:_SCORED], False), last, saving


def _table(bench: Bench, *flags: str) -> None:
    header = "Actions a bracket", "F1 after 100", "A retraining, s", "`gramind train`, s"
    table(("", *header), ((name, *_session(bench, name, *flags)) for name in _NAMES), 2)


def plain(bench: Bench) -> None:
    _table(bench)


def with_encoder(bench: Bench) -> None:
    _table(bench, "--transformer", _ENCODER)


def waiting(bench: Bench) -> None:
    """The time from Enter to the next sentence, while 5,000 trees are being learnt."""
    trees = bench.trees("masc", "train") * 3
    folder = _folder(bench, "large", trees)
    lines = (bare_line(tree, is_declared=True) for tree in map(Tree.without_labels, trees[:5000]))
    (folder / "trees.ptb").write_text("\n".join(["# gramind brackets", *lines, ""]), "utf-8")
    with _serving(folder / "text.txt", folder / "trees.ptb", "--lang", "en") as client:
        sentence, times = client("sentence", place=5000), []
        for _ in range(100):
            sentence, seconds = timed(lambda shown=sentence: client.accept(shown, set()))  # type: ignore[misc]
            times.append(1000 * seconds)
            time.sleep(0.2)
    words = sum(len(tree.words) for tree in trees)
    table(("Words", "Median, ms", "Longest, ms"), [(words, float(np.median(times)), max(times))])


PARTS = (plain, with_encoder, waiting)
