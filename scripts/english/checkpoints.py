"""Save a student's training every few minutes, so that a stopped run goes on."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import srsly
from thinc.api import Model, Optimizer

from spacy_gramind.network.embed import keep_size

from .shards import write_shard

SECONDS_BETWEEN_SAVES = 240


def _keys(models: Sequence[Model]) -> list[tuple[int, str]]:
    """The optimizer's keys, in an order that is the same in every process."""
    return [(layer.id, name) for m in models for layer in m.walk() for name in layer.param_names]


class Checkpoint:
    def __init__(self, path: Path, plan: dict[str, Any]) -> None:
        """`plan` says what is being trained. A file from another plan is refused."""
        self.path, self.plan, self._saved_at = path, plan, time.monotonic()
        self.state = srsly.read_msgpack(path) if path.exists() else None
        if self.state and self.state["plan"] != plan:
            raise SystemExit(f"Error: {path} is from other lessons or settings. Remove it.")

    def restore(self, models: Sequence[Model], optimizer: Optimizer) -> int:
        """Return the number of steps that were taken."""
        if not self.state:
            return 0
        for model, data in zip(models, self.state["models"], strict=True):
            keep_size(model.from_bytes(data))
        for key, moments in zip(_keys(models), self.state["moments"], strict=True):
            if moments:
                optimizer.mom1[key], optimizer.mom2[key] = map(np.array, moments[:2])
                optimizer.nr_update[key] = moments[2]
        return self.state["steps"]

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._saved_at + SECONDS_BETWEEN_SAVES

    def save(self, steps: int, component: Any, models: Sequence[Model], adam: Optimizer) -> None:
        state = {
            "plan": self.plan,
            "steps": steps,
            "component": component.to_bytes(exclude=["vocab"]),
            "models": [model.to_bytes() for model in models],
            "moments": [
                key in adam.mom1 and (adam.mom1[key], adam.mom2[key], adam.nr_update[key])
                for key in _keys(models)
            ],
        }
        write_shard(self.path, state)
        self._saved_at = time.monotonic()
