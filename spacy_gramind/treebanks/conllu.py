"""CoNLL-U as a treebank: trees made from its arcs, or those that Stanza writes in its comments."""

import re
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from itertools import chain, islice
from sys import intern

from ..dependencies.converting import phrases_of
from ..dependencies.relations import UNIVERSAL_TAGS, other_scheme, unknown_among
from ..dependencies.words import CYCLE, Word, cycle_in
from ..errors import ForeignFile, GramindWarning, InputError
from ..trees.head_rules import PENN
from ..trees.tree import Bracket, Tree
from .columns import Rows, cleaned
from .conllu_rows import (
    FEATURES,
    FORM,
    HEAD,
    MISC,
    RELATION,
    UPOS,
    XPOS,
    is_whitespace,
    standard_lines,
)
from .dialects import Dialect
from .source import Found, Source, each, paragraphs

_CONSTITUENCY = re.compile(r"#\s*constituency\s*=(.*)")
_NUMBER = re.compile("[0-9]{1,7}")
_ID = re.compile(r"([0-9]{1,7})(?:([-.])([0-9]{1,7}))?")
_SAMPLE_SENTENCES, _UNKNOWN_SHARE = 200, 0.3
_VERB_TAGS = frozenset({"VB", "VBD", "VBG", "VBN", "VBP", "VBZ", "MD"})
_ENGLISH_TAGS = PENN.tags.difference(UNIVERSAL_TAGS) | {"``", "''", "$", "NFP", "ADD", "SYM"}
#: UD has dropped the subtypes `tmod` and `lmod`, and some treebanks keep them in MISC.
_ADJUNCTS = {"TemporalNPAdjunct=Yes": "obl:tmod", "LocationalNPAdjunct=Yes": "obl:lmod"}


def read(source: Source) -> Found:
    lines, sentences = _sentences(source)
    if any(map(_CONSTITUENCY.match, lines)):
        return each(partial(_from_comment, source), sentences)
    table = _word_rows(lines)
    _check_scheme(source, table)
    return each(partial(_from_arcs, source, _has_penn_tags(table)), sentences)


def read_arcs(source: Source) -> Found:
    """Read the words, tags and arcs alone, in any scheme."""
    lines, sentences = _sentences(source)
    if all(row[HEAD] == "_" for row in _word_rows(lines)):
        raise ForeignFile("this is no CoNLL-U file with arcs", source.name)
    return each(partial(_without_phrases, source, _has_penn_tags(_word_rows(lines))), sentences)


def _sentences(source: Source) -> tuple[list[str], Iterable[Rows]]:
    """Return the lines of the first sentences, and all sentences."""
    standard = replace(source, lines=standard_lines(source.lines, source.name))
    runs = filter(_is_sentence, paragraphs(standard))
    sample = list(islice(runs, _SAMPLE_SENTENCES))
    return [line for rows in sample for _, line in rows], chain(sample, runs)


def _is_sentence(rows: Rows) -> bool:
    return any(_CONSTITUENCY.match(line) or not line.startswith("#") for _, line in rows)


def _word_rows(lines: Iterable[str]) -> list[list[str]]:
    rows = (line.split("\t") for line in lines)
    return [row for row in rows if row[0].isdigit() and len(row) > RELATION]


def _has_penn_tags(table: Sequence[Sequence[str]]) -> bool:
    """Trees keep Penn's tags, so that the English models can learn from them. Others get UPOS.

    Many tag sets borrow from Penn's, but few its tags for verbs. So those decide, and every
    part of a treebank gets the same answer.
    """
    if verbs := [row[XPOS] for row in table if row[UPOS] == "VERB"]:
        return 2 * sum(map(_VERB_TAGS.__contains__, verbs)) > len(verbs)
    return all(row[XPOS] in _ENGLISH_TAGS for row in table)


def _check_scheme(source: Source, table: Sequence[Sequence[str]]) -> None:
    if table and all(row[HEAD] == "_" for row in table):
        raise ForeignFile("this CoNLL-U file has no arcs, so it gives no trees", source.name)
    relations = [row[RELATION].strip() for row in table]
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
    """The tree keeps the arcs of the rows below it, if those are sound and have its words."""
    for number, line in rows:
        if found := _CONSTITUENCY.match(line):
            tree = cleaned(source, Dialect("round")(found[1]), number)
            with suppress(InputError):
                if (bare := _without_phrases(source, False, rows)).words == tree.words:
                    return replace(tree, arcs=bare.arcs, typed=bare.typed)
            return tree
    raise source.error("the sentence has no `# constituency =` line", rows[0][0])


