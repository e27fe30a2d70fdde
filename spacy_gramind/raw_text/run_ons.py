"""How readily the splitter ends a sentence where the writer put no mark.

Between two full stops, twenty words are nearly always one sentence, and a hundred hardly ever are.
The figures are log-odds, and were tuned on MASC dev and GUM dev.
"""

import numpy as np

from ..annotation.words import DocWords
from ..arrays import Floats
from ..spelling import is_mark
from .typed import FINAL_MARKS

#: The words between two final marks, and the odds at each of those lengths.
_LENGTHS, _ODDS = (35, 90), (-1.4, 1.0)
#: Those where there is no mark and only one letter case, as in a transcript.
_BARE_ODDS = 0.3
_CLOSERS = frozenset({*"\"'”’)]", "''"})


def odds_of_ends(words: DocWords) -> Floats:
    """(words,): what is added to the network's log-odds that a sentence starts at each word."""
    values, ids = words.words
    kinds = [
        (text.endswith(FINAL_MARKS), text in _CLOSERS, is_mark(text) or _is_mixed(text))
        for text in values
    ]
    is_final, is_closer, is_careful = np.array(kinds, bool)[ids].T
    is_marked = np.ones(len(ids), bool)
    is_marked[1:] = is_final[:-1]
    is_marked[2:] |= is_closer[1:-1] & is_final[:-2]
    stretches = np.cumsum(is_marked) + words.sentence_ids
    odds = np.interp(np.bincount(stretches), _LENGTHS, _ODDS)
    odds[np.bincount(stretches, is_careful) == 0] = _BARE_ODDS
    return np.where(is_marked, 0, odds[stretches])


def _is_mixed(text: str) -> bool:
    return text != text.lower() and text != text.upper()
