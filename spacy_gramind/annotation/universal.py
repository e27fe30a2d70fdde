"""Universal parts of speech, from a treebank's tags, and in English from the trees too."""

from functools import lru_cache
from typing import Any

import numpy as np
from spacy.attrs import POS
from spacy.parts_of_speech import IDS

from ..analysis.english import BE, HELPERS, NEGATIONS, PRONOUNS, plain
from ..analysis.tables import PENN, Roles
from ..arrays import Array
from ..parsers.parses import Parses
from ..view import TreeView
from .words import DocWords

_ADP, _ADV, _AUX, _DET, _NOUN, _PART, _PRON, _SCONJ, _VERB = (
    int(IDS[name]) for name in ("ADP", "ADV", "AUX", "DET", "NOUN", "PART", "PRON", "SCONJ", "VERB")
)


def set_pos(words: DocWords, parses: Parses | None, roles: Roles) -> None:
    """Fill `pos_` wherever it is empty."""
    tags = words.tags
    pos = np.array([IDS[roles.pos.get(tag, "X")] for tag in tags.values], np.int64)[tags.ids]
    if parses and roles.base == PENN:
        _refine(pos, words, parses)
    column = np.full(words.doc_rows[-1], IDS["SPACE"], np.uint64)
    column[words.rows] = pos
    for doc, first in zip(words.docs, words.doc_rows, strict=False):
        if len(doc):
            given: Any = doc.to_array(POS)
            filled: Any = np.where(given, given, column[first : first + len(doc)])
            doc.from_array([POS], filled)


@lru_cache(maxsize=2**15)
def _is_listed(word: str) -> bool:
    return any(plain(word) in words for words in (BE, HELPERS, NEGATIONS, PRONOUNS))


def _refine(pos: Array, words: DocWords, parses: Parses) -> None:
    """Change the parts of speech that Penn's tags leave open, and that the trees decide."""
    is_open = np.array(list(map(_is_listed, words.words.values)))[words.words.ids]
    is_open |= np.array([tag in ("IN", "TO") for tag in words.tags.values])[words.tags.ids]
    # A determiner is a pronoun if it is a phrase by itself.
    alone = parses.starts[parses.ends - parses.starts == 1]
    pos[alone[pos[alone] == _DET]] = _PRON
    if not len(places := is_open.nonzero()[0]):
        return
    texts, tags = words.words.strings(), words.tags.strings()
    labels = list(map(parses.label_names.__getitem__, parses.labels.tolist()))
    view = TreeView(texts, tags, parses.starts.tolist(), parses.ends.tolist(), labels)
    for word, kind in zip(places.tolist(), pos[places].tolist(), strict=True):
        node = view.above(word)
        if (tags[word], labels[node]) == ("IN", "SBAR"):
            pos[word] = _SCONJ
        elif (tags[word], labels[node]) == ("TO", "PP"):
            pos[word] = _ADP
        elif kind == _VERB:
            text, inner = plain(texts[word]), (c for c in view.children(node) if c >= 0)
            if text in BE or text in HELPERS and "VP" in map(labels.__getitem__, inner):
                pos[word] = _AUX
        elif kind == _NOUN and plain(texts[word]) in PRONOUNS:
            pos[word] = _PRON
        elif kind == _ADV and plain(texts[word]) in NEGATIONS:
            pos[word] = _PART
