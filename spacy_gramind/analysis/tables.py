"""Which of a treebank's labels play which role. docs/structures.md describes the tables."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, NamedTuple, get_args
from urllib.parse import quote, unquote

from ..dependencies.relations import UNIVERSAL_TAGS
from ..errors import GramindError, InputError
from ..files import read_lines, source_name
from ..view import NO_NODE, TreeView

ROLES = ("noun", "verb", "preposition", "adjective", "adverb", "clause", "subject", "object")
Kind = Literal["main", "complement", "relative", "adverbial"]
KINDS: tuple[Kind, ...] = get_args(Kind)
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
PENN = _SHIPPED[0]
_NO_LABELS = frozenset({"", "X", "ROOT"})
#: Stands before the code of a table that knows only most of a model's labels.
_LIKELY = "~"
Table = Mapping[str, str]
#: The tables from `register_roles`, the latest first.
_registered: list["Roles"] = []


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
    """A user's table of roles, or a shipped one with any lines that the user replaces in it."""

    def __init__(self, table: Table, base: str = "") -> None:
        #: The name of the shipped table, and the text by which a Doc records this one.
        self.base, self.code = base, f"{base}+{quote(json.dumps(dict(table)))}" if table else base
        table = {**_shipped_table(base), **table} if base else table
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
def _shipped_table(name: str) -> Table:
    return read_table(Path(__file__).with_name("roles") / f"{name}.txt")


@lru_cache(maxsize=256)
def decoded(code: str) -> Roles:
    """Return the table that has this `code`. A shipped table's code is its name."""
    base, _, table = code.partition("+")
    return Roles(json.loads(unquote(table)) if table else {}, base if base in _SHIPPED else "")


@lru_cache(maxsize=1024)
def _nearest(labels: frozenset[str], tags: frozenset[str]) -> tuple[Roles | None, bool]:
    """Return the shipped table that knows most of these names, and whether it has them all."""

    def fit(roles: Roles) -> float:
        return len(labels & roles.labels) + len(tags.intersection(roles.pos))

    ours = max(map(decoded, _SHIPPED), key=fit)
    if len(labels & ours.labels) < _KNOWN_SHARE * len(labels) or not (labels or fit(ours)):
        return None, False
    return ours, labels <= ours.labels and 2 * len(tags.intersection(ours.pos)) > len(tags)


def nearest_shipped(labels: Iterable[str], tags: Iterable[str]) -> tuple[Roles | None, bool]:
    """Return the shipped table for these labels and tags, and whether it is surely theirs."""
    return _nearest(frozenset(labels) - _NO_LABELS, frozenset(tags))


def code_for(labels: Iterable[str], tags: Iterable[str], table: Table | None = None) -> str:
    """Return what a model with these labels and tags records of its roles, on each tree.

    A user's `table` changes a shipped one that is surely the model's, and otherwise stands alone.
    """
    ours, is_sure = nearest_shipped(labels, tags)
    if table:
        return Roles(table, ours.base if ours and is_sure else "").code
    return "" if ours is None else ours.code if is_sure else _LIKELY + ours.code


def register(table: Table) -> None:
    """Keep a table for the trees that record none."""
    roles = Roles(table)
    _registered[:] = [roles, *(other for other in _registered if other.code != roles.code)]


def roles_for(labels: Iterable[str], tags: Iterable[str], recorded: str = "") -> Roles | None:
    """Return the roles that some trees record, or else guess them from their labels and tags."""
    if recorded and not recorded.startswith(_LIKELY):
        return decoded(recorded)
    labels = frozenset(labels) - _NO_LABELS
    ours, is_sure = (decoded(recorded[1:]), False) if recorded else nearest_shipped(labels, tags)
    for roles in _registered:
        if labels & roles.labels and (not is_sure or labels <= roles.labels and roles.pos):
            return roles
    return ours


def require_roles(labels: Sequence[str], tags: Collection[str], recorded: str = "") -> Roles:
    if roles := roles_for(labels, tags, recorded):
        return roles
    if not tags:
        return decoded(PENN)
    commonest = ", ".join(repr(label) for label, _ in Counter(labels).most_common(4))
    raise GramindError(
        f"No table of roles knows these labels, such as {commonest}. We have those of the Penn "
        "Treebank and of our packages. Say which of yours are what, as in "
        "spacy_gramind.register_roles({'noun': 'NP', 'clause': 'S'}), or with --roles FILE."
    )
