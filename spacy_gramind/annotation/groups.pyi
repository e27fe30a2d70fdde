from collections.abc import Callable, Sequence

from spacy.strings import StringStore
from spacy.tokens import SpanGroup

from ..arrays import Ints
from ..parsers.parses import Parses

def span_table(
    parses: Parses, stores: Sequence[StringStore], note_text: Callable[..., str]
) -> Ints: ...
def fill(group: SpanGroup, table: Ints, places: Ints) -> None: ...
