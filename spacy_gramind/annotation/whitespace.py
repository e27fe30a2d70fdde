"""What layout says about a text. A treebank has no whitespace to learn it from."""

import re
from typing import Any

import numpy as np
from spacy.attrs import IS_SPACE, SENT_START
from spacy.tokens import Doc

from ..arrays import Array

SPACE_TAG = "_SP"
_LIST_MARK = re.compile(r"[-*•·–—]\s|\(?\d{1,2}[.)]\s")


def mark_whitespace(doc: Doc) -> Doc:
    """Tag whitespace as spaCy does, and start sentences at paragraphs and list items.

    It runs before the sentence splitter and the tagger, which keep what it sets.
    Whitespace stays with the sentence before it, or with the first.
    """
    is_space, starts = doc.to_array([IS_SPACE, SENT_START]).astype(np.int64).T
    spaces = np.flatnonzero(is_space).tolist()
    if not spaces:
        return doc
    wanted = np.zeros(len(doc) + 1, np.int64)
    for position in spaces:
        space, following = doc[position], doc[position + 1 : position + 5].text
        space.tag_ = SPACE_TAG
        breaks = space.text.count("\n")
        paragraph = breaks > 1 and not following[:1].islower()
        wanted[position] = -1
        if position == 0:
            wanted[:2] = 1, -1
        elif paragraph or (breaks and _LIST_MARK.match(following)):
            wanted[position + 1] = 1
    return set_sentence_starts(doc, np.where(starts, starts, wanted[:-1]))


def set_sentence_starts(doc: Doc, starts: Array) -> Doc:
    """1 is yes, -1 no and 0 unknown. spaCy's setter on a token would scan the Doc each time."""
    column: Any = starts.astype(np.uint64)
    return doc.from_array([SENT_START], column) if len(doc) else doc
