"""`spacy train`'s own loop, for the configs that need Docs."""

import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from spacy.language import Language
from spacy.training.initialize import init_nlp
from spacy.training.loop import train
from spacy.util import registry

from ..progress import progress_bar
from ..trees.tree import Tree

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


def is_plain(config: Any) -> bool:
    blocks = config["initialize"]["components"].values()
    return (
        all(config[part][key] == value for part in _PLAIN for key, value in _PLAIN[part].items())
        and config["training"]["max_steps"] > 0
        and config["training"]["batcher"]["@batchers"] == "spacy_gramind.batch_by_length.v1"
        and config["corpora"]["train"]["@readers"] == "spacy_gramind.Treebank.v1"
        and all(set(block) <= {"acquisition", "chart"} for block in blocks)
    )


@registry.loggers("spacy_gramind.ProgressBar.v1")
def make_progress_bar() -> Callable:
    def start(nlp: Language, stdout: IO = sys.stdout, stderr: IO = sys.stderr) -> tuple:
        bar = progress_bar(
            nlp.pipe_names[-1], nlp.config["training"]["max_steps"] + 1, stream=stderr
        )

        def log(info: dict[str, Any] | None) -> None:
            if info:
                bar.set_postfix_str(f"score {100 * info['score']:.1f}", refresh=False)
            bar.update()

        return log, bar.close

    return start


def by_spacys_loop(config: Any, trees: Sequence[Tree], dev: Sequence[Tree]) -> Language:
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
