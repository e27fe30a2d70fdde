"""Choose brackets and labels together, so that the children under each label suit it.

For each start and parent, a Viterbi search runs from left to right over the children. A *run*
is the best row of two children or more from that start, for one end and one last symbol.
"""

from libc.math cimport INFINITY, expf, logf
from libcpp.vector cimport vector

from ..ragged cimport check_sentences

import numpy as np

from ..checks import check
from ..ragged import are_cells, within

cdef enum:
    NONE = -1
    EDGE = 0
    #: A span's chains beyond its best few are not tried, nor those this far behind the best.
    MAX_CHAINS = 3
    MAX_BEHIND = 7

cdef struct Child:  # a span with one chain
    double score
    int start
    int cell    # NONE for a word
    int chain
    int symbol  # of its outermost label, or the tag of a bare word
    int parent  # the symbol of its innermost label
    int run     # its own children

cdef struct Run:
    double score
    int symbol
    int last_child
    int before       # the run without it, or NONE
    int first_child  # in a run of two, or NONE

cdef struct Range:
    int first
    int stop

cdef struct Lane:  # the runs of one parent from the current start
    int parent
    int reach  # the last end at which a span may have this parent


cdef class ShapeSearch:
    """The search over one batch. It belongs to one thread.

    A labelled tree scores the sum of its spans' scores, its chains' scores from the network, and
    the score of each shape in it: weight · log P(right | left, parent), less a cost if it is odd.
    `tags` and `verbs` are int32 (words,), and `word_logits` is float32 (words, chains). `verbs` has
    2 for a finite verb, 1 for another, and else 0.
    """

    cdef const float[:, :, ::1] shape_scores
    cdef const int[:, ::1] outer, inner
    cdef const float[:, ::1] within_chain
    cdef const int[::1] offsets, tags, starts, ends
    #: For each word, where the next verb is if that is finite, and else the end of the batch.
    cdef vector[int] finite_verbs
    cdef const float[::1] span_scores
    cdef const float[:, :] cell_logits, word_logits
    cdef int[::1] cell_chains, word_chains
    cdef int first_word
    cdef vector[Child] children
    cdef vector[Run] runs
    cdef vector[Lane] lanes
    cdef vector[vector[Range]] ending  # by position: the children of each span that ends there
    cdef vector[Range] runs_at         # by position and lane
    cdef vector[Range] from_start      # by end: the children of the span from the current start
    cdef vector[int] pending

    def __cinit__(self, tables, const int[::1] offsets, tags, const int[::1] verbs, word_logits):
        """`tables` is a `ShapeTables`. The rest have a row for each word of the sentences."""
        n_parents, n_symbols, _ = tables.shape_scores.shape
        check_sentences(offsets, len(tags))
        check(
            tables.shape_scores.shape[2] == n_symbols
            and tables.outer.shape == tables.inner.shape == tables.within_chain.shape
            and tables.outer.shape == (2, word_logits.shape[1])
            and word_logits.shape[1] > 1
            and word_logits.strides[1] == word_logits.itemsize
            and within(tables.outer, 0, n_symbols)
            and within(tables.inner, 0, n_parents)
            and within(tags, 0, n_symbols)
            and len(tags) == len(verbs) == len(word_logits),
            "shapes",
        )
        self.shape_scores, self.outer, self.inner, self.within_chain = tables
        self.offsets, self.tags, self.word_logits = offsets, tags, word_logits
        cdef int word, n_words = len(verbs), place = n_words
        self.finite_verbs.resize(n_words)
        for word in reversed(range(n_words)):
            if verbs[word]:
                place = word if verbs[word] == 2 else n_words
            self.finite_verbs[word] = place

    def best(self, starts, ends, span_scores, cell_logits, wanted):
        """The best tree's chain for each cell, 0 where it has no node, and for each word.

        `wanted` says which sentences to search. The cells are as the chart takes them, for those.
        `starts`, `ends` and `span_scores` are (cells,), and `cell_logits` is (cells, chains).
        """
        check(
            len(starts) == len(span_scores) == len(cell_logits)
            and cell_logits.shape[1] == self.word_logits.shape[1]
            and (cell_logits.strides[1] == cell_logits.itemsize or not len(starts))
            and are_cells(self.offsets, starts, ends, wanted),
            "cells",
        )
        self.starts, self.ends = starts, ends
        self.span_scores, self.cell_logits = span_scores, cell_logits
        found = np.zeros(len(starts), "i4"), np.zeros(self.tags.shape[0], "i4")
        self.cell_chains, self.word_chains = found
        cdef int sentence, stop_cell = self.starts.shape[0]
        cdef const unsigned char[::1] is_wanted = wanted.view(np.uint8)
        with nogil:
            for sentence in range(self.offsets.shape[0] - 2, -1, -1):
                if is_wanted[sentence]:
                    stop_cell = self.search(sentence, stop_cell)
        return found

    cdef int search(self, int sentence, int stop_cell) except -1 nogil:
        """Return the sentence's first cell."""
        self.first_word = self.offsets[sentence]
        cdef int length = self.offsets[sentence + 1] - self.first_word
        cdef int start, first_cell
        self.children.clear()
        self.runs.clear()
        if <int>self.ending.size() <= length:
            self.ending.resize(length + 1)
            self.from_start.resize(length + 1)
        for start in range(length + 1):
            self.ending[start].clear()
        for start in range(length - 1, -1, -1):
            first_cell = stop_cell
            while first_cell and self.starts[first_cell - 1] == self.first_word + start:
                first_cell -= 1
            self.fill_from(start, first_cell, stop_cell, length == 1)
            stop_cell = first_cell
        self.read_tree(self.ending[length].back())
        return stop_cell

    cdef int fill_from(self, int start, int first_cell, int stop_cell, bint alone) except -1 nogil:
        cdef int cell, end, lane, child, reach = start + 1
        self.lanes.clear()
        self.add_children(start, reach, NONE, alone)
        for cell in range(first_cell, stop_cell):
            end = self.ends[cell] - self.first_word
            for reach in range(reach + 1, end):
                self.from_start[reach] = Range(0, 0)
            reach = end
            self.add_children(start, end, cell, True)
        self.runs_at.resize((reach - start) * self.lanes.size())
        for end in range(start + 1, reach + 1):
            for lane in range(self.lanes.size()):
                if end <= self.lanes[lane].reach:
                    self.extend(start, end, lane)
            if self.from_start[end].first < self.from_start[end].stop:
                for child in range(self.from_start[end].first, self.from_start[end].stop):
                    if self.children[child].cell != NONE:
                        self.complete(&self.children[child], start, end)
                self.ending[end].push_back(self.from_start[end])
        return 0

    cdef int add_children(self, int start, int end, int cell, bint is_phrase) except -1 nogil:
        """A child for each likely chain of a span. Its score still lacks its own children."""
        cdef int word = self.first_word + start, chain, place, count
        cdef int finite = self.finite_verbs[word] < self.first_word + end
        cdef int chains[MAX_CHAINS]
        cdef float scores[MAX_CHAINS]
        cdef const float* logits
        cdef Child child
        if cell == NONE:
            logits = &self.word_logits[word, 0]
        else:
            logits = &self.cell_logits[cell, 0]
        count = likeliest(logits, is_phrase, self.outer.shape[1], chains, scores)
        self.from_start[end] = Range(self.children.size(), self.children.size() + count)
        for place in range(count):
            chain = chains[place]
            child = Child(
                scores[place] + self.within_chain[finite, chain], start, cell, chain,
                self.outer[finite, chain], self.inner[finite, chain], NONE,
            )
            if cell != NONE:
                child.score += self.span_scores[cell]
                self.open_lane(child.parent, end)
            elif chain:
                child.score += self.shape_scores[child.parent, EDGE, self.tags[word]]
                child.score += self.shape_scores[child.parent, self.tags[word], EDGE]
            else:
                child.symbol = self.tags[word]
            self.children.push_back(child)
        return 0

    cdef inline int lane_of(self, int parent) noexcept nogil:
        cdef int lane = 0
        while lane < <int>self.lanes.size() and self.lanes[lane].parent != parent:
            lane += 1
        return lane

    cdef int open_lane(self, int parent, int end) except -1 nogil:
        cdef int lane = self.lane_of(parent)
        if lane == <int>self.lanes.size():
            self.lanes.push_back(Lane(parent, end))
        self.lanes[lane].reach = end
        return 0

    cdef inline Range* runs_of(self, int start, int end, int lane) noexcept nogil:
        return &self.runs_at[(end - start - 1) * self.lanes.size() + lane]

    cdef int extend(self, int start, int end, int lane) except -1 nogil:
        """Find the runs that stop at `end`."""
        cdef int parent = self.lanes[lane].parent, first_run = self.runs.size()
        cdef int child, middle
        cdef Range span
        for span in self.ending[end]:
            middle = self.children[span.first].start
            for child in range(span.first, span.stop):
                self.keep(self.best_run(parent, start, middle, lane, child), first_run)
        self.runs_of(start, end, lane)[0] = Range(first_run, self.runs.size())
        return 0

    cdef inline Run best_run(
        self, int parent, int start, int middle, int lane, int child
    ) noexcept nogil:
        """The best with a last child that starts at `middle`."""
        cdef int before, symbol = self.children[child].symbol
        cdef Range runs = self.runs_of(start, middle, lane)[0], firsts = self.from_start[middle]
        cdef Run best = Run(-INFINITY, symbol, child, NONE, NONE)
        cdef double score
        for before in range(runs.first, runs.stop):
            score = self.runs[before].score
            score += self.shape_scores[parent, self.runs[before].symbol, symbol]
            if score > best.score:
                best.score, best.before = score, before
        for before in range(firsts.first, firsts.stop):
            score = self.children[before].score
            score += self.shape_scores[parent, EDGE, self.children[before].symbol]
            score += self.shape_scores[parent, self.children[before].symbol, symbol]
            if score > best.score:
                best.score, best.before, best.first_child = score, NONE, before
        best.score += self.children[child].score
        return best

    cdef inline int keep(self, Run run, int first_run) except -1 nogil:
        """Of two runs with one end and symbol, the better stays."""
        cdef int other
        for other in range(first_run, self.runs.size()):
            if self.runs[other].symbol == run.symbol:
                if run.score > self.runs[other].score:
                    self.runs[other] = run
                return 0
        self.runs.push_back(run)
        return 0

    cdef void complete(self, Child* node, int start, int end) noexcept nogil:
        cdef Range runs = self.runs_of(start, end, self.lane_of(node.parent))[0]
        cdef double score, best = -INFINITY
        cdef int run
        node.run = runs.first
        for run in range(runs.first, runs.stop):
            score = self.runs[run].score
            score += self.shape_scores[node.parent, self.runs[run].symbol, EDGE]
            if score > best:
                best, node.run = score, run
        node.score += best

    cdef int read_tree(self, Range roots) except -1 nogil:
        cdef int run, child, best = roots.first
        cdef Child node
        for child in range(roots.first, roots.stop):
            if self.children[child].score > self.children[best].score:
                best = child
        self.pending.assign(1, best)
        while not self.pending.empty():
            node = self.children[self.pending.back()]
            self.pending.pop_back()
            if node.cell == NONE:
                self.word_chains[self.first_word + node.start] = node.chain
            else:
                self.cell_chains[node.cell] = node.chain
            run = node.run
            while run != NONE:
                self.pending.push_back(self.runs[run].last_child)
                if self.runs[run].first_child != NONE:
                    self.pending.push_back(self.runs[run].first_child)
                run = self.runs[run].before
        return 0


cdef int likeliest(
    const float* logits, int first, int stop, int* chains, float* scores
) noexcept nogil:
    """Write the best chains from `first` on and their log probabilities, and return how many."""
    cdef int chain, place, count = 1
    cdef float total = 0
    chains[0], scores[0] = first, logits[first]
    for chain in range(first + 1, stop):
        if logits[chain] > scores[0] - MAX_BEHIND and (
            count < MAX_CHAINS or logits[chain] > scores[count - 1]
        ):
            count = min(count + 1, <int>MAX_CHAINS)
            place = count - 1
            while place and logits[chain] > scores[place - 1]:
                chains[place], scores[place] = chains[place - 1], scores[place - 1]
                place -= 1
            chains[place], scores[place] = chain, logits[chain]
    while scores[count - 1] < scores[0] - MAX_BEHIND:
        count -= 1
    for place in range(count):
        total += expf(scores[place] - scores[0])
    total = scores[0] + logf(total)
    for place in range(count):
        scores[place] -= total
    return count
