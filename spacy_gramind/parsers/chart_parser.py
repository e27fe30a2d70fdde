"""The chart parser: a context model opens cells, the chart searches them, and labels follow."""

import numpy as np

from ..arrays import Array
from ..chart.automaton import GLUE, build_automaton
from ..chart.cells import Cells
from ..chart.compiled_grammar import CompiledGrammar
from ..chart.search import Chart
from ..chart.settings import ChartSettings
from ..context.labels import Chains, category_chains
from ..context.model import ContextModel, Names, Nodes
from ..grammar.grammar import Grammar
from ..induction.contexts import TagText
from ..maths import logit, sigmoid
from ..trees.sentences import Sentences
from .base import Parser
from .parses import Phrases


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
        tags = TagText.numbered(sentences, self.grammar.tag_ids).tag_ids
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
