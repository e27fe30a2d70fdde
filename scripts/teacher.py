"""Train the teacher, and write its trees and tags, which are model-labelled, for raw text.

The teacher is too slow to ship. It sees a pretrained transformer and a full
spaCy pipeline, and passes on what they know through the trees that it writes.
"""

import random
import sys
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import spacy
import torch
import typer
from corpora import write_lines
from spacy.tokens import Doc
from teacher_network import FEATURE_ROWS, Batch, Teacher
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy
from torch.nn.utils.rnn import pad_sequence
from transformers import AutoTokenizer

from spacy_gramind.files import read_lines
from spacy_gramind.treebanks.reader import read_treebank
from spacy_gramind.trees.tree import Bracket, Tree, in_preorder

BATCH_WORDS = 700
MAX_WORDS = 100
MAX_PIECES_A_WORD = 4
_PLAIN = str.maketrans("[]{}“”‘’", "()()\"\"''")


@dataclass
class Sentence:
    tree: Tree
    inputs: tuple[torch.Tensor, ...] = field(repr=False)


def prepare(trees: list[Tree], style: str, nlp: Any, tokenizer: Any) -> list[Sentence]:
    """Each sentence's inputs. `style` names the treebank whose conventions it follows."""
    texts = [[word.translate(_PLAIN) for word in tree.words] for tree in trees]
    docs = (Doc(nlp.vocab, w, sent_starts=[1] + [-1] * (len(w) - 1)) for w in texts)
    sentences = []
    for tree, words, doc in zip(trees, texts, nlp.pipe(docs), strict=True):
        pieces, first, last = [tokenizer.cls_token_id], [0], [0]
        for ids in tokenizer(words, add_special_tokens=False).input_ids:
            first.append(len(pieces))
            pieces += (ids[:-1][: MAX_PIECES_A_WORD - 1] + ids[-1:]) or [tokenizer.unk_token_id]
            last.append(len(pieces) - 1)
        names = [
            (t.tag_, f"d{t.dep_}", f"s{t.shape_}", f"h{np.clip(t.head.i - t.i, -8, 8)}",
             f"l{min(t.i - t.left_edge.i, 6)}", f"r{min(t.right_edge.i - t.i, 6)}", style)
            for t in doc
        ]  # fmt: skip
        features = [[zlib.crc32(n.encode()) % FEATURE_ROWS for n in row] for row in names]
        inputs = (
            torch.tensor([*pieces, tokenizer.sep_token_id]),
            torch.tensor([*first, len(pieces)]),
            torch.tensor([*last, len(pieces)]),
            torch.tensor(np.pad(features, ((1, 1), (0, 0)))),
            torch.tensor(np.pad(doc.tensor, ((1, 1), (0, 0)))).bfloat16(),
            torch.tensor([0, *(token.head.i + 1 for token in doc), 0]),
        )
        sentences.append(Sentence(tree, inputs))
    return sentences


def batches(sentences: list[Sentence]) -> list[list[Sentence]]:
    groups: list[list[Sentence]] = [[]]
    for sentence in sorted(sentences, key=lambda s: len(s.inputs[0]) + 3 * random.random()):
        if len(groups[-1]) * len(sentence.inputs[0]) > BATCH_WORDS:
            groups.append([])
        groups[-1].append(sentence)
    random.shuffle(groups)
    return groups


def collate(group: list[Sentence]) -> Batch:
    columns = zip(*(sentence.inputs for sentence in group), strict=True)
    padded = [pad_sequence(list(column), batch_first=True) for column in columns]
    return Batch(*padded, torch.tensor([len(s.tree.words) for s in group]))


def loss(model: Teacher, group: list[Sentence], labels: dict, tags: dict) -> torch.Tensor:
    batch = collate(group)
    spans, left, right, tag_logits = model(batch)
    points = torch.arange(spans.shape[1])
    valid = (points[:, None] + 1 < points) & (points <= batch.lengths[:, None, None])
    gold = []
    for row, sentence in enumerate(group):
        chains = {(i, i + 1): () for i in range(len(sentence.tree.words))}
        chains |= sentence.tree.chains()
        gold += [(row, i, j, labels[chain]) for (i, j), chain in chains.items()]
    rows, starts, ends, chain_ids = torch.tensor(gold).T
    truth = torch.zeros_like(spans)
    truth[rows, starts, ends] = 1
    label_logits = model.label((left[rows, starts] + right[rows, ends]).relu())
    gold_tags = torch.tensor([tags[tag] for s in group for tag in s.tree.tags])
    return (
        binary_cross_entropy_with_logits(spans[valid], truth[valid], reduction="sum")
        + cross_entropy(label_logits, chain_ids, reduction="sum")
        + cross_entropy(
            tag_logits[points[:-1] < batch.lengths[:, None]], gold_tags, reduction="sum"
        )
        / 2
    ) / BATCH_WORDS


