"""Scan Penn-style text into raw trees, and find where a broken tree ends."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ..errors import InputError
from ..trees.notation import RawTree, scan_tree
from .source import excerpt

_LINE_START = re.compile(r"^([ \t]*)(?:\(|[^\s()][^\n()]*(?=\(\s*[^\s()]*\s*\())", re.M)
_NESTED = re.compile(r"\(\s*[^\s()]*\s*\(")
_AFTER_ID = re.compile(r"[^\s()]+\t[ \t]*\(")
_OPENING = re.compile(r"\([^\s()]*")
_MAX_CONTINUATIONS = 100
_SPACE = re.compile(r"\s*")
_TEXT = re.compile(r"[^\n()]*")


def scan(text: str, source: str, line: int = 1) -> Iterator[RawTree | InputError]:
    """Yield each tree of `text`, or the error that stands in its place."""
    for chunk in _chunks(text):
        yield from _scan_chunk(chunk, source, line)
        line += chunk.count("\n")


def _chunks(text: str) -> list[str]:
    """Cut before each line that starts a tree, so that an error stays in its tree."""
    starts = [(match.start(), len(match[1])) for match in _LINE_START.finditer(text)]
    cuts = [0] + [start for start, indent in starts if indent <= starts[0][1]]
    chunks = [text[i:j] for i, j in pairwise([*cuts, len(text)])]
    depths = [chunk.count("(") - chunk.count(")") for chunk in chunks]
    if _are_trees(chunks, depths):
        return list(_with_continuations(chunks, depths))
    joined, pending, depth = [], [], 0
    for chunk, change in zip(chunks, depths, strict=True):
        pending.append(chunk)
        depth += change
        if depth <= 0:
            joined.append("".join(pending))
            pending, depth = [], 0
    return [*joined, "".join(pending)]


def _with_continuations(chunks: list[str], depths: list[int]) -> Iterator[str]:
    """Join a chunk with those that close it exactly, unless one of them starts as it does."""
    first = 0
    while first < len(chunks):
        depth, stop = depths[first], first + 1
        while depth > 0 and stop < min(len(chunks), first + _MAX_CONTINUATIONS):
            if _opening(chunks[stop]) == _opening(chunks[first]):
                break
            depth, stop = depth + depths[stop], stop + 1
        stop = first + 1 if depth else stop
        yield "".join(chunks[first:stop])
        first = stop


def _opening(chunk: str) -> list[str]:
    return _OPENING.findall(chunk, 0, 200)[:1]


def _are_trees(chunks: list[str], depths: list[int]) -> bool:
    """Whether each chunk is meant as a tree, or trees run over lines without indentation.

    `depths` has each chunk's opening brackets less its closing ones. An unbalanced chunk
    is either a broken tree or a part of one, and the rest of the file has to tell which.
    """
    pairs = list(zip(chunks, depths, strict=True))
    stops_on_a_label = any(depth > 0 and not chunk.rstrip().endswith(")") for chunk, depth in pairs)
    if sum(depths) == 0 and stops_on_a_label:
        return False
    if min(depths) >= 0:  # nothing closes an earlier chunk
        return True
    whole = sum(depth == 0 and chunk.count("(") > 1 for chunk, depth in pairs)
    return whole >= sum(depth != 0 for depth in depths)


def _scan_chunk(chunk: str, source: str, line: int) -> list[RawTree | InputError]:
    found: list[RawTree | InputError] = []
    position = counted = 0
    while (position := _next_bracket(chunk, position, bool(found))) < len(chunk):
        line += chunk.count("\n", counted, position)
        counted = position
        if chunk[position] == ")":
            # The pieces before it may be parts of a tree that closed too early.
            cause = f"a closing bracket has no opening one: {excerpt(chunk)}"
            return [InputError(cause, source, line)]
        try:
            tree, position = scan_tree(chunk, position, source, line)
        except InputError as error:
            return [
                *found,
                InputError(f"{error.cause}: {excerpt(chunk[counted:])}", source, error.line),
            ]
        found.append(tree)
    return found


def _next_bracket(chunk: str, position: int, after_tree: bool) -> int:
    """Pass over prose and line IDs, to the next bracket that belongs to a tree."""
    while True:
        position = _end_of(_SPACE, chunk, position)
        if position == len(chunk) or chunk[position] in "()":
            return position
        bracket = _end_of(_TEXT, chunk, position)
        if _NESTED.match(chunk, bracket) or _AFTER_ID.match(chunk, position):
            return bracket
        if after_tree and chunk.startswith(")", bracket):
            return bracket
        position = chunk.find("\n", bracket)
        if position < 0:
            return len(chunk)


def _end_of(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position
