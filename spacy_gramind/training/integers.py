"""A teacher's transformer in 8-bit integers, which labels text about twice as fast.

A transformer has a few inputs that are far larger than the rest, and they would take all of
a byte's range. So part of their size moves into the weights (Xiao et al. 2023, SmoothQuant).
"""

from collections.abc import Callable

import torch
from torch import Tensor, nn

from ..network.kernels.quantised import Dense

#: The share of an input's size, on a log scale, that moves into the weights.
_MOVED = 0.5


class IntegerLinear(nn.Module):
    def __init__(self, layer: nn.Linear, sample: Tensor) -> None:
        """`sample` is (rows, inputs). Their mean is taken off first, and goes into the bias."""
        super().__init__()
        weights, mean = layer.weight.detach().T, sample.mean(0)
        sizes = (sample - mean).abs().amax(0).clamp(min=1e-3)
        self.factors = weights.abs().amax(1).clamp(min=1e-6) ** (1 - _MOVED) / sizes**_MOVED
        bias = layer.bias.detach() + mean @ weights
        self.dense = Dense((weights / self.factors[:, None]).numpy(), bias.numpy())
        self.shift = -mean * self.factors

    def forward(self, inputs: Tensor) -> Tensor:
        rows = torch.addcmul(self.shift, inputs.flatten(0, -2), self.factors)
        return torch.from_numpy(self.dense(rows.numpy())).unflatten(0, inputs.shape[:-1])


def use_integers(module: nn.Module, read_sample: Callable[[], object]) -> Callable[[], None]:
    """Replace the linear layers, with scales that suit a sample. The result puts them back."""
    layers = {name: layer for name, layer in module.named_modules() if isinstance(layer, nn.Linear)}
    seen: dict[nn.Module, list[Tensor]] = {layer: [] for layer in layers.values()}
    hooks = [
        layer.register_forward_pre_hook(lambda called, x: seen[called].append(x[0].flatten(0, -2)))
        for layer in seen
    ]
    read_sample()
    for hook in hooks:
        hook.remove()

    def put(replacements: dict[str, nn.Module]) -> None:
        for name, layer in replacements.items():
            parent, _, attribute = name.rpartition(".")
            setattr(module.get_submodule(parent), attribute, layer)

    put({name: IntegerLinear(layer, torch.cat(seen.pop(layer))) for name, layer in layers.items()})
    return lambda: put(dict(layers))
