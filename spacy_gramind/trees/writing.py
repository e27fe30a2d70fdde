"""Write a tree in Penn-style brackets."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from .escapes import escape
from .notation import UNKNOWN_LABEL

#: Deeper brackets are indented no further, so that the text stays in proportion to the tree.
_MAX_INDENT = 100


class Writable(Protocol):
    """The parts of a `Tree` that its text needs. The Tree imports this module."""

    @property
    def words(self) -> Sequence[str]: ...
    @property
    def tags(self) -> Sequence[str]: ...
    @property
    def brackets(self) -> Sequence[Any]: ...
    @property
    def functions(self) -> Sequence[Sequence[str]]: ...
    def walk(self) -> Iterator[int | None]: ...


def labels_of(tree: Writable, functions: bool) -> list[str]:
    """Each bracket's label with or without its function tags, whichever way the tree has it."""
    labels = [bracket.label for bracket in tree.brackets]
    for node, tags in enumerate(tree.functions):
        if tags and labels[node]:
            suffix = "-" + "-".join(tags)
            labels[node] = labels[node].removesuffix(suffix) + suffix * functions
    return labels


def leaf(word: str, tag: str) -> str:
    word = escape(word)
    if word.endswith("\\"):
        word += " "  # or it would escape the closing bracket
    return f"({escape(tag)} {word})" if tag else word


def brackets(
    tree: Writable, labels: Sequence[str], indent: bool = False, root: str | None = None
) -> str:
    """With `indent`, a line starts at each phrase and at each word that follows one."""
    parts, depth, gap = ([], 0, "") if root is None else ([f"({escape(root)}"], 1, " ")
    for node in tree.walk():
        if node is None:
            parts.append(")")
            depth -= 1
            continue
        if indent and parts and (node >= 0 or parts[-1] == ")"):
            gap = "\n" + "  " * min(depth, _MAX_INDENT)
        if node >= 0:
            parts.append(f"{gap}({escape(labels[node])}")
            depth, gap = depth + 1, " " if labels[node] else ""
        else:
            parts.append(gap + leaf(tree.words[~node], tree.tags[~node]))
            gap = " "
    if not tree.words:
        parts.append(f"{gap}({UNKNOWN_LABEL})")
    return "".join(parts) + ")" * (root is not None)
