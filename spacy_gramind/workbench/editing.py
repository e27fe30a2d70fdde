"""A new grammar from an edited file, and a parser that has it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, product
from pathlib import Path

import numpy as np

from ..arrays import Array, summed_pairs
from ..context.tags import TagContext
from ..errors import InputError
from ..files import source_name
from ..grammar.grammar import NAME, NEW_RULE, Grammar, Origins, Rule
from ..parsers.chart_parser import ChartParser
from .notation import Line, Names, bare, lines_of

_FORMS = (
    "write a rule with ->, `rename [OLD] to NEW`, `merge [A] into [B]` or `add [NEW] like [OLD]`"
)
#: A rule without a count gets this share of its category's, or that of a rival with its children.
_NEW_SHARE, _MOST_COPIES = 0.02, 16
Key = tuple[int, tuple[int, ...]]


class _Categories:
    """What the file says of the categories. Added ones are numbered after the grammar's."""

    def __init__(self, grammar: Grammar, lines: Sequence[Line]) -> None:
        self.names, self.own_names = Names(grammar), list(grammar.categories)
        self.aliases: dict[str, str] = {}
        #: Each added category's line and model, and the category that each merged one has joined.
        self.added: dict[int, tuple[Line, int | None]] = {}
        self.joined: dict[int, int] = {}
        changes = {"add": self._add, "rename": self._rename, "merge": self._merge}
        for line in lines:
            if line.words[0].lower() not in changes:
                raise line.error(_FORMS)
        for keyword, change in changes.items():
            for line in (line for line in lines if line.words[0].lower() == keyword):
                change(line, [word.rstrip(",") for word in line.words[1:]])
            self.names.add_aliases(self.aliases)

    def _checked(self, name: str, line: Line) -> str:
        if not NAME.fullmatch(bare(name)):
            raise line.error(f"{name!r} cannot name a category: use letters, digits, _ and -")
        return bare(name)

    def _add(self, line: Line, words: list[str]) -> None:
        if len(words) != 1 and (len(words) != 3 or words[1] != "like"):
            raise line.error(_FORMS)
        name = self._checked(words[0], line)
        if name in self.names.categories or name in self.names.shared or name in self.names.tags:
            raise line.error(f"the grammar already has {name!r}")
        model = self.names.category(words[2], line) if words[1:] else None
        self.added[len(self.own_names)] = line, model
        self.names.categories[name] = len(self.own_names)
        self.own_names.append(name)

    def _rename(self, line: Line, words: list[str]) -> None:
        if len(words) != 2 and (len(words) != 3 or words[1] not in ("to", "as")):
            raise line.error(_FORMS)
        name = self.own_names[self.names.category(words[0], line)]
        self.aliases[name] = self._checked(words[-1], line)

    def _merge(self, line: Line, words: list[str]) -> None:
        """The last name may be a new one."""
        has_target = words[-2:-1] in (["into"], ["to"])
        given = [word for word in words if word not in ("into", "to", "and", "with")]
        is_new = has_target and len(given) > 2 and bare(given[-1]) not in self.names.categories
        members = [self.root(self.names.category(name, line)) for name in given[: -is_new or None]]
        if len(members) < 2:
            raise line.error(_FORMS)
        target = members[-1] if has_target and not is_new else members[0]
        self.joined |= {member: target for member in members if member != target}
        if is_new:
            self.aliases[self.own_names[target]] = self._checked(given[-1], line)

    def root(self, category: int) -> int:
        while category in self.joined:
            category = self.joined[category]
        return category


