"""The loops that read Docs' tokens."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

import numpy as np

from ..ragged import distinct


cpdef int line_breaks(str gap) except -1:
    """Unicode's end of a paragraph counts as two."""
    cdef int count = 0
    cdef Py_UCS4 char, before = 0
    for char in gap:
        count += (char in "\r\u2028") + (char == "\n" and before != "\r") + 2 * (char == "\u2029")
        before = char
    return count


def strings_of(hashes, docs, owners):
    """The distinct strings, and each hash's number among them. Docs may differ in vocabulary."""
    firsts, ids = distinct(hashes)
    cdef list keys = hashes[firsts].tolist(), own = owners[firsts].tolist()
    cdef list stores = [doc.vocab.strings for doc in docs]
    return [stores[own[place]][keys[place]] for place in range(len(keys))], ids


def words_among(
    const uint64_t[:, ::1] table not None, const int32_t[::1] doc_rows not None,
    const uint8_t[::1] opens not None, list texts, const int64_t[::1] ids not None,
):
    """int64 (8, words), for the tokens that are not whitespace.

    `table` has each token's offset last, `opens` whether it starts a sentence, and `ids` the number
    of its text. The rows are: its row among the tokens, its Doc, its index there, its text, its
    sentence, its first character and its end, and the line breaks since the word before.
    """
    cdef Py_ssize_t size = table.shape[0], last = table.shape[1] - 1, doc, row, word = 0
    if not size == opens.shape[0] == ids.shape[0] == doc_rows[doc_rows.shape[0] - 1]:
        raise ValueError("The tokens' columns differ in length")
    # A word's length, or for whitespace -1 less its line breaks.
    cdef vector[int64_t] measures
    cdef str text
    for text in texts:
        measures.push_back(-1 - line_breaks(text) if text.isspace() else len(text))
    found = np.empty((8, size), np.int64)
    cdef int64_t[:, ::1] out = found
    cdef int64_t sentence = 0, breaks = 0, measure
    for doc in range(doc_rows.shape[0] - 1):
        for row in range(doc_rows[doc], doc_rows[doc + 1]):
            sentence += opens[row] or row == doc_rows[doc]
            measure = measures.at(ids[row])
            if measure < 0:
                breaks -= measure + 1
                continue
            out[0, word], out[1, word], out[2, word] = row, doc, row - doc_rows[doc]
            out[3, word], out[4, word], out[7, word] = ids[row], sentence, breaks
            out[5, word], out[6, word] = table[row, last], table[row, last] + measure
            word, breaks = word + 1, 0
    return found[:, :word]
