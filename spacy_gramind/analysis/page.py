"""The page that marks every counted structure in the text. It has no script."""

import re
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import IO, Any, NamedTuple

from ..results import page_head
from ..trees.drawing import printable
from .complexity import COUNTS, INDICES, Row, Structure, word_starts
from .essays import Line, Written

#: From the outermost kind inwards: its name, and its colour.
_KINDS = {
    "S": ("sentence", "#555555"),
    "T": ("T-unit", "#0b5cad"),
    "CT": ("complex T-unit", "#6a3d9a"),
    "DC": ("dependent clause", "#b3261e"),
    "C": ("clause", "#1b7837"),
    "CN": ("complex nominal", "#9a5b00"),
    "CP": ("coordinate phrase", "#b0186b"),
    "VP": ("verb phrase", "#00707a"),
}
_FINER = {
    "REL_FIN": ("finite relative clause", "#d95f02"),
    "REL_NONFIN": ("non-finite one", "#7f3b08"),
    "COMP_FIN": ("finite complement clause", "#3f007d"),
    "COMP_NONFIN": ("non-finite one", "#807dba"),
    "ADV_FIN": ("finite adverbial clause", "#08306b"),
    "ADV_NONFIN": ("non-finite one", "#2b8cbe"),
    "PASS": ("passive", "#556b00"),
    "N_PP": ("a noun's prepositional phrase", "#e7298a"),
    "N_ADJ": ("a noun's adjective", "#7a0019"),
    "N_NOUN": ("a noun before a noun", "#008f5a"),
}
_RANKS = {name: rank for rank, name in enumerate(_KINDS | _FINER)}
_ENDS_ROW = ("CT", "CN", "W", "REL_NONFIN", "COMP_NONFIN", "PASS")
_FIRST_SHOWN = ("T", "DC")
_TAG = re.compile("<[^>]*>")
_STYLE = """
p{font:1.1em/2 serif;white-space:pre-line;overflow-wrap:anywhere}h2{font-size:1.1em;margin-top:2em}
i{color:#767676}label{margin-right:.9em;white-space:nowrap}
table{border-collapse:collapse;font-size:.8em;margin:.3em 0}
td,th{border:1px solid #ccc;padding:.2em .45em;text-align:right}
span::before,span::after{font:bold .65em sans-serif;white-space:nowrap}
nav{position:fixed;top:.5em;right:.5em;max-height:90vh;max-width:22em;overflow:auto;
padding:.3em .8em;border:1px solid #ccc;background:#fff}summary{cursor:pointer}
#W:checked~main u{text-decoration:underline dotted}u{text-decoration:none}"""


class Counted(NamedTuple):
    #: The document's Origin, whose `str` is its name.
    origin: Any
    row: Row
    #: The document's lines, if a page was asked for.
    lines: list[Line]


def marked(sentence: Sequence[tuple[Written, Iterable[Structure]]]) -> str:
    """A writer's sentence as HTML."""
    pieces, gaps = list[str](), list[str]()
    for part, found in sentence:
        counted = set(word_starts(part.with_dashes().tree))
        texts = (escape(printable(" ".join(word.split()))) for word in part.tree.words)
        words = [f"<u>{text}</u>" if place in counted else text for place, text in enumerate(texts)]
        order = sorted(found, key=lambda mark: (mark.start, -mark.end, _RANKS[mark.name]))
        for name, start, end in reversed(order):
            words[start] = f'<span class="{name}">{words[start]}'
            words[end - 1] += "</span>"
        pieces += words
        gaps += ("\n" if "\n" in gap else " " if gap else "" for gap in part.gaps)
    pieces[0] = f'<span class="S">{pieces[0]}'
    pieces[-1] += "</span>"
    return "".join(piece + gap for piece, gap in zip(pieces, gaps, strict=True))


def _paragraphs(lines: Iterable[Line]) -> Iterator[str]:
    held = ""
    for line in lines:
        plain = _TAG.sub("", line.marked)
        held += f'<i title="A heading: not counted">{plain}</i>' if line.is_heading else line.marked
        if line.ends_paragraph:
            yield f"<p>{held.strip()}</p>"
            held = ""


def _head(is_detailed: bool) -> str:
    finer = _FINER if is_detailed else {}
    rules = (
        f'#{name}:checked~main .{name}::before{{content:"[{name}\\a0";color:{colour}}}'
        f'#{name}:checked~main .{name}::after{{content:"]";color:{colour}}}'
        for name, (_, colour) in (_KINDS | finer).items()
    )
    switches = (
        f'<input type="checkbox" id="{name}"{" checked" if name in _FIRST_SHOWN else ""}>'
        f'<label for="{name}" style="color:{colour}">{name}: {meaning}</label>'
        + ("<br>" if name in _ENDS_ROW else "")
        for name, (meaning, colour) in (_KINDS | {"W": ("word", "black")} | finer).items()
    )
    return (
        f"{page_head('Syntactic complexity', _STYLE + ''.join(rules))}"
        "<div>Each pair of brackets is one counted structure. Choose the kinds to show. "
        "Grey lines are headings, which are not counted.</div><br>"
        f"{' '.join(switches)}<main>\n"
    )


def _section(document: Counted, number: int) -> str:
    title, values = str(document.origin), document.row
    row = {name: "" if value is None else value for name, value in values.items()}
    tables = (
        f"<table><tr>{''.join(f'<th>{name}' for name in names)}"
        f"<tr>{''.join(f'<td>{row[name]}' for name in names)}</table>"
        for names in filter(None, (COUNTS, INDICES, [name for name in _FINER if name in row]))
    )
    text = "".join(_paragraphs(document.lines))
    heading = f'<h2 id="d{number}">{escape(printable(title))}</h2>'
    return f"<section>{heading}{''.join(tables)}{text}</section>\n"


def written(documents: Iterable[Counted], page: IO[bytes], is_detailed: bool) -> Iterator[Counted]:
    """Pass the documents on, and write each to the page meanwhile."""
    page.write(_head(is_detailed).encode())
    links = []
    for number, document in enumerate(documents):
        page.write(_section(document, number).encode())
        links.append(f'<li><a href="#d{number}">{escape(printable(str(document.origin)))}</a>')
        yield document
    index = f'<summary>{len(links):,} texts</summary><a href="#">The kinds to show</a><ol>'
    index = f"<nav><details>{index}{''.join(links)}</ol></details></nav>" if len(links) > 1 else ""
    page.write(f"</main>{index}</body></html>\n".encode())
