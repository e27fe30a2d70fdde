"""A constituency parser for spaCy, with a grammar induced from brackets.

Every spaCy process imports this package, so it loads its parts only on demand.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import GramindError, GramindWarning, NonConstituentException
from .trees.tree import Tree

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    from spacy.language import Language
    from spacy.tokens import Doc, Span

    from .annotation.extensions import Hypothesis
    from .annotation.structures import Clause, Coordination
    from .pipeline.component import GramindParser

__all__ = [
    "Clause",
    "Coordination",
    "GramindError",
    "GramindParser",
    "GramindWarning",
    "Hypothesis",
    "NonConstituentException",
    "Tree",
    "add_abbreviations",
    "load",
    "measure_complexity",
    "read_treebank",
    "register_extensions",
    "register_roles",
]


_HOMES = {"GramindParser": ".pipeline.component", "Hypothesis": ".annotation.extensions"}
_HOMES |= dict.fromkeys(("Clause", "Coordination"), ".annotation.structures")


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


def add_abbreviations(nlp: "Language", abbreviations: "str | Iterable[str]") -> None:
    """Keep sentences from ending at these, as in `["Acct.", "op. cit."]`.

    They are stored with the pipeline. One still ends a sentence before a word such as "The".
    """
    from .pipeline import abbreviations as adding

    adding.add_abbreviations(nlp, abbreviations)


def measure_complexity(
    text: "Doc | Span", *, count_headings: bool = False, detailed: bool = False
) -> dict[str, int | float | None]:
    """The same as `text._.complexity`, with the options of `gramind complexity`."""
    from .annotation.index import key_of_trees
    from .annotation.measuring import measure

    return measure(text[:], [key_of_trees(text.doc)], count_headings, detailed)


def register_extensions(prefix: str = "", spans_key: str = "constituents") -> None:
    """Set the extensions, such as `span._.labels`, for reading stored Docs without a pipeline.

    The arguments are the component's settings of the same names.
    """
    from .annotation.registration import register

    register(prefix, spans_key)


def register_roles(table: "Mapping[str, str] | str | Path") -> None:
    """Say which of your own labels play which role, as in `{"noun": "NP", "clause": "S CP"}`.

    `table` may also be the path of a file. docs/structures.md describes both forms.
    """
    from .analysis.tables import read_table, register

    register(read_table(Path(table)) if isinstance(table, str | Path) else table)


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
