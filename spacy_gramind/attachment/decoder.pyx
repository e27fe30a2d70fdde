"""The best arcs under which each phrase has one head.

Going up the tree, Eisner's algorithm joins the heads of each phrase's children. A candidate for
the phrase's own head is credited with its best arc to a word outside the phrase.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libcpp.vector cimport vector

import numpy as np

from ..ragged import are_offsets

cdef enum:
    #: The algorithm is cubic, so the children of a flatter phrase are joined in groups of so many.
    GROUP = 32
    LEFT = 0
    RIGHT = 1


cdef struct Table:
    #: By direction, first child and last child. A RIGHT item has its head on its first child.
    float complete[2][GROUP][GROUP]
    float arc[2][GROUP][GROUP]
    int complete_split[2][GROUP][GROUP]
    int arc_split[GROUP][GROUP]
    int words[GROUP]


cdef class _Sentence:
    cdef int size
    #: By dependent and head. A word that is its own head is the root.
    cdef vector[float] scores, transposed
    #: For the largest finished phrase that starts at a word: its end, and its head.
    cdef vector[int] end_at, head_at
    cdef int64_t* heads
    cdef Table table

    cdef void start(self, const float[:, :] vectors, const float[::1] distances) noexcept nogil:
        cdef int size = vectors.shape[0], width = vectors.shape[1] // 2
        cdef int reach = distances.shape[0] // 2, word, head, k
        cdef float* row
        cdef float* column
        cdef float a, b, c, d
        self.size = size
        self.scores.resize(<size_t>size * size)
        self.transposed.resize(size * width)
        self.end_at.resize(size)
        self.head_at.resize(size)
        for word in range(size):
            self.end_at[word], self.head_at[word] = word + 1, word
            for k in range(width):
                self.transposed[k * size + word] = vectors[word, width + k]
        for word in range(size):
            row = &self.scores[<size_t>word * size]
            for head in range(size):
                row[head] = distances[reach + min(max(head - word, -reach), reach)]
            for k in range(0, width, 4):
                a, b, c, d = (
                    vectors[word, k], vectors[word, k + 1], vectors[word, k + 2], vectors[word, k + 3]
                )
                column = &self.transposed[k * size]
                for head in range(size):
                    row[head] += (a * column[head] + b * column[size + head]) + (
                        c * column[2 * size + head] + d * column[3 * size + head]
                    )

    cdef inline float score(self, int word, int head) noexcept nogil:
        return self.scores[<size_t>word * self.size + head]

    cdef float outside(self, int word, int start, int end) noexcept nogil:
        cdef float best = self.score(word, word)
        cdef int head
        for head in range(start):
            best = max(best, self.score(word, head))
        for head in range(end, self.size):
            best = max(best, self.score(word, head))
        return best

    cdef void finish(self, int start, int end) noexcept nogil:
        """Give a phrase its head. Those inside it have theirs."""
        cdef int first, place, count
        while self.end_at[start] < end:
            place = start
            while place < end:
                first, count = place, 0
                while place < end and count < GROUP:
                    self.table.words[count] = self.head_at[place]
                    place, count = self.end_at[place], count + 1
                self.head_at[first], self.end_at[first] = self.join(count, first, place), place

    cdef int join(self, int count, int start, int end) noexcept nogil:
        """Attach all of the table's words but one, which is returned."""
        cdef Table* t = &self.table
        cdef int length, i, j, k, side, top = 0
        cdef float best, value
        for i in range(count):
            t.complete[LEFT][i][i] = t.complete[RIGHT][i][i] = 0
        for length in range(1, count):
            for i in range(count - length):
                j, best, t.arc_split[i][i + length] = i + length, -INFINITY, i
                for k in range(i, j):
                    value = t.complete[RIGHT][i][k] + t.complete[LEFT][k + 1][j]
                    if value > best:
                        best, t.arc_split[i][j] = value, k
                t.arc[LEFT][i][j] = best + self.score(t.words[i], t.words[j])
                t.arc[RIGHT][i][j] = best + self.score(t.words[j], t.words[i])
                for side in range(2):
                    best, t.complete_split[side][i][j] = -INFINITY, i + side
                    for k in range(i + side, j + side):
                        if side == LEFT:
                            value = t.complete[LEFT][i][k] + t.arc[LEFT][k][j]
                        else:
                            value = t.arc[RIGHT][i][k] + t.complete[RIGHT][k][j]
                        if value > best:
                            best, t.complete_split[side][i][j] = value, k
                    t.complete[side][i][j] = best
        best = -INFINITY
        for k in range(count):
            value = t.complete[LEFT][0][k] + t.complete[RIGHT][k][count - 1]
            value += self.outside(t.words[k], start, end)
            if value > best:
                best, top = value, k
        self.unfold(LEFT, 0, top)
        self.unfold(RIGHT, top, count - 1)
        return t.words[top]

    cdef void unfold(self, int side, int i, int j) noexcept nogil:
        if i == j:
            return
        cdef Table* t = &self.table
        cdef int k = t.complete_split[side][i][j]
        self.heads[t.words[k]] = t.words[j if side == LEFT else i] - t.words[k]
        if side == LEFT:
            self.unfold(LEFT, i, k)
            i = k
        else:
            self.unfold(RIGHT, k, j)
            j = k
        self.unfold(RIGHT, i, t.arc_split[i][j])
        self.unfold(LEFT, t.arc_split[i][j] + 1, j)


def best_heads(const float[:, :] vectors not None, const float[::1] distances not None,
               offsets, starts, ends):
    """Return the distance from each word to its head, which is 0 for its sentence's root.

    `vectors` has each word's vector as a dependent, and then that as a head. `distances` scores
    each distance, with 0 in its middle. The phrases may come in any order, and must not cross.
    """
    cdef Py_ssize_t size = vectors.shape[0]
    if vectors.shape[1] % 8 or distances.shape[0] % 2 == 0 or not are_offsets(
        offsets, len(offsets) - 1, size
    ):
        raise ValueError("The arrays do not fit each other")
    order = np.lexsort((-starts, ends))
    cdef const int64_t[::1] firsts = starts[order].astype(np.int64)
    cdef const int64_t[::1] stops = ends[order].astype(np.int64)
    cdef const int64_t[::1] bounds = np.asarray(offsets, np.int64)
    found = np.zeros(size, np.int64)
    cdef int64_t[::1] heads = found
    cdef _Sentence sentence = _Sentence()
    cdef Py_ssize_t number, phrase = 0, first, stop
    with nogil:
        for number in range(bounds.shape[0] - 1):
            first, stop = bounds[number], bounds[number + 1]
            if first == stop:
                continue
            sentence.start(vectors[first:stop], distances)
            sentence.heads = &heads[first]
            while phrase < stops.shape[0] and stops[phrase] <= stop:
                if first <= firsts[phrase] < stops[phrase]:
                    sentence.finish(firsts[phrase] - first, stops[phrase] - first)
                phrase += 1
            sentence.finish(0, stop - first)
    return found
