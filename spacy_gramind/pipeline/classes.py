"""The `gramind_classes` component, which tags words with classes that were found in text."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from spacy.attrs import TAG
from spacy.language import Language
from spacy.tokens import Doc
from spacy.util import minibatch

from ..annotation.words import DocWords
from ..checks import reporting_damage
from ..errors import ModelError
from ..induction.word_classes import WordClasses
from ..outputs import atomic_file
from ..parsers.storage import seal, unseal
from .defaults import MODEL_FILE


class ClassTagger:
    classes: WordClasses | None = None

    def __call__(self, doc: Doc) -> Doc:
        self._tag([doc])
        return doc

    def pipe(self, stream: Iterable[Doc], *, batch_size: int = 256) -> Iterator[Doc]:
        for docs in minibatch(stream, size=batch_size):
            self._tag(docs)
            yield from docs

    def _tag(self, docs: Sequence[Doc]) -> None:
        if self.classes is None:
            raise ModelError(
                "gramind_classes has no classes; `gramind induce` and `train` find them"
            )
        if not len(words := DocWords(docs)):
            return
        found = self.classes.classify(words.words, words.sentences().lengths)
        bounds = np.searchsorted(words.owners, np.arange(len(docs) + 1)).tolist()
        for doc, first, stop in zip(docs, bounds, bounds[1:], strict=False):
            if first < stop:
                keys = np.array(list(map(doc.vocab.strings.add, self.classes.names)), np.uint64)
                tags: Any = doc.to_array(TAG)
                tags[words.tokens[first:stop]] = keys[found[first:stop]]
                doc.from_array([TAG], tags)

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        return seal(self.classes.to_dict()) if self.classes else b""

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> "ClassTagger":
        with reporting_damage():
            self.classes = WordClasses.from_dict(unseal(data)) if data else None
        return self

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        Path(path).mkdir(parents=True, exist_ok=True)
        with atomic_file(Path(path) / MODEL_FILE) as stream:
            stream.write(self.to_bytes())

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> "ClassTagger":
        return self.from_bytes((Path(path) / MODEL_FILE).read_bytes())


def classes_of(nlp: Language) -> WordClasses | None:
    return next((pipe.classes for _, pipe in nlp.pipeline if isinstance(pipe, ClassTagger)), None)
