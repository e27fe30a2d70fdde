"""The training loop. Every model that `gramind train` makes or adapts goes through it."""

import gc
import random
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np
from spacy.util import registry
from thinc.api import fix_random_seed, set_dropout_rate

from ..network.optimizer import Key
from ..progress import Meter
from .batches import Batch, Passage
from .checkpoints import Checkpoint, Standing, Trainees
from .states import Tuning
from .trainers import Trainer


@dataclass
class Stage:
    """Students that learn side by side from the same batches."""

    name: str
    trainers: Sequence[Trainer]
    #: Filled and interpolated.
    config: Any
    passages: Sequence[Passage]
    #: What the progress bar's score is for. If it is held out, the best model is kept.
    scored: Sequence[Passage]
    is_held_out: bool
    #: Where to save the stage. None is nowhere.
    work: Path | None
    #: Tells the weights that the stage starts from, if they are not new.
    origin: str = ""
    tuning: Tuning | None = None
    rate_factors: Mapping[Key, float] = field(default_factory=dict)
    #: Changes each batch's passages before they are read.
    prepare: Callable[[Sequence[Passage]], Sequence[Passage]] = list

    @cached_property
    def checkpoint(self) -> Checkpoint:
        described = repr((self.name, self.origin, self.is_held_out, self.config.to_str()))
        return Checkpoint(self.work, described, [*self.passages, *self.scored])


def fit(stage: Stage) -> None:
    """Take the steps that the config asks for, or those that the checkpoint has left."""
    # A model without parameters has counted all that there is to learn.
    if trainers := [t for t in stage.trainers if any(x.param_names for x in t.model.walk())]:
        _take_steps(stage, trainers)
    for trainer in stage.trainers:
        trainer.finish()


def _take_steps(stage: Stage, trainers: Sequence[Trainer]) -> None:
    settings, tuning = stage.config["training"], stage.tuning
    tools = registry.resolve({key: settings[key] for key in ("batcher", "optimizer")})
    optimizer, steps = tools["optimizer"], settings["max_steps"]
    if stage.rate_factors:
        optimizer.rate_factors = stage.rate_factors
    trainees = Trainees(stage.trainers, tuning.model if tuning else None)
    checkpoint = stage.checkpoint
    progress = checkpoint.restore(trainees, optimizer) if checkpoint.exists else Standing()
    for trainer in trainers:
        set_dropout_rate(trainer.model, settings["dropout"])
    for _ in range(progress.steps):
        optimizer.step_schedules()
    seed = settings["seed"] or 0
    batches = _batches(tools["batcher"], stage.passages, seed)
    with _without_collecting(), closing(Meter(stage.name, steps, progress.steps)) as meter:
        for drawn in islice(islice(batches, progress.steps, None), steps - progress.steps):
            fix_random_seed((seed * steps + progress.steps) % 2**32)
            passages = stage.prepare(drawn)
            batch = tuning.read(passages) if tuning else Batch.of(passages)
            for trainer in trainers:
                trainer.learn(batch)
            batch.finish()
            for model in trainees.models:
                model.finish_update(optimizer)
            optimizer.step_schedules()
            progress.steps, score = progress.steps + 1, None
            if progress.steps % settings["eval_frequency"] == 0 or progress.steps == steps:
                score = trainers[-1].score(Batch.of(_scored(stage)))
                if stage.is_held_out and score >= progress.best_score:
                    is_last = progress.steps == steps
                    progress.best_score = score
                    progress.best = None if is_last else trainees.weights()
            checkpoint.save_if_due(trainees, optimizer, progress, progress.steps == steps)
            meter.advance(1, score)
    if progress.best:
        trainees.set_weights(progress.best)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Hide the corpus from the collector: it is millions of tuples, with no cycles among them."""
    if gc.get_freeze_count():  # the caller's frozen objects could not be told from ours
        yield
        return
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


@contextmanager
def own_randomness() -> Iterator[None]:
    """Put back the global generators, which thinc and spaCy draw from and training must seed."""
    torch = sys.modules.get("torch")
    states = random.getstate(), np.random.get_state(), torch and torch.get_rng_state()
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])
        if torch:
            torch.set_rng_state(states[2])


def _scored(stage: Stage) -> Sequence[Passage]:
    return stage.tuning.with_states(stage.scored) if stage.tuning else stage.scored


def _batches(batcher: Callable, passages: Sequence[Passage], seed: int) -> Iterator[list[Passage]]:
    """The same in every run, so that one can go on from any step."""
    for epoch in count():
        random.seed(f"{seed} {epoch}")
        yield from list(batcher(passages))
