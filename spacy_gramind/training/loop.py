"""The training loop. Every model that `gramind train` makes or adapts goes through it."""

import gc
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice
from pathlib import Path
from typing import Any

from spacy.util import registry
from thinc.api import fix_random_seed, set_dropout_rate

from ..network.optimizer import Key
from ..progress import progress_bar
from .checkpoints import Checkpoint, Progress, Trainees
from .states import Tuning
from .trainers import Batch, Passage, Trainer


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
    progress = checkpoint.restore(trainees, optimizer) if checkpoint.exists else Progress()
    for trainer in trainers:
        set_dropout_rate(trainer.model, settings["dropout"])
    for _ in range(progress.steps):
        optimizer.step_schedules()
    seed = settings["seed"] or 0
    batches = _batches(tools["batcher"], stage.passages, seed)
    gc.freeze()  # millions of tuples, and no cycles among them
    with progress_bar(stage.name, steps, progress.steps) as bar:
        for drawn in islice(batches, progress.steps, steps) if progress.steps < steps else ():
            fix_random_seed((seed * steps + progress.steps) % 2**32)
            passages = stage.prepare(drawn)
            batch = tuning.read(passages) if tuning else Batch.of(passages)
            for trainer in trainers:
                trainer.learn(batch)
            batch.finish()
            for model in trainees.models:
                model.finish_update(optimizer)
            optimizer.step_schedules()
            progress.steps += 1
            if progress.steps % settings["eval_frequency"] == 0 or progress.steps == steps:
                score = trainers[-1].score(Batch.of(_scored(stage)))
                bar.set_postfix_str(f"score {score:.2f}", refresh=False)
                if stage.is_held_out and score >= progress.best_score:
                    is_last = progress.steps == steps
                    progress.best_score = score
                    progress.best = None if is_last else trainees.weights()
            checkpoint.save_if_due(trainees, optimizer, progress, progress.steps == steps)
            bar.update()
    gc.unfreeze()
    if progress.best:
        trainees.set_weights(progress.best)


def _scored(stage: Stage) -> Sequence[Passage]:
    return stage.tuning.with_states(stage.scored) if stage.tuning else stage.scored


def _batches(batcher: Callable, passages: Sequence[Passage], seed: int) -> Iterator[list[Passage]]:
    """The same in every run, so that one can go on from any step."""
    for epoch in count():
        random.seed(f"{seed} {epoch}")
        yield from list(batcher(passages))
