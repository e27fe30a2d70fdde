"""Search trees with tgrep patterns, through NLTK's engine."""

from functools import lru_cache
from typing import Any

from ..errors import GramindError, import_extra
from .tree import Tree


@lru_cache(maxsize=64)
def compile_pattern(pattern: str) -> Any:
    import_extra("pyparsing", "nltk")
    tgrep = import_extra("nltk.tgrep", "nltk")
    try:
        return tgrep.tgrep_compile(pattern)
    except Exception as error:  # the parser, the engine and `re` each have their own
        raise GramindError(f"{pattern!r} is no tgrep pattern: {error}") from None


def search(tree: Tree, pattern: str) -> list[int]:
    """The matching nodes in preorder, numbered as in `Tree.child_nodes`."""
    matches = compile_pattern(pattern)
    nltk, tgrep = import_extra("nltk", "nltk"), import_extra("nltk.tgrep", "nltk")
    candidates: list[tuple[int, list[Any]]] = []
    tree.fold(
        lambda node, label, children: _keep(candidates, node, nltk.ParentedTree(label, children))
    )
    order = {node: rank for rank, node in enumerate(tree.walk())}
    try:
        found = [node for node, forms in candidates if any(map(matches, forms))]
    except tgrep.TgrepException as error:
        raise GramindError(f"{pattern!r} is no tgrep pattern: {error}") from None
    except RecursionError:
        raise GramindError("A tree is too deep for NLTK's tgrep") from None
    return sorted(found, key=order.__getitem__)


def _keep(candidates: list[tuple[int, list[Any]]], node: int, subtree: Any) -> Any:
    """A word matches by its tag's node or by itself."""
    candidates.append((node, [subtree, subtree[0]] if node < 0 else [subtree]))
    return subtree
