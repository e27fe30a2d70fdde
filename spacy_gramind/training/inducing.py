"""Parsers from tagged text, and the ways in which text gets its tags for them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from spacy.language import Language

from ..annotation.foreign import other_language
from ..annotation.inputs import read_trees
from ..chart.settings import CDC_CHART
from ..dependencies.relations import are_universal
from ..errors import GramindError
from ..grammar.generalisation import punctuation_tags
from ..induction.acquisition import acquire
from ..induction.bracketing import Bracketing
from ..induction.brackets import (
    LEFT,
    RIGHT,
    direction_of_brackets,
    direction_of_text,
    induced_trees,
)
from ..induction.cdc import CDCSettings
from ..induction.contexts import read_tag_text
from ..induction.settings import AcquisitionSettings
from ..parsers.base import Parser
from ..parsers.fitting import count_parser
from ..parsers.segmentation import MAX_TAGS, SegmentationSettings, train_segmentation
from ..pipeline.abbreviations import add_rules
from ..pipeline.loading import blank, load_tagger
from ..pipeline.running import retagged
from ..runs.inputs import all_records
from ..runs.jobs import EMPTY, Job, Record
from ..runs.listing import files_in
from ..runs.sources import tagged_from
from ..trees.tree import Tree
from .classes import add_classes, classes_in, classes_summary, with_classes, words_of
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


Retag = Callable[[Sequence[Tree]], Sequence[Tree]]
_FIRST_RECORDS = 50


def tagged_text(
    paths: Sequence[Path],
    job: Job,
    lang: str | None,
    brackets: Sequence[Tree],
    report: Callable[[str], None],
) -> tuple[Language, Iterator[Tree], Retag]:
    """The pipeline that goes before the parser, the sentences, and what gives trees their tags."""
    if job.tagger:
        nlp = load_tagger(job.tagger, lang)
        return nlp, tagged_from(paths, job, nlp), partial(retagged, nlp)
    universal = are_universal({tag for tree in brackets for tag in tree.tags})
    job = replace(job, lang=lang or "xx", universal=universal)
    files = files_in(paths, job.wants_trees)
    records = (r for r in all_records(files, job, keeps_trees=True) if r.kind != EMPTY)
    first = list(islice(records, _FIRST_RECORDS))
    if not first or _has_tags(first[0]):
        (nlp := blank(lang or "en")).add_pipe("sentencizer")
        return nlp, map(_tagged_sentence, chain(first, records)), list
    nlp = blank(lang) if lang else _blank_for(" ".join(record.text for record in first), report)
    classes, sentences = classes_in(words_of(chain(first, records), nlp))
    report(classes_summary(classes))
    add_rules(nlp)
    nlp.add_pipe("sentencizer")
    add_classes(nlp, classes)
    return nlp, sentences, partial(with_classes, classes)


def _has_tags(record: Record) -> bool:
    return bool(record.sentence and all(record.sentence.tags))


def _tagged_sentence(record: Record) -> Tree:
    if not record.sentence or not _has_tags(record):
        raise GramindError(
            f"{record.origin.file} has no tags, though the text before it has. Give only one kind, "
            "or name a pipeline with --tagger."
        )
    return Tree(record.sentence.words, record.sentence.tags)


def _blank_for(sample: str, report: Callable[[str], None]) -> Language:
    """English, unless the text is plainly something else."""
    if not (lang := other_language(sample, "en")):
        return blank("en")
    report(f"The text seems to be in the language {lang!r}; set --lang if that is wrong")
    try:
        return blank(lang)
    except GramindError:
        return blank("xx")
