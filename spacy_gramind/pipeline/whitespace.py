"""What layout says about a text. A treebank has no whitespace to learn it from."""

import re

import numpy as np
from spacy.attrs import IS_SPACE
from spacy.tokens import Doc

SPACE_TAG = "_SP"
_LIST_MARK = re.compile(r"[-*•·–—]\s|\(?\d{1,2}[.)]\s")


def mark_whitespace(doc: Doc) -> Doc:
    """Tag whitespace as spaCy does, and start sentences at paragraphs and list items.

    It runs before the sentence splitter and the tagger, which keep what it sets.
    Whitespace stays with the sentence before it, or with the first.
    """
    for position in np.flatnonzero(doc.to_array(IS_SPACE)).tolist():
        space = doc[position]
        space.tag_ = SPACE_TAG
        if position == 0 and len(doc) > 1 and doc[1].is_sent_start is None:
            doc[1].is_sent_start = False
        if position == 0 or space.is_sent_start is not None:
            continue
        space.is_sent_start = False
        following, breaks = doc[position + 1 : position + 5], space.text.count("\n")
        if breaks and len(following) and following[0].is_sent_start is None:
            paragraph = breaks > 1 and not following.text[0].islower()
            if paragraph or _LIST_MARK.match(following.text):
                following[0].is_sent_start = True
    return doc
