"""CRAFT's trees in MASC's style."""

from spacy_gramind.trees.tree import Bracket, Tree

from .penn import BRACKET_TAGS, LABELS, TAGS, bare, beside_their_contents, with_prepositional_to


def restyled(tree: Tree) -> Tree:
    """MASC has no PRN around round brackets."""
    tags = tuple(
        BRACKET_TAGS.get(word, tag if tag in TAGS else "XX")
        for word, tag in zip(tree.words, tree.tags, strict=True)
    )
    brackets = tuple(
        Bracket(start, end, label if bare(label) in LABELS else "FRAG")
        for node, (start, end, label) in enumerate(tree.brackets)
        if node == 0 or (bare(label) in LABELS and (bare(label), tags[start]) != ("PRN", "-LRB-"))
    )
    return with_prepositional_to(beside_their_contents(Tree(tree.words, tags, brackets)))
