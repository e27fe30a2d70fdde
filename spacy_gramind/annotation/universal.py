"""Universal parts of speech, from Penn's tags and the trees that decide what those leave open."""

from typing import Any

import numpy as np
from spacy.attrs import POS
from spacy.parts_of_speech import IDS

from ..arrays import Flags, Ints, ranks_within
from ..parsers.parses import Parses
from ..trees.sentences import Column
from .words import DocWords

_PENN = {
    "ADJ": "JJ JJR JJS AFX",
    "ADP": "IN RP",
    "ADV": "RB RBR RBS WRB",
    "AUX": "MD",
    "CCONJ": "CC",
    "DET": "DT PDT WDT",
    "INTJ": "UH",
    "NOUN": "NN NNS",
    "NUM": "CD",
    "PART": "POS TO",
    "PRON": "EX PRP PRP$ WP WP$",
    "PROPN": "NNP NNPS",
    "PUNCT": ", . : `` '' -LRB- -RRB- HYPH NFP",
    "SYM": "$ # SYM",
    "VERB": "VB VBD VBG VBN VBP VBZ",
}
_UNIVERSAL = {tag: IDS[pos] for pos, tags in _PENN.items() for tag in tags.split()}
_BE = "be am is are was were been being 'm 're 's ai"
_HELPERS = "have has had having 've 'd do does did get gets got getting"
_PRONOUNS = " ".join(
    a + b for a in ("some", "any", "every", "no") for b in ("one", "body", "thing")
)


def _among(column: Column, choices: str) -> Flags:
    wanted = set(choices.split())
    return np.fromiter(map(wanted.__contains__, column.values), bool)[column.ids]


def _parents(parses: Parses, n_words: int) -> tuple[Ints, Ints]:
    """The bracket above each word, and above each bracket. That of a root means nothing."""
    numbers, sizes = np.arange(len(parses.starts)), parses.ends - parses.starts
    of_words = np.zeros(n_words, int)
    np.maximum.at(
        of_words, np.repeat(parses.starts, sizes) + ranks_within(sizes), np.repeat(numbers, sizes)
    )
    depths = numbers - np.searchsorted(np.sort(parses.ends), parses.starts, "right")
    keys = np.sort(depths * len(numbers) + numbers)
    above = keys[np.searchsorted(keys, (depths - 1) * len(numbers) + numbers) - 1] % len(numbers)
    return of_words, np.where(depths > 0, above, len(numbers))


def universal_tags(words: DocWords, parses: Parses) -> Ints:
    """(words,): spaCy's numbers for the parts of speech."""
    lower = [text.lower().replace("’", "'") for text in words.words.values]
    texts, tags = Column(lower, words.words.ids), words.tags
    pos = np.array([_UNIVERSAL.get(tag, IDS["X"]) for tag in tags.values])[tags.ids]
    labels = Column(parses.label_names, parses.labels)
    parents, above = _parents(parses, len(words))
    has_verb_phrase = np.zeros(len(above) + 1, bool)
    has_verb_phrase[above[_among(labels, "VP")]] = True
    is_helper = _among(texts, _BE) | (_among(texts, _HELPERS) & has_verb_phrase[parents])
    is_alone = (parses.ends - parses.starts == 1)[parents]
    changes = {
        "AUX": (pos == IDS["VERB"]) & is_helper,
        "SCONJ": _among(tags, "IN") & _among(labels, "SBAR")[parents],
        "PRON": (pos == IDS["DET"]) & is_alone | (pos == IDS["NOUN"]) & _among(texts, _PRONOUNS),
        "PART": (pos == IDS["ADV"]) & _among(texts, "not n't"),
        "ADP": _among(tags, "TO") & _among(labels, "PP")[parents],
    }
    for name, chosen in changes.items():
        pos[chosen] = IDS[name]
    return pos


def set_pos(words: DocWords, parses: Parses) -> None:
    """Fill `pos_` wherever it is empty."""
    sizes = np.array([len(doc) for doc in words.docs])
    column = np.full(sizes.sum(), IDS["SPACE"], np.uint64)
    column[words.rows] = universal_tags(words, parses)
    for doc, part in zip(words.docs, np.split(column, np.cumsum(sizes)), strict=False):
        if len(doc):
            given: Any = doc.to_array(POS)
            filled: Any = np.where(given, given, part)
            doc.from_array([POS], filled)
