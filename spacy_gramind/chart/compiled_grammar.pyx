"""An automaton in memory: each state has a bit set of its symbols, which indexes its arcs."""

from . import automaton as marks
from .checks import check_automaton

cdef int HYPOTHESIS = marks.HYPOTHESIS


cdef class CompiledGrammar:
    """A checked automaton, laid out for the chart. Threads may share it."""

    def __cinit__(self, automaton):
        check_automaton(automaton)
        self.automaton = automaton
        self.n_tags, self.n_categories, self.n_rules = automaton[:3]
        self.set_size = (self.n_tags + self.n_categories + 63) // 64
        self.state_categories = automaton.state_categories.copy()
        cdef const int[::1] sources = automaton.sources, symbols = automaton.symbols
        cdef const int[::1] targets = automaton.targets, firsts = automaton.completion_offsets
        cdef const int[::1] owners = automaton.completion_categories
        cdef const int[::1] rules = automaton.completion_rules
        cdef const double[::1] weights = automaton.weights
        cdef const double[::1] closing = automaton.completion_weights
        cdef ArcSet* arc_set
        cdef int i
        self.arc_sets.assign(self.state_categories.shape[0] * self.set_size, ArcSet(0, 0))
        for i in range(sources.shape[0]):
            arc_set = &self.arc_sets[sources[i] * self.set_size + symbols[i] // 64]
            if not arc_set.symbols:
                arc_set.first_arc = i
            arc_set.symbols |= <uint64_t>1 << symbols[i] % 64
            self.arcs.push_back(Arc(weights[i], targets[i], firsts[i]))
        self.arcs.push_back(Arc(0, NONE, rules.shape[0]))
        for i in range(rules.shape[0]):
            self.completions.push_back(Completion(closing[i], owners[i], rules[i]))

    def __reduce__(self):
        return CompiledGrammar, (self.automaton,)

    cdef int find_arc(self, int state, int symbol) noexcept nogil:
        cdef ArcSet arc_set = self.arc_sets[state * self.set_size + symbol // 64]
        cdef uint64_t bit = <uint64_t>1 << symbol % 64
        if not arc_set.symbols & bit:
            return NONE
        return arc_set.first_arc + count_bits(arc_set.symbols & (bit - 1))

    cdef int find_rule(self, int category, const vector[int]& children) noexcept nogil:
        """The rule with these children, given last first, or HYPOTHESIS."""
        cdef int index, arc = NONE, state = 0
        for index in range(<int>children.size() - 1, -1, -1):
            arc = NONE if state == NONE else self.find_arc(state, children[index])
            if arc == NONE:
                return HYPOTHESIS
            state = self.arcs[arc].target
        for index in range(self.arcs[arc].first_completion, self.arcs[arc + 1].first_completion):
            if self.completions[index].category == category:
                return self.completions[index].rule
        return HYPOTHESIS
