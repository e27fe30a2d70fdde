"""CKY over phrase and modification scores (Inui & Kotani 2001, algorithms 1 and 2).

All scores are logarithms. Tag 0 is the sentence boundary.
"""

from libc.math cimport INFINITY
from libcpp.vector cimport vector

from ..ragged cimport check_sentences

import numpy as np

from ..checks import check
from ..ragged import within

cdef struct Span:
    int start
    int end


cdef class SegmentationChart:
    """The sentences of one batch, to be parsed under any choice of segmentation words."""

    cdef const float[:, ::1] bigram
    cdef const float[:, :, ::1] trigram
    cdef const float[::1] unigram, association
    cdef const int[::1] tags, offsets, beginnings, endings
    cdef const long long[::1] squares
    cdef float discount
    cdef int size, first_word
    cdef const float* association_of
    # By start and end; `right_by_end` is transposed, so that a split reads both in order.
    cdef vector[float] phrase, right_by_end, inner
    cdef vector[int] split
    cdef vector[Span] pending, nodes

    def __cinit__(self, model, tags, offsets, association, float discount):
        """`association` has a (length, length) table for each sentence, end to end."""
        check_sentences(offsets, len(tags))
        n_tags = len(model.unigram)
        squares = np.concatenate([[0], np.cumsum(np.diff(offsets).astype(np.longlong) ** 2)])
        shapes = model.bigram.shape + model.trigram.shape == (n_tags,) * 5
        check(shapes and within(tags, 0, n_tags), "n-grams")
        check(len(association) == squares[len(squares) - 1], "associations")
        self.unigram, self.bigram, self.trigram = model.unigram, model.bigram, model.trigram
        self.tags, self.offsets, self.squares = tags, offsets, squares.astype(np.longlong)
        self.association, self.discount = association, discount

    cdef int choose(self, words) except -1:
        n_tags = self.unigram.shape[0]
        check(words.shape == (2, n_tags) and within(words, 0, n_tags), "segmentation words")
        self.beginnings, self.endings = words[0].copy(), words[1].copy()
        return 0

    def parse(self, words):
        """(nodes, 2): the start and end of every node of two words or more."""
        self.choose(words)
        result = np.empty((self.tags.shape[0] - self.offsets.shape[0] + 1, 2), "i4")
        cdef int[:, ::1] out = result
        cdef int sentence, row = 0
        cdef Span node
        with nogil:
            for sentence in range(self.offsets.shape[0] - 1):
                self.fill(sentence)
                for node in self.nodes:
                    out[row, 0] = self.first_word + node.start
                    out[row, 1] = self.first_word + node.end
                    row += 1
        return result

    def matches(
        self, words, sentences, const int[::1] counted not None,
        const unsigned char[::1] gold not None,
    ):
        """How many gold spans the trees of some sentences have.

        `counted` is the number of words that count before each position, and `gold`
        marks spans by start and last word, laid out like `association`.
        """
        self.choose(words)
        check(counted.shape[0] == self.tags.shape[0] + 1, "brackets")
        check(gold.shape[0] == self.association.shape[0], "brackets")
        check(within(sentences, 0, self.offsets.shape[0] - 1), "brackets")
        cdef const int[::1] chosen = sentences
        cdef const int* before
        cdef int index, cut, cell, total = 0
        cdef Span node
        with nogil:
            for index in range(chosen.shape[0]):
                self.fill(chosen[index])
                before = &counted[self.first_word]
                for node in self.nodes:
                    cut = self.split[node.start * (self.size + 1) + node.end]
                    # A node that adds only punctuation repeats its child's span.
                    if before[node.start] < before[cut] < before[node.end]:
                        cell = node.start * self.size + node.end - 1
                        total += gold[self.squares[chosen[index]] + cell]
        return total

    cdef int fill(self, int sentence) except -1 nogil:
        self.first_word = self.offsets[sentence]
        self.size = self.offsets[sentence + 1] - self.first_word
        self.association_of = &self.association[self.squares[sentence]]
        cdef int start, end, stride = self.size + 1
        self.phrase.resize(stride * stride)
        self.right_by_end.resize(stride * stride)
        self.split.resize(stride * stride)
        self.inner.resize(stride)
        for start in range(self.size - 1, -1, -1):
            self.score_phrases(start)
            self.bound_associations(start)
            for end in range(start + 1, stride):
                self.split[start * stride + end] = self.best_split(start, end)
                if start:
                    self.right_by_end[end * stride + start] = (
                        self.phrase[start * stride + end]
                        + self.modification(start - 1, start, end, 0, -INFINITY)
                    )
        return self.read_tree()

    cdef void score_phrases(self, int start) noexcept nogil:
        """Equation 9: the tags' probability between their two segmentation words."""
        cdef const int* tag = &self.tags[self.first_word]
        cdef int last, before = self.beginnings[tag[start]]
        cdef float total = self.unigram[before] + self.bigram[before, tag[start]]
        for last in range(start, self.size):
            self.phrase[start * (self.size + 1) + last + 1] = (
                total + self.trigram[before, tag[last], self.endings[tag[last]]]
            )
            if last + 1 < self.size:
                total += self.trigram[before, tag[last], tag[last + 1]]
            before = tag[last]

    cdef void bound_associations(self, int start) noexcept nogil:
        """`inner[end]` is the best that the word before `start` can find up to `end`."""
        cdef int word
        cdef float best = -INFINITY
        for word in range(start, self.size if start else 0):
            best = max(best, self.association_of[(start - 1) * self.size + word])
            self.inner[word + 1] = best

    cdef inline int best_split(self, int start, int end) noexcept nogil:
        cdef const float* left = &self.phrase[start * (self.size + 1)]
        cdef const float* right = &self.right_by_end[end * (self.size + 1)]
        cdef int cut, best = start + 1
        cdef float best_score = -INFINITY
        for cut in range(start + 1, end):
            if left[cut] + right[cut] > best_score:
                best, best_score = cut, left[cut] + right[cut]
        return best

    cdef float modification(
        self, int modifier, int start, int end, float cost, float best
    ) noexcept nogil:
        """Algorithm 2: the best association with a word inside, discounted by its depth."""
        if end - start == 1:
            return max(best, cost + self.association_of[modifier * self.size + start])
        if cost + self.discount + self.inner[end] <= best:
            return best
        cdef int cut = self.split[start * (self.size + 1) + end]
        best = self.modification(modifier, start, cut, cost + self.discount, best)
        return self.modification(modifier, cut, end, cost + self.discount, best)

    cdef int read_tree(self) except -1 nogil:
        cdef Span node
        cdef int cut
        self.nodes.clear()
        self.pending.assign(1, Span(0, self.size))
        while not self.pending.empty():
            node = self.pending.back()
            self.pending.pop_back()
            if node.end - node.start > 1:
                self.nodes.push_back(node)
                cut = self.split[node.start * (self.size + 1) + node.end]
                self.pending.push_back(Span(cut, node.end))
                self.pending.push_back(Span(node.start, cut))
        return 0
