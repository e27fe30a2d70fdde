"""Let the teacher label the text: a tree for each sentence, and the doubts behind it."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated

import numpy as np
import srsly
import torch
import typer

from spacy_gramind.arrays import Array
from spacy_gramind.files import read_lines
from spacy_gramind.trees.tree import Tree

from .shards import OPINION, RUNNERS_UP, STATE_STEPS, STATE_WIDTH, Lesson, shards_in, write_shard
from .teacher import labelled_f1, load_teacher
from .teacher_integers import use_integers
from .teacher_network import Scores, Teacher
from .teacher_parsing import scored, tree_of

#: A span that is less likely than this to be a bracket is stored as none.
_WORTH_STORING = 0.01
_SAMPLE_SENTENCES = 250


def opinions(teacher: Teacher, scores: Scores, row: int, tree: Tree) -> Array:
    """An OPINION on each word, on each of the tree's nodes, and on their likely rivals."""
    points = len(tree.words) + 1
    is_bracket = scores.spans[row, :points, :points].sigmoid()
    is_bracket[0, -1] = 1
    is_bracket.diagonal(1).fill_(1)
    wanted = (is_bracket > _WORTH_STORING).triu(1)
    wanted[tuple(torch.tensor([bracket[:2] for bracket in tree.brackets]).T)] = True
    starts, ends = wanted.nonzero().T
    vectors = scores.vectors(row, starts, ends)
    found = np.zeros(len(starts), OPINION)
    found["start"], found["end"], found["is_bracket"] = starts, ends, is_bracket[starts, ends]
    chains = teacher.chain(vectors).softmax(1)
    found["chain_shares"], found["chains"] = chains.topk(RUNNERS_UP + 1)
    # The teacher learnt each function only on spans that have its label.
    likely = chains @ teacher.inventory.possible_functions
    functions = teacher.function(vectors).sigmoid()
    found["functions"] = best = (functions * likely).topk(RUNNERS_UP + 1).indices
    found["function_shares"] = functions.gather(1, best)
    return found


class Labeller:
    @torch.no_grad()
    def __init__(self, teacher: Teacher, sample: Sequence[Sequence[str]]) -> None:
        """The sample fixes the scales of the integers, and the axes of the stored states."""
        use_integers(teacher, sample)
        self.teacher = teacher
        states = torch.cat(
            [s.words[row, : len(sample[i])] for i, s, row in scored(teacher, sample)]
        )
        self.mean = states.mean(0)
        variances, axes = (part[..., -STATE_WIDTH:] for part in torch.linalg.eigh(states.T.cov()))
        # An axis has no sign of its own, and every process must choose the same.
        axes = axes * axes.sum(0).sign()
        self.axes = STATE_STEPS * axes / (variances * variances.mean()) ** 0.25

    @torch.no_grad()
    def __call__(self, tagged: Sequence[tuple[str, str]]) -> list[Lesson]:
        sentences, lessons = [words.split(" ") for words, _ in tagged], {}
        for position, scores, row in scored(self.teacher, sentences):
            tree = tree_of(self.teacher, sentences[position], scores, row)
            states = (scores.words[row, : len(tree.words)] - self.mean) @ self.axes
            lessons[position] = Lesson(
                str(tree),
                tagged[position][1],
                opinions(self.teacher, scores, row, tree).tobytes(),
                states.round().clamp(-127, 127).to(torch.int8).numpy().tobytes(),
            )
        return [lessons[position] for position in range(len(sentences))]


def _label(shards: Sequence[Path], teacher: Path, encoder: str, dev: Path, output: Path) -> None:
    torch.set_num_threads(1)
    trees = list(map(Tree.from_string, read_lines(dev)))
    sample = trees[:: max(len(trees) // _SAMPLE_SENTENCES, 1)]
    label = Labeller(load_teacher(teacher, encoder), [tree.words for tree in sample])
    print(f"F1 in integers on a fifth of dev: {labelled_f1(label.teacher, trees[::5]):.2f}")
    srsly.write_json(output / "inventory.json", asdict(label.teacher.inventory))
    for shard in shards:
        write_shard(output / shard.name, label(srsly.read_msgpack(shard)))
        print(shard.stem, flush=True)


def main(
    sentences: Path,
    output: Path,
    teacher: Annotated[Path, typer.Option()],
    encoder: Annotated[str, typer.Option()],
    dev: Annotated[Path, typer.Option(help="People's trees")],
    jobs: int = 1,
) -> None:
    """Write a shard to OUTPUT for each in SENTENCES. A stopped run goes on where it was."""
    output.mkdir(parents=True, exist_ok=True)
    left = [shard for shard in shards_in(sentences) if not (output / shard.name).exists()]
    work = partial(_label, teacher=teacher, encoder=encoder, dev=dev, output=output)
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        list(pool.map(work, filter(None, (left[job::jobs] for job in range(jobs)))))


if __name__ == "__main__":
    typer.run(main)
