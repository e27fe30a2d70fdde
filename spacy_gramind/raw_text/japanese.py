"""spaCy's Japanese tokenizer, for a text of any length, and with less work on a known word."""

import re
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
from spacy.attrs import LEMMA, MORPH, NORM, POS, TAG
from spacy.lang.ja import JapaneseTokenizer, get_dtokens_and_spaces, resolve_pos
from spacy.morphology import Morphology
from spacy.tokens import Doc
from spacy.vocab import Vocab

#: SudachiPy takes 65,535 bytes once it has normalised them, and a character can grow to 33.
#: A piece ends with a sentence if it can.
_PIECE = re.compile(r".{1,1900}(?:\Z|(?<=[。\uff01\uff1f\s])(?=\S))|.{1,1900}", re.S)
_MAX_CACHED_WORDS = 50_000


class _Word(NamedTuple):
    surface: str
    tag: str
    lemma: str
    norm: str
    morph: str


def _word(token: Any) -> _Word:
    """From one of spaCy's DetailedTokens."""
    features = {"Inflection": token.inf, "Reading": re.sub("[=|]", "_", token.reading or "")}
    morph = Morphology.dict_to_feats({name: value for name, value in features.items() if value})
    return _Word(token.surface, token.tag, token.lemma or token.surface, token.norm, morph)


class WholeTextTokenizer(JapaneseTokenizer):
    """A faster Japanese tokenizer, with the same tokens, tags, lemmas and readings as spaCy's."""

    def __init__(self, vocab: Vocab) -> None:
        super().__init__(vocab)
        self._known: dict[tuple[int, str], _Word] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return WholeTextTokenizer, (self.vocab,)

    def __call__(self, text: str) -> Doc:
        pieces = [self._words(piece) for piece in _PIECE.findall(text)]
        words = [word for found, _ in pieces for word in found]
        spaces = [space for _, gaps in pieces for space in gaps]
        doc = Doc(self.vocab, [word.surface for word in words], spaces)
        add, add_morph, rows, next_pos = self.vocab.strings.add, self.vocab.morphology.add, [], None
        for (surface, tag, lemma, norm, morph), following in zip_longest(words, words[1:]):
            pos, next_pos = (
                (next_pos, None)
                if next_pos
                else resolve_pos(surface, tag, following and following.tag)
            )
            rows.append((add(tag), pos, add(lemma), add(norm), add_morph(morph)))
        if rows:
            columns: Any = np.array(rows, np.uint64)
            doc.from_array([TAG, POS, LEMMA, NORM, MORPH], columns)
        return doc

    def _words(self, piece: str) -> tuple[list[_Word], list[bool]]:
        """With whether a space follows each."""
        if len(self._known) > _MAX_CACHED_WORDS:
            self._known = {}
        words, known = [], self._known
        for morpheme in self.tokenizer.tokenize(piece):
            if surface := morpheme.surface():
                if (key := (morpheme.word_id(), surface)) not in known:
                    known[key] = _word(self._get_dtokens([morpheme])[0])
                words.append(known[key])
        if piece.split() == [piece]:
            return words, [False] * len(words)
        spaced, spaces = get_dtokens_and_spaces(words, piece)
        return [item if isinstance(item, _Word) else _word(item) for item in spaced], spaces
