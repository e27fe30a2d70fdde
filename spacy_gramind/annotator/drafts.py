"""Trees as the page sends and gets them."""

from collections.abc import Sequence
from typing import Any

from ..errors import GramindError
from ..grammar.grammar import NAME
from ..treebanks.cleaning import with_bare_labels
from ..trees.edits import is_nested
from ..trees.tree import Bracket, Tree, in_preorder

#: The page's form of a tree: `words`, `tags`, and `brackets` with `start`, `end` and `label`.
Draft = dict[str, Any]


def draft_of(tree: Tree, confidence: Sequence[float] = ()) -> Draft:
    named = tree.with_function_labels()
    brackets = [bracket._asdict() for bracket in named.brackets]
    for node, (bracket, sureness) in enumerate(zip(brackets, confidence, strict=False)):
        bracket |= {"confidence": round(sureness, 2), "hypothesis": node in tree.hypothesised}
    return {"words": named.words, "tags": named.tags, "brackets": brackets}


def checked_label(label: object, known: Sequence[str] = ()) -> str:
    if not isinstance(label, str) or not (not label or label in known or NAME.fullmatch(label)):
        raise GramindError(f"A label has only letters, digits, _ and -, unlike {label!r}")
    return label


def tree_of_draft(draft: Any, known_labels: Sequence[str]) -> Tree:
    """Check what a page has sent. The tree gets a bracket around it all if it has none."""
    words, tags = tuple(draft["words"]), tuple(draft["tags"])
    brackets = [
        Bracket(found["start"], found["end"], checked_label(found["label"], known_labels))
        for found in draft["brackets"]
    ]
    is_sound = (
        len(words) == len(tags) > 0
        and all(isinstance(text, str) and text.encode() is not None for text in (*words, *tags))
        and all(word.strip() for word in words)
        and all(type(i) is type(j) is int and 0 <= i < j <= len(words) for i, j, _ in brackets)
    )
    if not is_sound or not is_nested(in_preorder(brackets)):
        raise GramindError("That is no tree: its brackets cross, or do not fit its words")
    if len(words) > 1 and all(bracket[:2] != (0, len(words)) for bracket in brackets):
        brackets.append(Bracket(0, len(words)))
    kept = (bracket for bracket in brackets if bracket.label or bracket.end - bracket.start > 1)
    return with_bare_labels(words, tags, in_preorder(kept))


def tail_of(draft: Draft, letters: int) -> Draft:
    """Return what is left of a sentence without so many of its first letters."""
    words, first = list(draft["words"]), 0
    while letters >= len(words[first]):
        letters, first = letters - len(words[first]), first + 1
    words[first] = words[first][letters:]
    brackets = [
        bracket | {"start": bracket["start"] - first, "end": bracket["end"] - first}
        for bracket in draft["brackets"]
        if bracket["start"] >= first
    ]
    return {"words": words[first:], "tags": draft["tags"][first:], "brackets": brackets}
