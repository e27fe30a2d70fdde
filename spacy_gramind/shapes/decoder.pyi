from typing import Any

from ..arrays import Flags, Floats, Ints

class ShapeSearch:
    def __init__(
        self, tables: Any, offsets: Ints, tags: Ints, verbs: Ints, word_logits: Floats
    ) -> None: ...
    def best(
        self, starts: Ints, ends: Ints, span_scores: Floats, cell_logits: Floats, wanted: Flags
    ) -> tuple[Ints, Ints]: ...
