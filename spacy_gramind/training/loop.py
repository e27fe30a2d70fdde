"""The training loop. Every model that `gramind train` makes or adapts goes through it."""

import gc
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from pathlib import Path
from typing import Any

from spacy.util import registry
from thinc.api import fix_random_seed, set_dropout_rate

from ..network.optimizer import Key
from ..progress import progress_bar
from .batches import Batch, Passage
from .checkpoints import Checkpoint, Learners, Progress
from .students import Student
from .tuning import Tuning


@dataclass
class Stage:
    """Students that learn side by side from the same batches."""

    name: str
    students: Sequence[Student]
    #: Filled and interpolated.
    config: Any
    passages: Sequence[Passage]
    #: What the progress bar's score is for. If it is held out, the best model is kept.
    scored: Sequence[Passage]
    is_held_out: bool
    #: Where to save the stage. None is nowhere.
    work: Path | None
    #: Makes new students ready. It is skipped if the stage goes on from a checkpoint.
    start: Callable[[], None] = lambda: None
    #: Tells the weights that the stage starts from, if they are not new.
    origin: str = ""
    tuning: Tuning | None = None
    rate_factors: Mapping[Key, float] = field(default_factory=dict)
    #: Changes each batch's passages before they are read.
    prepare: Callable[[Sequence[Passage]], Sequence[Passage]] = list


def teach(stage: Stage) -> None:
    """Take the steps that the config asks for."""
    students = [s for s in stage.students if any(layer.param_names for layer in s.model.walk())]
    if not students:
        stage.start()
        return  # all that there is to learn was counted
    settings, tuning = stage.config["training"], stage.tuning
    tools = registry.resolve({key: settings[key] for key in ("batcher", "optimizer")})
    optimizer, steps = tools["optimizer"], settings["max_steps"]
    if stage.rate_factors:
        optimizer.rate_factors = stage.rate_factors
    learners = Learners(stage.students, tuning.model if tuning else None)
    described = repr((stage.name, stage.origin, stage.is_held_out, stage.config.to_str()))
    checkpoint = Checkpoint(stage.work, described, [*stage.passages, *stage.scored])
    if checkpoint.exists:
        progress = checkpoint.restore(learners, optimizer)
    else:
        progress = Progress()
        stage.start()
    for student in students:
        set_dropout_rate(student.model, settings["dropout"])
    for _ in range(progress.steps):
        optimizer.step_schedules()
    seed = settings["seed"] or 0
    batches = _batches(tools["batcher"], stage.passages, seed)
    gc.freeze()  # millions of tuples, and no cycles among them
    with progress_bar(stage.name, steps, progress.steps) as bar:
        for passages in islice(batches, progress.steps, steps) if progress.steps < steps else ():
            fix_random_seed((seed * steps + progress.steps) % 2**32)
            passages = stage.prepare(passages)
            batch = tuning.read(passages) if tuning else Batch.of(passages)
            for student in students:
                student.learn(batch)
            batch.finish()
            for model in learners.models:
                model.finish_update(optimizer)
            optimizer.step_schedules()
            progress.steps += 1
            if progress.steps % settings["eval_frequency"] == 0 or progress.steps == steps:
                score = students[-1].score(Batch.of(_scored(stage)))
                bar.set_postfix_str(f"score {score:.2f}", refresh=False)
                if stage.is_held_out and score >= progress.best_score:
                    is_last = progress.steps == steps
                    progress.best_score = score
                    progress.best = None if is_last else learners.weights()
            checkpoint.save_if_due(learners, optimizer, progress, progress.steps == steps)
            bar.update()
    gc.unfreeze()
    if progress.best:
        learners.set_weights(progress.best)


def _scored(stage: Stage) -> Sequence[Passage]:
    return stage.tuning.with_states(stage.scored) if stage.tuning else stage.scored


def _batches(batcher: Callable, passages: Sequence[Passage], seed: int) -> Iterator[list[Passage]]:
    """The same in every run, so that one can go on from any step."""
    for epoch in count():
        random.seed(f"{seed} {epoch}")
        yield from list(batcher(passages))
