"""An English sentence as simple sentences, each of which it entails.

Only what the sentence itself asserts is parted. So nothing is looked for inside a dependent clause,
and a clause with a negation, a condition, "or" or a question stays whole.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..view import TreeView
from .english import BE, HELPERS, plain, word_set

_AND, _BETWEEN = word_set("and but yet"), word_set(", ; -- - — then also")
_CONDITIONS = word_set("""if unless whether provided providing assuming suppose supposing otherwise
until whenever lest imagine""")
#: Under these words, less follows from a sentence than its parts say.
_DOWNWARD = word_set("""not n't nt cannot never no none nobody nothing neither nor few only hardly
rarely seldom scarcely barely without less fewer most least exactly either or""")
_UNASSERTED = word_set("""say says said saying claim claims claimed allege alleges alleged argue
argues argued doubt doubts doubted deny denies denied think thinks thought believe believes
believed suspect suspects suspected wonder wonders wondered allegedly reportedly supposedly
according maybe perhaps""")
_HAVE = word_set("have has had 've")
_FINITE = word_set("VBD VBP VBZ MD")
_CLAUSES = word_set("S SBAR SBARQ SQ SINV RRC PRN")
_PAIRS = (("(", ")"), ("[", "]"), ("“", "”"))


class Said(NamedTuple):
    #: The positions of its words, and any word that is added, such as the `is` of an apposition.
    parts: list[int | str]
    #: A word of the clause that it comes from.
    anchor: int


def statements_of(view: TreeView, root: int) -> list[Said]:
    """Return the statements of one sentence. One that cannot be parted gives itself."""
    start, end = view.extent(root)
    whole = Said([*range(start, end)], start)
    if view.labels[root] != "S" or any("?" in word for word in view.words[start:end]):
        return [whole]
    found = list(_Parting(view).sentence(root))
    if len(found) < 2 or not all(_is_balanced(view, said) for said in found):
        return [whole]
    return found


def _is_balanced(view: TreeView, said: Said) -> bool:
    words = [view.words[part] for part in said.parts if isinstance(part, int)]
    return not words.count('"') % 2 and all(words.count(a) == words.count(b) for a, b in _PAIRS)


class _Parting:
    def __init__(self, view: TreeView) -> None:
        self.view = view

    def _places(self, nodes: Sequence[int]) -> list[int]:
        return [place for node in nodes for place in range(*self.view.extent(node))]

    def _word(self, node: int) -> str:
        start, end = self.view.extent(node)
        return plain(self.view.words[start]) if end - start == 1 else ""

    def _has(self, words: frozenset[str], nodes: Sequence[int]) -> bool:
        return any(plain(self.view.words[place]) in words for place in self._places(nodes))

    def _labelled(self, children: Sequence[int], label: str) -> list[int]:
        return [child for child in children if child >= 0 and self.view.labels[child] == label]

    def _is_list(self, children: Sequence[int], conjuncts: Sequence[int]) -> bool:
        """Whether nothing but `and` and its like stands between them."""
        if len(conjuncts) < 2:
            return False
        inside = children[children.index(conjuncts[0]) : children.index(conjuncts[-1])]
        joints = [self._word(child) for child in inside if child not in conjuncts]
        return bool(joints) and all(joint in _AND | _BETWEEN for joint in joints)

    def _is_full(self, clause: int) -> bool:
        """Whether it has a subject and a finite verb, or is a list of such clauses."""
        pending = [clause]
        while pending:
            children = self.view.children(pending.pop())
            if not (verbs := self._labelled(children, "VP")):
                pending += (inner := self._labelled(children, "S"))
                if len(inner) < 2:
                    return False
                continue
            tags = (self.view.tags[place] for place in self._places(verbs[:1]))
            first = next((tag for tag in tags if tag.startswith(("VB", "MD", "TO"))), "")
            if first not in _FINITE or not self._subject(children[: children.index(verbs[0])]):
                return False
        return True

    def _subject(self, before: Sequence[int]) -> list[int]:
        view = self.view
        nodes = (child for child in before if child >= 0)
        return [n for n in nodes if "SBJ" in view.functions[n] or view.labels[n] == "NP"][-1:]

    def sentence(self, root: int) -> Iterator[Said]:
        pending: list[tuple[int, list[int]]] = [(root, [])]
        while pending:
            node, shared = pending.pop()
            children = self.view.children(node)
            while children and self._word(children[0]) in _AND | {",", "so"}:
                children = children[1:]
            clauses = [] if self._labelled(children, "VP") else self._labelled(children, "S")
            if not (self._is_list(children, clauses) and all(map(self._is_full, clauses))):
                yield from self._clause([*shared, *children], self._is_full(node))
                continue
            before, after = (
                children[: children.index(clauses[0])],
                children[children.index(clauses[-1]) + 1 :],
            )
            is_scoped = self._has(_CONDITIONS | _UNASSERTED, [*before, *after]) or self._has(
                _DOWNWARD, before
            )
            # A condition in one clause may well hold for those after it.
            if (
                is_scoped
                or self._has(_CONDITIONS, clauses[:-1])
                or not all(map(self.view.is_wordless, after))
            ):
                yield Said([*self._places([*shared, *children])], self.view.start(clauses[0]))
            else:
                pending += [(clause, [*shared, *before]) for clause in reversed(clauses)]

    def _clause(self, children: list[int], is_full: bool) -> Iterator[Said]:
        """Part the predicates, and then take out what the noun phrases only add."""
        view, verbs = self.view, self._labelled(children, "VP")
        anchor = view.start(verbs[0] if verbs else children[0]) if children else 0
        if not is_full or len(verbs) != 1 or self._has(_CONDITIONS, children):
            yield Said([*self._places(children)], anchor)
            return
        added = dict[int, tuple[range, list[Said]]]()
        for nodes, verb in self._predicates(children):
            own = self._own_words(nodes)
            is_plain = (_DOWNWARD | _UNASSERTED).isdisjoint(
                plain(view.words[place]) for place in own
            )
            found = dict(self._additions(nodes, view.tags[anchor] == "VBD")) if is_plain else {}
            gone = {place for places, _ in found.values() for place in places}
            yield Said([place for place in self._places(nodes) if place not in gone], verb)
            added |= found
        yield from (said for _, statements in added.values() for said in statements)

    def _predicates(self, children: list[int]) -> list[tuple[list[int], int]]:
        """Return the nodes of each statement that coordinated verbs give, with its verb's place."""
        view, before, after, level = self.view, list[int](), list[int](), children
        anchor = view.start(self._labelled(children, "VP")[0])
        while True:
            phrases = self._labelled(level, "VP")
            words = [child for child in level if child < 0 and view.tags[~child].startswith("VB")]
            joined = [c for c, then in pairwise(level) if c in words and self._word(then) in _AND]
            conjuncts = [c for c in level if c in phrases or c in joined] if phrases else words
            if not conjuncts:
                break
            before += level[: level.index(conjuncts[0])]
            after[:0] = level[level.index(conjuncts[-1]) + 1 :]
            if self._is_list(level, conjuncts):
                conjuncts = self._without_shared_helper(conjuncts, before)
                tags = {view.tags[view.start(node)] for node in conjuncts}
                if "VBN" in tags and not _HAVE.isdisjoint(map(self._word, before)):
                    tags -= {"VBD"}  # a tagger often takes the later participle for a past tense
                are_alike = len(tags & _FINITE) in (0, len(tags)) or not all(
                    t.startswith(("VB", "MD")) for t in tags
                )
                shared = [*before, *after]
                is_scoped = self._has(_DOWNWARD, shared) or self._has(_UNASSERTED, shared)
                if are_alike and not is_scoped and any(self._word(c) in _AND for c in level):
                    before = [node for node in before if self._word(node) != "both"]
                    return [([*before, node, *after], view.start(node)) for node in conjuncts]
                break
            heads = (
                child
                for child in level
                if child < 0 and view.tags[~child][:2] in ("VB", "MD", "TO")
            )
            is_helped = all(view.tags[~c] == "MD" or self._word(c) in BE | HELPERS for c in heads)
            if len(phrases) != 1 or not is_helped:
                break
            level = view.children(phrases[0])
        return [(children, anchor)]

    def _without_shared_helper(self, conjuncts: list[int], before: list[int]) -> list[int]:
        """In `[has sold it] and [gone]`, the auxiliary is that of both, and joins `before`."""
        view, (first, *later) = self.view, conjuncts
        *helpers, inner = view.children(first) if first >= 0 else [first]
        forms = {view.tags[view.start(node)] for node in (inner, *later)}
        if view.label(inner) != "VP" or len(forms) > 1 or not forms <= {"VB", "VBG", "VBN"}:
            return conjuncts
        before += helpers
        return [inner, *later]

    def _asserted(self, nodes: Sequence[int]) -> Iterator[int]:
        """Yield these nodes and all below them, but nothing of a clause within them."""
        pending = list(nodes)[::-1]
        while pending:
            if (node := pending.pop()) < 0 or self.view.labels[node] not in _CLAUSES:
                yield node
                pending += self.view.children(node)[::-1] if node >= 0 else ()

    def _own_words(self, nodes: Sequence[int]) -> list[int]:
        return [~node for node in self._asserted(nodes) if node < 0]

    def _additions(
        self, nodes: Sequence[int], is_past: bool
    ) -> Iterator[tuple[int, tuple[range, list[Said]]]]:
        """Yield each noun phrase that has a relative clause or an apposition after a comma.

        With it come the words that the clause can lose, and their statements.
        """
        view, done = self.view, 0
        for node in self._asserted(nodes):
            if node < 0 or view.labels[node] != "NP" or view.starts[node] < done:
                continue
            children = view.children(node)
            if len(children) < 3 or any(
                self._word(child) != "," for child in (children[1], *children[3:])
            ):
                continue
            noun, _, addition = children[:3]
            if view.label(noun) != "NP" or addition < 0:
                continue
            if found := self._relative(noun, addition) or self._apposition(noun, addition, is_past):
                done = view.ends[addition]
                done += list(view.words[done : done + 1]) == [","]
                yield node, (range(view.ends[noun], done), found)

    def _relative(self, noun: int, clause: int) -> list[Said]:
        """Only a pronoun that is the subject can give way to its noun."""
        view, children = self.view, self.view.children(clause)
        if len(children) != 2 or self._word(children[0]) not in ("who", "which") or children[1] < 0:
            return []
        inner = view.children(children[1])
        verbs = self._labelled(inner, "VP")
        if len(verbs) != 1 or self._subject(inner) or view.tags[view.ends[noun] - 1] == "PRP":
            return []
        if self._has(_CONDITIONS, inner):
            return [Said([*self._places([noun, *inner])], view.start(verbs[0]))]
        return [
            Said([*self._places(nodes)], verb) for nodes, verb in self._predicates([noun, *inner])
        ]

    def _apposition(self, first: int, second: int, is_past: bool) -> list[Said]:
        """One side must be a name, and the other a description, unlike in `Paris, Texas`."""
        view = self.view

        def tags_of(node: int) -> Sequence[str]:
            while (
                view.label(inner := view.children(node)[0]) == "NP"
                and view.tags[view.end(inner) - 1] != "POS"
            ):
                node = inner
            return view.tags[slice(*view.extent(node))]

        for name, description in ((first, second), (second, first)):
            tags = tags_of(description)
            is_name = all(tag == "NNP" for tag in view.tags[slice(*view.extent(name))])
            is_description = tags[-1] == "NN" and (tags[0] in ("DT", "PRP$") or "POS" in tags)
            if view.labels[second] == "NP" and is_name and is_description:
                parts = [
                    *self._places([name]),
                    "was" if is_past else "is",
                    *self._places([description]),
                ]
                return [Said(parts, view.starts[second])]
        return []
