"""What the chart parser asks of a context model."""

from typing import Any, NamedTuple, Protocol

from ..arrays import Floats, Ints
from ..chart.cells import Cells
from ..chart.settings import ChartSettings
from ..grammar.grammar import Grammar
from ..shapes.search import Shaped, ShapeDecoder
from ..trees.sentences import Sentences


class Scores(NamedTuple):
    """What a context model says of a batch."""

    cells: Cells
    #: (cells, chains + functions) and (words, chains + functions), from a network with labels.
    cell_logits: Floats | None = None
    word_logits: Floats | None = None
    #: (words, width): the network's encoding of the words.
    states: Floats | None = None


class Nodes(NamedTuple):
    """The nodes of two words or more in a batch, in preorder. Each array is (nodes,)."""

    starts: Ints
    ends: Ints
    categories: Ints
    rules: Ints
    #: The nodes' places among the open cells, if a chart found them.
    cells: Ints | None = None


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
    #: The second decoder, which only a `lexical` model with labels has.
    shapes: ShapeDecoder | None

    def rule_weights(self) -> Floats:
        """(rules,): the part of each rule's score that no context changes."""

    def score(self, sentences: Sentences) -> Scores:
        """Open the cells that may be phrases, and score their categories and labels."""

    def name(
        self, sentences: Sentences, nodes: Nodes, scores: Scores, shaped: Shaped | None
    ) -> Names:
        """Label the chart's nodes and the words. Only a model with labels is asked."""

    def rebuilt(self, grammar: Grammar, settings: ChartSettings) -> "ContextModel":
        """The same model for other settings, or for a renamed or extended grammar."""

    def to_dict(self) -> dict[str, Any]: ...
