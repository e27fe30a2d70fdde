"""Train the teacher on people's trees. It is too slow to ship, and labels text instead."""

import random
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import torch
import typer
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from spacy_gramind.evaluation.parseval import compare_all, total
from spacy_gramind.files import read_lines
from spacy_gramind.outputs import atomic_file, remove_scratch
from spacy_gramind.trees.tree import Bracket, Tree

from .batches import by_length
from .penn import MAX_WORDS, TAGS, bare, without_repeats
from .teacher_network import Inventory, Pieces, Teacher
from .teacher_parsing import parse

BATCH_PIECES = 700
ENCODER_RATE, HEAD_RATE, WARM_UP_STEPS = 8e-5, 1e-3, 150
#: The share of word pieces that training hides, in place of dropout.
MASKED = 0.03
SECONDS_BETWEEN_SAVES = 240
_NOT_ASKED = -100


def inventory_of(trees: Sequence[Tree]) -> Inventory:
    chains = Counter(tuple(map(bare, c)) for tree in trees for c in tree.chains().values())
    functions = Counter(f for tree in trees for b in tree.brackets for f in _functions(b.label))
    return Inventory(
        [(), *sorted(chain for chain, count in chains.items() if count >= 2)],
        sorted(function for function, count in functions.items() if count >= 5),
        sorted(TAGS),
    )


def _functions(label: str) -> list[str]:
    return [f"{bare(label)}-{function}" for function in label.split("-")[1:]]


def _as_typed(tree: Tree, rng: random.Random) -> Tree:
    """Now and then in lower case or without its final mark, as some of the text to label is."""
    chance = rng.random() * (1 if len(tree.words) < 20 else 3)
    words = tuple(map(str.lower, tree.words)) if chance < 0.1 else tree.words
    size = len(words) - (0.03 < chance < 0.15 and len(words) > 1 and tree.tags[-1] == ".")
    brackets = (Bracket(i, min(j, size), label) for i, j, label in tree.brackets if i < size)
    return without_repeats(Tree(words[:size], tree.tags[:size], tuple(brackets)))


def _plan(teacher: Teacher, trees: Sequence[Tree], epochs: int) -> list[list[Tree]]:
    """Every batch of the run. It is the same each time, so that a run can resume."""
    rng, plan = random.Random(0), []
    for _ in range(epochs):
        typed = [_as_typed(tree, rng) for tree in trees]
        sizes = [len(teacher.pieces(tree.words).ids) + 2 * rng.random() for tree in typed]
        batches = by_length(sizes, BATCH_PIECES)
        rng.shuffle(batches)
        plan += [[typed[position] for position in batch] for batch in batches]
    return plan


def _masked(pieces: Pieces, mask: int, rng: random.Random) -> Pieces:
    first, *inner, last = pieces.ids
    return pieces._replace(
        ids=[first, *(mask if rng.random() < MASKED else i for i in inner), last]
    )


def loss(teacher: Teacher, trees: Sequence[Tree], rng: random.Random) -> torch.Tensor:
    names, mask = teacher.inventory, teacher.tokenizer.mask_token_id
    scores = teacher([_masked(teacher.pieces(tree.words), mask, rng) for tree in trees])
    lengths = torch.tensor([len(tree.words) for tree in trees])
    points = torch.arange(scores.spans.shape[1])
    is_span = (points[:, None] + 1 < points) & (points <= lengths[:, None, None])
    chain_ids = {chain: number for number, chain in enumerate(names.chains)}
    extents, chains, functions, asked = [], [], [], []
    for row, tree in enumerate(trees):
        alone = {(i, i + 1): () for i in range(len(tree.words))}
        for extent, chain in (alone | tree.chains()).items():
            labels = tuple(map(bare, chain))
            own = {function for label in chain for function in _functions(label)}
            extents.append((row, *extent))
            chains.append(chain_ids.get(labels, _NOT_ASKED))
            functions.append([function in own for function in names.functions])
            asked.append([bare(function) in labels for function in names.functions])
    rows, starts, ends = torch.tensor(extents).T
    is_phrase = torch.zeros_like(scores.spans)
    is_phrase[rows, starts, ends] = 1
    vectors = scores.vectors(rows, starts, ends)
    tags = torch.tensor([names.tags.index(tag) for tree in trees for tag in tree.tags])
    summed = {"reduction": "sum"}
    return (
        binary_cross_entropy_with_logits(scores.spans[is_span], is_phrase[is_span], **summed)
        + cross_entropy(teacher.chain(vectors), torch.tensor(chains), **summed)
        + binary_cross_entropy_with_logits(
            teacher.function(vectors),
            torch.tensor(functions).float(),
            torch.tensor(asked) / 2,
            **summed,
        )
        + cross_entropy(scores.tags[points[:-1] < lengths[:, None]], tags, **summed) / 2
    ) / BATCH_PIECES


