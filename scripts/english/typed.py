"""Text as people type it, made from the treebanks' tidy sentences.

Each function gives a changed tree, or None if the sentence does not lend itself.
"""

from collections.abc import Callable
from random import Random

from spacy_gramind.training.english_errors import articles
from spacy_gramind.trees.edits import capitalised, joined, respelled, word
from spacy_gramind.trees.tree import Tree

from . import commands, inversions
from .edits import enclosed, uncapitalised, with_marks, without
from .penn import FINITE, bare

Change = Callable[[Tree, Random], Tree | None]

_EMOJI = [
    chr(c) for c in (*range(0x1F300, 0x1F650), *range(0x1F910, 0x1F970), *range(0x2600, 0x2700))
]
_EMOTICONS = (":)", ":(", ";)", ":D", ":-)", "<3", ":P", "^_^")
_EMPHASIS = ("**", "**", "*", "_", "__", "`", "~~")
_LINE_MARKS = ("#", "##", "###", "-", "*", ">", "•")
_SMALL_WORDS = ("DT", "IN", "CC", "TO", "POS")
_CURLY = {"``": "“", "''": "”"}


def unfinished(tree: Tree, rng: Random) -> Tree | None:
    """Without its final mark."""
    if len(tree.words) < 2 or tree.tags[-1] != ".":
        return None
    return without(tree, {len(tree.words) - 1})


def lower_case(tree: Tree, rng: Random) -> Tree:
    tree = (rng.random() < 0.5 and unfinished(tree, rng)) or tree
    return respelled(tree, [text.lower() for text in tree.words])


def unpunctuated(tree: Tree, rng: Random) -> Tree | None:
    marks = {i for i, tag in enumerate(tree.tags) if tag in (",", ".")}
    return lower_case(without(tree, marks), rng) if len(marks) < len(tree.words) < 25 else None


def capitals(tree: Tree, rng: Random) -> Tree:
    """All of it, or one word."""
    chosen = range(len(tree.words)) if rng.random() < 0.7 else [rng.randrange(len(tree.words))]
    return respelled(tree, [w.upper() if i in chosen else w for i, w in enumerate(tree.words)])


def title_case(tree: Tree, rng: Random) -> Tree:
    small = _SMALL_WORDS if rng.random() < 0.7 else ()
    words = (
        text if tag in small or text in ("n't", "n’t") else text[0].upper() + text[1:]
        for text, tag in zip(tree.words, tree.tags, strict=True)
    )
    return capitalised(respelled(tree, list(words)))


def other_quotes(tree: Tree, rng: Random) -> Tree | None:
    """Curly, or single."""
    style = rng.choice([_CURLY, dict.fromkeys(_CURLY, "'"), {"``": "‘", "''": "’"}])
    return (
        respelled(tree, list(map(style.get, tree.tags, tree.words))) if "``" in tree.tags else None
    )


def _clauses(tree: Tree, longest: int) -> list[Tree]:
    """Return the clauses of a noun and a finite verb, such as "prices rose"."""
    clauses = (
        joined("S", tree.subtree(node).children)
        for node, (start, end, label) in enumerate(tree.brackets)
        if bare(label) == "S" and 2 <= end - start <= longest
    )
    return [
        clause
        for clause in clauses
        if len(parts := [part for part in clause.children if part.brackets]) == 2
        and (parts[0].label, parts[1].label) == ("NP-SBJ", "VP")
        and parts[0].tags[-1].startswith("NN")
        and parts[1].tags[0] in FINITE
        and set(clause.tags[:-1]).isdisjoint(["``", "''", "."])
    ]


def headline(tree: Tree, rng: Random) -> Tree | None:
    """A clause without articles or a final mark, and without "is" before a participle."""
    clauses = [c for c in _clauses(tree, 16) if "PRP" not in c.tags and "," not in c.tags]
    if not clauses:
        return None
    clause = rng.choice(clauses)
    verb = next(start for start, _, label in clause.brackets if label == "VP")
    dropped = articles(clause) | {i for i, tag in enumerate(clause.tags) if tag == "."}
    if clause.words[verb] in ("is", "are", "was", "were"):
        if clause.tags[verb + 1 : verb + 2] not in (("VBN",), ("VBG",), ("TO",)):
            return None
        dropped.add(verb)
    elif clause.tags[verb] == "VBD" and rng.random() < 0.8:
        return None
    clause = capitalised(without(clause, dropped))
    return title_case(clause, rng) if rng.random() < 0.3 else clause


