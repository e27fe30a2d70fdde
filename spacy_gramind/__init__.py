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
    from .annotation.records import Clause, Coordination, Statement
    from .pipeline.component import GramindParser

__all__ = [
    "Clause",
    "Coordination",
    "GramindError",
    "GramindParser",
    "GramindWarning",
    "Hypothesis",
    "NonConstituentException",
    "Statement",
    "Tree",
    "add_abbreviations",
    "load",
    "measure_complexity",
    "read_treebank",
    "register_extensions",
    "register_roles",
]


_HOMES = {"GramindParser": ".pipeline.component", "Hypothesis": ".annotation.extensions"}
_HOMES |= dict.fromkeys(("Clause", "Coordination", "Statement"), ".annotation.records")


if not TYPE_CHECKING:  # a type checker would take any name for one of the package's

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)


def load(name: str = "en", **overrides: Any) -> "Language":
    """Load one of our pipelines, which parse raw text.

    name: `en` for the small English one, `en_trf` for the accurate one over en_core_web_trf, or
        another language whose package is installed, such as `fr`.
    overrides: The keyword arguments of `spacy.load`.
    Returns the pipeline.
    """
    from .pipeline.loading import load_named

    return load_named(name, **overrides)


def add_abbreviations(nlp: "Language", abbreviations: "str | Iterable[str]") -> None:
    """Keep sentences from ending at some abbreviations, unless a word such as "The" follows.

    nlp: The pipeline to change. The abbreviations are stored with it.
    abbreviations: One or several, as in `["Acct.", "op. cit."]`.
    """
    from .pipeline import abbreviations as adding

    adding.add_abbreviations(nlp, abbreviations)


def measure_complexity(
    text: "Doc | Span", *, count_headings: bool = False, detailed: bool = False
) -> dict[str, int | float | None]:
    """Measure syntactic complexity as `text._.complexity` does, but with options.

    text: A parsed Doc, or a part of one.
    count_headings: Whether to count names, dates and titles too.
    detailed: Whether to add the kinds of clause, passives and modifiers.
    Returns each count and index by its name, with None for one that the labels do not allow.
    """
    from .annotation.index import key_of_trees
    from .annotation.measuring import measure

    return measure(text[:], [key_of_trees(text.doc)], count_headings, detailed)


def register_extensions(prefix: str = "", spans_key: str = "constituents") -> None:
    """Set the extensions, such as `span._.labels`, for reading stored Docs without a pipeline.

    prefix: What goes before the name of each extension.
    spans_key: Where the Docs have their trees in `doc.spans`.
    """
    from .annotation.registration import register

    register(prefix, spans_key)


def register_roles(table: "Mapping[str, str] | str | Path") -> None:
    """Say which labels play which role, in all trees of this process that record no roles.

    table: A dict such as `{"noun": "NP", "clause": "S CP"}`, or the path of a file.
        docs/structures.md describes both forms.
    """
    from .analysis.tables import read_table, register

    register(read_table(Path(table)) if isinstance(table, str | Path) else table)


def read_treebank(
    path: str | Path,
    *,
    encoding: str | None = None,
    functions: bool = False,
    treebank_format: str | None = None,
    traces: bool = False,
) -> list[Tree]:
    """Read a treebank. A fault raises a GramindError that names its line.

    path: A file, a folder or a tar archive.
    encoding: The files' encoding, which is otherwise detected.
    functions: Whether labels keep their function tags, as in `NP-SBJ`.
    treebank_format: One of the formats in docs/formats.md, which is otherwise detected.
    traces: Whether empty elements stay, and labels are as written, with their indices.
    Returns the trees, without wrappers.
    """
    from .annotation.inputs import read_trees

    trees = read_trees([path], encoding, treebank_format, traces=traces)
    return [tree.with_function_labels() for tree in trees] if functions else trees
