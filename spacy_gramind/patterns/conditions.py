"""A pattern once it is read. Each part is a condition on one node."""

from collections.abc import Iterator
from dataclasses import dataclass

from .labels import Literal, Regex


class Condition:
    @property
    def parts(self) -> tuple["Condition", ...]:
        return ()

    def walk(self) -> Iterator["Condition"]:
        pending: list[Condition] = [self]
        while pending:
            yield (condition := pending.pop())
            pending += reversed(condition.parts)


@dataclass(frozen=True)
class Labelled(Condition):
    """`NP|/^V/`"""

    choices: tuple[Literal | Regex, ...]


@dataclass(frozen=True)
class Related(Condition):
    """`< NP`. `number` is the 2 in `<2`, and `through` the VP in `<+(VP)`."""

    relation: str
    other: Condition
    number: int = 0
    through: Condition | None = None

    @property
    def parts(self) -> tuple[Condition, ...]:
        return (self.other, self.through) if self.through else (self.other,)


@dataclass(frozen=True)
class Group(Condition):
    members: tuple[Condition, ...]

    @property
    def parts(self) -> tuple[Condition, ...]:
        return self.members


class AllOf(Group):
    """Of no members, it is `__`."""


class AnyOf(Group):
    """`< NN | < NNS`"""


class NoneOf(Group):
    """`!< DT`"""


@dataclass(frozen=True)
class Optionally(Condition):
    """`?< DT=d` always holds, and names the node if there is one."""

    inner: Condition

    @property
    def parts(self) -> tuple[Condition, ...]:
        return (self.inner,)


@dataclass(frozen=True)
class Named(Condition):
    """The `=a` in `NP=a`."""

    name: str


@dataclass(frozen=True)
class Reference(Condition):
    """`=a` is the node of that name, and `~a` any node with its label."""

    name: str
    by_label: bool


@dataclass(frozen=True)
class Captured(Condition):
    """`/-(\\d+)$/#1%index`: the group has the same text wherever the variable stands."""

    regex: Regex
    group: int
    variable: str


@dataclass(frozen=True)
class Placed(Condition):
    """`N(0,1)`: the path of children from the top. `_ROOT_` is the empty path."""

    path: tuple[int, ...]


ANYTHING = AllOf(())
