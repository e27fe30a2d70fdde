"""What a pattern says of one node's own label, tag or word."""

import re
from dataclasses import dataclass

from ..spelling import bare_label, escape, function_tags

PHRASE, TAG, WORD = range(3)
#: Stands between a label and its function tags in a node's name, since labels may have hyphens.
FUNCTIONS = "\0"
_CLASS = re.compile(r"\[[^\]]*\]")
_ASKS_FOR_FUNCTION = re.compile("-|SBJ|PRD|LGS|TMP|LOC|DIR|MNR|VOC|CLR|TPC|DTV|BNF|EXT|NOM")


def _parts(kind: int, name: str, is_basic: bool) -> tuple[str, str, tuple[str, ...]]:
    """A node's label, that label without anything written after it, and its function tags."""
    label, _, functions = name.partition(FUNCTIONS)
    own = tuple(functions.split("-")) if functions else ()
    if kind == PHRASE or (is_basic and kind == TAG):
        return label, bare_label(label), (*function_tags(label), *own)
    return label, label, own


@dataclass(frozen=True)
class Literal:
    text: str
    ignores_case: bool = False
    #: Written with `@`, so that a tag too is cut at its first hyphen.
    is_basic: bool = False

    def matches(self, kind: int, name: str) -> bool:
        text = self.text
        if self.ignores_case:
            text, name = text.lower(), name.lower()
        if kind == WORD:
            return text in (name, escape(name))
        label, bare, functions = _parts(kind, name, self.is_basic)
        if text in (label, bare):
            return True
        return text.startswith(f"{bare}-") and set(text[len(bare) + 1 :].split("-")) <= {*functions}


@dataclass(frozen=True)
class Regex:
    expression: re.Pattern[str]
    is_basic: bool = False

    def matches(self, kind: int, name: str) -> bool:
        return self.search(kind, name) is not None

    def search(self, kind: int, name: str) -> re.Match[str] | None:
        """Function tags are looked at only if they are asked for, or /P$/ would find S-TMP."""
        find = self.expression.search
        if kind == WORD:
            return find(name) or ("B-" in self.expression.pattern and find(escape(name))) or None
        label, bare, _ = _parts(kind, name, self.is_basic)
        if self.is_basic:
            return find(bare)
        asks = _ASKS_FOR_FUNCTION.search(_CLASS.sub("", self.expression.pattern))
        return find(label) or (find(name.replace(FUNCTIONS, "-")) if asks else None)
