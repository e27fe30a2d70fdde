"""Say so when a user asks for a label or a function tag that a Doc's model cannot give."""

import warnings
from collections.abc import Collection
from typing import Any
from weakref import WeakSet

from spacy.tokens import Doc

from ..analysis.tables import roles_for
from ..errors import GramindWarning
from .index import TreeIndex

#: The parsers of this process. One that shares a Doc's vocabulary has probably parsed it.
parsers: WeakSet[Any] = WeakSet()
_SHOWN = 60


def warn_of_unknown(doc: Doc, index: TreeIndex, labels: set[str], functions: set[str]) -> None:
    labels = labels - index.label_set if labels else labels
    functions = functions - index.function_set if functions else functions
    if not (labels or functions) or not (known := _known(doc, index)):
        return
    for kind, wanted, names in zip(
        ("label", "function tag"), (labels, functions), known, strict=True
    ):
        if missing := wanted.difference(names):
            listed = f"It has {' '.join(sorted(names)[:_SHOWN])}" if names else "It has none"
            warnings.warn(
                f"The model has no {kind} {min(missing)!r}. {listed}. "
                "With role=..., you need not know a model's names.",
                GramindWarning,
                4,
            )


def _known(doc: Doc, index: TreeIndex) -> tuple[Collection[str], Collection[str]] | None:
    """For a stored Doc, the table of roles tells."""
    for parser in parsers:
        is_its = parser.vocab is doc.vocab and parser.cfg["spans_key"] == index.key
        if is_its and parser.labels and index.label_set.issubset(parser.labels):
            return parser.labels, parser.function_tags
    roles = index.labels and roles_for(index.labels, index.view(doc, index.root_extents()[0]).tags)
    return (roles.labels | index.label_set, roles.functions) if roles and roles.pos else None
