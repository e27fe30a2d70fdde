"""Checks on an automaton and on cells, before the compiled search trusts them."""

import numpy as np

from ..arrays import Array
from ..checks import check
from ..ragged import are_cells, are_offsets, within
from .automaton import HYPOTHESIS, Automaton
from .cells import Cells
from .trie import NO_STATE


def check_automaton(automaton: Automaton) -> None:
    a = automaton
    n_states, n_symbols = len(a.state_categories), a.n_tags + a.n_categories
    n_completions = len(a.completion_rules)
    check(
        n_states > a.n_categories > 0
        and len(a.sources) == len(a.symbols) == len(a.targets) == len(a.weights)
        and len(a.completion_categories) == len(a.completion_weights) == n_completions
        and within(a.state_categories, -1, a.n_categories)
        and within(a.sources, 0, n_states)
        and within(a.symbols, 0, n_symbols)
        and within(a.targets, NO_STATE, n_states)
        and (np.diff(a.sources.astype(np.int64) * n_symbols + a.symbols) > 0).all()
        and are_offsets(a.completion_offsets, len(a.sources), n_completions)
        and within(a.completion_categories, 0, a.n_categories)
        and within(a.completion_rules, HYPOTHESIS, a.n_rules),
        "rules",
    )


def check_cells(automaton: Automaton, tags: Array, offsets: Array, cells: Cells) -> None:
    """The offsets are sound."""
    starts, ends, n_rows = cells.starts, cells.ends, len(cells.rule_scores)
    check(
        within(tags, 0, automaton.n_tags)
        and len(starts) == len(cells.rows) == len(cells.span_scores)
        and (cells.required is None or len(cells.required) == len(starts))
        and are_cells(offsets, starts, ends)
        and within(cells.rows, 0, n_rows)
        and cells.rule_scores.shape == (n_rows, automaton.n_categories)
        and cells.hypothesis_scores.shape == cells.rule_scores.shape,
        "cells",
    )
    if cells.bonuses:
        row_offsets, rules, scores = cells.bonuses
        check(
            are_offsets(row_offsets, n_rows, len(rules))
            and len(rules) == len(scores)
            and within(rules, 0, automaton.n_rules),
            "rule counts",
        )
