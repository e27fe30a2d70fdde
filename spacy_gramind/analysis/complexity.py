"""The counts and indices of Lu's (2010) L2 Syntactic Complexity Analyzer."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate, chain
from typing import Any, NamedTuple

from ..errors import GramindError
from ..patterns.files import SHIPPED, read_patterns
from ..patterns.nodes import ROOT, Nodes
from ..patterns.pattern import Pattern
from ..patterns.selection import Search
from ..spelling import bare_label
from ..trees.tree import Tree

COUNTS = ("W", "S", "VP", "C", "T", "DC", "CT", "CP", "CN")
_RATIOS = ("C/S", "VP/T", "C/T", "DC/C", "DC/T", "T/S", "CT/T", "CP/T", "CP/C", "CN/T", "CN/C")
#: Each index, with its dividend and its divisor.
INDICES = {"MLS": "W/S", "MLT": "W/T", "MLC": "W/C"} | {name: name for name in _RATIOS}
COLUMNS = (*COUNTS, *INDICES)
_LABELS = """ADJP ADVP CONJP EDITED FRAG INTJ LST NAC NML NP NX PP PRN PRT QP ROOT RRC S SBAR SBARQ
SINV SQ UCP VP WHADJP WHADVP WHNP WHPP X"""
_TAGS = """ADD AFX CC CD DT EX FW GW HYPH IN JJ JJR JJS LS MD NFP NN NNP NNPS NNS PDT POS PRP PRP$
RB RBR RBS RP SYM TO UH VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB XX"""
_PENN_LABELS, _PENN_TAGS = frozenset(_LABELS.split()), frozenset(_TAGS.split())
_PENN_SHARE = 0.7
Row = dict[str, int | float | None]


class Structure(NamedTuple):
    """One of COUNTS, over `words[start:end]`."""

    name: str
    start: int
    end: int


@cache
def _patterns() -> tuple[list[str], list[Pattern]]:
    named = read_patterns(SHIPPED / "complexity.txt")
    return [name.partition("-")[0] for name in named], list(map(Pattern, named.values()))


def require_penn(labels: Iterable[str], tags: Iterable[str], owner: str) -> None:
    """Marks have the same tags in most treebanks, so only tags with letters count."""
    worded = [tag for tag in tags if tag[:1].isalpha() or not tag]
    for names, known in ((list(map(bare_label, labels)), _PENN_LABELS), (worded, _PENN_TAGS)):
        if sum(map(known.__contains__, names)) < _PENN_SHARE * len(names):
            others = ", ".join(repr(stranger) for stranger in sorted(set(names) - known)[:5])
            raise GramindError(
                "Syntactic complexity is defined on the Penn Treebank's labels and tags, and "
                f"{owner} has others, such as {others}"
            )


def word_starts(tree: Tree) -> list[int]:
    """Marks are no words, and a word with hyphens is one, though Penn's newer style splits it."""
    starts: list[int] = []
    last = -3
    for position, (word, tag) in enumerate(zip(tree.words, tree.tags, strict=True)):
        if word.isalnum() or word in "&%" or tag == "POS" or any(map(str.isalnum, word)):
            if last != position - 2 or (tree.words[last + 1], tree.tags[last + 1]) != ("-", "HYPH"):
                starts.append(position)
            last = position
    return starts


def word_count(tree: Tree) -> int:
    return len(word_starts(tree))


def _side_by_side(trees: Sequence[Tree], offsets: Sequence[int]) -> Tree:
    """One search of many sentences is much faster than one of each. Each gets its own ROOT."""
    brackets: list[Any] = []
    for tree, first in zip(trees, offsets, strict=False):
        is_wrapped = tree.label in ("", ROOT) and len(tree.brackets) > 0
        brackets += [(first, first + len(tree.words), ROOT)] * bool(tree.words)
        brackets += [(first + i, first + j, label) for i, j, label in tree.brackets[is_wrapped:]]
    words = tuple(chain.from_iterable(tree.words for tree in trees))
    return Tree(words, tuple(chain.from_iterable(tree.tags for tree in trees)), tuple(brackets))


def structures(trees: Sequence[Tree]) -> list[list[Structure]]:
    """For each tree, all that is counted in it but words and sentences."""
    offsets = list(accumulate((len(tree.words) for tree in trees), initial=0))
    whole, (names, patterns) = _side_by_side(trees, offsets), _patterns()
    found: list[list[Structure]] = [[] for _ in trees]
    search = Search(Nodes(whole))
    for name, pattern in zip(names, patterns, strict=True):
        for node in pattern.found(search):
            start, end = search.nodes.starts[node], search.nodes.ends[node]
            first = offsets[sentence := bisect_right(offsets, start) - 1]
            found[sentence].append(Structure(name, start - first, end - first))
    return found


def counts_of(
    tree: Tree, found: Iterable[Structure], start: int = 0, end: int | None = None
) -> Counter[str]:
    """Those of a sentence's words and structures that lie within `words[start:end]`."""
    end = len(tree.words) if end is None else end
    words = word_starts(tree)
    counts = Counter([name for name, i, j in found if start <= i and j <= end])
    counts["W"] = bisect_left(words, end) - bisect_left(words, start)
    return counts


def table_row(counts: Counter[str], is_foreign: bool = False) -> Row:
    """The 23 columns. As in L2SCA, an index has four decimal places, and is 0 if its divisor is.

    The trees of a text in another language mean nothing, so it gets only W and S.
    """
    if is_foreign:
        return {name: counts[name] if name in ("W", "S") else None for name in COLUMNS}
    row: Row = {name: counts[name] for name in COUNTS}
    for name, ratio in INDICES.items():
        dividend, divisor = (counts[term] for term in ratio.split("/"))
        row[name] = round(dividend / divisor, 4) if divisor else 0.0
    return row


def require_penn_trees(trees: Sequence[Tree], owner: str) -> None:
    labels = (label for tree in trees for *_, label in tree.brackets[not tree.label :])
    require_penn(labels, (tag for tree in trees for tag in tree.tags), owner)
