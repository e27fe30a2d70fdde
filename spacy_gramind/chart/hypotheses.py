"""The sequences of children that a hypothesis may have, as a small automaton."""

import numpy as np

from ..arrays import Flags, Ints
from ..grammar.grammar import Grammar
from .trie import NO_STATE


def hypothesis_states(grammar: Grammar, max_children: int | None) -> tuple[Ints, Flags]:
    """Both are (states, symbols): the next state, and whether a hypothesis may end on that child.

    State 0 has seen no child. A state tells how many it has seen, as far as that matters, and how
    much of a forbidden rule's children they are.
    """
    forbidden = {rule.children for rule in grammar.forbidden}
    prefixes = {children[:size] for children in forbidden for size in range(1, len(children) + 1)}

    def state_of(children: tuple[int, ...]) -> tuple[int, tuple[int, ...] | None]:
        seen = len(children) if max_children else 1
        shape = grammar.bracket_type(children) if prefixes else None
        if shape is None or not grammar.generalisation:
            return seen, shape if shape in prefixes else None
        # Marks alone, or one symbol with its repeats and marks, may yet become any rule.
        is_short = shape[1] in (shape[0], grammar.generalisation.punctuation)
        is_open = is_short and (
            shape[0] == grammar.generalisation.punctuation or shape[:1] in prefixes
        )
        return seen, shape if is_open or shape in prefixes else None

    examples: list[tuple[int, ...]] = [()]
    numbers: dict[tuple[int, tuple[int, ...] | None], int] = {}
    targets, may_end = [], []
    for before in examples:
        longer = [(*before, symbol) for symbol in range(grammar.n_symbols)]
        may_end.append(
            [
                bool(before) and not (forbidden and grammar.bracket_type(children) in forbidden)
                for children in longer
            ]
        )
        if len(before) + 1 == max_children:
            targets.append([NO_STATE] * len(longer))
            continue
        for children in longer:
            if numbers.setdefault(state_of(children), len(examples)) == len(examples):
                examples.append(children)
        targets.append([numbers[state_of(children)] for children in longer])
    return np.array(targets), np.array(may_end)
