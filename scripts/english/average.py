"""Move a model that `gramind train --from` made part of the way back to its start.

That keeps most of the gain, and forgets less (Wortsman et al. 2022, "Robust fine-tuning of
zero-shot models").
"""

from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from spacy_gramind import read_treebank
from spacy_gramind.network.parameters import set_param, stored
from spacy_gramind.pipeline.defaults import FACTORY
from spacy_gramind.pipeline.loading import load_model, parser_of
from spacy_gramind.training.pipelines import calibrate
from spacy_gramind.training.saving import save


def main(
    start: str,
    model: str,
    dev: Path,
    output: Path,
    share: Annotated[float, typer.Option(min=0, max=1, help="The start's weight")] = 1 / 3,
) -> None:
    """Average the taggers and the parsers of START and MODEL, and fit the confidence to DEV."""
    pipelines: list[Any] = [load_model(start), load_model(model)]
    earlier, later = (parser_of(nlp).parser.labels for nlp in pipelines)  # type: ignore[union-attr]
    functions = len(later.entries) + np.arange(len(earlier.functions))
    label_outputs = np.append(np.arange(len(earlier.entries)), functions)
    for name in ("tagger", FACTORY):
        layers = (nlp.get_pipe(name).model.walk() for nlp in pipelines)
        for old, new in zip(*layers, strict=True):
            for key in new.param_names:
                before, weights = stored(old, key), stored(new, key).copy()
                # New words and tags stand last. They have no earlier weights, and keep theirs.
                is_label = key.startswith("labels")
                known: Any = (..., label_outputs) if is_label else slice(len(before))
                weights[known] += share * (before - weights[known])
                set_param(new, key, weights)
    calibrate(pipelines[1], read_treebank(dev))
    save(pipelines[1], output)


if __name__ == "__main__":
    typer.run(main)
