"""A grammar for people to read."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..files import read_lines, source_name
from ..grammar.grammar import Grammar, Rule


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
