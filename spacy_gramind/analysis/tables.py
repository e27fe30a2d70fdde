"""Which of a treebank's labels play which role. docs/structures.md describes the tables."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from ..dependencies.relations import UNIVERSAL_TAGS
from ..errors import GramindError, InputError
from ..files import read_lines, source_name
from ..view import NO_NODE, TreeView

ROLES = ("noun", "verb", "preposition", "adjective", "adverb", "clause", "subject", "object")
KINDS = ("main", "complement", "relative", "adverbial")
_CHOICES = (
    *ROLES,
    *KINDS,
    "marked clause",
    "subject by place",
    "finite",
    "not finite",
    "marker",
    "conjunction",
    "conjunct",
    "coordination",
)
_LISTS = ("name", "labels", "functions", "in part", "adverbial markers", "relative markers")
_KEYS = (*_CHOICES, *_LISTS, *UNIVERSAL_TAGS)
_CHOICE = re.compile(r"([^-<>]*)(?:(-)([^<>]*))?(?:<([^<>]+))?(?:>([^<>]+))?")
_COMMA = re.compile(r"(?<=\w), ")
_SHIPPED = ("penn", "converted", "fr", "de", "nl", "id", "ja")
_KNOWN_SHARE = 0.7
Table = Mapping[str, str]


class _Choice(NamedTuple):
    """As in `NP-SBJ<PP>S`. A function of "" asks for none, and None for any."""

    function: str | None
    child: str | None
    parent: str | None


class Choices:
    def __init__(self, items: Iterable[str]) -> None:
        self._by_label: dict[str, list[_Choice]] = {}
        for item in items:
            if not (found := _CHOICE.fullmatch(item)):
                raise GramindError(
                    f"{item!r} is no LABEL, LABEL-FUNCTION, LABEL<CHILD or LABEL>PARENT"
                )
            self._by_label.setdefault(found[1], []).append(_Choice(found[3], found[4], found[5]))
        self._any = self._by_label.pop("", [])
        #: The labels and tags that it names, and those that it takes without any condition.
        self.labels = frozenset(self._by_label)
        self.plain = frozenset(x for x, found in self._by_label.items() if (None,) * 3 in found)

    def __bool__(self) -> bool:
        return bool(self.labels or self._any)

    def takes(self, view: TreeView, node: int, parent: int | None = None) -> bool:
        label = view.labels[node] if node >= 0 else view.tags[~node]
        if label in self.plain:
            return True
        if label not in self.labels and (node < 0 or not self._any):
            return False
        functions = view.functions[node] if node >= 0 else ()
        parent = view.parents[node] if parent is None else parent
        for function, child, above in (*self._by_label.get(label, ()), *self._any):
            if function is not None and (function not in functions if function else functions):
                continue
            if above and (parent == NO_NODE or view.labels[parent] != above):
                continue
            if not child or (node >= 0 and child in map(view.label, view.children(node))):
                return True
        return False


class Roles:
    def __init__(self, table: Table) -> None:
        for key, value in table.items():
            if key not in _KEYS:
                nearest = ", ".join(get_close_matches(str(key), _KEYS, 3, 0.1))
                raise GramindError(
                    f"A table of roles has no line {key!r}; the nearest are {nearest}"
                )
            if not isinstance(value, str):
                raise GramindError(
                    f"The role {key!r} needs its labels in one string, as in 'NP WHNP'"
                )
        self.name, lists = table.get("name", "your table"), {k: v.split() for k, v in table.items()}
        # `verb` and `VERB` are easily confused, so each of these stands in for a missing other.
        lists.setdefault("noun", lists.get("NOUN", []))
        lists.setdefault("VERB", [name for name in lists.get("verb", ()) if name.isalnum()])
        self._choices = {key: Choices(lists.get(key, ())) for key in _CHOICES}
        #: Each tag's universal part of speech.
        self.pos = {tag: pos for pos in UNIVERSAL_TAGS for tag in lists.get(pos, ())}
        self.verb_tags = frozenset(tag for tag, pos in self.pos.items() if pos in ("VERB", "AUX"))
        self.verb_tags |= {*lists.get("finite", ())} - self["clause"].labels
        named = {label for choices in self._choices.values() for label in choices.labels}
        self.labels = frozenset(
            [
                *lists.get("labels", ()),
                *named.difference(self.pos),
                *self["noun"].labels,
                *self["verb"].labels,
            ]
        )
        self.functions = frozenset(lists.get("functions", ()))
        self.markers = {kind: frozenset(lists.get(f"{kind} markers", ())) for kind in KINDS}
        self._in_part = table.get("in part", "").partition(":")

    def __getitem__(self, key: str) -> Choices:
        return self._choices[key]

    def gap_in(self, role: str) -> str | None:
        """What to tell a user who asks for a role that the treebank does not always mark."""
        roles, _, reason = self._in_part
        if role in roles.split():
            return f"{self.name} marks the {role} only in part: {' '.join(reason.split())}"
        is_marked = self[role] or (role == "subject" and self["subject by place"])
        return (
            None
            if is_marked
            else f"The role {role!r} is not marked in {self.name}, so none is found"
        )


def read_table(path: Path) -> dict[str, str]:
    """Lines of a role, `=` and its labels. An indented line goes on from the one before."""
    table, key = dict[str, str](), ""
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        found = re.fullmatch(r"\s*([A-Za-z ]+?)\s*[=:\t]\s*(.*)", line.replace("\xa0", " "))
        if not found and not (key and line[0].isspace()):
            raise InputError(
                "write a role and its labels, as in `noun = NP`", source_name(path), number
            )
        key, value = (found[1], found[2]) if found else (key, line)
        key = key if key in _KEYS else key.lower()
        table[key] = (
            f"{table.get(key, '')} {value if key == 'in part' else _COMMA.sub(' ', value)}".strip()
        )
        try:
            Roles({key: table[key]})
        except GramindError as error:
            raise InputError(str(error), source_name(path), number) from None
    return table


@cache
def shipped(name: str) -> Roles:
    return Roles(read_table(Path(__file__).with_name("roles") / f"{name}.txt"))


#: The tables that users have given in this process, the latest first.
_given: dict[tuple[tuple[str, str], ...], Roles] = {}


def give(table: Table) -> None:
    roles, key = Roles(table), tuple(table.items())
    earlier = {other: kept for other, kept in _given.items() if other != key}
    _given.clear()
    _given.update({key: roles} | earlier)
    _chosen.cache_clear()


def roles_for(labels: Iterable[str], tags: Iterable[str]) -> Roles | None:
    """The table that knows most of them. A user's table comes first if it knows any label."""
    return _chosen(frozenset(labels) - {"", "X", "ROOT"}, frozenset(tags))


@lru_cache(maxsize=1024)
def _chosen(labels: frozenset[str], tags: frozenset[str]) -> Roles | None:
    def fit(roles: Roles) -> float:
        return len(labels & roles.labels) + len(tags.intersection(roles.pos))

    ours = max(map(shipped, _SHIPPED), key=fit)
    is_known = len(labels & ours.labels) >= _KNOWN_SHARE * len(labels)
    is_sure = (
        is_known and 2 * len(tags.intersection(ours.pos)) > len(tags) and labels <= ours.labels
    )
    for roles in _given.values():
        if labels & roles.labels and (not is_sure or labels <= roles.labels and roles.pos):
            return roles
    return ours if is_known and (labels or fit(ours)) else None


def require_roles(labels: Sequence[str], tags: Collection[str]) -> Roles:
    if roles := roles_for(labels, tags):
        return roles
    if not tags:
        return shipped("penn")
    commonest = ", ".join(repr(label) for label, _ in Counter(labels).most_common(4))
    raise GramindError(
        f"No table of roles knows these labels, such as {commonest}. We have those of the Penn "
        "Treebank and of our packages. Say which of yours are what, as in "
        "spacy_gramind.register_roles({'noun': 'NP', 'clause': 'S'}), or with --roles FILE."
    )
