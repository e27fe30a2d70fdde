"""A text as its writer laid it out: their own sentences, and the lines that are only headings."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import regex

from ..trees.tree import Tree

_FINISHED = regex.compile(r"[\p{Sentence_Terminal}…](?:\W|_|[¹²³⁰⁴-⁹]|\[\w+\]|:[DP])*$")
_FIELDS = """name names student author teacher professor instructor class course period grade group
date due title topic subject prompt question task assignment essay id number school level words
count length nom datum naam titre titel"""
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?,?"
_DAY = r"\d\d?(?:st|nd|rd|th)?\.?,?"
#: A line of one of these forms is a heading wherever it stands.
_PLAINLY = re.compile(
    rf"(?:\w+ )?(?:{'|'.join(_FIELDS.split())}) ?[:=#].*"
    r"|\W*(?:(?:total|about|approx\.?) )?\d[\d,.]* ?words?\W*"
    r"|\W*(?:word ?count|words)\W*\d[\d,.]*\W*"
    rf"|(?:\w+,? )?(?:{_DAY} (?:of )?{_MONTH}|{_MONTH} {_DAY})(?: \d{{4}})?\.?"
    r"|\d{1,4}([./-]) ?\d\d?\1 ?\d{1,4}\.?|<[^<>]+>|#{1,6} .*",
    re.I | re.S,
)
_MINOR = "a an and as at but by for from in into of on or the to vs with"
_LIST_ITEM = re.compile(r"[-*•·–—▪◦‣] ")
_LONGEST_HEADING, _LONGEST_FIELD, _MOST_IN_A_ROW, _MINOR_WORD = 15, 30, 12, 4


class Written(NamedTuple):
    """A tree, and the whitespace after each of its words."""

    tree: Tree
    gaps: Sequence[str]

    @property
    def text(self) -> str:
        return "".join(
            [part for pair in zip(self.tree.words, self.gaps, strict=True) for part in pair]
        )

    @property
    def ends_line(self) -> bool:
        return any(mark in self.gaps[-1] for mark in "\n\r\u2028\u2029")

    @property
    def is_finished(self) -> bool:
        return bool(_FINISHED.search("".join(self.tree.words[-8:])[-60:]))

    def with_dashes(self) -> "Written":
        """A hyphen with a space beside it joins no words, whatever a tagger thinks."""
        words, tags, gaps = self.tree.words, self.tree.tags, self.gaps
        if "-" not in words or all(gaps):  # given tokens tell nothing of the writer's spaces
            return self
        new = (
            ":" if word == "-" and (gaps[place] == " " or gaps[place - 1] == " ") else tag
            for place, (word, tag) in enumerate(zip(words, tags, strict=True))
        )
        return Written(replace(self.tree, tags=tuple(new)), gaps)


def lines_of(parts: Iterable[Written]) -> Iterator[list[list[Written]]]:
    """Each line's sentences as the writer marked them, with a tree for each part of a run-on.

    A sentence that is wrapped over several lines makes them one.
    """
    line: list[list[Written]] = [[]]
    for part in parts:
        line[-1].append(part)
        if part.ends_line:
            yield line
            line = [[]]
        elif part.is_finished:
            line.append([])
    if line := [sentence for sentence in line if sentence]:
        yield line


@dataclass
class Line:
    """What is counted in a line, and what tells whether it is a heading."""

    counts: Counter[str]
    #: The line as HTML, if that was asked for, and whether it ends a paragraph.
    marked: str = ""
    ends_paragraph: bool = False
    #: The line's text, if it is short enough for a heading.
    text: str = ""
    is_finished: bool = True
    has_clause: bool = True
    #: Whether its document marks it as a heading, and whether it is taken for one.
    is_marked: bool = False
    is_heading: bool = False

    def describe(self, parts: Sequence[Written], has_clause: bool) -> None:
        self.is_finished, self.has_clause = parts[-1].is_finished, has_clause
        if self.counts["W"] <= _LONGEST_FIELD:
            self.text = " ".join("".join(part.text for part in parts).split())

    @property
    def is_plain_heading(self) -> bool:
        is_prose = self.is_finished and self.has_clause
        if self.is_marked and self.text:
            return True
        return bool(_PLAINLY.fullmatch(self.text)) and (not is_prose or self.text[0] == "#")

    @property
    def may_be_heading(self) -> bool:
        if not self.text or self.counts["W"] > _LONGEST_HEADING or _LIST_ITEM.match(self.text):
            return self.is_plain_heading
        is_question = (
            self.text[-1] in "?!"
            and self.counts["W"] > 2
            and self.is_title
            and not self.text.isupper()
        )
        is_name = (
            self.text[-1] == "." and self.is_title and bool(re.search(r" ([A-Z]|Jr)\.$", self.text))
        )
        return not self.is_finished or is_question or is_name or self.is_plain_heading

    @property
    def is_title(self) -> bool:
        """Whether all but its short words have capitals."""
        words = re.findall(r"[^\W\d_][\w'’]*", self.text)
        if self.has_clause:  # names and shouting have capitals too
            minor = (_MINOR if self.is_finished else f"{_MINOR} is are be").split()
            is_cased = all(word[0].isupper() or word in minor for word in words)
            return is_cased and len(words) > 1 and not self.text.isupper()
        capitals = sum(word[0].isupper() for word in words)
        major = (word[0].isupper() for word in words if len(word) > _MINOR_WORD)
        return capitals > max(len(words) / 2, 1) and all(major)


def with_headings(lines: Iterable[Line]) -> Iterator[Line]:
    """The lines of one document, of which names, dates, titles and the like get `is_heading`.

    Only prose has headings. Short lines that stand alone or in long rows are answers, chat or
    verse, and are counted.
    """
    held: list[Line] = []
    before: Line | None = None
    for line in lines:
        if line.may_be_heading and len(held) < _MOST_IN_A_ROW and (held or _is_closed(before)):
            held.append(line)
        elif line.is_plain_heading and not held:
            line.is_heading = True
            yield line
        else:
            yield from _judged(held, before, None if line.may_be_heading else line)
            yield line
            held, before = [], line
    yield from _judged(held, before, before, is_last=True)


def _is_closed(line: Line | None) -> bool:
    """Whether a short line after this one stands apart from it."""
    return line is None or (not line.may_be_heading and (line.is_finished or line.ends_paragraph))


def _judged(
    row: list[Line], before: Line | None, prose: Line | None, is_last: bool = False
) -> list[Line]:
    """`prose` is the line that the row belongs to, if there is one."""
    has_text = any(not line.is_plain_heading for line in row)
    for line in row:
        if line.is_plain_heading:
            line.is_heading = bool(prose or before or has_text)
        elif prose and line.has_clause:
            line.is_heading = before is None and line.is_title
        elif prose:
            line.is_heading = before is None or is_last or not line.text[0].islower()
    return row
