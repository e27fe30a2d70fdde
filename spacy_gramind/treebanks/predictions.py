"""Other parsers' output, in which a sentence may have failed."""

import re
from pathlib import Path

from ..files import source_name
from ..trees.tree import Tree
from .members import Member, members
from .reader import Reading

#: (()), (ROOT), (no parse), null and Stanford's SENTENCE_SKIPPED_OR_UNPARSABLE
_FAILURE = re.compile(
    r"(?:\(\s*(?:ROOT|TOP|S1|X)?\s*)+\)[\s)]*|\(?(?:no[ _-]?parse|null|none|fail(?:ed|ure)?)\)?"
    r"|SENTENCE_SKIPPED\w*",
    re.I,
)
_MARK = "\x01"
_STAND_IN = f"(X (X {_MARK}) (X {_MARK}))"


def read_predictions(path: Path, encoding: str | None, expected: int) -> list[Tree]:
    """A failure is a tree without words. So is a blank line, where the count asks for that."""
    files = (_with_stand_ins(file, expected) for file in members(path, encoding))
    trees = Reading(source_name(path), None, None).trees(files)
    return [Tree((), ()) if tree.words[0] == _MARK else tree for tree in trees]


def _with_stand_ins(file: Member, expected: int) -> Member:
    lines = list(file.lines)
    while len(lines) > expected and not lines[-1].strip():
        lines.pop()
    one_a_line = len(lines) == expected and all(x.count("(") == x.count(")") for x in lines)

    def has_failed(line: str) -> bool:
        is_whole = line.count("(") == line.count(")") and (one_a_line or not line[:1].isspace())
        return is_whole and bool(_FAILURE.fullmatch(line.strip())) if line.strip() else one_a_line

    return file._replace(lines=(_STAND_IN if has_failed(line) else line for line in lines))
