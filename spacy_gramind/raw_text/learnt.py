"""A tokenizer that is learnt from a treebank, for text whose spaces do not show its words.

The text is cut into atoms: runs of letters or digits, and single characters of the scripts that
use no spaces. A logistic regression on the atoms around each gap says whether to close it.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np
from spacy.tokens import Doc
from spacy.vocab import Vocab

from ..arrays import Array, Flags, Ints
from ..errors import ModelError

_UNSPACED = "\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff\U00020000-\U0003ffff"
_ATOM = re.compile(rf"https?://[!-~]*[\w/]|(?:[^\W\d_{_UNSPACED}]|[\u0300-\u036f])+|\d+|\S")
#: Which neighbours of a gap each feature reads. The gap stands between -1 and 0.
_WORDS = ((-2,), (-1,), (0,), (1,), (-2, -1), (-1, 0), (0, 1), (-2, -1, 0), (-1, 0, 1))
_SHAPES = ((-1, 0), (-2, -1, 0), (-1, 0, 1), (-2, -1, 0, 1))
_BITS, _PENALTY, _MIXER = 18, 0.03, np.uint64(0x9E3779B97F4A7C15)


@lru_cache(maxsize=2**16)
def _described(atom: str) -> tuple[int, int]:
    shape = unicodedata.category(atom[0]) + unicodedata.name(atom[0], "")[:4]
    plain = unicodedata.normalize("NFC", atom.lower())
    return crc32(plain.encode("utf-8", "replace")), crc32(shape.encode())


def _gaps(text: str) -> tuple[Ints, Ints, Flags]:
    """The atoms' extents (atoms, 2); and for each gap its features and whether it can close."""
    found = list(_ATOM.finditer(text))
    extents = np.array([atom.span() for atom in found], int).reshape(-1, 2)
    keys = np.array([(0, 0), *(_described(atom[0]) for atom in found), (0, 0)], np.uint64)
    between = [
        text[a:b] for a, b in zip(extents[:-1, 1].tolist(), extents[1:, 0].tolist(), strict=True)
    ]
    spaces, columns = np.array([bool(gap) for gap in between], np.uint64), []
    templates = [*((0, places) for places in _WORDS), *((1, places) for places in _SHAPES)]
    for number, (kind, places) in enumerate(templates):
        key = spaces + np.uint64(2 * number)
        for place in places:
            key = (key * _MIXER + keys[place + 2 : place + 2 + len(spaces), kind]) * _MIXER
        columns.append(key >> np.uint64(64 - _BITS))
    is_narrow = np.array([gap in ("", " ") for gap in between], bool)
    return extents, np.stack(columns, axis=1).astype(int), is_narrow


class LearntTokenizer:
    def __init__(self, vocab: Vocab) -> None:
        self.vocab, self.weights = vocab, np.zeros(2**_BITS, np.float16)

    def __call__(self, text: str) -> Doc:
        extents, features, is_narrow = _gaps(text)
        is_cut = (self.weights[features].sum(axis=1, dtype=float) <= 0) | ~is_narrow
        starts = extents[np.append(True, is_cut)[: len(extents)], 0].tolist()
        ends = extents[np.append(is_cut, True)[: len(extents)], 1].tolist()
        words, spaces, done = list[str](), list[bool](), 0
        for start, end in [*zip(starts, ends, strict=True), (len(text), len(text))]:
            words += filter(None, (text[done:start], text[start:end]))
            spaces += [False] * (len(words) - len(spaces))
            done = end + text.startswith(" ", end)
            if done > end:
                spaces[-1] = True
        return Doc(self.vocab, words, spaces)

    def learn(self, sentences: Iterable[Sequence[str]]) -> None:
        """Each sentence is its tokens, each with any space after it."""
        from scipy.optimize import minimize
        from scipy.special import expit

        tokens = [token for sentence in sentences for token in sentence]
        extents, every, _ = _gaps("".join(tokens))
        closes = ~np.isin(extents[1:, 0], list(accumulate(map(len, tokens))))
        used, features = np.unique(every, return_inverse=True)
        features = features.reshape(every.shape)

        def loss(weights: Array) -> tuple[float, Array]:
            odds = weights[features].sum(axis=1)
            errors = np.repeat(expit(odds) - closes, every.shape[-1])
            cost = (np.logaddexp(0, odds) - odds * closes).sum() + _PENALTY * weights @ weights
            return cost, np.bincount(features.ravel(), errors) + 2 * _PENALTY * weights

        options = {"maxiter": 200}
        self.weights[used] = minimize(
            loss, np.zeros(len(used)), (), "L-BFGS-B", True, options=options
        ).x

    def to_bytes(self, **options: Any) -> bytes:
        return self.weights.astype("<f2").tobytes()

    def from_bytes(self, data: bytes, **options: Any) -> "LearntTokenizer":
        if len(data) != self.weights.nbytes:
            raise ModelError("The tokenizer's weights are damaged")
        self.weights = np.frombuffer(data, "<f2").copy()
        return self

    def to_disk(self, path: str | Path, **options: Any) -> None:
        Path(path).write_bytes(self.to_bytes())

    def from_disk(self, path: str | Path, **options: Any) -> "LearntTokenizer":
        return self.from_bytes(Path(path).read_bytes())
