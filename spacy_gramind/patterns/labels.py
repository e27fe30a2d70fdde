"""What a pattern says of one node's own label, tag or word."""

import re
from dataclasses import dataclass
from functools import lru_cache

import regex

from ..errors import GramindError
from ..spelling import bare_label, escape, function_tags

PHRASE, TAG, WORD = range(3)
#: How long a regular expression may search one word or label.
SECONDS = 3.0
#: Stands between a label and its function tags in a node's name, since labels may have hyphens.
FUNCTIONS = "\0"
#: In a regular expression: an escape, a class of characters, or the mark of the end.
_PIECE = re.compile(r"\\[^Z]|\[\^?\]?(?:\\.|[^\]\\])*\]|(\$|\\Z)", re.S)


def _parts(kind: int, name: str, is_basic: bool) -> tuple[str, str, tuple[str, ...]]:
    """A node's label, that label without anything written after it, and its function tags."""
    label, _, functions = name.partition(FUNCTIONS)
    wanted_functions = tuple(functions.split("-")) if functions else ()
    if kind == PHRASE or (is_basic and kind == TAG):
        return label, bare_label(label), (*function_tags(label), *wanted_functions)
    return label, label, wanted_functions


def spelling_of(word: str) -> str:
    """A literal can match only the words that share this with it, or for which this is empty."""
    return word.lower() if word.isalnum() and word.isascii() else ""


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
            return text in (name, escape(name), name.replace("’", "'"))
        label, bare, functions = _parts(kind, name, self.is_basic)
        if text in (label, bare):
            return True
        return text.startswith(f"{bare}-") and set(text[len(bare) + 1 :].split("-")) <= {*functions}


@dataclass(frozen=True)
class Regex:
    expression: "regex.Pattern[str]"
    is_basic: bool = False

    def matches(self, kind: int, name: str) -> bool:
        return self.search(kind, name) is not None

    def search(self, kind: int, name: str) -> "regex.Match[str] | None":
        """Search a word, or a label with its function tags, before which `$` holds as well."""
        expression = self.expression
        if kind == WORD:
            is_escaped = "B-" in expression.pattern
            return _timed(expression, name) or (
                _timed(expression, escape(name)) if is_escaped else None
            )
        _, bare, _ = _parts(kind, name, self.is_basic)
        whole = bare if self.is_basic else name.replace(FUNCTIONS, "-")
        return _timed(
            expression if whole == bare else _ending_also_at(expression, len(bare)), whole
        )


def _timed(expression: "regex.Pattern[str]", text: str) -> "regex.Match[str] | None":
    try:
        return expression.search(text, timeout=SECONDS)
    except TimeoutError:
        raise GramindError(
            f"The regular expression /{expression.pattern[:80]}/ takes too long on "
            f"{text[:40]!r}. A repetition within a repetition, as in (a+)*, is the usual cause."
        ) from None


@lru_cache(maxsize=1024)
def _ending_also_at(expression: "regex.Pattern[str]", place: int) -> "regex.Pattern[str]":
    either = rf"(?:$|(?<=\A(?s:.){{{place}}}))"
    rewritten = _PIECE.sub(lambda piece: either if piece[1] else piece[0], expression.pattern)
    try:
        return regex.compile(rewritten, expression.flags)
    except regex.error:  # the $ stood in a comment
        return expression
