"""Changes to a tree's words that keep it a sound tree."""

from collections.abc import Collection, Sequence

from spacy_gramind.trees import edits
from spacy_gramind.trees.edits import respelled, word
from spacy_gramind.trees.tree import Bracket, Tree

from .penn import without_repeats


def without(tree: Tree, positions: Collection[int]) -> Tree:
    return without_repeats(edits.without(tree, positions))


def with_marks(
    tree: Tree, at: int, words: Sequence[str], tag: str = "NFP", inside: Collection[int] = (0,)
) -> Tree:
    """Put words before position `at`, as high as they can be: of the brackets that start
    or end there, only those `inside` take them in."""

    def moved(node: int, start: int, end: int, label: str) -> Bracket:
        starts_after = start > at or (start == at and node not in inside)
        ends_after = end > at or (end == at and node in inside)
        return Bracket(start + starts_after * len(words), end + ends_after * len(words), label)

    return Tree(
        (*tree.words[:at], *words, *tree.words[at:]),
        (*tree.tags[:at], *[tag] * len(words), *tree.tags[at:]),
        tuple(moved(node, *bracket) for node, bracket in enumerate(tree.brackets)),
    )


def enclosed(tree: Tree, start: int, end: int, marks: Sequence[str]) -> Tree:
    """Put marks on both sides of a phrase or a word, as its sisters."""
    above = {0} | {
        node
        for node, (i, j, _) in enumerate(tree.brackets)
        if i <= start and end <= j and j - i > end - start
    }
    return with_marks(with_marks(tree, end, marks, inside=above), start, marks, inside=above)


COMMA, STOP = word(",", ","), word(".", ".")


def uncapitalised(tree: Tree) -> Tree:
    """As the sentence's first word would be inside another."""
    first, *rest = tree.words
    keeps_case = tree.tags[0].startswith("NNP") or first == "I" or not first.istitle()
    return respelled(tree, [first if keeps_case else first.lower(), *rest])
