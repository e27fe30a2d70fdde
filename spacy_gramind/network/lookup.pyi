from collections.abc import Callable

from ..arrays import Floats, Ints
from ..trees.sentences import Column

class Lookup:
    def __init__(
        self, keys: Ints, table: Floats, slots: Ints, plain: Callable[[str], str]
    ) -> None: ...
    def __call__(self, words: Column, tags: Column | None) -> tuple[Floats, Ints]: ...
