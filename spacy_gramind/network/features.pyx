"""The keys of a word's features. Stored models depend on exactly these.

The features are the word in lower case with each digit as 0, its first three characters, its last
one to four, and its shape. A key is the CRC-32 of the feature's UTF-8, started from its number.
"""

from libc.stdint cimport int64_t, uint32_t
from libcpp.vector cimport vector

import unicodedata

import numpy as np

cdef enum:
    SHAPE_SIZE = 8
    #: So many characters make the shape of a word that is not ASCII.
    SHAPE_READ = 12

cdef dict ALIKE = {"''": '"', "``": '"', "--": "—", "---": "—", "…": "..."}
cdef dict SHAPES = {"Lu": "X", "Ll": "x", "Nd": "d"}
cdef uint32_t REMAINDERS[256]


cdef void fill_remainders() noexcept:
    cdef uint32_t byte, remainder
    for byte in range(256):
        remainder = byte
        for _ in range(8):
            remainder = (remainder >> 1) ^ (0xEDB88320U * (remainder & 1))
        REMAINDERS[byte] = remainder


fill_remainders()


cdef inline uint32_t with_byte(uint32_t state, uint32_t byte) noexcept:
    return REMAINDERS[(state ^ byte) & 255] ^ (state >> 8)


cdef uint32_t key_of(const uint32_t* text, Py_ssize_t size, uint32_t kind) noexcept:
    cdef uint32_t state = ~kind, code
    cdef int later
    cdef Py_ssize_t place
    for place in range(size):
        code = ord("?") if 0xD800 <= text[place] < 0xE000 else text[place]
        later = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000)
        state = with_byte(state, (0xFF80 >> later) | (code >> 6 * later) if later else code)
        while later:
            later -= 1
            state = with_byte(state, 0x80 | (code >> 6 * later) & 63)
    return ~state


cdef inline Py_UCS4 plain(Py_UCS4 char) noexcept:
    """All brackets are alike, and so are the double quotation marks, and the single ones."""
    if char in "[{":
        return "("
    if char in "]}":
        return ")"
    if char in "“”„«»":
        return '"'
    return <Py_UCS4>"'" if char in "‘’`" else char


cdef Py_UCS4 shape_of(Py_UCS4 char) except <Py_UCS4>-1:
    if char < 128:
        if "a" <= char <= "z":
            return "x"
        if "A" <= char <= "Z":
            return "X"
        return <Py_UCS4>"d" if "0" <= char <= "9" else char
    kind = unicodedata.category(char)
    if kind == "Lo":  # a script without case: tell kana from kanji, and so on
        return unicodedata.name(char, "?")[0]
    return SHAPES.get(kind, char)


cdef int64_t shape_key(str word) except -1:
    """No mark stands more than twice in a row."""
    cdef uint32_t shape[SHAPE_SIZE]
    cdef uint32_t mark
    cdef int size = 0
    cdef Py_UCS4 char
    for char in word:
        if plain(char) >= 128:
            word = word[:SHAPE_READ]
            break
    for char in word:
        mark = shape_of(plain(char))
        if size < SHAPE_SIZE and (size < 2 or not shape[size - 2] == shape[size - 1] == mark):
            shape[size] = mark
            size += 1
    return key_of(shape, size, N_FEATURES - 1)


cdef int write_keys(str word, int64_t* keys) except -1:
    cdef vector[uint32_t] lower
    cdef Py_ssize_t size, kept
    cdef Py_UCS4 char
    word = ALIKE.get(word, word)
    lower.reserve(len(word))
    for char in <str>word.lower():
        lower.push_back(<Py_UCS4>"0" if "0" <= char <= "9" else plain(char))
    size = lower.size()
    keys[0] = key_of(lower.data(), size, 0)
    keys[1] = key_of(lower.data(), min(size, 3), 1)
    for kept in range(1, 5):
        keys[1 + kept] = key_of(lower.data() + max(size - kept, 0), min(size, kept), 1 + kept)
    keys[6] = shape_key(word)
    return 0


cdef int64_t tag_key(str tag) except -1:
    cdef vector[uint32_t] text
    cdef Py_UCS4 char
    text.reserve(len(tag))
    for char in tag:
        text.push_back(char)
    return key_of(text.data(), text.size(), N_FEATURES)


def feature_keys(words):
    """int64 (words, 7), for the words as they are written."""
    keys = np.empty((len(words), N_FEATURES), np.int64)
    cdef int64_t[:, ::1] out = keys
    cdef Py_ssize_t row
    for row in range(out.shape[0]):
        write_keys(str(words[row]), &out[row, 0])
    return keys


def tag_keys(tags):
    """int64 (tags,)."""
    return np.array([tag_key(str(tag)) for tag in tags], np.int64)
