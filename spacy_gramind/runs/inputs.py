"""From files of any kind to records: documents, plain text, tagged text and treebanks."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, islice
from pathlib import Path

from spacy.tokens import DocBin

from ..annotation.foreign import foreign_warning, other_language
from ..annotation.inputs import packed_kind, sentences_in, stored_docs
from ..annotation.spans import SPANS_KEY
from ..documents.document import Document
from ..documents.reader import (
    PACKAGES,
    RECORD_KINDS,
    kind_by_bytes,
    kind_by_content,
    kind_by_name,
    read_documents,
    read_markup,
    read_package,
)
from ..errors import ForeignFile, GramindError, GramindWarning, InputError, ModelError, NothingRead
from ..files import STDIN, decode_lines, read_blocks, source_name
from ..pipeline.loading import language_of
from ..pipeline.running import has_tagger, reads_universal_tags
from ..treebanks.detection import opening_of
from ..treebanks.guessing import sniff
from ..treebanks.members import is_program
from .jobs import EMPTY, STORED, Job, Origin, Record, records
from .pipelines import pipeline_to_inspect

_IF_PROSE = "If this is running text, say so with --input text"
#: A document's language is judged on parts from all over so much of it.
_SAMPLE_SENTENCES, _SAMPLE_CHARS = 2000, 300_000
_SHORT_ROW, _FEWEST_ROWS = 100, 5


def has_ids(files: Iterable[tuple[Path, bool]], job: Job) -> bool:
    """Whether the names or the options tell of tables, whose records have ids."""
    kinds = (kind_by_name(path) for path, _ in files) if job.detect else ()
    return bool(job.text_column or job.id_column) or any(kind in RECORD_KINDS for kind in kinds)


def all_records(
    files: Iterable[tuple[Path, bool]],
    job: Job,
    keeps_trees: bool = False,
    keeps_docs: bool = False,
) -> Iterator[Record]:
    """A folder's files that hold nothing to read are passed over, unless all of them do.

    With `keeps_trees`, a treebank gives its trees and not just their words, and even an empty
    document has a record. With `keeps_docs`, a DocBin gives its Docs with their spacing.
    """
    has_read, language = (
        False,
        cache(lambda: job.lang or language_of(job.tagger or job.model or "en") or "xx"),
    )
    for number, (path, is_named) in enumerate(files):
        has_begun, origin = False, Origin(source_name(path), None, (number, 0))
        try:
            if not is_named and is_program(path.name):
                raise ForeignFile("it is a program", source_name(path))
            for record in _File(
                path, is_named, origin, job, keeps_trees, keeps_docs, language
            ).records():
                has_begun = True
                yield record
            has_read = True
        except ForeignFile as error:
            if is_named or has_begun:
                raise
            warnings.warn(f"{error.source}: passed over, since {error.cause}", GramindWarning, 2)
    if not has_read:
        raise NothingRead


@dataclass
class _File:
    path: Path
    is_named: bool
    origin: Origin
    job: Job
    keeps_trees: bool
    keeps_docs: bool
    #: Gives the model's language, which only text needs.
    language: Callable[[], str]

    @property
    def raw_kind(self) -> str:
        """How a document's text is read."""
        return "text" if self.job.input in ("auto", "trees") else self.job.input

    def records(self) -> Iterator[Record]:
        path, job, source, columns = self.path, self.job, self.origin.file, self.job.columns
        if (named := kind_by_name(path)) in PACKAGES:
            return self._of_documents(read_package(path, str(named), columns))
        if self.keeps_docs and packed_kind(path) == "docbin":
            return self._at_least_one(self._of_docs(), self.origin)
        if (kind := packed_kind(path)) and (job.detect or self.keeps_trees):
            return self._of_sentences(kind, ())
        first = next(blocks := read_blocks(path), b"")
        lines = decode_lines(whole := chain([first], blocks), source, job.encoding)
        if job.treebank_format or job.input == "trees":
            return self._of_sentences("trees", lines)
        if (named == "md" and job.keeps_markup) or not (job.detect or columns.are_given):
            return self._of_text(lines, self.origin)
        reads_documents = self.raw_kind == "text" or columns.are_given
        if reads_documents and (markup := kind_by_bytes(path, first)):
            return _guessed(self._of_documents(read_markup(source, markup, whole, job.encoding)))
        opening = opening_of(lines, self._is_enough())
        lines = chain(opening, lines)
        # A treebank may have an id and a tab before each tree, and XML may be one of ours.
        is_known = named not in (None, "tsv") or (columns.are_given and self.is_named)
        kind = "text" if is_known or not job.detect else sniff(opening)
        may_be_document = kind in ("text", "tagged") and reads_documents
        if may_be_document and (document := kind_by_content(path, opening, columns, self.is_named)):
            return _guessed(self._of_documents(read_documents(source, document, lines, columns)))
        if kind == "text" or (kind == "tagged" and job.input != "auto"):
            return self._of_text(lines, self.origin)
        return _guessed(self._of_sentences(kind, lines))

    def _is_enough(self) -> Callable[[str], bool] | None:
        """Someone may be typing, so no more is awaited than the first answer needs."""
        if str(self.path) != STDIN or self.keeps_trees:
            return None
        return lambda line: self.raw_kind != "text" or not line.strip()

    def _of_text(self, lines: Iterable[str], origin: Origin) -> Iterator[Record]:
        if self.raw_kind == "tagged" and self.keeps_trees:
            return self._of_sentences("tagged", lines, origin)
        remaining, sample, size, is_enough = iter(lines), [], 0, self._is_enough()
        if self.raw_kind != "tagged":
            for line in remaining:
                sample.append(line)
                if (size := size + len(line) + 1) > _SAMPLE_CHARS or (
                    is_enough and is_enough(line)
                ):
                    break
        origin = self._with_language(origin, sample)
        return self._at_least_one(records(chain(sample, remaining), origin, self.raw_kind), origin)

    def _of_documents(self, documents: Iterable[Document]) -> Iterator[Record]:
        short: list[str] = []
        for place, (text, own_id, kept, roles) in enumerate(documents):
            origin = Origin(self.origin.file, own_id, (self.origin.number[0], place), kept)
            if own_id is None and not text:
                warnings.warn(f"{origin}: no text was found in it", GramindWarning, 2)
            elif own_id is not None and len(text) < _SHORT_ROW and len(short) < _SAMPLE_SENTENCES:
                short.append(text)
            lines = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", " ").split("\n")
            for record in self._of_text(lines, origin):
                yield (
                    record._replace(role=roles[record.offset]) if record.offset in roles else record
                )
        if len(short) >= _FEWEST_ROWS:  # together they show a language that none shows alone
            self._with_language(self.origin, short)

    def _of_docs(self) -> Iterator[Record]:
        """A Doc that has no trees is parsed from its text."""
        for number, doc in enumerate(stored_docs(self.path), 1):
            if SPANS_KEY in doc.spans:
                yield Record(
                    doc.text, self.origin, STORED, number, stored=DocBin(docs=[doc]).to_bytes()
                )
            else:
                yield Record(doc.text, self.origin, "text", number)

    def _of_sentences(
        self, kind: str, lines: Iterable[str], origin: Origin | None = None
    ) -> Iterator[Record]:
        job, origin = self.job, origin or self.origin
        is_tagged = job.input == "tagged" or (
            self.keeps_trees and (kind != "conllu" or self._needs_own_tags())
        )
        universal = job.universal
        if universal is None and kind == "conllu" and is_tagged and job.model:
            universal = reads_universal_tags(pipeline_to_inspect(job))
        options = is_tagged, job.treebank_format, job.encoding, bool(universal), job.traces
        trees = sentences_in(self.path, kind, lines, *options)
        if self.keeps_trees and kind in ("trees", "docbin"):
            kind = "trees"
        else:
            kind = "tagged" if is_tagged else "tokens"
        if kind != "trees" and (self.keeps_trees or str(self.path) != STDIN):
            first = list(islice(trees, _SAMPLE_SENTENCES))
            origin = self._with_language(origin, [" ".join(tree.words) for tree in first])
            trees = chain(first, trees)
        found = (Record(" ".join(tree.words), origin, kind, sentence=tree) for tree in trees)
        return self._at_least_one(found, origin)

    def _needs_own_tags(self) -> bool:
        """A treebank's tags are seldom the model's, so a model that has a tagger uses that."""
        job = self.job
        if job.universal is not None:
            return True
        return bool(job.model) and not has_tagger(pipeline_to_inspect(job))

    def _with_language(self, origin: Origin, lines: Sequence[str]) -> Origin:
        found = other_language(" ".join(lines), self.language()) if lines else None
        if found:
            warnings.warn(foreign_warning(str(origin), found, self.language()), GramindWarning, 2)
        return origin._replace(foreign=found)

    def _at_least_one(self, found: Iterator[Record], origin: Origin) -> Iterator[Record]:
        if first := next(found, None):
            yield first
            yield from found
        elif self.keeps_trees:
            yield Record("", origin, EMPTY)


def _guessed(found: Iterator[Record]) -> Iterator[Record]:
    try:
        yield from found
    except InputError as error:
        if "--input text" in error.cause:
            raise
        raise type(error)(f"{error.cause}. {_IF_PROSE}", error.source, error.line) from None
    except ModelError:
        raise
    except GramindError as error:
        raise GramindError(f"{error} ({_IF_PROSE})") from None
