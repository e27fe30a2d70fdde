"""Store a tuned pipeline as its changes to the one that it started from, which is far smaller.

A changed matrix of the transformer keeps two bits for each weight. Tuning changes a weight only
a little, so a rough change is enough (Liu et al. 2024, "BitDelta").
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
import typer
from spacy.language import Language

from spacy_gramind.arrays import Array
from spacy_gramind.network.parameters import halve_precision
from spacy_gramind.outputs import atomic_file
from spacy_gramind.pipeline.defaults import FACTORY, TAGGER
from spacy_gramind.pipeline.loading import load_model
from spacy_gramind.pipeline.transformers import last_transformer, torch_module, weights_fingerprint
from spacy_gramind.training.saving import save

#: The four values that come nearest to a standard normal variable (Max 1960).
_LEVELS = np.array([-1.510, -0.453, 0.453, 1.510], np.float32)
_SHIFTS = np.array([0, 2, 4, 6], np.uint8)
app = typer.Typer()


def coded(change: Array) -> tuple[Array, Array]:
    """From (rows, columns) to a scale for each row, and a byte for every four weights."""
    scales = np.sqrt((change**2).mean(axis=1, keepdims=True))
    codes = np.searchsorted((_LEVELS[1:] + _LEVELS[:-1]) / 2, change / (scales + 1e-30))
    return scales, (codes.reshape(-1, 4) << _SHIFTS).sum(axis=1).astype(np.uint8)


def decoded(scales: Array, codes: Any) -> Array:
    return scales * _LEVELS[(codes[:, None] >> _SHIFTS) & 3].reshape(len(scales), -1)


def _weights(nlp: Language) -> dict[str, Array]:
    """Views of the transformer's weights."""
    named = torch_module(last_transformer(nlp)).named_parameters()
    return {name: tensor.detach().numpy() for name, tensor in named}


@app.command()
def pack(start: str, model: str, file: Path) -> None:
    """Write to FILE what `gramind train --from START --tuned-layers N` changed to make MODEL."""
    earlier, later = load_model(start), load_model(model)
    arrays: dict[str, Any] = {"start": weights_fingerprint(last_transformer(earlier))}
    before = _weights(earlier)
    for name, weights in _weights(later).items():
        if not (change := weights - before[name]).any():
            continue
        if change.ndim == 2:
            arrays[f"{name}.scales"], arrays[f"{name}.codes"] = coded(change)
        else:
            arrays[name] = change
    for name in (TAGGER, FACTORY):
        component: Any = later.get_pipe(name)
        halve_precision(component.model)
        arrays[f"{name}.config"] = json.dumps(later.config.interpolate()["components"][name])
        arrays[name] = np.frombuffer(component.to_bytes(exclude=["vocab"]), np.uint8)
    with atomic_file(file) as stream:
        np.savez_compressed(stream, **arrays)


@app.command()
def unpack(start: str, file: Path, output: Path) -> None:
    """Make the changes in FILE to START, and save the result as a pipeline."""
    nlp = load_model(start)
    with np.load(file) as stored:
        arrays = dict(stored)
    if arrays["start"] != weights_fingerprint(last_transformer(nlp)):
        raise SystemExit(f"Error: {file} has the changes to another transformer than {start}'s")
    for name, weights in _weights(nlp).items():
        if f"{name}.codes" in arrays:
            weights += decoded(arrays[f"{name}.scales"], arrays[f"{name}.codes"])
        else:
            weights += arrays.get(name, 0)
    for name in (TAGGER, FACTORY):
        # The component is made anew, since a tagger cannot load more tags than it has.
        config = json.loads(str(arrays[f"{name}.config"]))
        component: Any = nlp.replace_pipe(name, config.pop("factory"), config=config)
        component.from_bytes(arrays[name].tobytes(), exclude=["vocab"])
        for label in component.labels:
            nlp.vocab.strings.add(label)
    save(nlp, output)


if __name__ == "__main__":
    app()
