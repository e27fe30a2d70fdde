"""The prose of Markdown, without its markup, front matter, comments and code blocks."""

import html
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from .document import BODY, HEADING, Document, Paragraph, document_of

if TYPE_CHECKING:
    from markdown_it.token import Token

#: YAML or TOML, which opens with a key. Otherwise the dashes are a rule above some prose.
_FRONT_MATTER = re.compile(
    r"(---|\+\+\+)[ \t]*\n(?=\s*[\w\"-]+ ?[:=]).*?\n(?:\1|\.\.\.)[ \t]*$", re.S | re.M
)
_TAG = re.compile(r"<!--.*?(?:-->|\Z)|<(script|style|pre)\b.*?(?:</\1>|\Z)|<[^<>]*>", re.S | re.I)


def markdown_tokens(text: str) -> list["Token"]:
    """The blocks of CommonMark with GitHub's tables. Front matter becomes blank lines."""
    from markdown_it import MarkdownIt

    if matter := _FRONT_MATTER.match(text):
        text = "\n" * matter[0].count("\n") + text[matter.end() :]
    return (
        MarkdownIt("commonmark", {"maxNesting": 100}).enable(["table", "strikethrough"]).parse(text)
    )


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
