"""Word and OpenDocument text, as if all tracked changes were accepted.

Both are XML in a zip file. Their libraries give no text as a reader sees it, and Word's refuses
the strict form, so the elements are walked here.
"""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

from ..errors import BinaryFile, GramindError
from .document import BODY, HEADING, Document, Paragraph, document_of
from .symbols import from_symbol_font

#: What a file may unpack to: its XML, and all of it with the pictures.
MAX_XML_BYTES, MAX_UNPACKED_BYTES = 64 * 2**20, 512 * 2**20
_PICTURES = ("word/media/", "xl/media/", "Pictures/")
_WORD_MARKS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
#: Deleted and moved text, settings, and the readings of ruby.
_WORD_UNSEEN = frozenset({"del", "moveFrom", "pPr", "rt"})
_HEADING_STYLE = re.compile(r"heading.*|(?:sub)?title", re.I)
_OPEN_MARKS = {"tab": "\t", "line-break": "\n", "s": " "}
_OPEN_UNSEEN = frozenset(
    """tracked-changes note annotation ruby-text hidden-text hidden-paragraph desc title number
    binary-data script forms""".split()  # noqa: SIM905
)


@contextmanager
def opened_package(path: Path, source: str, ending: str) -> Iterator[zipfile.ZipFile]:
    """Whatever goes wrong in the block is put down to the file."""
    try:
        with zipfile.ZipFile(path) as archive:
            sizes = [(entry.filename, entry.file_size) for entry in archive.infolist()]
            xml = sum(size for name, size in sizes if not name.startswith(_PICTURES))
            if xml > MAX_XML_BYTES or sum(size for _, size in sizes) > MAX_UNPACKED_BYTES:
                limits = f"{MAX_XML_BYTES >> 20} MB, or {MAX_UNPACKED_BYTES >> 20} MB with pictures"
                raise BinaryFile(f"it unpacks to over {limits}; split it", source)
            yield archive
    except GramindError:
        raise
    except Exception:
        cause = f"it is no .{ending} file, or is damaged or encrypted; save it again"
        raise BinaryFile(cause, source) from None


def xml_part(archive: zipfile.ZipFile, name: str) -> Element:
    """Without namespaces, which differ between the forms of one format."""
    root = fromstring(archive.read(name))
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    return root


def _value(element: Element, path: str, attribute: str = "val") -> str | None:
    found = element.find(path)
    return None if found is None else found.get(attribute, "")


class _WordStyles:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        has_styles = "word/styles.xml" in archive.namelist()
        styles = xml_part(archive, "word/styles.xml").iter("style") if has_styles else ()
        self._styles = {style.get("styleId"): style for style in styles}

    def role_of(self, paragraph: Element) -> str:
        """A style's id is in the user's language, and its name in English."""
        name = _value(paragraph, "pPr/pStyle") or ""
        if (style := self._styles.get(name)) is not None:
            name = _value(style, "name") or name
        if _HEADING_STYLE.fullmatch(name):
            return HEADING
        return BODY if name.startswith("List") or paragraph.find("pPr/numPr") is not None else ""

    def is_hidden(self, run: Element, paragraph_style: str | None) -> bool:
        """The run's own setting counts first, and then those of its styles."""
        holders = [run]
        for name in (_value(run, "rPr/rStyle"), paragraph_style):
            while (style := self._styles.get(name)) is not None and style not in holders:
                holders.append(style)
                name = _value(style, "basedOn")
        settings = (_value(holder, "rPr/vanish") for holder in holders)
        return next((setting for setting in settings if setting is not None), "0") not in (
            "0",
            "false",
            "off",
        )


