"""Trees or tagged sentences from files of any kind, for the commands that take them all."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch

from ..annotation.extensions import doc_trees
from ..annotation.gold import tagged_sentences
from ..annotation.inputs import open_sniffed
from ..errors import GramindWarning, InputError
from ..files import STDIN, list_files, source_name
from ..pipeline.loading import given_docs, keys_of, require_tagger, run
from ..treebanks.members import is_program
from ..trees.tree import Tree
from .formats import Job, Record, given_sentences, parse_records, records
from .options import Input
from .streaming import borrowed, pipeline_for

_BATCH_RECORDS = 200


def _files(paths: Sequence[Path] | None, job: Job) -> Iterator[tuple[Path, str, Iterator[str]]]:
    for given in paths or [Path(STDIN)]:
        for path in list_files([given]):
            if path != given and is_program(path.name):
                warnings.warn(f"{path}: passed over, since it is a program", GramindWarning, 2)
                continue
            kind, lines = open_sniffed(path, job.encoding)
            asked = "trees" if job.treebank_format else job.input
            yield path, kind if asked == "auto" or kind == "docbin" else asked, lines


def _raw_docs(nlp: Language, path: Path, kind: str, lines: Iterator[str]) -> Iterator[Doc]:
    require_tagger(nlp, "give tagged text, or name one with --tagger")
    for batch in minibatch(records(lines, source_name(path), kind), _BATCH_RECORDS):
        yield from parse_records(nlp, batch, kind)


def _is_raw(kind: str) -> bool:
    return kind in Input.__members__ and kind != "tagged"


def docs_from(paths: Sequence[Path] | None, job: Job) -> Iterator[tuple[Doc, Tree | None]]:
    """Parsed Docs, each with the tree that its file gave it, if any."""
    nlp = pipeline_for(Job(job.model, job.tagger, "tagged"))
    for path, kind, lines in _files(paths, job):
        if _is_raw(kind):
            yield from ((doc, None) for doc in _raw_docs(nlp, path, kind, lines))
            continue
        for trees in minibatch(given_sentences(path, kind, lines, job), _BATCH_RECORDS):
            tagged = job.tagger is None and all(all(tree.tags) for tree in trees)
            docs = run(nlp, given_docs(nlp, trees, tagged), tagged)
            yield from zip(docs, (tree if tree.brackets else None for tree in trees), strict=True)


class Part(NamedTuple):
    """Some sentences of one file, which another process can make trees of."""

    source: str
    #: "trees", or the kind of input that has to be parsed.
    kind: str
    records: list[Record]


def parts_from(paths: Sequence[Path] | None, job: Job) -> Iterator[Part]:
    """Each file has at least one part."""
    for path, kind, lines in _files(paths, job):
        name = source_name(path)
        if _is_raw(kind):
            found = records(lines, name, kind)
        else:
            found = (Record("", name, 0, 0, own) for own in given_sentences(path, kind, lines, job))
            kind = "trees" if kind in ("trees", "docbin") else "tagged"
        batches: Iterator[list[Record]] = minibatch(found, _BATCH_RECORDS)
        yield from (Part(name, kind, batch) for batch in chain([next(batches, [])], batches))


def trees_of(job: Job, part: Part) -> list[Tree]:
    """The part's own trees, or the parses of its text. Only text loads a model."""
    if part.kind == "trees" or not part.records:
        return [record.sentence for record in part.records if record.sentence]
    with borrowed(Job(job.model, job.tagger, part.kind)) as nlp:
        docs = parse_records(nlp, part.records, part.kind)
        return [tree for doc in docs for tree in doc_trees(doc, keys_of(nlp)) if tree.words]


def trees_from(paths: Sequence[Path] | None, job: Job) -> Iterator[Tree]:
    return (tree for part in parts_from(paths, job) for tree in trees_of(job, part))


def tagged_from(paths: Sequence[Path], job: Job, tagger: Language | None) -> Iterator[Tree]:
    """Tagged sentences without brackets. A tagger replaces any tags that the files have."""
    for path, kind, lines in _files(paths, job):
        if tagger is not None:
            if _is_raw(kind):
                docs = _raw_docs(tagger, path, kind, lines)
            else:
                docs = run(
                    tagger,
                    given_docs(tagger, given_sentences(path, kind, lines, job), False),
                    False,
                )
            yield from (tree for doc in docs for tree in tagged_sentences(doc, "tag_"))
            continue
        untagged = InputError(
            "this text has no tags; name a pipeline with --tagger", source_name(path)
        )
        if _is_raw(kind):
            raise untagged
        for tree in given_sentences(path, kind, lines, job):
            if not all(tree.tags):
                raise untagged
            yield Tree(tree.words, tree.tags)
