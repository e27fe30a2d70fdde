"""A grammar in the form that `nltk.PCFG.fromstring` reads. Tags are the terminals."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..grammar.generalisation import NO_PUNCTUATION, Generalisation
from ..grammar.grammar import Grammar

#: A left side, a right side, and a weight among the productions with that left side.
Production = tuple[str, Sequence[str], float]
#: The weight of one more repeat or punctuation mark, against none. The grammar counts neither.
_EXTRA = 0.1


def to_pcfg(grammar: Grammar) -> list[str]:
    seen: Counter[str] = Counter(ROOT=1)
    symbols = [_terminal(tag) for tag in grammar.tags]
    for name in grammar.names:
        seen[name] += 1
        symbols.append(name if seen[name] == 1 else f"{name}^{seen[name]}")
    first, roots = len(grammar.tags), grammar.root_counts
    productions: list[Production] = [
        ("ROOT", [symbols[first + category]], roots[category]) for category in np.flatnonzero(roots)
    ]
    if grammar.generalisation:
        productions += _spelled_out(grammar, grammar.generalisation, symbols)
    else:
        productions += [
            (symbols[first + category], [symbols[child] for child in children], frequency)
            for category, children, frequency in grammar.rules
        ]
    totals: dict[str, float] = defaultdict(float)
    for left, _, weight in productions:
        totals[left] += weight
    return [
        f"{left} -> {' '.join(right)} [{w / totals[left]:.12f}]" for left, right, w in productions
    ]


def _spelled_out(
    grammar: Grammar, alike: Generalisation, symbols: list[str]
) -> Iterator[Production]:
    """Plain productions for the same sentences as generalised rules cover.

    `kind/N` is any of some kindred tags. `run/N` is symbol N, with repeats and punctuation after.
    """
    first, mark, one = len(grammar.tags), alike.punctuation, list(symbols)
    for stand_in, tags in alike.kinds().items():
        one[stand_in] = f"kind/{stand_in}"
        yield from ((one[stand_in], [symbols[tag]], 1) for tag in tags)
    marks = [] if mark == NO_PUNCTUATION else [mark]
    for symbol in sorted({child for rule in grammar.rules for child in rule.children}):
        yield f"run/{symbol}", [one[symbol]], 1
        for extra in dict.fromkeys([symbol, *marks]):
            yield f"run/{symbol}", [f"run/{symbol}", one[extra]], _EXTRA
    for category, children, frequency in grammar.rules:
        left, runs = symbols[first + category], [f"run/{child}" for child in children]
        if children[1] == mark != children[0]:  # one child, which may not repeat, and punctuation
            yield left, [one[children[0]], runs[1]], frequency
            yield left, [one[mark], one[children[0]]], frequency * _EXTRA
        else:
            yield left, runs, frequency
    for left, count in zip(symbols[first:], grammar.category_counts, strict=True):
        yield from ((left, [one[extra], left], count * _EXTRA**2) for extra in marks)


def _terminal(tag: str) -> str:
    return f"'{tag}'" if "'" not in tag else '"' + tag.replace('"', "''") + '"'
