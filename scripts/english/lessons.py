"""Write the lessons that the teacher did not: people's trees, and sentences as people type them."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from random import Random

import typer
from spacy.language import Language
from spacy.util import minibatch

from spacy_gramind.files import read_lines
from spacy_gramind.pipeline.loading import load_tagger, retagged
from spacy_gramind.trees.tree import Tree

from .penn import MAX_WORDS, without_repeats
from .shards import SUFFIX, Lesson, read_lessons, shards_in, write_shard
from .typed import CHANGES, run_on

_SHARD_SENTENCES = 4000
#: What people type is short, so longer sentences are left as they are.
_LONGEST_CHANGED, _LONGEST_RUN_ON = 40, 7
_RUN_ON_CHANCE = 0.05


def as_typed(trees: Sequence[Tree], rng: Random) -> Iterator[Tree]:
    short = [tree for tree in trees if len(tree.words) <= _LONGEST_RUN_ON]
    clauses = [tree for tree in short if tree.label == "S"]
    for tree in trees:
        for change, chance in CHANGES.items() if len(tree.words) <= _LONGEST_CHANGED else ():
            if rng.random() < chance and (changed := change(tree, rng)):
                yield changed
    for tree in short if clauses else ():
        if rng.random() < _RUN_ON_CHANCE:
            yield run_on(tree, rng.choice(clauses), rng)


def _write(path: Path, trees: Iterable[Tree], tagger: Language) -> None:
    if not path.exists():
        kept = list(trees)
        tags = (" ".join(tree.tags) for tree in retagged(tagger, kept))
        write_shard(path, list(map(Lesson, map(str, kept), tags)))
        print(path.stem, flush=True)


def main(corpus: Path, labelled: Path, output: Path, tagger: str) -> None:
    """From people's trees in CORPUS and the teacher's in LABELLED. A stopped run resumes."""
    nlp = load_tagger(tagger)
    for name, file in (("masc", "masc-train.ptb"), ("craft", "craft-restyled-train.ptb")):
        trees = map(without_repeats, map(Tree.from_string, read_lines(corpus / file)))
        usable = (tree for tree in trees if len(tree.words) <= MAX_WORDS and tree.brackets)
        for number, part in enumerate(minibatch(usable, _SHARD_SENTENCES)):
            _write(output / f"{name}-{number:04}{SUFFIX}", part, nlp)
    for shard in [*output.glob(f"masc-*{SUFFIX}"), *shards_in(labelled)]:
        if not (path := output / f"typed-{shard.name}").exists():
            trees = [Tree.from_string(lesson.tree) for lesson in read_lessons([shard])]
            _write(path, as_typed(trees, Random(shard.name)), nlp)


if __name__ == "__main__":
    typer.run(main)
