"""A grammar as plain data, for storing."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from ..arrays import Ints
from ..checks import checked_table, require
from ..ragged import are_offsets
from .generalisation import NO_PUNCTUATION, Generalisation
from .grammar import SPECIAL_TAGS, Grammar, Merge, Origins, Round, Rule, RuleTable, StoredRules


def grammar_to_dict(grammar: Grammar) -> dict[str, Any]:
    return {
        "tags": grammar.tags,
        "categories": grammar.categories,
        "rule_table": {name: _narrow(column) for name, column in grammar.table._asdict().items()},
        "context_counts": grammar.context_counts.astype(np.int32),
        "rounds": [(r.leaves, [tuple(m) for m in r.merges], r.stop) for r in grammar.rounds],
        "aliases": dict(grammar.aliases),
        "generalisation": grammar.generalisation and astuple(grammar.generalisation),
        "forbidden": [rule[:2] for rule in grammar.forbidden],
        "origins": grammar.origins and tuple(grammar.origins),
    }


def grammar_from_dict(stored: dict[str, Any]) -> Grammar:
    tags, categories = tuple(stored["tags"]), tuple(stored["categories"])
    require(tags[:2] == SPECIAL_TAGS, "tags")
    require(all(isinstance(name, str) for name in tags + categories), "names")
    limits = (len(categories), len(tags) ** 2, 2**31)
    grammar = Grammar(
        tags,
        categories,
        _rules(stored),
        checked_table(stored["context_counts"], limits, "contexts"),
        tuple(
            Round(tuple(map(tuple, leaves)), tuple(Merge(*m) for m in merges), stop)
            for leaves, merges, stop in stored["rounds"]
        ),
        dict(stored["aliases"]),
        _generalisation(stored.get("generalisation"), len(tags)),
        tuple(Rule(owner, tuple(symbols), 0) for owner, symbols in stored.get("forbidden", ())),
        _origins(stored.get("origins"), len(categories)),
    )
    owners, frequencies, offsets, children = grammar.table
    checked_table(np.column_stack([owners, frequencies - 1]), (len(categories), 2**62), "rules")
    checked_table(children[:, None], (grammar.n_symbols,), "rules")
    require(are_offsets(offsets, len(owners), len(children)), "rules")
    require(len(owners) and (np.diff(offsets) > 1).all(), "rules")
    return grammar


def _origins(stored: Any, n_categories: int) -> Origins | None:
    if not stored:
        return None
    origins = Origins(tuple(map(tuple, stored[0])), tuple(stored[1]))
    is_sound = all(sources and min(sources) >= 0 for sources in origins.categories)
    require(is_sound and len(origins.categories) == n_categories, "categories")
    return origins


def _narrow(column: Ints) -> Ints:
    return column.astype(np.min_scalar_type(int(column.max())))


def _rules(stored: dict[str, Any]) -> Sequence[Rule]:
    if "rules" in stored:  # format 1
        return tuple(Rule(c, tuple(children), n) for c, children, n in stored["rules"])
    columns = {name: np.asarray(column, np.int64) for name, column in stored["rule_table"].items()}
    return StoredRules(RuleTable(**columns))


def _generalisation(stored: Any, n_tags: int) -> Generalisation | None:
    if not stored:
        return None
    stand_ins, punctuation = stored
    checked_table(np.array(stand_ins)[:, None], (n_tags,), "kindred tags")
    require(len(stand_ins) == n_tags and NO_PUNCTUATION <= punctuation < n_tags, "kindred tags")
    return Generalisation(tuple(stand_ins), punctuation)
