"""The files that a person would call a folder's documents."""

import csv
import json
import os
import re
import sys
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from .errors import GramindWarning, InputError
from .files import STDIN, read_blocks
from .outputs import MAKER, MANIFEST, WORK_FOLDER, kind_of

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
_SAMPLE_BYTES = 4096
#: How the pages begin that do not name their maker.
_OLDER_PAGE = re.compile(
    r'<!doctype html>\s?<html lang="en"><meta charset="utf-8">'
    r"<title>(?:Syntactic complexity|Grammar|Trees)</title>\s?<style>"
)
_OUR_HEADER = re.compile(
    r"file,(?:id,)?(?:(?:.*,)?W,S,|offset,text,tree|sentences,words|number,match)"
)
_SUMMARY_HEADER = re.compile(r"(?:.*,)?measure,n,mean,sd,")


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
    if results:
        others = f" and {len(results) - 1:,} more" * (len(results) > 1)
        message = f"{results[0]}{others}: passed over, as gramind's own output"
        warnings.warn(message, GramindWarning, 2)
    return sorted({*files} - {*results})


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """Links are followed, but no folder is read twice. A pipeline's folder holds no documents."""
    if folder.resolve() in seen or (seen and (folder / "vocab" / "strings.json").exists()):
        return
    seen.add(folder.resolve())
    try:
        entries = sorted(folder.iterdir(), key=lambda entry: (entry.is_symlink(), entry))
    except OSError as error:
        raise InputError(f"cannot read the folder ({error.strerror})", str(folder)) from None
    for entry in entries:
        if not _LEFTOVER.fullmatch(entry.name):
            yield from _walk(entry, seen) if entry.is_dir() else [entry]


def is_data(inner: Path, name: str) -> bool:
    """Whether to read a file with this path inside a folder or an archive."""
    if any(map(_LEFTOVER.fullmatch, inner.parts)):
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


def _opening(file: Path) -> str:
    with suppress(InputError):
        return next(read_blocks(file), b"")[:_SAMPLE_BYTES].decode("utf-8", "replace")
    return ""


def is_our_page(file: Path) -> bool:
    opening = _opening(file)
    is_empty = not file.stat().st_size  # as a temporary file is
    return is_empty or f'content="{MAKER}"' in opening or bool(_OLDER_PAGE.match(opening))


def _is_result(file: Path, sources: Collection[str]) -> bool:
    """A page or a picture of ours, or a table whose first row is about one of the `sources`."""
    if not file.is_file():
        return False
    with suppress(OSError, ValueError):  # as after `> essays/table.csv`
        if os.path.samestat(file.stat(), os.fstat(sys.stdout.fileno())) and not file.stat().st_size:
            return True
    kind = kind_of(file)
    with suppress(OSError, ValueError, LookupError, TypeError, csv.Error, zipfile.BadZipFile):
        if kind in ("html", "htm"):
            return bool(file.stat().st_size) and is_our_page(file)
        if kind in ("png", "svg", "pdf"):
            return MAKER.encode() in file.read_bytes()
        if kind == "xlsx":  # it is named again as the last to change it, until someone else does
            with zipfile.ZipFile(file) as archive, archive.open("docProps/core.xml") as about:
                return about.read(_SAMPLE_BYTES).count(MAKER.encode()) == 2
        if kind in ("jsonl", "ndjson"):
            first = json.loads(next(read_blocks(file), b"").partition(b"\n")[0])
            is_ours = not {"tree", "MLS", "match", "sentences"}.isdisjoint(first)
            return is_ours and Path(first["file"]).name in sources
        if kind in ("csv", "tsv", "tab"):
            header, row, *_ = _opening(file).replace("\t", ",").split("\n")
            is_about_them = Path("".join(next(csv.reader([row]))[:1])).name in sources
            return bool(
                _SUMMARY_HEADER.match(header) or _OUR_HEADER.match(header) and is_about_them
            )
    return False