def best_spans(gains: np.ndarray, length: int) -> list[tuple[int, int]]:
    """The non-crossing spans of two words or more with the largest summed gain."""
    best = np.zeros((length + 1, length + 1))
    split = np.zeros((length + 1, length + 1), int)
    for width in range(2, length + 1):
        starts = np.arange(length - width + 1)
        cuts = starts[:, None] + np.arange(1, width)
        totals = best[starts[:, None], cuts] + best[cuts, starts[:, None] + width]
        split[starts, starts + width] = starts + 1 + totals.argmax(1)
        best[starts, starts + width] = totals.max(1) + gains[starts, starts + width].clip(0)
    spans, pending = [], [(0, length)]
    while pending:
        start, end = pending.pop()
        if end - start > 1:
            if gains[start, end] > 0 or end - start == length:
                spans.append((start, end))
            pending += [(start, split[start, end]), (split[start, end], end)]
    return [(int(start), int(end)) for start, end in spans]


@torch.no_grad()
def predict(model: Teacher, sentences: list[Sentence], labels: list, tags: list) -> list[Tree]:
    model.eval()
    trees = {}
    for group in batches(sentences):
        spans, left, right, tag_logits = model(collate(group))
        for row, sentence in enumerate(group):
            length = len(sentence.tree.words)
            phrases = best_spans(spans[row].sigmoid().numpy() - 0.4, length)
            extents = phrases + [(i, i + 1) for i in range(length)]
            starts, ends = torch.tensor(extents).T
            logits = model.label((left[row, starts] + right[row, ends]).relu())
            logits[: max(len(phrases), 1), labels.index(())] = -torch.inf
            brackets = [
                Bracket(*extent, label)
                for extent, best in zip(extents, logits.argmax(1).tolist(), strict=True)
                for label in labels[best]
            ]
            tagged = tuple(tags[i] for i in tag_logits[row, :length].argmax(1).tolist())
            trees[id(sentence)] = Tree(sentence.tree.words, tagged, in_preorder(brackets))
    return [trees[id(sentence)] for sentence in sentences]


def train(model: Teacher, epochs: list[list[Sentence]], labels: list, tags: list) -> Iterator[int]:
    """Yield after each epoch."""
    label_ids = {label: i for i, label in enumerate(labels)}
    tag_ids = {tag: i for i, tag in enumerate(tags)}
    plan = [batches(epoch) for epoch in epochs]
    steps = sum(map(len, plan))
    own = [p for name, p in model.named_parameters() if not name.startswith("encoder.")]
    groups = [{"params": model.encoder.parameters(), "lr": 2e-4}, {"params": own, "lr": 1.5e-3}]
    optimizer = torch.optim.AdamW(groups, betas=(0.9, 0.98), weight_decay=0.02, fused=True)
    schedule = torch.optim.lr_scheduler.LambdaLR(
        optimizer, lambda step: min((step + 1) / 150, 1) * (1 - step / steps)
    )
    for number, epoch in enumerate(plan, 1):
        model.train()
        for group in epoch:
            loss(model, group, label_ids, tag_ids).backward()
            torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
            optimizer.step()
            schedule.step()
            optimizer.zero_grad()
        yield number


def main(
    corpus: Path,
    encoder: Annotated[str, typer.Option(help="A BERT-style model: folder or hub name")],
    tagger: Annotated[str, typer.Option(help="A spaCy pipeline with tagger and parser")],
    epochs: int = 8,
) -> None:
    """Write CORPUS/masc-teacher.ptb, and the teacher's parse of GUM dev beside it."""
    random.seed(0)
    torch.manual_seed(0)
    nlp = spacy.load(tagger, enable=["tok2vec", "tagger", "parser"])
    tokenizer = AutoTokenizer.from_pretrained(encoder)
    gum, craft = (
        [t for t in read_treebank(corpus / f"{name}-train.ptb") if len(t.words) <= MAX_WORDS]
        for name in ("gum", "craft")
    )
    random.shuffle(craft)
    labels = sorted({(), *(chain for t in gum + craft for chain in t.chains().values())})
    tags = sorted({tag for tree in gum + craft for tag in tree.tags})
    main_part = prepare(gum, "gum", nlp, tokenizer)
    # The text to label is general English, so CRAFT is seen in part, and once.
    side_part = prepare(craft[: len(craft) * 2 // 3], "craft", nlp, tokenizer)
    dev = prepare(list(read_treebank(corpus / "gum-dev.ptb")), "gum", nlp, tokenizer)
    model = Teacher(encoder, dev[0].inputs[4].shape[1], len(labels), len(tags))
    plan = [main_part + side_part[epoch::epochs] for epoch in range(epochs)]
    for epoch in train(model, plan, labels, tags):
        write_lines(corpus / "gum-dev-teacher.ptb", predict(model, dev, labels, tags))
        print(f"Epoch {epoch} of {epochs}", file=sys.stderr)
    torch.save(model.state_dict(), corpus / "teacher.pt")
    lines = [tuple(line.split(" ")) for line in read_lines(corpus / "masc.txt")]
    text = prepare([Tree(words, ()) for words in lines], "gum", nlp, tokenizer)
    write_lines(corpus / "masc-teacher.ptb", predict(model, text, labels, tags))


if __name__ == "__main__":
    typer.run(main)
