"""How trees are kept on a Doc: as labelled spans in preorder, and nothing else.

Only a span's own fields survive every way of copying and storing a Doc. So its
`id_` holds the confidence and its `kb_id_` the rest, rounded, which bounds the
number of strings. docs/formats.md has the details.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from spacy.strings import StringStore
from spacy.tokens import Doc, Span, SpanGroup
from spacy.vocab import Vocab

from ..arrays import Array
from ..errors import GramindError
from ..parsers.parses import STATUSES, Parses
from ..trees.tree import Tree
from .groups import fill, span_table
from .words import DocWords

SPANS_KEY = "constituents"
#: Where a tree's tags are, if not in `tag_`: in `pos_`, or in a span group of the parser's own.
FROM_POS, OWN_TAGS = "pos", "own"
_HYPOTHESIS, _FUNCTIONS, _ROLES, _CHUNKS = "new=", "f=", "roles=", "chunks"


class StaleTrees(GramindError, IndexError):
    """The Doc's tokens have changed since it was parsed. spaCy would raise an IndexError."""

    def __str__(self) -> str:
        return (
            "The Doc's tokens changed after it was parsed, so its trees are stale. Put "
            "gramind_parser after whatever merges or splits tokens, such as merge_entities and "
            "merge_noun_chunks, or run the parser on the Doc again."
        )


class ParsedGroup(SpanGroup):
    """A span group that keeps its spans in a form that is quick to read, and notices edits."""

    __slots__ = ("characters", "edits", "names", "offsets", "table")
    #: (2, spans): where each starts and ends in the text, if the spans are to follow merged tokens.
    characters: Array | None
    #: The labels and the function tags that the parser can give.
    names: tuple[Collection[str], Collection[str]]
    edits: int
    #: The bytes of `doc.to_array(IDX)` when the Doc was parsed.
    offsets: bytes
    #: uint64 (5, spans): start and end among the words, label, kb_id and id. None once edited.
    table: Array | None

    def _edited(self) -> None:
        self.edits, self.table, self.characters = self.edits + 1, None, None

    def _follow_merges(self) -> None:
        """Move the spans to the tokens as they are now. A phrase inside a merged token is gone."""
        if self.characters is None or self.table is None:
            return
        doc, fields = self.doc, self.table[2:]
        if len(doc) * fields.itemsize == len(self.offsets):
            return
        places = zip(*self.characters.tolist(), *fields.tolist(), strict=True)
        found = [
            doc.char_span(start, end, label, kb_id, span_id=key)
            for start, end, label, kb_id, key in places
        ]
        kept = [span for span in found if span is not None]
        # spaCy's `del` takes the wrong span, so the group is filled anew.
        self.from_bytes(SpanGroup(doc, name=self.name, attrs=self.attrs, spans=kept).to_bytes())

    def __len__(self) -> int:
        self._follow_merges()
        return super().__len__()

    def __getitem__(self, i: int) -> Span:
        self._follow_merges()
        return super().__getitem__(i)

    def to_bytes(self) -> bytes:
        self._follow_merges()
        return super().to_bytes()

    def __setitem__(self, i: int, span: Span) -> None:
        super().__setitem__(i, span)  # type: ignore[misc]
        self._edited()

    def __delitem__(self, i: int) -> None:
        super().__delitem__(i)  # type: ignore[misc]
        self._edited()

    def from_bytes(self, bytes_data: bytes) -> SpanGroup:
        self._edited()
        return super().from_bytes(bytes_data)

    def __iter__(self) -> Iterator[Span]:
        self._follow_merges()
        try:
            yield from super().__iter__()
        except IndexError:
            raise StaleTrees from None

    def copy(self, doc: Doc | None = None) -> Any:
        self._follow_merges()
        try:
            return super().copy(doc)  # type: ignore[call-arg]
        except ValueError:
            if (self.doc if doc is None else doc).text != self.doc.text:
                raise
            raise StaleTrees from None


class Note(NamedTuple):
    """What a span's `kb_id_` says, as in `DT_NN;recovered;new=0.42;f=SBJ`."""

    category: str | None = None
    #: On the root of a sentence only, like `tags_in` and `roles`.
    status: str | None = None
    hypothesis: float | None = None
    tags_in: str | None = None
    functions: tuple[str, ...] = ()
    #: The code of the table of roles, as `decoded` reads it.
    roles: str = ""
    #: Whether the tree gives the noun chunks, although the Doc has arcs.
    has_chunks: bool = False

    def __str__(self) -> str:
        score = None if self.hypothesis is None else f"{_HYPOTHESIS}{self.hypothesis:.2f}"
        functions = _FUNCTIONS + "-".join(self.functions) if self.functions else None
        flags = (self.status, score, self.tags_in, functions, self.roles and _ROLES + self.roles)
        return ";".join([self.category or "", *filter(None, flags), *[_CHUNKS] * self.has_chunks])


