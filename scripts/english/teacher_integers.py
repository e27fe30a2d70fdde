"""The teacher's encoder in 8-bit integers, which labels about twice as fast.

A transformer has a few inputs that are far larger than the rest, and they would take all of
a byte's range. So part of their size moves into the weights (Xiao et al. 2023, SmoothQuant).
"""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from spacy_gramind.network.kernels.quantised import Dense

from .teacher_network import Teacher
from .teacher_parsing import parse

#: The share of an input's size, on a log scale, that moves into the weights.
_MOVED = 0.5


class IntegerLinear(nn.Module):
    def __init__(self, layer: nn.Linear, sample: Tensor) -> None:
        """`sample` is (rows, inputs). Their mean is taken off first, and goes into the bias."""
        super().__init__()
        weights, self.mean = layer.weight.detach().T, sample.mean(0)
        sizes = (sample - self.mean).abs().amax(0).clamp(min=1e-3)
        self.factors = weights.abs().amax(1) ** (1 - _MOVED) / sizes**_MOVED
        bias = layer.bias.detach() + self.mean @ weights
        self.dense = Dense((weights / self.factors[:, None]).numpy(), bias.numpy())
        self.shift = -self.mean * self.factors

    def forward(self, inputs: Tensor) -> Tensor:
        rows = torch.addcmul(self.shift, inputs.flatten(0, -2), self.factors)
        return torch.from_numpy(self.dense(rows.numpy())).unflatten(0, inputs.shape[:-1])


def use_integers(teacher: Teacher, sample: Sequence[Sequence[str]]) -> None:
    """Replace the encoder's linear layers, with scales that suit some sentences."""
    layers = {n: m for n, m in teacher.encoder.named_modules() if isinstance(m, nn.Linear)}
    seen: dict[nn.Module, list[Tensor]] = {layer: [] for layer in layers.values()}
    for layer in seen:
        layer.register_forward_pre_hook(lambda own, x: seen[own].append(x[0].flatten(0, -2)))
    teacher.bfloat = False
    parse(teacher, sample)
    for name, layer in layers.items():
        teacher.encoder.set_submodule(name, IntegerLinear(layer, torch.cat(seen.pop(layer))))
