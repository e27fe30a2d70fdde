"""A predicate's dependents: which is its subject, and at which level each one joins."""

from .growing import CLAUSE_CONJUNCTS, LOOSE, MARKED_CONJUNCTS, MARKER, OUTER_CLAUSE, SUBJECT, VERB
from .nominals import label_of, level_of
from .words import Word, named

CLAUSES, MAIN = named("S SQ SINV SBARQ"), named("root parataxis list")
_MAKE_CLAUSE, _SUBJECTS = named("nsubj csubj cop aux expl"), named("nsubj csubj")
_BARE = named("amod compound case mark fixed goeswith flat")
_COMPLEMENTS = named("obj iobj xcomp compound obl ccomp expl fixed")
_WITHIN = named("nsubj csubj obj advcl")
_OF_NOUN = named("det amod nmod nummod compound flat fixed goeswith clf case acl appos")
_OF_ADJECTIVE = _OF_NOUN | named("obl ccomp xcomp obj advmod")


def is_predicate(word: Word) -> bool:
    if word.pos == "VERB" or (word.pos == "AUX" and word.relation not in ("aux", "cop")):
        return word.relation not in _BARE or not word.has.isdisjoint(_MAKE_CLAUSE)
    return not word.has.isdisjoint(_MAKE_CLAUSE)


def _helpers(word: Word) -> list[Word]:
    """The auxiliaries, the copula and the infinitive's marker, from the nearest outwards."""
    return [
        other
        for other in word.left + word.right
        if other.relation in ("aux", "cop")
        or (other.relation == "mark" and other.pos == "PART" and other.place < word.place)
    ]


def _is_tensed_participle(word: Word) -> bool:
    """Czech and Hebrew mark tense by a participle that has no auxiliary."""
    if "VerbForm=Part" not in word.features or "Case=" in word.features:
        return False
    is_marked = "Voice=Act" in word.features or "Person=" in word.features
    if word.relation == "conj" and "nsubj" not in word.has:
        return is_marked and word.head.has.isdisjoint(("aux", "cop")) and "nsubj" in word.head.has
    # Elsewhere a participle with a subject is absolute, as in `Dinner finished, we left`.
    return is_marked + ("nsubj" in word.has) + (word.relation in ("root", "ccomp")) >= 2


def _form_of(word: Word, helpers: list[Word]) -> str:
    """Return the form of the highest verb, which is finite where no feature tells."""
    if not helpers:
        return "finite" if _is_tensed_participle(word) else word.form or "finite"
    if helpers[-1].relation == "mark":
        return "marked"
    forms = [helper.form for helper in helpers]
    return "finite" if "finite" in forms or word.form == "finite" else forms[-1] or "finite"


