"""Word vectors, as sums over the word, its affixes, its shape and its tag."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any
from unicodedata import normalize

import numpy as np
import srsly
from thinc.api import Model

from ..arrays import Array
from ..checks import require
from ..trees.sentences import Sentences
from .features import feature_keys, tag_keys
from .kernels.rows import add_rows
from .lookup import Lookup
from .parameters import CPU, add_gradient, compiled, set_param, stored, trainable

_NAME = "gramind_embed"
#: Which third of the vector each feature adds to: the word; its spelling; shape and tag.
SLOTS = np.array([0, 1, 1, 1, 1, 1, 2, 2], np.int32)
N_SLOTS = 3
_WORD, _TAG = 0, 7
_WORD_DROPOUT, _SPELLING_DROPOUT, _TAG_DROPOUT, _TAG_NOISE = 0.15, 0.05, 0.15, 0.02
_FIRST_SPREAD = 0.1
_HALF_INFINITY = 0x7C00
#: A stored table that is trained again gets free rows for at least this share of its size.
_SPARE_SHARE = 0.25

#: Ligatures as their letters, an accent as an apostrophe, and nothing invisible.
_PLAIN_LETTERS = str.maketrans(
    {ligature: normalize("NFKC", ligature) for ligature in "ﬀﬁﬂﬃﬄﬅﬆ"}
    | dict.fromkeys("\xad\u200b\ufeff", "")
    | {"´": "'"}
)


def _plain(word: str) -> str:
    return word if word.isascii() else normalize("NFC", word).translate(_PLAIN_LETTERS) or word


def word_keys(words: Sequence[str]) -> Array:
    """(words, 7): hashes of their features, however their accents and ligatures are encoded."""
    return feature_keys(list(map(_plain, words)))


def Embed(width: int, rows: int, use_tags: bool) -> Model[Sentences, Array]:
    """A feature gets a row of the table when training has seen it twice, while rows last.

    Row 0 stays zero, for every other feature. The table is keyed by hashes, so a
    stored model holds no text.
    """
    return Model(
        _NAME,
        _forward,
        ops=CPU,
        init=_init,
        dims={"nO": N_SLOTS * width, "width": width, "rows": rows},
        params={"E": None},
        attrs={"use_tags": use_tags, "keys": np.zeros(1, np.int64)},
    )


def _init(model: Model, X: Any = None, Y: Any = None) -> None:
    model.attrs["keys"] = np.full(1, -1, np.int64)
    keep_size(model)
    set_param(model, "E", np.zeros((model.get_dim("rows"), model.get_dim("width"))))


def _lookup(model: Model) -> Lookup:
    table: Any = model.get_param("E")
    keys = np.asarray(model.attrs["keys"])
    require(keys.ndim == 1 and keys.dtype.kind == "i", "embeddings")
    require(table.ndim == 2 and 0 < len(keys) <= len(table) and table.size, "embeddings")
    if table.dtype == np.float16:  # on which NumPy's own test is slow
        require((table.view(np.uint16) & _HALF_INFINITY).max() < _HALF_INFINITY, "embeddings")
    else:
        require(np.isfinite(table := stored(model, "E")).all(), "embeddings")
    return Lookup(keys, np.ascontiguousarray(table), SLOTS, _plain)


def distinct_vectors(model: Model, sentences: Sentences) -> tuple[Array, Array]:
    """The vector of each distinct word, with its tag if that is read; and each word's number."""
    tags = sentences.tags if model.attrs["use_tags"] else None
    return compiled(model, _lookup)(sentences.words, tags)


class _Growth:
    """The vocabulary while it grows. It is rebuilt from the keys, and never stored."""

    def __init__(self, keys: Array) -> None:
        self.keys = keys
        self.rows = {key: row for row, key in enumerate(keys.tolist())}
        self.seen_once: set[int] = set()

    def admit(self, keys: Array, capacity: int) -> Array:
        """The rows of some keys, after giving rows to those that now have earned one."""
        distinct, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
        added = []
        for key, count in zip(distinct.tolist(), counts.tolist(), strict=True):
            if key not in self.rows and len(self.rows) < capacity:
                if count > 1 or key in self.seen_once:
                    self.rows[key] = len(self.rows)
                    added.append(key)
                else:
                    self.seen_once.add(key)
        if added:
            self.keys = np.concatenate([self.keys, added])
        rows = np.array([self.rows.get(key, 0) for key in distinct.tolist()], np.int32)
        return rows[inverse].reshape(keys.shape)


