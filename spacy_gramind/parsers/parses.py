"""What a parser returns: the labelled brackets of a batch, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..chart.automaton import GLUE, HYPOTHESIS
from ..context.labels import MAX_FUNCTIONS, ChainTable, no_functions
from ..ragged import distinct, offsets_of, ranks_within
from ..trees.sentences import Sentences
from ..trees.tree import Bracket, Tree

STATUSES = ("parsed", "recovered", "fragments", "converted")
PARSED, RECOVERED, FRAGMENTS, CONVERTED = range(4)
NO_CONFIDENCE = -0.001
#: In place of a rule's number, for a one-word phrase or a parser without a grammar.
NO_RULE = -3


class Phrases(NamedTuple):
    """One row for each distinct extent, in any order."""

    starts: Array
    ends: Array
    chain_ids: Array
    #: -1 for none.
    categories: Array
    rules: Array
    confidence: Array
    #: P(category | context): a hypothesis's score.
    fit: Array
    #: (phrases, MAX_FUNCTIONS): numbers in `ChainTable.functions`.
    functions: Array

    @classmethod
    def joined(cls, parts: Sequence["Phrases"]) -> "Phrases":
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, zip(*parts, strict=True)))

    @classmethod
    def plain(
        cls, starts: Array, ends: Array, chain_ids: Array, confidence: Array, rule: int = NO_RULE
    ) -> "Phrases":
        """Phrases without a category."""
        size = len(starts)
        none = np.full(size, -1)
        rules, fit = np.full(size, rule), np.zeros(size)
        return cls(starts, ends, chain_ids, none, rules, confidence, fit, no_functions(size))

    def shifted(self, by: int) -> "Phrases":
        return self._replace(starts=self.starts + by, ends=self.ends + by) if by else self


@dataclass(frozen=True, eq=False)
class Parses:
    """One row for each bracket, in preorder. Positions run through the whole batch."""

    starts: Array
    ends: Array
    labels: Array
    categories: Array
    confidence: Array
    #: The score of the hypothesis that built a bracket, or -1.
    hypotheses: Array
    #: A number in `function_sets`.
    functions: Array
    #: Each sentence's first bracket, which is its root, and one entry more.
    offsets: Array
    statuses: Array
    label_names: Sequence[str]
    category_names: Sequence[str]
    function_sets: Sequence[tuple[str, ...]]

    @classmethod
    def of(
        cls, phrases: Phrases, sentences: Sentences, table: ChainTable, categories: Sequence[str]
    ) -> "Parses":
        """Sort the phrases, and unfold their chains into brackets."""
        names, sizes, firsts, label_ids, takes = _flat_labels(table)
        order = ((phrases.starts.astype(np.int64) << 32) - phrases.ends).argsort()
        counts = sizes[phrases.chain_ids[order]]
        rows, depths = order.repeat(counts), ranks_within(counts)
        starts, rules, chain_ids = (
            phrases.starts[rows],
            phrases.rules[rows],
            phrases.chain_ids[rows],
        )
        # The innermost bracket of a chain is the one that has the rule's children.
        hypothesised = (rules == HYPOTHESIS) & (depths == sizes[chain_ids] - 1)
        offsets = starts.searchsorted(sentences.offsets)
        statuses = np.where(rules == GLUE, FRAGMENTS, hypothesised * RECOVERED)
        entries, offered = firsts[chain_ids] + depths, phrases.functions[rows]
        functions, function_sets = _sets(table, offered, takes[entries[:, None], offered])
        return cls(
            starts,
            phrases.ends[rows],
            label_ids[entries],
            phrases.categories[rows],
            phrases.confidence[rows],
            np.where(hypothesised, phrases.fit[rows], -1),
            functions,
            offsets,
            np.maximum.reduceat(statuses, offsets[:-1]),
            names,
            categories,
            function_sets,
        )

    def trees(self, sentences: Sentences) -> list[Tree]:
        words, tags = sentences.words.strings(), sentences.tags.strings()
        labels = [self.label_names[label] for label in self.labels.tolist()]
        rows = list(zip(self.starts.tolist(), self.ends.tolist(), labels, strict=True))
        functions = [self.function_sets[number] for number in self.functions.tolist()]
        trees = []
        for first, stop in zip(self.offsets[:-1], self.offsets[1:], strict=True):
            start, end, _ = rows[first]
            brackets = tuple(Bracket(i - start, j - start, x) for i, j, x in rows[first:stop])
            marked = frozenset(np.flatnonzero(self.hypotheses[first:stop] >= 0).tolist())
            its_functions = tuple(functions[first:stop])
            leaves = tuple(words[start:end]), tuple(tags[start:end])
            trees.append(
                Tree(*leaves, brackets, marked, its_functions if any(its_functions) else ())
            )
        return trees


def _sets(table: ChainTable, offered: Array, taken: Array) -> tuple[Array, list[tuple[str, ...]]]:
    """Number the distinct sets of function tags. Both arrays are (brackets, MAX_FUNCTIONS)."""
    chosen = (offered + 1) * taken
    firsts, numbers = distinct(chosen @ (len(table.functions) + 1) ** np.arange(MAX_FUNCTIONS))
    sets = chosen[firsts].tolist()
    return numbers, [tuple(table.functions[n - 1][1] for n in members if n) for members in sets]


class _FlatLabels(NamedTuple):
    """A table's chains end to end, with one entry for each of their labels."""

    names: list[str]
    #: (chains,): each chain's size and first entry.
    sizes: Array
    firsts: Array
    #: (entries,): a number in `names`.
    label_ids: Array
    #: (entries, functions + 1): whether a function is the entry's. The last is for NO_FUNCTION.
    takes: Array


@lru_cache(maxsize=16)
def _flat_labels(table: ChainTable) -> _FlatLabels:
    names = sorted({label for chain in table.entries for label in chain})
    numbers = {name: number for number, name in enumerate(names)}
    sizes = np.array([len(chain) for chain in table.entries])
    labels = np.array([numbers[label] for chain in table.entries for label in chain])
    outermost = np.array([x not in c[:i] for c in table.entries for i, x in enumerate(c)])
    owners = [*(numbers.get(label, -1) for label, _ in table.functions), -1]
    takes = (labels[:, None] == owners) & outermost[:, None]
    return _FlatLabels(names, sizes, offsets_of(sizes), labels, takes)


def label_names(table: ChainTable) -> list[str]:
    return _flat_labels(table).names
