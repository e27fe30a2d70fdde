"""The best pieces of a limited size. Each cut and each piece has a cost, and the least sum wins."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..documents.markdown import blocks_in
from ..errors import GramindError
from .cuts import NO_LIMIT, Limits, Units

_PIECE = 3.0
#: A piece under this share of the limit is a scrap. One under the user's lower limit costs more.
_SCRAP_SHARE, _SCRAP, _LAST_SCRAP, _TOO_SHORT = 0.25, 1.0, 2.0, 12.0
#: A piece that runs past the end of a sentence, and stops within a later one.
_RUNS_ON = 8.0
#: A cut after a heading, at the edge of a Markdown block, and within a block that fits.
_AFTER_HEADING, _AT_BLOCK, _IN_BLOCK = 40.0, 0.3, 1000.0
#: A short line by itself that ends in no mark.
_HEADING = re.compile(r"(?:\A|(?<=\n\n))[ \t]*\w[^\n]{0,80}(?<=[\w)])[ \t]*\n(?=\s*\n|[A-Z])")
_COUNTED_UNITS = 32
Piece = tuple[int, int]


class _Measure(NamedTuple):
    """Units from `first` up to `stop` measure `reached[stop] - before[first]`."""

    before: Array
    reached: Array
    limit: float

    def earliest(self, size: float) -> Array:
        """For each stop, the first unit from which the piece measures no more than this."""
        return self.before.searchsorted(self.reached - size - 1e-9)

    def latest(self, size: float) -> Array:
        """For each stop, the last unit from which the piece measures at least this."""
        return self.before.searchsorted(self.reached - size, "right") - 1


def _measures(chars: _Measure, text: str, limits: Limits) -> list[_Measure]:
    """The first is the one in which the overlap is counted."""
    found, offsets = [chars], chars.before
    found.append(_Measure(places := np.arange(len(offsets)), places, limits.words))
    if limits.counter:
        extra = _checked(limits.counter)("")  # a model may add tokens to any text
        sums = np.append(0, np.cumsum(_token_counts(text, offsets.tolist(), limits.counter, extra)))
        found.insert(0, _Measure(sums, sums, limits.tokens - extra))
    return [measure for measure in found if measure.limit < NO_LIMIT]


def _checked(count: Callable[[str], int]) -> Callable[[str], int]:
    def counted(text: str) -> int:
        if not hasattr(found := count(text), "__float__"):
            raise GramindError(f"count must return a number, and not a {type(found).__name__}")
        return found

    return counted


def _token_counts(text: str, offsets: list[int], count: Callable[[str], int], extra: int) -> Array:
    """Estimate each unit's tokens, so that those of a run add up to what the run really has."""
    alone = cache(lambda unit: max(count(f" {unit}") - extra, 0) + len(unit) / 100 + 1e-3)
    counts = np.array([alone(text[a:b].removesuffix(" ")) for a, b in pairwise(offsets)])
    for first in range(0, len(counts), _COUNTED_UNITS):
        run = counts[first : first + _COUNTED_UNITS]
        run *= (
            max(
                count(text[offsets[first] : offsets[first + len(run)]].removesuffix(" ")) - extra, 0
            )
            / run.sum()
        )
    return counts


def chars_of_tokens(text: str, limits: Limits) -> Limits:
    """Return limits whose characters are about as tight as the tokens, to tell if a phrase fits."""
    if not limits.counter:
        return limits
    chars = limits.tokens * len(sample := text[:1000]) / max(_checked(limits.counter)(sample), 1)
    return limits._replace(chars=min(limits.chars, max(int(chars), 1)))


def _with_layout(
    units: Units, offsets: Sequence[int], text: str, earliest: Sequence[int]
) -> tuple[list[float], list[bool]]:
    """Return the costs and the ends of sentences, as headings and Markdown's blocks change them."""
    if "\n" not in text:
        return units.costs, units.ends
    costs, ends = list(units.costs), list(units.ends)
    blocks = [("heading", *found.span()) for found in _HEADING.finditer(text)] + blocks_in(text)
    headings, whole = list[int](), list[Piece]()
    for kind, start, end in blocks:
        start += len(text[start:end]) - len(text[start:end].lstrip())
        first, stop = bisect_right(offsets, start) - 1, bisect_left(offsets, end)
        stop -= stop > first + 1 and offsets[stop - 1] >= start + len(text[start:end].rstrip())
        if first >= stop:
            continue
        if kind == "heading":
            headings += range(first, stop)
            continue
        lines = range(first, stop) if kind == "code" else ()
        edges = [unit for unit in lines if "\n" in text[offsets[unit] : offsets[unit + 1]]]
        for unit in (*edges, stop - 1, first - 1):
            costs[unit], ends[unit] = min(costs[unit], _AT_BLOCK), True
        if earliest[stop] <= first:
            whole.append((first, stop))
    for unit in headings:
        if unit < len(costs) - 1:
            costs[unit], ends[unit] = _AFTER_HEADING + max(units.costs[unit], 0), False
    done = 0
    for first, stop in sorted(whole):
        for unit in range(max(first, done), stop - 1):
            costs[unit] += _IN_BLOCK
        done = max(done, stop - 1)
    return costs, ends


