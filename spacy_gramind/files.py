"""Reading text as people have saved it."""

import codecs
import gzip
import io
import re
import sys
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, nullcontext, suppress
from pathlib import Path
from typing import IO, Any

from .errors import BinaryFile, GramindWarning, InputError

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
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""")
_HTML_ENCODING = re.compile(rb"""\s*<.*?<meta[^<>]*charset=["']?([\w.-]+)""", re.I | re.S)
_HEAD_BYTES = 1024
_GZIP, _MOST_PACKED = b"\x1f\x8b", 1100
_NO_TEXT = {
    b"%PDF-": "this is a PDF; take its text out first, as with `pdftotext FILE.pdf`",
    b"\xd0\xcf\x11\xe0": "this is an old or encrypted Office file; save it as .docx, CSV or text",
    b"PK\x03\x04": "this is a zip or Office file; unpack it, or save it as .docx, CSV or text",
}
# What Western text does not have: a run of four bytes beyond ASCII with two letters in it, as in
# every other script, or a sign in the middle of a word, as in the code pages of Central Europe.
_OTHER_SCRIPT = re.compile(
    r"(?=[\x80-\xff]{4})(?:[\x80\x81\x84-\xbf]*[\x82\x83\xc0-\xff]){2}"
    r"|[a-z][\xa3\xb1\xb3\xb6\xb9\xbc\xbe\xbf][a-z]"
)
# After a letter, é with two marks is valid UTF-8 only by chance, and gives a Chinese character.
_LEGACY = re.compile("[\udc80-\udcff]|(?<=[A-Za-z])[\u3000-\ud7ff]")
_NOT_ASCII = re.compile(r"[A-Za-z]?[^\x00-\x7f]+[a-z]?")
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_NOT_DATA = re.compile(r"(readme|licen[cs]e|copying|notice)([._-].*)?|.*\.md", re.I)


def source_name(path: str | Path) -> str:
    """Bytes of a name that are not UTF-8 are shown as escapes."""
    if str(path) == STDIN:
        return "standard input"
    return str(path).encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")


def list_files(paths: Iterable[str | Path]) -> list[Path]:
    """Expand folders, in sorted order, passing over their README and licence files."""
    files = []
    for path in map(Path, paths):
        if str(path) != STDIN and not path.exists():
            raise InputError("no such file or folder", str(path))
        if str(path) == STDIN or not path.is_dir():
            files.append(path)
            continue
        found = [file for file in sorted(path.rglob("*")) if _holds_data(file, path)]
        if not found:
            raise InputError("the folder holds no files to read", str(path))
        files += found
    return files


def _holds_data(file: Path, folder: Path) -> bool:
    return not file.is_dir() and is_data(file.relative_to(folder), str(file))


def is_data(inner: Path, name: str) -> bool:
    """Whether to read a file with this path inside a folder or an archive."""
    if any(part.startswith(".") for part in inner.parts):
        return False
    if _NOT_DATA.fullmatch(inner.name):
        warnings.warn(f"{name}: passed over, as it is not data", GramindWarning, 2)
        return False
    return True


def read_lines(path: str | Path, encoding: str | None = None) -> Iterator[str]:
    """Stream a file's lines without their ends; `-` is standard input."""
    name = source_name(path)
    try:
        opened = nullcontext(sys.stdin.buffer) if str(path) == STDIN else Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror})", name) from None
    with opened as stream:
        yield from decode_lines(stream, name, encoding)


def decode_lines(stream: Any, name: str, encoding: str | None) -> Iterator[str]:
    """Gzip, Unicode's encodings and one that XML or HTML declares are detected.

    Other bytes that are not UTF-8 are read as Windows-1252, with one warning, unless that
    gives nonsense.
    """
    try:
        with ExitStack() as stack:
            stream = stream if hasattr(stream, "peek") else io.BufferedReader(stream)
            if stream.peek(2)[:2] == _GZIP:
                stream = stack.enter_context(gzip.GzipFile(fileobj=stream))
            head = stream.peek(_HEAD_BYTES)[:_HEAD_BYTES]
            for mark, advice in _NO_TEXT.items():
                if head.startswith(mark):
                    raise BinaryFile(advice, name)
            codec = encoding or _detect_encoding(head)
            errors = "strict" if codec else "surrogateescape"
            text = io.TextIOWrapper(stream, codec or "utf-8", errors)
            stack.callback(lambda: text.closed or text.detach())
            yield from _checked_lines(text, name)
    except LookupError:
        raise InputError(f"Unknown encoding {codec!r}; set --encoding", name) from None
    except UnicodeError as error:
        raise InputError(f"cannot decode ({error}); set --encoding", name) from None
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file ({cause})", name) from None


def is_longer_than(stream: Any, size: int, encoding: str | None, limit: int) -> bool:
    """Count the characters in so many bytes, far faster than by lines, and go back to the start."""
    is_packed = stream.peek(2)[:2] == _GZIP
    if size * (_MOST_PACKED if is_packed else 1) <= limit:
        return False
    count = 0
    with suppress(LookupError, UnicodeError, OSError, EOFError, zlib.error):  # for the reader
        data: Any = gzip.GzipFile(fileobj=stream) if is_packed else stream
        codec = encoding or _detect_encoding(data.peek(_HEAD_BYTES)[:_HEAD_BYTES]) or "utf-8"
        text = io.TextIOWrapper(data, codec, "replace")
        try:
            while count <= limit and (part := text.read(2**22)):
                count += len(part)
        finally:
            text.detach()
    stream.seek(0)
    return count > limit


def _detect_encoding(head: bytes) -> str | None:
    for mark, codec in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return codec
    start = head[:256]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 32:
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = _XML_ENCODING.match(head) or _HTML_ENCODING.match(head)
    if (
        declared
        and declared[1].lower() in (b"iso-8859-1", b"us-ascii")
        and not _XML_ENCODING.match(head)
    ):
        return LEGACY_ENCODING  # as browsers read it
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def _checked_lines(text: IO[str], name: str) -> Iterator[str]:
    warned = False
    for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_CHARS + 1), ""), 1):
        if len(line) > MAX_LINE_CHARS and line[-1] != "\n":
            raise InputError(f"longer than {MAX_LINE_CHARS:,} characters", name, number)
        if "\0" in line:
            if line.count("\0") > max(2, len(line) // 50) or _UNDECODED.search(line):
                raise BinaryFile("this is a binary file; save its text as plain text", name, number)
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
    for run in _NOT_ASCII.findall(line):
        as_bytes = run.encode("utf-8", "surrogateescape").decode("latin-1")
        if len(_UNDECODED.findall(run)) > len(run) / 4 and _OTHER_SCRIPT.search(as_bytes):
            cause = (
                f"not UTF-8, and as {LEGACY_ENCODING} it gives {as_bytes!r}; set --encoding, "
                "for example to gb18030, shift_jis, euc_kr, cp1250 or cp1251"
            )
            raise InputError(cause, name, number)
    try:
        return _LEGACY.sub(
            lambda match: match[0].encode("utf-8", "surrogateescape").decode(LEGACY_ENCODING), line
        )
    except UnicodeError:
        cause = f"neither UTF-8 nor {LEGACY_ENCODING}; set --encoding"
        raise InputError(cause, name, number) from None
