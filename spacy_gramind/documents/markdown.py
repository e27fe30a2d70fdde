"""The prose of Markdown, without its markup, front matter, comments and code blocks."""

import html
import re
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

from .document import BODY, HEADING, Document, Paragraph, document_of

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

#: YAML or TOML, which opens with a key. Otherwise the dashes are a rule above some prose.
_FRONT_MATTER = re.compile(
    r"(---|\+\+\+)[ \t]*\n(?=\s*[\w\"-]+ ?[:=]).*?\n(?:\1|\.\.\.)[ \t]*$", re.S | re.M
)
_BLOCKS = {"heading_open": "heading", "tr_open": "row", "list_item_open": "item"}
_BLOCKS |= dict.fromkeys(("fence", "code_block"), "code")
_BLOCK_MARK = re.compile(r"^(?: {4}|\t|[ >]*(?:[-#|`~*+=]|\d+[.)] ))", re.M)
_TAG = re.compile(r"<!--.*?(?:-->|\Z)|<(script|style|pre)\b.*?(?:</\1>|\Z)|<[^<>]*>", re.S | re.I)


def markdown_tokens(text: str, only_blocks: bool = False) -> list["Token"]:
    """The blocks of CommonMark with GitHub's tables. Front matter becomes blank lines."""
    if matter := _FRONT_MATTER.match(text):
        text = "\n" * matter[0].count("\n") + text[matter.end() :]
    return _reader(only_blocks).parse(text)


@cache
def _reader(only_blocks: bool) -> "MarkdownIt":
    from markdown_it import MarkdownIt

    reader = MarkdownIt("commonmark", {"maxNesting": 100}).enable(["table", "strikethrough"])
    return reader.disable("inline") if only_blocks else reader


def blocks_in(text: str) -> list[tuple[str, int, int]]:
    """Return the kind, the start and the end of each heading, code block, row and list item."""
    if not _BLOCK_MARK.search(text):
        return []
    starts = [0, *(found.end() for found in re.finditer(r"\r\n?|\n", text)), len(text)]
    return [
        (_BLOCKS[token.type], starts[token.map[0]], starts[token.map[1]])
        for token in markdown_tokens(text, only_blocks=True)
        if token.type in _BLOCKS and token.map
    ]


def read_markdown(text: str, source: str) -> Document:
    return document_of(_paragraphs(markdown_tokens(text)))


def _paragraphs(tokens: list["Token"]) -> Iterator[Paragraph]:
    open_blocks: list[str] = []
    for token in tokens:
        if token.nesting > 0:
            open_blocks.append(token.type)
        elif token.nesting < 0:
            open_blocks.pop()
        elif token.type == "html_block":
            yield Paragraph(html.unescape(_TAG.sub("", token.content)))
        elif token.type == "inline":
            is_item = "list_item_open" in open_blocks
            role = HEADING if "heading_open" in open_blocks else BODY if is_item else ""
            yield Paragraph("".join(map(_shown, token.children or ())), role)


def _shown(token: "Token") -> str:
    if (
        token.type in ("softbreak", "hardbreak")
        or token.type == "html_inline"
        and token.content[:3] == "<br"
    ):
        return "\n"
    return token.content if token.type in ("text", "code_inline") else ""
