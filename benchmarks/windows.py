"""The wheel for Windows under Wine, against Linux. `make test-windows` installs that wheel."""

import sys
from pathlib import Path

import numpy as np
from spacy.util import minibatch

from .common import ROOT, Bench, measured, running_text, table
from .releases import PROBE, new_inputs
from .speed import one_core

_PYTHONS = {"Linux": (sys.executable,), "Wine": (ROOT / "scripts" / "windows.sh", "python")}
_TURNS = 9


def _sentences(python: tuple[str | Path, ...], text: Path) -> list[str]:
    """Return each sentence in CoNLL-U, which has its tree, tags, arcs, lemmas and features."""
    output = measured(*python, "-m", "spacy_gramind", "parse", text, "--format", "conllu").output
    lines = (line for line in output.splitlines() if not line.startswith("# file"))
    return "\n".join(lines).split("\n\n")


def results(bench: Bench) -> None:
    paragraphs = map(running_text, minibatch(bench.trees("masc", "test"), 5))
    (text := bench.work / "masc-test.txt").write_text("\n\n".join(paragraphs), "utf-8")
    linux, wine = (_sentences(python, text) for python in _PYTHONS.values())
    equal = sum(ours == theirs for ours, theirs in zip(linux, wine, strict=False))
    table(("Sentences on Linux", "Under Wine", "Equal"), [(len(linux), len(wine), equal)])


def speed(bench: Bench) -> None:
    probe = (PROBE, "en", *new_inputs(bench))
    with one_core():
        turns = [
            [measured(*python, *probe).output.split() for python in _PYTHONS.values()]
            for _ in range(_TURNS)
        ]
    # The ratios are taken within each turn, since a machine's speed drifts.
    linux, wine = np.array(turns, float).transpose(1, 2, 0)
    row = ("Under Wine", np.median(wine[0] / linux[0]), np.median(linux[1] / wine[1]))
    table(("Speed against Linux", "In bulk", "One sentence"), [row], 2)


PARTS = (results, speed)
