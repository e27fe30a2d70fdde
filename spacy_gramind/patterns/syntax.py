"""Read the text of a pattern in Tregex's syntax.

pattern     = statement {";" statement}
statement   = "@" SPACE name choice | choice
choice      = segments {("||" | "|") segments}
segments    = subject {":" subject}
subject     = node [relations]
node        = "(" choice ")" | ["!"] ["@"] description {"|" description} ["=" name]
relations   = conjunction {"|" conjunction}
conjunction = relation {["&"] relation}
relation    = ["!" | "?"] ("[" relations "]" | operator node)
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from itertools import islice

import regex

from ..errors import GramindError
from . import relations
from .conditions import (
    ANYTHING,
    AllOf,
    AnyOf,
    Captured,
    Condition,
    Group,
    Labelled,
    Named,
    NoneOf,
    Optionally,
    Placed,
    Reference,
    Related,
)
from .labels import Literal, Regex

MAX_CHARACTERS = 20_000
#: Labels, relations and groups, with each use of a macro counted in full.
MAX_PARTS = 500
MAX_DEPTH = 40
_SPACE = re.compile(r"\s*")


class Cursor:
    def __init__(self, text: str) -> None:
        self.text, self.position, self._depth = text, 0, 0
        if len(text) > MAX_CHARACTERS:
            raise self.error(f"a pattern has at most {MAX_CHARACTERS:,} characters", MAX_CHARACTERS)

    def error(self, cause: str, position: int | None = None) -> GramindError:
        at = self.next_position if position is None else position
        before, after = self.text[max(at - 30, 0) : at], self.text[at : at + 20]
        place = " ".join(f"{before} <HERE> {after}".split())
        return GramindError(f"Bad pattern at character {at + 1}, {place!r}: {cause}")

    @property
    def next_position(self) -> int:
        """Return the position of the next character that is no space."""
        found = _SPACE.match(self.text, self.position)
        return found.end() if found else self.position

    def peek(self, expression: str, adjacent: bool = False) -> re.Match[str] | None:
        start = self.position if adjacent else self.next_position
        return re.compile(expression, re.S).match(self.text, start)

    def take(self, expression: str, adjacent: bool = False) -> re.Match[str] | None:
        if found := self.peek(expression, adjacent):
            self.position = found.end()
        return found

    def expect(self, mark: str) -> None:
        if not self.take(re.escape(mark)):
            raise self.error(f"a relation or {mark!r} is needed")

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self.error(f"a pattern nests at most {MAX_DEPTH} deep")
        yield
        self._depth -= 1


def _one_of(marks: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(marks, key=len, reverse=True)))


_NAME = r"\w+"
_WORD = r"""[^\]\[\s;:.,&|<>()$!@%'^="/][^\]\[\s;:.,&|<>()$!@%^=]*"""
_QUOTED, _SLASHED = r'"((?:[^"\\]|\\.)*)"', r"/((?:[^/\\]|\\.)*)/"
_OPERATOR = _one_of(set(relations.PLAIN) - {":"})
_RELATION = rf"(?:[!?]\s*)*(?:\[|{_OPERATOR})"
#: What can follow a whole node, and cannot start one.
_AFTER_NODE = rf"(?=[)\]|&;:}}]|=\w|\s*$|\s+(?:[)\]|&;:}}]|{_RELATION}))"
_MACRO = rf"@\s+({_WORD})"


def read_pattern(text: str) -> Condition:
    reader = _Reader(text)
    try:
        return reader.pattern()
    except RecursionError:
        raise reader.error("the pattern is too large", 0) from None


def _joined(kind: type[Group], members: Sequence[Condition]) -> Condition:
    return members[0] if len(members) == 1 else kind(tuple(members))


def _depth(condition: Condition) -> int:
    level, depth = [condition], 0
    while level := [part for expression in level for part in expression.parts]:
        depth += 1
    return depth


class _Reader(Cursor):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.names: set[str] = set()
        #: Where each macro's text starts. It is read again wherever it is used.
        self.macros = {macro[1]: macro.end() for macro in re.finditer(rf"(?:^|;)\s*{_MACRO}", text)}
        self.in_braces = self.in_definition = False
        self.n_parts = 0

    def pattern(self) -> Condition:
        statements: list[Condition] = []
        while not self.peek(r"$") or not statements:
            self.in_definition, n_parts = bool(self.take(_MACRO)), self.n_parts
            statement = self.choice()
            if self.in_definition:
                self.n_parts = n_parts
            else:
                statements.append(statement)
            if not self.take(r";[\s;]*|$"):
                raise self.error("a relation, such as < or $, or the pattern's end is needed")
        whole = _joined(AnyOf, statements)
        if any(islice(whole.walk(), 4 * MAX_PARTS, None)) or _depth(whole) > 6 * MAX_DEPTH:
            raise self.error("the pattern is too large", 0)
        return whole

    def count(self) -> None:
        self.n_parts += 1
        if self.n_parts > MAX_PARTS:
            raise self.error(f"a pattern has at most {MAX_PARTS} labels and relations")

    def choice(self) -> Condition:
        members = [self.segments()]
        while self.take(r"\|\|?"):
            members.append(self.segments())
        return _joined(AnyOf, members)

    def inner(self) -> Condition:
        """What stands in brackets, in braces or in a macro is one level deeper."""
        with self.nested():
            return self.choice()

    def segments(self) -> Condition:
        members = [self.subject()]
        while self.take(":"):
            members.append(Related(":", self.subject()))
        return _joined(AllOf, members)

    def subject(self) -> Condition:
        node = self.node()
        return AllOf((node, self.relations())) if self.peek(_RELATION) else node

    def relations(self) -> Condition:
        members = [self.conjunction()]
        while self.take(rf"\|\s*(?={_RELATION})"):
            members.append(self.conjunction())
        return _joined(AnyOf, members)

    def conjunction(self) -> Condition:
        members = [self.relation()]
        while self.take("&") or self.peek(_RELATION):
            members.append(self.relation())
        return _joined(AllOf, members)

    def relation(self) -> Condition:
        self.count()
        if mark := self.take("[!?]"):
            with self.nested() if self.peek("[!?]") else nullcontext():
                inner = self.relation()
            return NoneOf((inner,)) if mark[0] == "!" else Optionally(inner)
        if opening := self.take(rf"\[|\((?=\s*{_RELATION})"):
            with self.nested():
                inner = self.relations()
            self.expect("]" if opening[0] == "[" else ")")
            return inner
        if self.take(r"<\.\.\.\s*\{"):
            return self.all_children()
        if found := self.take(rf"({_one_of(relations.CHAINED)})\s*\("):
            through = self.inner()
            self.expect(")")
            return Related(found[1], self.node(), through=through)
        if found := self.take(rf"({_one_of(relations.NUMBERED)})(-?[0-9]{{1,9}})"):
            if not int(found[2]):
                raise self.error("children are counted from 1", found.start(2))
            return Related(found[1], self.node(), int(found[2]))
        # In `<=a`, the = starts a reference.
        if found := self.take(rf"<(?==(?:{_one_of(self.names) or '(?!)'})\b)|{_OPERATOR}"):
            return Related(found[0], self.node())
        raise self.error("a relation, such as < or $, is needed")

    def all_children(self) -> Condition:
        """`<... { B ; C }` names every child in order."""
        was_in_braces, self.in_braces = self.in_braces, True
        members = [Related("<", self.inner(), 1)]
        while self.take(";"):
            members.append(Related("<", self.inner(), len(members) + 1))
        self.expect("}")
        self.in_braces = was_in_braces
        return AllOf((*members, NoneOf((Related("<", ANYTHING, len(members) + 1),))))

    def node(self) -> Condition:
        if self.take(r"\("):
            inner = self.inner()
            self.expect(")")
        else:
            self.take(rf"'(?!'|\w|{_AFTER_NODE})")  # tgrep's mark for the node to print
            is_negated = bool(self.take("!"))
            inner = self.descriptions()
            inner = NoneOf((inner,)) if is_negated else inner
        if not (found := self.take(f"=({_NAME})", True) or self.take(rf"=\s+({_NAME})")):
            return inner
        self.names.update(() if self.in_definition else [found[1]])
        return AllOf((inner, Named(found[1])))

    def descriptions(self) -> Condition:
        """An `@` before the first holds for all."""
        first = self.peek(f"@({_WORD})?")
        is_basic = bool(first and first[1] not in self.macros)
        members = [self.description(is_basic)]
        while self.take(rf"\|(?!\|)\s*(?![\s(]|{_RELATION})"):
            members.append(self.description(is_basic))
        labelled = [member for member in members if isinstance(member, Labelled)]
        if len(labelled) < len(members):
            return _joined(AnyOf, members)
        return Labelled(tuple(choice for member in labelled for choice in member.choices))

    def description(self, is_basic: bool) -> Condition:
        self.count()
        if (found := self.peek(f"@({_WORD})")) and found[1] in self.macros:
            self.position = self.macros[found[1]]
            inner, self.position = self.inner(), found.end()
            return inner
        if found := self.take(f"([=~])({_NAME})"):
            if found[2] not in self.names and not self.in_definition:
                raise self.error(f"no node before this is named {found[2]!r}", found.start())
            return Reference(found[2], by_label=found[1] == "~")
        if found := self.take(r"N\(([0-9\s,]*)\)"):
            return Placed(tuple(map(int, re.findall("[0-9]{1,9}", found[1]))))
        is_basic |= bool(self.take("@"))
        ignores_case = bool(self.take('i@(?=["/])'))
        if found := self.take(_QUOTED):
            text = re.sub(r'\\(["\\])', r"\1", found[1])
            return Labelled((Literal(text, ignores_case, is_basic),))
        if found := self.take(_SLASHED):
            return self.regex(found, ignores_case, is_basic)
        return self.word(is_basic)

    def word(self, is_basic: bool) -> Condition:
        word = _WORD.replace(r"\s", r"\s{}") if self.in_braces else _WORD
        if self.take(r"'(?=\w)"):
            # A clitic, or else either a word with an apostrophe or tgrep's mark before a node.
            if clitic := self.take(r"(?:s|re|ve|ll|d|m|t|em)\b(?!-)", adjacent=True):
                return Labelled((Literal(f"'{clitic[0]}"),))
            ahead = self.peek(word)
            return AnyOf(
                (Labelled((Literal(f"'{ahead[0] if ahead else ''}"),)), self.description(is_basic))
            )
        if number := self.take(r"[0-9]+(?:[.,:][0-9]+)+(?!\w)"):
            return Labelled((Literal(number[0]),))
        # A $ ends a tag such as PRP$ wherever it cannot be the relation.
        found = self.take(rf"{word}(?:\${_AFTER_NODE})?|(?:[.,:$]|''?){_AFTER_NODE}")
        if not found:
            unclosed = self.peek('["/]')
            raise self.error(
                f"this {unclosed[0]} is not closed" if unclosed else "a node is needed"
            )
        if found[0] in ("__", "*", "_ROOT_"):
            return Placed(()) if found[0] == "_ROOT_" else ANYTHING
        return Labelled((Literal(found[0], is_basic=is_basic),))

    def regex(self, found: re.Match[str], ignores_case: bool, is_basic: bool) -> Condition:
        # Java takes (?i) anywhere, and Python only at the start.
        flags = re.I if ignores_case or "(?i)" in found[1] else 0
        try:
            label = Regex(regex.compile(found[1].replace("(?i)", ""), flags), is_basic)
        except (regex.error, OverflowError, RecursionError) as error:
            at = found.start(1) + (getattr(error, "pos", 0) or 0)
            cause = getattr(error, "msg", "it is too large")
            raise self.error(f"in the regular expression, {cause}", at) from None
        members: list[Condition] = [Labelled((label,))]
        while variable := self.take(rf"#([0-9]{{1,9}})%({_NAME})", adjacent=True):
            self.count()
            if int(variable[1]) > label.expression.groups:
                raise self.error("the regular expression has no such group", variable.start())
            members.append(Captured(label, int(variable[1]), f"%{variable[2]}"))
        return _joined(AllOf, members)
