"""The clauses of trees, whatever their labels.

A *core* is a node that has a predicate of its own. The nodes above it that only add a marker, or
that join it to other cores, belong to its clause. Joined cores share out their words.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from ..view import NO_NODE, Extent, TreeView
from .tables import KINDS, Kind, Roles

_CLOSING = frozenset(",;:.!?…)]}”’»、。，；：！？」）-–—") | {"--", "...", "''"}


@dataclass(slots=True)
class Found:
    """A clause over `words[start:end]`. Its subject is a node, and its verb a word's position."""

    start: int
    end: int
    kind: Kind = "main"
    finite: bool | None = False
    subject: int | None = None
    verb: int | None = None
    marker: Extent | None = None
    #: The clause that it depends on, and the one that it lies within. A remark has only the second.
    parent: "Found | None" = None
    holder: "Found | None" = None
    #: The highest node that it has or shares, and the children of its core.
    top: int = NO_NODE
    children: Sequence[int] = ()


#: A core, its children, the first word of its branch, and the marker that it stands under.
_Core = tuple[int, list[int], int, Extent | None]


def clauses_of(view: TreeView, roles: Roles) -> list[Found]:
    """Return the clauses in the order of their starts. Each word has one innermost clause."""
    finder, found, path = _Finder(view, roles), list[Found](), list[Found]()
    labels, parents, wanted = view.labels, view.parents, finder.candidates
    for node in [n for n, label in enumerate(labels) if label in wanted or parents[n] < 0]:
        if node not in finder.used:
            found += finder.group(node)
    found.sort(key=lambda clause: (clause.start, -clause.end))
    for clause in found:
        while path and path[-1].end <= clause.start:
            path.pop()
        if path:
            clause.holder = path[-1]
            clause.parent = None if clause.kind == "main" else path[-1]
        path.append(clause)
    return found


