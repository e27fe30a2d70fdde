"""The bottom-up chart, for rules of any length (Theeramunkong & Okumura 1997).

An *edge* is a word or a category over a span. A *prefix* is the first children
of a rule or hypothesis: a state of the automaton over a span. Both are items,
and of two items with one span and label the better stays. Where the settings
limit the hypotheses in a tree, they are *counted*, and the item with fewer of
them is the better whatever the scores.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.vector cimport vector

from ..ragged cimport check_sentences
from .compiled_grammar cimport NONE, Arc, ArcSet, CompiledGrammar, Completion, count_bits
from .fences cimport Fences

import numpy as np

from . import automaton
from .checks import check_cells

cdef int HYPOTHESIS = automaton.HYPOTHESIS, GLUE = automaton.GLUE

cdef enum:
    MAX_MEAN_ITERATIONS = 50

cdef struct Item:
    double score
    int left   # the prefix before the last child, or NONE
    int right  # the last child, or NONE for a word
    int label  # an edge's symbol, or a prefix's state
    int rule
    int cell   # NONE for words and prefixes
    int counted  # the counted hypotheses in it

cdef struct Step:  # one way to build an item
    int head
    int left
    int right
    int rule
    int counted  # 1 if it completes a counted hypothesis
    double weight

cdef struct Group:  # the edges over one span
    int start
    int first_edge  # in `edges`, in the order of their symbols
    int symbols     # where its symbol set starts in `symbol_sets`

cdef struct Cover:  # the best way to cover a sentence's first words with edges
    int pieces
    double score
    int last_edge
    int last_start

cdef struct Node:
    int cell
    int category
    int rule

# The two structs, for NumPy.
_ITEM_INTEGERS = ("left", "right", "label", "rule", "cell", "counted")
_STEP_INTEGERS = ("head", "left", "right", "rule", "counted")
ITEM = np.dtype([("score", "f8"), *((name, "i4") for name in _ITEM_INTEGERS)], align=True)
STEP = np.dtype([*((name, "i4") for name in _STEP_INTEGERS), ("weight", "f8")], align=True)


cdef object as_array(const void* data, size_t count, dtype):
    if not count:
        return np.zeros(0, dtype)
    return np.frombuffer((<const char*>data)[: count * dtype.itemsize], dtype)


cdef inline bint beats(int counted, double score, const Item* other) noexcept nogil:
    return score > other.score if counted == other.counted else counted < other.counted


cdef class Chart:
    """The search over one batch of sentences. It belongs to one thread.

    `tags` is int32 (words,), and `offsets` int32 (sentences + 1,) says where the sentences start.
    Only the open `cells` can be phrases. A tree scores the sum over its nodes, as `Cells` has it.
    With the `tags` context model that includes the paper's log P(rule | context).
    """

    cdef CompiledGrammar grammar
    cdef const int[::1] tags, offsets, starts, ends, rows, first_cells
    cdef const int[::1] bonus_offsets, bonus_rules
    cdef const float[::1] span_scores, bonus_scores
    cdef const float[:, ::1] rule_scores, hypothesis_scores
    cdef bint has_bonuses, compete, geometric_mean, hypothesise, counting, recording
    cdef int max_hypotheses, first_word
    cdef double node_cost
    cdef vector[Item] items
    cdef vector[Step] steps
    cdef vector[Node] nodes
    cdef vector[int] edges, prefixes, pending, children, roots
    cdef vector[uint64_t] symbol_sets
    cdef vector[uint64_t] starting       # by position: the symbols that start there
    cdef vector[vector[Group]] ending    # by position: the groups that end there
    cdef vector[int] prefixes_until      # by end, for the current start
    cdef vector[int] last_open           # by category: its last end from the current start
    cdef vector[int] prefix_of, edge_of  # by state and by category, in the current span
    cdef vector[float] bonus_of          # by rule, in the current cell
    cdef Fences fences
    cdef int cell, end, reach
    cdef int shortest                    # no prefix from the current start that ends sooner goes on

    def __cinit__(self, CompiledGrammar grammar not None, tags, offsets, cells, settings):
        check_sentences(offsets, len(tags))
        check_cells(grammar.automaton, tags, offsets, cells)
        self.grammar, self.tags, self.offsets = grammar, tags, offsets
        self.starts, self.ends, self.rows = cells.starts, cells.ends, cells.rows
        self.first_cells = cells.starts.searchsorted(np.arange(len(tags) + 1)).astype("i4")
        self.span_scores, self.rule_scores = cells.span_scores, cells.rule_scores
        self.hypothesis_scores = cells.hypothesis_scores
        self.fences = Fences(cells, self.first_cells)
        self.has_bonuses = cells.bonuses is not None
        if self.has_bonuses:
            self.bonus_offsets, self.bonus_rules, self.bonus_scores = cells.bonuses
            self.bonus_of.assign(grammar.n_rules, 0)
        self.compete = settings.compete
        self.geometric_mean = settings.score == "geometric_mean"
        limit = settings.max_hypotheses
        self.max_hypotheses = len(tags) if limit is None else limit
        self.counting = limit is not None
        self.edge_of.assign(grammar.n_categories, NONE)

    def parse(self):
        """The best trees' nodes in preorder, and their scores.

        The nodes are int32 (nodes, 3): cell, category and rule. The scores are float64
        (sentences,), and minus infinity for a tree of fragments.
        """
        scores = np.zeros(self.offsets.shape[0] - 1)
        cdef double[::1] score_of = scores
        cdef int sentence
        self.nodes.clear()
        self.borrow_table()
        with nogil:
            for sentence in range(score_of.shape[0]):
                score_of[sentence] = self.parse_sentence(sentence)
        self.prefix_of.swap(self.grammar.spare_table)
        flat = as_array(self.nodes.data(), 3 * self.nodes.size(), np.dtype("i4"))
        return flat.reshape(-1, 3), scores

    def forest(self, bint hypothesise, double node_cost=0):
        """The first sentence's items, all the steps that build them, and its root edges."""
        if self.offsets.shape[0] < 2:
            raise ValueError("The chart has no sentence")
        self.hypothesise, self.node_cost, self.recording = hypothesise, node_cost, True
        self.steps.clear()
        self.borrow_table()
        with nogil:
            self.fill(0)
        self.prefix_of.swap(self.grammar.spare_table)
        self.recording = False
        items = as_array(self.items.data(), self.items.size(), ITEM)
        return items, as_array(self.steps.data(), self.steps.size(), STEP), self.roots

    cdef int borrow_table(self) except -1:
        """A search leaves `prefix_of` as it found it, so the next chart can have it."""
        self.prefix_of.clear()
        self.prefix_of.swap(self.grammar.spare_table)
        self.prefix_of.resize(self.grammar.state_categories.shape[0], NONE)
        return 0

    cdef double parse_sentence(self, int sentence) except? -1 nogil:
        """Append a sentence's nodes, and return their score. This is where recovery happens.

        If the rules give no root, the search runs again with the hypothesis states open, in which
        any children make any category at a cost (Theeramunkong, Kawaguchi & Okumura 1997). If that
        fails too, the edges that the rules do build are joined under one root.
        """
        cdef size_t first_node = self.nodes.size()
        cdef double score
        if self.offsets[sentence + 1] - self.offsets[sentence] < 2:
            return 0
        self.hypothesise = self.compete and self.max_hypotheses > 0
        score = self.search(sentence)
        if score == -INFINITY and not self.hypothesise and self.max_hypotheses > 0:
            self.hypothesise = True
            score = self.search(sentence)
        if score == -INFINITY or self.items[self.best_root()].counted > self.max_hypotheses:
            self.nodes.resize(first_node)
            self.hypothesise, self.node_cost = False, 0
            self.fill(sentence)
            self.read_fragments(self.offsets[sentence + 1] - self.first_word)
            return -INFINITY
        return score

    cdef double search(self, int sentence) except? -1 nogil:
        """Append the best tree's nodes, and return its score.

        A mean does not decompose over edges. But a tree has the best mean just
        when it has the best sum after that mean is taken off each node, so
        iterating on the amount taken off is exact (Dinkelbach's method).
        """
        cdef size_t first_node = self.nodes.size()
        cdef int root, iteration
        cdef double total, mean = 0
        self.node_cost = 0
        for iteration in range(MAX_MEAN_ITERATIONS):
            self.nodes.resize(first_node)
            self.fill(sentence)
            if self.roots.empty():
                return -INFINITY
            root = self.best_root()
            self.read_tree(root)
            total = self.items[root].score
            if not self.geometric_mean:
                return total
            mean = self.node_cost + total / (self.nodes.size() - first_node)
            if iteration and mean <= self.node_cost + 1e-7:
                break
            self.node_cost = mean
        return mean

    cdef int best_root(self) noexcept nogil:
        cdef int edge, root = self.roots[0]
        for edge in self.roots:
            if beats(self.items[edge].counted, self.items[edge].score, &self.items[root]):
                root = edge
        return root

    cdef int fill(self, int sentence) except -1 nogil:
        """Build every item. Positions count from the sentence's first word."""
        self.first_word = self.offsets[sentence]
        cdef int length = self.offsets[sentence + 1] - self.first_word
        cdef int start, position
        self.fences.set_up(self.first_word, length)
        self.items.clear()
        self.edges.clear()
        self.symbol_sets.clear()
        self.starting.assign((length + 1) * self.grammar.set_size, 0)
        self.prefixes_until.resize(length + 1)
        if <int>self.ending.size() <= length:
            self.ending.resize(length + 1)
        for position in range(length + 1):
            self.ending[position].clear()
        for start in range(length - 1, -1, -1):
            self.fill_from(start)
        self.roots.clear()
        if length > 1 and self.ending[length].back().start == 0:
            for position in range(self.ending[length].back().first_edge, self.edges.size()):
                self.roots.push_back(self.edges[position])
        return 0

    cdef int fill_from(self, int start) except -1 nogil:
        """Build the items that start at one position, shortest first."""
        cdef int next_cell = self.first_cells[self.first_word + start]
        cdef int stop_cell = self.first_cells[self.first_word + start + 1]
        cdef int end
        self.find_reach(start, next_cell, stop_cell)
        self.prefixes.clear()
        self.prefixes_until[start] = self.shortest = 0
        for end in range(start + 1, self.reach + 1):
            self.end, self.cell = end, NONE
            if next_cell < stop_cell and self.ends[next_cell] - self.first_word == end:
                self.cell = next_cell
                next_cell += 1
            self.fill_span(start)
            self.prefixes_until[end] = self.prefixes.size()
        return 0

    cdef int find_reach(self, int start, int first_cell, int stop_cell) except -1 nogil:
        """No prefix is of use beyond the last open cell that could complete it."""
        cdef int cell, category
        self.reach = start + 1
        self.last_open.assign(self.grammar.n_categories, 0)
        for cell in range(first_cell, stop_cell):
            self.reach = self.ends[cell] - self.first_word
            if self.hypothesise:
                for category in range(self.grammar.n_categories):
                    if self.hypothesis_scores[self.rows[cell], category] > -INFINITY:
                        self.last_open[category] = self.reach
        return 0

    cdef int fill_span(self, int start) except -1 nogil:
        cdef int first_edge = self.edges.size()
        cdef int index, category
        cdef Group group
        self.set_bonuses(1)
        for group in self.ending[self.end]:
            if group.start < self.shortest or self.fences.last_start[group.start] > start:
                continue
            for index in range(
                self.prefixes_until[group.start - 1], self.prefixes_until[group.start]
            ):
                self.extend(self.prefixes[index], self.items[self.prefixes[index]].label, group)
        self.set_bonuses(0)
        if self.end == start + 1:
            self.edges.push_back(self.new_item(self.tags[self.first_word + start], NONE))
            self.items.back().score = 0
        elif self.cell != NONE:
            for category in range(self.grammar.n_categories):
                if self.edge_of[category] != NONE:
                    self.edges.push_back(self.edge_of[category])
                    self.edge_of[category] = NONE
        if self.cell != NONE and self.fences.is_kept[self.cell]:
            # What goes on from here has this cell as its first child, and not the cell's children.
            self.forget_prefixes()
            self.prefixes.resize(self.prefixes_until[self.end - 1])
            self.shortest = self.end
        if <int>self.edges.size() > first_edge:
            self.begin_rules(self.add_group(start, first_edge))
        self.forget_prefixes()
        return 0

    cdef void forget_prefixes(self) noexcept nogil:
        """Clear the current span's prefixes, so that the next can use `prefix_of`."""
        cdef int index
        for index in range(self.prefixes_until[self.end - 1], self.prefixes.size()):
            self.prefix_of[self.items[self.prefixes[index]].label] = NONE

    cdef void set_bonuses(self, float factor) noexcept nogil:
        cdef int entry, row
        if self.has_bonuses and self.cell != NONE:
            row = self.rows[self.cell]
            for entry in range(self.bonus_offsets[row], self.bonus_offsets[row + 1]):
                self.bonus_of[self.bonus_rules[entry]] = factor * self.bonus_scores[entry]

    cdef int add_group(self, int start, int first_edge) except -1 nogil:
        cdef Group group = Group(start, first_edge, self.symbol_sets.size())
        cdef int index, symbol, size = self.grammar.set_size
        self.symbol_sets.resize(group.symbols + size, 0)
        for index in range(first_edge, self.edges.size()):
            symbol = self.items[self.edges[index]].label
            self.symbol_sets[group.symbols + symbol // 64] |= <uint64_t>1 << symbol % 64
            self.starting[start * size + symbol // 64] |= <uint64_t>1 << symbol % 64
        self.ending[self.end].push_back(group)
        return self.ending[self.end].size() - 1

    cdef int begin_rules(self, int index) except -1 nogil:
        """Take the new edges as first children. Nothing completes on one child."""
        cdef Group group = self.ending[self.end][index]
        cdef int category
        self.cell = NONE
        if self.end < self.reach:
            self.extend(NONE, 0, group)
            for category in range(self.grammar.n_categories):
                if self.last_open[category] > self.end:
                    self.extend(NONE, 1 + category, group)
        return 0

    cdef inline int extend(self, int prefix, int state, Group group) except -1 nogil:
        """Follow each arc out of `state` whose symbol has an edge in `group`."""
        cdef int part, edge, arc, first_edge = group.first_edge
        cdef uint64_t offered, shared, below
        cdef ArcSet arc_set
        for part in range(self.grammar.set_size):
            arc_set = self.grammar.arc_sets[state * self.grammar.set_size + part]
            offered = self.symbol_sets[group.symbols + part]
            shared = offered & arc_set.symbols
            while shared:
                below = (shared - 1) & ~shared
                shared &= shared - 1
                edge = self.edges[first_edge + count_bits(offered & below)]
                arc = arc_set.first_arc + count_bits(arc_set.symbols & below)
                self.follow(prefix, edge, &self.grammar.arcs[arc])
            first_edge += count_bits(offered)
        return 0

    cdef inline int follow(self, int prefix, int edge, const Arc* arc) except -1 nogil:
        cdef int index
        if arc.target != NONE and self.may_go_on(arc.target):
            if self.prefix_of[arc.target] == NONE:
                self.prefix_of[arc.target] = self.new_item(arc.target, NONE)
                self.prefixes.push_back(self.prefix_of[arc.target])
            self.relax(Step(self.prefix_of[arc.target], prefix, edge, 0, 0, arc.weight))
        if self.cell != NONE:
            for index in range(arc.first_completion, arc[1].first_completion):
                self.complete(prefix, edge, self.grammar.completions[index])
        return 0

    cdef inline bint may_go_on(self, int state) noexcept nogil:
        cdef int part, size = self.grammar.set_size
        cdef int category = self.grammar.state_categories[state]
        if category != NONE:
            return self.last_open[category] > self.end
        if self.end < self.reach:
            for part in range(size):
                if (
                    self.grammar.arc_sets[state * size + part].symbols
                    & self.starting[self.end * size + part]
                ):
                    return True
        return False

    cdef inline int complete(self, int prefix, int edge, Completion rule) except -1 nogil:
        cdef int row = self.rows[self.cell]
        cdef double weight = rule.weight + self.span_scores[self.cell] - self.node_cost
        if rule.rule == HYPOTHESIS:
            weight += self.hypothesis_scores[row, rule.category]
        else:
            weight += self.rule_scores[row, rule.category]
            if self.has_bonuses:
                weight += self.bonus_of[rule.rule]
        if not -INFINITY < weight < INFINITY:
            return 0
        if self.edge_of[rule.category] == NONE:
            self.edge_of[rule.category] = self.new_item(
                self.grammar.n_tags + rule.category, self.cell
            )
        cdef int counted = self.counting and rule.rule == HYPOTHESIS
        return self.relax(
            Step(self.edge_of[rule.category], prefix, edge, rule.rule, counted, weight)
        )

    cdef inline int new_item(self, int label, int cell) except -1 nogil:
        self.items.push_back(Item(-INFINITY, NONE, NONE, label, 0, cell, 0))
        return self.items.size() - 1

    cdef inline int relax(self, Step step) except -1 nogil:
        cdef Item* head = &self.items[step.head]
        cdef double score = step.weight + self.items[step.right].score
        cdef int counted = step.counted + self.items[step.right].counted
        if step.left != NONE:
            score += self.items[step.left].score
            counted += self.items[step.left].counted
        if head.right == NONE or beats(counted, score, head):
            head.score, head.rule, head.counted = score, step.rule, counted
            head.left, head.right = step.left, step.right
        if self.recording:
            self.steps.push_back(step)
        return 0

    cdef int read_tree(self, int root) except -1 nogil:
        cdef int item, category, rule
        cdef Item edge
        self.pending.assign(1, root)
        while not self.pending.empty():
            item = self.pending.back()
            self.pending.pop_back()
            edge = self.items[item]
            if edge.cell == NONE:
                continue
            self.children.clear()
            while item != NONE:
                self.pending.push_back(self.items[item].right)
                self.children.push_back(self.items[self.items[item].right].label)
                item = self.items[item].left
            category = edge.label - self.grammar.n_tags
            rule = edge.rule
            if rule == HYPOTHESIS:  # its shape may be that of a rule after all
                rule = self.grammar.find_rule(category, self.children)
            self.nodes.push_back(Node(edge.cell, category, rule))
        return 0

    cdef int read_fragments(self, int length) except -1 nogil:
        """Join the fewest edges that cover the sentence, and of those the best."""
        cdef vector[Cover] best = vector[Cover](length + 1, Cover(length + 1, 0, NONE, 0))
        cdef vector[int] pieces
        cdef int end, part, index, count, edge
        cdef Cover cover
        cdef Group group
        best[0].pieces = 0
        for end in range(1, length + 1):
            for group in self.ending[end]:
                count = 0
                for part in range(self.grammar.set_size):
                    count += count_bits(self.symbol_sets[group.symbols + part])
                for index in range(group.first_edge, group.first_edge + count):
                    edge, cover = self.edges[index], best[group.start]
                    cover = Cover(
                        cover.pieces + 1, cover.score + self.items[edge].score, edge, group.start
                    )
                    if cover.pieces < best[end].pieces or (
                        cover.pieces == best[end].pieces and cover.score > best[end].score
                    ):
                        best[end] = cover
        end = length
        while end:
            pieces.push_back(best[end].last_edge)
            end = best[end].last_start
        # The whole sentence is the last cell that starts at its first word.
        self.nodes.push_back(Node(self.first_cells[self.first_word + 1] - 1, NONE, GLUE))
        for index in range(<int>pieces.size() - 1, -1, -1):
            self.read_tree(pieces[index])
        return 0
