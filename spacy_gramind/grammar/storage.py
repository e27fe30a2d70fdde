"""A grammar as plain data, for storing."""

from typing import Any

import numpy as np

from ..checks import checked_table, require
from .grammar import SPECIAL_TAGS, Grammar, Merge, Round, Rule


def grammar_to_dict(grammar: Grammar) -> dict[str, Any]:
    return {
        "tags": grammar.tags,
        "categories": grammar.categories,
        "rules": [tuple(rule) for rule in grammar.rules],
        "context_counts": grammar.context_counts.astype(np.int32),
        "rounds": [(r.leaves, [tuple(m) for m in r.merges], r.stop) for r in grammar.rounds],
        "aliases": dict(grammar.aliases),
    }


def grammar_from_dict(stored: dict[str, Any]) -> Grammar:
    tags, categories = tuple(stored["tags"]), tuple(stored["categories"])
    require(tags[:2] == SPECIAL_TAGS, "tags")
    require(all(isinstance(name, str) for name in tags + categories), "names")
    rules = tuple(Rule(c, tuple(children), n) for c, children, n in stored["rules"])
    limits = (len(categories), len(tags) ** 2, 2**31)
    grammar = Grammar(
        tags,
        categories,
        rules,
        checked_table(stored["context_counts"], limits, "contexts"),
        tuple(
            Round(tuple(map(tuple, leaves)), tuple(Merge(*m) for m in merges), stop)
            for leaves, merges, stop in stored["rounds"]
        ),
        dict(stored["aliases"]),
    )
    owners, frequencies, offsets, children = grammar.table
    checked_table(np.column_stack([owners, frequencies - 1]), (len(categories), 2**62), "rules")
    checked_table(children[:, None], (grammar.n_symbols,), "rules")
    require((np.diff(offsets) > 1).all(), "rules")
    return grammar
