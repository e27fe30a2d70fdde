"""What a parser returns: the labelled brackets of a batch, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..attachment.head import Arcs
from ..context.labels import ChainTable, no_functions
from ..trees.sentences import Sentences
from ..trees.tree import Bracket, Tree
from .unfolding import unfolded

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
    arcs: Arcs | None = None

    @classmethod
    def of(
        cls,
        phrases: Phrases,
        sentences: Sentences,
        table: ChainTable,
        categories: Sequence[str],
        arcs: Arcs | None = None,
    ) -> "Parses":
        """Sort the phrases, and unfold their chains into brackets."""
        (starts, ends, labels, functions, rows), is_hypothesis, offsets, statuses, sets = unfolded(
            phrases, sentences.offsets, table.flat
        )
        return cls(
            starts,
            ends,
            labels,
            phrases.categories[rows],
            phrases.confidence[rows],
            np.where(is_hypothesis, phrases.fit[rows], -1),
            functions,
            offsets,
            statuses,
            table.flat.names,
            categories,
            [tuple([table.functions[number][1] for number in members]) for members in sets],
            arcs,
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
