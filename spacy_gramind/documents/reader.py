"""Tell which kind of document a file is, and read it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import AnyStr

from ..errors import ForeignFile, InputError
from ..files import source_name
from ..outputs import kind_of
from .chat import read_chat
from .delimited import read_table
from .document import MAX_CHARACTERS, Columns, Document
from .json_records import is_json_object, read_json, read_jsonl
from .markdown import read_markdown
from .office import read_open_document, read_word
from .pages import BLOCKS, read_html, read_xhtml
from .rtf import read_rtf
from .subtitles import read_subtitles
from .workbooks import read_workbook

#: The kinds that are zip files, which are opened by their path.
PACKAGES = ("docx", "odt", "xlsx")
#: The kinds that hold many records, each with an id.
RECORD_KINDS = ("csv", "tsv", "jsonl", "json", "xlsx")
_WHOLE_TEXTS: dict[str, Callable[[str, str], Document]] = {
    "html": read_html,
    "md": read_markdown,
    "srt": partial(read_subtitles, kind="srt"),
    "vtt": partial(read_subtitles, kind="vtt"),
    "cha": read_chat,
}
_ENDINGS = {"tab": "tsv", "ndjson": "jsonl", "htm": "html", "xlsm": "xlsx"}
_ENDINGS |= {"xhtml": "xhtml", "markdown": "md"}
_ENDINGS |= {kind: kind for kind in (*RECORD_KINDS, *PACKAGES, *_WHOLE_TEXTS)}
_PROLOGUE = r"(?:<\?xml[^>]*>\s*|<!--(?:(?!-->).)*-->\s*)*"
_PAGE = re.compile(rf"\s*{_PROLOGUE}<(?:!doctype\s+)?html\b".encode(), re.I | re.S)
_FIRST_WORDS = {
    "html": re.compile(
        rf"{_PROLOGUE}<(?:!doctype\s+html|head|meta|{'|'.join(BLOCKS)})[\s>]", re.I | re.S
    ),
    "srt": re.compile(r"\d+\s*\n\d+:\d\d:\d\d[,.]\d+ *-->"),
    "vtt": re.compile(r"WEBVTT\s"),
    "cha": re.compile(r"@(?:UTF8|Begin)\s*\n[@*]"),
}
_XML = re.compile(r"<\?xml\s|<!DOCTYPE\s|<([A-Za-z][\w:.-]*)(?:\s[^<>]*)?>\s*<[A-Za-z!]")
#: Prose may start with these, and with a code or a name in angle brackets.
_EMPHASIS = frozenset({"a", "b", "br", "em", "font", "i", "span", "strong", "u"})


def kind_by_name(path: Path) -> str | None:
    return _ENDINGS.get(kind_of(path))


def kind_by_bytes(path: Path, opening: bytes) -> str | None:
    """RTF and web pages say themselves how their bytes are to be read."""
    opening = opening[:9999].removeprefix(b"\xef\xbb\xbf")
    if opening.lstrip().startswith(rb"{\rtf"):
        return "rtf"
    # A treebank in SGML may start with <body> or <p> too, so here only <html> counts.
    if (named := kind_by_name(path)) not in ("html", "xhtml") and not _PAGE.match(opening):
        return None
    is_xml = named == "xhtml" or opening.lstrip().startswith(b"<?xml")
    return "xhtml" if is_xml else "html"


def kind_by_content(
    path: Path, opening: Sequence[str], columns: Columns, is_named: bool
) -> str | None:
    """Of a file that is no treebank. None is plain text, which a folder may hold beside a table."""
    sample, named = "\n".join(opening).lstrip()[:100_000], kind_by_name(path)
    if is_json_object(sample.partition("\n")[0]) and named in (None, "json", "jsonl"):
        return "jsonl"
    if named:
        return "json" if named == "jsonl" and sample.startswith("[") else named
    if kind_of(path) != "xml":
        for kind, start in _FIRST_WORDS.items():
            if start.match(sample):
                return kind
    if kind_of(path) == "xml" and sample.startswith("<") or _is_xml(sample):
        raise ForeignFile(
            "this is XML of a kind that gramind does not read. Take its text out first, or read "
            "it as prose, tags and all, with --input text",
            source_name(path),
        )
    return "csv" if columns.are_given and is_named else None


def _is_xml(sample: str) -> bool:
    """By its own word, or by elements within elements."""
    if not (found := _XML.match(sample)):
        return False
    return not found[1] or (found[1].lower() not in _EMPHASIS and bool(re.search("</|/>", sample)))


def read_package(path: Path, kind: str, columns: Columns) -> Iterator[Document]:
    if kind == "xlsx":
        yield from read_workbook(path, source_name(path), columns)
    else:
        yield (read_word if kind == "docx" else read_open_document)(path, source_name(path))


def read_markup(
    source: str, kind: str, blocks: Iterable[bytes], encoding: str | None
) -> Iterator[Document]:
    data = _whole(blocks, b"", source)
    if kind == "rtf":
        yield read_rtf(data)
    else:
        yield (read_xhtml if kind == "xhtml" else read_html)(data, source, encoding)


def read_documents(
    source: str, kind: str, lines: Iterable[str], columns: Columns
) -> Iterator[Document]:
    if kind in ("csv", "tsv"):
        yield from read_table(lines, source, columns, kind == "tsv")
    elif kind == "jsonl":
        yield from read_jsonl(lines, source, columns)
    elif kind == "json":
        yield from read_json(_whole(lines, "\n", source), source, columns)
    else:
        yield _WHOLE_TEXTS[kind](_whole(lines, "\n", source), source)


def _whole(parts: Iterable[AnyStr], joint: AnyStr, source: str) -> AnyStr:
    held, size = [], 0
    for part in parts:
        held.append(part)
        if (size := size + len(part) + len(joint)) > MAX_CHARACTERS:
            cause = f"over the limit of {MAX_CHARACTERS:,} characters; split the file"
            raise InputError(cause, source)
    return joint.join(held)