def labelled_f1(teacher: Teacher, gold: Sequence[Tree]) -> float:
    sides = (
        [Tree(t.words, t.tags, tuple(Bracket(i, j, bare(x)) for i, j, x in t.brackets)) for t in s]
        for s in (gold, parse(teacher, [tree.words for tree in gold]))
    )
    return total(compare_all(*sides)).labelled[2]


def _save(state: dict, path: Path) -> None:
    remove_scratch(path)
    with atomic_file(path) as stream:
        torch.save(state, stream)


def load_teacher(path: Path, encoder: str) -> Teacher:
    state = torch.load(path)
    teacher = Teacher(encoder, Inventory(**state["inventory"]))
    teacher.load_state_dict(state["weights"])
    return teacher


def train(teacher: Teacher, plan: list[list[Tree]], dev: Sequence[Tree], checkpoint: Path) -> None:
    own = [p for name, p in teacher.named_parameters() if not name.startswith("encoder.")]
    groups = [{"params": teacher.encoder.parameters()}, {"params": own}]
    optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.02, fused=True)
    done, saved = 0, time.monotonic()
    if checkpoint.exists():
        state = torch.load(checkpoint)
        if state["steps"] != len(plan):
            raise SystemExit(f"Error: {checkpoint} is from other trees or epochs. Remove it.")
        teacher.load_state_dict(state.pop("weights"))
        optimizer.load_state_dict(state.pop("optimizer"))
        done = state["done"]
    for step in range(done, len(plan)):
        share = min((step + 1) / WARM_UP_STEPS, 1) * (1 - step / len(plan))
        for group, rate in zip(optimizer.param_groups, (ENCODER_RATE, HEAD_RATE), strict=True):
            group["lr"] = rate * share
        teacher.train()
        torch.manual_seed(step)
        (error := loss(teacher, plan[step], random.Random(step))).backward()
        torch.nn.utils.clip_grad_norm_(teacher.parameters(), 1.0)
        optimizer.step()
        optimizer.zero_grad()
        if step % 20 == 0:
            print(f"Step {step} of {len(plan)}: loss {error.item():.3f}", flush=True)
        if time.monotonic() > saved + SECONDS_BETWEEN_SAVES:
            state = {"weights": teacher.state_dict(), "optimizer": optimizer.state_dict()}
            _save(state | {"done": step + 1, "steps": len(plan)}, checkpoint)
            saved = time.monotonic()
        if step % 500 == 250:
            print(f"F1 on a fifth of dev: {labelled_f1(teacher, dev[::5]):.2f}", flush=True)


def main(
    train_trees: Path,
    dev_trees: Path,
    output: Path,
    encoder: Annotated[str, typer.Option(help="A BERT-style model: folder or hub name")],
    epochs: int = 3,
) -> None:
    """Write the teacher to OUTPUT. A run that was stopped goes on from its last save."""
    trees, dev = ([*map(Tree.from_string, read_lines(path))] for path in (train_trees, dev_trees))
    trees = [without_repeats(tree) for tree in trees if len(tree.words) <= MAX_WORDS]
    torch.manual_seed(0)
    teacher, checkpoint = Teacher(encoder, inventory_of(trees)), output.with_suffix(".checkpoint")
    train(teacher, _plan(teacher, trees, epochs), dev, checkpoint)
    _save({"weights": teacher.state_dict(), "inventory": asdict(teacher.inventory)}, output)
    checkpoint.unlink(missing_ok=True)
    print(f"F1 on dev: {labelled_f1(teacher, dev):.2f}")


if __name__ == "__main__":
    typer.run(main)
