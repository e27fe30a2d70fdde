"""The phrase of a word that is no verb."""

from .growing import (
    ADPOSITION,
    APPOSITION,
    BASE,
    CONJUNCTS,
    INNERMOST,
    LOOSE,
    MODIFIERS,
    OUTER_CONJUNCTS,
    Growth,
)
from .words import Word, named

_LABELS = {"ADJ": "ADJP", "ADV": "ADVP", "INTJ": "INTJ", "ADP": "PP", "SCONJ": "ADVP"}
_LABELS |= {"PART": "ADVP", "CCONJ": "CONJP", "VERB": "ADJP", "AUX": "ADJP"}
FUNCTION_WORDS = named("case mark cc aux cop det clf fixed goeswith")
_ARGUMENTS = named("nsubj csubj obj iobj obl nmod expl vocative appos")
_IN_BASE = named("det nummod compound flat fixed goeswith clf reparandum")
_LOOSE = named("parataxis list discourse vocative cc mark orphan")
_NOUNS, _GRADED = named("NOUN PROPN"), named("ADJ ADV NUM DET")


def label_of(word: Word) -> str:
    """Return the label of the word's own phrase."""
    relation, label = word.relation, _LABELS.get(word.pos, "NP")
    if label == "NP":
        if word.pos == "NUM":
            return "LST" if relation == "discourse" else "NP"
        return "ADJP" if relation == "amod" else "NP"
    if relation in ("case", "mark", "cc"):
        return "CONJP"
    if relation in ("advmod", "discourse") and label != "INTJ":
        return "ADJP" if word.head.pos == "PRON" and word.place > word.head.place else "ADVP"
    if relation == "amod":
        return "ADJP"
    if word.pos == "PART" and "compound" in word.has:  # an ending that makes a noun
        return "NP"
    is_name = word.pos == "ADJ" and ("flat" in word.has or relation == "compound")
    is_argument = relation in _ARGUMENTS and relation != "obl" and label != "ADVP"
    return "NP" if is_name or is_argument or "det" in word.has else label


def is_inner(word: Word) -> bool:
    """Whether it is a part of another word's base phrase, where one word needs no node."""
    while word.relation == "conj":
        word = word.head
    relation, head = word.relation, word.head
    if relation in FUNCTION_WORDS or relation in _IN_BASE:
        return word.subtype != "prt"
    is_before = word.place < head.place
    if relation == "amod":
        return is_before or head.pos in _NOUNS
    if relation == "advmod":
        is_focus = is_before and head.pos in _NOUNS and "case" not in head.has
        return word.pos == "PART" or head.pos in _GRADED or is_focus
    if "case" in word.has and word.subtype != "poss":
        return False
    if relation == "nmod":
        return is_before or head.pos == "NUM"
    if relation == "obl":
        return is_before and head.relation == "amod"
    return relation == "discourse" and word.pos == "SYM"


def is_free_relative(word: Word) -> bool:
    """As `what` is in `what you said`."""
    return word.asks and bool(word.right) and word.right[0].subtype == "relcl"


def level_of(other: Word, head: Word, label: str) -> int:
    """Return the level at which a dependent joins a phrase with this label."""
    relation, is_before = other.relation, other.place < head.place
    if relation in _IN_BASE:
        return BASE
    if relation == "case":
        is_ending = other.pos == "PART" and head.subtype == "poss" and not is_before
        return BASE if is_ending else ADPOSITION
    if relation == "conj":
        return OUTER_CONJUNCTS if "case" in other.has and "case" in head.has else CONJUNCTS
    if relation in _LOOSE:
        return CONJUNCTS if other.subtype == "preconj" else LOOSE
    if label != "NP":
        return MODIFIERS if not is_before and is_free_relative(head) else BASE
    if is_before:
        return MODIFIERS if relation == "acl" or other.label == "PP" else BASE
    if relation == "appos":
        # A number and what it counts, as in a list of figures, are no one phrase.
        return LOOSE if head.relation == "root" and head.pos in ("NUM", "SYM") else APPOSITION
    if other.subtype == "relcl":
        return APPOSITION
    return BASE if other.end - other.start < 3 and is_inner(other) else MODIFIERS


def grow_nominal(growth: Growth, label: str, is_within: bool) -> None:
    """Up to the adposition, and the conjuncts that have one of their own. The levels are set."""
    head = growth.head
    if head.relation == "nummod":
        label = "QP"
    elif head.pos in ("NUM", "SYM"):
        _grow_amount(growth)
    if "conj" in head.has:
        _flatten_list(head, label)
        growth.place_conjunctions()
    growth.take(BASE)
    if is_within and label == "NP" and head.subtype != "poss":
        label = "NML"
    is_whole = not (growth.left or growth.right)
    is_new = head.top < 0 or growth.phrases[head.top][:2] != (head.start, head.end)
    if not is_within or is_new and (head.end - head.start > 1 or not is_whole):
        growth.node(label)
    if not is_whole:
        _grow_outwards(growth, label)


def _grow_outwards(growth: Growth, label: str) -> None:
    head = growth.head
    if is_free_relative(head):
        growth.make_asking(head)
        label = "SBAR"
    for level in (MODIFIERS, APPOSITION):
        if growth.take(level):
            growth.node(label)
    if taken := growth.take(CONJUNCTS):
        for other in taken:
            if other.relation == "conj" and other.top < 0:
                growth.bracket(other, "NML" if label == "NML" else label_of(other))
        growth.node(_joint_label(label, taken))
    if taken := growth.take(ADPOSITION):
        is_ending = head.relation in ("nsubj", "obj", "iobj") and taken[-1].place > head.place
        growth.node("NP" if is_ending else "PP")
    if taken := growth.take(OUTER_CONJUNCTS):
        growth.node(_joint_label(head.label, taken))


def _joint_label(label: str, taken: list[Word]) -> str:
    """Unlike conjuncts make a UCP."""
    labels = [label, *(other.label for other in taken if other.relation == "conj")]
    return "UCP" if len({"NP" if name == "NML" else name for name in labels if name}) > 1 else label


def _flatten_list(head: Word, label: str) -> None:
    """Penn gives conjuncts of one word no nodes of their own."""
    conjuncts = [other for other in head.right if other.relation == "conj"]
    if not conjuncts or head.right[0] is not conjuncts[0] or head.pos == "PRON":
        return
    is_compound = label == "NP" and head.left and head.left[0].relation in ("compound", "nummod")
    if not is_compound and all(other.top < 0 for other in conjuncts):
        for other in conjuncts + [other for other in head.left if other.subtype == "preconj"]:
            other.level = min(other.level, BASE)


def _grow_amount(growth: Growth) -> None:
    """As in `more than 5` and `$ 3 million`."""
    head = growth.head
    for other in head.left:
        if other.relation not in ("advmod", "compound") or other.pos in _NOUNS:
            break
        other.level = INNERMOST
    if head.pos == "SYM" and head.right and head.right[0].label == "QP":
        head.right[0].level = INNERMOST
    if growth.take(INNERMOST):
        growth.node("QP")
