"""The Penn Treebank's spelling of brackets inside words, and of function tags in labels."""

import re
import unicodedata
from functools import lru_cache

_ESCAPES = {"(": "-LRB-", ")": "-RRB-", "[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-"}
_BRACKETS = {escaped: bracket for bracket, escaped in _ESCAPES.items()}
_UNSAFE = re.compile(r"[()\[\]{}\s\0]")
_ESCAPED = re.compile("|".join(_BRACKETS))


def escape(text: str) -> str:
    """Make one atom of a word or label.

    >>> escape("f(x) y")
    'f-LRB-x-RRB-_y'
    """
    if text.isalnum():
        return text
    return _UNSAFE.sub(lambda match: _ESCAPES.get(match[0], "_"), text)


def is_plain(text: str) -> bool:
    """Whether `escape` would leave a text as it is, and it has no backslash."""
    return "\\" not in text and not _UNSAFE.search(text)


def unescape(word: str) -> str:
    if "B-" not in word:
        return word
    return _ESCAPED.sub(lambda match: _BRACKETS[match[0]], word)


@lru_cache(maxsize=4096)
def bare_label(label: str) -> str:
    """Drop function tags and indices.

    >>> bare_label("NP-SBJ-1"), bare_label("PP=2"), bare_label("NP*OBJ"), bare_label("-LRB-")
    ('NP', 'PP', 'NP', '-LRB-')
    """
    return re.split(r"[-=;*]", label, maxsplit=1)[0] or label


@lru_cache(maxsize=4096)
def function_tags(label: str) -> tuple[str, ...]:
    """
    >>> function_tags("PP-LOC-PRD-1"), function_tags("NP-OB1;{x}"), function_tags("PP=2")
    (('LOC', 'PRD'), ('OB1',), ())
    """
    parts = re.split(r"[-=*]", label[len(bare_label(label)) :].partition(";")[0])
    return tuple(dict.fromkeys(part for part in parts if part and not part.isdigit()))


def is_mark(word: str) -> bool:
    """Whether a word is punctuation, by its characters. `%` and `&` are spoken, and are none.

    >>> [is_mark(word) for word in ("?!", "``", "、", "%", "'s")]
    [True, True, True, False, False]
    """
    return word not in "%&#@§" and all(unicodedata.category(c)[0] == "P" or c == "`" for c in word)
