"""The files of a treebank: those that were named, and those in its folders and tar archives."""

import re
import tarfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..files import blocks_of, decode_lines, is_longer_than, read_lines, source_name
from ..folders import is_data, list_files

_PROGRAM = re.compile(r".*\.(?:sh|py|pl|rb|js|r|el|lisp|scm|c|cpp|java|bat)", re.I)
_ARCHIVES = (".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz")


class Member(NamedTuple):
    name: str
    lines: Iterator[str]
    #: False for a file that a folder or an archive happens to hold.
    is_named: bool
    #: Tells at once whether it has more than so many characters, where that can be known.
    is_longer: Callable[[int], bool] = lambda limit: False


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(_ARCHIVES)


def is_program(name: str) -> bool:
    return bool(_PROGRAM.fullmatch(name))


def is_docbin(path: Path) -> bool:
    return path.suffix == ".spacy"


def with_docbins_apart(paths: Iterable[str | Path]) -> list[Path]:
    """The paths, with the files of any folder that holds DocBins in its place."""
    return [
        file
        for path in map(Path, paths)
        for file in (list_files([path]) if path.is_dir() and any(path.rglob("*.spacy")) else [path])
    ]


def members(path: Path, encoding: str | None) -> Iterator[Member]:
    for file in list_files([path]):
        if is_archive(file):
            yield from _unpacked(file, encoding)
        else:
            is_longer = partial(_file_is_longer, file, encoding)
            yield Member(source_name(file), read_lines(file, encoding), file == path, is_longer)


def _file_is_longer(path: Path, encoding: str | None, limit: int) -> bool:
    with suppress(OSError):  # reading the lines reports it
        if path.is_file():
            with path.open("rb") as stream:
                return is_longer_than(stream, path.stat().st_size, encoding, limit)
    return False


def _unpacked(path: Path, encoding: str | None) -> Iterable[Member]:
    """In the archive's order. Nothing is written to disk."""
    try:
        with tarfile.open(path) as archive:
            for entry in archive:
                name = f"{path}/{entry.name}"
                stream = archive.extractfile(entry) if entry.isfile() else None
                if stream and is_data(Path(entry.name), name):
                    is_longer = partial(is_longer_than, stream, entry.size, encoding)
                    lines = decode_lines(blocks_of(stream, name), name, encoding)
                    yield Member(name, lines, False, is_longer)
    except (tarfile.TarError, OSError, EOFError, zlib.error) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"cannot read the archive ({cause})", str(path)) from None
