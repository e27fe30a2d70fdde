"""Sentences whose subject follows a verb, made from plain ones. Any text has few of them.

Each function gives a changed tree, or None if the sentence does not lend itself.
"""

from random import Random
from typing import NamedTuple

from spacy_gramind.trees.edits import capitalised, joined, word
from spacy_gramind.trees.tree import Tree

from .edits import COMMA, STOP, uncapitalised
from .penn import FINITE, bare

_HAVE_OR_BE = {"have", "has", "had", "is", "are", "was", "were"}
_DO = {"VBD": "did", "VBZ": "does", "VBP": "do"}
_BEFORE_NOT = {"can": "ca", "will": "wo", "could": "could", "would": "would", "should": "should"}
_RESTRICTIVE = ("never", "rarely", "seldom", "hardly", "scarcely", "nowhere", "only then")
_SAID = (
    "added",
    "admitted",
    "argued",
    "claimed",
    "explained",
    "insisted",
    "noted",
    "warned",
    "wrote",
)
_SAYING = {"said", "says", "argues", *_SAID}


class Clause(NamedTuple):
    subject: Tree
    verb: Tree
    #: What follows the verb in its phrase.
    rest: list[Tree]

    @property
    def is_auxiliary(self) -> bool:
        """Whether the verb can go before its subject, and leave a verb phrase behind."""
        can_move = self.verb.label == "MD" or self.verb.words[0] in _HAVE_OR_BE
        is_whole = self.verb.words[0].isalpha() and len(self.rest) == 1
        return can_move and is_whole and self.rest[0].label == "VP"


def _clause(tree: Tree) -> Clause | None:
    """For an S that is a subject and a finite verb phrase, with at most a full stop after them."""
    parts = tree.children[: -1 if tree.words[-1] == "." else None]
    if bare(tree.label) != "S" or [part.label for part in parts] != ["NP-SBJ", "VP"]:
        return None
    verb, *rest = parts[1].children
    return Clause(parts[0], verb, rest) if verb.label in FINITE else None


def conditional(tree: Tree, rng: Random) -> Tree | None:
    """From `If we had known, ...` to `Had we known, ...`, or `Should we know, ...`"""
    if bare(tree.label) != "S" or tree.words[0] != "If":
        return None
    condition, *main = tree.children
    clause = _clause(condition.children[1]) if len(condition.children) == 2 else None
    if not clause:
        return None
    verb, rest = clause.verb, clause.rest
    if verb.label == "VBP" and verb.words[0].isalpha() and verb.words[0] != "am":
        infinitive = word("be" if verb.words == ("are",) else verb.words[0], "VB")
        verb, rest = word("should", "MD"), [joined("VP", [infinitive, *rest])]
    elif verb.words != ("were",) and not (
        clause.is_auxiliary and verb.words[0] in ("had", "should")
    ):
        return None
    inverted = joined("SINV", [capitalised(verb), clause.subject, *rest])
    return joined(tree.label, [joined(condition.label, [inverted]), *main])


def restrictive(tree: Tree, rng: Random) -> Tree | None:
    """From `We have seen it.` to `Seldom have we seen it.`"""
    clause = _clause(uncapitalised(tree))
    if not clause or not clause.is_auxiliary:
        return None
    adverb = joined("ADVP-TMP", [word(item, "RB") for item in rng.choice(_RESTRICTIVE).split()])
    return joined("SINV", [capitalised(adverb), clause.verb, clause.subject, *clause.rest, STOP])


def tag_question(tree: Tree, rng: Random) -> Tree | None:
    """From `They left.` to `They left, didn't they?`"""
    clause = _clause(tree)
    if not clause or clause.subject.tags != ("PRP",) or {"not", "n't", "n’t"} & set(tree.words):
        return None
    (verb,), tag = clause.verb.words, clause.verb.label
    text = verb if verb in _HAVE_OR_BE else _BEFORE_NOT.get(verb, _DO.get(tag))
    if text is None or verb == "am" or not verb.isalpha():
        return None
    question = joined("SQ", [word(text, tag), word("n't", "RB"), uncapitalised(clause.subject)])
    statement = joined("S", [clause.subject, joined("VP", [clause.verb, *clause.rest])])
    return joined("SQ", [statement, COMMA, question, word("?", ".")])


def speaker_last(tree: Tree, rng: Random) -> Tree | None:
    """From `The mayor said it will rain.` to `It will rain, said the mayor.`"""
    clause = _clause(uncapitalised(tree))
    if not clause or clause.verb.words[0] not in _SAYING or clause.subject.tags == ("PRP",):
        return None
    if [part.label for part in clause.rest] != ["SBAR"]:
        return None
    if (said := clause.rest[0].children[-1]).label != "S":
        return None
    parts = [capitalised(joined("S-TPC", said.children)), COMMA]
    if rng.random() < 0.4:
        parts = [word('"', "``"), *parts, word('"', "''")]
    verb = word(rng.choice(_SAID), "VBD") if rng.random() < 0.4 else clause.verb
    return joined("SINV", [*parts, joined("VP", [verb]), clause.subject, STOP])