class _Editing:
    def __init__(self, grammar: Grammar, path: Path) -> None:
        self.old, self.first, lines = grammar, len(grammar.tags), list(lines_of(path, grammar))
        self.categories = _Categories(grammar, [line for line in lines if line.mother is None])
        #: Each rule of the file, before any merging, with its count and its line.
        self.rules: dict[Key, tuple[int, Line]] = {}
        self.forbidden: list[Key] = []
        for line in (line for line in lines if line.mother):
            for category, children in self.categories.names.rules(line):
                key = category, grammar.bracket_type(children)
                if line.forbids:
                    self.forbidden.append(key)
                elif line.uses != 0 and (line.uses or key not in self.rules):
                    self.rules[key] = line.uses or self._usual_count(key), line
        self._copy_rules()
        banned = {self._merged(key) for key in self.forbidden}
        self.rules = {
            key: found for key, found in self.rules.items() if self._merged(key) not in banned
        }
        if not self.rules:
            raise InputError("the file holds no rules", source_name(path))
        #: The categories that are left, each with its new number.
        kept = sorted({self._merged(key)[0] for key in self.rules})
        self.numbers = {category: number for number, category in enumerate(kept)}
        self._check()

    def _usual_count(self, key: Key) -> int:
        old, (category, children) = self.old, key
        if (number := old.rule_ids.get(key)) is not None:
            return old.rules[number].frequency
        rival = old.rule_ids.get((old.category_of.get(children, -1), children))
        size = old.category_counts[category] if category < len(old.categories) else 0
        return max(0 if rival is None else old.rules[rival].frequency, int(_NEW_SHARE * size), 1)

    def _copy_rules(self) -> None:
        """An added category stands in the rules wherever its model does."""
        for added, (_, model) in self.categories.added.items():
            if model is not None:
                for (category, children), found in list(self.rules.items()):
                    choices = [
                        (c, self.first + added) if c - self.first == model else (c,)
                        for c in children
                    ]
                    for copy in islice(product(*choices), _MOST_COPIES):
                        self.rules.setdefault((category, self.old.bracket_type(copy)), found)

    def _merged(self, key: Key) -> Key:
        root, first = self.categories.root, self.first
        children = (child if child < first else first + root(child - first) for child in key[1])
        return root(key[0]), self.old.bracket_type(children)

    def _check(self) -> None:
        for added, (line, _) in self.categories.added.items():
            if self.categories.root(added) not in self.numbers:
                raise line.error("the added category has no rule of its own")
        for key, (_, line) in self.rules.items():
            for child in self._merged(key)[1]:
                if child >= self.first and child - self.first not in self.numbers:
                    name = self.categories.own_names[child - self.first]
                    raise line.error(
                        f"[{name}] has no rule left; give it one, or merge it into another"
                    )

    def renumbered(self, key: Key) -> Key | None:
        """None for a rule that names a category which is gone."""
        (category, children), first = self._merged(key), self.first
        if any(
            c not in self.numbers for c in (category, *(c - first for c in children if c >= first))
        ):
            return None
        return self.numbers[category], tuple(
            c if c < first else first + self.numbers[c - first] for c in children
        )

    def sources(self, category: int) -> list[int]:
        """The old categories whose contexts a category has, the commonest first."""
        members = [
            c for c in range(len(self.categories.own_names)) if self.categories.root(c) == category
        ]
        found = {source for member in members for source in self._models(member)}
        return sorted(found, key=lambda source: -self.old.category_counts[source])

    def _models(self, category: int) -> list[int]:
        """For an added category, also those that had its rules' children, or the most like them."""
        if category not in self.categories.added:
            return [category]
        model, old = self.categories.added[category][1], self.old
        shapes = [children for owner, children in self.rules if owner == category]
        found = [old.category_of[shape] for shape in shapes if shape in old.category_of]
        found += [] if model is None else self._models(model)

        def likeness(rule: Rule) -> tuple[int, int]:
            ends = (rule.children[side] == shape[side] for shape in shapes for side in (0, -1))
            return sum(ends), rule.frequency

        return found or [max(old.rules, key=likeness).category]

    def grammar(self) -> Grammar:
        """The rules that it had keep their order, so that ties between trees fall as before."""
        old, counts, earlier = self.old, Counter[Key](), dict[Key, int]()
        for key in sorted(self.rules, key=lambda key: old.rule_ids.get(key, len(old.rules))):
            if new := self.renumbered(key):
                counts[new] += self.rules[key][0]
                earlier.setdefault(new, old.rule_ids.get(key, NEW_RULE))
        names = tuple(self.categories.own_names[category] for category in self.numbers)
        sources = list(map(self.sources, self.numbers))
        forbidden = filter(None, map(self.renumbered, self.forbidden))
        return replace(
            old,
            categories=names,
            rules=tuple(Rule(*key, count) for key, count in counts.items()),
            context_counts=_contexts(old, sources),
            rounds=old.rounds if names[: len(old.categories)] == old.categories else (),
            aliases={name: new for name, new in self.categories.aliases.items() if name in names},
            forbidden=tuple(Rule(*key, 0) for key in dict.fromkeys(forbidden)),
            origins=_origins(old, sources, list(earlier.values())),
        )


def _contexts(old: Grammar, sources: Sequence[list[int]]) -> Array:
    tables = [old.context_counts[np.isin(old.context_counts[:, 0], found)] for found in sources]
    for number, table in enumerate(tables):
        table[:, 0] = number
    return summed_pairs(*tables)


def _origins(old: Grammar, sources: Sequence[list[int]], rules: list[int]) -> Origins | None:
    if sources == [[c] for c in range(len(old.categories))] and rules == [*range(len(old.rules))]:
        return old.origins
    trained = old.origins.categories if old.origins else [(c,) for c in range(len(old.categories))]
    categories = (
        dict.fromkeys(t for source in found for t in trained[source]) for found in sources
    )
    _, numbers = old.as_trained(np.zeros(0, int), np.array(rules))
    return Origins(tuple(map(tuple, categories)), tuple(numbers.tolist()))


def edited(parser: ChartParser, path: Path) -> ChartParser:
    editing, context = _Editing(parser.grammar, path), parser.context
    grammar = editing.grammar()
    if not isinstance(context, TagContext):
        return parser.rebuilt(grammar)
    counts = _rule_counts(context.rule_counts, editing, grammar)
    context = TagContext(grammar, parser.settings, counts, context.odds, context.namer)
    return ChartParser(grammar, context, parser.settings, parser.labels)


def _rule_counts(earlier: Array, editing: _Editing, grammar: Grammar) -> Array:
    """The `tags` model's counts under the new numbers. A new rule gets its category's contexts."""
    keys = (editing.renumbered(rule[:2]) for rule in editing.old.rules)
    numbers = np.array([grammar.rule_ids.get(key, -1) if key else -1 for key in keys])
    tables = [np.column_stack([earlier[:, 0], numbers[earlier[:, 1]], earlier[:, 2]])]
    added = {editing.numbers.get(category) for category in editing.categories.added}
    for number in sorted({*range(len(grammar.rules))} - {*numbers.tolist()}):
        rule = grammar.rules[number]
        _, contexts, counts = grammar.context_counts[
            grammar.context_counts[:, 0] == rule.category
        ].T
        shares = rule.frequency * counts / counts.sum()
        rounded = np.ceil(shares) if rule.category in added else np.rint(shares)
        tables.append(np.column_stack([contexts, np.full(len(counts), number), rounded]))
    table = np.concatenate(tables)
    return summed_pairs(table[(table[:, 1] >= 0) & (table[:, 2] > 0)])
