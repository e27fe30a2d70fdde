"""Reading text as people have saved it."""

import codecs
import gzip
import hashlib
import io
import re
import sys
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from itertools import chain
from pathlib import Path
from typing import Any

from .errors import BinaryFile, GramindWarning, InputError

STDIN = "-"
MAX_LINE_CHARS = 64 * 2**20
_BLOCK_BYTES = 2**18
#: The encoding is judged on a file's opening, which may declare it, and on the text around the
#: first byte that is not plain.
_OPENING_BYTES, _AROUND_BYTES = 1024, 4096
_DECLARED = re.compile(rb"<\?xml[^>]{0,99}encoding|<meta[^>]{0,99}charset", re.I)
_NOT_PLAIN = re.compile(rb"[\x80-\xff]|\0.\0", re.S)  # the second is UTF-16's
_GZIP, _MOST_PACKED = b"\x1f\x8b", 1100
_NO_TEXT = {
    b"%PDF-": "this is a PDF; take its text out first, as with `pdftotext FILE.pdf`",
    b"\xd0\xcf\x11\xe0": "this is an old or encrypted Office file; save it as .docx or .xlsx",
    b"PK\x03\x04": "this is a zip or Office file; unpack it, or save it as .docx, .odt or .xlsx",
}
_BINARY = "this is a binary file; save its text as plain text"
_COLOUR_CODE = r"\x1b\[[0-9;]*m"
_LISTED_FILES = 10
#: The names of the files for each guessed encoding, while they are being gathered.
_guesses: ContextVar[dict[str, dict[str, None]] | None] = ContextVar("guesses", default=None)


def source_name(path: str | Path) -> str:
    """Bytes of a name that are not UTF-8 are shown as escapes."""
    if str(path) == STDIN:
        return "standard input"
    return str(path).encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def read_blocks(path: str | Path) -> Iterator[bytes]:
    """Stream a file's bytes, unpacked if they are gzip's; `-` is standard input."""
    name = source_name(path)
    with _reporting_faults(name):
        opened = nullcontext(sys.stdin.buffer) if str(path) == STDIN else Path(path).open("rb")  # noqa: SIM115
    with opened as stream:
        yield from blocks_of(stream, name)


def read_lines(path: str | Path, encoding: str | None = None) -> Iterator[str]:
    """Stream a file's lines without their ends."""
    return decode_lines(read_blocks(path), source_name(path), encoding)


def digest_of(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES):
            digest.update(block)
    return digest.hexdigest()


@contextmanager
def _reporting_faults(name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file ({cause})", name) from None


def blocks_of(stream: Any, name: str) -> Iterator[bytes]:
    """Each has whole lines, unless those are very long. None waits for a line yet to be typed."""
    with _reporting_faults(name):
        if stream.peek(2)[:2] == _GZIP:
            stream = gzip.GzipFile(fileobj=stream)
        opening = stream.peek(_OPENING_BYTES)
        for mark, advice in _NO_TEXT.items():
            if opening.startswith(mark):
                raise BinaryFile(advice, name)
        while block := stream.read1(_BLOCK_BYTES):
            yield block if block.endswith(b"\n") else block + stream.readline(_BLOCK_BYTES)


def _guessed_encoding(sample: bytes, name: str) -> str:
    import chardet

    text = re.sub(_COLOUR_CODE.encode(), b"", sample)
    # A page may declare an encoding that nobody would guess.
    era = chardet.EncodingEra.ALL if _DECLARED.search(text) else chardet.EncodingEra.MODERN_WEB
    if not (guess := chardet.detect(text, encoding_era=era, prefer_superset=True)["encoding"]):
        raise BinaryFile(_BINARY, name)
    if not guess.lower().startswith("utf"):
        if (guesses := _guesses.get()) is None:
            _warn_of_guess(guess, [name])
        else:
            guesses.setdefault(guess, {})[name] = None
    return guess


def _warn_of_guess(encoding: str, names: list[str]) -> None:
    files = ", ".join(names[:_LISTED_FILES])
    if more := len(names[_LISTED_FILES:]):
        files += f" and {more:,} more"
    message = f"{files}: not UTF-8, so read as {encoding}; set --encoding if that is wrong"
    warnings.warn(message, GramindWarning, 2)


@contextmanager
def gathering_guesses() -> Iterator[None]:
    """Give one warning for each encoding that is guessed in the block, at its end."""
    guesses: dict[str, dict[str, None]] = {}
    outer = _guesses.set(guesses)
    try:
        yield
    finally:
        _guesses.reset(outer)
        for encoding, names in guesses.items():
            _warn_of_guess(encoding, list(names))


def decode(blocks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[str]:
    """ASCII says nothing of the encoding, so the guess waits for the first other byte."""
    remaining, opening, line = iter(blocks), b"", 1
    if encoding is None:
        for block in remaining:
            if found := _NOT_PLAIN.search(block):
                start = max(found.start() - _AROUND_BYTES, 0)
                opening = opening or block[: min(start, _OPENING_BYTES)]
                encoding = _guessed_encoding(opening + block[start:], name)
                remaining = chain([block], remaining)
                break
            opening, line = opening or block[:_OPENING_BYTES], line + block.count(b"\n")
            yield block.decode("ascii")
    try:
        for text in codecs.iterdecode(remaining, encoding or "ascii"):
            line += text.count("\n")
            yield text
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"Unknown encoding {encoding!r}; set --encoding", name) from None
    except UnicodeError as error:
        line += getattr(error, "object", b"")[: getattr(error, "start", 0)].count(b"\n")
        cause = f"cannot decode this as {encoding}; set --encoding, or save the file as UTF-8"
        raise InputError(cause, name, line) from None


def decode_lines(blocks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[str]:
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    held: list[str] = []
    number, size = 1, 0
    for text in chain(decode(blocks, name, encoding), [""]):
        first, *later = line_ends.decode(text, final=not text).split("\n")
        held.append(first)
        if (size := size + len(first)) > MAX_LINE_CHARS:
            raise InputError(f"longer than {MAX_LINE_CHARS:,} characters", name, number)
        if later:
            for line in ("".join(held), *later[:-1]):
                yield _cleaned(line, name, number)
                number += 1
            held, size = later[-1:], len(later[-1])
    if size:
        yield _cleaned("".join(held), name, number)


def _cleaned(line: str, name: str, number: int) -> str:
    if "\0" in line:
        if line.count("\0") > max(2, len(line) // 50):
            raise BinaryFile(_BINARY, name, number)
        line = line.replace("\0", " ")
    if "\x1b" in line:
        line = re.sub(_COLOUR_CODE, "", line)
    # Joined files have a byte-order mark inside; DOS editors end on Ctrl-Z.
    return line.lstrip("\ufeff").rstrip("\x1a")


def is_longer_than(stream: Any, size: int, encoding: str | None, limit: int) -> bool:
    """Count the characters in so many bytes, far faster than by lines, and go back to the start."""
    if size * (_MOST_PACKED if stream.peek(2)[:2] == _GZIP else 1) <= limit:
        return False
    count = 0
    with suppress(InputError), warnings.catch_warnings():  # reading the lines reports both
        warnings.simplefilter("ignore", GramindWarning)
        for text in decode(blocks_of(stream, ""), "", encoding):
            if (count := count + len(text)) > limit:
                break
    stream.seek(0)
    return count > limit
