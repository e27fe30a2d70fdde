"""Trees, Docs or tagged sentences from files of any kind, for the commands that take them all."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import TypeVar

from spacy.language import Language
from spacy.tokens import Doc, DocBin
from spacy.vocab import Vocab

from ..annotation.extensions import doc_trees
from ..annotation.gold import tagged_sentences
from ..annotation.index import KEYS
from ..pipeline.loading import keys_of
from ..pipeline.running import given_docs, require_tagger, run
from ..trees.tree import Tree
from .inputs import all_records
from .jobs import EMPTY, STORED, Job, Origin, Record, parse_records
from .listing import files_in
from .pipelines import borrowed, pipeline_to_inspect
from .streaming import batches

Item = TypeVar("Item")
Result = TypeVar("Result")


def batches_from(
    paths: Sequence[Path] | None, job: Job, keeps_docs: bool = False
) -> Iterator[list[Record]]:
    """Another process can make trees of each. Every document has a record in one."""
    return batches(all_records(files_in(paths, job.wants_trees), job, True, keeps_docs))


def origins_in(paths: Sequence[Path] | None, job: Job) -> Iterator[Origin]:
    """Read ahead, to find faults before any parsing. Pipes are left out, as they give text once."""
    with warnings.catch_warnings():  # the run itself gives them
        warnings.simplefilter("ignore")
        files = [pair for pair in files_in(paths, job.wants_trees) if pair[0].is_file()]
        job = replace(job, lang="xx")  # which needs no model
        found = (record.origin for record in all_records(files, job, True, True)) if files else ()
        return iter(dict.fromkeys(found))


def _filled(batch: Iterable[Record]) -> list[Record]:
    return [record for record in batch if record.kind != EMPTY]


def each_parsed(
    job: Job,
    batch: Sequence[Record],
    of_tree: Callable[[Tree], Result],
    of_doc: Callable[[Doc, Sequence[str]], Result],
) -> list[tuple[Origin, Result | None]]:
    """A result for each record, from its own tree or its parse. Only text loads a model."""
    filled = _filled(batch)
    if not filled or filled[0].kind == "trees":
        results = [of_tree(record.sentence) for record in filled if record.sentence]
    elif filled[0].kind == STORED:
        vocab = Vocab()
        docs = (next(DocBin().from_bytes(record.stored).get_docs(vocab)) for record in filled)
        results = [of_doc(doc, KEYS) for doc in docs]
    else:
        with borrowed(Job(job.model, job.tagger, filled[0].kind)) as nlp:
            results = [of_doc(doc, keys_of(nlp)) for doc in parse_records(nlp, filled)]
    found = iter(results)
    return [(record.origin, None if record.kind == EMPTY else next(found)) for record in batch]


def by_document(results: Iterable[tuple[Origin, Item]]) -> Iterator[tuple[Origin, Iterator[Item]]]:
    for origin, group in groupby(results, lambda pair: pair[0]):
        yield origin, (item for _, item in group)


def _trees_in(doc: Doc, keys: Sequence[str]) -> list[Tree]:
    return [tree for tree in doc_trees(doc, keys) if tree.words]


def trees_of(job: Job, batch: Sequence[Record]) -> list[tuple[Origin, list[Tree]]]:
    found = each_parsed(job, batch, lambda tree: [tree], _trees_in)
    return [
        (origin, [t for part in group for t in part or ()]) for origin, group in by_document(found)
    ]


def trees_from(paths: Sequence[Path] | None, job: Job) -> Iterator[Tree]:
    for batch in batches_from(paths, job):
        yield from (tree for _, trees in trees_of(job, batch) for tree in trees)


def _docs_of(nlp: Language, batch: Sequence[Record], keeps_tags: bool) -> Iterator[Doc]:
    if trees := [record.sentence for record in batch if record.sentence]:
        tagged = keeps_tags and all(all(tree.tags) for tree in trees)
        return run(nlp, given_docs(nlp, trees, tagged), tagged)
    require_tagger(nlp, "give tagged text, or name one with --tagger")
    return parse_records(nlp, batch)


def docs_from(paths: Sequence[Path] | None, job: Job) -> Iterator[tuple[Doc, Tree | None]]:
    """Parsed Docs, each with the tree that its file gave it, if any."""
    nlp = pipeline_to_inspect(job)
    for batch in filter(None, map(_filled, batches_from(paths, job))):
        for doc, record in zip(_docs_of(nlp, batch, job.tagger is None), batch, strict=True):
            tree = record.sentence
            yield doc, tree if tree and tree.brackets else None


def tagged_from(paths: Sequence[Path], job: Job, tagger: Language) -> Iterator[Tree]:
    """Tagged sentences without brackets. The tagger replaces any tags that the files have."""
    for batch in filter(None, map(_filled, batches_from(paths, job))):
        docs = _docs_of(tagger, batch, keeps_tags=False)
        yield from (tree for doc in docs for tree in tagged_sentences(doc, "tag_"))
