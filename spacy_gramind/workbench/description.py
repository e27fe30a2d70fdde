"""A grammar in words: its groups, its categories and its commonest rules."""

from collections.abc import Sequence
from itertools import chain, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files import read_lines, source_name
from ..grammar.grammar import Grammar, Rule
from ..grammar.names import typical_phrases
from ..induction.acquisition import categorise
from ..induction.bracketing import Bracketing
from ..trees.tree import Tree
from .groups import Group


class Category(NamedTuple):
    name: str
    #: The name that it was induced with, which is unique.
    own_name: str
    frequency: int
    #: Commonest first.
    rules: list[Rule]
    #: Left tag, right tag and share, commonest first.
    contexts: list[tuple[str, str, float]]

    @property
    def title(self) -> str:
        return self.name if self.name == self.own_name else f"{self.name} ({self.own_name})"


def describe(grammar: Grammar) -> list[Category]:
    rules: list[list[Rule]] = [[] for _ in grammar.categories]
    for rule in sorted(grammar.rules, key=lambda rule: -rule.frequency):
        rules[rule.category].append(rule)
    described = []
    for category, own_name in enumerate(grammar.categories):
        counts = grammar.context_counts[grammar.context_counts[:, 0] == category]
        counts = counts[np.argsort(-counts[:, 2], kind="stable")]
        lefts, rights = np.divmod(counts[:, 1], len(grammar.tags))
        shares = counts[:, 2] / counts[:, 2].sum()
        contexts = [
            (grammar.tags[left], grammar.tags[right], share)
            for left, right, share in zip(lefts, rights, shares.tolist(), strict=True)
        ]
        size = int(grammar.category_counts[category])
        described.append(
            Category(grammar.names[category], own_name, size, rules[category], contexts)
        )
    return described


def children_text(grammar: Grammar, children: Sequence[int]) -> str:
    """Categories stand in square brackets, which tells them from tags."""
    names = ((grammar.shown_name(child), child >= len(grammar.tags)) for child in children)
    return " ".join(f"[{name}]" if is_category else name for name, is_category in names)


def summary(grammar: Grammar) -> str:
    return (
        f"{len(grammar.categories)} categories and {len(grammar.rules):,} rules "
        f"over {len(grammar.tag_ids)} tags"
    )


def reading_note(grammar: Grammar) -> str:
    """How to read generalised rules. Empty for exact ones."""
    if grammar.generalisation is None:
        return ""
    kinds = (
        f" {grammar.tags[stand_in]} stands for any of {' '.join(grammar.tags[t] for t in tags)}"
        for stand_in, tags in grammar.generalisation.kinds().items()
    )
    return "In a rule, a child may repeat and punctuation may stand anywhere." + "".join(
        f"\n {kind}" for kind in kinds
    )


def categories_text(grammar: Grammar, top: int) -> list[str]:
    """Each category with its `top` commonest rules, or with all for 0."""
    lines = ["", f"{len(grammar.categories)} categories", *reading_note(grammar).splitlines()]
    for category in describe(grammar):
        contexts = (f"{left} _ {right} {share:.0%}" for left, right, share in category.contexts[:4])
        lines += [
            "",
            f"{category.title}: {category.frequency:,} brackets, {len(category.rules):,} rules",
            f"  contexts: {' | '.join(contexts)}",
        ]
        for rule in category.rules[: top or None]:
            lines.append(f"  {rule.frequency:8,}  -> {children_text(grammar, rule.children)}")
    return lines


def commonest_text(grammar: Grammar, count: int) -> list[str]:
    """The commonest rules, each with the share of phrases that it and those above it cover."""
    rules = sorted(grammar.rules, key=lambda rule: -rule.frequency)[:count]
    shares = np.cumsum([rule.frequency for rule in rules]) / grammar.category_counts.sum()
    lines = [
        f"The {len(rules):,} commonest rules cover {shares[-1]:.0%} of the phrases in training."
    ]
    lines += [*reading_note(grammar).splitlines(), ""]
    for rule, share in zip(rules, shares, strict=True):
        children = children_text(grammar, rule.children)
        lines.append(f"{share:6.1%}  [{grammar.names[rule.category]}] -> {children}")
    return lines


def read_names(path: Path) -> dict[str, str]:
    """Lines of a category's name and its new one, with spaces, `->`, `=` or `,` between."""
    names: dict[str, str] = {}
    for number, line in enumerate(read_lines(path), 1):
        words = (
            line.partition("#")[0].replace("->", " ").translate({44: " ", 58: " ", 61: " "}).split()
        )
        if words and (len(words) != 2 or words[0] in names):
            cause = "write a category's name and then its new one, and each category once"
            raise InputError(cause, source_name(path), number)
        names.update([(words[0], words[1])] if words else [])
    if not names:
        raise InputError("the file holds no names", source_name(path))
    return names


_EXAMPLES, _EXAMPLE_WORDS, _GROUP_EXAMPLES = 8, 14, 4


class Overview(NamedTuple):
    group: Group
    #: With the user's name for it, if all its categories share one.
    title: str
    examples: list[str]


def example_phrases(grammar: Grammar, trees: Sequence[Tree]) -> list[list[str]]:
    """For each category, short phrases from all over a treebank."""
    bracketing = Bracketing.under(grammar, trees)
    words = [word for tree in trees for word in tree.words]
    found: list[list[tuple[int, int]]] = [[] for _ in grammar.categories]
    for category, *extent in zip(
        categorise(bracketing, grammar), bracketing.starts, bracketing.ends, strict=True
    ):
        found[category].append((extent[0], extent[1]))
    examples = []
    for extents in found:
        short = [(i, j) for i, j in extents if j - i <= _EXAMPLE_WORDS] or extents
        spread = short[:: max(len(short) // _EXAMPLES, 1)][:_EXAMPLES]
        examples.append(list(dict.fromkeys(" ".join(words[i:j]) for i, j in spread)))
    return examples


def overviews(
    grammar: Grammar, groups: Sequence[Group], phrases: Sequence[Sequence[str]] | None
) -> list[Overview]:
    """A model holds no words, so without `phrases` from a treebank the examples are tags."""
    typical = typical_phrases(len(grammar.tags), grammar.rules, len(grammar.categories))
    found = []
    for group in groups:
        turns = (
            zip_longest(*(phrases[category] for category in group.categories)) if phrases else ()
        )
        examples = [phrase for phrase in chain(*turns) if phrase] or [
            " ".join(grammar.tags[tag] for tag in typical[c]) for c in group.categories
        ]
        names = {grammar.aliases.get(grammar.categories[c]) for c in group.categories}
        title = f"{names.pop()} ({group.name})" if len(names) == 1 and all(names) else group.name
        found.append(Overview(group, title, list(dict.fromkeys(examples))[:_GROUP_EXAMPLES]))
    return found


def overview_text(grammar: Grammar, groups: Sequence[Overview]) -> list[str]:
    categories, lines = describe(grammar), ["", f"{len(groups)} groups of categories"]
    for group, title, examples in groups:
        lines += [
            "",
            f"{title}: {group.frequency:,} brackets",
            f"  examples: {' | '.join(examples)}",
            f"  categories: {', '.join(categories[c].title for c in group.categories)}",
        ]
    return lines
