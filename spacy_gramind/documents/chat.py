"""What is said in subtitles and in CHAT transcripts, without times, headers or codes."""

import html
import re
from collections.abc import Iterable

from ..errors import ForeignFile, import_extra
from .document import joined_paragraphs

#: Italics and the like, the readings of ruby, and a cue's place on the screen.
_MARKUP = re.compile(r"<rt>[^<>]*</rt>|</?[A-Za-z\d][^<>\n]{0,200}>|\{\\[^{}\n]{0,200}\}")
_NEW_SPEAKER = re.compile(r"(?:[-–—]|>>+)\s*(?=[^\d\s])")
_VOICE = re.compile(r"<v[ .][^<>\n]{0,200}>")
#: In captions that roll up the screen, each cue repeats the line before, and words have times.
_WORD_TIME = re.compile(r"<\d\d:\d\d:\d\d\.\d{3}><c>")
#: A dependent tier, with the lines that go on from it.
_TIER = re.compile(r"^%.*(?:\n[ \t].*)*\n?", re.M)
_UNHEARD = frozenset({"xxx", "yyy", "www", "0"})


def srt_text(text: str, source: str) -> str:
    library = import_extra("srt", "documents")
    try:
        return _spoken([cue.content for cue in library.parse(text)])
    except (library.SRTParseError, ValueError, OverflowError) as error:
        where = getattr(error, "unmatched_content", "").strip()[:60]
        raise ForeignFile(f"these are not subtitles in SRT, at {where!r}", source) from None


def vtt_text(text: str, source: str) -> str:
    library = import_extra("webvtt", "documents")
    try:
        # Captions that roll have lines of one space, which must not end their cue.
        cues = [cue.raw_text for cue in library.from_string(text.replace("\n \n", "\n")).captions]
    except Exception as error:
        raise ForeignFile(f"these are not subtitles in WebVTT ({error})", source) from None
    if len(cues) < len(re.findall(r"-->.*\n(?=\S)", text)):
        raise ForeignFile("a cue's times are not written as 00:01.000 --> 00:02.000", source)
    return _spoken(cues, rolls=bool(_WORD_TIME.search(text)))


def _spoken(cues: Iterable[str], rolls: bool = False) -> str:
    """A sentence runs over lines and cues. Each speaker's turn is a paragraph."""
    turns: list[list[str]] = [[]]
    voice = None
    for line in (row for cue in cues for row in cue.split("\n")):
        said = html.unescape(_MARKUP.sub("", line)).strip()
        dash, named = _NEW_SPEAKER.match(said), _VOICE.search(line)
        if dash or (named and named[0] != voice):
            turns.append([])
        said, voice = said[dash.end() if dash else 0 :], named[0] if named else voice
        if said and not (rolls and turns[-1][-1:] == [said]):
            turns[-1].append(said)
    return joined_paragraphs(map(" ".join, turns))


def chat_text(text: str, source: str) -> str:
    """Each utterance is a paragraph. Fillers, retracings and codes are no words."""
    library = import_extra("pylangacq", "documents")
    try:
        # The library gives no words where a tier of tags does not match them.
        transcript = library.CHAT.from_strs([_TIER.sub("", text)], parallel=False, strict=False)
        utterances = transcript.words(by_utterance=True)
    except Exception as error:
        raise ForeignFile(f"this is no CHAT transcript ({error})", source) from None
    if not utterances:
        raise ForeignFile("this is no CHAT transcript, since it has no utterance", source)
    return joined_paragraphs(map(_utterance, utterances))


def _utterance(words: list[str]) -> str:
    """CHAT has final marks such as `+//.`, its own commas, and `+` or `_` within compounds."""
    plain = (
        re.sub(r"^\+\W*?(\.\.\.|[.?!])$", r"\1", item) for item in words if item not in _UNHEARD
    )
    text = re.sub(r"(?<=\w)[+_](?=\w)", " ", " ".join(plain)).translate({0x2021: ",", 0x201E: ","})
    return re.sub(r" (?=[,.?!])", "", text) if any(map(str.isalnum, text)) else ""
