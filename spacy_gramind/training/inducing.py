"""Parsers from tagged text, for `gramind induce` and for the component's `initialize`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from ..annotation.inputs import read_trees
from ..chart.settings import CDC_CHART
from ..errors import GramindError
from ..grammar.generalisation import punctuation_tags
from ..induction.acquisition import acquire
from ..induction.bracketing import Bracketing
from ..induction.brackets import induced_trees
from ..induction.cdc import CDCSettings
from ..induction.contexts import read_tag_text
from ..induction.direction import LEFT, RIGHT, direction_of_brackets, direction_of_text
from ..induction.settings import AcquisitionSettings
from ..parsers.base import Parser
from ..parsers.fitting import count_parser
from ..parsers.segmentation import MAX_TAGS, SegmentationSettings, train_segmentation
from ..trees.tree import Tree
from .configs import configured

#: So many of the first sentences show the marks and the direction.
_FIRST_SENTENCES = 20_000
#: Without brackets, the segmentation parser learns from induced trees of so many words.
_CLIMBING_WORDS = 5000


def induce_parser(
    sentences: Iterable[Tree],
    blocks: Mapping[str, Any],
    progress: Callable[[Any], Iterable[int]] = iter,
    retag: Callable[[Sequence[Tree]], Sequence[Tree]] = list,
    brackets: Sequence[Tree] = (),
    direction: str | None = None,
    report: Callable[[str], None] = lambda line: None,
) -> Parser:
    """The config has the block of one of the two methods. The sentences' brackets are not read."""
    cdc, segmentation, chart = map(blocks.get, ("cdc", "segmentation", "chart"))
    if cdc is not None and segmentation is not None:
        raise GramindError("The config has both a cdc and a segmentation block; keep one")
    block, settings = dict(segmentation or {}), configured(CDCSettings(), cdc)
    if (path := block.pop("brackets", None)) and not brackets:
        brackets = read_trees([path])
    search, climbing = configured(CDC_CHART, chart), configured(SegmentationSettings(), block)
    remaining = iter(sentences)
    first = list(islice(remaining, _FIRST_SENTENCES))
    (text, tags), marks = read_tag_text(chain(first, remaining), MAX_TAGS), punctuation_tags(first)
    if cdc is None and brackets:
        return train_segmentation(text, tags, marks, retag(brackets), climbing, progress)
    direction = direction or {LEFT: LEFT, RIGHT: RIGHT}.get(settings.completion)
    direction = _direction(direction, brackets, first, report)
    if cdc is None:
        trees = induced_trees(text, tags, marks, direction, settings, progress, _CLIMBING_WORDS)
        return train_segmentation(text, tags, marks, trees, climbing, progress)
    trees = induced_trees(text, tags, marks, direction, settings, progress)
    bracketing = replace(Bracketing.of(trees, tags), punctuation=marks.intersection(tags))
    return count_parser(acquire(bracketing, AcquisitionSettings()), search)


def _direction(
    given: str | None,
    brackets: Sequence[Tree],
    first: Sequence[Tree],
    report: Callable[[str], None],
) -> str:
    shown = None if given else direction_of_brackets(brackets)
    direction = given or shown or direction_of_text(first)
    source = "you set" if given else "the brackets show" if shown else "the text suggests"
    like = "Japanese" if direction == LEFT else "English"
    report(f"Phrases branch to the {direction}, like those of {like}, as {source}")
    return direction
