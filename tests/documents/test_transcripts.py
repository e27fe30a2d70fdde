"""Subtitles and CHAT give what is said."""

import pytest

from spacy_gramind import GramindError
from spacy_gramind.documents.chat import read_chat
from spacy_gramind.documents.subtitles import read_subtitles

from ..helpers import FAULTS
from .test_faults import read

CHAT = "@UTF8\n@Begin\n@Participants:\tCHI Child\n*CHI:\t{}\n%mor:\tn|x\n*CHI:\txxx .\n@End"


def said(kind, *cues):
    mark = "," if kind == "srt" else "."
    times = (f"00:00:{n:02}{mark}000 --> 00:00:{n:02}{mark}900" for n in range(len(cues)))
    text = "\n\n".join(map("\n".join, zip(times, cues, strict=True)))
    return read_subtitles(text if kind == "srt" else f"WEBVTT\n\n{text}", "t", kind).text


@pytest.mark.parametrize(
    "name, paragraphs",
    [
        (
            "rollup.srt",
            "The river rose overnight and the bridge was closed before the buses ran. "
            "Schools stayed open. Nobody was hurt.",
        ),
        ("sound-labels.srt", "We should go.|I know."),
        ("heart.srt", "I love you <3 and him >_<"),
        ("space-line.vtt", "We won. Yes."),
        ("blank-in-cue.vtt", "We won. They lost. Yes."),
        ("ca-marks.cha", "we went up the hill today|no we did not."),
        ("prosody.cha", "I like bananas so much.|it is big.|yes now"),
    ],
)
def test_files(name, paragraphs):
    assert [text for _, text in read(FAULTS / "transcripts" / name)] == paragraphs.split("|")


@pytest.mark.parametrize("kind", ["srt", "vtt"])
@pytest.mark.parametrize(
    "cues, text",
    [
        (["{\\an8}- Who?\n- <b>Me</b> and", "you."], "Who?\n\nMe and you."),
        (["No.", "No.", "No."], "No. No. No."),
        (["Born in\n1990", "or in\n1991"], "Born in 1990 or in 1991"),
        (["(door slams)\nDR. LEE: Go (now).", "♪ La la ♪"], "Go (now). La la"),
        (["HE SAID: NO."], "HE SAID: NO."),
    ],
)
def test_cues(kind, cues, text):
    assert said(kind, *cues) == text


def test_webvtt():
    cues = "WEBVTT\n\nid\n00:01.000 --> 00:02.000 line:0\n<v Ann>Tea &amp;\n\nNOTE no\n\n"
    more = "2b\n00:03.000 --> 00:04.000\n<v Ann>cake\n<v Bo>Yes"
    assert read_subtitles(cues + more, "t", "vtt").text == "Tea & cake\n\nYes"
    timed = " \nwe<00:00:00.100><c> all</c><00:00:00.200><c> won</c>"
    assert said("vtt", timed, "we all won\n ", "we all won\ntoday") == "we all won today"
    with pytest.raises(GramindError, match="times"):
        read_subtitles(f"{cues}3 --> 4\nlost", "t", "vtt")
    with pytest.raises(GramindError, match="not subtitles"):
        read_subtitles("We won.", "t", "srt")


def test_chat_codes_are_no_words():
    line = "&-um <I want> [/] I wan(t) the [*] xxx ice+cream@c (.) &=laughs\n\tnow +... \x151_2\x15"
    assert read_chat(CHAT.format(line), "t").text == "I want the ice cream now..."
    line = "I goed [: went] &=points:left to casa@s:spa ."
    assert read_chat(CHAT.format(line), "t").text == "I went to casa."


def test_retracings_nest_only_so_deep():
    assert read_chat(CHAT.format("<a " * 20 + "b> [/] " * 20 + "c ."), "t").text == "c."
    with pytest.raises(GramindError, match="line 4: .* nest over 20"):
        read_chat(CHAT.format("<a " * 21000 + "b> [/] " * 21000 + "c ."), "t")
