"""The teacher's network: a small pretrained transformer under a span scorer."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from transformers import AutoModel

WIDTH = 384
SPAN_WIDTH = 256
FEATURE_ROWS = 4096


class Batch(NamedTuple):
    """Sentences with one boundary position at each end, padded to one length."""

    pieces: Tensor  # (sentences, pieces)
    first_piece: Tensor  # (sentences, positions)
    last_piece: Tensor  # (sentences, positions)
    features: Tensor  # (sentences, positions, features): hashed tags, arcs and shapes
    tensor: Tensor  # (sentences, positions, width): the tagger's own vectors
    heads: Tensor  # (sentences, positions): the position of each word's head
    lengths: Tensor  # (sentences,): words, without the boundaries


class Teacher(nn.Module):
    def __init__(self, encoder: str, tensor_width: int, labels: int, tags: int) -> None:
        super().__init__()
        self.encoder = AutoModel.from_pretrained(
            encoder, add_pooling_layer=False, attention_probs_dropout_prob=0.0
        )
        self.encoder.get_input_embeddings().requires_grad_(False)
        pretrained = self.encoder.config.hidden_size
        self.features = nn.Embedding(FEATURE_ROWS, 128)
        nn.init.normal_(self.features.weight, std=0.2)
        self.mix = nn.Linear(2 * pretrained + 128 + tensor_width, WIDTH)
        self.from_head = nn.Linear(WIDTH, WIDTH)
        self.norm = nn.LayerNorm(WIDTH)
        self.recurrent = nn.LSTM(WIDTH, WIDTH // 2, bidirectional=True, batch_first=True)
        self.boundaries = nn.Linear(2 * WIDTH, 4 * SPAN_WIDTH)
        self.bilinear = nn.Linear(SPAN_WIDTH, SPAN_WIDTH)
        self.left_bias = nn.Linear(SPAN_WIDTH, 1)
        nn.init.zeros_(self.bilinear.weight)
        self.label = nn.Linear(SPAN_WIDTH, labels)
        self.tag = nn.Linear(WIDTH, tags)
        self.dropout = nn.Dropout(0.2)

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """Span logits by (start, end), both sides' label vectors, and tag logits."""
        with torch.autocast("cpu", torch.bfloat16):
            pieces = self.encoder(batch.pieces, batch.pieces != 0).last_hidden_state
            rows = torch.arange(len(pieces))[:, None]
            inputs = [
                pieces[rows, batch.first_piece],
                pieces[rows, batch.last_piece],
                self.features(batch.features).sum(2),
                batch.tensor,
            ]
            words = self.mix(self.dropout(torch.cat(inputs, -1)))
            words = words + self.from_head(words)[rows, batch.heads].relu()
        words = self.norm(words.float())
        words = self.dropout(words + 2 * self.recurrent(words)[0])
        with torch.autocast("cpu", torch.bfloat16):
            sides = self.boundaries(torch.cat([words[:, :-1], words[:, 1:]], -1))
        left, right, label_left, label_right = sides.float().chunk(4, -1)
        left, right = left.relu(), right.relu()
        spans = self.bilinear(left) @ right.transpose(1, 2) / 4 + self.left_bias(left) - 2
        return spans, label_left, label_right, self.tag(words[:, 1:-1])
