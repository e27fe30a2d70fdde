"""What is said in subtitles, without times, markup, speakers' names or descriptions of sounds."""

import html
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..errors import ForeignFile, import_extra
from .document import BODY, Document, Paragraph, document_of

_NAMES = {"srt": "SRT", "vtt": "WebVTT"}
_TIMES = r"[ \t]*\d[\d:.,]*[ \t]*-->"
#: A cue's number or name, which stands right above its times, and WebVTT's comments and styles.
_BEFORE_TIMES = {
    "srt": re.compile(rf"(?:^[ \t]*\d+[ \t]*\n)?^({_TIMES})", re.M),
    "vtt": re.compile(rf"(?:^[ \t]*\n(?!{_TIMES}).+\n|^\d+\n)?^({_TIMES})", re.M),
}
_ASIDE = re.compile(r"\n\n(?:NOTE|STYLE|REGION)(?![^ \t\n]).*(?:\n(?!.*-->).+)*")
_WORD_TIME = re.compile(r"<[\d:]+\.\d{3}>")
#: Italics and the like, the readings of ruby, and a cue's place on the screen.
_MARKUP = re.compile(
    r"<rt>[^<>]*</rt>|</?(?:[ibusc]|v|em|font|lang|ruby|span|strong)(?:[ .][^<>\n]{0,200})?>"
    r"|\{\\[^{}\n]{0,200}\}",
    re.I,
)
_LINE_BREAK = re.compile(r"\\N|<br */?>", re.I)
_VOICE = re.compile(r"<v[ .][^<>\n]{0,200}>")
#: A dash, a name in capitals, or both. Where all is in capitals, a name is one word.
_SPEAKER = re.compile(
    r"(?:(?:[-–—]|>>+)\s*(?=[^\d\s]))?"
    r"(?:(?:[A-Z][A-Z.'-]+ (?=.*[a-z])){0,2}[A-Z][A-Z'-]+"
    r"(?: ?#?\d+)?(?: ?[(\[][^()\[\]]*[)\]])?:(?:\s+|$))?"
)
_SOUND = re.compile(r"\[[^\[\]]{0,200}\]:?|^\([^()]{0,200}\):?|\([^()a-z]{0,200}\)|[♪♫]+")


class Line(NamedTuple):
    """What one speaker says within one cue. Times are in milliseconds."""

    text: str
    cue: int
    start: int
    end: int
    #: The dash, name or voice tag before it, which opens a turn.
    speaker: str = ""


def read_lines_of(text: str, source: str, kind: str) -> list[Line]:
    """`kind` is "srt" or "vtt". In captions that roll up the screen, each line comes once."""
    library = import_extra("pysubs2", "documents")
    if kind == "vtt":
        text = _WORD_TIME.sub("", _ASIDE.sub("", text))
    # The library drops the number that ends a cue's lines, so every cue gets one to drop.
    text, expected = _BEFORE_TIMES[kind].subn(r"\n0\n\1", text)
    cues = library.SSAFile.from_string(f"{text}\n\n0", kind, keep_html_tags=True).events
    if not expected and (kind == "srt" or text.strip().partition("\n\n")[2]):
        raise ForeignFile(f"these are not subtitles in {_NAMES[kind]}", source)
    if len(cues) != expected:
        example = "00:00:01,000 --> 00:00:02,000" if kind == "srt" else "00:01.000 --> 00:02.000"
        raise ForeignFile(f"a cue's times are not written as {example}", source)
    rows = [list(filter(None, map(str.strip, _LINE_BREAK.split(cue.text)))) for cue in cues]
    return [
        Line(said, number, cue.start, cue.end, speaker)
        for number, (cue, new) in enumerate(zip(cues, _without_repeats(rows), strict=True))
        for speaker, said in _by_speaker(new)
    ]


def _without_repeats(cues: list[list[str]]) -> list[list[str]]:
    """Captions roll if most cues start with the end of the cue before, and some add to it."""
    pairs = pairwise([[], *([_MARKUP.sub("", row).strip() for row in cue] for cue in cues)])
    shared = [
        next(
            n
            for n in range(min(len(before), len(cue), 9), -1, -1)
            if before[len(before) - n :] == cue[:n]
        )
        for before, cue in pairs
    ]
    grows = any(0 < n < len(cue) for n, cue in zip(shared, cues, strict=True))
    if not grows or 2 * sum(map(bool, shared)) < len(cues) - 1:
        return cues
    return [cue[n:] for n, cue in zip(shared, cues, strict=True)]


def _by_speaker(rows: Sequence[str]) -> Iterator[tuple[str, str]]:
    speaker, parts = "", list[str]()
    for row in rows:
        said, voice = html.unescape(_MARKUP.sub("", row)).strip(), _VOICE.search(row)
        opening = _SPEAKER.match(said)[0]  # type: ignore[index]
        if voice or opening:
            if parts:
                yield speaker, " ".join(parts)
            speaker, parts = (voice[0] if voice else "") + opening, []
        parts.append(said[len(opening) :])
    if parts:
        yield speaker, " ".join(parts)


def turns_of(lines: Sequence[Line]) -> list[list[Line]]:
    """The lines of each speaker's turn. A voice tag is repeated in every cue of its turn."""
    turns: list[list[Line]] = []
    for line in lines:
        is_same_voice = (
            turns and line.speaker.endswith(">") and line.speaker == turns[-1][0].speaker
        )
        if not turns or (line.speaker and not is_same_voice):
            turns.append([])
        turns[-1].append(line)
    return turns


def read_subtitles(text: str, source: str, kind: str) -> Document:
    """A sentence runs over lines and cues. Each speaker's turn is a paragraph."""
    turns = turns_of(read_lines_of(text, source, kind))
    said = (" ".join(_SOUND.sub(" ", line.text) for line in turn).split() for turn in turns)
    return document_of(Paragraph(" ".join(words), BODY) for words in said)
