"""Tell which kind of document a file is, and read it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..errors import ForeignFile, InputError
from ..files import source_name
from ..outputs import kind_of
from .document import MAX_CHARACTERS, Columns, Document
from .json_records import is_json_object, read_json, read_jsonl
from .markup import BLOCKS, html_text, rtf_text, word_text
from .tables import read_table

WORD = "docx"
#: These hold many records, each with an id.
RECORD_KINDS = ("csv", "tsv", "jsonl", "json")
_ENDINGS = {"tab": "tsv", "ndjson": "jsonl", "htm": "html", "xhtml": "html"}
_ENDINGS |= {kind: kind for kind in (*RECORD_KINDS, "rtf", "html", WORD)}
_PROLOGUE = r"(?:<\?xml[^>]*>\s*|<!--(?:(?!-->).)*-->\s*)*"
_HTML = re.compile(
    rf"{_PROLOGUE}<(?:!doctype\s+html|head|meta|{'|'.join(BLOCKS)})[\s>]", re.I | re.S
)
_XML = re.compile(r"<\?xml\s|<!DOCTYPE\s|<[A-Za-z][\w:.-]*(?:\s[^<>]*)?>")
_CLOSING_TAG = re.compile(r"</[A-Za-z][\w:.-]*>|/>")


def kind_by_name(path: Path) -> str | None:
    return _ENDINGS.get(kind_of(path))


def is_web_page(head: Sequence[str]) -> bool:
    """By its own word. A treebank in SGML may start with <body> or <p> too."""
    return bool(
        re.match(
            rf"\s*{_PROLOGUE}<(?:!doctype\s+)?html\b", "\n".join(head[:50])[:9999], re.I | re.S
        )
    )


def kind_by_content(
    path: Path, head: Sequence[str], columns: Columns, is_named: bool
) -> str | None:
    """Of a file that is no treebank. None is plain text, which a folder may hold beside a table."""
    sample, named = "\n".join(head).lstrip()[:100_000], kind_by_name(path)
    if is_json_object(sample.partition("\n")[0]) and named in (None, "json", "jsonl"):
        return "jsonl"
    if named:
        return "json" if named == "jsonl" and sample.startswith("[") else named
    if sample.startswith(r"{\rtf"):
        return "rtf"
    if _HTML.match(sample) and kind_of(path) != "xml":
        return "html"
    if _XML.match(sample) and (sample[1] in "?!" or _CLOSING_TAG.search(sample)):
        raise ForeignFile(
            "this is XML of a kind that gramind does not read. Take its text out first, or read "
            "it as prose, tags and all, with --input text",
            source_name(path),
        )
    return "csv" if any(columns) and is_named else None


def read_documents(
    path: Path, kind: str, lines: Iterable[str], columns: Columns
) -> Iterator[Document]:
    """A Word file is opened by its path, and every other is read from its lines."""
    source = source_name(path)
    if kind in ("csv", "tsv"):
        yield from read_table(lines, source, columns, kind == "tsv")
    elif kind == "jsonl":
        yield from read_jsonl(lines, source, columns)
    elif kind == "json":
        yield from read_json(_whole(lines, source), source, columns)
    elif kind == WORD:
        yield Document(word_text(path, source))
    else:
        yield Document((rtf_text if kind == "rtf" else html_text)(_whole(lines, source), source))


def _whole(lines: Iterable[str], source: str) -> str:
    held, size = [], 0
    for line in lines:
        held.append(line)
        if (size := size + len(line) + 1) > MAX_CHARACTERS:
            raise InputError(
                f"over the limit of {MAX_CHARACTERS:,} characters; split the file", source
            )
    return "\n".join(held)
