"""How readily the splitter ends a sentence where the writer put no mark.

Between two full stops, twenty words are nearly always one sentence, and a hundred hardly ever are.
The figures are log-odds, and were tuned on MASC dev and GUM dev.
"""

from libc.stdint cimport int64_t

import numpy as np

from ..spelling import is_mark
from .typed import FINAL_MARKS

#: By the number of words between two final marks. Longer stretches have the last.
cdef const double[::1] ODDS = np.interp(np.arange(91), (35, 90), (-1.4, 1.0))
#: Those where there is no mark and only one letter case, as in a transcript.
cdef double BARE_ODDS = 0.3
cdef frozenset CLOSERS = frozenset({*"\"'”’)]", "''"})
cdef str FINAL = "".join(FINAL_MARKS)


cdef bint is_final(str text) except -1:
    return len(text) > 0 and text[len(text) - 1] in FINAL


cdef bint is_careful(str text) except -1:
    return text != text.lower() and text != text.upper() or not text.isalnum() and is_mark(text)


def odds_of_ends(words):
    """(words,): what is added to the network's log-odds that a sentence starts at each word."""
    cdef const int64_t[::1] sentences = words.sentence_ids, ids = words.words.ids
    cdef list texts = words.words.values
    odds = np.zeros(ids.shape[0])
    cdef double[::1] out = odds
    cdef Py_ssize_t size = ids.shape[0], first = 0, word
    cdef bint has_care = False, is_marked, starts_marked = True
    for word in range(1, size + 1):
        text = texts[ids[word - 1]]
        has_care = has_care or is_careful(text)
        is_marked = is_final(text) or word > 1 and text in CLOSERS and is_final(texts[ids[word - 2]])
        if is_marked or word == size or sentences[word] != sentences[word - 1]:
            out[first + starts_marked : word] = (
                ODDS[min(word - first, ODDS.shape[0] - 1)] if has_care else BARE_ODDS
            )
            first, has_care, starts_marked = word, False, is_marked
    return odds
