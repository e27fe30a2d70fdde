"""The files that a person would call a folder's documents."""

import json
import os
import re
import sys
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from .errors import GramindWarning, InputError
from .files import STDIN
from .outputs import MANIFEST, WORK_FOLDER
from .results import Sample, is_any_result

#: What systems and editors leave behind: settings, thumbnails, shortcuts, locks and backups.
_LEFTOVER = re.compile(
    r"\..*|~\$.*|.*~|#.*#|desktop\.ini|(?:eh)?thumbs\.db|icon\r|__macosx|\$recycle\.bin"
    rf"|.*\.(?:bak|wbk|swp|tmp|orig|lnk|url|webloc)|.*{re.escape(WORK_FOLDER)}",
    re.I | re.S,
)
#: An essay may be called `Copying.docx`, `Notice.txt` or `License_to_drive.txt`.
_ABOUT_THE_DATA = re.compile(
    r"(?i:read_?me(?:[._-][a-z]{2})?|licen[cs]es?)(?i:\.(?:txt|md|rst|html?))?|(?i:copying|notice)"
    r"|(?:README|LICEN[CS]E|COPYING|NOTICE)(?:[._-][A-Z\d.-]+)?(?:\.(?:txt|md|rst))?"
)


def list_files(paths: Iterable[str | Path]) -> list[Path]:
    """Expand folders, in sorted order."""
    files = []
    for path in map(Path, paths):
        if str(path) != STDIN and not path.exists():
            raise InputError("no such file or folder", str(path))
        if str(path) == STDIN or not path.is_dir():
            files.append(path)
        elif found := documents_in(path):
            files += found
        else:
            raise InputError("the folder holds no files to read", str(path))
    return files


def documents_in(folder: Path) -> list[Path]:
    """Without the results of earlier runs, which would be counted along with their sources."""
    files = [
        found_file
        for found_file in _walk(folder, set())
        if is_data(found_file.relative_to(folder), str(found_file))
    ]
    names = {file.name for file in files}
    shards = {
        shard
        for place in {*(p for f in files for p in f.parents)}
        for shard in _shards(place, names)
    }
    results = [file for file in files if file in shards or _is_result(file, names)]
    pass_over(results, "as gramind's own output")
    return by_name({*files} - {*results})


def by_name(paths: Iterable[Path]) -> list[Path]:
    """Sort paths alike on every system. On Windows, their own order ignores the letters' case."""
    return sorted(paths, key=lambda path: path.parts)


def is_leftover(name: str) -> bool:
    return bool(_LEFTOVER.fullmatch(name))


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Links are followed, but no folder is read twice. A pipeline's folder holds no documents."""
    if folder.resolve() in seen or (seen and (folder / "vocab" / "strings.json").exists()):
        return
    seen.add(folder.resolve())
    try:
        entries = sorted(by_name(folder.iterdir()), key=Path.is_symlink)
    except OSError as error:
        raise InputError(f"cannot read the folder ({error.strerror})", str(folder)) from None
    for entry in entries:
        if not is_leftover(entry.name):
            yield from _walk(entry, seen) if entry.is_dir() else [entry]


def is_data(inner: Path, name: str) -> bool:
    """Whether to read a file with this path inside a folder or an archive."""
    if any(map(is_leftover, inner.parts)):
        return False
    if _ABOUT_THE_DATA.fullmatch(inner.name):
        warnings.warn(f"{name}: passed over, as it is not data", GramindWarning, 2)
        return False
    return True


def _shards(folder: Path, sources: Collection[str]) -> list[Path]:
    """The folder's shards, if they were made from files of these names."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        shards = json.loads((folder / MANIFEST).read_bytes())["sources"]
        if any(Path(name).stem in sources for name in shards):
            return [folder / name for name in shards]
    return []


def _is_result(file: Path, sources: Collection[str]) -> bool:
    """Rows of text count as a result only beside their source, since people parse them again."""
    if not file.is_file():
        return False
    with suppress(OSError, ValueError):  # as after `> essays/table.csv`
        if os.path.samestat(file.stat(), os.fstat(sys.stdout.fileno())) and not file.stat().st_size:
            return True
    with suppress(OSError):  # reading it as a document reports that
        if is_any_result(sample := Sample(file)):
            row = sample.first_row
            return "text" not in row or Path(str(row.get("file"))).name in sources
    return False


def pass_over(files: Sequence[Path], reason: str) -> None:
    """Warn once of all these files."""
    if files:
        others = f" and {len(files) - 1:,} more" if files[1:] else ""
        warnings.warn(f"{files[0]}{others}: passed over, {reason}", GramindWarning, 3)
