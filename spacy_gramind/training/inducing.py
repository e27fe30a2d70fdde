"""Parsers from tagged text, for `gramind induce` and for the component's `initialize`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..annotation.inputs import read_trees
from ..chart.settings import CDC_CHART
from ..errors import GramindError
from ..induction.cdc import CDCSettings, Induction
from ..induction.contexts import read_tag_text
from ..parsers.base import Parser
from ..parsers.fitting import count_parser
from ..parsers.segmentation import MAX_TAGS, SegmentationSettings, train_segmentation
from ..trees.tree import Tree
from .configs import configured


def induce_parser(
    sentences: Iterable[Tree],
    blocks: Mapping[str, Any],
    progress: Callable[[Any], Iterable[int]] = iter,
    retag: Callable[[Sequence[Tree]], Sequence[Tree]] = list,
) -> Parser:
    """The config has the block of exactly one of the two methods. Only the tags are read."""
    cdc, segmentation, chart = map(blocks.get, ("cdc", "segmentation", "chart"))
    if cdc is not None and segmentation is not None:
        raise GramindError("The config has both a cdc and a segmentation block; keep one")
    if cdc is not None:
        settings, search = configured(CDCSettings(), cdc), configured(CDC_CHART, chart)
        induction = Induction(*read_tag_text(sentences, MAX_TAGS), settings)
        for _ in progress(range(settings.iterations)):
            if not induction.step():
                break
        return count_parser(induction.derivations(), search)
    block = dict(segmentation or {})
    path = block.pop("brackets", None)
    climbing = configured(SegmentationSettings(), block)
    brackets = retag(read_trees([path])) if path else []
    return train_segmentation(*read_tag_text(sentences, MAX_TAGS), brackets, climbing, progress)
