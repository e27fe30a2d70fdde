"""A treebank's words as running text. Treebanks keep neither spaces nor line breaks."""

import re
from collections.abc import Iterable, Sequence
from enum import Enum
from typing import Any, NamedTuple

from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..trees.tree import Tree

WITHOUT_SPACES = ("ja", "zh", "th")
#: Indonesian writes these as part of the word before, where ICON has words of their own.
ENCLITICS = {"id": ("nya", "ku", "mu", "lah", "kah")}
_CLOSING = re.compile(r"[.,;:!?%)\]}”…]+|''|(?i:n['’]t|['’](?:s|re|ve|d|ll|m))")
_OPENING = frozenset({*"([{„¿¡$£#", "``"})
_CLOSING_TAGS, _OPENING_TAGS = ("''", "POS", "HYPH"), ("``", "HYPH")


class Word(NamedTuple):
    text: str
    #: What follows it: nothing, a space, or line breaks.
    gap: str


class Layout(str, Enum):
    blank_lines = "blank lines"
    single_newlines = "single newlines"
    wrapped = "wrapped"


def spacing_of(tokenizer: Any) -> str:
    """The language whose spacing a tokenizer expects. One that splits at spaces needs them."""
    lang = tokenizer.vocab.lang
    return "xx" if lang in WITHOUT_SPACES and isinstance(tokenizer, Tokenizer) else lang


def spaced(tree: Tree, lang: str) -> list[Word]:
    """The sentence as people write it, with a gap after it.

    >>> text_of(spaced(Tree(("Go", "(", "now", ")", "!"), ("",) * 5), "en"))
    'Go (now)! '
    """
    if lang in WITHOUT_SPACES:
        return [Word(word, "") for word in tree.words]
    leans_back, leans_on, quotes = [], [], 0
    for word, tag in zip(tree.words, tree.tags, strict=True):
        is_quote = word == '"' and tag not in ("``", "''")
        quotes += is_quote
        is_french = lang == "fr" and len(word) > 1
        leans_back.append(
            tag in _CLOSING_TAGS
            or bool(_CLOSING.fullmatch(word))
            and not (lang == "nl" and word == "'s")
            or word in ("/", *ENCLITICS.get(lang, ()))
            or (is_quote and quotes % 2 == 0)
            or (is_french and word[0] == "-" and word[1].isalpha())
        )
        leans_on.append(
            tag in _OPENING_TAGS
            or word in _OPENING
            or word == "/"
            or (is_quote and quotes % 2 == 1)
            or (is_french and word[-1] in "'’-")
        )
    joints = zip(tree.words, leans_on, leans_back[1:], strict=False)
    inner = [Word(word, "" if left or other else " ") for word, left, other in joints]
    return [*inner, Word(tree.words[-1], " ")]


def laid_out(paragraphs: Iterable[Sequence[Word]], layout: Layout, width: int = 70) -> list[Word]:
    """The paragraphs' words end to end. Wrapped paragraphs have blank lines between them."""
    words: list[Word] = []
    for paragraph in paragraphs:
        words += wrapped(paragraph, width) if layout is Layout.wrapped else paragraph
        words[-1] = words[-1]._replace(gap="\n" if layout is Layout.single_newlines else "\n\n")
    return words


def wrapped(paragraph: Sequence[Word], width: int) -> list[Word]:
    words, column, last_space, since_space = list(paragraph), 0, None, 0
    for place, (text, gap) in enumerate(paragraph):
        column, since_space = column + len(text), since_space + len(text)
        if column > width and last_space is not None:
            words[last_space] = words[last_space]._replace(gap="\n")
            column, last_space = since_space, None
        if gap:
            column, last_space, since_space = column + 1, place, 0
    return words


def text_of(words: Iterable[Word]) -> str:
    return "".join([part for word in words for part in word])


def doc_of(vocab: Vocab, words: Iterable[Word]) -> Doc:
    """A Doc with these very words, and a token for each run of line breaks."""
    tokens: list[tuple[str, bool]] = []
    for text, gap in words:
        tokens += [(text, gap == " "), *([(gap, False)] if "\n" in gap else [])]
    return Doc(vocab, [text for text, _ in tokens], [has_space for _, has_space in tokens])
