"""From files of any kind to records: documents, plain text, tagged text and treebanks."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from ..annotation.inputs import packed_kind, sentences_in
from ..documents.document import Columns, Document
from ..documents.reader import (
    RECORD_KINDS,
    WORD,
    is_web_page,
    kind_by_content,
    kind_by_name,
    read_documents,
)
from ..errors import ForeignFile, GramindError, GramindWarning, InputError
from ..files import STDIN, list_files, read_lines, source_name
from ..treebanks.detection import head_of
from ..treebanks.guessing import sniff
from ..treebanks.members import is_program
from .formats import EMPTY, Job, Origin, Record, records

_IF_PROSE = "If this is running text, say so with --input text"


def files_in(paths: Sequence[Path] | None) -> list[tuple[Path, bool]]:
    """Each file, and whether it was named or only lies in a folder."""
    return [
        (path, path == given) for given in paths or [Path(STDIN)] for path in list_files([given])
    ]


def has_ids(files: Iterable[tuple[Path, bool]], job: Job) -> bool:
    """Whether the names or the options tell of tables, whose records have ids."""
    kinds = (kind_by_name(path) for path, _ in files) if job.detect else ()
    return bool(job.text_column or job.id_column) or any(kind in RECORD_KINDS for kind in kinds)


def all_records(
    files: Iterable[tuple[Path, bool]], job: Job, keeps_trees: bool
) -> Iterator[Record]:
    for number, (path, is_named) in enumerate(files):
        yield from file_records(path, is_named, job, keeps_trees, number)


def file_records(
    path: Path, is_named: bool, job: Job, keeps_trees: bool = False, number: int = 0
) -> Iterator[Record]:
    """A folder's files that hold nothing to read are passed over.

    With `keeps_trees`, a treebank gives its trees and not just their words, and even an empty
    document has a record.
    """
    has_begun = False
    try:
        if not is_named and is_program(path.name):
            raise ForeignFile("it is a program", source_name(path))
        for record in _File(path, is_named, job, keeps_trees, number).records():
            has_begun = True
            yield record
    except ForeignFile as error:
        if is_named or has_begun:
            raise
        warnings.warn(f"{error.source}: passed over, since {error.cause}", GramindWarning, 2)


class _File:
    def __init__(
        self, path: Path, is_named: bool, job: Job, keeps_trees: bool, number: int
    ) -> None:
        self.path, self.is_named, self.job, self.keeps_trees = path, is_named, job, keeps_trees
        self.origin = Origin(source_name(path), None, (number, 0))
        self.columns = Columns(job.text_column, job.id_column)
        #: How a document's text is read.
        self.raw_kind = "text" if job.input in ("auto", "trees") else job.input

    def records(self) -> Iterator[Record]:
        path, job = self.path, self.job
        if kind_by_name(path) == WORD:
            return self._of_documents(read_documents(path, WORD, (), self.columns))
        if (kind := packed_kind(path)) and (job.detect or self.keeps_trees):
            return self._of_sentences(kind, ())
        lines = read_lines(path, job.encoding)
        if job.treebank_format or job.input == "trees":
            return self._of_sentences("trees", lines)
        if not job.detect and not any(self.columns):
            return self._of_text(lines, self.origin)
        head = head_of(lines, self._is_enough())
        lines = chain(head, lines)
        # A treebank may have an id and a tab before each tree, and XML may be one of ours.
        is_known = kind_by_name(path) not in (None, "tsv") or (any(self.columns) and self.is_named)
        is_known |= is_web_page(head)
        kind = "text" if is_known or not job.detect else sniff(head)
        may_be_document = kind in ("text", "tagged") and (
            self.raw_kind == "text" or any(self.columns)
        )
        if may_be_document and (
            document := kind_by_content(path, head, self.columns, self.is_named)
        ):
            return _guessed(self._of_documents(read_documents(path, document, lines, self.columns)))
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
        return self._at_least_one(records(lines, origin, self.raw_kind), origin)

    def _of_documents(self, documents: Iterable[Document]) -> Iterator[Record]:
        for place, (text, own_id) in enumerate(documents):
            origin = self.origin._replace(id=own_id, number=(self.origin.number[0], place))
            lines = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", " ").split("\n")
            yield from self._of_text(lines, origin)

    def _of_sentences(
        self, kind: str, lines: Iterable[str], origin: Origin | None = None
    ) -> Iterator[Record]:
        job, origin = self.job, origin or self.origin
        is_tagged = self.keeps_trees or job.input == "tagged"
        trees = sentences_in(self.path, kind, lines, is_tagged, job.treebank_format, job.encoding)
        if self.keeps_trees and kind in ("trees", "docbin"):
            kind = "trees"
        else:
            kind = "tagged" if is_tagged else "tokens"
        found = (Record(" ".join(tree.words), origin, kind, sentence=tree) for tree in trees)
        return self._at_least_one(found, origin)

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
    except GramindError as error:
        raise GramindError(f"{error} ({_IF_PROSE})") from None
