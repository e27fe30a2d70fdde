"""`gramind split` for subtitles: new cues of at most two lines, timed by their characters."""

import html
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..analysis.cuts import Limits, Units
from ..analysis.pieces import best_pieces
from ..annotation.scope import Scope
from ..documents.reader import kind_by_name
from ..documents.subtitles import Line, read_lines_of, turns_of
from ..errors import GramindError
from ..files import read_lines, source_name
from ..pipeline.loading import keys_of
from .jobs import Job
from .pipelines import pipeline_for

FORMATS = ("srt", "vtt")
#: So long a gap between two cues is a pause, in milliseconds.
_PAUSE = 400
_TWO_LINES = Limits.of(None, 2)
_VOICE = re.compile(r"<v(?:\.\S*)?\s*([^<>]*)>")


class Cue(NamedTuple):
    start: int
    end: int
    lines: list[str]
    #: WebVTT's name of the speaker.
    voice: str


def subtitles(paths: Sequence[Path], job: Job, limits: Limits, format: str) -> Iterator[str]:
    """Yield the lines of the new file."""
    if len(paths) != 1 or paths[0].is_dir():
        raise GramindError("Subtitles are made from one file of subtitles at a time")
    text = "\n".join(read_lines(paths[0], job.encoding))
    if "-->" not in text:
        raise GramindError(f"{source_name(paths[0])} has no times, so it gives no subtitles")
    kind = "vtt" if text.lstrip().startswith("WEBVTT") or kind_by_name(paths[0]) == "vtt" else "srt"
    lines = _timed([line for line in read_lines_of(text, source_name(paths[0]), kind) if line.text])
    runs = [run for turn in turns_of(lines) for run in _runs(turn, format)]
    nlp, number = pipeline_for(job), 0
    if format == "vtt":
        yield from ("WEBVTT", "")
    texts = (" ".join(line.text for line in run) for run in runs)
    for run, doc in zip(runs, nlp.pipe(texts), strict=True):
        for cue in _cues(run, Scope(doc[:], keys_of(nlp), job.table), limits):
            yield from _written(number := number + 1, cue, format)


def _timed(lines: Sequence[Line]) -> list[Line]:
    """Share out each cue's time among its speakers, and give their lines single spaces."""
    totals, done, timed = Counter[int](), Counter[int](), []
    for line in lines:
        totals[line.cue] += len(line.text)
    for line in lines:
        before, length = done[line.cue], max(line.end - line.start, 0)
        done[line.cue] += len(line.text)
        start, end = (line.start + length * n // totals[line.cue] for n in (before, done[line.cue]))
        timed.append(line._replace(text=" ".join(line.text.split()), start=start, end=end))
    return timed


def _runs(turn: Sequence[Line], format: str) -> list[list[Line]]:
    """Cut a turn at its pauses. A dash or a name is text, and a voice tag only in SRT."""
    voice = _VOICE.match(turn[0].speaker)
    opening = turn[0].speaker[voice.end() if voice else 0 :]
    name = voice[1].strip() if voice else ""
    if name and format == "srt":
        opening, name = opening if ":" in opening else f"{opening}{name}: ", ""
    runs = [[turn[0]._replace(text=opening + turn[0].text, speaker=name)]]
    for line in turn[1:]:
        if not 0 <= line.start - runs[-1][-1].end < _PAUSE:
            runs.append([])
        runs[-1].append(line._replace(speaker=name))
    return runs


def _cues(run: Sequence[Line], scope: Scope, limits: Limits) -> Iterator[Cue]:
    """Cut the text into lines, and then pair those by the costs of the cuts between them."""
    text, units = scope.doc.text, scope.units(limits)
    offsets, pieces = units.offsets(), best_pieces(units, text, limits)
    stops = [stop - 1 for _, stop in pieces]
    costs, ends = ([column[stop] for stop in stops] for column in (units.costs, units.ends))
    lines = Units(stops, [1] * len(stops), [False] * len(stops), costs, ends)  # type: ignore[arg-type]
    starts = accumulate((len(line.text) + 1 for line in run), initial=0)
    places = [
        at
        for start, line in zip(starts, run, strict=False)
        for at in (start, start + len(line.text))
    ]
    times = [time for line in run for time in (line.start, line.end)]
    for first, stop in best_pieces(lines, "", _TWO_LINES):
        extents = [(offsets[start], offsets[end]) for start, end in pieces[first:stop]]
        shown = [text[start:end].strip() for start, end in extents]
        start, end = np.interp([extents[0][0], extents[-1][0] + len(shown[-1])], places, times)
        yield Cue(round(start), round(end), shown, run[0].speaker)


def _written(number: int, cue: Cue, format: str) -> list[str]:
    def clock(time: int) -> str:
        mark = "," if format == "srt" else "."
        minutes, seconds = divmod(time // 1000, 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}{mark}{time % 1000:03}"

    times = f"{clock(cue.start)} --> {clock(cue.end)}"
    if format == "srt":
        return [str(number), times, *cue.lines, ""]
    first, *rest = (html.escape(line, quote=False) for line in cue.lines)
    return [times, (f"<v {cue.voice}>" if cue.voice else "") + first, *rest, ""]
