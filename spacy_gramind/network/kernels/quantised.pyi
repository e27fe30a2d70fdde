from collections.abc import Sequence

from ...arrays import Array

INSTRUCTION_SETS: tuple[str, ...]

class Dense:
    n_inputs: int
    n_outputs: int
    def __init__(
        self, weights: Array, bias: Array | None = None, instructions: str = ...
    ) -> None: ...
    def __call__(self, rows: Array) -> Array: ...

class BiLSTM:
    def __init__(self, forward: Sequence[Dense], backward: Sequence[Dense]) -> None: ...
    def __call__(self, rows: Array, offsets: Array) -> Array: ...
