"""Go on training a small model's parser briefly, on the tags of another tagger.

A parser that has only read its own tagger's tags is misled by another's mistakes. The worst of
en_core_web_sm's is to take a command's verb for a noun, so the trees get more commands.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import Annotated

import typer

from spacy_gramind import read_treebank
from spacy_gramind.pipeline.loading import fingerprint, load_model, load_tagger, parser_of
from spacy_gramind.pipeline.running import retagged
from spacy_gramind.training.batches import Passage
from spacy_gramind.training.configs import scheduled_config
from spacy_gramind.training.loop import fit
from spacy_gramind.training.saving import save, work_folder
from spacy_gramind.training.stages import Data, n_words, stage_of
from spacy_gramind.training.trainers import ParserTrainer
from spacy_gramind.treebanks.cleaning import with_bare_labels
from spacy_gramind.trees.tree import Tree

from . import augmentation, commands  # noqa: F401 (the config names the augmenter)

_CONFIG = Path(__file__).with_name("student.cfg")


def more_commands(trees: Sequence[Tree], rng: Random) -> Iterator[Tree]:
    for tree in trees:
        for change in (commands.command, commands.named_control):
            if made := change(tree.with_function_labels(), rng):
                yield with_bare_labels(made.words, made.tags, made.brackets)


def main(
    model: str,
    treebanks: list[Path],
    output: Annotated[Path, typer.Option()],
    tagger: str = "en_core_web_sm",
    rate: float = 0.0002,
) -> None:
    """Take one epoch over TREEBANKS and the commands made from them. The grammar stays as it is."""
    nlp, other = load_model(model), load_tagger(tagger, None)
    trees = [tree for path in treebanks for tree in read_treebank(path)]
    extra = [Passage([tree]) for tree in more_commands(trees, Random(0))]
    overrides = {"training.optimizer.learn_rate.initial_rate": rate}
    config = scheduled_config(_CONFIG, n_words(trees) + sum(map(len, extra)), 1, overrides)
    stage = stage_of([ParserTrainer(parser_of(nlp))], config.interpolate(), Data(trees))
    guessed = [*stage.passages[::2], *extra]
    tagged = iter(retagged(other, [tree for passage in guessed for tree in passage.trees]))
    for passage in guessed:
        passage.guesses = [tag for _ in passage.trees for tag in next(tagged).tags]
    stage.passages = [*stage.passages, *extra]
    with work_folder(output, None) as work:
        stage.work, stage.origin = work, fingerprint(model, tagger)
        fit(stage)
        save(nlp, output)


if __name__ == "__main__":
    typer.run(main)
