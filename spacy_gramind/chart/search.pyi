from typing import Any

import numpy as np

from ..arrays import Array
from .cells import Cells
from .compiled_grammar import CompiledGrammar
from .settings import ChartSettings

STEP: np.dtype[Any]
ITEM: np.dtype[Any]

class Chart:
    def __init__(
        self,
        grammar: CompiledGrammar,
        tags: Array,
        offsets: Array,
        cells: Cells,
        settings: ChartSettings,
    ) -> None: ...
    def parse(self) -> tuple[Array, Array]: ...
    def forest(self, hypothesise: bool, node_cost: float = 0) -> tuple[Array, Array, list[int]]: ...
