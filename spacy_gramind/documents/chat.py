"""What is said in CHAT transcripts, without headers, codes or marks of prosody."""

import re
from itertools import accumulate

from ..errors import ForeignFile, InputError, import_extra
from .document import BODY, Document, Paragraph, document_of

#: The library's memory grows with the square of the depth of angle brackets.
MAX_GROUP_DEPTH = 20
#: A dependent tier and an utterance, each with the lines that go on from it.
_TIER = re.compile(r"^%.*(?:\n[ \t].*)*\n?", re.M)
_UTTERANCE = re.compile(r"^(\*[^:\n]*:)(.*(?:\n[ \t].*)*)", re.M)
#: A repeated segment, a drawl, a pause within a word, and the marks of pitch, voice and overlap.
_PROSODY = re.compile(
    r"↫[^↫\s]*↫|(?<=[^\W\d])(?<!@[sz]):+|(?<!\+)\^|[⌈⌉⌊⌋]\d?|[↑↓⇗↗→↘⇘°≈≋≠≡∙∞∆∇⁎⁇◉▁▔☺☻♋Ϋ∬∮§∾↻⤆⤇ˈˌ]"
)
_ANGLE = re.compile(r"\[[^\[\]]*\]|\+<|([<>])")
_UNHEARD = frozenset({"xxx", "yyy", "www", "0"})


def read_chat(text: str, source: str) -> Document:
    """Each utterance is a paragraph. Fillers, retracings and codes are no words."""

    def plain(utterance: re.Match[str]) -> str:
        steps = (1 if angle == "<" else -1 for angle in _ANGLE.findall(utterance[2]) if angle)
        if max(accumulate(steps), default=0) > MAX_GROUP_DEPTH:
            line = text.count("\n", 0, utterance.start()) + 1
            raise InputError(f"its angle brackets nest over {MAX_GROUP_DEPTH} deep", source, line)
        return utterance[1] + _PROSODY.sub("", utterance[2])

    library = import_extra("pylangacq", "documents")
    # The library gives no words where a tier of tags does not match them.
    cleaned = _TIER.sub("", _UTTERANCE.sub(plain, text))
    try:
        transcript = library.CHAT.from_strs([cleaned], parallel=False, strict=False)
        utterances = transcript.words(by_utterance=True)
    except Exception as error:
        raise ForeignFile(f"this is no CHAT transcript ({error})", source) from None
    if not utterances:
        raise ForeignFile("this is no CHAT transcript, since it has no utterance", source)
    return document_of(Paragraph(_utterance(words), BODY) for words in utterances)


def _utterance(words: list[str]) -> str:
    """CHAT has final marks such as `+//.`, its own commas, and `+` or `_` within compounds."""
    plain = (
        re.sub(r"^\+\W*?(\.\.\.|[.?!])$", r"\1", item) for item in words if item not in _UNHEARD
    )
    text = re.sub(r"(?<=\w)[+_](?=\w)", " ", " ".join(plain)).translate({0x2021: ",", 0x201E: ","})
    return re.sub(r" (?=[,.?!])", "", text) if any(map(str.isalnum, text)) else ""