@lru_cache(maxsize=2**14)
def read_note(text: str) -> Note:
    category, *flags = text.split(";")
    scores = [flag.removeprefix(_HYPOTHESIS) for flag in flags if flag.startswith(_HYPOTHESIS)]
    functions = [flag.removeprefix(_FUNCTIONS) for flag in flags if flag.startswith(_FUNCTIONS)]
    return Note(
        category or None,
        next((flag for flag in flags if flag in STATUSES), None),
        float(scores[0]) if scores else None,
        next((flag for flag in flags if flag in (FROM_POS, OWN_TAGS)), None),
        tuple(functions[0].split("-")) if functions else (),
        next((flag.removeprefix(_ROLES) for flag in flags if flag.startswith(_ROLES)), ""),
        _CHUNKS in flags,
    )


def read_confidence(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


@lru_cache(maxsize=2**14)
def _note_text(
    root: Note, category: str | None, status: int, score: int, functions: tuple[str, ...]
) -> str:
    """`status` and `score`, which is in hundredths, are -1 for none."""
    note = Note(category, None, None if score < 0 else score / 100, None, functions)
    if status < 0:
        return str(note)
    own = {"category": category, "hypothesis": note.hypothesis, "functions": functions}
    return str(root._replace(status=STATUSES[status], **own))  # type: ignore[arg-type]


def write_parses(
    words: DocWords,
    parses: Parses | None,
    key: str,
    root: Note,
    names: tuple[Collection[str], Collection[str]],
    follows_merges: bool = False,
) -> None:
    """Give each Doc its group of spans. `parses` is None if there are no words.

    `root` has what each tree says of its tags and roles, and `names` is as in `ParsedGroup`.
    """
    docs = words.docs
    stores = list({id(doc.vocab): doc.vocab.strings for doc in docs}.values())
    first_words = words.owners.searchsorted(np.arange(len(docs) + 1)).tolist()
    if root.tags_in == OWN_TAGS:
        _write_tags(words, stores, first_words, tags_key(key))
    if parses is None:
        for doc in docs:
            doc.spans[key] = SpanGroup(doc, name=key)
        return
    table = span_table(parses, stores, partial(_note_text, root))
    bounds = parses.starts.searchsorted(first_words).tolist()
    for number, doc in enumerate(docs):
        own = table[:, bounds[number] : bounds[number + 1]].copy()
        group = ParsedGroup(doc, name=key)
        group.characters = None
        doc.spans[key] = group
        fill(group, own, words.places)
        if follows_merges:
            group.characters = np.stack([words.places[1, own[0]], words.places[2, own[1] - 1]])
        if first_words[number]:
            own[:2] -= first_words[number]
        group.edits, group.table, group.offsets = 0, own, words.offsets_of(number)
        group.names = names


def tags_key(key: str) -> str:
    return f"{key}_tags"


def _write_tags(words: DocWords, stores: list[StringStore], bounds: list[int], key: str) -> None:
    """A span for each word, so that the pipeline's own tags stay as they are."""
    table, (tags, ids) = np.zeros((5, len(words)), np.uint64), words.tags
    table[0], table[1] = np.arange(len(words)), 1 + np.arange(len(words))
    for store in stores:
        table[2] = np.array(list(map(store.add, tags)), np.uint64)[ids]
    for doc, (first, stop) in zip(words.docs, pairwise(bounds), strict=True):
        group = doc.spans[key] = SpanGroup(doc, name=key)
        fill(group, table[:, first:stop], words.places)


def doc_of_trees(
    vocab: Vocab, trees: Sequence[Tree], *, tags: bool = True, brackets: bool = True
) -> Doc:
    """One Doc with a sentence for each tree."""
    doc = Doc(
        vocab,
        words=[word for tree in trees for word in tree.words],
        tags=[tag for tree in trees for tag in tree.tags] if tags else None,
        sent_starts=[i == 0 for tree in trees for i in range(len(tree.words))],
    )
    if brackets:
        spans, offset = [], 0
        for tree in trees:
            for node, (start, end, label) in enumerate(tree.brackets):
                note = (
                    str(Note(functions=its_tags)) if (its_tags := tree.functions_of(node)) else ""
                )
                spans.append(Span(doc, offset + start, offset + end, label, kb_id=note))
            offset += len(tree.words)
        doc.spans[SPANS_KEY] = spans
    return doc
