"""The two training loops: our own over trees, and spaCy's for the configs that need Docs."""

import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count, islice
from pathlib import Path
from typing import IO, Any

from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.training.loop import train
from spacy.util import load_model_from_config, registry
from thinc.api import fix_random_seed, set_dropout_rate
from tqdm import tqdm

from ..network.optimizer import Key
from ..pipeline.corpus import TreebankCorpus
from ..trees.tree import Tree
from .students import Passage, Student, student_of

#: What our loop does not do. A config that sets one of these otherwise goes to spaCy's.
_PLAIN = {
    "training": {
        "accumulate_gradient": 1,
        "annotating_components": [],
        "before_update": None,
        "frozen_components": [],
        "max_epochs": 0,
        "patience": 0,
        "train_corpus": "corpora.train",
    },
    "initialize": dict.fromkeys(("vectors", "init_tok2vec", "before_init", "after_init")),
}


def _bar(name: str, steps: int, stream: IO) -> tqdm:
    interval = 0.5 if stream.isatty() else 30
    return tqdm(total=steps, desc=name, unit="step", mininterval=interval, file=stream)


def trained(config: Any, trees: Sequence[Tree], dev: Sequence[Tree]) -> Language:
    """A new pipeline, trained to the last step, at which the learning rate has reached zero."""
    fix_random_seed(config.interpolate().get("training", {}).get("seed") or 0)
    nlp = load_model_from_config(config, auto_fill=True)
    filled = nlp.config.interpolate()
    students = {name: student for name, pipe in nlp.pipeline if (student := student_of(pipe))}
    if len(students) < len(nlp.pipeline) or not _is_plain(filled):
        return _by_spacys_loop(config, trees, dev)
    for name, student in students.items():
        student.start(
            corpus_of(filled).usable(trees), filled["initialize"]["components"].get(name, {})
        )
    teach(nlp.pipe_names[-1], list(students.values()), filled, trees, dev)
    return nlp


def _is_plain(config: Any) -> bool:
    blocks = config["initialize"]["components"].values()
    return (
        all(config[part][key] == value for part in _PLAIN for key, value in _PLAIN[part].items())
        and config["training"]["max_steps"] > 0
        and config["training"]["batcher"]["@batchers"] == "spacy_gramind.batch_by_length.v1"
        and config["corpora"]["train"]["@readers"] == "spacy_gramind.Treebank.v1"
        and all(set(block) <= {"acquisition", "chart"} for block in blocks)
    )


def corpus_of(config: Any) -> TreebankCorpus:
    return registry.resolve({"train": config["corpora"]["train"]})["train"]


def teach(
    name: str,
    students: Sequence[Student],
    config: Any,
    trees: Sequence[Tree],
    dev: Sequence[Tree],
    rate_factors: Mapping[Key, float] | None = None,
) -> None:
    """Take the steps that a filled and interpolated config asks for."""
    students = [p for p in students if any(layer.param_names for layer in p.model.walk())]
    if not students:
        return  # all that there is to learn was counted
    settings, corpus = config["training"], corpus_of(config)
    tools = registry.resolve({key: settings[key] for key in ("batcher", "optimizer")})
    if rate_factors:
        tools["optimizer"].rate_factors = rate_factors
    passages, held_out = (list(map(Passage, corpus.groups(part))) for part in (trees, dev))
    batches: Iterator[list[Passage]] = chain.from_iterable(
        tools["batcher"](passages) for _ in count()
    )
    for student in students:
        set_dropout_rate(student.model, settings["dropout"])
    with _bar(name, settings["max_steps"], sys.stderr) as bar:
        for step, batch in enumerate(islice(batches, settings["max_steps"]), 1):
            for student in students:
                student.learn(batch)
                student.model.finish_update(tools["optimizer"])
            tools["optimizer"].step_schedules()
            if step % settings["eval_frequency"] == 0:
                bar.set_postfix_str(f"score {students[-1].score(held_out):.1f}", refresh=False)
            bar.update()


@registry.loggers("spacy_gramind.ProgressBar.v1")
def make_progress_bar() -> Callable:
    def start(nlp: Language, stdout: IO = sys.stdout, stderr: IO = sys.stderr) -> tuple:
        bar = _bar(nlp.pipe_names[-1], nlp.config["training"]["max_steps"] + 1, stderr)

        def log(info: dict[str, Any] | None) -> None:
            if info:
                bar.set_postfix_str(f"score {100 * info['score']:.1f}", refresh=False)
            bar.update()

        return log, bar.close

    return start


def _by_spacys_loop(config: Any, trees: Sequence[Tree], dev: Sequence[Tree]) -> Language:
    with tempfile.TemporaryDirectory() as folder:
        for name, part in (("train", trees), ("dev", dev)):
            file = Path(folder) / f"{name}.ptb"
            with file.open("w", encoding="utf-8") as stream:
                plain = (replace(tree, word_functions=()) for tree in part)
                stream.writelines(f"{tree.format(functions=True)}\n" for tree in plain)
            config["paths"][name] = str(file)
        config["training"]["logger"] = {"@loggers": "spacy_gramind.ProgressBar.v1"}
        nlp = init_nlp(config)
        with (Path(folder) / "log").open("w", encoding="utf-8") as quiet:
            train(nlp, stdout=quiet, stderr=sys.stderr)
    return nlp
