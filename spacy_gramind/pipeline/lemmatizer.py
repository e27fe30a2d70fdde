"""The `gramind_lemmatizer` component, which gives English words their lemmas and features."""

from collections.abc import Iterable
from functools import cached_property, lru_cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from spacy.attrs import DEP, HEAD, LEMMA, MORPH, ORTH, TAG
from spacy.lookups import Lookups
from spacy.pipeline import Lemmatizer, Pipe
from spacy.tokens import Doc, MorphAnalysis
from spacy.vocab import Vocab

from ..analysis.agreement import uses_of
from ..analysis.english import ENGLISH_CODES
from ..analysis.inflection import lemma_of, morph_of
from ..annotation.tokens import strings_for
from ..annotation.words import unbroken
from ..checks import reporting_damage
from ..errors import GramindError, ModelError
from ..outputs import atomic_file
from .defaults import BUNDLED, LEMMATIZER

TABLES_FILE = "lookups.bin"


class _Analyses(dict[str, MorphAnalysis]):
    def __init__(self, vocab: Vocab) -> None:
        self.vocab = vocab

    def __missing__(self, features: str) -> MorphAnalysis:
        return self.setdefault(features, MorphAnalysis(self.vocab, features))


class GramindLemmatizer(Pipe):
    """Fills `lemma_` and `morph` where they are empty, from Penn's tags and any arcs.

    spaCy's rule lemmatizer does the inflected words, and is asked once for each form.
    """

    def __init__(self, vocab: Vocab, name: str = LEMMATIZER, tables: bytes | None = None) -> None:
        """`tables` are stored `Lookups`. By default they are the bundled model's."""
        if vocab.lang not in ENGLISH_CODES:
            raise GramindError(f"{name} knows only English, and the pipeline is {vocab.lang!r}")
        self.vocab, self.name, self._tables = vocab, name, tables
        self._analysed, self._analyses = lru_cache(2**16)(self._analyse), _Analyses(vocab)

    def __reduce__(self) -> tuple[Any, ...]:
        return GramindLemmatizer, (self.vocab, self.name, self._tables)

    @cached_property
    def _rules(self) -> Lemmatizer:
        rules = Lemmatizer(Vocab(), None, mode="rule")
        with reporting_damage():
            rules.lookups = Lookups().from_bytes(self.to_bytes())
            index = rules.lookups.get_table("lemma_index")
            index.update({key: frozenset(words) for key, words in index.items()})  # they are lists
        return rules

    def _by_rules(self, word: str, pos: str) -> list[str]:
        token: Any = SimpleNamespace(
            orth=word, text=word, pos=pos, pos_=pos, morph=SimpleNamespace(key=0)
        )
        self._rules.cache.clear()  # it has no limit
        return self._rules.rule_lemmatize(token)

    def _analyse(self, text: str, tag: str, use: str) -> tuple[str | None, str]:
        """Return the lemma, or None if that is the text itself, and the features."""
        if text.isspace():
            return None, ""
        lemma = lemma_of(word := unbroken(text), tag, use, self._by_rules)
        return None if lemma == text else lemma, morph_of(word, tag, use)

    def __call__(self, doc: Doc) -> Doc:
        """Annotate a tagged Doc."""
        table: Any = doc.to_array([ORTH, TAG, DEP, LEMMA, MORPH, HEAD]).T
        *keys, lemmas, morphs = table[:5].tolist()
        texts, tags, relations = (strings_for(doc.vocab.strings, column) for column in keys)
        uses = uses_of(texts, tags, table[5].view(np.int64).tolist(), relations)
        if (analyses := self._analyses).vocab is not doc.vocab:
            analyses = self._analyses = _Analyses(doc.vocab)
        # Token by token, since `Doc.from_array` would parse each token's features anew.
        found = map(self._analysed, texts, tags, uses)
        for token, orth, has_lemma, has_morph, (lemma, features) in zip(
            doc, keys[0], lemmas, morphs, found, strict=True
        ):
            if not has_lemma:
                token.lemma = orth if lemma is None else doc.vocab.strings.add(lemma)
            if not has_morph:
                token.morph = analyses[features]
        return doc

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """The tables, as spaCy's `Lookups` stores them."""
        return self._tables or (BUNDLED / LEMMATIZER / TABLES_FILE).read_bytes()

    def from_bytes(self, bytes_data: bytes, *, exclude: Iterable[str] = ()) -> "GramindLemmatizer":
        """Take the tables that `to_bytes` gave. They are opened when a word first needs them."""
        self._tables = bytes_data
        vars(self).pop("_rules", None)
        self._analysed.cache_clear()
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Write the tables into a folder."""
        Path(path).mkdir(parents=True, exist_ok=True)
        with atomic_file(Path(path) / TABLES_FILE) as stream:
            stream.write(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "GramindLemmatizer":
        """Take the tables from a folder that `to_disk` wrote."""
        try:
            return self.from_bytes((file := Path(path) / TABLES_FILE).read_bytes())
        except OSError as error:
            raise ModelError(f"Cannot read the tables {file}: {error.strerror}") from None
