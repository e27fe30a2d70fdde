"""Grammar induction from tags alone, by context distribution clustering (Clark 2001)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import GramindError
from ..grammar.grammar import BOUNDARY
from ..trees.tree import PUNCTUATION, Bracket, Tree, in_preorder
from .completion import closing_ratios, completed, rooted
from .contexts import TagText
from .rewriting import Rewriter
from .sequences import (
    Sequences,
    frequent_sequences,
    information_by_distance,
    information_test,
    k_means,
)

AUTO, FLAT = "auto", "flat"
COMPLETIONS = (AUTO, "right", "left", FLAT)
_LONGEST_DISTANCE = 12
_MAX_PASSES = 8


@dataclass(frozen=True)
class CDCSettings:
    """The defaults measure best on the dev sets of MASC, Sequoia, ICON and Keyaki."""

    #: The paper runs 40. Later steps add more wrong brackets than right ones here.
    iterations: int = 6
    #: Induction stops earlier once phrases cover this share of the words. The paper goes on.
    enough_coverage: float = 0.18
    #: A sequence is frequent if it occurs once in this many words. The paper's is 2,400.
    words_per_occurrence: int = 8000
    clusters: int = 200
    longest_sequence: int = 3
    #: Whether a cluster must pass the mutual-information test.
    filter: bool = True
    #: A phrase can end a clause. So the filter also drops a sequence that stands before a
    #: boundary less than this many times as often as words do. The paper has 0.
    min_final_ratio: float = 1.0
    #: Whether a lone symbol in a cluster may stand for its nonterminal inside a rule.
    singletons: bool = False
    #: Whether punctuation ends a sequence. The paper drops it.
    split_at_punctuation: bool = True
    #: How the pieces of a partial parse are joined: "right", "left", "flat", or as the text shows.
    completion: str = AUTO
    #: How many small grammars then improve the brackets, by inside-outside.
    reestimations: int = 4

    def __post_init__(self) -> None:
        if self.completion not in COMPLETIONS:
            raise GramindError(f"completion is one of {COMPLETIONS}, not {self.completion!r}")
        if min(self.words_per_occurrence, self.clusters, self.longest_sequence) < 1:
            raise GramindError("The cutoff, clusters and longest sequence are at least 1")


class Rewritten:
    """A text, as far as rules have rewritten it. Symbols are tags and then nonterminals."""

    def __init__(self, text: TagText, tags: Sequence[str], settings: CDCSettings) -> None:
        padded = text.padded()
        is_mark = np.array([tag in PUNCTUATION for tag in tags])[padded]
        kept = np.ones(len(padded), bool) if settings.split_at_punctuation else ~is_mark
        #: The tags that contexts are read from, and each one's word in the text.
        self.tags = padded[kept]
        self.words = (np.cumsum(padded != BOUNDARY, dtype=np.int32) - 1)[kept]
        self.symbols = np.where(is_mark, BOUNDARY, padded)[kept].astype(np.int32)
        self.positions = np.arange(len(self.symbols), dtype=np.int32)
        #: Arrays of (first word, end word, nonterminal).
        self.nodes: list[Array] = [np.zeros((0, 3), np.int32)]

    def rewrite(self, rewriter: Rewriter, mothers: Array) -> None:
        """Apply the rules until none shortens the text."""
        for _ in range(_MAX_PASSES):
            starts, states = rewriter.rewrite(self.symbols).T
            applied = np.flatnonzero(states >= 0)
            if not len(applied):
                break
            self.symbols, self.positions = self.symbols[starts], self.positions[starts]
            self.symbols[applied] = mothers[states[applied]]
            firsts, lasts = self.positions[applied], self.positions[applied + 1] - 1
            self.nodes.append(
                np.column_stack([self.words[firsts], self.words[lasts] + 1, self.symbols[applied]])
            )


class Induction:
    """The state of the algorithm. Each `step` adds one cluster's rules."""

    def __init__(self, text: TagText, tags: Sequence[str], settings: CDCSettings) -> None:
        self.text, self.tags, self.settings = text, tuple(tags), settings
        self.corpus = Rewritten(text, tags, settings)
        self.cutoff = max(len(text.tag_ids) // settings.words_per_occurrence, 3)
        self.by_distance = information_by_distance(self.corpus.tags, len(tags), _LONGEST_DISTANCE)
        self.closers = [BOUNDARY, *(i for i, tag in enumerate(tags) if tag in PUNCTUATION)]
        self.final_share = np.isin(self.corpus.tags, self.closers).mean()
        self.n_symbols = len(tags)
        #: Each right-hand side's nonterminal, and its frequency when it was adopted.
        self.mothers: dict[tuple[int, ...], int] = {}
        self.uses: dict[tuple[int, ...], float] = {}
        #: Each step's parser, which `partial_parses` runs again on new text.
        self.history: list[tuple[Rewriter, Array]] = []

    def clusters(self) -> tuple[Sequences, list[Array]]:
        corpus, settings = self.corpus, self.settings
        sequences = frequent_sequences(
            corpus.symbols,
            corpus.positions,
            corpus.tags,
            len(self.tags),
            self.cutoff,
            settings.longest_sequence,
        )
        if not sequences.symbols:
            return sequences, []
        clusters = k_means(
            sequences.contexts, min(settings.clusters, len(sequences.symbols) // 3 + 1)
        )
        return sequences, [np.flatnonzero(clusters == c) for c in range(clusters.max() + 1)]

    def filtered(self, sequences: Sequences, members: Array) -> Array:
        """Return the members that may be phrases: none, if the two sides are too independent."""
        if not self.settings.filter:
            return members
        contexts = sequences.contexts[members].reshape(len(members), len(self.tags), -1)
        shares = contexts[:, :, self.closers].sum(axis=(1, 2)) / sequences.counts[members]
        members = members[shares >= self.settings.min_final_ratio * self.final_share]
        if not len(members):
            return members
        actual, expected = information_test(sequences, members, self.by_distance)
        return members if actual > expected else members[:0]

    def _symbol_costs(self) -> Array:
        """Each symbol's code length in the text as it stands, in nats."""
        counts = np.bincount(self.corpus.symbols, minlength=self.n_symbols) + 1
        return np.log(counts.sum() / counts)

    def _gains(self, sequences: Sequences) -> Array:
        """What a rule for each sequence saves: its pointwise mutual information each time."""
        costs, size = self._symbol_costs(), len(self.corpus.symbols)
        spelled = np.array([costs[list(symbols)].sum() for symbols in sequences.symbols])
        gains = sequences.counts * (spelled - np.log(size / sequences.counts)) - spelled
        is_new = [len(s) > 1 and s not in self.mothers for s in sequences.symbols]
        return np.maximum(gains, 0) * is_new

    def step(self) -> bool:
        """False once no cluster shortens the description."""
        sequences, clusters = self.clusters()
        gains = self._gains(sequences)
        kept = (self.filtered(sequences, members) for members in clusters)
        useful = [members for members in kept if gains[members].any()]
        if not useful:
            return False
        members = max(useful, key=lambda members: gains[members].sum())
        members = members[np.argsort(-sequences.counts[members], kind="stable")]
        lone = [s[0] for m in members if len(s := sequences.symbols[m]) == 1]
        # A nonterminal in the cluster takes the rules itself, which gives recursion.
        mother = next((symbol for symbol in lone if symbol >= len(self.tags)), self.n_symbols)
        self.n_symbols = max(self.n_symbols, mother + 1)
        for member in members:
            symbols = sequences.symbols[member]
            single = self.settings.singletons and len(symbols) == 1 and symbols != (mother,)
            if (single or gains[member] > 0) and symbols not in self.mothers:
                self.mothers[symbols], self.uses[symbols] = mother, sequences.counts[member]
        self._rewrite()
        return True

    def _rewrite(self) -> None:
        states: dict[tuple[int, ...], int] = {(): 0}
        for symbols in self.mothers:
            for length in range(1, len(symbols) + 1):
                states.setdefault(symbols[:length], len(states))
        arcs = np.zeros((len(states), self.n_symbols), np.int32)
        mothers, singletons = (
            np.full(len(states), -1, np.int32),
            np.full(self.n_symbols, -1, np.int32),
        )
        rule_costs, singleton_costs = np.zeros(len(states), "f"), np.zeros(self.n_symbols, "f")
        for prefix, state in list(states.items())[1:]:
            arcs[states[prefix[:-1]], prefix[-1]] = state
        totals = np.bincount(list(self.mothers.values()), list(self.uses.values()))
        for symbols, mother in self.mothers.items():
            if len(symbols) == 1:
                singletons[symbols], singleton_costs[symbols] = (
                    mother,
                    np.log(totals[mother] / self.uses[symbols]),
                )
            else:
                mothers[states[symbols]] = mother
                rule_costs[states[symbols]] = np.log(len(self.corpus.symbols) / self.uses[symbols])
        costs = self._symbol_costs().astype("f")
        rewriter = Rewriter(arcs, mothers, rule_costs, singletons, singleton_costs, costs)
        self.history.append((rewriter, mothers))
        self.corpus.rewrite(rewriter, mothers)
        del self.corpus.nodes[1:]  # only `partial_parses` needs them

    def partial_parses(self, text: TagText) -> list[list[Bracket]]:
        """Each sentence's brackets, labelled with their nonterminals."""
        rewritten = Rewritten(text, self.tags, self.settings)
        for rewriter, mothers in self.history:
            rewritten.rewrite(rewriter, mothers)
        parses: list[list[Bracket]] = [[] for _ in text.lengths]
        nodes, offsets = np.vstack(rewritten.nodes), text.offsets.tolist()
        owners = np.searchsorted(text.offsets, nodes[:, 0], "right") - 1
        for owner, (start, end, symbol) in zip(owners.tolist(), nodes.tolist(), strict=True):
            parses[owner].append(Bracket(start - offsets[owner], end - offsets[owner], str(symbol)))
        return parses

    def completed_trees(self, text: TagText) -> list[Tree]:
        """Each sentence's partial parse, with its pieces joined to the right."""
        closes = dict(zip(self.tags, closing_ratios(self.text, self.closers).tolist(), strict=True))
        parses = zip(text.strings(self.tags), self.partial_parses(text), strict=True)
        trees = (Tree(tags, tags, in_preorder(brackets)) for tags, brackets in parses)
        if self.settings.completion == FLAT:
            return [rooted(tree) for tree in trees]
        return [completed(tree, closes) for tree in trees]

    @property
    def coverage(self) -> float:
        """The share of the words that the rules have put into phrases."""
        symbols, sizes = self.corpus.symbols[:-1], np.diff(self.corpus.positions)
        return sizes[symbols >= len(self.tags)].sum() / max(sizes[symbols != BOUNDARY].sum(), 1)
