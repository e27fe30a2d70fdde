from typing import Any

from ..arrays import Array

class Exchange:
    def __init__(self, pairs: Any, classes: Array, n_classes: int, n_fixed: int) -> None: ...
    def sweep(self) -> int: ...
