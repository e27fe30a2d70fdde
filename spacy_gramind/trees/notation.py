"""Scan one tree in Penn-style brackets."""

import re
from dataclasses import dataclass, field

from ..errors import InputError

MAX_DEPTH = 20_000
MAX_WORDS = 1_000_000
# A tagged word may hold a no-break or thin space, as some of CRAFT's do.
_LEAF = r"\(\s*([^\s()]+)\s+([^\s()](?:[^ \t\n\r()]*[^\s()])?)\s*\)"
_TOKEN = re.compile(_LEAF + r"|(\()\s*([^\s()]*)|(\))|([^\s()]+)")


@dataclass
class RawTree:
    """A tree as written. A word outside a `(TAG word)` pair has the tag ""."""

    line: int
    words: list[str] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    #: [start, end, label] in preorder
    brackets: list[list] = field(default_factory=list)
    #: The first bracket without content, as (label, line).
    hollow: tuple[str, int] | None = None


def scan_tree(text: str, start: int, source: str, line: int) -> tuple[RawTree, int]:
    """Scan the tree that opens at `start`. Return it and the offset after it."""
    tree = RawTree(line)
    words, tags = tree.words, tree.tags
    path: list[list] = []
    for match in _TOKEN.finditer(text, start):
        tag, word, opening, label, closing, bare = match.groups()
        if opening:
            path.append([len(words), None, label])
            tree.brackets.append(path[-1])
            if len(path) > MAX_DEPTH:
                raise InputError(f"brackets nest over {MAX_DEPTH:,} deep", source, line)
        elif closing:
            bracket = path.pop()
            bracket[1] = len(words)
            if bracket[0] == bracket[1] and not tree.hollow:
                tree.hollow = (bracket[2], line + text.count("\n", start, match.start()))
        else:
            words.append(word or bare)
            tags.append(tag or "")
            if len(words) > MAX_WORDS:
                raise InputError(f"a tree has over {MAX_WORDS:,} words", source, line)
        if not path:
            return tree, match.end()
    cause = f"the tree that starts here is unclosed: it lacks {len(path)} closing bracket"
    raise InputError(cause + ("s" if len(path) > 1 else ""), source, line)


#: The label of a node about which nothing is known.
UNKNOWN_LABEL = "X"


def scan_only_tree(text: str) -> RawTree:
    """The tree that is all of `text`."""
    text = text.strip()
    if not text.startswith("("):
        raise InputError(f"a tree starts with '(', but this is {text[:20]!r}")
    raw, end = scan_tree(text, 0, "text", 1)
    if end < len(text):
        raise InputError(f"{text[end : end + 20]!r} follows the end of the tree")
    return raw
