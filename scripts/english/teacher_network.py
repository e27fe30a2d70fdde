"""The teacher's network: a pretrained transformer under a span scorer."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.utils.rnn import pad_sequence
from transformers import AutoModel, AutoTokenizer

from spacy_gramind.network.kernels.product import HAS_BFLOAT

from .penn import bare

WIDTH = 512
SPAN_WIDTH = 256
MAX_PIECES_A_WORD = 4
#: Letter cases, which an uncased encoder cannot see. 0 is for its special pieces.
_LOWER, _TITLE, _UPPER, _MIXED, _NO_LETTERS = range(1, 6)
_PLAIN = str.maketrans("[]{}“”‘’`", "()()\"\"'''")
_ALIKE = {"``": '"', "''": '"', "--": "—", "…": "..."}


@dataclass(frozen=True)
class Inventory:
    """What the outputs stand for."""

    #: The bare labels on one extent, outermost first. The first entry is empty.
    chains: list[tuple[str, ...]]
    #: A label with one function tag, such as "NP-SBJ".
    functions: list[str]
    tags: list[str]

    @cached_property
    def possible_functions(self) -> Tensor:
        """(chains, functions): 1 where the chain has the function's label."""
        rows = [[bare(function) in chain for function in self.functions] for chain in self.chains]
        return torch.tensor(rows).float()


class Pieces(NamedTuple):
    """A sentence in word pieces. `first` and `last` have a boundary at each end."""

    ids: list[int]
    cases: list[int]
    first: list[int]
    last: list[int]


class Scores(NamedTuple):
    #: (sentences, start, end): the log-odds that a span is a phrase.
    spans: Tensor
    #: (sentences, boundaries, SPAN_WIDTH): the two halves of a span's vector.
    left: Tensor
    right: Tensor
    #: (sentences, words, tags)
    tags: Tensor
    #: (sentences, words, WIDTH)
    words: Tensor

    def vectors(self, sentences: Any, starts: Any, ends: Any) -> Tensor:
        return nn.functional.gelu(self.left[sentences, starts] + self.right[sentences, ends])


def _case(word: str) -> int:
    if word.islower():
        return _LOWER
    if word.istitle():
        return _TITLE
    return _UPPER if word.isupper() else _MIXED if word.lower() != word else _NO_LETTERS


class Teacher(nn.Module):
    def __init__(self, encoder: str, inventory: Inventory) -> None:
        super().__init__()
        self.inventory, self.tokenizer = inventory, AutoTokenizer.from_pretrained(encoder)
        self.bfloat = HAS_BFLOAT
        self._known: dict[str, list[int]] = {}
        # Dropout inside the encoder would take a fifth of the time on a CPU.
        self.encoder = AutoModel.from_pretrained(
            encoder, add_pooling_layer=False, attention_probs_dropout_prob=0, hidden_dropout_prob=0
        )
        self.encoder.get_input_embeddings().requires_grad_(False)
        pretrained = self.encoder.config.hidden_size
        self.case_below = nn.Embedding(_NO_LETTERS + 1, pretrained)
        self.case_above = nn.Embedding(_NO_LETTERS + 1, WIDTH)
        self.mix = nn.Linear(2 * pretrained, WIDTH)
        self.norm = nn.LayerNorm(WIDTH)
        self.boundaries = nn.Linear(2 * WIDTH, 4 * SPAN_WIDTH)
        self.bilinear = nn.Linear(SPAN_WIDTH, SPAN_WIDTH)
        self.left_bias = nn.Linear(SPAN_WIDTH, 1)
        self.chain = nn.Linear(SPAN_WIDTH, len(inventory.chains))
        self.function = nn.Linear(SPAN_WIDTH, len(inventory.functions))
        self.tag = nn.Linear(WIDTH, len(inventory.tags))
        self.dropout = nn.Dropout(0.15)
        for layer in (self.case_below, self.case_above, self.bilinear):
            nn.init.zeros_(layer.weight)
        nn.init.constant_(self.function.bias, -3.0)

    def pieces(self, words: Sequence[str]) -> Pieces:
        ids, cases, first, last = [self.tokenizer.cls_token_id], [0], [0], [0]
        for word in words:
            own = self._known.get(word) or self._split(word)
            first.append(len(ids))
            ids += own
            cases += [_case(word)] * len(own)
            last.append(len(ids) - 1)
        end = len(ids)
        return Pieces([*ids, self.tokenizer.sep_token_id], [*cases, 0], [*first, end], [*last, end])

    def _split(self, word: str) -> list[int]:
        plain = _ALIKE.get(word, word).translate(_PLAIN)
        ids = self.tokenizer(plain, add_special_tokens=False, split_special_tokens=True).input_ids
        kept = ids[:-1][: MAX_PIECES_A_WORD - 1] + ids[-1:]
        self._known[word] = kept or [self.tokenizer.unk_token_id]
        return self._known[word]

    def forward(self, batch: Sequence[Pieces]) -> Scores:
        padding = Pieces(self.tokenizer.pad_token_id, 0, 0, 0)
        ids, cases, first, last = (
            pad_sequence(list(map(torch.tensor, column)), True, pad)
            for column, pad in zip(zip(*batch, strict=True), padding, strict=True)
        )
        rows = torch.arange(len(ids))[:, None]
        inputs = self.encoder.get_input_embeddings()(ids) + self.case_below(cases) / 20
        with torch.autocast("cpu", torch.bfloat16, enabled=self.bfloat):
            mask = ids != padding.ids
            states = self.encoder(inputs_embeds=inputs, attention_mask=mask).last_hidden_state
            # A sentence encoder's states are about a fifth of the usual size.
            states = nn.functional.layer_norm(states.float(), states.shape[-1:])
            words = self.mix(self.dropout(torch.cat([states[rows, first], states[rows, last]], -1)))
            words = self.norm(words.float() + self.case_above(cases[rows, first]))
            sides = self.boundaries(torch.cat([words[:, :-1], words[:, 1:]], -1))
        left, right, label_left, label_right = sides.float().chunk(4, -1)
        left, right = nn.functional.gelu(left), nn.functional.gelu(right)
        spans = self.bilinear(left) @ right.transpose(1, 2) / 4 + self.left_bias(left) - 2
        return Scores(spans, label_left, label_right, self.tag(words[:, 1:-1]), words[:, 1:-1])
