"""The text of HTML that a browser shows."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from ..errors import ForeignFile, import_extra
from ..files import decode
from .document import joined_paragraphs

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
#: A comment, or a rule that holds only for some media.
_ASIDE = re.compile(r"/\*(?:[^*]|\*(?!/))*(?:\*/)?|@[^{};]*(?:\{(?:[^{}]|\{[^{}]*\}?)*\}?)?")
#: No page has this encoding, so it stands for "none is declared".
_UNDECLARED = "x-user-defined"


def html_text(data: bytes | str, source: str, encoding: str | None = None) -> str:
    """A page's bytes have the encoding that it declares, or else are read as any text is."""
    if isinstance(data, bytes) and not encoding:
        parser = _parser(source)
        root = parser.parse(data, default_encoding=_UNDECLARED, useChardet=False)
        if parser.documentEncoding != _UNDECLARED or data.isascii() and b"\0" not in data:
            return _shown(root)
    text = "".join(decode([data], source, encoding)) if isinstance(data, bytes) else data
    return _shown(_parser(source).parse(text.lstrip("\ufeff")))


def _parser(source: str) -> Any:
    library = import_extra("html5lib", "documents")

    class Builder(library.getTreeBuilder("etree")):  # type: ignore[misc,name-defined]
        def insertElementNormal(self, token: Any) -> Any:
            if len(self.openElements) > MAX_PAGE_DEPTH:
                raise ForeignFile(f"its elements nest over {MAX_PAGE_DEPTH:,} deep", source)
            return super().insertElementNormal(token)

    return library.HTMLParser(Builder, namespaceHTMLElements=False)


def _settings(declarations: str) -> dict[str, str]:
    return dict(_DISPLAY.findall(declarations.lower()))


def _style_sheet(root: Element) -> dict[str, dict[str, str]]:
    """By selector. Only those of a tag, a class or an id are ever looked up."""
    sheets = (style.text or "" for style in root.iter("style") if style.get("media") != "print")
    rules: dict[str, dict[str, str]] = {}
    for rule in _ASIDE.sub(" ", " ".join(sheets)).split("}"):
        selectors, _, declarations = rule.partition("{")
        for selector in selectors.split(","):
            rules.setdefault(selector.strip("; \t\r\n"), {}).update(_settings(declarations))
    return rules


def _style(element: Element, name: str, sheet: dict[str, dict[str, str]]) -> dict[str, str]:
    is_closed = name == "dialog" and "open" not in element.attrib
    is_unseen = is_closed or "hidden" in element.attrib
    style = {"display": "none" if is_unseen else "block" if name in BLOCKS else "inline"}
    selectors = [
        *(f".{kind}" for kind in element.get("class", "").split()),
        f"#{element.get('id')}",
    ]
    for selector in (name, *(prefix + part for part in selectors for prefix in ("", name))):
        style |= sheet.get(selector, {})
    return style | _settings(element.get("style", ""))


def _shown(root: Element) -> str:
    sheet, blocks = _style_sheet(root), [list[str]()]
    #: Each is an element, some text, or None for the end of a block; and whether it is verbatim.
    pending: list[tuple[Element | str | None, bool]] = [(root, False)]
    while pending:
        item, is_verbatim = pending.pop()
        if item is None:
            blocks.append([])
        elif isinstance(item, str):
            blocks[-1].append(item if is_verbatim else re.sub(r"[ \t\r\n\f]+", " ", item))
        elif isinstance(item.tag, str) and (name := item.tag.rpartition("}")[2]) not in _UNSEEN:
            style = _style(item, name, sheet)
            if style["display"] == "none" or style.get("visibility") in ("hidden", "collapse"):
                continue
            if not style["display"].startswith(("inline", "contents")):
                blocks.append([])
                pending.append((None, False))
            blocks[-1].append("\n" * (name == "br"))
            is_verbatim |= name in _VERBATIM or style.get("white-space", "").startswith("pre")
            parts = [
                item.text or "",
                *(part for child in item for part in (child, child.tail or "")),
            ]
            if name == "details" and "open" not in item.attrib:
                parts = [*item.findall("summary")[:1]]
            pending += [(part, is_verbatim) for part in reversed(parts)]
    return joined_paragraphs(re.sub(" {2,}", " ", "".join(block)) for block in blocks)
