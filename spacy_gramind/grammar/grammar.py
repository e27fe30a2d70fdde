"""The Grammar: categories, the rules that rewrite them, and how they were found."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import GramindError
from .generalisation import Generalisation

#: Every tag list starts with these two, at the positions BOUNDARY and UNKNOWN.
SPECIAL_TAGS = ("<edge>", "<unknown>")
BOUNDARY, UNKNOWN = 0, 1

NAME = re.compile(r"\w[\w/^<>-]*")


class Rule(NamedTuple):
    """`category` → `children`, two or more. A child is a symbol: see `Grammar`."""

    category: int
    children: tuple[int, ...]
    frequency: int


class RuleTable(NamedTuple):
    """The rules as arrays. Rule `r` has the children from `offsets[r]` to the next offset."""

    categories: Array
    frequencies: Array
    offsets: Array
    children: Array


class StoredRules(Sequence[Rule]):
    """Rules that stay arrays until one is asked for. Parsing needs only the arrays."""

    def __init__(self, table: RuleTable) -> None:
        self.table = table

    def __len__(self) -> int:
        return len(self.table.categories)

    @cached_property
    def _rules(self) -> list[Rule]:
        categories, frequencies, offsets, symbols = (column.tolist() for column in self.table)
        children = (tuple(symbols[first:stop]) for first, stop in pairwise(offsets))
        return list(map(Rule, categories, children, frequencies))

    def __getitem__(self, number: Any) -> Any:
        return self._rules[number]

    def __iter__(self) -> Iterator[Rule]:
        return iter(self._rules)


class Merge(NamedTuple):
    """One clustering step. Groups are numbered as in SciPy: the leaves, then the merges."""

    first: int
    second: int
    entropy_step: float


class Round(NamedTuple):
    """One round of clustering, run on past its `stop` so that it can be judged."""

    #: A bracket type, or the one symbol of a category from an earlier round.
    leaves: tuple[tuple[int, ...], ...]
    merges: tuple[Merge, ...]
    #: How many of the merges were kept.
    stop: int


class Origins(NamedTuple):
    """For an edited grammar: what its context model was trained on."""

    #: For each category, the trained ones whose contexts it has. The main one comes first.
    categories: tuple[tuple[int, ...], ...]
    #: For each rule, its number in training, or NEW_RULE.
    rules: tuple[int, ...]


NEW_RULE = -1


@dataclass(frozen=True, eq=False)
class Grammar:
    """A context-free grammar over tags.

    Symbols number the tags first and the categories after them. A context is
    `left tag * len(tags) + right tag`.
    """

    tags: tuple[str, ...]
    categories: tuple[str, ...]
    rules: Sequence[Rule]
    #: (n, 3): category, context, and how often the category stood in that context.
    context_counts: Array
    rounds: tuple[Round, ...] = ()
    #: The user's names for categories. Several may share one.
    aliases: Mapping[str, str] = field(default_factory=dict)
    #: None if each rule stands for exactly its own children, as in the papers.
    generalisation: Generalisation | None = None
    #: Rules that a user has ruled out. No hypothesis of any category has their children.
    forbidden: tuple[Rule, ...] = ()
    origins: Origins | None = None

    @property
    def n_symbols(self) -> int:
        return len(self.tags) + len(self.categories)

    @cached_property
    def tag_ids(self) -> dict[str, int]:
        return {tag: i for i, tag in enumerate(self.tags) if i > UNKNOWN}

    @cached_property
    def table(self) -> RuleTable:
        if isinstance(self.rules, StoredRules):
            return self.rules.table
        categories, children, frequencies = zip(*self.rules, strict=True)
        offsets = np.cumsum([0, *map(len, children)])
        flat = np.fromiter(chain.from_iterable(children), np.int64)
        return RuleTable(np.array(categories), np.array(frequencies), offsets, flat)

    @cached_property
    def rule_ids(self) -> dict[tuple[int, tuple[int, ...]], int]:
        """Each rule's number, by its category and children."""
        return {rule[:2]: number for number, rule in enumerate(self.rules)}

    @cached_property
    def category_of(self) -> dict[tuple[int, ...], int]:
        """For each bracket type, the category of its commonest rule."""
        by_frequency = sorted(self.rules, key=lambda rule: rule.frequency)
        return {rule.children: rule.category for rule in by_frequency}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """What each category is called in results."""
        return tuple(self.aliases.get(name, name) for name in self.categories)

    @cached_property
    def category_counts(self) -> Array:
        return np.bincount(self.table.categories, self.table.frequencies, len(self.categories))

    @cached_property
    def root_counts(self) -> Array:
        """How often each category was a whole sentence."""
        category, context, count = self.context_counts.T
        whole = context == BOUNDARY * len(self.tags) + BOUNDARY
        return np.bincount(category[whole], count[whole], len(self.categories))

    @cached_property
    def rule_probabilities(self) -> Array:
        """P(rule | category)."""
        return self.table.frequencies / self.category_counts[self.table.categories]

    def bracket_type(self, children: Iterable[int]) -> tuple[int, ...]:
        """The children that a rule must have to stand for these."""
        return self.generalisation(children) if self.generalisation else tuple(children)

    def find_rule(self, category: int, children: Iterable[int]) -> int | None:
        """The number of the rule that stands for a category with these children."""
        return self.rule_ids.get((category, self.bracket_type(children)))

    def as_trained(self, categories: Array, rules: Array) -> tuple[Array, Array]:
        """The numbers that training knew these by. Negative ones, which stand for none, stay."""
        if self.origins is None:
            return categories, rules
        mains = np.array([sources[0] for sources in self.origins.categories])
        known = np.array([*self.origins.rules, NEW_RULE])
        return (
            np.where(categories < 0, categories, mains[categories.clip(0)]),
            np.where(rules < 0, rules, known[rules.clip(0, len(known) - 1)]),
        )

    def encode(self, tags: Iterable[str]) -> Array:
        ids = self.tag_ids
        return np.array([ids.get(tag, UNKNOWN) for tag in tags], np.int32)

    def symbol_name(self, symbol: int) -> str:
        """A tag, or a category's own name, which is unique."""
        first = len(self.tags)
        return self.tags[symbol] if symbol < first else self.categories[symbol - first]

    def shown_name(self, symbol: int) -> str:
        """A tag, or what the user calls a category."""
        first = len(self.tags)
        return self.tags[symbol] if symbol < first else self.names[symbol - first]

    def renamed(self, names: Mapping[str, str]) -> "Grammar":
        """A copy with new names for categories, given by their own or their current name."""
        aliases = dict(self.aliases)
        for old, new in names.items():
            if old not in self.categories and old not in self.names:
                raise GramindError(f"The grammar has no category {old!r}")
            if not NAME.fullmatch(new):
                raise GramindError(f"{new!r} cannot name a category: use letters, digits, _ and -")
            for member, current in zip(self.categories, self.names, strict=True):
                if old == member or (old == current and old not in self.categories):
                    aliases[member] = new
        return replace(self, aliases=aliases)

    def extended(self, rules: Iterable[Rule]) -> "Grammar":
        """A copy with more rules. Those it had keep their numbers."""
        rules = (rule._replace(children=self.bracket_type(rule.children)) for rule in rules)
        added = {rule[:2]: rule for rule in rules if rule[:2] not in self.rule_ids}
        return replace(self, rules=(*self.rules, *added.values()))
