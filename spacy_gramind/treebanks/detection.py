"""Tell from a file's first lines which format it has."""

import re
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from itertools import islice

SAMPLE_LINES = 400
#: A file of bare brackets that starts with this comment is read without any guessing.
DECLARATION = "# gramind brackets"
_SAMPLE_CHARS, _XML_HEAD_CHARS = 100_000, 2**23


class TreebankFormat(str, Enum):
    """The formats that have a reader."""

    brackets = "brackets"
    words = "words"
    discbracket = "discbracket"
    tiger = "tiger"
    export = "export"
    alpino = "alpino"
    conll2012 = "conll2012"
    conllu = "conllu"

    def __str__(self) -> str:
        return self.value


DEPENDENCIES, CHUNKED = "dependencies", "chunked"
#: What we know and do not read, as each is named to the user.
UNREAD = {
    CHUNKED: "chunked text, which has no trees; `gramind train --partial` learns from it",
    "ccgbank": "CCGbank, whose derivations gramind does not read",
    "cgel": "CGEL's format, which gramind does not read",
    "genia": "GENIA's XML, which gramind does not read; take its files in Penn's format",
    "layered": "a treebank in layers such as {turkish=...}, which gramind does not read",
    "sinica": "the Sinica Treebank's format, which gramind does not read",
}

#: A bracket that opens on another, or one around two atoms that closes with another.
_BRACKETS = re.compile(r"^(?:\S+\s)?\s*[(\[]\s*[^\s()\[\]]*\s*[(\[]|\([^\s()]+ [^\s()]+\)\)", re.M)
_XML = re.compile(r"\s*<[?!A-Za-z]")
_XML_MARKS = {
    "alpino": re.compile(r"<alpino(?:_ds)?\b"),
    "tiger": re.compile(
        r"<(?:\w+:)?(?:terminals|graph|subcorpus|edgelabel|feature)\b|(?i:tiger-?xml)"
    ),
    "genia": re.compile(r"<cons [^<>]*cat="),
}
#: Tried in this order, each on the sample's lines.
_MARKS = {
    name: re.compile(pattern, re.M)
    for name, pattern in {
        "words": rf"\A(?:(?:#.*)?\n)*{DECLARATION}",
        "export": r"^#(?:BOS\s+\S|BOT\s+[A-Z]+\s*$|FORMAT\s+\d)",
        # Document, part, number, word, tag, and a piece of the tree around a star
        "conll2012": r"^\S+[ \t]+\d+[ \t]+0[ \t]+\S+[ \t]+\S+[ \t]+(?:\([^\s(*]+)+\*\)*(?:\s|$)",
        "conllu": r"^#\s*constituency\s*=",
        # A number, a word that starts no tree, its lemma, three columns without spaces, the
        # number of its head, and one to three more. A table with a text in it has spaces.
        DEPENDENCIES: r"^\d+\t(?!\([^\t\n]*\()(?!\(\S)[^\t\n ]+\t[^\t\n ]*(?:\t\S*){3}"
        r"\t(?:\d+|_)(?:\t\S*){1,3}[ \t]*$"
        # The same with spaces for tabs, which needs a universal tag; and CoNLL-U Plus.
        r"|^1 +\S+ +\S+ +(?:[A-Z]{1,5}|_) +\S+ +(?:_|\S+=\S+) +(?:\d+|_)(?: +\S+){3} *$"
        r"|\A#\s*global\.columns\s*=",
        "ccgbank": r"\(<[TL] \S+ \S+ \S+[ >]",
        "cgel": r'^\s*:[A-Z][\w-]* \(|\([A-Z]\w* :t "',
        "layered": r"\([^\s()]+ +\{\w+=[^{}\n]*\}\{\w+=",
        "sinica": r"[(|]Head:[\w\[\]+,]+:[^\s()|]+[|)]",
    }.items()
}
_INNERMOST = re.compile(r"\([^\s()]+\s+([^\s()]+)\s*\)")
_NUMBERED = re.compile(r"\d+=.")
#: (NN 0)), a tab, and the words
_WORDS_AFTER_TREE = re.compile(r"\s\d+\)+\t[^\s(]")
_CHUNK = re.compile(r"\[ (?:[^\s\[\]]+/[^\s\[\]]+ +)+\]")


def opening_of(lines: Iterator[str], is_enough: Callable[[str], bool] | None = None) -> list[str]:
    """Take the first lines, from which a file's kind is told. XML may have a long opening."""
    opening: list[str] = []
    for line in islice(lines, SAMPLE_LINES):
        opening.append(line)
        if is_enough and is_enough(line):
            return opening
    sample = "\n".join(opening)[:_SAMPLE_CHARS]
    if _XML.match(sample) and not _xml_format(sample) and not has_brackets(sample):
        size = 0
        for line in lines:
            opening.append(line)
            if (size := size + len(line) + 1) > _XML_HEAD_CHARS or _xml_format(line):
                break
    return opening


def _xml_format(text: str) -> str | None:
    return next((name for name, mark in _XML_MARKS.items() if mark.search(text)), None)


def detect(opening: Sequence[str]) -> str | None:
    """A TreebankFormat, DEPENDENCIES or a key of UNREAD.

    None stands for brackets, or for no treebank at all.
    """
    whole = "\n".join(opening)
    sample = whole[:_SAMPLE_CHARS]
    if _XML.match(sample) and (kind := _xml_format(whole)):
        return kind
    for name, mark in _MARKS.items():
        if mark.search(sample):
            return name
    if _has_numbered_words(sample):
        return "discbracket"
    return CHUNKED if _is_chunked(sample) else None


def has_brackets(text: str) -> bool:
    return bool(_BRACKETS.search(text))


def _has_numbered_words(sample: str) -> bool:
    words = _INNERMOST.findall(sample)
    if _WORDS_AFTER_TREE.search(sample):
        return all(map(str.isdigit, words))
    return sum(bool(_NUMBERED.match(word)) for word in words) > 0.9 * len(words)


def _is_chunked(sample: str) -> bool:
    """Brackets that never nest, with tagged words between them."""
    rest, n_chunks = _CHUNK.subn("", sample)
    return bool(n_chunks and not re.search(r"\[(?!/)[^\]]*\]", rest) and re.search(r"\S/\S", rest))
