# cython: boundscheck=True
"""From phrases, each with a chain of labels, to brackets in preorder."""

from libc.stdint cimport int32_t, int64_t, uint8_t

from ..ragged cimport Numbering, whole_numbers

import numpy as np

from ..chart import automaton

cdef int HYPOTHESIS = automaton.HYPOTHESIS, GLUE = automaton.GLUE

cdef enum:  # in the order of `STATUSES`
    PARSED, RECOVERED, FRAGMENTS


def unfolded(phrases, const int32_t[::1] offsets not None, labels):
    """The brackets, the sentences and the sets of functions, in five parts:

    - int64 (5, brackets): start, end, label, the number of a set of functions, and its phrase;
    - (brackets,): whether a hypothesis built it;
    - (sentences + 1,): each sentence's first bracket;
    - (sentences,): its status;
    - the sets, as tuples of numbers in `ChainTable.functions`.
    """
    cdef const int64_t[::1] starts = whole_numbers(phrases.starts)
    cdef const int64_t[::1] ends = whole_numbers(phrases.ends)
    cdef const int64_t[::1] chains = whole_numbers(phrases.chain_ids)
    cdef const int64_t[::1] rules = whole_numbers(phrases.rules), label_ids = labels.label_ids
    cdef const int64_t[:, ::1] offered = np.ascontiguousarray(phrases.functions, np.int64)
    cdef const int32_t[::1] firsts = labels.firsts
    cdef const uint8_t[:, ::1] takes = labels.takes.view(np.uint8)
    cdef Py_ssize_t place, phrase, entry, last, bracket = 0, sentence = 0, i
    cdef int64_t key, function
    for phrase in range(chains.shape[0]):
        bracket += firsts[chains[phrase] + 1] - firsts[chains[phrase]]
    table, bounds = np.empty((5, bracket), np.int64), np.zeros((2, offsets.shape[0]), np.int64)
    is_hypothesis, sets = np.empty(bracket, bool), []
    cdef int64_t[:, ::1] out = table, by_sentence = bounds
    cdef uint8_t[::1] hypothesised = is_hypothesis.view(np.uint8)
    cdef Numbering numbers = Numbering(bracket)
    cdef const Py_ssize_t[::1] order = ((starts.base << 32) - ends.base).argsort()
    bracket = 0
    for place in range(order.shape[0]):
        phrase = order[place]
        while starts[phrase] >= offsets[sentence + 1]:
            sentence += 1
            by_sentence[0, sentence] = bracket
        last = firsts[chains[phrase] + 1] - 1
        for entry in range(firsts[chains[phrase]], last + 1):
            # The innermost bracket of a chain is the one that has the rule's children.
            hypothesised[bracket] = rules[phrase] == HYPOTHESIS and entry == last
            if rules[phrase] == GLUE:
                by_sentence[1, sentence] = FRAGMENTS
            elif hypothesised[bracket] and by_sentence[1, sentence] == PARSED:
                by_sentence[1, sentence] = RECOVERED
            key = 0
            for i in range(offered.shape[1]):
                function = offered[phrase, i]
                if function >= 0 and takes[entry, function]:
                    key = key * (takes.shape[1] + 1) + function + 1
            out[0, bracket], out[1, bracket] = starts[phrase], ends[phrase]
            out[2, bracket], out[3, bracket] = label_ids[entry], numbers.add(key)
            if out[3, bracket] == len(sets):
                sets.append(members_of(key, takes.shape[1] + 1))
            out[4, bracket] = phrase
            bracket += 1
    by_sentence[0, sentence + 1 :] = bracket
    return table, is_hypothesis, bounds[0], bounds[1, : offsets.shape[0] - 1], sets


cdef tuple members_of(int64_t key, int64_t base):
    return (*members_of(key // base, base), key % base - 1) if key else ()
