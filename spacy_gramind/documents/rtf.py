"""The text of RTF that its reader sees, as if all tracked changes were accepted."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from .document import Document, Paragraph, document_of, encodable
from .symbols import from_symbol_font

#: A control word with its number; a byte in hexadecimal; a control symbol; a brace; or text.
_TOKEN = re.compile(
    r"\\([a-zA-Z]{1,32})(-?\d{1,10})? ?|\\'([0-9a-fA-F]{2})|\\(.)|([{}])|([^\\{}\r\n\0]+)", re.S
)
_FONT = re.compile(
    r"\\f(\d{1,9})((?:\\(?!f\d)[a-z]+-?\d* ?){0,20})(?:\{[^{}]{0,200}\}){0,3}([^\\{};]*)"
)
_CHARSET = re.compile(r"\\fcharset(\d{1,3})")
_CODE_PAGES = {0: 1252, 77: 10000, 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254}
_CODE_PAGES |= {163: 1258, 177: 1255, 178: 1256, 186: 1257, 204: 1251, 222: 874, 238: 1250}
_UNSEEN = re.compile(
    r"(?:font|color|file|rev|rsid)tbl|stylesheet|info|(?:header|footer)[lrf]?|footnote|annotation"
    r"|pict|nonshppict|objdata|fldinst|list(?:override)?table|listtext|pntext|xe|tc|sn|shprslt"
    r"|sv|nonesttables|mmathPict|ftnsepc?|aftnsepc?"
)
#: A reader may skip a group that starts with `\*`, but these hold text.
_SEEN = frozenset({"shpinst", "moMath", "moMathPara", "ud"})
_PARAGRAPH = "\0"
_CHARACTERS = dict.fromkeys(
    ("par", "cell", "nestcell", "row", "sect", "page", "column", "\n", "\r"), _PARAGRAPH
)
_CHARACTERS |= dict.fromkeys(("emspace", "enspace", "qmspace"), " ")
_CHARACTERS |= {"line": "\n", "tab": "\t", "emdash": "—", "endash": "–", "bullet": "•", "_": "-"}
_CHARACTERS |= {"lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”", "~": "\xa0"}


@dataclass
class _Group:
    """What holds until the group's closing brace."""

    is_unseen: bool = False
    #: Within `\upr`, only the copy of the text that `\ud` opens is read.
    awaits_unicode: bool = False
    is_hidden: bool = False
    is_deleted: bool = False
    font: int | None = None
    #: How many characters follow each `\u` for readers that lack Unicode.
    stand_ins: int = 1


def read_rtf(data: bytes) -> Document:
    source = data.decode("latin-1")
    page = re.search(r"\\ansicpg(\d{1,9})", source[:1000])
    default = 10000 if "\\mac" in source[:20] else int(page[1]) if page else 1252
    fonts: dict[int | None, tuple[str, str]] = {}
    for number, settings, name in _FONT.findall(source, max(source.find("\\fonttbl"), 0)):
        charset = int(found[1]) if (found := _CHARSET.search(settings)) else 0
        codec = "latin-1" if charset == 2 else _codec(_CODE_PAGES.get(charset, default))
        if found:
            fonts.setdefault(int(number), (codec, name.strip() if charset == 2 else ""))
    parts = []
    for (font, is_bytes), run in groupby(_pieces(source), lambda piece: piece[1:]):
        text, (codec, name) = (
            "".join(piece for piece, *_ in run),
            fonts.get(font, (_codec(default), "")),
        )
        text = text.encode("latin-1").decode(codec, "replace") if is_bytes else text
        parts.append(from_symbol_font(text, name) if is_bytes or text >= "\uf000" else text)
    return document_of(map(Paragraph, encodable("".join(parts)).split(_PARAGRAPH)))


def _codec(code_page: int) -> str:
    try:
        return codecs.lookup("mac-roman" if code_page == 10000 else f"cp{code_page}").name
    except LookupError:
        return "cp1252"


def _pieces(source: str) -> Iterator[tuple[str, int | None, bool]]:
    """What is seen, each piece with its font, and whether it is still that font's bytes."""
    groups, at, skipped, default_font, is_optional = [_Group()], 0, 0, None, False
    while token := _TOKEN.search(source, at):
        word, digits, byte, symbol, brace, text = token.groups()
        group, at, number = groups[-1], token.end(), int(digits or 1)
        if byte:
            text = chr(int(byte, 16))
        elif symbol in ("\\", "{", "}"):  # it may be the second byte of a character
            text = symbol
        is_bytes = bool(text)
        if is_optional and word not in _SEEN:
            group.is_unseen = True
        is_optional = symbol == "*"
        if brace == "{":
            groups.append(replace(group))
        elif brace and len(groups) <= 2:
            if source.find("}", at) < 0:  # otherwise this brace is one too many
                return
        elif brace:
            groups.pop()
        elif word == "bin":
            at += max(number, 0)
        elif word == "u":
            text = chr(number % 0x10000)
        elif word == "deff":
            default_font = number
        elif not is_bytes:
            text = _CHARACTERS.get(word or symbol)
            _obey(group, word or "", number)
        if text and is_bytes:
            text, skipped = text[skipped:], max(skipped - len(text), 0)
        else:
            skipped = group.stand_ins if word == "u" else 0
        if text and not (
            group.is_unseen or group.awaits_unicode or group.is_hidden or group.is_deleted
        ):
            yield text, default_font if group.font is None else group.font, is_bytes


def _obey(group: _Group, word: str, number: int) -> None:
    if word == "v":
        group.is_hidden = bool(number)
    elif word in ("deleted", "mvf"):
        group.is_deleted = bool(number)
    elif word == "plain":
        group.is_hidden, group.is_deleted, group.font = False, False, None
    elif word in ("upr", "ud"):
        group.awaits_unicode = word == "upr"
    elif word == "f":
        group.font = number
    elif word == "uc":
        group.stand_ins = max(number, 0)
    elif _UNSEEN.fullmatch(word):
        group.is_unseen = True
