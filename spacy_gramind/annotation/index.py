"""The structure of a Doc's trees, derived once from its spans and checked against it."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any
from weakref import WeakKeyDictionary

from spacy.tokens import Doc, Span

from ..errors import GramindError, NonConstituentException
from ..trees.tree import Bracket, Tree
from ..trees.writing import one_line
from ..view import NO_NODE, Extent, TreeView
from .spans import (
    FROM_POS,
    OWN_TAGS,
    SPANS_KEY,
    Note,
    ParsedGroup,
    StaleTrees,
    read_confidence,
    read_note,
    tags_key,
)
from .tokens import string_for, strings_for
from .word_index import WordIndex, sentence_around, sentences_of
from .words import MISSING_TAG

#: Where in `doc.spans` to look for trees. The first key that a Doc has counts.
Keys = Sequence[str]
KEYS = (SPANS_KEY,)

_indexes: "WeakKeyDictionary[Doc, dict[str, TreeIndex]]" = WeakKeyDictionary()


def index_key(doc: Doc, keys: Keys) -> str:
    for key in keys:
        if key in doc.spans.data:
            return key
    raise GramindError(
        "This Doc has no trees. Add gramind_parser to the pipeline, or run it on the "
        "Doc; a Doc from Span.as_doc() has to be parsed again."
    )


def key_of_trees(doc: Doc) -> str:
    """Return the key of the Doc's trees: the usual one, or else any that a parser has written."""
    keys = (
        key for key, group in doc.spans.items() if len(group) and read_note(group[0].kb_id_).status
    )
    return SPANS_KEY if SPANS_KEY in doc.spans else next(keys, SPANS_KEY)


def index_of(doc: Doc, keys: Keys = KEYS, around: Span | None = None) -> "TreeIndex":
    """An index that is true of the whole Doc, or at least of one span and its neighbours."""
    groups, key = doc.spans.data, index_key(doc, keys)
    known = _indexes.setdefault(doc, {})
    index = known.get(key)
    if index is None or index.group is not groups[key] or not index.is_current(doc, around):
        index = known[key] = TreeIndex(doc, key)
    return index


