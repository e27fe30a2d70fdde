"""Run a transformer's layers on the real pieces alone, while it is trained on or labels text.

Sentences of one length in words differ in pieces, so much of a batch is padding. Only attention
needs the padded shape. The real pieces get the same states, but for rounding.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import torch
from curated_transformers.models.bert.layer import BertEncoderLayer
from torch import Tensor, nn

from ..network.kernels.product import HAS_BFLOAT
from ..network.parameters import dropout_mask


class _NumpyLinear(torch.autograd.Function):
    """On AMD's processors, NumPy multiplies faster than PyTorch does."""

    @staticmethod
    def forward(context: Any, rows: Tensor, weights: Tensor, bias: Tensor) -> Tensor:
        context.save_for_backward(rows, weights)
        return _product(rows, weights.T).add_(bias)

    @staticmethod
    def backward(context: Any, d_outputs: Tensor) -> tuple[Tensor | None, ...]:
        (rows, weights), is_needed = context.saved_tensors, context.needs_input_grad
        return (
            _product(d_outputs, weights) if is_needed[0] else None,
            _product(d_outputs.T, rows) if is_needed[1] else None,
            d_outputs.sum(0) if is_needed[2] else None,
        )


def _product(left: Tensor, right: Tensor) -> Tensor:
    return torch.from_numpy(left.detach().numpy() @ right.detach().numpy())


def _linear(layer: nn.Linear, rows: Tensor) -> Tensor:
    # NumPy has no bfloat16, and with more threads the two libraries would compete for the cores.
    if rows.device.type == "cpu" and torch.get_num_threads() == 1 and not HAS_BFLOAT:
        return _NumpyLinear.apply(rows, layer.weight, layer.bias)
    return nn.Linear.forward(layer, rows)


def _dropout(layer: nn.Dropout, values: Tensor) -> Tensor:
    # PyTorch's own noise took an eighth of a step's time.
    if values.device.type == "cpu" and layer.training:
        return values * torch.as_tensor(dropout_mask(values.shape, layer.p))
    return nn.Dropout.forward(layer, values)


def _layer(layer: Any, padded: Tensor, mask: Any) -> Tensor:
    """From (sequences, pieces, width) to the same, with zeros for the padding."""
    real, attention = mask.bool_mask.flatten().nonzero()[:, 0], layer.mha

    def pack(values: Tensor) -> Tensor:
        return values.flatten(0, 1).index_select(0, real)

    def pad(rows: Tensor) -> Tensor:
        zeros = rows.new_zeros(mask.bool_mask.numel(), rows.shape[1])
        return zeros.index_copy_(0, real, rows).unflatten(0, mask.shape)

    rows = pack(padded)
    by_head = pad(attention.input(rows)).unflatten(2, (3, attention.num_heads, -1))
    queries, keys, values = by_head.permute(2, 0, 3, 1, 4)
    attended = attention.attention(keys, queries, values, mask).transpose(1, 2).flatten(2)
    rows = rows + layer.attn_output_dropout(attention.output(pack(attended)))
    rows = layer.attn_output_layernorm(rows)
    return pad(layer.ffn_output_layernorm(rows + layer.ffn_output_dropout(layer.ffn(rows))))


@contextmanager
def packed(module: nn.Module) -> Iterator[None]:
    layers = [
        module_part for module_part in module.modules() if isinstance(module_part, BertEncoderLayer)
    ]
    faster: dict[type, Callable] = {nn.Linear: _linear, nn.Dropout: _dropout}
    parts = [part for layer in layers for part in layer.modules() if type(part) in faster]
    ways = {layer: partial(_layer, layer) for layer in layers}
    ways |= {part: partial(faster[type(part)], part) for part in parts}
    for changed, way in ways.items():
        changed.forward = way
    try:
        yield
    finally:
        for changed in ways:
            del changed.forward