class _Finder:
    def __init__(self, view: TreeView, roles: Roles) -> None:
        self.view, self.roles, self.used = view, roles, set[int]()
        self.clause, self.marked = roles["clause"], roles["marked clause"].labels
        self.verb_labels, self.joiners = roles["verb"].labels, roles["coordination"].labels
        self.candidates = self.clause.labels | self.marked | self.joiners

    def _is_clausal(self, node: int) -> bool:
        if node < 0:
            return False
        label = self.view.labels[node]
        if label in self.joiners and label not in self.clause.labels:
            inner = (child for child in self.view.children(node) if child >= 0)
            return any(
                self.view.labels[c] in self.marked or self.clause.takes(self.view, c) for c in inner
            )
        return label in self.marked or self.clause.takes(self.view, node)

    def group(self, top: int) -> list[Found]:
        """The clause of a node, or those that it joins."""
        view, is_root = self.view, self.view.parents[top] == NO_NODE
        if not is_root and not self._is_clausal(top):
            return []
        cores = self._cores(top)
        clauses = [self._described(*core, is_root) for core in cores]
        parent = view.parents[top]
        is_small = (
            not is_root
            and view.labels[top] not in self.marked
            and view.labels[parent] in self.verb_labels
        )
        is_bare = all(c.verb is None and (is_small or c.subject is None) for c in clauses)
        if is_bare and not is_root and self.verb_labels:  # as in `made it easy` and `if so`
            return []
        clauses[0].start = view.starts[top]
        ends = [*(clause.start for clause in clauses[1:]), view.ends[top]]
        for clause, end, (core, children, *_) in zip(clauses, ends, cores, strict=True):
            clause.top, clause.children = top, children
            clause.end, clause.kind = end, "main" if is_root else self._kind(top, core, clause)
        return clauses

    def _cores(self, top: int) -> list[_Core]:
        view, cores = self.view, list[_Core]()
        pending: list[tuple[int, int, Extent | None]] = [(top, view.starts[top], None)]
        while pending:
            node, start, marker = pending.pop()
            self.used.add(node)
            children = view.children(node)
            branches, is_core = self._branches(node, children)
            if is_core or not branches:
                own = children[: children.index(branches[0])] if branches else children
                cores.append((node, own, start, self._marker_within(own) or marker))
            elif view.labels[node] in self.marked:
                marker = self._marker_beside(children, branches) or marker
            places = [self._start_of(branch, children, branches) for branch in branches]
            if branches and not is_core:
                places[0] = start
            pending += [(b, place, marker) for b, place in zip(branches, places, strict=True)][::-1]
        return cores

    def _branches(self, node: int, children: list[int]) -> tuple[list[int], bool]:
        """The children that are clauses on a level with the node, and whether it is one itself."""
        view, roles = self.view, self.roles
        labels, wanted = view.labels, self.candidates | roles["conjunct"].labels
        inner = [child for child in children if child >= 0 and labels[child] in wanted]
        if not inner:
            return [], True
        clausal, label = list(filter(self._is_clausal, inner)), labels[node]
        is_verb = (
            labels[c] in self.verb_labels and c not in clausal
            if c >= 0
            else view.tags[~c] in roles.verb_tags
            for c in children
        )
        if any(is_verb) or any("PRD" in view.functions[c] for c in children if c >= 0):
            return self._later_clauses(node, children), True
        if label in self.marked or label in self.joiners or label in roles["conjunct"].labels:
            return clausal, False
        if not self.verb_labels and label in self.clause.labels:  # its predicate may be any word
            return [], True
        free = [child for child in clausal if not self._is_dependent(child)]
        is_alone = sum(not view.is_wordless(child) for child in children) == 1
        return (clausal if is_alone else free), False

    def _is_dependent(self, node: int) -> bool:
        view = self.view
        is_marked = view.labels[node] in self.marked and not view.labels[node].endswith(("Q", "q"))
        return is_marked or not {"ADV", "PRP", "TMP", "SBJ", "sat"}.isdisjoint(view.functions[node])

    def _later_clauses(self, node: int, children: list[int]) -> list[int]:
        """Return the clauses at the end of a core that stand on a level with it, as in Sequoia."""
        view, roles, later = self.view, self.roles, list[int]()
        if roles["conjunct"] and roles["verb"]:
            for child in reversed(children):
                if child >= 0 and view.labels[child] in roles["conjunct"].labels:
                    inside = view.children(child)
                    kinds = map(view.label, inside)
                    if not (
                        any(kind in (view.labels[node], "Sint") for kind in kinds)
                        or self._subject(inside) is not None
                    ):
                        break
                    later.append(child)
                elif not view.is_wordless(child):
                    break
        return later[::-1] if len(later) < len(children) else []

    def _start_of(self, branch: int, children: list[int], branches: list[int]) -> int:
        """What stands between two clauses goes with the second, apart from closing marks."""
        view, number = self.view, branches.index(branch)
        start = view.ends[branches[number - 1]] if number else view.starts[branch]
        while start < view.ends[branch] - 1 and view.words[start] in _CLOSING:
            if (
                start >= view.starts[branch]
                and view.labels[branch] not in self.roles["conjunct"].labels
            ):
                break
            start += 1
        return start

    def _marker_beside(self, children: list[int], branches: list[int]) -> Extent | None:
        view, tags = self.view, self.roles["marker"].labels
        first, last = children.index(branches[0]), children.index(branches[-1])
        found = [c for c in children[:first] if view.label(c) in tags]
        found = found or [c for c in children[last + 1 :] if view.label(c) in tags]
        return (view.start(found[0]), view.end(found[-1])) if found else None

    def _marker_within(self, children: list[int]) -> Extent | None:
        """Where the treebank has no node for a marker, it opens the clause itself."""
        view, tags = self.view, self.roles["marker"].labels
        if self.marked or not (opening := [c for c in children[:3] if not view.is_wordless(c)]):
            return None
        start, end = view.extent(opening[0])
        if opening[0] >= 0:
            is_asking = any(
                self.roles.pos.get(tag) != "ADP" and tag in tags
                for tag in view.tags[start : min(start + 2, end)]
            )
            return (start, end) if is_asking else None
        run = [c for c in opening if c < 0 and view.tags[~c] in tags]
        return (
            (start, ~run[-1] + 1) if run[:1] == opening[:1] and run == opening[: len(run)] else None
        )

    def _described(
        self, node: int, children: list[int], start: int, marker: Extent | None, is_root: bool
    ) -> Found:
        view, roles = self.view, self.roles
        verbs, to = self._verbs(children)
        finite: bool | None = None
        if roles["finite"]:
            finite = bool(verbs) and view.tags[verbs[0]] in roles["finite"].labels
            is_command = is_root and bool(verbs) and view.tags[verbs[0]] == "VB" and to is None
            finite = finite or is_command or view.labels[node] in roles["finite"].labels
            finite = finite and not roles["not finite"].takes(view, node)
        subject = self._subject(children, by_place=view.labels[node] in self.clause.plain)
        if subject is not None and verbs and view.tags[view.start(subject)] == "EX":
            subject = self._existing(verbs[-1], subject)
        if subject is None and marker:
            subject = self._asking_subject(marker, bool(finite))
        if marker is None and to is not None:
            marker = to, to + 1
        return Found(start, start, "main", finite, subject, verbs[-1] if verbs else None, marker)

    def _verbs(self, children: list[int]) -> tuple[list[int], int | None]:
        """Return the verbs from the highest auxiliary down, and the infinitive's marker."""
        view, roles = self.view, self.roles
        tags, labels, verbs, to = view.tags, view.labels, list[int](), None
        while children:
            below, before = None, len(verbs)
            for child in children:
                if child >= 0:
                    if (
                        below is None
                        and labels[child] in self.verb_labels
                        and not self.clause.takes(view, child)
                    ):
                        below = child
                elif tags[~child] in roles.verb_tags:
                    is_lesser = len(verbs) > before and roles.pos.get(tags[~child]) == "AUX"
                    verbs.insert(len(verbs) - is_lesser, ~child)
                elif tags[~child] == "TO" and not verbs:
                    to = ~child
                elif len(verbs) > before and roles.pos.get(tags[~child]) == "CCONJ":
                    break
            children = [] if below is None else view.children(below)
        return verbs, to

    def _subject(self, children: list[int], by_place: bool = True) -> int | None:
        view, roles = self.view, self.roles
        marked, placed = roles["subject"], roles["subject by place"]
        for child in children:
            could_be = marked.labels or (child >= 0 and view.functions[child])
            if could_be and marked.takes(view, child):
                return child
        names = map(view.label, children)
        verbs = (n for n, name in enumerate(names) if name in self.verb_labels | roles.verb_tags)
        verb = next(verbs, None)
        if marked.labels and verb is not None and children[verb] >= 0:  # a clitic within the verb
            clitics = (child for child in view.children(children[verb]) if child < 0)
            return next((child for child in clitics if marked.takes(view, child)), None)
        if not (placed and by_place):
            return None
        if verb is None:
            verb = len(children) - 1 - view.is_wordless(children[-1])
        sides = children[: max(verb, 0)][::-1] + children[verb + 1 :]
        return next((child for child in sides if child >= 0 and placed.takes(view, child)), None)

    def _existing(self, verb: int, there: int) -> int:
        """The subject of `There are two shops` is the phrase that the verb agrees with."""
        view, nouns = self.view, self.roles["noun"].labels
        later = (c for c in view.children(view.above(verb)) if view.start(c) > verb)
        return next((c for c in later if c != there and view.label(c) in nouns), there)

    def _asking_subject(self, marker: Extent, is_finite: bool) -> int | None:
        """Return the marker if it is the subject too, as `who` is in `the man who left`."""
        view, roles = self.view, self.roles
        node = view.above(marker[1] - 1)
        while (parent := view.parents[node]) >= 0 and view.ends[parent] == marker[1]:
            node = parent
        if view.ends[node] != marker[1] or view.labels[node] not in roles["noun"].labels:
            is_pronoun = roles.pos.get(view.tags[marker[0]]) in ("PRON", "DET")
            return ~marker[0] if is_pronoun and roles["subject by place"] else None
        return (
            node
            if roles["subject"].takes(view, node) or (is_finite and roles["subject by place"])
            else None
        )

    def _kind(self, top: int, core: int, clause: Found) -> Kind:
        view, roles = self.view, self.roles
        parent = view.parents[top]
        # Under a preposition, a clause does what that phrase does.
        if (
            view.labels[parent] in roles["preposition"].labels
            and roles["verb"]
            and view.parents[parent] >= 0
        ):
            above = view.labels[view.parents[parent]]
            is_complement = above in roles["noun"].labels or above in roles["adjective"].labels
            is_complement |= not {"CLR", "PRD", "A_OBJ", "DE_OBJ", "OP", "pc"}.isdisjoint(
                view.functions[parent]
            )
            return "complement" if is_complement else "adverbial"
        word = view.words[clause.marker[1] - 1].lower() if clause.marker else ""
        first = view.words[clause.marker[0]].lower() if clause.marker else ""
        for kind in KINDS:
            if roles[kind].takes(view, top) or (
                core != top
                and not roles["verb"]
                and roles[kind].takes(view, core)
                and kind != "complement"
            ):
                is_relative = kind == "adverbial" and word in roles.markers["relative"]
                return "relative" if is_relative else kind
        by_marker = (kind for kind in KINDS if not roles.markers[kind].isdisjoint((first, word)))
        return next(by_marker, "complement")
