"""What it costs to cut a text at each place, by its trees.

The text is a row of *units*, such as `"Well,` or `don't`, which are never parted. `pieces` chooses
among the cuts between them.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from ..errors import GramindError
from ..view import TreeView, innermost
from .tables import Roles

#: The costs were tuned on half of the English Web Treebank, at 42 characters.
_PARAGRAPH, _SENTENCE = 0.0, 0.5
#: A cut within a phrase that is too long for one piece, and within one that would fit.
_NEEDED, _NEARLY_FITS, _NEEDLESS = 1.6, 0.8, 16.0
_AT_CLAUSE, _AT_MARK, _STRANDS_WORD = -1.0, -1.0, 0.8
#: A cut after a word of these kinds, which leads into the next.
_LEADING, _STRANDS_LEADING = ("CCONJ", "SCONJ", "ADP", "DET"), 1.0
#: A cut before a Japanese particle or auxiliary, which ends the word before it.
ENDINGS, _PARTS_ENDING = ("ADP", "AUX", "PART", "SCONJ"), 100.0
NO_LIMIT = 2**60
#: In Markdown, these open a line that stands by itself.
_LINE_MARKS = tuple("|`#*-+>~")
_UNSPACED = re.compile(
    "[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff\u3000-\u30ff\u3400-\u9fff\uff00-\uffef]"
)
_CLOSES, _OPENS, _WORD = range(3)


class Limits(NamedTuple):
    chars: int
    words: int
    tokens: int = NO_LIMIT
    #: Gives a text's number of tokens.
    counter: Callable[[str], int] | None = None
    #: A piece with fewer characters is avoided.
    least: int = 0
    #: How much a piece may repeat: in tokens if they are limited, or else in characters or words.
    overlap: int = 0

    @classmethod
    def of(
        cls,
        max_chars: Any,
        max_words: Any,
        max_tokens: Any = None,
        count: Any = None,
        min_chars: Any = None,
        overlap: Any = 0,
    ) -> "Limits":
        if (max_chars, max_words, max_tokens) == (None, None, None):
            raise GramindError(
                "Say how long a piece may be, with max_chars, max_words or max_tokens"
            )
        if (max_tokens is None) != (count is None) or not (count is None or callable(count)):
            raise GramindError("max_tokens goes with count, a function from a string to a number")
        for limit in (max_chars, max_words, max_tokens, min_chars or None, overlap or None):
            if limit is not None and (not hasattr(limit, "__index__") or limit < 1):
                raise GramindError(
                    f"A piece's limit is a whole number of at least 1, not {limit!r}"
                )
        if (overlap or 0) >= (max_tokens or max_chars or max_words):
            raise GramindError("The overlap must be less than the limit")
        if (min_chars or 0) > (max_chars or NO_LIMIT):
            raise GramindError("min_chars must not be more than max_chars")
        most = (int(limit or NO_LIMIT) for limit in (max_chars, max_words, max_tokens))
        return cls(*most, count, int(min_chars or 0), int(overlap or 0))  # type: ignore[arg-type, call-arg]


class Units(NamedTuple):
    """Each list has an entry for each unit."""

    #: The position of its first word.
    firsts: list[int]
    #: The unit's characters with the whitespace after it, and whether that is one space.
    sizes: list[int]
    is_spaced: list[bool]
    #: The cost of a cut after it.
    costs: list[float]
    #: Whether a sentence ends with it.
    ends: list[bool]

    def offsets(self) -> list[int]:
        """Return where each unit starts in their text, and last where that text ends."""
        return list(accumulate(self.sizes, initial=0))


@lru_cache(maxsize=2**14)
def _side(word: str) -> int:
    """Where a word belongs if it is a mark with spaces on both sides."""
    if any(map(str.isalnum, word)):
        return _WORD
    is_opening = unicodedata.category(word[0]) in ("Ps", "Sc") or word in (
        "«",
        "“",
        "‹",
        "¿",
        "¡",
        "``",
    )
    return _OPENS if is_opening else _CLOSES


def units_of(
    view: TreeView,
    roles: Roles | None,
    lengths: Sequence[int],
    gaps: Sequence[str],
    limits: Limits,
    endings: Iterable[int] = (),
) -> Units:
    """`lengths` has each word's length as it was written, and `gaps` the whitespace after it.

    `endings` are the positions of the particles and auxiliaries that a tokenizer has found.
    """
    words, size = view.words, len(gaps)
    sides = [_WORD if word.isalnum() else _side(word) for word in words]
    offsets = list(
        accumulate((n + len(gap) for n, gap in zip(lengths, gaps, strict=True)), initial=0)
    )
    roots = {start for start, parent in zip(view.starts, view.parents, strict=True) if parent < 0}
    firsts = [
        place
        for place in range(size)
        if not place
        or (gaps[place - 1] and sides[place] == sides[place - 1] == _WORD)
        or _may_cut(place, words, sides, gaps, place in roots)
    ]
    costs = _costs(view, roles, offsets, gaps, firsts, limits)
    for place in endings:
        costs[place] += _PARTS_ENDING
    stops = [*firsts[1:], size]
    for place in roots:
        costs[place] = _PARAGRAPH if "\n" in gaps[place - 1] else _SENTENCE
    costs[size] = _PARAGRAPH
    return Units(
        firsts,
        [offsets[stop] - offsets[first] for first, stop in zip(firsts, stops, strict=True)],
        [gaps[stop - 1] == " " for stop in stops],
        [
            costs[stop] + _AT_MARK * (sides[stop - 1] == _CLOSES and costs[stop] > _SENTENCE)
            for stop in stops
        ],
        [stop in roots or stop == size for stop in stops],
    )


def _may_cut(
    place: int, words: Sequence[str], sides: list[int], gaps: Sequence[str], is_root: bool
) -> bool:
    """Whether a cut before this word parts no written word, and no mark from its word."""
    if not gaps[place - 1]:
        is_unspaced = _UNSPACED.match(words[place - 1][-1]) or _UNSPACED.match(words[place])
        return bool(is_unspaced) and sides[place] != _CLOSES and sides[place - 1] != _OPENS
    if "\n" in gaps[place - 1] and (is_root or words[place].startswith(_LINE_MARKS)):
        return True
    following = place
    while following + 1 < len(words) and sides[following] != _WORD and not gaps[following]:
        following += 1
    is_alone = sides[place - 1] != _WORD and (place < 2 or bool(gaps[place - 2]))
    opens_before = is_alone and (sides[place - 1] == _OPENS or place < 2 or "\n" in gaps[place - 2])
    return not opens_before and (
        sides[following] == _WORD or sides[place] == _OPENS or is_root and words[place] in '"-–—'
    )


def _costs(
    view: TreeView,
    roles: Roles | None,
    offsets: list[int],
    gaps: Sequence[str],
    firsts: list[int],
    limits: Limits,
) -> list[float]:
    """Return the cost of cutting before each word, which the smallest phrase there sets."""
    clauses = roles["clause"].plain | roles["marked clause"].labels if roles else frozenset()
    counted, bounds = _units_before(firsts, len(gaps)), [*firsts, len(gaps)]
    edges, insides, prices = list[int](), list[tuple[int, int]](), list[float]()
    for start, end, label in zip(view.starts, view.ends, view.labels, strict=True):
        if end - start > 1:
            # A phrase must fit with the marks that touch it.
            low, high = counted[start + 1] - 1, counted[end]
            length = offsets[bounds[high]] - offsets[bounds[low]] - len(gaps[bounds[high] - 1])
            share = max(length / limits.chars, (high - low) / limits.words)
            cost = _NEEDED + _NEARLY_FITS / share if share > 1 else _NEEDLESS + 3 * (1 - share)
            insides.append((start + 1, end))
            prices.append(cost)
            if label in clauses:
                edges += (start, end)
    costs = [
        _SENTENCE if phrase < 0 else prices[phrase] + _STRANDS_WORD * (insides[phrase][0] == place)
        for place, phrase in enumerate(innermost(insides, len(gaps) + 1))
    ]
    for place in set(edges):
        costs[place] += _AT_CLAUSE
    leading = {tag for tag, pos in roles.pos.items() if pos in _LEADING} if roles else ()
    for place, tag in enumerate(view.tags, 1):
        if tag in leading and gaps[place - 1]:
            costs[place] += _STRANDS_LEADING
    trailing = {tag for tag, pos in roles.pos.items() if pos in ENDINGS} if roles else ()
    for place, (word, tag) in enumerate(zip(view.words, view.tags, strict=True)):
        if tag in trailing and "ぁ" <= word[0] <= "ん":
            costs[place] += _PARTS_ENDING
    return costs


def _units_before(firsts: list[int], size: int) -> list[int]:
    flags = [0] * size
    for first in firsts:
        flags[first] = 1
    return list(accumulate(flags, initial=0))
