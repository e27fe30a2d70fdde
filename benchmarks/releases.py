"""Speed on new text, against an earlier release and en_core_web_sm. The processes take turns."""

import os
import sys
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

import numpy as np
from spacy.util import minibatch

from spacy_gramind.network.kernels.choice import KERNELS
from spacy_gramind.pipeline.loading import load_model

from .common import Bench, measured, running_text, table, timed
from .speed import machine

PROBE = Path(__file__).with_name("probe.py")
_TURNS, _SENTENCES = 3, 500
_NETWORKS = (
    "pipeline.architectures.predicted",
    "network.encoder.predicted",
    "network.span_scorer.Predictor.table",
    "network.span_scorer.Predictor.log_odds",
    "attachment.head.ArcHead.attach",
)


def new_inputs(bench: Bench) -> tuple[Path, Path]:
    """GUM train in paragraphs of three sentences, and GUM dev's sentences of 10 to 20 words."""
    paragraphs = map(running_text, minibatch(bench.trees("gum", "train"), 3))
    short = [
        running_text([tree]) for tree in bench.trees("gum", "dev") if 10 <= len(tree.words) <= 20
    ]
    paths = bench.work / "paragraphs.txt", bench.work / "sentences.txt"
    paths[0].write_text("\n\n".join(paragraphs), "utf-8")
    paths[1].write_text("\n".join(short[:_SENTENCES]), "utf-8")
    return paths


def _run(python: Any, text: Path, sentences: Path) -> list[float]:
    """With -I, a Python finds its own installed package, and not the checkout."""
    probe = measured(python, "-I", PROBE, "en", text, sentences)
    commands = (("parse", "--format", "jsonl"), ("complexity",))
    gramind = (python, "-I", "-m", "spacy_gramind")
    seconds = [measured(*gramind, *command, text).seconds for command in commands]
    return [*map(float, probe.output.split()), *seconds, probe.megabytes]


def ratios(bench: Bench) -> None:
    if not bench.baseline:
        print("This needs --baseline, the Python of an environment with the earlier release.")
        return
    inputs, rows = new_inputs(bench), []
    for kernel in dict.fromkeys(name for name in (KERNELS[-1], "avx2") if name in KERNELS):
        with patch.dict(os.environ, GRAMIND_KERNEL=kernel):
            turns = [
                [_run(p, *inputs) for p in (bench.baseline, sys.executable)] for _ in range(_TURNS)
            ]
        before, now = np.median(turns, axis=0)
        rows.append(
            (f"`{kernel}`", now[0] / before[0], *before[1:4] / now[1:4], now[4] / before[4])
        )
    ways = ("In bulk", "One sentence", "`parse --format jsonl`", "`complexity`")
    table(("Times as fast", *ways, "Memory, as a share"), rows, 2)


def new_text(bench: Bench) -> None:
    inputs, names = (
        new_inputs(bench),
        {f"{bench.tagger} without entities": bench.tagger, "Our whole pipeline": "en"},
    )
    runs = (measured(sys.executable, PROBE, name, *inputs).output for name in names.values())
    speeds = [list(map(float, output.split())) for output in runs]
    rows = (
        (name, round(s[0]), s[0] / speeds[0][0], s[1])
        for name, s in zip(names, speeds, strict=True)
    )
    table(("Raw text", "Words a second", "Against the first row", "One sentence, ms"), rows)
    print(f"{machine()}\nThe networks take {_networks_share(inputs[0]):.0f}% of our time.")


def _networks_share(text: Path) -> float:
    nlp, spent = load_model(None), list[float]()
    nlp("The first sentence prepares the model.")

    def counted(original: Callable) -> Callable:
        def run(*arguments: Any) -> Any:
            result, seconds = timed(lambda: original(*arguments))
            spent.append(seconds)
            return result

        return run

    with ExitStack() as stack:
        for name in (f"spacy_gramind.{name}" for name in _NETWORKS):
            stack.enter_context(patch(name, counted(resolve_name(name))))
        _, whole = timed(lambda: sum(map(len, nlp.pipe(text.read_text("utf-8").split("\n\n")))))
    return 100 * sum(spent) / whole


PARTS = (new_text, ratios)