class Predicate:
    def __init__(self, head: Word, has_question_mark: bool) -> None:
        self.head = head
        #: The label of the predicate's own phrase, if it is no verb.
        self.label = "" if head.pos in ("VERB", "AUX") else label_of(head)
        #: What stands before a clause that is itself a predicate, as in `The point is that we won`.
        self.outer = self._outer() if "cop" in head.has else []
        self.helpers = [helper for helper in _helpers(head) if helper not in self.outer]
        self.form, self.subject = _form_of(head, self.helpers), self._subject()
        self.is_main = head.first_conjunct.relation in MAIN
        self.is_question = has_question_mark and self.is_main
        #: The relative or question phrase that opens the clause.
        self.asking = self._asking() if self.is_question or not self.is_main else None
        self._set_levels()

    def _outer(self) -> list[Word]:
        left = self.head.left
        copulas = [number for number, other in enumerate(left) if other.relation == "cop"]
        return left[copulas[-1] :] if copulas and any(o.subtype == "outer" for o in left) else []

    def _subject(self) -> Word | None:
        """Where a placeholder stands for a later subject, Penn takes the placeholder."""
        head = self.head
        inner = [other for other in head.left + head.right if other not in self.outer]
        subjects = [other for other in inner if other.relation in _SUBJECTS]
        if "expl" in head.has:
            for other in inner:
                is_placeholder = other.relation == "expl" and not other.subtype
                is_first = all(other.place < subject.place for subject in subjects)
                if is_placeholder and is_first and "Reflex" not in other.features:
                    return other
        return subjects[0] if subjects else None

    def _asking(self) -> Word | None:
        opening = [
            other
            for other in reversed(self.head.left)
            if other.relation not in ("cc", "discourse") and other not in self.outer
        ]
        for other in opening[: 1 + self.is_main]:
            if other.asks and other.relation not in ("mark", "advcl", "ccomp", "csubj"):
                return other
        return None

    @property
    def is_inverted(self) -> bool:
        first = min(verb.place for verb in self.helpers or [self.head])
        return self.subject is not None and first < self.subject.place

    def _set_levels(self) -> None:
        head = self.head
        ranks = {helper: VERB + 2 * rank for rank, helper in enumerate(self.helpers, 1)}
        # What stands before the verb joins with the next auxiliary or subject beyond it.
        beyond = SUBJECT
        for other in reversed(head.left):
            level = self._level(other, ranks)
            if level is None and not self.label and self._is_complement_before(other):
                beyond = beyond if self._has_helper_within(other) else VERB
            elif other in ranks or other is self.subject:
                beyond = ranks.get(other, SUBJECT)
            other.level = beyond if level is None else level
        lowest = VERB if not self.label else VERB + 2 if self.helpers else SUBJECT
        has_complement = False
        for other in reversed(head.right):
            level = self._level(other, ranks)
            if other in ranks and has_complement and not self.label:
                level = VERB  # such as a mark of aspect between the verb and its object
            elif level is None:
                level = SUBJECT if other.relation in ("vocative", "discourse") else lowest
            other.level, has_complement = level, has_complement or other.relation in _COMPLEMENTS

    def _level(self, other: Word, ranks: dict[Word, int]) -> int | None:
        """None is for one that has no level of its own."""
        relation, is_before = other.relation, other.place < self.head.place
        if other in self.outer:
            return OUTER_CLAUSE
        if other in ranks:
            return ranks[other]
        if other is self.asking:
            return MARKER
        if relation == "mark":
            return MARKER if self._stands_at_edge(other) else None
        if other is self.subject:
            return SUBJECT
        if relation == "conj":
            return self._level_of_conjunct(other)
        if relation in ("parataxis", "list") and not is_before:
            return LOOSE if other.label in CLAUSES else SUBJECT
        if relation == "cc":
            return LOOSE if is_before else SUBJECT
        if self.label and self._is_in_own_phrase(other):
            return level_of(other, self.head, self.label)
        return MARKER if relation == "case" else None

    def _stands_at_edge(self, marker: Word) -> bool:
        """Chinese and Vietnamese also have markers within a clause, which open nothing."""
        side = self.head.left if marker.place < self.head.place else self.head.right
        return not any(
            other.relation in _WITHIN and other not in self.outer and other is not self.asking
            for other in side[side.index(marker) + 1 :]
        )

    def _has_helper_within(self, other: Word) -> bool:
        return any(other.place < helper.place < self.head.place for helper in self.helpers)

    def _is_complement_before(self, other: Word) -> bool:
        """As where the verb comes last. What a comma or the subject parts from the verb is none."""
        subject, head = self.subject, self.head
        if other.relation not in _COMPLEMENTS:
            return False
        if subject is not None and subject.place < head.place:
            return subject.place < other.place
        is_near = other.end == head.place or any(o.start == other.end for o in head.left[:20])
        return is_near and (other.relation != "ccomp" or subject is None)

    def _is_in_own_phrase(self, other: Word) -> bool:
        """For a predicate that is no verb."""
        head, relation = self.head, other.relation
        if self._has_helper_within(other):
            return False
        if relation == "advmod":
            is_next = bool(head.left) and other is head.left[0] and other.pos != "PART"
            return is_next and self.label == "ADJP"
        if relation == "advcl":
            return self.label == "ADJP" and other.label == "S" and other.start == head.place + 1
        return relation in (_OF_ADJECTIVE if self.label == "ADJP" else _OF_NOUN)

    def _level_of_conjunct(self, other: Word) -> int:
        head = self.head
        if other.label == "VP":  # it joins the verb or the auxiliary that has its form
            forms = ["" if self.label else head.form or "finite"]
            forms += [
                "marked" if h.relation == "mark" else h.form or "finite" for h in self.helpers
            ]
            form = _form_of(other, _helpers(other))
            return VERB + 2 * (forms.index(form) if form in forms else len(forms) - 1) + 1
        if is_predicate(other):
            is_marked = other.label in ("SBAR", "PP", "SBARQ")
            return MARKED_CONJUNCTS if is_marked or self.is_question else CLAUSE_CONJUNCTS
        return level_of(other, head, self.label) if self.label else CLAUSE_CONJUNCTS
