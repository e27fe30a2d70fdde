"""Train one of the bundled model's components on the lessons."""

import gc
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from random import Random
from typing import Annotated, Any

import spacy
import srsly
import typer
from thinc.api import Config, Model, fix_random_seed, set_dropout_rate

from spacy_gramind.pipeline.defaults import FACTORY
from spacy_gramind.pipeline.registry import make_optimizer
from spacy_gramind.training.saving import save
from spacy_gramind.training.students import Passage, student_of
from spacy_gramind.treebanks.reader import read_treebank

from .batches import by_length
from .checkpoints import Checkpoint
from .distillation import Distiller
from .shards import Lesson, read_lessons, shards_in

Batch = list[Sequence[Lesson]]
#: A learning rate and a batch.
Step = tuple[float, Batch]

CONFIG = Path(__file__).with_suffix(".cfg")
#: The tagger and the splitter read up to so many sentences at once.
PASSAGE_SENTENCES = 6
_WARM_UP, _REPORTS = 0.02, 10
_FINAL_MARK = re.compile(r"\(\. [^ ]+( \((''|-RRB-|NFP) [^ ]+)*$")


def passages(shard: Path, longest: int, rng: Random) -> Iterator[list[Lesson]]:
    """Runs of sentences. Outside people's trees, one without a final mark ends its paragraph."""
    passage, size = [], rng.randint(1, longest)
    for lesson in read_lessons([shard]):
        passage.append(lesson)
        runs_on = shard.name.startswith("masc-") or _FINAL_MARK.search(lesson.tree)
        if len(passage) == size or not runs_on:
            yield passage
            passage, size = [], rng.randint(1, longest)
    if passage:
        yield passage


def plan(shards: Sequence[Path], settings: Mapping[str, Any], longest: int) -> list[Step]:
    """Every step of the run. It is the same each time, so that a run can resume."""
    rng = Random(0)

    def read(chosen: Iterable[Path]) -> Batch:
        return [passage for shard in chosen for passage in passages(shard, longest, rng)]

    def stage(epoch: Batch, epochs: int, rate: float) -> list[Step]:
        batches = [b for _ in range(epochs) for b in _batches(epoch, settings["batch_words"], rng)]
        shares = ((step + 1) / (len(batches) + 1) for step in range(len(batches)))
        rates = (rate * min(share / _WARM_UP, 1) * (1 - share) for share in shares)
        return list(zip(rates, batches, strict=True))

    epoch = read(
        shard
        for shard in shards
        for _ in range(settings["masc_repeats"] if shard.name.startswith("masc-") else 1)
    )
    steps = stage(epoch, settings["epochs"], settings["rate"])
    if "last_rate" in settings:
        craft = read(shard for shard in shards if shard.name.startswith("craft-"))
        steps += stage(epoch + craft * settings["last_craft_copies"], 1, settings["last_rate"])
    return steps


def _batches(epoch: Batch, batch_words: int, rng: Random) -> list[Batch]:
    sizes = [sum(lesson.n_words for lesson in passage) * rng.uniform(0.8, 1.2) for passage in epoch]
    positions = by_length(sizes, batch_words)
    rng.shuffle(positions)
    return [[epoch[position] for position in batch] for batch in positions]


def _passages(batch: Batch) -> list[Passage]:
    return [Passage([lesson.clean_tree() for lesson in passage]) for passage in batch]


def _learner(
    component: Any, labelled: Path, settings: Mapping[str, Any]
) -> tuple[Callable[[Batch], None], list[Model]]:
    """What adds a batch's gradient, and the models that get it."""
    if component.name != FACTORY:
        student = student_of(component)
        return lambda batch: student.learn(_passages(batch)), [component.model]
    distiller = Distiller(component, srsly.read_json(labelled / "inventory.json"), settings)
    models = [component.model, distiller.imitator]
    return lambda batch: distiller.learn([lesson for (lesson,) in batch]), models


def main(
    name: Annotated[str, typer.Argument(help="gramind_parser, tagger or senter")],
    labelled: Path,
    lessons: Path,
    dev: Path,
    output: Path,
    config: Path = CONFIG,
) -> None:
    """Write a pipeline of one component to OUTPUT. A stopped run goes on from its last save."""
    gc.disable()  # millions of tuples, and no cycles
    settings, shards = (
        dict(Config().from_disk(config)[name]),
        shards_in(labelled) + shards_in(lessons),
    )
    steps = plan(shards, settings, longest := 1 if name == FACTORY else PASSAGE_SENTENCES)
    checkpoint = Checkpoint(output.with_suffix(".checkpoint"), settings | {"steps": len(steps)})
    fix_random_seed(0)
    nlp = spacy.blank("en")
    component = nlp.add_pipe(name, config={"model": settings["model"]})
    if checkpoint.state:
        component.from_bytes(checkpoint.state["component"], exclude=["vocab"])
    else:
        student_of(component).start([lesson.clean_tree() for lesson in read_lessons(shards)], {})
    gc.freeze()
    gc.enable()
    trees = list(read_treebank(dev))
    held_out = [Passage(trees[i : i + longest]) for i in range(0, len(trees), longest)]
    learn, models = _learner(component, labelled, settings)
    optimizer = make_optimizer(0.0)
    set_dropout_rate(component.model, settings["dropout"])
    taken = checkpoint.restore(models, optimizer)
    for step, (rate, batch) in enumerate(steps[taken:], taken):
        optimizer.learn_rate = rate
        fix_random_seed(step)
        learn(batch)
        for model in models:
            model.finish_update(optimizer)
        if checkpoint.is_due:
            checkpoint.save(step + 1, component, models, optimizer)
        if (len(steps) - 1 - step) % max(len(steps) // _REPORTS, 1) == 0:
            score = student_of(component).score(held_out)
            print(f"Step {step + 1} of {len(steps)}: {score:.2f} on dev", flush=True)
    save(nlp, output)
    checkpoint.path.unlink(missing_ok=True)


if __name__ == "__main__":
    typer.run(main)