class TreeIndex(WordIndex):
    """A Doc's trees as columns, with no reference to the Doc, which would keep that alive.

    The nodes are in preorder. `starts`, `ends` and `labels` are their columns, which are all
    that brackets need; the rest is worked out when it is first asked for.
    """

    def __init__(self, doc: Doc, key: str = SPANS_KEY) -> None:
        super().__init__(doc)
        self.group = group = doc.spans[key]
        self.key = key
        self._kept_tags: dict[tuple[str, bool, str], list[str]] | None = None
        self._version = len(doc), len(group), getattr(group, "edits", None)
        table = group.table if isinstance(group, ParsedGroup) else None
        if table is not None and table.shape[1] == len(group) and self.starts_at(group.offsets):
            columns = [*table.tolist(), range(len(group))]
        else:
            columns = self._read_spans()
        self.starts, self.ends, self._label_ids, self._note_ids, self._ids, self.positions = columns
        self.labels = strings_for(self._strings, self._label_ids)

    def _read_spans(self) -> list[Sequence[int]]:
        try:
            spans = list(self.group)
        except IndexError:
            raise StaleTrees from None
        rows = [(*self._row(span), position) for position, span in enumerate(spans)]
        rows = sorted((row for row in rows if row[0] < row[1]), key=lambda row: (row[0], -row[1]))
        open_ends: list[int] = []
        for start, end, *_, position in rows:
            while open_ends and open_ends[-1] <= start:
                open_ends.pop()
            if open_ends and open_ends[-1] < end:
                raise GramindError(
                    f"doc.spans[{self.key!r}] is no tree: {spans[position].text!r} crosses "
                    "another span"
                )
            open_ends.append(end)
        return list(zip(*rows, strict=True)) or [()] * 6

    def _row(self, span: Span) -> tuple[int, ...]:
        return *self.extent(span), span.label, span.kb_id, span.id

    def is_current(self, doc: Doc, around: Span | None) -> bool:
        """Only the parser's own group tells of changes. Another is compared span by span."""
        if self._version != (len(doc), len(self.group), getattr(self.group, "edits", None)):
            return False
        if isinstance(self.group, ParsedGroup):
            return True
        if around is None:
            return False
        extent = self.extent(around)
        if extent not in self.nodes_at and extent[1] - extent[0] > 1:
            return False
        near = (self.parent(extent) or extent, extent, *self.children(extent))
        return self.holds(node for part in near for node in self.nodes_at.get(part, ()))

    def holds(self, nodes: Iterable[int]) -> bool:
        """Whether the group still has these nodes' spans."""
        columns = self.starts, self.ends, self._label_ids, self._note_ids, self._ids
        return isinstance(self.group, ParsedGroup) or all(
            self._row(self.group[self.positions[node]]) == tuple(column[node] for column in columns)
            for node in nodes
        )

    def note(self, node: int) -> Note:
        return read_note(string_for(self._strings, self._note_ids[node]))

    def notes(self, nodes: range) -> list[Note]:
        keys = self._note_ids[nodes.start : nodes.stop]
        return list(map(read_note, strings_for(self._strings, keys)))

    def as_stored(self, nodes: range) -> tuple[list[str], list[str]]:
        """The `kb_id_` and the `id_` of some nodes' spans."""
        part, store = slice(nodes.start, nodes.stop), self._strings
        return strings_for(store, self._note_ids[part]), strings_for(store, self._ids[part])

    def confidence(self, node: int) -> float | None:
        return read_confidence(string_for(self._strings, self._ids[node]))

    @cached_property
    def label_set(self) -> frozenset[str]:
        return frozenset(self.labels)

    @cached_property
    def function_set(self) -> frozenset[str]:
        notes = map(read_note, strings_for(self._strings, set(self._note_ids)))
        return frozenset(tag for note in notes for tag in note.functions)

    @cached_property
    def _shape(self) -> TreeView:
        """The view of all trees, without the tags, which may change."""
        return TreeView(self.words, [""] * len(self.words), self.starts, self.ends, self.labels)

    @cached_property
    def nodes_at(self) -> dict[Extent, list[int]]:
        """The nodes of each extent, outermost first."""
        found: dict[Extent, list[int]] = {}
        for node, extent in enumerate(zip(self.starts, self.ends, strict=True)):
            found.setdefault(extent, []).append(node)
        return found

    @cached_property
    def roots(self) -> list[int]:
        roots, node = [], 0
        while node < len(self.starts):
            roots.append(node)
            node = self.first_at(self.ends[node])
        return roots

    def constituent(self, span: Span) -> Extent:
        """The extent of a node, a word, or a sentence that is all whitespace."""
        start, end = extent = self.extent(span)
        if end - start == 1 or self.within(extent):
            return extent
        is_sentence = (span.start, span.end) == sentence_around(span)
        if start == end and is_sentence:
            return extent
        message = f"Span is not a constituent: {span.text[:80]!r}"
        if is_sentence and len(self.starts):
            message += (
                ". It is a sentence, so the sentence boundaries were set after the Doc was parsed."
                " Put gramind_parser after the component that sets them, such as `parser`."
            )
        raise NonConstituentException(message)

    def first_at(self, word: int) -> int:
        return bisect_left(self.starts, word)

    def within(self, extent: Extent) -> range:
        """The nodes of an extent and all below them."""
        start, end = extent
        first, stop = self.first_at(start), self.first_at(start + 1)
        while first < stop and self.ends[first] > end:
            first += 1
        is_node = first < stop and self.ends[first] == end
        return range(first, self.first_at(end)) if is_node else range(0)

    def parent(self, extent: Extent) -> Extent | None:
        """Return the smallest phrase that is larger than a node or a word."""
        if nodes := self.nodes_at.get(extent):
            above = self._shape.parents[nodes[0]]
        else:
            above = self._shape.above(extent[0]) if extent[0] < extent[1] else NO_NODE
        return None if above == NO_NODE else self._shape.extent(above)

    def root_of(self, extent: Extent) -> int | None:
        """The top node of the tree that an extent is in, if any."""
        if self.starts and self.ends[0] >= extent[1] > extent[0] >= self.starts[0]:
            return 0
        before = bisect_left(self.roots, self.first_at(extent[0] + 1)) - 1
        inside = before >= 0 and self.ends[self.roots[before]] >= extent[1] > extent[0]
        return self.roots[before] if inside else None

    def root_note(self, extent: Extent) -> Note | None:
        root = self.root_of(extent)
        return None if root is None else self.note(root)

    def recorded_roles(self, extent: Extent) -> str:
        """Return the code of the roles that the first tree in a run of words records."""
        note = self.root_note((extent[0], extent[0] + 1))
        return note.roles if note else ""

    def children(self, extent: Extent) -> list[Extent]:
        if extent[1] - extent[0] < 2:
            return []
        return list(map(self._shape.extent, self._shape.children(self.nodes_at[extent][-1])))

    @cached_property
    def _own_tags(self) -> dict[int, str]:
        """By token, from a parser that brought its own tagger."""
        return {
            tagged.start: tagged.label_
            for tagged in self.group.doc.spans.get(tags_key(self.key), ())
        }

    def keep_tags(self) -> "TreeIndex":
        """Read the tags once, for a caller who will read every sentence and change nothing."""
        self._kept_tags = {}
        return self

    def tags(
        self,
        doc: Doc,
        extent: Extent,
        tag_attr: str | None = None,
        missing: str = MISSING_TAG,
        note: Note | None = None,
    ) -> list[str]:
        """As the Doc has them now. For several sentences, `note` is that of one of their roots."""
        note = note or (self.root_note(extent) if tag_attr is None else None)
        tags_in = note and note.tags_in
        way = tag_attr or ("pos_" if tags_in == FROM_POS else "tag_"), tags_in == OWN_TAGS, missing
        if self._kept_tags is None:
            return self._read_tags(doc, extent, *way)
        if way not in self._kept_tags:
            self._kept_tags[way] = self._read_tags(doc, (0, len(self.words)), *way)
        return self._kept_tags[way][slice(*extent)]

    def _read_tags(
        self, doc: Doc, extent: Extent, tag_attr: str, are_own: bool, missing: str
    ) -> list[str]:
        tags: list[Any] = self.attribute(doc, extent, tag_attr)
        if are_own:
            tags = list(map(self._own_tags.get, self.tokens[slice(*extent)], tags))
        return [tag or missing for tag in tags] if "" in tags else tags

    def _spans_from(self, extent: Extent, nodes: range) -> list[tuple[int, int, str]]:
        start, starts, ends, labels = extent[0], self.starts, self.ends, self.labels
        return [(starts[node] - start, ends[node] - start, labels[node]) for node in nodes]

    def _brackets(self, extent: Extent, nodes: range) -> tuple[Bracket, ...]:
        """`Bracket._make` would take twice as long."""
        return tuple(map(tuple.__new__, repeat(Bracket), self._spans_from(extent, nodes)))

    def parse_string(self, doc: Doc, extent: Extent) -> str:
        brackets = self._spans_from(extent, self.within(extent))
        return one_line(self.words[slice(*extent)], self.tags(doc, extent), brackets)

    def tree(
        self, doc: Doc, extent: Extent, tag_attr: str | None = None, missing: str = MISSING_TAG
    ) -> Tree:
        nodes = self.within(extent)
        notes = self.notes(nodes)
        functions = tuple([note.functions for note in notes])
        return Tree(
            tuple(self.words[slice(*extent)]),
            tuple(self.tags(doc, extent, tag_attr, missing)),
            self._brackets(extent, nodes),
            frozenset([i for i, note in enumerate(notes) if note.hypothesis is not None]),
            functions if any(functions) else (),
        )

    def bare_tree(self, doc: Doc, extent: Extent) -> Tree:
        """Without function tags and hypotheses, which take time to read."""
        brackets = self._brackets(extent, self.within(extent))
        return Tree(tuple(self.words[slice(*extent)]), tuple(self.tags(doc, extent)), brackets)

    def view(self, doc: Doc, extent: Extent) -> TreeView:
        """Return the view of some whole sentences. Its nodes count from `first_at(extent[0])`."""
        start, end = extent
        nodes = slice(self.first_at(start), self.first_at(end))
        notes = strings_for(self._strings, self._note_ids[nodes])
        functions = {text: read_note(text).functions for text in set(notes)}
        first_root = (start, self.ends[nodes.start]) if notes else extent
        starts, ends = self.starts[nodes], self.ends[nodes]
        if start:
            starts, ends = [i - start for i in starts], [j - start for j in ends]
        tags = self.tags(doc, extent, note=self.root_note(first_root))
        return TreeView(
            self.words[start:end],
            tags,
            starts,
            ends,
            self.labels[nodes],
            [functions[text] for text in notes],
        )

    def root_extents(self) -> list[Extent]:
        return [(self.starts[root], self.ends[root]) for root in self.roots]

    def sentences(self, doc: Doc) -> list[Extent]:
        """The roots, and among them the Doc's sentences that no tree touches."""
        roots = self.root_extents()
        extents = list(roots)
        for sentence in sentences_of(doc):
            start, end = extent = self.extent(sentence)
            last = bisect_left(roots, (end, 0)) - 1
            if last < 0 or roots[last][1] <= start:
                extents.append(extent)
        return sorted(extents)


def whole_sentence(span: Span, index: TreeIndex) -> Span:
    """A root with its sentence's outer whitespace, so that it equals that sentence."""
    sentence = span.doc[slice(*sentence_around(span))]
    return sentence if index.extent(sentence) == index.extent(span) else span
