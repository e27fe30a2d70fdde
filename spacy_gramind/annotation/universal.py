"""Universal parts of speech, from a treebank's tags, and in English from the trees too."""

from typing import Any

import numpy as np
from spacy.attrs import POS
from spacy.parts_of_speech import IDS

from ..analysis.tables import Roles, shipped
from ..parsers.parses import Parses
from .english_pos import refine
from .words import DocWords


def set_pos(words: DocWords, parses: Parses, roles: Roles) -> None:
    """Fill `pos_` wherever it is empty."""
    tags = words.tags
    pos = np.array([IDS[roles.pos.get(tag, "X")] for tag in tags.values], np.int64)[tags.ids]
    if roles is shipped("penn"):
        refine(pos, words, parses)
    column = np.full(words.doc_rows[-1], IDS["SPACE"], np.uint64)
    column[words.rows] = pos
    for doc, first in zip(words.docs, words.doc_rows, strict=False):
        if len(doc):
            given: Any = doc.to_array(POS)
            filled: Any = np.where(given, given, column[first : first + len(doc)])
            doc.from_array([POS], filled)
