"""The text of HTML that a browser shows."""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError, fromstring

from ..errors import ForeignFile, import_extra
from ..files import decode
from .document import BODY, HEADING, Document, Paragraph, document_of

#: The standard's algorithm takes time with the square of the depth.
MAX_PAGE_DEPTH = 1000
_UNSEEN_NAMES = """annotation annotation-xml area audio canvas datalist head iframe meter noembed
noframes noscript object progress rp rt rtc script select style svg template textarea title video"""
_BLOCK_NAMES = """address article aside blockquote body button caption center dd details dialog dir
div dl dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr html legend li
listing main menu nav ol p plaintext pre search section summary table td th tr ul xmp"""
_UNSEEN, BLOCKS = frozenset(_UNSEEN_NAMES.split()), frozenset(_BLOCK_NAMES.split())
_VERBATIM = ("pre", "listing", "plaintext", "xmp")
_DISPLAY = re.compile(r"(?<![\w-])(display|visibility|white-space)\s*:\s*([\w-]+)", re.I)
_ROLES = {"li": BODY} | {f"h{level}": HEADING for level in range(1, 7)}
_ENTITY = re.compile(r"&\w{2,32};")
#: No page has this encoding, so it stands for "none is declared".
_UNDECLARED = "x-user-defined"


def read_html(data: bytes | str, source: str, encoding: str | None = None) -> Document:
    """A page's bytes have the encoding that it declares, or else are read as any text is."""
    if isinstance(data, bytes) and not encoding:
        parser = _parser(source)
        root = parser.parse(data, default_encoding=_UNDECLARED, useChardet=False)
        if parser.documentEncoding != _UNDECLARED or data.isascii() and b"\0" not in data:
            return _shown(root)
    text = "".join(decode([data], source, encoding)) if isinstance(data, bytes) else data
    return _shown(_parser(source).parse(text.lstrip("\ufeff")))


def read_xhtml(data: bytes, source: str, encoding: str | None = None) -> Document:
    """As XML, in which `<title/>` is closed. A page that is not well-formed is HTML."""
    text = "".join(decode([data], source, encoding)).lstrip("\ufeff \t\r\n")
    # The entities are declared in a DTD, which is never fetched.
    text = _ENTITY.sub(lambda entity: html.escape(html.unescape(entity[0])), text)
    try:
        return _shown(fromstring(text))
    except ParseError:
        return read_html(data, source, encoding)


def _parser(source: str) -> Any:
    library = import_extra("html5lib", "documents")

    class Builder(library.getTreeBuilder("etree")):  # type: ignore[misc,name-defined]
        def insertElementNormal(self, token: Any) -> Any:
            if len(self.openElements) > MAX_PAGE_DEPTH:
                raise ForeignFile(f"its elements nest over {MAX_PAGE_DEPTH:,} deep", source)
            return super().insertElementNormal(token)

    return library.HTMLParser(Builder, namespaceHTMLElements=False)


def _style(element: Element, name: str) -> dict[str, str]:
    """Style sheets are not read, since their rules depend on the screen and on scripts."""
    is_closed = name == "dialog" and "open" not in element.attrib
    is_unseen = is_closed or "hidden" in element.attrib
    display = "none" if is_unseen else "block" if name in BLOCKS else "inline"
    return {"display": display, **dict(_DISPLAY.findall(element.get("style", "").lower()))}


def _shown(root: Element) -> Document:
    blocks = [(list[str](), "")]
    #: Each is an element, some text or None for a block's end; if it is verbatim; and its role.
    pending: list[tuple[Element | str | None, bool, str]] = [(root, False, "")]
    while pending:
        item, is_verbatim, role = pending.pop()
        if item is None:
            blocks.append(([], role))
        elif isinstance(item, str):
            blocks[-1][0].append(item if is_verbatim else re.sub(r"[ \t\r\n\f]+", " ", item))
        elif isinstance(item.tag, str) and (name := item.tag.rpartition("}")[2]) not in _UNSEEN:
            style = _style(item, name)
            if style["display"] == "none" or style.get("visibility") in ("hidden", "collapse"):
                continue
            if not style["display"].startswith(("inline", "contents")):
                pending.append((None, False, role))
                role = _ROLES.get(name, role)
                blocks.append(([], role))
            if name == "br":
                blocks[-1][0].append("\n")
            is_verbatim |= name in _VERBATIM or style.get("white-space", "").startswith("pre")
            parts = [
                item.text or "",
                *(part for child in item for part in (child, child.tail or "")),
            ]
            if name == "details" and "open" not in item.attrib:
                parts = [*item.findall("{*}summary")[:1]]
            pending += [(part, is_verbatim, role) for part in reversed(parts)]
    return document_of(
        Paragraph(re.sub(" {2,}", " ", "".join(parts)), role) for parts, role in blocks
    )
