"""Trees or tagged sentences from files of any kind, for the commands that take them all."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch

from ..annotation.extensions import doc_trees
from ..annotation.gold import tagged_sentences
from ..annotation.inputs import open_sniffed
from ..errors import InputError
from ..files import STDIN, list_files, source_name
from ..treebanks.members import is_program
from ..trees.tree import Tree
from .formats import Job, given_sentences, parse_records, records
from .loading import given_docs, keys_of, require_tagger, run
from .options import Input
from .streaming import pipeline_for

_BATCH_RECORDS = 200


def _files(paths: Sequence[Path] | None, job: Job) -> Iterator[tuple[Path, str, Iterator[str]]]:
    for given in paths or [Path(STDIN)]:
        files = list_files([given])
        if given.is_dir() and _is_treebank(files, job):
            yield given, "trees", iter(())  # as a whole, so that other files are passed over
            continue
        for path in files:
            kind, lines = open_sniffed(path, job.encoding)
            asked = "trees" if job.treebank_format else job.input
            yield path, kind if asked == "auto" or kind == "docbin" else asked, lines


def _is_treebank(files: Sequence[Path], job: Job) -> bool:
    """Whether a folder has trees, and a program among them."""
    others = [file for file in files if not is_program(file.name)]
    if len(others) == len(files) or job.input not in ("auto", "trees"):
        return False
    return any(open_sniffed(file, job.encoding)[0] == "trees" for file in others[:1])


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


def trees_from(paths: Sequence[Path] | None, job: Job) -> Iterator[Tree]:
    """The files' own trees, or the parses of their text. Only text loads a model."""
    for path, kind, lines in _files(paths, job):
        if kind in ("trees", "docbin"):
            yield from given_sentences(path, kind, lines, job)
            continue
        nlp = pipeline_for(Job(job.model, job.tagger, "tagged"))
        if _is_raw(kind):
            docs = _raw_docs(nlp, path, kind, lines)
        else:
            docs = run(nlp, given_docs(nlp, given_sentences(path, kind, lines, job), True), True)
        yield from (tree for doc in docs for tree in doc_trees(doc, keys_of(nlp)) if tree.words)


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
