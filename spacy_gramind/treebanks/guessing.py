"""Whether a file that could be anything holds trees. Prose must never be taken for them."""

import re
from collections.abc import Sequence

from .detection import CHUNKED, DEPENDENCIES, detect
from .dialects import SAMPLE_CHARS, without_comments

_TREE_START = re.compile(
    r"^(\S+\t)?[ \t]*(\(\s*[^\s()/]*\s*\(|\([^\s()/_]+$|\[\s*[^\s\]]*\s*\[)", re.M
)
#: A transcriber's `((laughs))` and a wiki's `[[New York]]`, but not `((NN dog))`.
_DOUBLED = re.compile(r"\(\((?![A-Z$]+ )[^()\n]*\)\)|\[\[[^\[\]\n]*\]\]")
_BRACKET = re.compile(r"([()\[\]])")
_TAGGED = re.compile(r"(?!.*://).+[/_](?!\d+\W*$)[^/_]+")
#: Among few words, a tag must look like one, since prose has `N/A` and `and/or`.
_PLAINLY_TAGGED = re.compile(r"(?!.*://)(?:.*[^A-Z].*|[IA])[/_](?:[A-Z][A-Z$-]+|\W+)")
_ROW = re.compile(r"\d+(?:[-.]\d+)?[\t ]|(?:[^\t]*\t){2}")
_FEW_WORDS = 6
#: Formats that prose cannot resemble by chance.
_UNMISTAKABLE = ("tiger", "alpino", "genia", "export", "conll2012", "conllu", "words")
#: Ids and the sentences themselves may stand between trees, but no more than this share.
_MOST_OUTSIDE = 0.35


def sniff(opening: Sequence[str]) -> str:
    """What some first lines are: "trees", "conllu", "chunked", "tagged" or "text"."""
    kind, text = detect(opening), "\n".join(opening)[:SAMPLE_CHARS]
    if kind in _UNMISTAKABLE:
        return "trees"
    rows = [line for line in opening if line.strip() and not line.startswith("#")]
    if kind == DEPENDENCIES and sum(bool(_ROW.match(row)) for row in rows) > len(rows) / 2:
        return "conllu"
    tokens = [token for token in text.split() if token not in "[]"]
    tagged = _PLAINLY_TAGGED if len(set(map(str.lower, tokens))) < _FEW_WORDS else _TAGGED
    is_tagged = sum(bool(tagged.fullmatch(token[:200])) for token in tokens) > 0.6 * len(tokens)
    if kind == CHUNKED:
        return CHUNKED if is_tagged else "text"
    bare = _DOUBLED.sub(lambda match: "x" * len(match[0]), without_comments(text))
    if (kind or _TREE_START.search(bare)) and _is_bracketed(bare, kind):
        return "trees"
    return "tagged" if is_tagged else "text"


def _is_bracketed(text: str, kind: str | None) -> bool:
    """Whether brackets are many, and hold most of the text."""
    if kind == "sinica":
        return text.count("Head:") >= len(text.strip().splitlines()) / 2
    if kind == "discbracket":
        text = re.sub(r"(?<=\))\t.*", "", text)
    depth = outside = 0
    for part in _BRACKET.split(text):
        if part in ("(", "["):
            depth += 1
        elif part in (")", "]"):
            depth = max(depth - 1, 0)
        elif not depth:
            outside += len("".join(part.split()))
    words = text.split()
    is_dense = sum(map(text.count, "([")) > max(len(words) / 8, 1)
    return is_dense and outside <= _MOST_OUTSIDE * sum(map(len, words))
