"""A transformer's word pieces, from any tokenizer of the Hugging Face hub.

Each word is split by itself, and whitespace gets no piece. So the spaces and line breaks of a
text do not change its states.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

from spacy.tokens import Doc
from thinc.api import Model, Ragged

from ..annotation.words import unbroken
from ..errors import import_extra

_MOST_PIECES, _CACHED_WORDS = 8, 100_000


def Pieces() -> Model[Sequence[Doc], list[Ragged]]:
    """`tokenizer` is the text of a tokenizer.json.

    `marks` has the ids of the first, the last and the unknown piece. A word never gets those in
    `skipped`, which are the padding and a lone space.
    """
    attrs = {"tokenizer": "", "marks": [0, 0, 0], "skipped": []}
    return Model("gramind_pieces", _forward, attrs=attrs)


@lru_cache(maxsize=2)
def _splitter(description: str, unknown: int, skipped: tuple[int, ...]) -> Callable:
    tokenizer = import_extra("tokenizers", "trf").Tokenizer.from_str(description)
    if hasattr(tokenizer, "compile"):  # from version 1 on
        tokenizer = tokenizer.compile()

    @lru_cache(maxsize=_CACHED_WORDS)
    def pieces(word: str) -> list[int]:
        if word.isspace():
            return []
        ids = tokenizer.encode(f" {unbroken(word)}", add_special_tokens=False).ids
        ids = [own for own in ids if own not in skipped] or [unknown]
        return ids[:-1][: _MOST_PIECES - 1] + ids[-1:]

    return pieces


def _forward(model: Model, docs: Sequence[Doc], is_train: bool) -> tuple[list[Ragged], Callable]:
    first, last, unknown = model.attrs["marks"]
    description, skipped = model.attrs["tokenizer"], tuple(model.attrs["skipped"])
    # spaCy initializes a pipeline on a sample before anything is loaded.
    pieces = _splitter(description, unknown, skipped) if description else lambda word: [unknown]
    outputs = []
    for doc in docs:
        words = [[first], *(pieces(token.text) for token in doc), [last]]
        ids, lengths = [own for word in words for own in word], list(map(len, words))
        outputs.append(Ragged(model.ops.asarray1i(ids), model.ops.asarray1i(lengths)))  # type: ignore[arg-type]
    return outputs, lambda d_outputs: []
