"""Save a stage of training now and then, so that the same command goes on after a kill."""

import time
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from thinc.api import Model, Optimizer, get_current_ops

from ..arrays import Array
from ..errors import GramindError
from ..network.embed import keep_size
from ..network.optimizer import Key
from ..network.parameters import on_cpu
from ..outputs import atomic_file, remove_scratch
from .batches import Passage
from .trainers import Trainer

SECONDS_BETWEEN_SAVES = 30
#: A large model is saved more seldom, so that saving takes no more than this share of the time.
_SAVING_SHARE = 0.02
Weights = dict[str, Array]


@dataclass
class Standing:
    steps: int = 0
    #: The best score on held-out trees so far, and the weights that had it.
    best_score: float = -1.0
    best: Weights | None = None


class Trainees:
    """The trainers of one stage, and the encoder that is tuned under them, if any."""

    def __init__(self, trainers: Sequence[Trainer], tuned: Model | None) -> None:
        self.trainers, self._tuned = trainers, tuned
        self.models = [trainer.model for trainer in trainers] + ([tuned] if tuned else [])

    def _tensors(self) -> Iterator[tuple[Key, Any]]:
        if self._tuned:
            for shim in (s for layer in self._tuned.walk() for s in layer.shims):
                named = shim._model.named_parameters()
                yield from (
                    ((shim.id, name), tensor) for name, tensor in named if tensor.requires_grad
                )

    def keys(self) -> list[Key]:
        """The optimizer's keys, in an order that is the same in every process."""
        layers = (layer for trainer in self.trainers for layer in trainer.model.walk())
        keys = [(layer.id, name) for layer in layers for name in layer.param_names]
        return keys + [key for key, _ in self._tensors()]

    def weights(self) -> Weights:
        """A copy. The parser's has its grammar with it."""
        weights = {key[1]: tensor.detach().cpu().numpy().copy() for key, tensor in self._tensors()}
        for number, trainer in enumerate(self.trainers):
            weights[str(number)] = np.frombuffer(trainer.to_bytes(), np.uint8)
        return weights

    def set_weights(self, weights: Weights) -> None:
        for key, tensor in self._tensors():
            tensor.data.copy_(tensor.new_tensor(weights[key[1]]))
        for number, trainer in enumerate(self.trainers):
            trainer.from_bytes(weights[str(number)].tobytes())
            keep_size(trainer.model)


class Checkpoint:
    """A stage's file, named after all that decides the run, so that no other run takes it."""

    def __init__(self, folder: Path | None, settings: str, passages: Sequence[Passage]) -> None:
        self._folder, self._settings, self._passages = folder, settings, passages
        self._due, self._is_used = time.monotonic() + SECONDS_BETWEEN_SAVES, False

    @cached_property
    def path(self) -> Path:
        trees = 0
        for tree in (tree for passage in self._passages for tree in passage.trees):
            trees = zlib.crc32(tree.format(functions=True).encode("utf-8", "replace"), trees)
        name = f"{zlib.crc32(self._settings.encode()):08x}{trees:08x}.npz"
        return (self._folder or Path()) / name

    @property
    def exists(self) -> bool:
        return bool(self._folder and any(self._folder.glob("*.npz")) and self.path.exists())

    def restore(self, trainees: Trainees, optimizer: Optimizer) -> Standing:
        try:
            with np.load(self.path) as stored:
                arrays = dict(stored)
        except (OSError, ValueError, EOFError, zipfile.BadZipFile) as error:
            raise GramindError(f"{self.path} is damaged ({error}); remove it") from None
        trainees.set_weights(_part(arrays, "now/"))
        self._is_used = True
        for number, key in enumerate(trainees.keys()):
            if moments := _part(arrays, f"{number}/"):
                place: Any = get_current_ops().asarray if "." in key[1] else np.array
                optimizer.mom1[key], optimizer.mom2[key] = place(moments["1"]), place(moments["2"])
                optimizer.nr_update[key] = int(moments["n"])
        steps, score = arrays["progress"].tolist()
        return Standing(int(steps), score, _part(arrays, "best/") or None)

    def save_if_due(
        self, trainees: Trainees, optimizer: Optimizer, progress: Standing, is_last: bool
    ) -> None:
        """A stage that was ever saved is saved at its end too, and is then not trained again."""
        start = time.monotonic()
        if not self._folder or not (start >= self._due or (is_last and self._is_used)):
            return
        arrays: dict[str, Any] = {"progress": np.array([progress.steps, progress.best_score])}
        for prefix, weights in (("now/", trainees.weights()), ("best/", progress.best or {})):
            arrays |= {prefix + name: values for name, values in weights.items()}
        for number, key in enumerate([] if is_last else trainees.keys()):
            if key in optimizer.mom1:
                arrays[f"{number}/1"] = on_cpu(optimizer.mom1[key])
                arrays[f"{number}/2"] = on_cpu(optimizer.mom2[key])
                arrays[f"{number}/n"] = optimizer.nr_update[key]
        remove_scratch(self.path)
        with atomic_file(self.path) as stream:
            np.savez(stream, **arrays)
        pause = min((time.monotonic() - start) / _SAVING_SHARE, 10 * SECONDS_BETWEEN_SAVES)
        self._due, self._is_used = time.monotonic() + max(pause, SECONDS_BETWEEN_SAVES), True


def _part(arrays: Weights, prefix: str) -> Weights:
    return {name[len(prefix) :]: array for name, array in arrays.items() if name.startswith(prefix)}
