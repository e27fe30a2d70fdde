"""A constituency parser for spaCy, with a grammar induced from brackets.

Every spaCy process imports this package, so it loads its parts only on demand.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import GramindError, GramindWarning, NonConstituentException
from .trees.tree import Tree

if TYPE_CHECKING:
    from spacy.language import Language

    from .annotation.extensions import Hypothesis
    from .pipeline.component import GramindParser

__all__ = [
    "GramindError",
    "GramindParser",
    "GramindWarning",
    "Hypothesis",
    "NonConstituentException",
    "Tree",
    "load",
    "read_treebank",
    "register_extensions",
]


_HOMES = {"GramindParser": ".pipeline.component", "Hypothesis": ".annotation.extensions"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def load(name: str = "en", **overrides: Any) -> "Language":
    """A pipeline that parses raw text.

    `en` is the small English one, and `en_trf` the accurate one over en_core_web_trf. Another
    language, such as `fr`, needs its package. Keyword arguments are those of `spacy.load`.
    """
    from .pipeline.loading import load_named

    return load_named(name, **overrides)


def register_extensions(prefix: str = "", spans_key: str = "constituents") -> None:
    """Set the extensions, such as `span._.labels`, for reading stored Docs without a pipeline.

    The arguments are the component's settings of the same names.
    """
    from .annotation.registration import register

    register(prefix, spans_key)


def read_treebank(
    path: str | Path,
    *,
    encoding: str | None = None,
    functions: bool = False,
    treebank_format: str | None = None,
) -> list[Tree]:
    """The trees of a file or folder, without traces, indices or wrappers.

    The format and the encoding are detected unless they are given; docs/formats.md lists them.
    With `functions`, labels read like `NP-SBJ`. A fault raises a GramindError with its line.
    """
    from .annotation.inputs import read_trees

    trees = read_trees([path], encoding, treebank_format)
    return [tree.with_function_labels() for tree in trees] if functions else trees
