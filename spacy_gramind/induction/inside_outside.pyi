from collections.abc import Sequence

from ..arrays import Array

N_SYMBOLS: int

class InsideOutside:
    gradients: list[Array]
    def __init__(self, tables: Sequence[Array]) -> None: ...
    def add(self, words: Array, factors: Array) -> tuple[float, Array]: ...
