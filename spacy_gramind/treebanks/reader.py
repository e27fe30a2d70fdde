"""Read treebanks: files, folders and standard input, in any dialect of brackets."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from ..errors import InputError
from ..files import list_files, read_lines, source_name
from ..trees.notation import RawTree
from ..trees.tree import Tree
from .cleaning import Conventions, clean
from .dialects import is_dependency_file, to_penn
from .scanner import scan

MAX_FILE_CHARS = 256 * 2**20
_SAMPLE_TREES = 2000

OnInvalid = Callable[[InputError], None] | None


def read_treebank(
    paths: str | Path | Iterable[str | Path],
    *,
    encoding: str | None = None,
    on_invalid: OnInvalid = None,
) -> Iterator[Tree]:
    """Yield the clean trees of files and folders; `-` is standard input.

    A broken tree raises InputError, or is handed to `on_invalid` and skipped.
    """
    for path in list_files([paths] if isinstance(paths, str | Path) else paths):
        name = source_name(path)
        yield from read_text(_whole_text(path, encoding), name, on_invalid)


def _whole_text(path: Path, encoding: str | None) -> str:
    too_large = InputError(
        f"over the limit of {MAX_FILE_CHARS:,} characters; split the file",
        source_name(path),
    )
    if path.is_file() and path.stat().st_size > 4 * MAX_FILE_CHARS:
        raise too_large
    lines, size = [], 0
    for line in read_lines(path, encoding):
        lines.append(line)
        size += len(line) + 1
        if size > MAX_FILE_CHARS:
            raise too_large
    return "\n".join(lines)


def read_text(text: str, source: str = "text", on_invalid: OnInvalid = None) -> list[Tree]:
    """The clean trees in the text of one file."""
    if is_dependency_file(text):
        raise InputError("this is a dependency file (CoNLL), not brackets", source)
    scanned = scan(to_penn(text), source)
    first = list(islice(scanned, _SAMPLE_TREES))
    conventions = Conventions.of([raw for raw in first if isinstance(raw, RawTree)])
    trees, skipped = [], False
    for raw in chain(first, scanned):
        try:
            if isinstance(raw, InputError):
                raise raw
            tree = clean(raw, source, conventions)
        except InputError as error:
            if on_invalid is None:
                raise
            on_invalid(error)
            skipped = True
            continue
        if tree.words:
            trees.append(tree)
    if not trees and not skipped:
        raise InputError("the file holds no trees", source)
    return trees
