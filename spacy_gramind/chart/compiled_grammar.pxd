from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

cdef extern from "bits.h" nogil:
    int count_bits(uint64_t bits)

cdef enum:
    NONE = -1

cdef struct Arc:
    double weight
    int target
    int first_completion

cdef struct Completion:
    double weight
    int category
    int rule

cdef struct ArcSet:  # a state's arcs on 64 consecutive symbols
    uint64_t symbols
    int first_arc


cdef class CompiledGrammar:
    cdef readonly object automaton
    cdef int n_tags, n_categories, n_rules, set_size
    cdef vector[ArcSet] arc_sets
    cdef vector[Arc] arcs
    cdef vector[Completion] completions
    cdef const int[::1] state_categories
    #: NONE for each state, or empty while a chart has it. To fill it takes as long as a sentence.
    cdef vector[int] spare_table

    cdef int find_arc(self, int state, int symbol) noexcept nogil
    cdef int find_rule(self, int category, const vector[int]& children) noexcept nogil
