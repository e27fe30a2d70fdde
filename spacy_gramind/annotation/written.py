"""A Doc's trees with the whitespace that their writer typed."""

from spacy.tokens import Doc, Span

from ..analysis.essays import Written
from ..view import Extent
from .index import TreeIndex


def touched(index: TreeIndex, span: Span) -> list[Extent]:
    """The sentences that have a word in the span."""
    start, end = index.extent(span)
    if (root := index.root_of((start, end))) is not None:
        return [(index.starts[root], index.ends[root])]
    found = [(i, j) for i, j in index.sentences(span.doc) if i < min(j, end) and start < j]
    for extent in found:
        if extent[1] - extent[0] > 1 and not index.within(extent):
            index.constituent(index.span(span.doc, extent))
    return found


def as_written(index: TreeIndex, doc: Doc, extent: Extent, functions: bool = False) -> Written:
    tree = index.tree(doc, extent) if functions else index.bare_tree(doc, extent)
    return Written(tree, index.gaps[slice(*extent)])
