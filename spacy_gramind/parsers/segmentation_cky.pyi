from typing import Any

from ..arrays import Array

class SegmentationChart:
    def __init__(
        self, model: Any, tags: Array, offsets: Array, association: Array, discount: float
    ) -> None: ...
    def parse(self, words: Array) -> Array: ...
    def matches(self, words: Array, sentences: Array, counted: Array, gold: Array) -> int: ...
