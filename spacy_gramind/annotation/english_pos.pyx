# cython: boundscheck=True
"""The universal parts of speech that Penn's tags leave open, and that the trees decide."""

from libc.stdint cimport int64_t
from libcpp.vector cimport vector

from ..ragged cimport whole_numbers

from spacy.parts_of_speech import IDS

cdef frozenset BE = frozenset("be am is are was were been being 'm 're 's ai".split())
cdef frozenset HELPERS = frozenset(
    "have has had having 've 'd do does did get gets got getting".split()
)
cdef frozenset PRONOUNS = frozenset(
    [a + b for a in ("some", "any", "every", "no") for b in ("one", "body", "thing")]
)
cdef int64_t ADP, ADV, AUX, DET, NOUN, PART, PRON, SCONJ, VERB
ADP, ADV, AUX, DET, NOUN, PART, PRON, SCONJ, VERB = [
    IDS[name] for name in "ADP ADV AUX DET NOUN PART PRON SCONJ VERB".split()
]


cdef str plain(str text):
    text = text.lower()
    return text.replace("’", "'") if "’" in text else text


cdef int64_t place(names, str name) except -2:
    return names.index(name) if name in names else -1


def refine(int64_t[::1] pos not None, words, parses):
    """Change `pos`, which has spaCy's number for each word's tag."""
    cdef const int64_t[::1] starts = whole_numbers(parses.starts)
    cdef const int64_t[::1] ends = whole_numbers(parses.ends)
    cdef const int64_t[::1] labels = whole_numbers(parses.labels)
    cdef const int64_t[::1] word_ids = words.words.ids, tag_ids = words.tags.ids
    names, texts, tags = parses.label_names, words.words.values, words.tags.values
    cdef int64_t VP = place(names, "VP"), SBAR = place(names, "SBAR"), PP = place(names, "PP")
    cdef int64_t IN = place(tags, "IN"), TO = place(tags, "TO")
    cdef vector[Py_ssize_t] path, parents
    cdef vector[bint] has_verb_phrase = vector[bint](labels.shape[0])
    cdef Py_ssize_t word, node = 0
    for word in range(pos.shape[0]):
        while path.size() and ends[path.back()] <= word:
            path.pop_back()
        while node < starts.shape[0] and starts[node] == word:
            if path.size() and labels[node] == VP:
                has_verb_phrase[path.back()] = True
            path.push_back(node)
            node += 1
        parents.push_back(path.at(path.size() - 1))
    for word in range(pos.shape[0]):
        node = parents[word]
        if pos[word] == VERB:
            text = plain(texts[word_ids[word]])
            if text in BE or has_verb_phrase[node] and text in HELPERS:
                pos[word] = AUX
        elif pos[word] == DET and ends[node] - starts[node] == 1:
            pos[word] = PRON
        elif pos[word] == NOUN and plain(texts[word_ids[word]]) in PRONOUNS:
            pos[word] = PRON
        elif pos[word] == ADV and plain(texts[word_ids[word]]) in ("not", "n't"):
            pos[word] = PART
        elif tag_ids[word] == IN and labels[node] == SBAR:
            pos[word] = SCONJ
        elif tag_ids[word] == TO and labels[node] == PP:
            pos[word] = ADP
