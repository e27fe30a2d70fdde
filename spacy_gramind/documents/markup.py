"""The text of HTML, RTF and Word files, with a blank line after each paragraph."""

import re
import zipfile
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

from ..errors import BinaryFile, ForeignFile, InputError, import_extra
from .document import encodable

#: What a Word file may unpack to: its XML, and all of it with the pictures.
MAX_XML_BYTES, MAX_UNPACKED_BYTES = 64 * 2**20, 512 * 2**20
_UNSEEN = frozenset(["script", "style", "title", "template", "svg", "noscript", "rt", "select"])
_BLOCK_NAMES = """address article aside blockquote body button caption dd details div dl dt
figcaption figure footer form h1 h2 h3 h4 h5 h6 header hr html li main nav ol p pre section summary
table td th tr ul"""
BLOCKS = frozenset(_BLOCK_NAMES.split())
_WORD = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_WORD_MARKS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
#: Deleted and moved text, settings, and the second copy of a text box.
_WORD_UNSEEN = ("}del", "}moveFrom", "}pPr", "}Fallback", "}rt")


def _paragraphs(texts: list[str]) -> str:
    return "\n\n".join(filter(None, map(str.strip, texts)))


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[list[str]] = [[]]
        self._unseen: list[str] = []
        self._is_verbatim = False

    def handle_starttag(self, tag: str, attrs: Any) -> None:
        if tag in _UNSEEN:
            self._unseen.append(tag)
        elif tag == "br":
            self.blocks[-1].append("\n")
        elif tag in BLOCKS:
            self.blocks.append([])
            self._is_verbatim |= tag == "pre"

    def handle_endtag(self, tag: str) -> None:
        if tag in self._unseen[-3:] or (tag == "ruby" and "rt" in self._unseen[-1:]):
            while self._unseen and self._unseen.pop() not in (tag, "rt"):
                pass
        elif tag in BLOCKS:
            self.blocks.append([])
            self._is_verbatim &= tag != "pre"

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self.blocks[-1].append(data if self._is_verbatim else re.sub(r"[ \t\r\n]+", " ", data))


def html_text(text: str, source: str) -> str:
    page = _Page()
    try:
        page.feed(text)
        page.close()
    except (AssertionError, ValueError) as error:
        raise ForeignFile(f"the HTML is broken ({error})", source) from None
    return _paragraphs([re.sub(" {2,}", " ", "".join(block)) for block in page.blocks])


def rtf_text(text: str, source: str) -> str:
    library = import_extra("striprtf.striprtf", "documents")
    try:
        plain = library.rtf_to_text(text.replace(r"\cell ", r"\par "), errors="replace")
    except Exception as error:
        raise ForeignFile(f"the RTF is broken ({error})", source) from None
    return _paragraphs(encodable(plain).replace("\0", "").split("\n"))


def word_text(path: Path, source: str) -> str:
    """The body, with its tables and text boxes, as if all tracked changes were accepted."""
    library = import_extra("docx", "documents")
    try:
        with zipfile.ZipFile(path) as archive:
            sizes = [(entry.filename, entry.file_size) for entry in archive.infolist()]
        xml = sum(size for name, size in sizes if not name.startswith("word/media/"))
        if xml > MAX_XML_BYTES or sum(size for _, size in sizes) > MAX_UNPACKED_BYTES:
            limits = f"{MAX_XML_BYTES >> 20} MB, or {MAX_UNPACKED_BYTES >> 20} MB with its pictures"
            raise BinaryFile(f"it unpacks to over {limits}; split it, or save it as text", source)
        body = library.Document(str(path)).element.body
    except InputError:
        raise
    except Exception:
        cause = "it is no Word file, or is damaged or encrypted; save it again as .docx or as text"
        raise BinaryFile(cause, source) from None
    paragraphs: list[list[str]] = [[]]
    pending = [(body, paragraphs[0])]
    while pending:
        element, parts = pending.pop()
        if not isinstance(element.tag, str) or element.tag.endswith(_WORD_UNSEEN):
            continue
        name = element.tag.removeprefix(_WORD)
        if name == "p":
            paragraphs.append(parts := [])
        parts.append((element.text or "") if name == "t" else _WORD_MARKS.get(name, ""))
        pending += [(child, parts) for child in reversed(element)]
    return _paragraphs(list(map("".join, paragraphs)))
