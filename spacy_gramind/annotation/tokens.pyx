# cython: boundscheck=True
"""The loops that read Docs' tokens."""

from libc.stdint cimport int64_t, uint64_t
from libcpp.vector cimport vector

from ..ragged cimport Numbering

import numpy as np

cdef enum:
    RECENT_BITS = 15
    LONGEST_RECENT = 30

#: The strings that were read last, each in the one slot that its key allows.
cdef uint64_t recent_keys[1 << RECENT_BITS]
cdef list recent_strings = [""] * (1 << RECENT_BITS)


cpdef int line_breaks(str gap) except -1:
    """Unicode's end of a paragraph counts as two."""
    cdef int count = 0
    cdef Py_UCS4 char, before = 0
    for char in gap:
        count += (char in "\r\u2028") + (char == "\n" and before != "\r") + 2 * (char == "\u2029")
        before = char
    return count


cpdef str string_for(store, uint64_t key):
    """`store[key]`, without decoding it each time. A key means the same in every StringStore."""
    cdef size_t slot = (key * 0x9E3779B97F4A7C15ULL) >> (64 - RECENT_BITS)
    if recent_keys[slot] == key:
        return recent_strings[slot]
    cdef str text = store[key]
    if len(text) <= LONGEST_RECENT:
        recent_keys[slot], recent_strings[slot] = key, text
    return text


def strings_for(store, keys):
    return [string_for(store, key) for key in keys]


def text_of(store, const uint64_t[:, :] table not None):
    """`doc.text`, where each token starts in it, and which tokens are whitespace.

    `table` begins with the columns ORTH and SPACY.
    """
    cdef list pieces = [], offsets = [], blanks = []
    cdef Py_ssize_t token, offset = 0
    cdef str text
    for token in range(table.shape[0]):
        text = string_for(store, table[token, 0])
        pieces.append(text)
        offsets.append(offset)
        offset += len(text) + (table[token, 1] != 0)
        if table[token, 1]:
            pieces.append(" ")
        if text and text[0].isspace() and text.isspace():
            blanks.append(token)
    return "".join(pieces), offsets, blanks


def strings_of(const uint64_t[:] keys not None, docs, const int64_t[::1] owners not None):
    """The distinct strings, and each key's number among them. Docs may differ in vocabulary."""
    ids = np.empty(keys.shape[0], np.int64)
    cdef int64_t[::1] id_of = ids
    cdef Numbering numbers = Numbering(keys.shape[0])
    cdef list strings = []
    cdef Py_ssize_t place
    for place in range(keys.shape[0]):
        id_of[place] = numbers.add(keys[place])
        if id_of[place] == len(strings):
            strings.append(string_for(docs[owners[place]].vocab.strings, keys[place]))
    return strings, ids


def words_among(const uint64_t[:, ::1] table not None, const uint64_t[:] starts not None, docs):
    """The distinct texts, and int64 (9, words) for the tokens that are not whitespace.

    `table` has each token's ORTH first and its IDX last, and `starts` its SENT_START. The rows are:
    its row among the tokens, its Doc, its text, its sentence, the line breaks since the word
    before, whether SENT_START is unset, its index in its Doc, and its first character and its end.
    """
    cdef Py_ssize_t size = table.shape[0], last = table.shape[1] - 1, token, row = 0, word = 0
    found = np.empty((9, size), np.int64)
    cdef int64_t[:, ::1] out = found
    cdef Numbering numbers = Numbering(size)
    cdef list texts = []
    # By text: a word's length, or for whitespace -1 less its line breaks.
    cdef vector[int64_t] measures
    cdef int64_t owner, number, sentence = 0, breaks = 0, measure
    cdef str text
    for owner, doc in enumerate(docs):
        store = doc.vocab.strings
        for token in range(len(doc)):
            sentence += starts[row] == 1 or not token
            number = numbers.add(table[row, 0])
            if number == len(texts):
                texts.append(text := string_for(store, table[row, 0]))
                measures.push_back(-1 - line_breaks(text) if text.isspace() else len(text))
            measure = measures[number]
            if measure < 0:
                breaks -= measure + 1
            else:
                out[0, word], out[1, word], out[2, word] = row, owner, number
                out[3, word], out[4, word], out[5, word] = sentence, breaks, not starts[row]
                out[6, word], out[7, word] = token, table[row, last]
                out[8, word] = table[row, last] + measure
                word, breaks = word + 1, 0
            row += 1
    return texts, found[:, :word]
