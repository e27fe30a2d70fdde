"""The span group that the parser writes. It is a plain SpanGroup once it is copied or stored."""

from collections.abc import Iterator
from typing import Any

from spacy.tokens import Doc, Span, SpanGroup

from ..arrays import Array
from ..errors import GramindError


class StaleTrees(GramindError, IndexError):
    """It is an IndexError too, since it stands in for the one that spaCy raises."""

    def __str__(self) -> str:
        return (
            "The Doc's tokens changed after it was parsed, so its trees are stale. Put "
            "gramind_parser after whatever merges or splits tokens, such as merge_entities and "
            "merge_noun_chunks, or run the parser on the Doc again."
        )


class ParsedGroup(SpanGroup):
    """It keeps what was written in a form that is quick to read, and notices any change."""

    __slots__ = ("edits", "offsets", "table")
    edits: int
    #: The bytes of `doc.to_array(IDX)` when the Doc was parsed.
    offsets: bytes
    #: uint64 (5, spans): start and end among the words, label, kb_id and id. None once edited.
    table: Array | None

    def _edited(self) -> None:
        self.edits, self.table = self.edits + 1, None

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
        try:
            yield from super().__iter__()
        except IndexError:
            raise StaleTrees from None

    def copy(self, doc: Doc | None = None) -> Any:
        try:
            return super().copy(doc)  # type: ignore[call-arg]
        except ValueError:
            if (self.doc if doc is None else doc).text != self.doc.text:
                raise
            raise StaleTrees from None
