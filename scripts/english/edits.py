"""Changes to a tree's words that keep it a sound tree."""

from collections.abc import Collection, Sequence
from itertools import accumulate

from spacy_gramind.trees.tree import Bracket, Tree

from .penn import without_repeats


def without(tree: Tree, positions: Collection[int]) -> Tree:
    kept = [i for i in range(len(tree.words)) if i not in positions]
    new = list(accumulate((i not in positions for i in range(len(tree.words))), initial=0))
    brackets = tuple(Bracket(new[i], new[j], x) for i, j, x in tree.brackets if new[i] < new[j])
    words, tags = (tuple(column[i] for i in kept) for column in (tree.words, tree.tags))
    return without_repeats(Tree(words, tags, brackets))


def articles(tree: Tree) -> set[int]:
    pairs = enumerate(zip(tree.words, tree.tags, strict=True))
    return {i for i, (text, tag) in pairs if tag == "DT" and text.lower() in ("a", "an", "the")}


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


def joined(label: str, parts: Sequence[Tree]) -> Tree:
    offsets = list(accumulate((len(part.words) for part in parts), initial=0))
    brackets = [
        Bracket(i + offset, j + offset, x)
        for part, offset in zip(parts, offsets, strict=False)
        for i, j, x in part.brackets
    ]
    return Tree(
        tuple(word for part in parts for word in part.words),
        tuple(tag for part in parts for tag in part.tags),
        (Bracket(0, offsets[-1], label), *brackets),
    )


def word(text: str, tag: str) -> Tree:
    return Tree((text,), (tag,))


COMMA, STOP = word(",", ","), word(".", ".")


def respelled(tree: Tree, words: Sequence[str]) -> Tree:
    return Tree(tuple(words), tree.tags, tree.brackets)


def capitalised(tree: Tree) -> Tree:
    first, *rest = tree.words
    return respelled(tree, [first[0].upper() + first[1:], *rest])


def uncapitalised(tree: Tree) -> Tree:
    """As the sentence's first word would be inside another."""
    first, *rest = tree.words
    keeps_case = tree.tags[0].startswith("NNP") or first == "I" or not first.istitle()
    return respelled(tree, [first if keeps_case else first.lower(), *rest])