def _best_starts(
    costs: Sequence[float],
    ends: Sequence[bool],
    earliest: Sequence[int],
    latest: Sequence[int],
    scrap: float,
) -> list[int]:
    """Return the first unit of each piece, and last the number of units.

    A piece that stops before a unit may start from `earliest` on, and is no scrap up to `latest`.
    """
    size, sentence, waiting = len(costs), 0, 0
    best, previous = [0.0] * (size + 1), [0] * (size + 1)
    # The places where a piece could start, with rising costs: all, and those that leave no scrap.
    every, roomy = list[int](), list[int]()
    for stop, cost, is_end in zip(range(1, size + 1), costs, ends, strict=True):
        while every and best[every[-1]] > best[stop - 1]:
            every.pop()
        every.append(stop - 1)
        while waiting <= latest[stop] and waiting < stop:
            while roomy and best[roomy[-1]] >= best[waiting]:
                roomy.pop()
            roomy.append(waiting)
            waiting += 1
        low, total = min(earliest[stop], stop - 1), np.inf
        ranges = ((low, 0.0),) if is_end or low >= sentence else ((low, _RUNS_ON), (sentence, 0.0))
        for first, extra in ranges:
            start = every[bisect_left(every, first)]
            found = best[start] + extra + (scrap if stop < size else max(scrap, _LAST_SCRAP))
            if roomy and roomy[-1] >= first:
                other = roomy[bisect_left(roomy, first)]
                if best[other] + extra <= found:
                    start, found = other, best[other] + extra
            if found < total:
                total, previous[stop] = found, start
        best[stop], sentence = total + _PIECE + cost, stop if is_end else sentence
    starts = [size]
    while starts[-1]:
        starts.append(previous[starts[-1]])
    return starts[::-1]


def best_pieces(units: Units, text: str, limits: Limits) -> list[Piece]:
    """Return each piece's first unit and its stop. `text` is that of the units.

    A unit that is too long by itself is a piece of its own.
    """
    sums = np.array(offsets := units.offsets())
    chars = _Measure(sums, sums - np.array([False, *units.is_spaced]), limits.chars)
    main, *_ = measures = _measures(chars, text, limits)
    earliest = np.max([measure.earliest(measure.limit) for measure in measures], axis=0)
    costs, ends = _with_layout(units, offsets, text, earliest.tolist())
    if limits.least:
        latest = chars.latest(limits.least)
    else:
        latest = np.max([m.latest(_SCRAP_SHARE * m.limit) for m in measures], axis=0)
    fresh = np.maximum(earliest, main.earliest(main.limit - limits.overlap))
    scrap = _TOO_SHORT if limits.least else _SCRAP
    starts = _best_starts(costs, ends, fresh.tolist(), latest.tolist(), scrap)
    pieces = list(pairwise(starts))
    if limits.overlap:
        lowest = main.earliest(limits.overlap)
        # An overlap starts with a sentence if it can, and is then as long as it may be.
        starting = [
            0 if end and cost < _AFTER_HEADING else 1 + max(cost, 0)
            for cost, end in zip(costs, ends, strict=True)
        ]
        for number, (before, first, stop) in enumerate(
            zip(starts, starts[1:], starts[2:], strict=False), 1
        ):
            choices = range(max(lowest[first], earliest[stop], before + 1), first)
            pieces[number] = min(choices, key=lambda at: starting[at - 1], default=first), stop
    return list(_within_tokens(pieces, units, offsets, text, limits)) if limits.counter else pieces


def _within_tokens(
    pieces: Sequence[Piece], units: Units, offsets: Sequence[int], text: str, limits: Limits
) -> Iterator[Piece]:
    """Count each piece's real tokens, and cut one again whose estimate was too low."""
    done = 0
    for first, stop in pieces:

        def size_from(start: int, stop: int = stop) -> int:
            part = text[offsets[start] : offsets[stop] - units.is_spaced[stop - 1]]
            return limits.counter(part) if limits.counter else 0

        if first < done and size_from(first) > limits.tokens:
            first = done
        if stop - first == 1 or (size := size_from(first)) <= limits.tokens:
            yield first, stop
        else:
            part = Units(*(column[first:stop] for column in units))  # type: ignore[arg-type]
            words = max(int((stop - first) * limits.tokens / size), 1)
            tighter = limits._replace(words=min(limits.words, words), overlap=0)
            again = best_pieces(part, text[offsets[first] : offsets[stop]], tighter)
            yield from ((first + start, first + end) for start, end in again)
        done = stop
