"""A constituency parser for spaCy, with a grammar induced from brackets.

Every spaCy process imports this package, so it loads its parts only on demand.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import GramindError, GramindWarning, NonConstituentException
from .trees.tree import Tree

if TYPE_CHECKING:
    from spacy.language import Language

__all__ = [
    "GramindError",
    "GramindWarning",
    "NonConstituentException",
    "Tree",
    "load",
    "read_treebank",
    "register_extensions",
]


def load(**overrides: Any) -> "Language":
    """The bundled English pipeline. Keyword arguments are those of `spacy.load`."""
    from .jobs.loading import load_bundled

    return load_bundled(**overrides)


def register_extensions(prefix: str = "") -> None:
    """Set the extensions, for reading stored Docs without a pipeline."""
    from .annotation.extensions import register

    register(prefix)


def read_treebank(path: str | Path, *, encoding: str | None = None) -> list[Tree]:
    """The clean trees of a file or folder."""
    from .treebanks import reader

    return list(reader.read_treebank(path, encoding=encoding))
