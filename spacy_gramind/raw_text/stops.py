"""Whether a full stop, another script's final mark or a quotation mark ends a sentence."""

import re
import unicodedata
from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

import regex

from .lexicon import EVERYWHERE, lexicon_of

STARTS, GOES_ON = 1, -1
LONGEST_ABBREVIATION = 30
#: A full stop, and the start of the next word in the same paragraph.
_STOP = re.compile(r"\.(?=[ \t]*(?:\r?\n)?[ \t]*([(\[]?\w+|&))")
_LAST_WORD = re.compile(r"[\w.'’-]*")
#: No word is spelt so, unlike `Ltd` or `Mgmt`.
_CONSONANTS = re.compile(r"[B-DF-HJ-NP-TV-Z][b-df-hj-np-tv-xz]{2,4}")
_AMOUNT = re.compile(r"\d[\d.,]* ?(?:%|[^\W\d_A-Z]{2})")
_CLOSERS = "」』）】〉》”’)\"'"
_WIDE_STOP = re.compile(rf"[「『（【]|[」』）】]|[。！？][。！？!?]*([{_CLOSERS}]*)\s*(?=\S)")
_OTHER_STOP = regex.compile(
    rf"(?V1)([\p{{Sentence_Terminal}}--[.?!。！？．․‼‽⁇⁈⁉﹒]])+([{_CLOSERS}»]*)\s*(?=[\p{{L}}“‘«(])"
)
#: After these a Japanese quotation goes on to its verb of saying.
_QUOTING = ("と", "って", "っと", "など", "なんて", "みたい", "の", "を", "が", "は", "に", "、")
_CONJUNCTIONS = ("ところ", "とにかく", "とても", "とくに", "ときどき", "とりあえず", "ともかく")


class Ruling(NamedTuple):
    """A verdict for the tokens that start from the character `first` to `last`."""

    first: int
    last: int
    verdict: int


class Stops:
    """`added` are a user's abbreviations, without their last full stop."""

    def __init__(self, lang: str, added: Iterable[str] = ()) -> None:
        lexicon = lexicon_of(lang)
        shouted = (word.upper() for word in lexicon.leading if len(word) > 2 and word.istitle())
        self._leading = frozenset([*lexicon.leading, *shouted])
        self._added = frozenset(added)
        self._others = frozenset([*lexicon.others, *EVERYWHERE.others])
        self._numbering = frozenset([*lexicon.numbering, *EVERYWHERE.numbering])
        self._openers, self._lettered = frozenset(lexicon.openers), frozenset(lexicon.lettered)
        self._particles = frozenset(EVERYWHERE.particles)

    def is_plain_word(self, word: str) -> bool:
        """Whether a full stop after it is plainly no abbreviation's."""
        known = self._leading, self._others, self._numbering, self._added
        is_long = len(word) > 2 - word.islower()
        return is_long and word.isalpha() and not any(word in words for words in known)

    def rulings(self, text: str, token_starts: Container[int]) -> Iterator[Ruling]:
        for stop in _STOP.finditer(text):
            place, at, following = stop.start(), stop.start(1), stop[1].lstrip("([")
            word = word_before(text, place)
            is_opener = stop[1].istitle() and stop[1].lower() in self._openers and at > stop.end()
            is_short = word in self._others or ("." in word and word.replace(".", "").isupper())
            if (
                word in self._leading
                or following == "&"
                or (word in self._added and not is_opener)
                or (word in self._numbering and following[0].isdigit())
                or (
                    not following[0].isupper()
                    and (is_short or _CONSONANTS.fullmatch(word))
                    and "\n" not in text[place:at]
                )
            ):
                yield Ruling(place, at, GOES_ON)
            elif at == stop.end():
                continue
            elif len(word) == 1 and word.isupper():
                if self._is_no_initial(text, place - 2, stop[1], is_opener, stop.end(1)):
                    yield Ruling(at, at, STARTS)
            elif is_opener:
                start = place - len(word)
                is_count = word.isdigit() and self._is_count(text, start)
                if is_short or is_count or word in self._added:
                    yield Ruling(at, at, STARTS)
            elif (
                _AMOUNT.match(text, at)
                and len(word) > 2
                and word.islower()
                and self.is_plain_word(word)
                and place in token_starts
            ):
                yield Ruling(at, at, STARTS)

    def _is_count(self, text: str, start: int) -> bool:
        """Whether a number may end a sentence, as in `see Fig. 2.`, and opens no list item."""
        if text.endswith(". ", 0, start):
            before = word_before(text, start - 2)
            return not self._numbering.isdisjoint((before, before.lower()))
        return start > 1 and text[start - 1] == " " and "a" <= text[start - 2] <= "z"

    def _is_no_initial(self, text: str, gap: int, word: str, is_opener: bool, end: int) -> bool:
        """As in `vitamin C. It`, and unlike `J. K. Brandt` or `by J. Le Goff`."""
        before = word_before(text, gap) if gap > 0 and text[gap] == " " else ""
        if not before.isalpha() or not word.istitle() or text.startswith(".", end):
            return False
        return before.lower() in self._lettered or (is_opener and word not in self._particles)


def word_before(text: str, end: int) -> str:
    backwards = text[max(end - LONGEST_ABBREVIATION - 1, 0) : end][::-1]
    return _LAST_WORD.match(backwards)[0][::-1].lstrip("'’")  # type: ignore[index]


