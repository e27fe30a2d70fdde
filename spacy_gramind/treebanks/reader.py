"""Read treebanks in any format that we know, from files, folders and standard input."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path

from ..errors import ForeignFile, GramindError, GramindWarning, InputError
from ..files import source_name
from ..trees.tree import Tree
from . import alpino, bare, brackets, columns, conllu, discbracket, export, tiger
from .detection import CHUNKED, DEPENDENCIES, UNREAD, detect, opening_of
from .members import Member, is_program, members
from .source import Found, Source

MAX_FILE_CHARS = 256 * 2**20
READERS: dict[str, Callable[[Source], Found]] = {
    "brackets": brackets.read,
    "words": bare.read,
    "discbracket": discbracket.read,
    "tiger": tiger.read,
    "export": export.read,
    "alpino": alpino.read,
    "conll2012": columns.read_conll2012,
    "conllu": conllu.read,
}
#: In place of a format: read CoNLL-U for its arcs, and make no brackets.
ARCS = "arcs"
#: The readers of partial trees, which only training takes.
_PARTIAL_READERS = {
    CHUNKED: bare.read_chunked,
    "columns": bare.read_chunk_columns,
    ARCS: conllu.read_arcs,
}
_SAMPLE_TREES, _SCRIPT = 2000, "script"

OnInvalid = Callable[[InputError], None] | None
_CHECK = "`gramind convert` shows the trees as they are read"
_FORMAT = f"{_CHECK}, and --treebank-format chooses another reader"
#: What words look like, the share of them that is suspicious, and what would help.
_ODD_WORDS = {
    "traces": (r"\*[^\s*]{1,12}\*(?:-\d+)?|\*-\d+", 0.003, "Tag them -NONE- to have them removed"),
    "markup": (r"</?\w[^>]*>|\{\w+:.*\}|.+##.*|&[a-z]+;.*|\w+=.+|:[a-z]\w*", 0.02, _FORMAT),
    "a word with its tag or lemma": (r".+[/_|+-].+", 0.5, _FORMAT),
    # UTF-8's bytes, read as Windows-1252, and what stands for an unreadable character
    "text in a wrong encoding": (
        r".*(?:[ÂÃÄÅÐÑ][\x80-\xbf]|â€|\ufffd).*",
        0.002,
        "Convert the file from its source again, or set --encoding",
    ),
}
_FEW_TREES, _FEW_TAGS, _LISTED_ERRORS = 3, 25, 200


class Reading:
    """One pass over a treebank. It warns of what only many trees can show."""

    def __init__(
        self,
        name: str,
        treebank_format: str | None,
        on_invalid: OnInvalid,
        takes_partial: bool = False,
        traces: bool = False,
    ) -> None:
        if treebank_format not in (None, *READERS, *[ARCS] * takes_partial):
            choices = ", ".join(READERS)
            raise GramindError(f"A treebank's format is one of {choices}, not {treebank_format!r}")
        self.name, self.format, self.on_invalid = name, treebank_format, on_invalid
        self.takes_partial, self.kept, self.raised = takes_partial, 0, 0
        self.traces = traces
        self.skipped: list[InputError] = []
        self._sample: list[Tree] = []

    def trees(self, files: Iterable[Member]) -> Iterator[Tree]:
        for file, kind in self._with_kinds(files):
            before = self.kept
            try:
                yield from self._file(file, kind)
            except ForeignFile as error:
                if file.is_named or self.kept > before:
                    raise
                _warn(f"{file.name}: passed over, since {error.cause}")
        if len(self.skipped) > self.kept:
            raise GramindError(
                f"{len(self.skipped):,} of {len(self.skipped) + self.kept:,} trees in {self.name} "
                "are broken, so it is probably in another format; see --treebank-format. The "
                f"first is {self.skipped[0]}"
            )
        if not self.kept:
            raise InputError("none of its files holds trees", self.name)
        if self.kept < _SAMPLE_TREES:
            self._judge()
        if self.raised:
            _warn(
                f"{self.name}: {self.raised:,} of {self.kept:,} trees were discontinuous, and "
                "were made continuous by raising the children that a gap parts from their head"
            )

    def _with_kinds(self, files: Iterable[Member]) -> Iterator[tuple[Member, str | ForeignFile]]:
        """A folder often has the same sentences as trees and as arcs. Then only the trees count."""
        held, kept_in_folders = list[Member](), 0
        for file in files:
            try:
                opening = opening_of(file.lines)
            except ForeignFile as error:
                yield file, error
                continue
            kind = self.format or detect(opening) or self._partial_kind(opening) or "brackets"
            file, before = file._replace(lines=chain(opening, file.lines)), self.kept
            if kind == DEPENDENCIES and not file.is_named:
                held.append(file._replace(lines=iter(() if kept_in_folders else list(file.lines))))
                continue
            yield file, _SCRIPT if "".join(opening[:1])[:2] == "#!" and not file.is_named else kind
            kept_in_folders += 0 if file.is_named else self.kept - before
        for file in held:
            beside = ForeignFile("it has dependencies, and other files there have trees", file.name)
            yield file, beside if kept_in_folders else DEPENDENCIES

    def _partial_kind(self, opening: Sequence[str]) -> str | None:
        if not self.takes_partial:
            return None
        if bare.has_chunk_columns(opening):
            return "columns"
        return "words" if bare.has_open_brackets(opening) else None

    def _file(self, file: Member, kind: str | ForeignFile) -> Iterator[Tree]:
        if isinstance(kind, ForeignFile):
            raise kind
        if not file.is_named and (is_program(file.name) or kind == _SCRIPT):
            raise ForeignFile("it is a program", file.name)
        if not file.is_named and file.name.lower().endswith(".md"):
            raise ForeignFile("it is Markdown, whose trees are only examples", file.name)
        readers = READERS | _PARTIAL_READERS if self.takes_partial else READERS
        if not (read := readers.get("conllu" if kind == DEPENDENCIES else kind)):
            raise ForeignFile(f"this is {UNREAD[kind]}", file.name)
        source = Source(file.name, file.lines, self.format is not None, file.is_named)
        source.keeps_traces = source.is_sure = self.traces
        if self.traces and kind in ("alpino", DEPENDENCIES):
            _warn(f"{file.name}: only brackets keep their traces, and this format gives none")
        before = self.kept + len(self.skipped)
        for found in (rest := read(source)):
            if isinstance(found, InputError):
                if self.on_invalid is None:
                    raise _with_the_later(found, rest)
                self.skipped.append(found)
                self.on_invalid(found)
            elif found.words:
                self._count(found, source.is_sure)
                yield found
        self.raised += source.raised
        if self.kept + len(self.skipped) == before:
            in_format = f" in the format {kind}" if self.format else ""
            raise ForeignFile(f"the file holds no trees{in_format}", file.name)

    def _count(self, tree: Tree, is_sure: bool) -> None:
        self.kept += 1
        if self.kept <= _SAMPLE_TREES:
            if not is_sure:
                self._sample.append(tree)
            if self.kept == _SAMPLE_TREES:
                self._judge()

    def _judge(self) -> None:
        for suspicion in suspicions(self._sample):
            _warn(f"{self.name} may be misread: {suspicion}.")


def _with_the_later(first: InputError, rest: Found) -> InputError:
    """Put a file's other broken trees into the error, so that one run shows them all."""
    later: list[InputError] = []
    with suppress(InputError):
        later += (found for found in rest if isinstance(found, InputError))
    if not later:
        return first
    lines = [first.cause, *map(str, later[:_LISTED_ERRORS])]
    if len(later) > _LISTED_ERRORS:
        lines.append(f"{len(later) - _LISTED_ERRORS:,} more trees are broken")
    return InputError("\n".join(lines), first.source, first.line)


