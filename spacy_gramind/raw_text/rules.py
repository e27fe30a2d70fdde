"""The sentence boundaries of which a rule is surer than the splitter's network."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import IDX, IS_SPACE, ORTH, SENT_START, SPACY
from spacy.tokens import Doc

from ..annotation.words import line_breaks
from ..arrays import Array
from .lexicon import lexicon_of

SPACE_TAG = "_SP"
STARTS, GOES_ON = 1, -1
_BULLET = r"[-*•·–—▪◦‣]|#{1,6}"
_NUMBER = r"\(?(?:\d{1,2}|[a-h]|[ivx]{2,4})[.)]|\d{1,2}(?:\.\d{1,2})+\.?(?= +[A-Z])"
_LIST_MARK = re.compile(rf"(?:{_BULLET}|{_NUMBER})[ \t]+(?=\S)")
#: A line of such a length may have been wrapped, so a dash or a number can follow by chance.
_WRAPPED = range(55, 101)
_SHORT = 38
_FOOTNOTES = re.compile(r"(?:\[(?:\d{1,3}|[a-z]|\w+ needed|note \d+)\])+|[¹²³⁰⁴-⁹†‡]+")
_LINK = re.compile(r"\[[^\[\]\n]{1,200}\]\([^()\s]{1,2000}\)")
#: A full stop after a short word, and the start of the next word in the same paragraph.
_STOP = re.compile(r"\.(?=[ \t]*(?:\r?\n)?[ \t]*([(\[]?\w+))")
_WORD_BEFORE = re.compile(r"(?<![\w.'’-])[\w.-]{1,12}$")
#: What stands before a number that ends a sentence, and not before one that opens a list item.
_COUNTED = re.compile(r"(?:[a-z]|\b(?:No|p|pp)\.) $")
_FINAL_MARKS = tuple('.?!…"”')


class _Ruling(NamedTuple):
    """It holds for the tokens that start from the character `first` to `last`."""

    first: int
    last: int
    verdict: int


def mark_whitespace(doc: Doc) -> Doc:
    """Tag whitespace as spaCy does, and set the sentence boundaries that rules can tell.

    It runs before the sentence splitter and the tagger, which keep what it sets.
    Whitespace stays with the sentence before it, or with the first.
    """
    offsets, is_space, starts = doc.to_array([IDX, IS_SPACE, SENT_START]).astype(np.int64).T
    spaces = np.flatnonzero(is_space)
    for position in spaces.tolist():
        doc[position].tag_ = SPACE_TAG
    if starts.all():
        return doc
    text, wanted = _text(doc), np.zeros(len(doc), np.int64)
    gaps = [(doc[i].idx, doc[i].text) for i in spaces.tolist()]
    # A later ruling overrides an earlier one.
    rulings = [*_at_stops(text, doc.lang_), *_at_notes(text), *_at_lines(text, gaps)]
    if not rulings and not gaps:
        return doc
    for first, last, verdict in rulings:
        wanted[offsets.searchsorted(first) : offsets.searchsorted(last, "right")] = verdict
    wanted[spaces], wanted[: 1 + is_space[0]] = GOES_ON, GOES_ON
    wanted[0] = STARTS
    return set_sentence_starts(doc, np.where(starts, starts, wanted))


def _text(doc: Doc) -> str:
    """`doc.text`, without making each Token."""
    orths, spaces = doc.to_array([ORTH, SPACY]).T
    distinct, ids = np.unique(orths, return_inverse=True)
    words = list(map(doc.vocab.strings.__getitem__, distinct.tolist()))
    pieces = np.array([*words, *(f"{word} " for word in words)], object)
    return "".join(pieces[ids + len(words) * spaces.astype(int)].tolist())


@cache
def _sets(lang: str) -> list[frozenset[str]]:
    leading, *rest = lexicon_of(lang)[:4]
    shouted = (
        abbreviation.upper()
        for abbreviation in leading
        if len(abbreviation) > 2 and abbreviation.istitle()
    )
    return list(map(frozenset, [[*leading, *shouted], *rest]))


def _at_stops(text: str, lang: str) -> Iterator[_Ruling]:
    """After abbreviations and initials."""
    leading, others, numbering, openers = _sets(lang)
    for stop in _STOP.finditer(text):
        before = _WORD_BEFORE.search(text, max(stop.start() - 13, 0), stop.start())
        word, following, at = before[0] if before else "", stop[1].lstrip("(["), stop.start(1)
        is_short = word in others or ("." in word and word.replace(".", "").isupper())
        if (
            word in leading
            or (word in numbering and following[0].isdigit())
            or (is_short and not following[0].isupper() and "\n" not in text[stop.end() : at])
        ):
            yield _Ruling(stop.start(), at, GOES_ON)
        elif stop[1].istitle() and stop[1].lower() in openers and at > stop.end():
            place = stop.start() - len(word)
            if is_short or (word.isdigit() and _COUNTED.search(text, max(place - 4, 0), place)):
                yield _Ruling(at, at, STARTS)


def _at_notes(text: str) -> Iterator[_Ruling]:
    """A footnote's mark stays with its sentence, and no sentence ends inside a link."""
    for marks in _FOOTNOTES.finditer(text) if "[" in text or not text.isascii() else ():
        start, end = marks.span()
        mark = start - text.endswith(" ", 0, start)
        is_final = text.endswith(_FINAL_MARKS, 0, mark)
        if start and (is_final or not text[start - 1].isspace()):
            yield _Ruling(start, end - 1, GOES_ON)
            if is_final and text[end + 1 : end + 2].isupper() and text[end].isspace():
                yield _Ruling(end + 1, end + 1, STARTS)
    for link in _LINK.finditer(text) if "](" in text else ():
        yield _Ruling(link.start() + 1, link.end() - 1, GOES_ON)


def _at_lines(text: str, gaps: list[tuple[int, str]]) -> Iterator[_Ruling]:
    """Paragraphs and list items. `gaps` has the offset and the text of each whitespace token."""
    line = len(text) - len(text.lstrip())
    if mark := _LIST_MARK.match(text, line):
        yield _Ruling(line + 1, mark.end(), GOES_ON)
    ends = [(at, at + len(gap), breaks) for at, gap in gaps if at and (breaks := line_breaks(gap))]
    following = [text[start : start + 1] * (breaks == 1) for _, start, breaks in ends[1:]]
    for (offset, start, breaks), third in zip(ends, [*following, ""], strict=False):
        offset -= text[offset - 1] == " "
        may_go_on = offset - line in _WRAPPED and not mark and text[offset - 1] not in ".:;?!"
        is_heading = bool(mark) and text[line] == "#"
        # Even in a narrow column, some of three wrapped lines would start with a small letter.
        is_alone = offset - line < _SHORT and text[start : start + 1].isupper()
        is_alone &= not (text[line].islower() or third.islower() or text[offset - 1] == "-")
        line, mark = start, _LIST_MARK.match(text, start)
        if breaks > 1 or is_heading or is_alone or (mark and not may_go_on):
            yield _Ruling(line, line, STARTS)
            if mark:
                yield _Ruling(line + 1, mark.end(), GOES_ON)


def set_sentence_starts(doc: Doc, starts: Array) -> Doc:
    """1 is yes, -1 no and 0 unknown. spaCy's setter on a token would scan the Doc each time."""
    column: Any = starts.astype(np.uint64)
    return doc.from_array([SENT_START], column) if len(doc) else doc
