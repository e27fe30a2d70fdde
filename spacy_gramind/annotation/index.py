"""The structure of a Doc's trees, derived once from its spans and checked against it."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from spacy.tokens import Doc, Span

from ..errors import GramindError, NonConstituentException
from ..trees.tree import Bracket, Tree
from .spans import SPANS_KEY, Note, read_note
from .words import MISSING_TAG

#: A run of words, counted without the whitespace tokens.
Extent = tuple[int, int]

_indexes: "WeakKeyDictionary[Doc, TreeIndex]" = WeakKeyDictionary()


class Node(NamedTuple):
    start: int
    end: int
    label: str
    note: Note
    confidence: float | None
    #: Its place in the span group, and the nodes above it; the root's parent is -1.
    position: int
    parent: int
    root: int


def _stale() -> GramindError:
    return GramindError(
        "The Doc's tokens changed after it was parsed, so its trees are stale. "
        "Retokenize before gramind_parser, or run the parser on the Doc again."
    )


def index_of(doc: Doc) -> "TreeIndex":
    if SPANS_KEY not in doc.spans:
        raise GramindError(
            "This Doc has no trees. Add gramind_parser to the pipeline, or run it on the "
            "Doc; a Doc from Span.as_doc() has to be parsed again."
        )
    index = _indexes.get(doc)
    group = doc.spans[SPANS_KEY]
    if index is None or index.group is not group or index.sizes != (len(doc), len(group)):
        index = _indexes[doc] = TreeIndex(doc)
    return index


class TreeIndex:
    """It holds no reference to its Doc, which would keep that alive."""

    def __init__(self, doc: Doc) -> None:
        self.group = doc.spans[SPANS_KEY]
        self.sizes = (len(doc), len(self.group))
        self.chars: list[list[int]] = doc.to_array(["IDX", "LENGTH"]).tolist()
        strings = doc.vocab.strings
        texts = [strings[key] for key in doc.to_array("ORTH").tolist()]
        #: The token of each word.
        self.tokens = [i for i, text in enumerate(texts) if not text.isspace()]
        self.words = [texts[i] for i in self.tokens]
        self.nodes: list[Node] = []
        #: The nodes of each extent, outermost first.
        self.nodes_at: dict[Extent, list[int]] = {}
        self._add_nodes()

    def _add_nodes(self) -> None:
        try:
            spans = list(self.group)
        except IndexError:
            raise _stale() from None
        rows = sorted((*self.extent(s), i) for i, s in enumerate(spans))
        rows.sort(key=lambda row: (row[0], -row[1]))
        path: list[int] = []
        for start, end, position in rows:
            if start == end:
                continue
            while path and self.nodes[path[-1]].end <= start:
                path.pop()
            span, number = spans[position], len(self.nodes)
            if path and self.nodes[path[-1]].end < end:
                raise GramindError(
                    f"doc.spans[{SPANS_KEY!r}] is no tree: {span.text!r} crosses another span"
                )
            parent, root = (path[-1], path[0]) if path else (-1, number)
            note = read_note(span.kb_id_)
            self.nodes.append(
                Node(start, end, span.label_, note, _number(span.id_), position, parent, root)
            )
            self.nodes_at.setdefault((start, end), []).append(number)
            path.append(number)

    def extent(self, span: Span) -> Extent:
        start, end = span.start, span.end
        if start < end and (
            end > len(self.chars)
            or self.chars[start][0] != span.start_char
            or sum(self.chars[end - 1]) != span.end_char
        ):
            raise _stale()
        return bisect_left(self.tokens, start), bisect_left(self.tokens, end)

    def constituent(self, span: Span) -> Extent:
        """The extent of a node, a word, or a sentence that is all whitespace."""
        start, end = extent = self.extent(span)
        if extent in self.nodes_at or end - start == 1:
            return extent
        if start == end and (span.start, span.end) == _sentence_around(span):
            return extent
        raise NonConstituentException(f"Span is not a constituent: {span.text[:80]!r}")

    def span(self, doc: Doc, extent: Extent) -> Span:
        span = doc[self.tokens[extent[0]] : self.tokens[extent[1] - 1] + 1]
        self.extent(span)  # a merge and a split together leave the Doc's length as it was
        return span

    def _first_at(self, word: int) -> int:
        return bisect_left(self.nodes, word, key=lambda node: node.start)

    def within(self, extent: Extent) -> range:
        """The nodes of an extent and all below them."""
        if extent not in self.nodes_at:
            return range(0)
        return range(self.nodes_at[extent][0], self._first_at(extent[1]))

    def parent(self, extent: Extent) -> Extent | None:
        if extent in self.nodes_at:
            above = self.nodes[self.nodes_at[extent][0]].parent
        else:
            above = self._first_at(extent[1]) - 1 if extent[0] < extent[1] else -1
            while above >= 0 and self.nodes[above].end < extent[1]:
                above = self.nodes[above].parent
        return self.nodes[above][:2] if above >= 0 else None

    def root(self, extent: Extent) -> Node | None:
        chain = self.nodes_at.get(extent) or self.nodes_at.get(self.parent(extent) or extent)
        return self.nodes[self.nodes[chain[0]].root] if chain else None

    def children(self, extent: Extent) -> Iterator[Extent]:
        start, end = extent
        if end - start < 2:
            return
        node = self.nodes_at[extent][-1] + 1
        while start < end:
            is_phrase = node < len(self.nodes) and self.nodes[node].start == start
            child = self.nodes[node][:2] if is_phrase else (start, start + 1)
            yield child
            start = child[1]
            node = self._first_at(start)

    def tree(
        self, doc: Doc, extent: Extent, tag_attr: str | None = None, missing: str = MISSING_TAG
    ) -> Tree:
        start, end = extent
        root = self.root(extent)
        tag_attr = tag_attr or ("pos_" if root and root.note.from_pos else "tag_")
        tokens = [doc[i] for i in self.tokens[start:end]]
        if any(token.idx != self.chars[token.i][0] for token in tokens):
            raise _stale()
        nodes = [self.nodes[number] for number in self.within(extent)]
        functions = tuple(node.note.functions for node in nodes)
        return Tree(
            tuple(self.words[start:end]),
            tuple(getattr(token, tag_attr) or missing for token in tokens),
            tuple(Bracket(node.start - start, node.end - start, node.label) for node in nodes),
            frozenset(i for i, node in enumerate(nodes) if node.note.hypothesis is not None),
            functions if any(functions) else (),
        )

    def sentences(self, doc: Doc) -> list[Extent]:
        """The roots, and among them the Doc's sentences that no tree touches."""
        extents = [node[:2] for node in self.nodes if node.parent < 0]
        for sentence in sentences_of(doc):
            start, end = extent = self.extent(sentence)
            last = self._first_at(end) - 1
            if last < 0 or self.nodes[self.nodes[last].root].end <= start:
                extents.append(extent)
        return sorted(extents)


def sentences_of(doc: Doc) -> list[Span]:
    """A Doc without sentence boundaries is one sentence."""
    if not len(doc):
        return []
    return list(doc.sents) if _has_sentences(doc) else [doc[:]]


def _has_sentences(doc: Doc) -> bool:
    return "sents" in doc.user_hooks or doc.has_annotation("SENT_START")


def _sentence_around(span: Span) -> tuple[int, int]:
    if not len(span) or not _has_sentences(span.doc):
        return 0, len(span.doc)
    return span.sent.start, span.sent.end


def whole_sentence(span: Span, index: TreeIndex) -> Span:
    """A root with its sentence's outer whitespace, so that it equals that sentence."""
    sentence = span.doc[slice(*_sentence_around(span))]
    return sentence if index.extent(sentence) == index.extent(span) else span


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
