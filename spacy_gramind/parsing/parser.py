"""The parser: context model, chart and naming, over batches of any size."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..grammar.grammar import Array, Grammar
from ..maths import logit, sigmoid
from ..trees.tree import Tree
from .automaton import GLUE, build_automaton
from .cells import Cells, ContextModel, Names, Nodes
from .chart import Chart
from .compiled_grammar import CompiledGrammar
from .naming import Chains, category_chains
from .parses import Parses, Phrases
from .sentences import Sentences
from .settings import ChartSettings
from .splitting import piece_lengths

MAX_LENGTH = 200
#: Small enough that a batch's arrays stay in the processor's caches.
BATCH_WORDS = 1000


class Parser(ABC):
    """What all parsers share: batching, overlong sentences and the form of the result."""

    chains: Chains
    category_names: Sequence[str] = ()
    known_tags: Collection[str]

    @abstractmethod
    def phrases(self, sentences: Sentences) -> Phrases:
        """Parse one small batch. Every sentence gets a phrase over all its words."""

    def prepared(self, sentences: Sentences) -> Sentences:
        return sentences.with_bracket_tags() if "-LRB-" in self.known_tags else sentences

    def parse(self, sentences: Sentences, max_length: int = MAX_LENGTH) -> Parses:
        """Parse one sentence or more. Longer ones are cut, and joined under one root."""
        pieces = replace(self.prepared(sentences), lengths=piece_lengths(sentences, max_length))
        parts = [self.phrases(batch).shifted(at) for at, batch in pieces.batches(BATCH_WORDS)]
        cut = np.flatnonzero(sentences.lengths > max_length)
        if len(cut):
            starts, ends = sentences.offsets[cut], sentences.offsets[cut + 1]
            roots = np.full(len(cut), self.chains.root)
            parts.append(Phrases.plain(starts, ends, roots, np.ones(len(cut)), GLUE))
        return Parses.of(Phrases.joined(parts), sentences, self.chains, self.category_names)

    def parse_trees(self, trees: Sequence[Tree]) -> list[Tree]:
        """Parse the words and tags of some trees anew."""
        sentences = Sentences.of(trees)
        return self.parse(sentences).trees(sentences)


class ChartParser(Parser):
    """A grammar and its context model. `labels` is None for a treebank without any."""

    def __init__(
        self,
        grammar: Grammar,
        context: ContextModel,
        settings: ChartSettings,
        labels: Chains | None,
    ) -> None:
        self.grammar, self.context, self.settings = grammar, context, settings
        self.labels = labels
        self.chains = labels or category_chains(grammar.names)
        self.category_names = grammar.names
        self.known_tags = grammar.tag_ids
        automaton = build_automaton(grammar, context.rule_weights(), settings)
        self.compiled = CompiledGrammar(automaton)

    def rebuilt(
        self, grammar: Grammar | None = None, settings: ChartSettings | None = None
    ) -> "ChartParser":
        """A copy with other settings, or with a renamed or extended grammar."""
        grammar, settings = grammar or self.grammar, settings or self.settings
        return ChartParser(grammar, self.context.rebuilt(grammar, settings), settings, self.labels)

    def chart(self, sentences: Sentences, cells: Cells) -> Chart:
        tags = sentences.tag_text(self.grammar.tag_ids).tag_ids
        return Chart(self.compiled, tags, sentences.offsets, cells, self.settings)

    def phrases(self, sentences: Sentences) -> Phrases:
        cells = self.context.open_cells(sentences)
        nodes, _ = self.chart(sentences, cells).parse()
        return self.named(sentences, cells, nodes)

    def named(self, sentences: Sentences, cells: Cells, found: Array) -> Phrases:
        """Phrases for the chart's nodes, and for the words that are phrases by themselves."""
        in_cells, categories, rules = found.T
        glued, offsets = rules == GLUE, sentences.offsets
        if glued.any():
            whole = np.searchsorted(cells.starts, in_cells, "right") - 1
            in_cells = np.where(glued, whole, in_cells)
        nodes = Nodes(cells.starts[in_cells], cells.ends[in_cells], categories, rules)
        n_words = int(offsets[-1])
        if self.labels:
            names = self.context.name(sentences, cells, nodes)
        else:
            names = Names(categories + 2, np.zeros(n_words, int), np.zeros(n_words))
        alone = offsets[:-1][sentences.lengths == 1]
        names.words[alone[names.words[alone] == 0]] = self.chains.root
        words = np.flatnonzero(names.words)
        is_root = (
            nodes.ends - nodes.starts
            == np.repeat(sentences.lengths, sentences.lengths)[nodes.starts]
        )
        long = Phrases(
            nodes.starts,
            nodes.ends,
            np.where(names.nodes > 0, names.nodes, self.chains.root),
            categories,
            rules,
            np.where(is_root, 1, self._confidence(cells.log_odds[in_cells])),
            np.exp(cells.category_fit[cells.rows[in_cells], categories]),
        )
        confidence = self._confidence(logit(names.word_confidence[words]))
        confidence[np.searchsorted(words, alone)] = 1
        return Phrases.joined(
            [long, Phrases.plain(words, words + 1, names.words[words], confidence)]
        )

    def _confidence(self, log_odds: Array) -> Array:
        return sigmoid(self.settings.confidence_scale * log_odds + self.settings.confidence_shift)
