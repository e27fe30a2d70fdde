"""A grammar's groups as people see them: with names, members and examples."""

from collections.abc import Sequence
from itertools import chain, zip_longest
from typing import NamedTuple

from ..grammar.grammar import Grammar
from ..grammar.names import typical_phrases
from ..induction.acquisition import categorise
from ..induction.bracketing import Bracketing
from ..trees.tree import Tree
from .description import describe
from .groups import Group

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
