"""The runs of words that our encoder reads for a tagger or a sentence splitter.

A known sentence is read by itself. Other text is cut where its own words suggest, and each piece
is read with some words around it. No cut is counted from the Doc's start, so a sentence gets the
same states wherever it stands.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libcpp.vector cimport vector

import numpy as np

from .typed import FINAL_MARKS

cdef enum:
    BEFORE = 14
    AFTER = 6
    LONGEST = 400

cdef str FINAL = "".join(FINAL_MARKS)

cdef struct Window:
    int64_t low, first, stop, high


cdef vector[Window] pieces_of(words) except *:
    cdef const int64_t[::1] sentences = words.sentence_ids, ids = words.words.ids
    cdef const int64_t[::1] breaks = words.breaks_before, undecided = words.undecided
    cdef list texts = words.words.values
    cdef vector[Window] found
    cdef int64_t size = sentences.shape[0], start = 0, end, first, word
    cdef bint is_open
    cdef str text
    while start < size:
        end, is_open = start + 1, False
        while end < size and sentences[end] == sentences[start]:
            is_open |= undecided[end]
            end += 1
        first = start
        for word in range(start + 1, end + 1):
            if word < end and word - first < LONGEST:
                if not is_open:
                    continue
                text = texts[ids[word - 1]]
                if not (breaks[word] or text and text[len(text) - 1] in FINAL):
                    continue
            found.push_back(Window(max(first - BEFORE, start), first, word, min(word + AFTER, end)))
            first = word
        start = end
    return found


def windows_of(words):
    """The positions of the words that are read, end to end; the windows' lengths; and for each
    of those rows whether it is its word's own, and not just context. Each word has one such row.
    """
    cdef vector[Window] windows = pieces_of(words)
    cdef Py_ssize_t number, word, row = 0
    cdef Window window
    for window in windows:
        row += window.high - window.low
    found = np.empty(row, np.int64), np.empty(windows.size(), np.int32), np.empty(row, bool)
    cdef int64_t[::1] read = found[0]
    cdef int32_t[::1] lengths = found[1]
    cdef uint8_t[::1] is_own = found[2].view(np.uint8)
    row = 0
    for number in range(lengths.shape[0]):
        window = windows[number]
        lengths[number] = window.high - window.low
        for word in range(window.low, window.high):
            read[row], is_own[row] = word, window.first <= word < window.stop
            row += 1
    return found
