"""Write results so that nothing is lost: not earlier content, and not the work that was done."""

import errno
import glob
import gzip
import io
import os
import re
import shutil
import stat
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import IO, Any

from .errors import GramindError

_SCRATCH = re.compile(r"\..*\.[0-9a-f]{8}\.tmp")
_DESCRIPTOR = re.compile(r"/(?:dev|proc/[^/]+)/fd/(\d+)")
_MAX_LINKS = 10
#: A folder of shards has this file, which says what they were made from.
MANIFEST = ".gramind-job.json"
WORK_FOLDER = ".gramind-work"


class _NamingFile(io.FileIO):
    """The system names no file when a write fails, as on a full disk."""

    shown = ""

    def write(self, data: Any) -> int:
        with naming(self.shown):
            return super().write(data)


@contextmanager
def naming(place: object) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise GramindError(f"Cannot write to {place}: {error.strerror}") from None


def _opened(file: Path | int, mode: str, shown: Path) -> IO[bytes]:
    with naming(shown):
        raw = _NamingFile(file, mode)
    raw.shown = str(shown)
    return io.BufferedWriter(raw)


def _scratch_in(folder: Path, name: str) -> Path:
    return folder / f".{name[:100]}.{uuid.uuid4().hex[:8]}.tmp"


def is_scratch(path: Path) -> bool:
    return bool(_SCRATCH.fullmatch(path.name))


def remove_scratch(path: Path) -> None:
    """Remove what a writer of `path` left behind when it was killed."""
    for scratch in path.parent.glob(f".{glob.escape(path.name[:100])}.????????.tmp"):
        scratch.unlink(missing_ok=True)


def kind_of(path: Path | None) -> str:
    """What a file's name says that it holds, such as "jsonl" for `out.JSONL.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix[1:] if path else ""


def _descriptor(path: Path) -> int | None:
    """The open file that a name such as /dev/stdout stands for."""
    for _ in range(_MAX_LINKS):
        if found := _DESCRIPTOR.fullmatch((path.parent.resolve() / path.name).as_posix()):
            return int(found[1])
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def check_writable(path: Path, is_folder: bool = False) -> None:
    """Fail now, and not after the work, if a result cannot go there."""
    if path.exists() and path.is_dir() != is_folder:
        wrong = "a file, but a folder" if is_folder else "a folder, but a file name"
        raise GramindError(f"{path} is {wrong} is needed")
    places = (above for above in (path.resolve(), *path.resolve().parents) if above.exists())
    if not (place := next(places, None)):
        raise GramindError(f"Cannot write to {path}: there is no drive {path.resolve().drive}")
    try:
        if place.is_file() and path.exists():
            if (
                not os.access(place, os.W_OK) or sys.platform != "win32"
            ):  # there it may just be open
                place.open("ab").close()
        elif place.is_dir() or not path.exists():
            (probe := _scratch_in(place, "probe")).touch()
            probe.unlink()
    except OSError as error:
        raise GramindError(f"Cannot write to {path}: {error.strerror}") from None


def is_stream(path: Path) -> bool:
    """Whether the path names a device, a pipe or an open file, which cannot be replaced."""
    return _descriptor(path) is not None or (
        path.exists() and not path.is_file() and not path.is_dir()
    )


@contextmanager
def output_file(path: Path) -> Iterator[IO[bytes]]:
    """An `atomic_file` that is compressed if its name says so."""
    with atomic_file(path) as stream:
        if path.suffix.lower() != ".gz":
            yield stream
            return
        packed: Any = gzip.GzipFile("", "wb", 6, stream, mtime=0)
        with packed:
            yield packed


@contextmanager
def atomic_file(path: str | Path) -> Iterator[IO[bytes]]:
    """Write a file that replaces `path` only once the block has succeeded."""
    path = Path(path)
    if path.is_dir():
        raise GramindError(f"{path} is a folder, but a file name is needed")
    if is_stream(path):
        descriptor = _descriptor(path)  # an open file may be one to append to
        with _opened(path if descriptor is None else os.dup(descriptor), "w", path) as opened:
            yield opened
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    folder = path.parent if os.access(path.parent, os.W_OK) else Path(tempfile.gettempdir())
    scratch = _scratch_in(folder, path.name)
    try:
        with _opened(scratch, "x", path) as stream:
            yield stream
            stream.flush()
            with naming(path):
                os.fsync(stream.fileno())
    except BaseException:
        scratch.unlink(missing_ok=True)
        raise
    _put_in_place(scratch, path)


def _put_in_place(scratch: Path, path: Path) -> None:
    with suppress(OSError):
        scratch.chmod(stat.S_IMODE(path.stat().st_mode))
    with suppress(OSError):
        scratch.replace(path)
        return
    try:  # a mounted file can be written, but not replaced
        shutil.copyfile(scratch, path)
    except OSError as error:
        names = (scratch.with_name(f"{path.stem} ({number}){path.suffix}") for number in count(2))
        kept = scratch.rename(next(name for name in names if not name.exists()))
        raise GramindError(
            f"Cannot write to {path}: {error.strerror}. It may be open in another program. "
            f"The result is in {kept}"
        ) from None
    scratch.unlink()


@contextmanager
def atomic_folder(path: str | Path) -> Iterator[Path]:
    """Fill a folder whose entries replace those of `path` only once the block has succeeded.

    A folder that exists stays itself, since it may be a mount point.
    """
    path = Path(path).resolve()
    is_new = not path.exists()
    scratch = _scratch_in(path.parent if is_new else path, path.name)
    scratch.mkdir(parents=True)
    try:
        yield scratch
        if is_new:
            scratch.rename(path)
        else:
            _swap_entries(scratch, path)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def own_entries(folder: Path) -> list[Path]:
    """Without our scratch, and what a file system or its browser keeps there."""
    others = ("lost+found", ".DS_Store")
    return [e for e in sorted(folder.iterdir()) if not is_scratch(e) and e.name not in others]


def _swap_entries(scratch: Path, path: Path) -> None:
    earlier = _scratch_in(path, path.name)
    moves = [(entry, earlier / entry.name) for entry in own_entries(path)]
    moves += [(entry, path / entry.name) for entry in scratch.iterdir()]
    earlier.mkdir()
    done = []
    try:
        for source, target in moves:
            done.append((source, source.rename(target)))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        earlier.rmdir()
        raise
    shutil.rmtree(earlier, ignore_errors=True)
