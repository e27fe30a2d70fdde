"""spaCy's tokenizer, made to split decomposed text as it splits composed text."""

import unicodedata
from bisect import bisect_left
from itertools import accumulate

from spacy.language import Language
from spacy.tokenizer import Tokenizer
from spacy.tokens import Doc
from spacy.util import registry


class ComposingTokenizer(Tokenizer):
    """The rules know `é` as a letter, but not `e` and its accent. The Doc keeps the user's text."""

    def __call__(self, text: str) -> Doc:
        if not isinstance(text, str) or unicodedata.is_normalized("NFC", text):
            return super().__call__(text)
        composed = super().__call__(unicodedata.normalize("NFC", text))
        own, theirs = _decomposed_offsets(text), _decomposed_offsets(composed.text)
        words, spaces, norms = [], [], []
        for token in composed:
            start, end = (bisect_left(own, theirs[i]) for i in (token.idx, token.idx + len(token)))
            if start < end:
                words.append(text[start:end])
                spaces.append(False)
                norms.append(token.norm_)
            spaces[-1] |= bool(token.whitespace_)
        doc = Doc(self.vocab, words, spaces)
        for token, norm in zip(doc, norms, strict=True):
            token.norm_ = norm
        return doc


def _decomposed_offsets(text: str) -> list[int]:
    """Where each character starts in the decomposed text, which all its forms share."""
    return list(accumulate((len(unicodedata.normalize("NFD", c)) for c in text), initial=0))


def composing_tokenizer(nlp: Language) -> Tokenizer:
    _, arguments, *_ = registry.tokenizers.get("spacy.Tokenizer.v1")()(nlp).__reduce__()
    return ComposingTokenizer(*arguments)
