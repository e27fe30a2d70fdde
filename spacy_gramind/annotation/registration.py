"""Set the extensions, each of which reads the span groups of its prefix."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

from spacy.tokens import Doc, Span, Token

from ..errors import GramindWarning
from . import extensions, finding, measuring, structures
from .spans import SPANS_KEY

FALLBACK_PREFIX = "gramind_"

_GETTERS: list[tuple[Any, Callable]] = [
    (Doc, extensions.doc_constituents),
    (Doc, extensions.doc_trees),
    (Doc, measuring.doc_complexity),
    (Span, measuring.span_complexity),
    (Doc, structures.doc_clauses),
    (Span, structures.span_clauses),
    (Doc, structures.doc_coordinations),
    (Span, structures.span_coordinations),
    (Doc, structures.doc_statements),
    (Span, structures.span_statements),
    (Span, extensions.span_labels),
    (Span, extensions.span_parse_string),
    (Span, extensions.span_constituents),
    (Span, extensions.span_children),
    (Span, extensions.span_parent),
    (Span, extensions.span_tree),
    (Span, extensions.span_functions),
    (Span, extensions.span_category),
    (Span, extensions.span_confidence),
    (Span, extensions.span_head),
    (Span, extensions.span_parse_status),
    (Span, extensions.span_hypotheses),
    (Token, extensions.token_labels),
    (Token, extensions.token_parse_string),
    (Token, extensions.token_parent),
]
_METHODS: list[tuple[Any, Callable]] = [
    (Doc, finding.doc_phrases),
    (Doc, finding.doc_search),
    (Span, finding.span_phrases),
    (Span, finding.span_search),
    (Doc, structures.doc_split),
    (Span, structures.span_split),
]


def _is_ours(extension: Any, function: Callable) -> bool:
    return any(getattr(accessor, "func", None) is function for accessor in extension[1:3])


def register(prefix: str = "", spans_key: str = SPANS_KEY) -> None:
    """A name that another package owns is left to it.

    Extensions belong to the whole process, where two pipelines may share a prefix and not a key.
    So each reads the key that was registered last, among those that its Doc has.
    """
    taken = []
    for kind, entries in (("getter", _GETTERS), ("method", _METHODS)):
        for owner, function in entries:
            name = prefix + function.__name__.partition("_")[2]
            current = owner.get_extension(name)
            if current is None or _is_ours(current, function):
                earlier = (current[1] or current[2]).keywords["keys"] if current else ()
                bound = partial(function, keys=tuple(dict.fromkeys([spans_key, *earlier])))
                owner.set_extension(name, force=True, **{kind: bound})
            elif owner.has_extension(FALLBACK_PREFIX + name):
                register(FALLBACK_PREFIX + prefix, spans_key)
            else:
                taken.append(f"{owner.__name__}._.{name}")
    if taken:
        register(FALLBACK_PREFIX + prefix, spans_key)
        warnings.warn(
            f"Another package owns {', '.join(taken)}, and keeps them. Ours are also set with "
            f"the prefix {FALLBACK_PREFIX + prefix!r}; the `prefix` setting chooses another.",
            GramindWarning,
            2,
        )