def at_other_stops(text: str) -> Iterator[Ruling]:
    """The full stops of other scripts, such as the danda, which end no abbreviation either."""
    if not text.isascii():
        for found in _OTHER_STOP.finditer(text):
            yield Ruling(found.start(), found.end() - 1, GOES_ON)
            # A quoted question or cry may go on to its verb of saying.
            if not (found[2] and re.search("QUESTION|EXCLAM", unicodedata.name(found[1], ""))):
                yield Ruling(found.end(), found.end(), STARTS)


def at_wide_stops(text: str) -> Iterator[Ruling]:
    """Rule on East Asian final marks, which end no abbreviation, unless they are in brackets."""
    depth = 0
    if not text.isascii():
        for found in _WIDE_STOP.finditer(text):
            start, end = found.span()
            if found[1] is None:
                depth = depth + 1 if found[0] in "「『（【" else max(depth - 1, 0)
                continue
            depth = max(depth - sum(map(found[1].count, "」』）】")), 0)
            is_quoted = text.startswith(_QUOTING[: None if found[1] else 3], end)
            if (found[1] or found[0][0] != "。") and is_quoted:
                yield Ruling(start, end - text.startswith(_CONJUNCTIONS, end), GOES_ON)
                continue
            yield Ruling(start, end - 1, GOES_ON)
            if not depth and (not found[1] or not "ぁ" <= text[end] <= "ん"):
                yield Ruling(end, end, STARTS)


#: The first character is matched first, and told apart after, since that is searched for quickly.
_MARK = re.compile(
    r"""["“”„«»‹›'’‘‚\n](?:(?<=["“”„«»‹›])"""
    r"|(?<=[.?!…,]['’‘])(?!\w)|(?<=['‘‚])(?<!\S.)(?=\w)|(?<=\n)\s*\n)"
)
#: Each mark that may open a quotation, with those that close it.
_PAIRS = {'"': '"”', "“": '”"', "„": '“”"', "«": "»", "»": "«", "‹": "›", "›": "‹", "”": "”"}
_PAIRS |= {"'": "'’", "‘": "’'", "‚": "‘’"}
_NEXT = re.compile(r"\s*(?=\S)")
#: A speaker's name or a pronoun, and then the verb.
_SPEAKER = re.compile(r"(?:[A-Z][\w.'’-]* +){1,3}(?:\w+ly +)?(\w+)")
_FINAL, _NEAR = ".?!…,", 8


def at_quotes(text: str, lang: str, stops: Stops) -> Iterator[Ruling]:
    opened: list[int] = []
    for found in _MARK.finditer(text):
        mark, at = found[0], found.start()
        if mark.isspace():
            opened = []
            continue
        pair = next((start for start in opened[::-1] if mark in _PAIRS[text[start]]), None)
        leans_back = at > 0 and not text[at - 1].isspace() and text[at - 1] not in "([—–:/-"
        leans_on = text[at + 1 : at + 2].isalnum()
        if leans_back == leans_on:
            closes = pair is not None or (mark in "»›”" and not _opens_line(text, at))
        else:
            closes = leans_back and mark not in "„‚"
        if closes:
            opened = opened if pair is None else opened[: opened.index(pair)]
            yield from _after_quotation(text, pair, at, lang, stops)
        elif mark in _PAIRS:
            opened = [*opened[-_NEAR:], at]
            yield from _before_quotation(text, at, stops)


def _opens_line(text: str, at: int) -> bool:
    """French repeats the closing mark where a quotation goes on in a new paragraph."""
    return not at or text[max(at - _NEAR, 0) : at].replace("\r", "").endswith("\n\n")


def _end_before(text: str, at: int) -> int:
    """Return where the text before a place ends, without the whitespace between them."""
    near = text[max(at - _NEAR, 0) : at]
    return at - len(near) + len(near.rstrip())


def _ends_sentence(text: str, end: int, stops: Stops) -> bool:
    mark = text[end - 1 : end]
    return mark in ("?", "!") or mark == "." and stops.is_plain_word(word_before(text, end - 1))


def _before_quotation(text: str, at: int, stops: Stops) -> Iterator[Ruling]:
    if gap := _NEXT.match(text, at + 1):
        end = _end_before(text, at)
        if end < at and text[gap.end()].isupper() and _ends_sentence(text, end, stops):
            yield Ruling(at, at, STARTS)
        yield Ruling(at + 1, gap.end(), GOES_ON)


def _after_quotation(
    text: str, start: int | None, at: int, lang: str, stops: Stops
) -> Iterator[Ruling]:
    """`start` is the place of the mark that opened it, if there is one."""
    yield Ruling(at, at, GOES_ON)
    end, gap = _end_before(text, at), _NEXT.match(text, at + 1)
    if not gap or not end or text[end - 1] not in _FINAL:
        return
    then, is_asked = gap.end(), text[end - 1] in "?!"
    speaker = _SPEAKER.match(text, then) if is_asked else None
    before = _end_before(text, start or 0)
    lead = text[before - 1 : before]
    is_said = speaker and speaker[1] in lexicon_of(lang).saying and lead not in (":", ",")
    # A question within a sentence may be a title, after which the sentence goes on.
    is_whole = _ends_sentence(text, end, stops) and not (is_asked and lead.isalnum())
    if text[then] in ",;:" or (text[end - 1] in "?!," and text[then].islower()) or is_said:
        yield Ruling(then, then, GOES_ON)
    elif is_whole and then > at + 1 and (text[then].isupper() or text[then] in "„«“"):
        yield Ruling(then, then, STARTS)
