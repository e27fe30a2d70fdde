"""CoNLL-U as a treebank: trees made from its arcs, or those that Stanza writes in its comments."""

import re
import warnings
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain, islice
from sys import intern

from ..dependencies.converting import phrases_of
from ..dependencies.relations import UNIVERSAL_TAGS, other_scheme, unknown_among
from ..dependencies.words import CYCLE, Word, cycle_in
from ..errors import ForeignFile, GramindWarning
from ..trees.head_rules import PENN
from ..trees.tree import Bracket, Tree
from .columns import Rows, cleaned
from .dialects import Dialect
from .source import Found, Source, each, paragraphs

_CONSTITUENCY = re.compile(r"#\s*constituency\s*=(.*)")
_ID = re.compile(r"([0-9]{1,7})(?:([-.])([0-9]{1,7}))?")
_SAMPLE_SENTENCES, _PENN_SHARE, _UNKNOWN_SHARE = 200, 0.9, 0.3
_FORM, _UPOS, _XPOS, _FEATURES, _HEAD, _RELATION, _MISC = 1, 3, 4, 5, 6, 7, 9
_ENGLISH_TAGS = PENN.tags.difference(UNIVERSAL_TAGS) | {"``", "''", "$", "NFP", "ADD", "SYM"}


def read(source: Source) -> Found:
    runs = filter(_is_sentence, paragraphs(source))
    sample = list(islice(runs, _SAMPLE_SENTENCES))
    lines = [line for rows in sample for _, line in rows]
    if any(map(_CONSTITUENCY.match, lines)):
        return each(partial(_from_comment, source), chain(sample, runs))
    table = _word_rows(lines)
    _check_scheme(source, table)
    return each(partial(_from_arcs, source, has_penn_tags(lines)), chain(sample, runs))


def _is_sentence(rows: Rows) -> bool:
    return any(_CONSTITUENCY.match(line) or not line.startswith("#") for _, line in rows)


def _word_rows(lines: Iterable[str]) -> list[list[str]]:
    rows = (line.split("\t") for line in lines)
    return [row for row in rows if row[0].isdigit() and len(row) > _RELATION]


def has_penn_tags(lines: Iterable[str]) -> bool:
    """Trees keep those, so that the English models can learn from them. Other trees get UPOS."""
    tags = [row[_XPOS] for row in _word_rows(lines)]
    return sum(map(_ENGLISH_TAGS.__contains__, tags)) > _PENN_SHARE * len(tags)


def _check_scheme(source: Source, table: Sequence[Sequence[str]]) -> None:
    if table and all(row[_HEAD] == "_" for row in table):
        raise ForeignFile("this CoNLL-U file has no arcs, so it gives no trees", source.name)
    relations = [row[_RELATION].strip() for row in table]
    if signs := other_scheme(relations):
        cause = f"its relations, such as {signs}, are not those of Universal Dependencies"
        raise ForeignFile(f"{cause}, from which gramind makes trees", source.name)
    if len(unknown := unknown_among(relations)) > _UNKNOWN_SHARE * len(relations):
        warnings.warn(
            f"{source.name}: {len(unknown) / len(relations):.0%} of the relations are not those of "
            f"Universal Dependencies, such as {unknown[0]!r}, so the labels will be poor",
            GramindWarning,
            2,
        )


def _from_comment(source: Source, rows: Rows) -> Tree:
    for number, line in rows:
        if found := _CONSTITUENCY.match(line):
            return cleaned(source, Dialect("round")(found[1]), number)
    raise source.error("the sentence has no `# constituency =` line", rows[0][0])


def _from_arcs(source: Source, is_penn: bool, rows: Rows) -> Tree:
    table, lines, typed = _words_of(source, rows)
    heads = []
    for row, line in zip(table, lines, strict=True):
        head = int(row[_HEAD]) if re.fullmatch("[0-9]{1,7}", row[_HEAD]) else -1
        if not 0 <= head <= len(table):
            cause = f"the head {row[_HEAD][:20]!r} is none of the sentence's {len(table)} words"
            raise source.error(cause, line)
        heads.append(head - 1)
    if (word := cycle_in(heads)) is not None:
        raise source.error(CYCLE, lines[word])
    if not table:
        return Tree((), ())
    universal = [row[_UPOS] if row[_UPOS] in UNIVERSAL_TAGS else "" for row in table]
    words = [
        Word(place, row[_FORM], tag, row[_FEATURES], row[_RELATION])
        for place, (row, tag) in enumerate(zip(table, universal, strict=True))
    ]
    phrases = phrases_of(words, heads)
    tags = (row[_XPOS if is_penn and row[_XPOS] != "_" else _UPOS] for row in table)
    functions = tuple(phrase[3] for phrase in phrases)
    return Tree(
        tuple(intern(row[_FORM]) for row in table),
        tuple(intern("X" if tag in ("_", "") else tag) for tag in tags),
        tuple(Bracket(*phrase[:3]) for phrase in phrases),
        functions=functions if any(functions) else (),
        typed=tuple(typed),
    )


def _words_of(source: Source, rows: Rows) -> tuple[list[list[str]], list[int], list[str]]:
    """The rows of the words, their line numbers, and `Tree.typed`. Empty nodes are left out."""
    table, lines, typed = list[list[str]](), list[int](), list[str]()
    token, covered = "", 0
    for number, line in rows:
        if line.startswith("#"):
            continue
        row = [cell.strip() for cell in line.split("\t")]
        if len(row) <= _RELATION or not (found := _ID.fullmatch(row[0])):
            raise source.error(
                "a CoNLL-U row has a number and nine more columns, with tabs between them", number
            )
        if found[2] == ".":
            continue
        if int(found[1]) != len(table) + 1:
            cause = f"word {len(table) + 1} is due here, not {found[1]}"
            raise source.error(cause + "; a blank line may be missing" * (found[1] == "1"), number)
        if not row[_FORM]:
            raise source.error("the word is empty", number)
        written = row[_FORM] + " " * ("SpaceAfter=No" not in "".join(row[_MISC:]))
        if found[2]:
            token, covered = written, int(found[3])
            continue
        table.append(row)
        lines.append(number)
        typed.append(token if len(table) <= covered else intern(written))
        token = ""
    return table, lines, typed
