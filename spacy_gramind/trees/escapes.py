"""The Penn Treebank's spelling of brackets inside words."""

import re

_ESCAPES = {
    "(": "-LRB-",
    ")": "-RRB-",
    "[": "-LSB-",
    "]": "-RSB-",
    "{": "-LCB-",
    "}": "-RCB-",
}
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
