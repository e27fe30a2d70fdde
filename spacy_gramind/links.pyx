"""The ways from a tree's node to its neighbours.

The phrases are numbered in preorder. The tags follow them, and the words follow the tags.
"""

from libcpp.vector cimport vector

from .errors import GramindError

cdef enum:
    NONE = -1
    TO_PARENT = 0
    TO_CHILD = 1
    TO_NEXT = 2
    TO_PREVIOUS = 3
    TO_LAST = 4

NO_NODE = -(2**31)
UP, DOWN, NEXT, PREVIOUS = TO_PARENT, TO_CHILD, TO_NEXT, TO_PREVIOUS

cdef struct Neighbours:
    int by_way[5]  # TO_CHILD leads to the first child, and TO_LAST to the last


cdef class Links:
    cdef vector[Neighbours] links
    cdef int first_tag, first_word

    def __cinit__(self, starts, stops, tags):
        cdef int first_tag = len(starts), n_words = len(tags), first_word = first_tag + n_words
        cdef int node, start, end, position, child, before
        self.first_tag, self.first_word = first_tag, first_word
        self.links.assign(first_word + n_words, Neighbours([NONE, NONE, NONE, NONE, NONE]))
        # For each position, the largest finished node that starts there, and where that ends.
        cdef vector[int] tops, ends
        for position, tag in enumerate(tags):
            self.links[first_tag + position].by_way[TO_CHILD] = first_word + position
            self.links[first_tag + position].by_way[TO_LAST] = first_word + position
            self.links[first_word + position].by_way[TO_PARENT] = first_tag + position
            node = position + (first_tag if tag else first_word)
            tops.push_back(node)
            ends.push_back(position + 1)
        for node in reversed(range(first_tag)):
            start, end = starts[node], stops[node]
            if start == end:
                continue
            if not 0 <= start < end <= n_words:
                raise GramindError("The tree's brackets do not fit its words")
            position, before = start, NONE
            self.links[node].by_way[TO_CHILD] = tops[start]
            while position < end:
                child = tops[position]
                self.links[child].by_way[TO_PARENT] = node
                self.links[child].by_way[TO_PREVIOUS] = before
                if before != NONE:
                    self.links[before].by_way[TO_NEXT] = child
                position, before = ends[position], child
            self.links[node].by_way[TO_LAST] = before
            tops[start], ends[start] = node, end

    cdef int add_around(self, int way, int node, vector[int]& found) except -1:
        if not 0 <= way < 4:
            raise ValueError("There is no such way")
        node = self.links.at(node).by_way[way]
        while node != NONE:
            found.push_back(node)
            node = self.links[node].by_way[TO_NEXT] if way == TO_CHILD else NONE
        return 0

    def around(self, int way, int node):
        """The nodes that are one step away, in order."""
        cdef vector[int] found
        self.add_around(way, node, found)
        return found

    def outer_child(self, int node, bint is_last):
        """Return a list of the node's first or last child, without going through the others."""
        node = self.links.at(node).by_way[TO_LAST if is_last else TO_CHILD]
        return [] if node == NONE else [node]

    def parents(self):
        """Return each phrase's parent, or NO_NODE."""
        cdef int node
        return [self.parent(node) for node in range(self.first_tag)]

    def above(self, int position):
        """Return the lowest phrase over a word, or NO_NODE."""
        cdef int tag = self.links.at(self.first_word + position).by_way[TO_PARENT]
        is_tagged = tag >= self.first_tag and self.links[tag].by_way[TO_PARENT] != NONE
        return self.parent(tag if is_tagged else self.first_word + position)

    cdef parent(self, int node):
        node = self.links[node].by_way[TO_PARENT]
        return node if 0 <= node < self.first_tag else NO_NODE

    def children(self, int phrase):
        """Return a phrase's children, with `~position` for a word."""
        cdef list found = []
        cdef int node = self.links.at(phrase).by_way[TO_CHILD]
        while node != NONE:
            if node < self.first_tag:
                found.append(node)
            else:
                found.append(~(node - (self.first_tag if node < self.first_word else self.first_word)))
            node = self.links[node].by_way[TO_NEXT]
        return found

    def reached(self, int way, nodes, bint is_repeated=False):
        """The nodes that are one step away from any of some, or with `is_repeated` any number."""
        cdef vector[int] pending
        cdef vector[bint] is_found = vector[bint](self.links.size())
        cdef set found = set()
        cdef int node
        for node in nodes:
            self.add_around(way, node, pending)
        while pending.size():
            node = pending.back()
            pending.pop_back()
            if not is_found[node]:
                is_found[node] = True
                found.add(node)
                if is_repeated:
                    self.add_around(way, node, pending)
        return found


def grouped(names, int first):
    """The numbers that have each name. The first name's is `first`."""
    cdef dict groups = {}
    for name in names:
        if (members := groups.get(name)) is None:
            groups[name] = [first]
        else:
            (<list>members).append(first)
        first += 1
    return groups
