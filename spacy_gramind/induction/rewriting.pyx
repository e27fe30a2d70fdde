"""The partial parse with the shortest description, for context distribution clustering."""

from libc.math cimport INFINITY
from libcpp.vector cimport vector

import numpy as np

cdef enum:
    NONE = -1

cdef struct Choice:  # the best way to describe the symbols up to some position
    float cost
    int start
    int state


cdef class Rewriter:
    """A trie of right-hand sides. State 0 is its root, and symbol 0 ends a stretch.

    `arcs` is (states, symbols); a state with a `mother` ends a rule. A symbol with a
    `singleton` mother may also be read as that, but only inside a longer rule.
    """

    cdef const int[:, ::1] arcs
    cdef const int[::1] mothers, singletons, symbols
    cdef const float[::1] rule_costs, singleton_costs, symbol_costs
    cdef vector[Choice] best

    def __cinit__(self, arcs, mothers, rule_costs, singletons, singleton_costs, symbol_costs):
        n_states, n_symbols = arcs.shape
        if not (
            len(mothers) == len(rule_costs) == n_states
            and len(singletons) == len(singleton_costs) == len(symbol_costs) == n_symbols
            and arcs.max() < n_states
            and max(mothers.max(), singletons.max()) < n_symbols
        ):
            raise ValueError("The trie's arrays do not fit together")
        self.arcs, self.mothers, self.rule_costs = arcs, mothers, rule_costs
        self.singletons, self.singleton_costs = singletons, singleton_costs
        self.symbol_costs = symbol_costs

    def rewrite(self, symbols):
        """(pieces, 2): where each piece of the best path starts, and its state, or -1.

        `symbols` ends with 0. A piece without a state is one symbol, left as it is.
        """
        closed = len(symbols) and not symbols[len(symbols) - 1]
        if not closed or symbols.min() < 0 or symbols.max() >= self.arcs.shape[1]:
            raise ValueError("The symbols do not fit the trie")
        self.symbols = symbols
        result = np.empty((len(symbols), 2), "i4")
        cdef int[:, ::1] pieces = result
        cdef int first = 0, stop, row = 0
        with nogil:
            for stop in range(1, self.symbols.shape[0] + 1):
                if not self.symbols[stop - 1]:
                    self.search(first, stop - first)
                    row = self.read_path(first, stop - first, pieces, row)
                    first = stop
        return result[:row]

    cdef int search(self, int first, int size) except -1 nogil:
        cdef int start
        cdef float cost
        self.best.assign(size + 1, Choice(INFINITY, 0, NONE))
        self.best[0].cost = 0
        for start in range(size):
            cost = self.best[start].cost + self.symbol_costs[self.symbols[first + start]]
            if not cost >= self.best[start + 1].cost or self.best[start + 1].state == NONE:
                self.best[start + 1] = Choice(cost, start, NONE)
            self.match(first, start, start, 0, self.best[start].cost)
        return 0

    cdef void match(self, int first, int start, int position, int state, float cost) noexcept nogil:
        if self.mothers[state] >= 0 and cost + self.rule_costs[state] < self.best[position].cost:
            self.best[position] = Choice(cost + self.rule_costs[state], start, state)
        cdef int symbol = self.symbols[first + position], mother = self.singletons[symbol]
        if not symbol:
            return
        if self.arcs[state, symbol] > 0:
            self.match(first, start, position + 1, self.arcs[state, symbol], cost)
        if mother >= 0 and self.arcs[state, mother] > 0:
            cost += self.singleton_costs[symbol]
            self.match(first, start, position + 1, self.arcs[state, mother], cost)

    cdef int read_path(self, int first, int size, int[:, ::1] pieces, int row) noexcept nogil:
        cdef int position = size, stop
        while position:
            position = self.best[position].start
            row += 1
        stop, position = row, size
        while position:
            row -= 1
            pieces[row, 0] = first + self.best[position].start
            pieces[row, 1] = self.best[position].state
            position = self.best[position].start
        return stop