def _warn(message: str) -> None:
    warnings.warn(message, GramindWarning, 3)


def read_treebank(
    paths: str | Path | Iterable[str | Path],
    *,
    encoding: str | None = None,
    on_invalid: OnInvalid = None,
    treebank_format: str | None = None,
    takes_partial: bool = False,
    traces: bool = False,
) -> Iterator[Tree]:
    """Yield the clean trees of files, folders and tar archives; `-` is standard input.

    A broken tree raises InputError, or is handed to `on_invalid` and skipped.
    """
    given = [Path(paths)] if isinstance(paths, str | Path) else list(map(Path, paths))
    if not given:
        return iter(())
    name = source_name(given[0]) + (" with the others" if len(given) > 1 else "")
    files = (_limited(file) for path in given for file in members(path, encoding))
    return Reading(name, treebank_format, on_invalid, takes_partial, traces).trees(files)


def _limited(file: Member) -> Member:
    def lines() -> Iterator[str]:
        cause = f"over the limit of {MAX_FILE_CHARS:,} characters; split the file"
        if file.is_longer(MAX_FILE_CHARS):
            raise InputError(cause, file.name)
        size = -1
        for line in file.lines:
            if (size := size + len(line) + 1) > MAX_FILE_CHARS:
                raise InputError(cause, file.name)
            yield line

    return file._replace(lines=lines())


def stream_trees(
    lines: Iterable[str],
    source: str,
    treebank_format: str | None = None,
    on_invalid: OnInvalid = None,
    traces: bool = False,
) -> Iterator[Tree]:
    """The clean trees of one file of any size, for a caller that does not keep them."""
    return Reading(source, treebank_format, on_invalid, traces=traces).trees(
        [Member(source, iter(lines), True)]
    )


def read_text(text: str, source: str = "text", on_invalid: OnInvalid = None) -> list[Tree]:
    return list(stream_trees(text.split("\n"), source, None, on_invalid))


def suspicions(trees: Sequence[Tree]) -> Iterator[str]:
    """One sentence for each sign, with an example and what would help."""
    words = [word for tree in trees for word in tree.words]
    tags = [tag for tree in trees for tag in tree.tags]

    def example(test: Callable[[Tree], object]) -> str:
        return str(next(filter(test, trees)))[:120]

    for kind, (pattern, share, advice) in _ODD_WORDS.items():
        odd = list(filter(re.compile(pattern).fullmatch, words))
        if len(odd) > max(share * len(words), 3 * (share > 0.1)):
            found = len(odd) / len(words)
            yield f"{found:.1%} of the words look like {kind}, as {odd[0]!r} does. {advice}"
    # Where many words have no tag, those that do are read as phrases of one word.
    alone = sum(len({i for i, j, _ in tree.brackets if j - i == 1}) for tree in trees)
    if "" in tags and (any(tags) or alone > max(0.6 * len(words), 3)):
        shown = example(lambda tree: "" in tree.tags)
        yield f"only some words have tags, as in {shown}. Write each as (TAG word), or use --tagger"
    if sum(len(tree.words) == 1 for tree in trees) > max(len(trees) / 2, _FEW_TREES - 1):
        yield f"most trees have one word, as {example(lambda t: len(t.words) == 1)}. {_FORMAT}"
    if len(set(tags)) >= max(0.8 * len(set(words)), _FEW_TAGS):
        yield (
            f"there are {len(set(tags)):,} tags for {len(set(words)):,} different words, as in "
            f"{example(lambda tree: any(tree.tags))}. Write each word as (TAG word), or replace "
            "the tags with --tagger"
        )
