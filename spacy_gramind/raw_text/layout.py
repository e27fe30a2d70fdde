"""What the splitter sees of a text's layout, and how readily it cuts where a mark is missing.

A line break inside a wrapped paragraph looks like one after a heading, until the lines around it
are measured. So a break is described by the length of its line, by whether the next word would
have fitted on that line, and by how many nearby lines are about as long.

Between two full stops, twenty words are nearly always one sentence, and a hundred hardly ever are.
The figures are log-odds, and were tuned on MASC dev and GUM dev.
"""

from functools import lru_cache
from itertools import product

import numpy as np

from ..annotation.words import DocWords
from ..arrays import Array, Ints
from ..spelling import is_mark
from ..trees.sentences import Column
from .typed import FINAL_MARKS

_LENGTHS = (20, 38, 55, 90, 130)
#: With the next word, the line would have this share of the longest line near it.
_FULLNESS = (0.85, 1.0)
_NEAR, _ALIKE, _MOST_ALIKE = 2, 0.2, 2
_SHAPE = (len(_LENGTHS) + 1, len(_FULLNESS) + 1, _MOST_ALIKE + 1)
_NOTHING, _SPACE, _PARAGRAPH, _FIRST_BREAK = range(4)
#: Stored models depend on exactly these names.
GAPS = (
    "nothing",
    "space",
    "paragraph",
    *("break{}{}{}".format(*kind) for kind in product(*map(range, _SHAPE))),
)


def gaps_before(words: DocWords) -> Column:
    """One of GAPS for each word. It depends on no line more than two away."""
    starts, ends, breaks = words.places[1], words.places[2], words.breaks_before
    kinds = np.empty(len(starts), int)
    kinds[1:] = starts[1:] != ends[:-1]  # which is _SPACE, and else _NOTHING
    kinds[:1] = _PARAGRAPH
    if len(words.docs) > 1:
        kinds[1:][words.owners[1:] != words.owners[:-1]] = _PARAGRAPH
    if not np.count_nonzero(breaks):
        return Column(GAPS, kinds)
    kinds[breaks > 1] = _PARAGRAPH
    is_paragraph = kinds == _PARAGRAPH
    after_break = (breaks == 1) & ~is_paragraph
    if after_break.any():
        firsts = np.flatnonzero(is_paragraph | after_break | words.spans_lines())
        lengths = ends[np.append(firsts[1:], len(starts)) - 1] - starts[firsts]
        chunks = np.append(np.flatnonzero(kinds != _NOTHING), len(starts))
        leading = ends[chunks[np.searchsorted(chunks, firsts, "right")] - 1] - starts[firsts]
        described = _described(lengths, leading, np.cumsum(is_paragraph, dtype=int)[firsts])
        kinds[firsts] = np.where(after_break[firsts], np.roll(described, 1), kinds[firsts])
    return Column(GAPS, kinds)


def _described(lengths: Ints, leading: Ints, paragraphs: Ints) -> Ints:
    """The kind of the break after each line. Each array is (lines,).

    `leading` is the length of a line up to its first space.
    """
    places = np.arange(len(lengths))[:, None] + np.arange(-_NEAR, _NEAR + 1)
    inside = places.clip(0, len(lengths) - 1)
    near = lengths[inside] * ((places == inside) & (paragraphs[inside] == paragraphs[:, None]))
    fullness = (lengths + 1 + np.roll(leading, -1)) / near.max(axis=1)
    alike = (np.abs(near - lengths[:, None]) <= _ALIKE * lengths[:, None]).sum(axis=1) - 1
    parts = (
        np.searchsorted(_LENGTHS, lengths),
        np.searchsorted(_FULLNESS, fullness),
        alike.clip(0, _MOST_ALIKE),
    )
    return _FIRST_BREAK + np.ravel_multi_index(parts, _SHAPE)


#: By the number of words between two final marks. Longer stretches have the last.
_ODDS = np.interp(np.arange(91), (35, 90), (-1.4, 1.0)).tolist()
#: The odds where there is no mark and only one letter case, as in a transcript.
_BARE_ODDS = 0.3
_CLOSERS = frozenset({*"\"'”’)]", "''"})
_FINAL, _CLOSER, _CAREFUL = 1, 2, 4


@lru_cache(maxsize=2**15)
def _signs_of(text: str) -> int:
    is_careful = text not in (text.lower(), text.upper()) or not text.isalnum() and is_mark(text)
    return (
        _FINAL * text.endswith(FINAL_MARKS) | _CLOSER * (text in _CLOSERS) | _CAREFUL * is_careful
    )


def odds_of_ends(words: DocWords) -> Array:
    """Return, for each word, what is added to the log-odds that a sentence starts at it."""
    odds = np.zeros(len(words))
    if not len(words):
        return odds
    signs = np.array(list(map(_signs_of, words.words.values)))[words.words.ids]
    is_marked = (signs & _FINAL).astype(bool)
    is_marked[1:] |= is_marked[:-1] & (signs[1:] & _CLOSER).astype(bool)
    is_last = np.append(is_marked[:-1] | (np.diff(words.sentence_ids) != 0), True)
    care, first, starts_marked = np.append(0, signs & _CAREFUL).cumsum(), 0, True
    for last in is_last.nonzero()[0].tolist():
        is_careful, size = care[last + 1] > care[first], min(last + 1 - first, len(_ODDS) - 1)
        odds[first + starts_marked : last + 1] = _ODDS[size] if is_careful else _BARE_ODDS
        first, starts_marked = last + 1, bool(is_marked[last])
    return odds
