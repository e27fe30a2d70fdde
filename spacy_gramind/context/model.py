"""What the chart parser asks of a context model."""

from typing import Any, NamedTuple, Protocol

from ..arrays import Floats, Ints
from ..chart.cells import Cells
from ..chart.settings import ChartSettings
from ..grammar.grammar import Grammar
from ..trees.sentences import Sentences


class Nodes(NamedTuple):
    """The nodes of two words or more in a batch, in preorder. Each array is (nodes,)."""

    starts: Ints
    ends: Ints
    categories: Ints
    rules: Ints


class Names(NamedTuple):
    """Label chains by number, for the nodes and for the words. Chain 0 is empty."""

    nodes: Ints  # (nodes,)
    words: Ints  # (words,)
    #: (words,): the probability that a word is a phrase by itself.
    word_confidence: Floats
    #: (nodes, MAX_FUNCTIONS) and (words, MAX_FUNCTIONS): numbers in `ChainTable.functions`.
    node_functions: Ints
    word_functions: Ints


class ContextModel(Protocol):
    def rule_weights(self) -> Floats:
        """(rules,): the part of each rule's score that no context changes."""

    def open_cells(self, sentences: Sentences) -> Cells: ...

    def name(self, sentences: Sentences, cells: Cells, nodes: Nodes) -> Names: ...

    def rebuilt(self, grammar: Grammar, settings: ChartSettings) -> "ContextModel":
        """The same model for other settings, or for a renamed or extended grammar."""

    def to_dict(self) -> dict[str, Any]: ...
