"""One picture of some trees, in any format. Matplotlib draws PNG and PDF."""

import io
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from ..errors import GramindError, import_extra
from ..results import MAKER
from ..tree_like import TreeLike
from . import drawing
from .drawing import HIGHLIGHT_COLOUR, HYPOTHESIS_COLOUR, Picture, marks_of, printable, shown_label

#: In points.
_FONT, _GAP, _ROW, _LARGEST = 11, 9, 34, 14_000
_DOTS_AN_INCH, _MOST_DOTS = 300, 60_000_000
#: Matplotlib brings the first. The others have Chinese, Japanese and Korean, if they are installed.
_FONTS = (
    "DejaVu Serif",
    "DejaVu Sans",
    "Noto Serif CJK JP",
    "Noto Sans CJK JP",
    "Hiragino Sans",
    "Yu Gothic",
)
_CJK = ("CJK", "HIRAGANA", "KATAKANA", "KATAKANA-HIRAGANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH")


def picture(trees: Iterable[TreeLike], format: Picture) -> str | bytes:
    """Bytes for PNG and PDF, and otherwise a string. A PDF has a page for each tree."""
    if format is Picture.html:
        return drawing.to_html(trees)
    if format in (Picture.text, Picture.latex):
        draw = drawing.to_text if format is Picture.text else drawing.to_latex
        return "\n\n".join(map(draw, trees))
    stream, chosen = io.BytesIO(), list(trees if format is Picture.pdf else islice(trees, 2))
    if not chosen or (len(chosen) > 1 and format is not Picture.pdf):
        raise GramindError(
            f"This {format.value.upper()} file needs exactly one tree; html and pdf can hold more"
        )
    if format is Picture.svg:
        return drawing.to_svg(chosen[0])
    if format is Picture.png:
        figure = _figure(chosen[0])
        dots = min(_DOTS_AN_INCH, (_MOST_DOTS / figure.get_size_inches().prod()) ** 0.5)
        figure.savefig(stream, format="png", dpi=dots, metadata={"Software": MAKER})
        return stream.getvalue()
    library = import_extra("matplotlib.backends.backend_pdf", "draw")
    with (
        import_extra("matplotlib", "draw").rc_context({"pdf.fonttype": 42}),
        library.PdfPages(stream, metadata={"Creator": MAKER}) as pages,
    ):
        for tree in chosen:
            pages.savefig(_figure(tree))
    return stream.getvalue()


@dataclass
class _Box:
    """A node with all that is below it. Places count from the box's left edge."""

    text: str
    width: float
    centre: float
    height: int = 0
    is_marked: bool = False
    is_highlighted: bool = False
    is_folded: bool = False
    #: Each child, and where its box starts.
    children: list[tuple["_Box", float]] = field(default_factory=list)


def _laid_out(tree: TreeLike, font: Any) -> _Box:
    paths = import_extra("matplotlib.textpath", "draw").text_to_path

    def box(text: str) -> _Box:
        width = paths.get_text_width_height_descent(text[:2000], font, ismath=False)[0] + _GAP
        return _Box(text, width, width / 2)

    def parent(node: int, label: str, children: list[Any]) -> _Box:
        its_box, left = box(shown_label(tree, node, label)), 0.0
        boxes = [box(printable(child)) if isinstance(child, str) else child for child in children]
        left = max(its_box.width - sum(child.width for child in boxes), 0) / 2
        for child in boxes:
            its_box.children.append((child, left))
            its_box.height, left = max(its_box.height, child.height + 1), left + child.width
        centres = [start + child.centre for child, start in its_box.children] or [its_box.centre]
        half, its_box.width = its_box.centre, max(its_box.width, left)
        its_box.centre = min(max((centres[0] + centres[-1]) / 2, half), its_box.width - half)
        its_box.is_marked = node in tree.hypothesised
        its_box.is_highlighted, its_box.is_folded = (node in nodes for nodes in marks_of(tree))
        return its_box

    return tree.fold(parent)


def _families(text: str, manager: Any) -> list[str]:
    """Installed fonts that have all of the text's characters between them."""
    lacking = {
        letter
        for letter in text
        if unicodedata.category(letter)[0] not in "ZC" and letter != "\ufe0f"
    }
    families: list[str] = []
    for entry in _installed_fonts(manager):
        with suppress(OSError, RuntimeError):
            font = manager.get_font(entry.fname)
            if found := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                families.append(entry.name)
                lacking -= found
        if not lacking:
            return families or list(_FONTS[:1])
    script = unicodedata.name(first := min(lacking), "").partition(" ")[0]
    name = f"Noto Sans {script.title()}" if first.isalpha() or first < "\u2000" else "Symbola"
    name = "Noto Sans CJK" if script in _CJK else name
    raise GramindError(
        f"No installed font has {first!r}. Install one, such as {name}, or draw SVG or HTML."
    )


def _installed_fonts(manager: Any) -> Iterator[Any]:
    """Ours come first. Matplotlib keeps a list, which lacks any font that was installed since."""
    known = manager.fontManager.ttflist
    usable = (
        entry for entry in known if entry.style == "normal" and "Last Resort" not in entry.name
    )
    ranks = {name: rank for rank, name in enumerate(_FONTS)}
    yield from sorted(usable, key=lambda entry: (ranks.get(entry.name, len(ranks)), entry.name))
    for file in sorted({*manager.findSystemFonts()} - {entry.fname for entry in known}):
        with suppress(OSError, RuntimeError):
            manager.fontManager.addfont(file)
            yield known[-1]


def font_for(text: str, size: float) -> Any:
    """Matplotlib's properties of fonts that can show the text."""
    manager = import_extra("matplotlib.font_manager", "draw")
    return manager.FontProperties(family=_families(printable(text), manager), size=size)


def _figure(tree: TreeLike) -> Any:
    labels = (label for *_, label in tree.brackets)
    font = font_for("".join([*tree.words, *tree.tags, *labels]), _FONT)
    root = _laid_out(tree, font)
    width, height = root.width + _GAP, (root.height + 0.7) * _ROW
    if max(width, height) > _LARGEST:
        raise GramindError("The tree is too large for a page; draw it as text or LaTeX")
    figure = import_extra("matplotlib.figure", "draw").Figure((width / 72, height / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.axis("off")
    pending = [(root, _GAP / 2, 0.35 * _ROW)]
    while pending:
        box, left, top = pending.pop()
        colour = HYPOTHESIS_COLOUR if box.is_marked else "black"
        style = {"ha": "center", "va": "baseline", "parse_math": False, "usetex": False}
        axes.text(left + box.centre, top + 4, box.text, font=font, color=colour, **style)
        if box.is_highlighted:
            edges = left + 1, left + box.width - 1
            axes.fill_between(
                edges, top - 9, top + box.height * _ROW + 9, color=HIGHLIGHT_COLOUR, zorder=0
            )
        for child, start in box.children:
            apex, foot = left + box.centre, left + start + child.centre
            half = (child.width - _GAP) / 2 if box.is_folded else 0
            corners = (apex, foot - half, foot + half, apex) if half else (apex, foot)
            heights = (top + 8, top + _ROW - 8, top + _ROW - 8, top + 8)[: len(corners)]
            axes.plot(corners, heights, color="black", linewidth=0.6)
            pending.append((child, left + start, top + _ROW))
    return figure
