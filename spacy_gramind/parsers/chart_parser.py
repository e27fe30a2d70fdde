"""The chart parser. `phrases_and_states` has its four steps: score, shape, chart and name."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..chart.automaton import build_automaton
from ..chart.cells import Cells
from ..chart.compiled_grammar import CompiledGrammar
from ..chart.search import Chart
from ..chart.settings import ChartSettings
from ..context.labels import ChainTable, category_chain_ids, category_table, no_functions
from ..context.model import ContextModel, Names, Nodes, Scores
from ..grammar.grammar import Grammar
from ..induction.contexts import TagText
from ..maths import logit, sigmoid
from ..shapes.search import Shaped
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
        labels: ChainTable | None,
    ) -> None:
        self.grammar, self.context, self.settings = grammar, context, settings
        self.labels = labels
        self.chain_table = labels or category_table(grammar.names)
        self.category_names = grammar.names
        self.known_tags = grammar.tag_ids

    @cached_property
    def compiled(self) -> CompiledGrammar:
        """Training may extend a grammar many times before anything is parsed with it."""
        weights = self.context.rule_weights()
        return CompiledGrammar(build_automaton(self.grammar, weights, self.settings))

    def rebuilt(
        self, grammar: Grammar | None = None, settings: ChartSettings | None = None
    ) -> "ChartParser":
        """A copy with other settings, or with a renamed or extended grammar."""
        grammar, settings = grammar or self.grammar, settings or self.settings
        return ChartParser(grammar, self.context.rebuilt(grammar, settings), settings, self.labels)

    def phrases(self, sentences: Sentences) -> Phrases:
        return self.phrases_and_states(sentences)[0]

    def phrases_and_states(self, sentences: Sentences) -> tuple[Phrases, Floats | None]:
        scores = self.context.score(sentences)
        shaped = self.shaped(sentences, scores)
        nodes = self.nodes(sentences, self.cells_for_chart(scores, shaped))
        return self.named(sentences, nodes, scores, shaped), scores.states

    def shaped(self, sentences: Sentences, scores: Scores) -> Shaped | None:
        """The best labelled trees, if the model has a decoder for those."""
        return self.context.shapes.search(sentences, *scores[:3]) if self.context.shapes else None

    def cells_for_chart(self, scores: Scores, shaped: Shaped | None) -> Cells:
        return shaped.favoured(self.settings.shape_bonus) if shaped else scores.cells

    def nodes(self, sentences: Sentences, cells: Cells) -> Ints:
        """The best trees. A required cell is let go if only a forbidden rule gives its node."""
        nodes, scores = self.chart(sentences, cells).parse()
        if self.grammar.forbidden and cells.required is not None and np.isinf(scores).any():
            is_parsed = np.repeat(np.isfinite(scores), sentences.lengths)[cells.starts]
            nodes, _ = self.chart(
                sentences, replace(cells, required=cells.required & is_parsed)
            ).parse()
        return nodes

    def chart(self, sentences: Sentences, cells: Cells) -> Chart:
        """Make the chart, which tries the rules, and then hypotheses where those give no tree."""
        tags = TagText.numbered(sentences, self.grammar.tag_ids).tag_ids
        if self.grammar.generalisation:
            tags = np.array(self.grammar.generalisation.stand_ins, np.int32)[tags]
        return Chart(self.compiled, tags, sentences.offsets, cells, self.settings)

    def named(
        self, sentences: Sentences, found: Ints, scores: Scores, shaped: Shaped | None
    ) -> Phrases:
        """Phrases for the chart's nodes, and for the words that are phrases by themselves.

        `found` is (nodes, 3), as `Chart.parse` gives it.
        """
        cells, (in_cells, categories, rules) = scores.cells, found.T
        nodes = Nodes(cells.starts[in_cells], cells.ends[in_cells], categories, rules, in_cells)
        if self.labels:
            names = self.context.name(sentences, nodes, scores, shaped)
        else:
            names = _category_names(categories, int(sentences.offsets[-1]))
        long = self._node_phrases(sentences, cells, in_cells, nodes, names)
        return Phrases.joined([long, self._word_phrases(sentences, names)])

    def _node_phrases(
        self, sentences: Sentences, cells: Cells, in_cells: Ints, nodes: Nodes, names: Names
    ) -> Phrases:
        sentence_lengths = sentences.lengths.repeat(sentences.lengths)[nodes.starts]
        is_root = nodes.ends - nodes.starts == sentence_lengths
        return Phrases(
            nodes.starts,
            nodes.ends,
            np.where(names.nodes > 0, names.nodes, self.chain_table.root),
            nodes.categories,
            nodes.rules,
            np.where(is_root, 1, self._confidence(cells.log_odds[in_cells])),
            np.exp(cells.category_fit[cells.rows[in_cells], nodes.categories]),
            names.node_functions,
        )

    def _word_phrases(self, sentences: Sentences, names: Names) -> Phrases:
        """A sentence of one word is always a phrase, and a certain one."""
        alone = sentences.offsets[:-1][sentences.lengths == 1]
        names.words[alone[names.words[alone] == 0]] = self.chain_table.root
        words = names.words.nonzero()[0]
        confidence = self._confidence(logit(names.word_confidence[words]))
        confidence[words.searchsorted(alone)] = 1
        phrases = Phrases.plain(words, words + 1, names.words[words], confidence)
        return phrases._replace(functions=names.word_functions[words])

    def _confidence(self, log_odds: Floats) -> Floats:
        return sigmoid(self.settings.confidence_scale * log_odds + self.settings.confidence_shift)


def _category_names(categories: Ints, n_words: int) -> Names:
    """Without labels, a node is named after its category, and no word is a phrase."""
    functions = no_functions(len(categories)), no_functions(n_words)
    return Names(
        category_chain_ids(categories), np.zeros(n_words, int), np.zeros(n_words), *functions
    )
