"""What a context model hands to the chart, and what it gets back to name."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..grammar.grammar import Array, Grammar
from ..induction.contexts import offsets_of, ranks_within
from .sentences import Sentences
from .settings import ChartSettings


class RuleBonuses(NamedTuple):
    """Sparse extra scores: row `r` has the entries from `offsets[r]` to the next offset."""

    offsets: Array
    rules: Array
    scores: Array


@dataclass(frozen=True, eq=False)
class Cells:
    """The open cells of a batch, of two words or more, sorted by start and then end.

    A node scores its cell's `span_scores`, plus its category's entry in the
    cell's row of `rule_scores` or `hypothesis_scores`, plus its rule's weight and
    bonus. A score of minus infinity closes a category.
    """

    starts: Array
    ends: Array
    span_scores: Array
    rows: Array
    rule_scores: Array
    hypothesis_scores: Array
    bonuses: RuleBonuses | None
    #: For each cell, the log-odds that it is a bracket.
    log_odds: Array
    #: For each row, log P(category | context).
    category_fit: Array
    #: Whatever the context model wants back when it names the nodes.
    memory: Any = None


class Nodes(NamedTuple):
    """The nodes of two words or more in a batch, in preorder."""

    starts: Array
    ends: Array
    categories: Array
    rules: Array


class Names(NamedTuple):
    """Label chains by number, for the nodes and for the words. Chain 0 is empty."""

    nodes: Array
    words: Array
    #: For each word, the probability that it is a phrase by itself.
    word_confidence: Array


class ContextModel(Protocol):
    def rule_weights(self) -> Array:
        """The part of each rule's score that no context changes."""

    def open_cells(self, sentences: Sentences) -> Cells: ...

    def name(self, sentences: Sentences, cells: Cells, nodes: Nodes) -> Names: ...

    def rebuilt(self, grammar: Grammar, settings: ChartSettings) -> "ContextModel":
        """The same model for other settings, or for a renamed or extended grammar."""

    def to_dict(self) -> dict[str, Any]: ...


def _spans_by_start(lengths: Array) -> Array:
    return np.repeat(lengths, lengths) - ranks_within(lengths) - 1


def all_spans(lengths: Array) -> tuple[Array, Array]:
    """The starts and ends of every span of two words or more, in the order of `Cells`."""
    longer = _spans_by_start(lengths)
    starts = np.repeat(np.arange(len(longer)), longer)
    return starts.astype(np.int32), (starts + ranks_within(longer) + 2).astype(np.int32)


def span_index(lengths: Array, starts: Array, ends: Array) -> Array:
    """Where spans stand in `all_spans`."""
    return offsets_of(_spans_by_start(lengths))[starts] + ends - starts - 2


def spans_at(lengths: Array, index: Array) -> tuple[Array, Array]:
    """The starts and ends at some positions of `all_spans`."""
    firsts = offsets_of(_spans_by_start(lengths))
    starts = np.searchsorted(firsts, index, "right") - 1
    return starts.astype(np.int32), (index - firsts[starts] + starts + 2).astype(np.int32)


def closed_below(scores: Array, fit: Array, floor: float | None) -> Array:
    """Close the categories that fit a row badly, but never the one that fits it best."""
    if floor is not None:
        limit = np.minimum(fit.max(axis=1, keepdims=True), floor)
        scores = np.where(fit >= limit, scores, -np.inf)
    return np.ascontiguousarray(scores, np.float32)
