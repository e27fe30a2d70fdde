"""The words of Docs in the columns of CoNLL-U."""

import numpy as np
from spacy.attrs import DEP, LEMMA, MORPH, POS

from .arcs import heads_within
from .words import DocWords


def word_rows(words: DocWords, root: str) -> list[tuple[str, str]]:
    """Return each word's cells from FORM to UPOS, and those from FEATS on, with tabs between them.

    A root gets the relation `root`. What a Doc lacks is `_`.
    """
    if not len(words):
        return []
    table = np.concatenate([doc.to_array([LEMMA, POS, MORPH, DEP]) for doc in words.docs])
    columns = [words.words, *(words.column(column) for column in table[words.rows].T)]
    cells = [
        column._replace(values=[" ".join(text.split()) or "_" for text in column.values]).strings()
        for column in columns
    ]
    heads = heads_within(words, words.sentences().offsets)
    is_joined = np.append(words.places[1, 1:] == words.places[2, :-1], False)
    rows = []
    for form, lemma, pos, features, relation, head, joined in zip(
        *cells, heads.tolist(), is_joined.tolist(), strict=True
    ):
        arc = "_\t_" if relation == "_" else f"{head + 1}\t{relation if head >= 0 else root}"
        misc = "SpaceAfter=No" if joined else "_"
        rows.append((f"{form}\t{lemma}\t{pos}", f"{features}\t{arc}\t_\t{misc}"))
    return rows
