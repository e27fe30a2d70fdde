"""The Tree: words, tags and brackets in flat tuples, so that nothing recurses."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, overload

from ..errors import GramindError, InputError, import_extra
from ..spelling import unescape
from ..view import TreeView
from . import binary, drawing, heads, pictures, writing
from .notation import UNKNOWN_LABEL, RawTree, scan_only_tree

#: COLLINS.prm's five tags, and their counterparts in Keyaki and Universal Dependencies.
PUNCTUATION = frozenset({",", ":", "``", "''", ".", "PU", "PUNCT"})


class Bracket(NamedTuple):
    """A node above the tags, over `words[start:end]`. Its label may be empty."""

    start: int
    end: int
    label: str = ""


def in_preorder(brackets: Iterable[Bracket]) -> tuple[Bracket, ...]:
    """Sort brackets parents first. Those of one extent keep their order."""
    return tuple(sorted(brackets, key=lambda bracket: (bracket.start, -bracket.end)))


@dataclass(frozen=True, repr=False)
class Tree:
    """A constituency tree. `str(tree)` is Penn-style brackets.

    `brackets` is in preorder. An untagged word has the tag "". `hypothesised`
    holds the indices of the brackets that a hypothesis rule built. `functions` has
    each bracket's function tags, or is empty if no bracket has any. `word_functions` is the
    same for the words, which have edge labels in some treebanks. `typed` has each word as a
    CoNLL-U file's text has it, with any space after it. Of the words in one written token, the
    first has the token and the others "". `arcs` has, where a file gave them, each word's distance
    to its head, which is 0 for a root, and its relation. `lost_traces` says whether reading has
    removed empty elements or indices.

    >>> tree = Tree.from_string("(S (NP (PRP We)) (VP (VBD won)))")
    >>> tree.words, [child.label for child in tree.children]
    (('We', 'won'), ['NP', 'VP'])
    """

    words: tuple[str, ...]
    tags: tuple[str, ...]
    brackets: tuple[Bracket, ...] = ()
    hypothesised: frozenset[int] = field(default=frozenset(), compare=False)
    functions: tuple[tuple[str, ...], ...] = field(default=(), compare=False)
    word_functions: tuple[tuple[str, ...], ...] = field(default=(), compare=False)
    typed: tuple[str, ...] = field(default=(), compare=False)
    arcs: tuple[tuple[int, str], ...] = field(default=(), compare=False)
    lost_traces: bool = field(default=False, compare=False)

    @staticmethod
    def from_string(text: str) -> "Tree":
        """Read the one tree in `text` exactly as written: no label, trace or wrapper is removed."""
        raw = scan_only_tree(text)
        return verbatim(raw, "text", tagged="" not in raw.tags)

    @property
    def label(self) -> str:
        """The top node's label, or the tag of a bare word."""
        if self.brackets:
            return self.brackets[0].label
        return self.tags[0] if len(self.tags) == 1 else UNKNOWN_LABEL

    @property
    def children(self) -> list["Tree"]:
        """The subtrees under the top node. A bare word has none."""
        if not self.brackets:
            return []
        return [self.subtree(node) for node in self.child_nodes()[0]]

    @property
    def is_labelled(self) -> bool:
        """Whether any bracket has a label."""
        return any(bracket.label for bracket in self.brackets)

    def leaves(self) -> list[str]:
        """The words, under NLTK's name for them."""
        return list(self.words)

    def child_nodes(self) -> list[list[int]]:
        """Each bracket's children: a bracket's index, or `~position` for a word."""
        return list(map(TreeView.over(self, self.brackets).children, range(len(self.brackets))))

    def walk(self) -> Iterator[int | None]:
        """Nodes in reading order, numbered as in `child_nodes`; None closes a bracket."""
        brackets, index = self.brackets, 0
        open_ends: list[int] = []
        for position in range(len(self.words)):
            while index < len(brackets) and brackets[index].start == position:
                open_ends.append(brackets[index].end)
                yield index
                index += 1
            yield ~position
            while open_ends and open_ends[-1] == position + 1:
                open_ends.pop()
                yield None

    def chains(self) -> dict[tuple[int, int], tuple[str, ...]]:
        """The labels on each extent, outermost first. The extents are in preorder."""
        chains: dict[tuple[int, int], tuple[str, ...]] = {}
        for start, end, label in self.brackets:
            chains[start, end] = (*chains.get((start, end), ()), label)
        return chains

    def without_labels(self) -> "Tree":
        """One unlabelled bracket for each extent of two words or more."""
        extents = [extent for extent in self.chains() if extent[1] - extent[0] > 1]
        brackets = tuple(Bracket(*extent) for extent in extents)
        return Tree(self.words, self.tags, brackets, typed=self.typed, arcs=self.arcs)

    def with_tags(self, tags: Iterable[str]) -> "Tree":
        """The same tree with other tags, one for each word."""
        return replace(self, tags=tuple(tags))

    def functions_of(self, node: int) -> tuple[str, ...]:
        """The function tags of a node, numbered as in `child_nodes`."""
        if node < 0:
            return self.word_functions[~node] if self.word_functions else ()
        return self.functions[node] if self.functions else ()

    def with_function_labels(self) -> "Tree":
        """The same tree with labels such as `NP-SBJ`."""
        labels = writing.labels_of(self, functions=True)
        brackets = (b._replace(label=x) for b, x in zip(self.brackets, labels, strict=True))
        return replace(self, brackets=tuple(brackets), tags=tuple(writing.tags_of(self, True)))

    def subtree(self, node: int) -> "Tree":
        """The tree under a node, numbered as in `child_nodes`."""
        if node < 0:
            one_word = slice(~node, ~node + 1)
            return Tree(
                self.words[one_word],
                self.tags[one_word],
                word_functions=self.word_functions[one_word],
            )
        start, end, _ = self.brackets[node]
        stop = node
        while stop < len(self.brackets) and self.brackets[stop].start < end:
            stop += 1
        return Tree(
            self.words[start:end],
            self.tags[start:end],
            tuple(Bracket(i - start, j - start, x) for i, j, x in self.brackets[node:stop]),
            frozenset(i - node for i in self.hypothesised if node <= i < stop),
            self.functions[node:stop],
            self.word_functions[start:end],
        )

    @overload
    def search(self, pattern: str, named: Literal[False] = False) -> list["Tree"]: ...
    @overload
    def search(
        self, pattern: str, named: Literal[True]
    ) -> list[tuple["Tree", dict[str, "Tree"]]]: ...
    def search(self, pattern: str, named: bool = False) -> list[Any]:
        """Find the subtrees that match a pattern.

        pattern: A pattern in Tregex's syntax, as docs/patterns.md describes it.
        named: Whether each match is a pair of its subtree and a dict of its named subtrees.
        Returns the matches, parents first.

        >>> Tree.from_string("(S (NP (PRP We)) (VP (VBD won)))").search("NP $+ VP")
        [Tree.from_string('(NP (PRP We))')]
        """
        from ..patterns.pattern import search_tree  # every spaCy process imports this module

        return search_tree(self, pattern, named)

    def head_children(self) -> list[int]:
        """For each bracket, which of its children heads it, counted from 0."""
        return heads.head_children(self)

    def binarize(self, direction: binary.Side = "right", collapse_unary: bool = False) -> "Tree":
        """Make a copy in which no node has more than two children. `debinarize` undoes it.

        direction: Whether the added nodes branch to the "right", to the "left", or from the "head".
        collapse_unary: Whether a phrase whose only child is a phrase becomes one node with it.
        Returns the binary tree.

        >>> print(Tree.from_string("(NP (DT a) (JJ red) (NN bus))").binarize())
        (NP (DT a) (NP|<JJ-NN> (JJ red) (NN bus)))
        """
        return self._with_phrases(binary.binary_phrases(self, direction, collapse_unary))

    def debinarize(self) -> "Tree":
        """The tree before `binarize`, or before NLTK's `chomsky_normal_form`."""
        return self._with_phrases(list(binary.plain_phrases(self)))

    def _with_phrases(self, phrases: list[binary.Phrase]) -> "Tree":
        functions = tuple(phrase.functions for phrase in phrases)
        return replace(
            self,
            brackets=tuple(Bracket(*phrase[:3]) for phrase in phrases),
            hypothesised=frozenset(i for i, phrase in enumerate(phrases) if phrase.is_hypothesised),
            functions=functions if any(functions) else (),
        )

    def format(self, functions: bool = False, indent: bool = False, root: str | None = None) -> str:
        """Write the tree in Penn-style brackets.

        functions: Whether labels have their function tags, as in `NP-SBJ`.
        indent: Whether the tree is spread over several lines.
        root: The label of a wrapper around the tree, such as "ROOT".
        Returns the text, without a final line break.

        >>> print(Tree.from_string("(S (NP (PRP We)) (VP (VBD won)))").format(indent=True))
        (S
          (NP (PRP We))
          (VP (VBD won)))
        """
        return writing.formatted(self, functions, indent, root)

    def __str__(self) -> str:
        return writing.one_line(self.words, self.tags, self.brackets)

    def __repr__(self) -> str:
        return f"Tree.from_string({str(self)!r})"

    def fold(self, make: Callable[[int, str, list[Any]], Any]) -> Any:
        """Build another kind of tree bottom-up, with `make(node, label, children)`."""
        path: list[tuple[int, list[Any]]] = [(len(self.brackets), [])]
        for node in self.walk():
            if node is None:
                closed, children = path.pop()
                path[-1][1].append(make(closed, self.brackets[closed].label, children))
            elif node >= 0:
                path.append((node, []))
            else:
                word, tag = self.words[~node], self.tags[~node]
                path[-1][1].append(make(node, tag, [word]) if tag else word)
        extra, tops = path[0]
        if len(tops) == 1 and not isinstance(tops[0], str):
            return tops[0]
        return make(extra, UNKNOWN_LABEL, tops)

    def to_nltk(self) -> Any:
        """The same tree as an `nltk.Tree`, with the words as they are in the text."""
        nltk = import_extra("nltk", "nltk")
        return self.fold(lambda node, label, children: nltk.Tree(label, children))

    @overload
    def draw(self, format: Literal["text", "latex", "svg", "html"] = "text") -> str: ...
    @overload
    def draw(self, format: Literal["png", "pdf"]) -> bytes: ...
    def draw(self, format: str = "text") -> str | bytes:
        """Draw the tree, with its hypothesis rules marked.

        format: The kind of picture. All but "text" and "latex" need the extra `draw`.
        Returns bytes for "png" and "pdf", and otherwise a string.
        """
        if format not in drawing.Picture.__members__:
            choices = ", ".join(drawing.Picture.__members__)
            raise GramindError(f"The format is one of {choices}, not {format!r}")
        return pictures.picture([self], drawing.Picture(format))

    def _repr_svg_(self) -> str | None:
        """Jupyter shows the picture, or the brackets if it cannot be drawn."""
        try:
            return self.draw("svg")
        except GramindError:
            return None


def verbatim(raw: RawTree, source: str, tagged: bool) -> Tree:
    """Check a raw tree, and change nothing but the escapes in its words."""
    if not raw.words and [label for *_, label in raw.brackets] == [UNKNOWN_LABEL]:
        return Tree((), ())  # how a sentence of nothing but whitespace is written
    if raw.hollow:
        label, line = raw.hollow
        cause = f"the tag {label!r} has no word" if label else "a bracket is empty"
        raise InputError(cause, source, line)
    words = tuple(map(unescape, raw.words))
    brackets = tuple(Bracket(*bracket) for bracket in raw.brackets)
    if not tagged:
        phrases = [Bracket(i, i + 1, tag) for i, tag in enumerate(raw.tags) if tag]
        return Tree(words, ("",) * len(words), in_preorder([*brackets, *phrases]))
    if "" in raw.tags:
        word = raw.words[raw.tags.index("")]
        cause = f"the word {word!r} has no tag of its own; write each as (TAG word)"
        raise InputError(cause, source, raw.line)
    return Tree(words, tuple(raw.tags), brackets)
