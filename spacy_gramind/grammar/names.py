"""Readable, stable names for categories, taken from their typical rules."""

import re
from collections.abc import Sequence

from .grammar import Rule

_SPELLED = {",": "COMMA", ".": "STOP", ":": "COLON", "``": "QUOTE", "''": "QUOTE", "$": "MONEY"}
_MOST_TAGS = 4


def typical_phrases(n_tags: int, rules: Sequence[Rule], n_categories: int) -> list[tuple[int, ...]]:
    """For each category, the tags that its commonest rule and those below it give."""
    yields: dict[int, tuple[int, ...]] = {tag: (tag,) for tag in range(n_tags)}
    by_frequency = sorted(rules, key=lambda rule: -rule.frequency)
    typical: dict[int, Rule] = {}
    for rule in by_frequency:
        if rule.category + n_tags not in rule.children:
            typical.setdefault(rule.category, rule)
    while len(yields) < n_tags + n_categories:
        # The typical rules can form a cycle; the commonest grounded rule breaks it.
        rule = next(
            rule
            for rule in (*typical.values(), *by_frequency)
            if rule.category + n_tags not in yields
            and all(child in yields for child in rule.children)
        )
        expanded = [tag for child in rule.children for tag in yields[child]]
        yields[rule.category + n_tags] = tuple(expanded)
    return [yields[n_tags + category] for category in range(n_categories)]


def name_categories(
    tags: Sequence[str], rules: Sequence[Rule], n_categories: int
) -> tuple[str, ...]:
    """Name each category after the tags of a short phrase that is typical of it.

    A category whose commonest rule is IN + `DT_NN` is called `IN_DT_NN`. A name
    that a commoner category has taken gets a number.
    """
    names: list[str] = []
    for phrase in typical_phrases(len(tags), rules, n_categories):
        if len(phrase) > _MOST_TAGS:
            phrase = (*phrase[: _MOST_TAGS - 1], phrase[-1])
        name = stem = "_".join(_spell(tags[tag]) for tag in phrase)
        number = 1
        while name in names or name in tags:
            number += 1
            name = f"{stem}_{number}"
        names.append(name)
    return tuple(names)


def _spell(tag: str) -> str:
    return _SPELLED.get(tag) or re.sub(r"\W", "", tag.replace("$", "S")) or "SYM"
