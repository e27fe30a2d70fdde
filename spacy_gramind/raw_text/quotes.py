"""Sentence boundaries around quotation marks, which pair up within a paragraph."""

import re
from collections.abc import Iterator

from .lexicon import lexicon_of
from .stops import GOES_ON, STARTS, Ruling, Stops, word_before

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