def _checked(source: Source, rows: Rows) -> tuple[list[list[str]], list[int], list[str]]:
    """Return the rows of the words, their heads' positions or -1, and `Tree.typed`."""
    table, lines, typed = _words_of(source, rows)
    heads = []
    for row, line in zip(table, lines, strict=True):
        head = int(row[HEAD]) if _NUMBER.fullmatch(row[HEAD]) else -1
        if not 0 <= head <= len(table):
            cause = f"the head {row[HEAD][:20]!r} is none of the sentence's {len(table)} words"
            raise source.error(cause, line)
        heads.append(head - 1)
    if (word := cycle_in(heads)) is not None:
        raise source.error(CYCLE, lines[word])
    if any(map(is_whitespace, table)):
        return _without_whitespace(table, heads, typed)
    return table, heads, typed


@lru_cache(maxsize=2**14)
def _arc(distance: int, relation: str) -> tuple[int, str]:
    """Equal arcs share one tuple, since a corpus has millions."""
    return distance, "" if relation == "_" else relation


def _bare_tree(is_penn: bool, table: list[list[str]], heads: list[int], typed: list[str]) -> Tree:
    tags = (row[XPOS if is_penn and row[XPOS] != "_" else UPOS] for row in table)
    distances = (head - place if head >= 0 else 0 for place, head in enumerate(heads))
    return Tree(
        tuple(intern(row[FORM]) for row in table),
        tuple(intern("X" if tag in ("_", "") else tag) for tag in tags),
        typed=tuple(typed),
        arcs=tuple(map(_arc, distances, (row[RELATION] for row in table))),
    )


def _without_phrases(source: Source, is_penn: bool, rows: Rows) -> Tree:
    return _bare_tree(is_penn, *_checked(source, rows))


def _from_arcs(source: Source, is_penn: bool, rows: Rows) -> Tree:
    table, heads, typed = _checked(source, rows)
    if not table:
        return Tree((), ())
    universal = [row[UPOS] if row[UPOS] in UNIVERSAL_TAGS else "" for row in table]
    words = [
        Word(place, row[FORM], tag, row[FEATURES], _relation_of(row))
        for place, (row, tag) in enumerate(zip(table, universal, strict=True))
    ]
    phrases = phrases_of(words, heads)
    functions = tuple(phrase[3] for phrase in phrases)
    return replace(
        _bare_tree(is_penn, table, heads, typed),
        brackets=tuple(Bracket(*phrase[:3]) for phrase in phrases),
        functions=functions if any(functions) else (),
    )


def _remarks(row: Sequence[str]) -> list[str]:
    return row[MISC].split("|") if len(row) > MISC else []


def _relation_of(row: Sequence[str]) -> str:
    if row[RELATION] not in ("obl", "obl:unmarked"):
        return row[RELATION]
    return next(filter(None, map(_ADJUNCTS.get, _remarks(row))), row[RELATION])


def _without_whitespace(
    table: list[list[str]], heads: list[int], typed: list[str]
) -> tuple[list[list[str]], list[int], list[str]]:
    """A word under whitespace goes to that token's head, and the word before it gets a space."""
    places, written = {-1: -1}, list[str]()
    for place, row in enumerate(table):
        if not is_whitespace(row):
            places[place] = len(written)
            written.append(typed[place])
        elif written and written[-1]:
            written[-1] = f"{written[-1].rstrip()} "

    def kept(head: int) -> int:
        while head not in places:
            head = heads[head]
        return places[head]

    words = list(places)[1:]
    return [table[word] for word in words], [kept(heads[word]) for word in words], written


def _words_of(source: Source, rows: Rows) -> tuple[list[list[str]], list[int], list[str]]:
    """The rows of the words, their line numbers, and `Tree.typed`. Empty nodes are left out."""
    table, lines, typed = list[list[str]](), list[int](), list[str]()
    token, covered = "", 0
    for number, line in rows:
        if line.startswith("#"):
            continue
        row = [cell.strip() for cell in line.split("\t")]
        if len(row) <= RELATION or not (found := _ID.fullmatch(row[0])):
            raise source.error(
                "a CoNLL-U row has a number and nine more columns, with tabs between them", number
            )
        if found[2] == ".":
            continue
        if int(found[1]) != len(table) + 1:
            cause = f"word {len(table) + 1} is due here, not {found[1]}"
            raise source.error(
                cause + ("; a blank line may be missing" if found[1] == "1" else ""), number
            )
        if not row[FORM] and not is_whitespace(row):
            raise source.error("the word is empty", number)
        written = row[FORM] if "SpaceAfter=No" in _remarks(row) else f"{row[FORM]} "
        if found[2]:
            token, covered = written, int(found[3])
            continue
        table.append(row)
        lines.append(number)
        typed.append(token if len(table) <= covered else intern(written))
        token = ""
    return table, lines, typed
