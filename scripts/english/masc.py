"""MASC's Penn Treebank files as plain Penn trees: no markup, traces or private labels."""

import csv
import html
import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from spacy_gramind.files import read_lines
from spacy_gramind.spelling import unescape
from spacy_gramind.treebanks.scanner import scan
from spacy_gramind.trees.notation import RawTree
from spacy_gramind.trees.tree import PUNCTUATION, Bracket, Tree, in_preorder

from ..corpora import verified
from .penn import BRACKET_TAGS, LABELS, TAGS, beside_their_contents, with_prepositional_to

_CODED_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "<bracket>": "[", "<$$bracket>": "]"}
_SPELLINGS = {"<$$bracket>": "]", "<bracket>": "[", "$$": "/", "RSQUO": "’", "XTILDE": "~"}
_OTHER_TAGS = {"PRO$": "PRP$", "BES": "VBZ", "HVS": "VBZ", "'": '"', "D": "DT"}
#: Some files lost their non-ASCII marks to "?". The tag tells what stood there.
_LOST_MARKS = {"POS": "’", "HYPH": "-", "SYM": "–", ":": "—", "LS": "•", '"': '"', "''": '"'}
_QUOTE_TAGS = ('"', "``", "''")


def masc_files(folder: Path, split: str) -> list[Path]:
    """The files that masc-splits.tsv puts in a split."""
    rows = csv.DictReader(read_lines(Path(__file__).with_name("masc-splits.tsv")), delimiter="\t")
    return verified([folder / row["file"] for row in rows if row["split"] == split], folder)


def read_masc(path: Path) -> Iterator[Tree]:
    """A file's trees, with function tags in their labels. Unbalanced ones are left out."""
    for raw in scan("\n".join(read_lines(path)), str(path)):
        if isinstance(raw, RawTree) and (tree := cleaned(raw)).words:
            yield tree


def cleaned(raw: RawTree) -> Tree:
    leaves = [_leaf(word, tag) for word, tag in zip(raw.words, raw.tags, strict=True)]
    position = list(accumulate((leaf is not None for leaf in leaves), initial=0))
    words, tags = ([leaf[side] for leaf in leaves if leaf] for side in (0, 1))
    _mend_marks(words, tags)
    brackets = [
        Bracket(position[start], position[end], penn_label)
        for start, end, label in raw.brackets
        if position[start] < position[end] and (penn_label := _label(label))
    ]
    tree = Tree(tuple(words), tuple(tags), _under_one_root(brackets, tags))
    return with_prepositional_to(beside_their_contents(tree))


def _leaf(word: str, tag: str) -> tuple[str, str] | None:
    """The word as it was written, and its Penn tag. None for markup and traces."""
    if tag == "CODE" and word in _CODED_BRACKETS:
        word = _CODED_BRACKETS[word]
    elif tag in ("CODE", "SU", "-NONE-") or word.startswith("*PRO*"):
        return None
    for spelling, character in _SPELLINGS.items():
        word = word.replace(spelling, character)
    word = re.sub(r"&#\w+;", lambda entity: html.unescape(entity[0]), unescape(word))
    word = re.sub(r"(?i)\?(?=(t|s|re|ll)$)", "’", word)
    if word in BRACKET_TAGS:
        return word, BRACKET_TAGS[word]
    tag = re.split(r"[-=]", _OTHER_TAGS.get(tag, tag))[0]
    if not word.strip("?"):
        word = _LOST_MARKS.get(tag, word)
    return word, tag if tag in TAGS or tag == '"' else "XX"


def _mend_marks(words: list[str], tags: list[str]) -> None:
    """Tag punctuation as OntoNotes, and so spaCy, does."""
    open_quotes: set[str] = set()
    for i, (word, tag) in enumerate(zip(words, tags, strict=True)):
        if tag == "," and word == "?" and not set(tags[i + 1 : i + 2]) & {*_QUOTE_TAGS, "-RRB-"}:
            words[i], tags[i] = "—", ":"
        elif tag == "," and re.fullmatch(r"[?!]+|\.", word):
            tags[i] = "."
        elif tag == "," and re.fullmatch(r"[-–—;:]+|\.\.+", word):
            tags[i] = ":"
        elif tag in _QUOTE_TAGS:
            kind = "single" if word in ("'", "`", "‘", "’") else "double"
            closes = kind in open_quotes or _ends_a_quotation(words, i)
            if word in ("“", "‘", "`", "``", "”", "’", "''"):
                closes = word in ("”", "’", "''")
            tags[i] = "''" if closes else "``"
            (open_quotes.discard if closes else open_quotes.add)(kind)


def _ends_a_quotation(words: list[str], i: int) -> bool:
    """Whether a straight quote closes something that an earlier sentence opened."""
    if i == 0:
        return False
    if not any(map(str.isalnum, words[i + 1 :])) or words[i - 1] in (".", "?", "!"):
        return True
    return words[i - 1] == "," and words[i + 1].islower() and words.count(words[i]) % 2 == 1


def _label(label: str) -> str:
    """Without indices. Empty for what is no Penn label, such as REF and EQUA."""
    bare, *rest = re.split(r"[-=]", label)
    functions = dict.fromkeys(part for part in rest if part.isalpha())
    return "-".join([bare, *functions]) if bare in LABELS else ""


def _under_one_root(brackets: list[Bracket], tags: list[str]) -> tuple[Bracket, ...]:
    """Stretch the top phrase over the marks around it, or else join the parts in a FRAG."""
    if not tags:
        return ()
    if brackets:
        start, end, label = brackets[0]
        if {*tags[:start], *tags[end:]} <= {*PUNCTUATION, "-LRB-", "-RRB-"}:
            return in_preorder([Bracket(0, len(tags), label), *brackets[1:]])
    return in_preorder([Bracket(0, len(tags), "FRAG"), *brackets])
