"""What `gramind induce` learns from: its files' own tags, a tagger's, or word classes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path

from spacy.language import Language

from ..annotation.foreign import other_language
from ..dependencies.relations import are_universal
from ..errors import GramindError
from ..pipeline.abbreviations import add_rules
from ..pipeline.loading import blank, load_tagger
from ..pipeline.running import retagged
from ..runs.inputs import all_records
from ..runs.jobs import EMPTY, Job, Record
from ..runs.listing import files_in
from ..runs.sources import tagged_from
from ..trees.tree import Tree
from .classes import add_classes, classes_in, classes_summary, with_classes, words_of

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
