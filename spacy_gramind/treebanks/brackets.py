"""Bracket files of any dialect, read a block at a time."""

import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from ..errors import ForeignFile, GramindWarning, InputError
from ..trees.notation import RawTree
from ..trees.tree import Tree
from . import bare
from .cleaning import Conventions, clean
from .detection import has_brackets
from .dialects import SAMPLE_CHARS, Dialect, ends_in_comment, without_comments
from .scanner import scan
from .source import Found, Source, each

BLOCK_CHARS = 2**20
_SAMPLE_TREES = 2000
#: A tree's first bracket, perhaps after an ID. It has the label, if any.
_OPENING = re.compile(r"(?:\S+\s)?([(\[][^\s()\[\]]*)")
_TREE_LINE = re.compile(r"\s*\(|[^()]*\s\(\s*[^\s()]*\s*\(|[^\s()]+\t\s*\(")
#: Below this share of a file's characters, its trees are not what the file is about.
_LEAST_IN_TREES = 0.3


def read(source: Source) -> Found:
    parts = blocks(source.lines)
    _, first = next(parts)
    dialect = Dialect.of(start := without_comments(first)[:SAMPLE_CHARS])
    square = ".+" if dialect.leaves == "square" else r"^\[[^(\n]*\]$"
    plain = re.sub(square, lambda line: line[0].translate({91: "(", 93: ")"}), start, flags=re.M)
    may_be_bare = (
        dialect.leaves in ("round", "square", "spaced", "lemma") and not source.is_declared
    )
    if may_be_bare and _is_all_brackets(plain) and bare.starts_with_words(plain, source.name):
        texts = chain([first], (block for _, block in parts))
        return bare.read(
            replace(source, lines=(line for text in texts for line in text.split("\n")))
        )
    text = dialect(without_comments(first))
    if not source.is_declared:
        _check_is_treebank(source, text[:SAMPLE_CHARS])
    later = (scan(dialect(without_comments(block)), source.name, line) for line, block in parts)
    scanned = chain(scan(text, source.name), chain.from_iterable(later))
    sample = list(islice(scanned, _SAMPLE_TREES))
    conventions = Conventions.of([raw for raw in sample if isinstance(raw, RawTree)])

    def tree(raw: RawTree | InputError) -> Tree:
        if isinstance(raw, InputError):
            raise raw
        return clean(raw, source.name, conventions, source.keeps_traces)

    return each(tree, chain(sample, scanned))


def _is_all_brackets(sample: str) -> bool:
    lines = [line for line in sample.split("\n") if line.strip() and not line[0].isspace()]
    return sum(bool(_TREE_LINE.match(line)) for line in lines) > 0.8 * len(lines)


def blocks(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """One block of whole trees or more, each with the number of its first line."""
    held: list[str] = []
    first, size, depth, in_comment = 1, 0, 0, False
    openings: set[str] = set()
    for number, line in enumerate(lines, 1):
        if not in_comment and (opening := _OPENING.match(line)):
            # After a broken tree the depth says nothing, and the trees' usual start must tell.
            is_overdue = size > 2 * BLOCK_CHARS and opening[1] in openings
            if is_overdue or (size > BLOCK_CHARS and depth == 0):
                yield first, "\n".join(held)
                held, first, size, depth = [], number, 0, 0
            if depth == 0:
                openings.add(opening[1])
        held.append(line)
        size += len(line) + 1
        in_comment = ends_in_comment(line, in_comment)
        depth += line.count("(") + line.count("[") - line.count(")") - line.count("]")
    yield first, "\n".join(held)


def _check_is_treebank(source: Source, sample: str) -> None:
    """Prose and programs have brackets too, but most of their text stands outside them."""
    inside = total = depth = 0
    for line in sample.split("\n"):
        size = len(line.strip())
        total += size
        if depth or _TREE_LINE.match(line):
            inside += size
            depth = max(depth + line.count("(") - line.count(")"), 0) if size else 0
    is_little = inside < _LEAST_IN_TREES * total
    if not has_brackets(sample) and inside < total:
        raise ForeignFile(
            "the file holds no trees in a format that gramind reads; if it does, name the "
            "format with --treebank-format",
            source.name,
        )
    if is_little and not re.search(r"\([^\s()]+ [^\s()]+\)\)", sample):
        raise ForeignFile("the file holds no trees, but prose or a program", source.name)
    if is_little:
        message = (
            f"{source.name}: {1 - inside / total:.0%} of the text is in no tree, and was passed "
            "over. If that is right, --treebank-format brackets says so."
        )
        warnings.warn(message, GramindWarning, 2)
