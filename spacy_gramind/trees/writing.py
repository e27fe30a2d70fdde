"""Write a tree in Penn-style brackets."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ..spelling import escape, is_plain
from ..tree_like import TreeLike
from .notation import UNKNOWN_LABEL

#: Deeper brackets are indented no further, so that the text stays in proportion to the tree.
_MAX_INDENT = 100
#: Joins the labels of a chain that was collapsed, and stands between their function tags.
CHAIN_MARK = "+"
_USUAL_LABELS = "NP VP PP AP DP CP TP ADJP ADVP AdjP AdvP S SBAR SQ WHNP"
#: Among bare brackets, these are more likely labels than words.
PHRASE_LABELS = frozenset(_USUAL_LABELS.split())


def labels_of(tree: TreeLike, functions: bool) -> list[str]:
    """Each bracket's label with or without its function tags, whichever way the tree has it."""
    return _named([bracket.label for bracket in tree.brackets], tree.functions, functions)


def tags_of(tree: TreeLike, functions: bool) -> list[str]:
    return _named(list(tree.tags), tree.word_functions, functions)


def chain_parts(label: str, functions: Sequence[str]) -> list[tuple[str, tuple[str, ...]]]:
    """The labels that `S+VP` stands for, each with its own function tags."""
    labels = [""]
    for piece in re.findall(r"\\.?|\+|[^+\\]+", label, re.S):
        labels[-1:] = [labels[-1], ""] if piece == CHAIN_MARK else [labels[-1] + piece]
    groups: list[list[str]] = [[]]
    for tag in functions:
        groups[-1:] = [groups[-1], []] if tag == CHAIN_MARK else [[*groups[-1], tag]]
    return [
        (link, tuple(tags))
        for link, tags in zip(labels, [*groups, *[[]] * len(labels)], strict=False)
    ]


def _named(names: list[str], functions: Sequence[Sequence[str]], are_shown: bool) -> list[str]:
    for node, its_tags in enumerate(functions):
        if CHAIN_MARK in its_tags:
            parts = chain_parts(names[node], its_tags) if are_shown else [(names[node], ())]
            names[node] = CHAIN_MARK.join("-".join([label, *tags]) for label, tags in parts)
        elif its_tags and names[node]:
            suffix = "-" + "-".join(its_tags)
            names[node] = names[node].removesuffix(suffix) + (suffix if are_shown else "")
    return names


def _leaves(words: Sequence[str], tags: Sequence[str]) -> list[str]:
    if "" not in tags and is_plain("".join(words) + "".join(tags)):
        return [f"({tag} {word})" for word, tag in zip(words, tags, strict=True)]
    # A backslash at a word's end would escape the closing bracket.
    atoms = (atom + (" " if atom.endswith("\\") else "") for atom in map(escape, words))
    return [f"({escape(tag)} {a})" if tag else a for a, tag in zip(atoms, tags, strict=True)]


def one_line(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[tuple[int, int, str]]
) -> str:
    """`brackets` is in preorder."""
    parts = _leaves(words, tags)
    for start, end, label in reversed(brackets):
        parts[start] = _opening(label) + parts[start]
        parts[end - 1] += ")"
    return " ".join(parts) or f"({UNKNOWN_LABEL})"


@lru_cache(maxsize=4096)
def _opening(label: str) -> str:
    return f"({escape(label)} " if label else "("


def _indented(tree: TreeLike, tags: Sequence[str], labels: Sequence[str], depth: int) -> str:
    """A line starts at each phrase, and at each word that follows a phrase."""
    leaves, parts = _leaves(tree.words, tags), list[str]()
    for node in tree.walk():
        if node is None:
            parts.append(")")
            depth -= 1
            continue
        if parts and (node >= 0 or parts[-1] == ")"):
            parts.append("\n" + "  " * min(depth, _MAX_INDENT))
        elif parts and parts[-1] != "(":
            parts.append(" ")
        parts.append(f"({escape(labels[node])}" if node >= 0 else leaves[~node])
        depth += node >= 0
    return "".join(parts)


def formatted(tree: TreeLike, functions: bool, indent: bool, root: str | None) -> str:
    tags, labels = tags_of(tree, functions), labels_of(tree, functions)
    if indent and tree.brackets:
        text, gap = _indented(tree, tags, labels, depth=root is not None), "\n  "
    else:
        brackets = [(i, j, x) for (i, j, _), x in zip(tree.brackets, labels, strict=True)]
        text, gap = one_line(tree.words, tags, brackets), " "
    return text if root is None else f"({escape(root)}{gap}{text})"


def bare_line(tree: TreeLike, is_declared: bool = False) -> str:
    """Write brackets straight around the words. Only a declared file has room for labels.

    There a label ends in a colon, and a backslash shields a word that could be taken for one.
    """
    words = list(map(escape, tree.words))
    labels = labels_of(tree, functions=True) if is_declared else [""] * len(tree.brackets)
    brackets = [(i, j, label) for (i, j, _), label in zip(tree.brackets, labels, strict=True)]
    kept = [bracket for bracket in brackets if bracket[2] or bracket[1] - bracket[0] > 1]
    if not kept or kept[0][:2] != (0, len(words)):
        kept.insert(0, (0, len(words), ""))
    if is_declared:
        firsts = {start for start, *_ in kept}
        words = [
            f"\\{word}" if word[0] == "\\" or place in firsts and _is_like_label(word) else word
            for place, word in enumerate(words)
        ]
    for start, end, label in reversed(kept if is_declared else list(dict.fromkeys(kept))):
        words[start] = (f"({escape(label)}: " if label else "(") + words[start]
        words[end - 1] += ")"
    return " ".join(words)


def _is_like_label(word: str) -> bool:
    return word in PHRASE_LABELS or (len(word) > 1 and word.endswith(":"))
