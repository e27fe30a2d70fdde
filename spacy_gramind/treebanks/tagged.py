"""Read tagged text: `word/TAG` or `word_TAG` lines, CoNLL-U, and chunked text."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from ..errors import InputError
from ..spelling import unescape
from ..trees.tree import Tree
from .conllu_rows import FORM, UPOS, XPOS, standard_lines

_SPACES = re.compile(r"[ \t]+")


def split_tokens(line: str) -> list[str]:
    """Split at spaces and tabs. A no-break space stays inside its token."""
    return [unescape(word) for token in _SPACES.split(line) if (word := token.strip())]


def parse_tagged(line: str, source: str = "", number: int | None = None) -> Tree:
    """One sentence, as a tree without brackets.

    >>> parse_tagged("1/2/CD cup/NN").words, parse_tagged("a_b_NN").words
    (('1/2', 'cup'), ('a_b',))
    """
    tokens = [token for token in map(str.strip, _SPACES.split(line)) if token]
    # The separator is the one that most tokens have, and then the one they end with.
    separator = max(
        "/_",
        key=lambda mark: (
            sum(mark in token[1:-1] for token in tokens),
            sum(token.rfind(mark) for token in tokens),
        ),
    )
    words, tags = [], []
    for token in tokens:
        word, _, tag = token.rpartition(separator)
        if not word.strip() or not tag:
            cause = f"{token!r} has no tag; write word/TAG or word_TAG"
            raise InputError(cause, source, number)
        words.append(unescape(word))
        tags.append(tag)
    return Tree(tuple(words), tuple(tags))


def read_conllu(
    lines: Iterable[str], source: str, need_tags: bool = True, universal: bool = False
) -> Iterator[Tree]:
    """Sentences with the tags of the XPOS column, unless that is empty or UPOS is wanted."""
    words: list[str] = []
    tags: list[str] = []
    for number, line in enumerate(chain(standard_lines(lines, source), [""]), 1):
        columns = line.split("\t")
        if not line.strip():
            if words:
                yield Tree(tuple(words), tuple(tags))
            words, tags = [], []
        elif line.startswith("#"):
            continue
        elif len(columns) <= XPOS:
            raise InputError("a CoNLL-U row needs tab-separated columns", source, number)
        elif columns[0].isdigit() and columns[FORM].strip():  # not a range or empty node
            tag = columns[UPOS] if universal or columns[XPOS] == "_" else columns[XPOS]
            if tag == "_" and need_tags:
                raise InputError(f"{columns[FORM]!r} has no tag", source, number)
            words.append(columns[FORM])
            tags.append(tag)


def read_chunked(lines: Iterable[str], source: str) -> Iterator[Tree]:
    """Penn's `tagged/` files, without the chunks. A sentence runs over lines to its final mark."""
    words: list[str] = []
    tags: list[str] = []
    for number, line in enumerate(chain(lines, ["==="]), 1):
        is_break = line.startswith(("===", "*x*"))
        tokens = [] if is_break else [token for token in line.split() if token not in "[]"]
        read = parse_tagged(" ".join(tokens), source, number)
        for word, tag in [("", "")] if is_break else zip(read.words, read.tags, strict=True):
            has_ended = "." in tags[-3:] and tag not in (".", "''", ")", "-RRB-")
            if words and (is_break or has_ended):
                yield Tree(tuple(words), tuple(tags))
                words, tags = [], []
            if word:
                words.append(word.replace("\\/", "/"))
                tags.append(tag.partition("|")[0] or tag)
