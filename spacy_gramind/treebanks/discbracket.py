"""Brackets with numbered words: `(NN 0=Tee)`, or `(NN 0)` with the words after a tab."""

import re
from functools import partial

from ..errors import InputError
from ..spelling import bare_label, escape, function_tags
from ..trees.notation import RawTree
from ..trees.tree import Tree, verbatim
from .brackets import blocks
from .graphs import Node, continuous_tree
from .scanner import scan
from .source import Found, Source, each

_COMMENT = re.compile(r"^[#%].*", re.M)
_AFTER_TREE = re.compile(r"(?<=\))\t(?!\s*[()])(.*)")
_NUMBER = re.compile(r"(?<=\s)(\d+)(?=\))")


def read(source: Source) -> Found:
    for line, block in blocks(source.lines):
        text = "\n".join(map(_with_words, _COMMENT.sub("", block).split("\n")))
        yield from each(partial(_tree, source), scan(text, source.name, line))


def _with_words(line: str) -> str:
    """The line with each word beside its number, and nothing after the tree."""
    if not (after := _AFTER_TREE.search(line)):
        return line
    words = dict(enumerate(map(escape, after[1].split("\t")[0].split())))
    return _NUMBER.sub(lambda n: f"{n[1]}={words.get(int(n[1]), '')}", line[: after.start()])


def _tree(source: Source, raw: RawTree | InputError) -> Tree:
    if isinstance(raw, InputError):
        raise raw

    def node(number: int, label: str, children: list) -> Node:
        # A label may have its morphology after a slash.
        label = label.partition("/")[0] or label
        if number >= 0:
            return Node(bare_label(label), function_tags(label), children=children)
        place, _, word = children[0].partition("=")
        if not place.isdecimal() or not word:
            raise source.error(f"{children[0]!r} is no numbered word, such as 0=Tee", raw.line)
        is_plain = "B-" in label or bare_label(label) == label  # $-LRB- has no function
        tag, edges = (label, ()) if is_plain else (bare_label(label), function_tags(label))
        return Node(tag, edges, None if tag == "-NONE-" else word, int(place))

    top = verbatim(raw, source.name, tagged=True).fold(node)
    return continuous_tree(Node("", children=[top]), source, raw.line)