def short_clause(tree: Tree, rng: Random) -> Tree | None:
    """A clause of a few words as a whole sentence. Treebanks have more headings than those."""
    clauses = [clause for clause in _clauses(tree, 5) if clause.tags[-1] != "."]
    if not clauses:
        return None
    clause = rng.choice(clauses)
    if clause.children[0].tags[-1] == "NNS" and rng.random() < 0.7:
        clause = without(clause, articles(clause) & {0})
    return with_marks(capitalised(clause), len(clause.words), ["."], ".")


def relative_subject(tree: Tree, rng: Random) -> Tree | None:
    """From `The guard woke and rang the bell.` to `The guard who woke rang the bell.`

    A past tense straight after a relative clause is easily taken for a participle.
    """
    if [part.label for part in tree.children] != ["NP-SBJ", "VP", "."]:
        return None
    subject, predicate, stop = tree.children
    parts = [part for part in predicate.children if part.label != ","]
    if [part.label for part in parts] != ["VP", "CC", "VP"] or parts[2].tags[0] not in FINITE:
        return None
    if subject.tags == ("PRP",):
        nouns = [text for text, tag in zip(tree.words, tree.tags, strict=True) if tag == "NN"]
        if not nouns:
            return None
        subject = joined("NP", [word("The", "DT"), word(rng.choice(nouns), "NN")])
        pronouns = [word("whose", "WP$"), word(rng.choice(nouns), "NN")]
    else:
        pronouns = [rng.choice([word("who", "WP"), word("that", "WDT")])]
    relative = joined("SBAR", [joined("WHNP", pronouns), joined("S", parts[:1])])
    return joined(
        "S", [joined("NP-SBJ", [joined("NP", subject.children), relative]), parts[2], stop]
    )


def _emoji(rng: Random) -> list[str]:
    return (
        [rng.choice(_EMOTICONS)]
        if rng.random() < 0.15
        else rng.choices(_EMOJI, k=rng.choice([1, 1, 1, 2, 3]))
    )


def with_emoji(tree: Tree, rng: Random) -> Tree:
    """At an end, after a phrase, or in place of a comma."""
    tree = (rng.random() < 0.5 and unfinished(tree, rng)) or tree
    commas = [i for i, tag in enumerate(tree.tags[1:-1], 1) if tag in (",", ":")]
    if commas and rng.random() < 0.3:
        return with_marks(without(tree, {(at := rng.choice(commas))}), at, _emoji(rng))
    at = rng.choice([0, len(tree.words), len(tree.words), rng.choice(tree.brackets).end])
    return with_marks(tree, at, _emoji(rng))


def run_on(first: Tree, second: Tree, rng: Random) -> Tree:
    """Two short sentences with an emoji between them."""
    first, second = unfinished(first, rng) or first, uncapitalised(second)
    body = unfinished(second, rng)
    end = [word(second.words[-1], ".")] if body else []
    return joined("S", [first, *(word(mark, "NFP") for mark in _emoji(rng)), body or second, *end])


def markdown(tree: Tree, rng: Random) -> Tree:
    """spaCy makes a token of each mark."""
    if rng.random() < 0.25:
        return with_marks(tree, 0, list(rng.choice(_LINE_MARKS)))
    extents = [(i, i + 1) for i, text in enumerate(tree.words) if text.isalnum()]
    extents += [(start, end) for start, end, _ in tree.brackets if end - start < 6]
    return enclosed(
        tree, *rng.choice(extents or [(0, len(tree.words))]), list(rng.choice(_EMPHASIS))
    )


#: Each change, and the chance that it is tried on a sentence of ordinary length.
CHANGES: dict[Change, float] = {
    unfinished: 0.015,
    lower_case: 0.035,
    unpunctuated: 0.015,
    capitals: 0.015,
    title_case: 0.005,
    other_quotes: 0.05,
    headline: 0.3,
    short_clause: 1.0,
    with_emoji: 0.015,
    markdown: 0.025,
    relative_subject: 0.7,
    commands.command: 0.2,
    commands.named_control: 0.03,
    inversions.conditional: 1.0,
    inversions.restrictive: 0.04,
    inversions.tag_question: 0.05,
    inversions.speaker_last: 1.0,
}
