"""The conventions that all English training trees share: Penn's, in their newer style.

The trees in these scripts have their function tags in their labels, as in `NP-SBJ`.
"""

from spacy_gramind.trees.tree import Bracket, Tree, in_preorder

_LABELS = """ADJP ADVP CONJP EDITED FRAG INTJ LST NAC NML NP PP PRN PRT QP RRC S SBAR SBARQ SINV SQ
UCP VP WHADJP WHADVP WHNP WHPP X"""
_TAGS = """$ '' , -LRB- -RRB- . : `` ADD AFX CC CD DT EX FW GW HYPH IN JJ JJR JJS LS MD NFP NN NNP
NNPS NNS PDT POS PRP PRP$ RB RBR RBS RP SYM TO UH VB VBD VBG VBN VBP VBZ WDT WP WP$ WRB XX"""
LABELS, TAGS = frozenset(_LABELS.split()), frozenset(_TAGS.split())
FINITE = frozenset({"VBD", "VBP", "VBZ", "MD"})
BRACKET_TAGS = dict.fromkeys("([{", "-LRB-") | dict.fromkeys(")]}", "-RRB-")


def bare(label: str) -> str:
    return label.partition("-")[0]


def with_prepositional_to(tree: Tree) -> Tree:
    """Only the "to" of an infinitive is TO. The older style has TO for the preposition too."""
    tags = list(tree.tags)
    for bracket, children in zip(tree.brackets, tree.child_nodes(), strict=True):
        if bare(bracket.label) in ("PP", "WHPP", "QP"):
            for word in (~child for child in children if child < 0):
                tags[word] = "IN" if tags[word] == "TO" else tags[word]
    return tree.with_tags(tags)


def beside_their_contents(tree: Tree) -> Tree:
    """Make each pair of brackets in the text the sisters of what they enclose.

        (NP (NP radio) -LRB- (NP FM)) -RRB-   ->   (NP (NP radio) -LRB- (NP FM) -RRB-)

    A pair whose contents cut across a phrase stays where it is.
    """
    root, phrases, openers = tree.brackets[:1], list(tree.brackets[1:]), []
    for position, tag in enumerate(tree.tags):
        if tag == "-LRB-":
            openers.append(position)
        elif tag == "-RRB-" and openers:
            opener = openers.pop()
            moved = [_around(phrase, opener, position) for phrase in phrases]
            if position > opener + 1 and None not in moved:
                phrases = [phrase for phrase in moved if phrase and phrase.start < phrase.end]
    return Tree(tree.words, tree.tags, in_preorder([*root, *phrases]))


def _around(phrase: Bracket, opener: int, closer: int) -> Bracket | None:
    """The phrase with both brackets of a pair or neither. None if it crosses their contents."""
    start, end, label = phrase
    if label == "LST" and (start, end) == (opener, closer + 1):
        return phrase  # the brackets are part of a list item's mark
    if end <= opener + 1:
        return Bracket(start, min(end, opener), label)
    if start >= closer:
        return Bracket(max(start, closer + 1), end, label)
    if start >= opener and end <= closer + 1:
        return Bracket(max(start, opener + 1), min(end, closer), label)
    if start <= opener + 1 and end >= closer:
        return Bracket(min(start, opener), max(end, closer + 1), label)
    return None


def without_repeats(tree: Tree) -> Tree:
    """Merge chains such as (NP (NP it)), which traces leave behind, with their function tags."""
    brackets: list[Bracket] = []
    for start, end, label in tree.brackets:
        above = brackets[-1] if brackets else None
        if above and (above.start, above.end, bare(above.label)) == (start, end, bare(label)):
            parts = dict.fromkeys([*above.label.split("-"), *label.split("-")])
            brackets[-1] = Bracket(start, end, "-".join(parts))
        else:
            brackets.append(Bracket(start, end, label))
    return Tree(tree.words, tree.tags, tuple(brackets))
