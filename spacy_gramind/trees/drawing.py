"""Trees as text, SVG, HTML and LaTeX. A node that a hypothesis built is starred, or red."""

import html
import re
from collections.abc import Iterable
from enum import Enum
from typing import Any

from ..errors import GramindError, import_extra
from ..results import MAKER, page_head
from ..tree_like import TreeLike
from .notation import UNKNOWN_LABEL

HYPOTHESIS_MARK = "*"
HYPOTHESIS_COLOUR = "#c0262d"
HIGHLIGHT_COLOUR = "#ffe9a8"
_MAX_INDENT = 40
_STYLE = "body{max-width:none}figure{margin:2em 0;overflow-x:auto}"
_TEX = str.maketrans(
    {mark: f"\\{mark}" for mark in "%$_&#{}"}
    | {
        mark: f"\\text{name}{{}}"
        for mark, name in zip(
            "\\~^<>|",
            ("backslash", "asciitilde", "asciicircum", "less", "greater", "bar"),
            strict=True,
        )
    }
)


class Picture(str, Enum):
    text = "text"
    svg = "svg"
    html = "html"
    latex = "latex"
    png = "png"
    pdf = "pdf"


def printable(text: str) -> str:
    """Control characters would move a terminal's cursor, and are not allowed in XML."""
    unsafe = {c: "\ufffd" for c in text if c < " " or "\x7f" <= c <= "\x9f" or c in "\ufffe\uffff"}
    return text.translate(str.maketrans(unsafe))


def shown_label(tree: TreeLike, node: int, label: str) -> str:
    return printable(label or "·") + (HYPOTHESIS_MARK if node in tree.hypothesised else "")


def marks_of(tree: TreeLike) -> tuple[frozenset[int], frozenset[int]]:
    """Return the highlighted nodes and the folded ones, which only a `Marked` tree has."""
    return getattr(tree, "highlighted", frozenset()), getattr(tree, "folded", frozenset())


def to_text(tree: TreeLike) -> str:
    """An outline, which suits a terminal however long the sentence is.

    >>> from spacy_gramind import Tree
    >>> print(to_text(Tree.from_string("(S (NP (PRP We)) (VP (VBD won)))")))
    S
    ├─ NP
    │  └─ PRP We
    └─ VP
       └─ VBD won
    """
    children, lines = tree.child_nodes(), []
    tops = [0] if tree.brackets else [~i for i in reversed(range(len(tree.words)))]
    pending = [(node, "", "") for node in tops]
    while pending:
        node, branch, indent = pending.pop()
        arrow = " ◀" if node in marks_of(tree)[0] else ""
        if node < 0:
            leaf = printable(f"{tree.tags[~node]} {tree.words[~node]}".lstrip())
            lines.append(branch + leaf + arrow)
            continue
        lines.append(branch + shown_label(tree, node, tree.brackets[node].label) + arrow)
        for rank, child in enumerate(reversed(children[node])):
            twig, gap = ("├─ ", "│  ") if rank else ("└─ ", "   ")
            pending.append((child, indent + twig, indent + gap))
    return "\n".join(lines) or UNKNOWN_LABEL


def to_svg(tree: TreeLike) -> str:
    svgling = import_extra("svgling", "draw")

    def subtree(node: int, label: str, children: list[Any]) -> tuple[Any, ...]:
        words = [printable(c) if isinstance(c, str) else c for c in children]
        return (shown_label(tree, node, label), *words)

    try:
        layout = svgling.draw_tree(tree.fold(subtree), leaf_nodes_align=True)
        paths, (highlighted, folded) = _paths(tree), marks_of(tree)
        for node in sorted(tree.hypothesised):
            layout.set_node_style(paths[node], text_color=HYPOTHESIS_COLOUR)
        for node in sorted(folded):
            layout.set_edge_style((*paths[node], 0), svgling.core.TriangleEdge())
        for node in sorted(highlighted):
            layout.box_constituent(paths.get(node, ()), fill="#f5b800", fill_opacity=0.25)
        return layout.get_svg().tostring().removesuffix("</svg>") + f"<!--{MAKER}--></svg>"
    except RecursionError:
        raise GramindError("The tree is too deep to draw as SVG; draw it as text") from None


def _paths(tree: TreeLike) -> dict[int, tuple[int, ...]]:
    paths: dict[int, tuple[int, ...]] = {0: ()}
    for node, children in enumerate(tree.child_nodes()):
        paths.update((child, (*paths[node], rank)) for rank, child in enumerate(children))
    return paths


def to_html(trees: Iterable[TreeLike]) -> str:
    """One self-contained page."""
    figures = (
        f"<figure><figcaption>{html.escape(printable(' '.join(tree.words)))}</figcaption>"
        f"{to_svg(tree)}</figure>"
        for tree in trees
    )
    legend = "<p>A red, starred node was built by a hypothesis rule.</p>"
    return "\n".join([page_head("Trees", _STYLE), legend, *figures, "</html>\n"])


def to_latex(tree: TreeLike) -> str:
    r"""For the `forest` package. Braces keep commas and brackets from being read as its syntax.

    >>> from spacy_gramind import Tree
    >>> print(to_latex(Tree.from_string("(NP (CD 5) (NN %))")))
    \begin{forest}
    [NP
      [CD [5]]
      [NN [{\%}]]]
    \end{forest}
    """

    def content(text: str) -> str:
        return text if text.isalnum() else "{" + re.sub("-(?=-)", "-{}", text.translate(_TEX)) + "}"

    lines, (highlighted, folded), last = list[str](), marks_of(tree), None
    depth = is_wrapped = int(not tree.brackets or tree.brackets[0][:2] != (0, len(tree.words)))
    for node in tree.walk():
        indent = "  " * min(depth, _MAX_INDENT)
        style = ", for tree={font=\\bfseries, text=blue}" if node in highlighted else ""
        style += ", roof" if last in folded else ""
        last = node
        if node is None:
            lines[-1], depth = f"{lines[-1]}]", depth - 1
        elif node >= 0:
            label = content(shown_label(tree, node, tree.brackets[node].label))
            lines.append(f"{indent}[{label}{style}")
            depth += 1
        else:
            word, tag = (content(printable(column[~node])) for column in (tree.words, tree.tags))
            lines.append(
                indent + (f"[{tag}{style} [{word}]]" if tree.tags[~node] else f"[{word}{style}]")
            )
    if is_wrapped and (tree.brackets or len(lines) != 1):
        lines = [f"[{UNKNOWN_LABEL}", *lines, "]"]
    return "\n".join([r"\begin{forest}", *lines, r"\end{forest}"])
