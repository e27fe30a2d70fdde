"""Reading text as people have saved it."""

import codecs
import gzip
import io
import re
import sys
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from .errors import GramindError, GramindWarning, InputError

STDIN = "-"
MAX_LINE_CHARS = 64 * 2**20
LEGACY_ENCODING = "windows-1252"

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_NOT_DATA = re.compile(r"(readme|licen[cs]e|copying|notice)([._-].*)?|.*\.md", re.I)


def source_name(path: str | Path) -> str:
    return "standard input" if str(path) == STDIN else str(path)


def list_files(paths: Iterable[str | Path]) -> list[Path]:
    """Expand folders, in sorted order, passing over their README and licence files."""
    files = []
    for path in map(Path, paths):
        if str(path) != STDIN and not path.exists():
            raise InputError("no such file or folder", str(path))
        if str(path) == STDIN or not path.is_dir():
            files.append(path)
            continue
        found = [file for file in sorted(path.rglob("*")) if _is_data(file, path)]
        if not found:
            raise InputError("the folder holds no files to read", str(path))
        files += found
    return files


def _is_data(file: Path, folder: Path) -> bool:
    if file.is_dir() or any(p.startswith(".") for p in file.relative_to(folder).parts):
        return False
    if _NOT_DATA.fullmatch(file.name):
        warnings.warn(f"{file}: passed over, as it is not data", GramindWarning, 2)
        return False
    return True


def read_lines(path: str | Path, encoding: str | None = None) -> Iterator[str]:
    """Stream a file's lines without their ends; `-` is standard input.

    Gzip and Unicode encodings are detected. Bytes that are not UTF-8 are read
    as Windows-1252, with one warning.
    """
    name = source_name(path)
    try:
        with ExitStack() as stack:
            stream = _open_bytes(path, stack)
            codec = encoding or _detect_unicode(stream.peek(256)[:256])
            errors = "strict" if codec else "surrogateescape"
            text = io.TextIOWrapper(stream, codec or "utf-8", errors)
            stack.callback(text.detach)
            yield from _checked_lines(text, name)
    except LookupError:
        raise GramindError(f"Unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        raise InputError(f"cannot decode ({error}); set --encoding", name) from None
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file ({cause})", name) from None


def _open_bytes(path: str | Path, stack: ExitStack) -> Any:
    stream: Any = sys.stdin.buffer
    if str(path) != STDIN:
        stream = stack.enter_context(Path(path).open("rb"))  # noqa: SIM115
    elif not hasattr(stream, "peek"):
        stream = io.BufferedReader(stream)
    if stream.peek(2)[:2] == b"\x1f\x8b":
        return stack.enter_context(gzip.GzipFile(fileobj=stream))
    return stream


def _detect_unicode(head: bytes) -> str | None:
    for mark, codec in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return codec
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 32:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _checked_lines(text: IO[str], name: str) -> Iterator[str]:
    warned = False
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARS), ""), 1):
        if len(line) == MAX_LINE_CHARS:
            raise InputError(f"longer than {MAX_LINE_CHARS:,} characters", name, number)
        if "\0" in line:
            if line.count("\0") > max(2, len(line) // 50) or _UNDECODED.search(line):
                raise InputError("this is a binary file, not text", name, number)
            line = line.replace("\0", " ")
        if "\x1b" in line:
            line = _COLOUR_CODE.sub("", line)
        if not line.isascii() and _UNDECODED.search(line):
            line = _decode_legacy(line, name, number)
            if not warned:
                warned = True
                message = (
                    f"{name}, line {number}: not UTF-8, so read as {LEGACY_ENCODING}; "
                    "set --encoding if that is wrong"
                )
                warnings.warn(message, GramindWarning, 2)
        # Joined files have a byte-order mark inside; DOS editors end on Ctrl-Z.
        yield line.lstrip("\ufeff").rstrip("\n\x1a")


def _decode_legacy(line: str, name: str, number: int) -> str:
    """Only the bytes that are not UTF-8, so that one stray byte spoils no other letter."""
    try:
        return _UNDECODED.sub(
            lambda match: match[0].encode("utf-8", "surrogateescape").decode(LEGACY_ENCODING), line
        )
    except UnicodeError:
        cause = f"neither UTF-8 nor {LEGACY_ENCODING}; set --encoding"
        raise InputError(cause, name, number) from None