def _forward(model: Model, sentences: Sentences, is_train: bool) -> tuple[Array, Callable]:
    if not is_train:
        kinds, picks = distinct_vectors(model, sentences)
        return kinds[picks], lambda d_vectors: None
    _make_room(model)
    table, rows = trainable(model, "E"), _training_rows(model, sentences)
    if not model.attrs["use_tags"]:
        rows[:, _TAG] = 0
    vectors = np.zeros((len(rows) * N_SLOTS, table.shape[1]), np.float32)
    slots = (N_SLOTS * np.arange(len(rows))[:, None] + SLOTS).ravel()
    add_rows(vectors, slots, table, rows.ravel())

    def backprop(d_vectors: Array) -> None:
        if not model.has_grad("E"):
            add_gradient(model, "E", np.zeros_like(table))
        gradient: Any = model.get_grad("E")
        add_rows(
            gradient,
            rows.ravel(),
            np.ascontiguousarray(d_vectors).reshape(len(rows) * N_SLOTS, -1),
            slots,
        )
        gradient[0] = 0

    return vectors.reshape(len(rows), N_SLOTS * table.shape[1]), backprop


def keep_size(network: Model) -> None:
    """Let training go on with the rows that the tables have now."""
    for layer in embeddings_of(network):
        layer.attrs["growth"] = _Growth(layer.attrs["keys"])


def _make_room(layer: Model) -> None:
    """A table from a file may be trimmed or full, and the words of a new domain need rows."""
    if "growth" not in layer.attrs:
        table, used = trainable(layer, "E"), len(layer.attrs["keys"])
        if used == len(table):
            wanted = max(layer.get_dim("rows"), used + int(_SPARE_SHARE * used))
            set_param(layer, "E", np.pad(table, ((0, wanted - used), (0, 0))))
        keep_size(layer)


def _training_rows(model: Model, sentences: Sentences) -> Array:
    """Rows with some features hidden or wrong, as they will be in unseen, tagged text."""
    growth = model.attrs["growth"]
    if growth.keys is not model.attrs["keys"]:
        growth = model.attrs["growth"] = _Growth(model.attrs["keys"])
    words, tags = word_keys(sentences.words.values), tag_keys(sentences.tags.values)
    tags = tags[sentences.tags.ids]
    tags = np.where(np.random.random(len(tags)) < _TAG_NOISE, np.random.permutation(tags), tags)
    table, known = trainable(model, "E"), len(growth.keys)
    rows = growth.admit(np.column_stack([words[sentences.words.ids], tags]), len(table))
    model.attrs["keys"] = growth.keys
    rates = np.full(len(SLOTS), _SPELLING_DROPOUT)
    rates[[_WORD, _TAG]] = _WORD_DROPOUT, _TAG_DROPOUT
    fresh = table[known : len(growth.keys)]
    fresh[:] = np.random.normal(0, _FIRST_SPREAD, fresh.shape)
    return np.ascontiguousarray(rows * (np.random.random(rows.shape) >= rates), np.int32)


def embeddings_of(network: Model) -> list[Model]:
    return [layer for layer in network.walk() if layer.name == _NAME]


def load_weights(network: Model, data: bytes) -> None:
    """Like `from_bytes`, but a stored table may have any size: `rows` only limits training."""
    message = srsly.msgpack_loads(data)
    for layer in message["nodes"]:
        if layer["name"] == _NAME:
            del layer["dims"]["rows"]
    network.from_dict(message)


def admit_commonest(network: Model, words: Mapping[str, int], tags: Mapping[str, int]) -> None:
    """Give the free rows to the commonest features of a corpus, and not to its first."""
    for layer in embeddings_of(network):
        counts = Counter(dict(zip(tag_keys(list(tags)).tolist(), tags.values(), strict=True)))
        for features, count in zip(word_keys(list(words)).tolist(), words.values(), strict=True):
            for key in features:
                counts[key] += count
        _make_room(layer)
        table, keys = trainable(layer, "E"), layer.attrs["keys"]
        known = set(keys.tolist())
        added = [key for key, count in counts.most_common() if count > 1 and key not in known]
        fresh = table[len(keys) : len(keys) + len(added)]
        fresh[:] = np.random.normal(0, _FIRST_SPREAD, fresh.shape)
        layer.attrs["keys"] = np.append(keys, np.array(added[: len(fresh)], np.int64))


def trim_table(network: Model) -> None:
    """Drop the rows that no feature took."""
    for layer in embeddings_of(network):
        layer.set_param("E", layer.get_param("E")[: len(layer.attrs["keys"])].copy())
        layer.attrs.pop("growth", None)