def read_word(path: Path, source: str) -> Document:
    """The body, with its tables, text boxes and equations."""
    with opened_package(path, source, "docx") as archive:
        links = xml_part(archive, "_rels/.rels")
        (main,) = (
            link.attrib["Target"] for link in links if link.attrib["Type"].endswith("Document")
        )
        (body,), styles = xml_part(archive, main.lstrip("/")).findall("body"), _WordStyles(archive)
    if body.find(".//altChunk") is not None:
        cause = "some of its text is embedded in another format; open it in Word and save it again"
        raise BinaryFile(cause, source)
    paragraphs: list[tuple[list[str], str]] = []
    #: For each parent, a paragraph whose end is deleted or hidden, so that the next goes on it.
    unfinished: dict[Element, list[str]] = {}
    pending: list[tuple[Element, Element, list[str], str | None]] = [(body, body, [], None)]
    while pending:
        element, parent, parts, style = pending.pop()
        name = element.tag
        if name in _WORD_UNSEEN or (name == "r" and styles.is_hidden(element, style)):
            continue
        if name == "p":
            style = _value(element, "pPr/pStyle")
            if (parts := unfinished.pop(parent, [])) == []:
                paragraphs.append((parts, styles.role_of(element)))
            if _lacks_its_end(element, styles):
                unfinished[parent] = parts
        parts.append(_word_characters(element, parent))
        pending += [(child, element, parts, style) for child in reversed(_children(element))]
    return document_of(Paragraph("".join(parts), role) for parts, role in paragraphs)


def _children(element: Element) -> list[Element]:
    """Of several versions of one thing, such as a text box or an emoji, the first with text."""
    if element.tag != "AlternateContent":
        return list(element)
    return [version for version in element if version.find(".//t") is not None][:1]


def _lacks_its_end(paragraph: Element, styles: _WordStyles) -> bool:
    if (end := paragraph.find("pPr")) is None:
        return False
    is_deleted = any(end.find(f"rPr/{change}") is not None for change in ("del", "moveFrom"))
    return is_deleted or styles.is_hidden(end, None)


def _word_characters(element: Element, run: Element) -> str:
    if element.tag == "t":
        return from_symbol_font(element.text or "", _value(run, "rPr/rFonts", "ascii") or "")
    if element.tag == "sym":
        code = element.get("char", "")[-2:].strip().ljust(2, "0")
        is_number = all(digit in "0123456789abcdefABCDEF" for digit in code)
        return from_symbol_font(chr(int(code, 16)), element.get("font", "")) if is_number else ""
    return "/" if element.tag == "den" else _WORD_MARKS.get(element.tag, "")


def read_open_document(path: Path, source: str) -> Document:
    """The body of an .odt file, with its tables and frames."""
    with opened_package(path, source, "odt") as archive:
        content = xml_part(archive, "content.xml")
        (body,) = content.findall("body/text")
        shared = [xml_part(archive, "styles.xml")] if "styles.xml" in archive.namelist() else []
    hidden = _hidden_styles([*shared, content])
    paragraphs: list[tuple[list[str], str]] = []
    pending: list[tuple[Element | str, list[str], str]] = [(body, [], "")]
    while pending:
        item, parts, role = pending.pop()
        if isinstance(item, str):
            parts.append(item.replace("\n", " "))
        elif not (
            item.tag in _OPEN_UNSEEN
            or item.get("style-name", "") in hidden
            or (item.tag, item.get("display")) == ("section", "none")
            or _value(item, "hidden-paragraph", "is-hidden") == "true"
        ):
            if item.tag == "h" or _HEADING_STYLE.fullmatch(item.get("style-name", "")):
                role = HEADING
            elif item.tag == "list-item":
                role = BODY
            if item.tag in ("p", "h"):
                paragraphs.append((parts := [], role))
            parts += [_OPEN_MARKS.get(item.tag, ""), (item.text or "").replace("\n", " ")]
            for child in reversed(item):
                pending += [(child.tail or "", parts, role), (child, parts, role)]
    return document_of(Paragraph("".join(parts), role) for parts, role in paragraphs)


def _hidden_styles(parts: list[Element]) -> set[str]:
    """The names of the styles that hide text, by their own setting or by an inherited one."""
    hidden, heirs = list[str](), dict[str | None, list[str]]()
    for style in (style for part in parts for style in part.iter("style")):
        if (display := _value(style, "text-properties", "display")) == "none":
            hidden.append(style.get("name", ""))
        elif not display:
            heirs.setdefault(style.get("parent-style-name"), []).append(style.get("name", ""))
    for name in hidden:
        hidden += heirs.pop(name, ())
    return set(hidden) - {""}
