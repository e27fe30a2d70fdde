"""From raw trees to clean ones: no traces, indices, metadata or root wrappers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from sys import intern

from ..trees.notation import RawTree
from ..trees.tree import Bracket, Tree, verbatim

ROOT_WRAPPERS = frozenset({"", "ROOT", "TOP", "VROOT", "S1"})
#: CRAFT's marks for a sentence's place in the article.
LAYOUT_WRAPPERS = frozenset({"TITLE", "HEADING", "CAPTION", "CIT"})

_WRAPPERS = ROOT_WRAPPERS | LAYOUT_WRAPPERS
_METADATA_TAGS = frozenset({"ID", "CODE"})
_METADATA_LABELS = frozenset({"CODE", "META", "METADATA"})
_COMMON_TAGS = re.compile(r"NN.*|VB.?|JJ.?|RB.?|DT|IN|PRP.?|CC|CD|TO|[.,]|NOUN|VERB|DET")
_TRACE = re.compile(r"\*(?:[^\s*]+\*)?(?:-\d+)?")
_NULL_WORD_TAG = re.compile(r"C|W[A-Z]*P(?:-.*)?")


@dataclass(frozen=True)
class Conventions:
    """What only many trees of a file can tell about how its trees are written."""

    #: False if `(NP May)` is a phrase and not a tagged word.
    tagged: bool
    #: CorpusSearch files have `(ID ...)` nodes, and traces without `-NONE-`.
    corpus_search: bool

    @classmethod
    def of(cls, trees: Sequence[RawTree]) -> "Conventions":
        tags = [tag for tree in trees for tag in tree.tags]
        bare = tags.count("")
        common = sum(bool(_COMMON_TAGS.fullmatch(tag)) for tag in tags)
        return cls(
            tagged=bare <= 0.15 * len(tags) or common > 0.5 * (len(tags) - bare) > 0,
            corpus_search=any(map(_has_id_node, trees)),
        )


def _has_id_node(tree: RawTree) -> bool:
    if tree.tags[-1:] != ["ID"] or not tree.brackets or tree.brackets[0][2]:
        return False
    return all(end < len(tree.words) for _, end, _ in tree.brackets[1:])


@lru_cache(maxsize=4096)
def bare_label(label: str) -> str:
    """Drop function tags and indices.

    >>> bare_label("NP-SBJ-1"), bare_label("PP=2"), bare_label("-LRB-")
    ('NP', 'PP', '-LRB-')
    """
    return re.split(r"[-=;]", label, maxsplit=1)[0] or label


@lru_cache(maxsize=4096)
def function_tags(label: str) -> tuple[str, ...]:
    """
    >>> function_tags("PP-LOC-PRD-1"), function_tags("NP-OB1;{x}"), function_tags("PP=2")
    (('LOC', 'PRD'), ('OB1',), ())
    """
    parts = re.split(r"[-=]", label[len(bare_label(label)) :].partition(";")[0])
    return tuple(dict.fromkeys(part for part in parts if part and not part.isdigit()))


def clean(raw: RawTree, source: str, conventions: Conventions) -> Tree:
    """The tree as the parser learns it. One that was all metadata has no words."""
    tree = verbatim(raw, source, conventions.tagged)
    keep = _real_words(tree, conventions)
    position = list(accumulate(keep, initial=0))
    brackets = [
        Bracket(position[start], position[end], label)
        for start, end, label in tree.brackets
        if position[start] < position[end]
    ]
    tags = [tag for tag, kept in zip(tree.tags, keep, strict=True) if kept]
    if conventions.corpus_search:
        tags = [tag.partition(";")[0] or tag for tag in tags]
    words = [word for word, kept in zip(tree.words, keep, strict=True) if kept]
    return with_bare_labels(words, tags, _unwrapped(brackets, len(words)))


def with_bare_labels(
    words: Iterable[str], tags: Iterable[str], brackets: Sequence[Bracket]
) -> Tree:
    """A tree whose function tags are apart from its labels. Equal parts share their memory."""
    functions = tuple(function_tags(bracket.label) for bracket in brackets)
    return Tree(
        tuple(map(intern, words)),
        tuple(map(intern, tags)),
        tuple(map(_bare_bracket, brackets)),
        functions=functions if any(functions) else (),
    )


@lru_cache(maxsize=2**16)
def _bare_bracket(bracket: Bracket) -> Bracket:
    return bracket._replace(label=bare_label(bracket.label))


def _real_words(tree: Tree, conventions: Conventions) -> list[bool]:
    keep = [
        not _is_empty_element(word, tag, conventions)
        for word, tag in zip(tree.words, tree.tags, strict=True)
    ]
    for start, end, label in tree.brackets:
        if label == "-NONE-" or (conventions.corpus_search and label in _METADATA_LABELS):
            keep[start:end] = [False] * (end - start)
    return keep


def _is_empty_element(word: str, tag: str, conventions: Conventions) -> bool:
    if tag == "-NONE-":
        return True
    if not conventions.corpus_search:
        if tag == "CODE":
            return word.startswith(("<", "{"))
        return word[0] == "*" and bare_label(tag) == "NP" and bool(_TRACE.fullmatch(word))
    if tag in _METADATA_TAGS:
        return True
    if word == "0":
        return bool(_NULL_WORD_TAG.fullmatch(tag))
    return word[0] == "*" and tag != "SYM"


def _unwrapped(brackets: list[Bracket], length: int) -> tuple[Bracket, ...]:
    """Drop wrappers. One that alone holds the sentence together loses its name."""
    first = 0
    while first < len(brackets) and (name := bare_label(brackets[first].label)) in _WRAPPERS:
        inner = brackets[first + 1][:2] if first + 1 < len(brackets) else (0, 1)
        if inner != (0, length):
            brackets[first] = Bracket(0, length, "FRAG" if name in LAYOUT_WRAPPERS else "")
            break
        first += 1
    return tuple(b for b in brackets[first:] if bare_label(b.label) not in LAYOUT_WRAPPERS)
