"""The verb phrases and the clause around a predicate."""

from itertools import pairwise

from .growing import (
    CLAUSE_CONJUNCTS,
    LOOSE,
    MARKED_CONJUNCTS,
    MARKER,
    OUTER_CLAUSE,
    SUBJECT,
    VERB,
    Growth,
)
from .nominals import grow_nominal, is_free_relative, label_of
from .predicates import MAIN, Predicate, is_predicate
from .words import Word


def grow_clause(growth: Growth, has_question_mark: bool) -> None:
    head, predicate = growth.head, Predicate(growth.head, has_question_mark)
    for other in head.left + head.right:
        is_word = (
            other.relation in ("advmod", "conj", "nmod") and other.top < 0 and other.pos != "PART"
        )
        if is_word and other.level >= VERB:
            growth.bracket(other, label_of(other))
    growth.place_conjunctions()
    if predicate.label:
        grow_nominal(growth, predicate.label, False)
        growth.add_function(head, "PRD")
        subject, helpers = predicate.subject, predicate.helpers
        if subject and helpers and head.place < min(helpers[0].place, subject.place):
            return _grow_fronted(growth, predicate, subject)
    else:
        _grow_verb(growth, predicate)
    for level in range(VERB + 1, VERB + 2 * len(predicate.helpers) + 2):
        if growth.take(level):
            growth.node("VP")
    if not _stays_verb_phrase(growth, predicate):
        _grow_sentence(growth, predicate)
    elif growth.take(MARKED_CONJUNCTS):
        growth.node("VP")
    if predicate.outer:
        _grow_outer_clause(growth)
    return None


def _grow_verb(growth: Growth, predicate: Predicate) -> None:
    head = growth.head
    if "xcomp" in head.has:
        for first, second in pairwise(head.right):
            # An object and what is said of it, as in `made it easy` and `want you to go`.
            is_pair = (first.relation, second.relation) == ("obj", "xcomp") and second.label != "PP"
            if is_pair and second.level == first.level:
                is_clause = second.label == "S" and not second.has & {"nsubj", "conj", "parataxis"}
                is_clause = is_clause and growth.phrases[second.top - 1][:2] == (
                    second.start,
                    second.end,
                )
                functions = growth.unbracket(second) if is_clause else ()
                growth.add_function(first, "SBJ")
                growth.phrases.append((first.start, second.end, "S", functions))
    if "conj" in head.has:
        for other in head.right:
            # Verbs of one word each, which share what follows them.
            if other.label != "VP" or other.level != VERB + 1 or other.end - other.start > 1:
                break
            growth.unbracket(other)
            other.level = VERB
    growth.take(VERB)
    is_alone = head.end - head.start == 1 and not predicate.helpers
    if not (is_alone and predicate.is_question and predicate.is_inverted):  # as in `Is there time?`
        growth.node("VP")


def _grow_fronted(growth: Growth, predicate: Predicate, subject: Word) -> None:
    """A predicate before its copula and its subject, as in `Here is the key` and `How was it?`"""
    head, copula = growth.head, predicate.helpers[0]
    growth.add_function(subject, "SBJ")
    is_asking, is_inverted = head.asks, copula.place < subject.place
    if is_asking:
        growth.make_asking(head)
    if copula.top < 0 and not (is_asking and is_inverted and predicate.is_question):
        growth.bracket(copula, "VP")
    rest = [other for other in growth.take(SUBJECT) if other.place > head.place]
    if is_asking and rest:
        growth.phrases.append((rest[0].start, head.end, "SQ" if predicate.is_question else "S", ()))
        growth.node("SBARQ" if predicate.is_question else "SBAR")
    else:
        growth.node("SINV" if is_inverted else "S")


def _stays_verb_phrase(growth: Growth, predicate: Predicate) -> bool:
    head = growth.head
    if predicate.subject or head.label != "VP" or _has_marker(growth):
        return False
    if head.relation == "conj":
        is_new_command = "Mood=Imp" in head.features and "Mood=Imp" not in head.head.features
        return is_predicate(head.head) and not is_new_command
    return head.relation == "acl" and predicate.form in ("participle", "gerund")


def _has_marker(growth: Growth) -> bool:
    return any(other.level == MARKER for other in growth.left + growth.right)


def _grow_sentence(growth: Growth, predicate: Predicate) -> None:
    head, subject, asking = growth.head, predicate.subject, predicate.asking
    is_all = head.relation in MAIN and not predicate.outer and not _has_marker(growth)
    is_all = is_all and all(other.level <= SUBJECT for other in growth.right)
    for other in growth.take(LOOSE if is_all else SUBJECT):
        if other.relation in ("obj", "iobj") and other is not asking:
            growth.add_function(other, "OBJ")
    label, is_finite = _label_of_clause(predicate), predicate.form == "finite"
    growth.node(
        label, *["IMP"] if "Mood=Imp" in head.features else [], *["INF"] if not is_finite else []
    )
    if growth.take(CLAUSE_CONJUNCTS):
        growth.node(label)
    if asking:
        growth.make_asking(asking)
    if subject:
        growth.add_function(subject, "SBJ")
    if growth.take(MARKER):
        is_like_noun = predicate.form not in ("finite", "marked") and not asking and not subject
        growth.node(
            "SBARQ" if predicate.is_question and asking else "PP" if is_like_noun else "SBAR"
        )
    elif _lacks_marker(predicate):
        growth.node("SBAR")
    if growth.take(MARKED_CONJUNCTS):
        growth.node(head.label)


def _label_of_clause(predicate: Predicate) -> str:
    head, subject = predicate.head, predicate.subject
    if predicate.is_question and (predicate.is_inverted or predicate.asking):
        return "SQ"
    if not subject or not predicate.is_inverted:
        return "S"
    is_reporting = "ccomp" in head.has or head.relation == "parataxis"
    return "SINV" if (subject.place < head.place if predicate.helpers else is_reporting) else "S"


def _lacks_marker(predicate: Predicate) -> bool:
    """Whether Penn has an SBAR though no word opens it, as in `the book I read`."""
    head = predicate.head
    if is_free_relative(head.head) and head is head.head.right[0]:
        return False
    is_later = head.relation in ("ccomp", "csubj", "advcl") and head.place > head.head.place
    return head.relation == "acl" or (
        is_later and predicate.form == "finite" and predicate.subject is not None
    )


def _grow_outer_clause(growth: Growth) -> None:
    while growth.left and growth.left[-1].relation in ("cop", "aux"):
        growth.head.start = growth.left.pop().start
        growth.node("VP")
    for other in growth.take(OUTER_CLAUSE):
        if other.subtype == "outer":
            growth.add_function(other, "SBJ")
    growth.node("S")
