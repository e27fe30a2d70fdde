"""From one sentence's arcs to its phrases."""

import unicodedata
from collections.abc import Sequence

from .clauses import grow_clause
from .growing import LOOSE, Growth, Phrase
from .nominals import FUNCTION_WORDS, grow_nominal, is_inner, label_of, level_of
from .predicates import CLAUSES, is_predicate
from .words import Word, linked

_LABELS = """ADJP ADVP CONJP FRAG INTJ LST NML NP PP PRN PRT QP S SBAR SBARQ SINV SQ UCP VP WHADJP
WHADVP WHNP WHPP"""
LABELS = tuple(_LABELS.split())
FUNCTIONS = ("ADV", "DTV", "IMP", "INF", "LGS", "LOC", "OBJ", "PRD", "SBJ", "TMP", "TPC", "VOC")
_BY_RELATION = {"vocative": "VOC", "dislocated": "TPC", "advcl": "ADV"}
_OBLIQUES = {"tmod": "TMP", "agent": "LGS", "lmod": "LOC", "arg": "DTV"}
_QUESTION_MARKS = frozenset("?？¿؟፧")


def phrases_of(words: Sequence[Word], heads: Sequence[int]) -> list[Phrase]:
    """In preorder. A root's head is -1, and the heads have no cycle."""
    order, phrases = linked(words, heads), list[Phrase]()
    marks = [word for word in words if word.relation == "punct" and word.text]
    asked = {heads[mark.place] for mark in marks if not _QUESTION_MARKS.isdisjoint(mark.text)}
    for word in order:
        if word.has or word.relation not in FUNCTION_WORDS:
            is_asked = word.place in asked or (word.relation == "conj" and word.head.place in asked)
            _build(Growth(word, phrases), is_asked)
    root = order[-1]
    if root.label not in CLAUSES and root.label not in ("NP", "FRAG", "INTJ"):
        Growth(root, phrases).node("FRAG")
    phrases[root.top] = (0, len(words), *phrases[root.top][2:])
    found = _with_paired_marks(marks, [phrase for phrase in reversed(phrases) if phrase[2]])
    for word in words:  # without cycles they are freed at once, and start no costly collection
        del word.head, word.first_conjunct
    return sorted(found, key=_preorder)


def _preorder(phrase: Phrase) -> tuple[int, int]:
    return phrase[0], -phrase[1]


def _build(growth: Growth, is_asked: bool) -> None:
    """A word's whole phrase, from those of its dependents."""
    word = growth.head
    if word.relation == "nmod" and word.head.pos == "VERB" and word.subtype != "poss":
        word.relation = "obl"  # as older treebanks have it
    relation = word.relation
    is_later_conjunct = relation == "conj" and word.place > word.head.place
    if is_later_conjunct and word.left and word.left[-1].relation == "cc":
        del growth.left[0]  # a conjunction stands between the conjuncts, and so outside this one
    if is_predicate(word):
        grow_clause(growth, is_asked)
    elif word.subtype == "prt":
        growth.take(LOOSE)
        growth.node("PRT")
    elif growth.left or growth.right:
        label = label_of(word)
        for other in word.left + word.right:
            other.level = level_of(other, word, label)
            if other.asks and other.place < word.place:
                word.asks |= other.relation in ("det", "advmod", "nmod")
        grow_nominal(growth, label, is_inner(word))
    elif (relation != "conj" or word.pos == "PRON") and not is_inner(word):
        growth.node(label_of(word))
    if growth.left or growth.right:
        _grow_loosely(growth)
    if relation == "parataxis" and word.label in CLAUSES and word in word.head.left[:-1]:
        growth.node("PRN")
    elif relation in _BY_RELATION:
        growth.add_function(word, _BY_RELATION[relation])
    elif relation == "obl" and (word.subtype in _OBLIQUES or word.label == "NP"):
        growth.add_function(word, _OBLIQUES.get(word.subtype, "ADV"))


def _grow_loosely(growth: Growth) -> None:
    """Whatever is left, such as a second sentence after a colon."""
    word, taken = growth.head, growth.take(LOOSE)
    if word.relation != "amod" and any(other.relation == "mark" for other in taken):
        growth.node("SBAR")
    elif word.label in CLAUSES:
        growth.node("S")
    else:
        growth.node("FRAG" if word.relation == "root" else word.label or label_of(word))


def _with_paired_marks(marks: Sequence[Word], phrases: list[Phrase]) -> list[Phrase]:
    """A phrase that holds one of two round brackets takes the other too, if that stands beside it.

    A noun phrase or a prepositional phrase also takes two that stand around it.
    """
    opened, partners = [], {}
    for mark in marks:
        kind = unicodedata.category(mark.text[0])
        if kind == "Ps" and not mark.has:
            opened.append(mark.place)
        elif kind == "Pe" and opened and not mark.has:
            partners[mark.place] = opened.pop()
            partners[partners[mark.place]] = mark.place
    if not partners:
        return phrases
    grown = []
    for start, end, label, functions in phrases:
        while True:
            if start <= partners.get(end, -1) < end:
                end += 1
            elif start <= partners.get(start - 1, -1) < end:
                start -= 1
            else:
                break
        grown.append((start, end, label, functions))
    # Only the outermost of one extent may grow, so that the phrases still nest.
    seen = set()
    for number, (start, end, label, functions) in enumerate(grown):
        if partners.get(end) == start - 1 and label in ("NP", "PP") and (start, end) not in seen:
            grown[number] = start - 1, end + 1, label, functions
        seen.add((start, end))
    return grown
