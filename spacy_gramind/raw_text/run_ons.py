"""How readily the splitter ends a sentence where the writer put no mark.

Between two full stops, twenty words are nearly always one sentence, and a hundred hardly ever are.
The figures are log-odds, and were tuned on MASC dev and GUM dev.
"""

from functools import lru_cache

import numpy as np

from ..annotation.words import DocWords
from ..arrays import Array
from ..spelling import is_mark
from .typed import FINAL_MARKS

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
