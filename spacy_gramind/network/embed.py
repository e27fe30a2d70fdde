"""Word vectors, as sums over the word, its affixes, its shape and its tag."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any
from zlib import crc32

import numpy as np
import srsly
from thinc.api import Model

from ..arrays import Array
from ..checks import require
from ..trees.sentences import Sentences
from .kernels.rows import add_rows
from .parameters import CPU, add_gradient, compiled, set_param, stored, trainable

_NAME = "gramind_embed"
#: Which third of the vector each feature adds to: the word; its spelling; shape and tag.
SLOTS = np.array([0, 1, 1, 1, 1, 1, 2, 2])
N_SLOTS = 3
_WORD, _TAG = 0, 7
_WORD_DROPOUT, _SPELLING_DROPOUT, _TAG_DROPOUT, _TAG_NOISE = 0.15, 0.05, 0.15, 0.02
_MAX_CACHED_WORDS = 50_000
_FIRST_SPREAD = 0.1
#: A stored table that is trained again gets free rows for at least this share of its size.
_SPARE_SHARE = 0.25

_ALIKE = {"''": '"', "``": '"', "--": "—", "---": "—", "…": "..."}
_ALIKE_CHARACTERS = str.maketrans("[{]}“”„«»‘’`", '(())"""""\'\'\'')
#: Ligatures as their letters, an accent as an apostrophe, and nothing invisible.
_PLAIN_LETTERS = str.maketrans(
    {ligature: unicodedata.normalize("NFKC", ligature) for ligature in "ﬀﬁﬂﬃﬄﬅﬆ"}
    | dict.fromkeys("\xad\u200b\ufeff", "")
    | {"´": "'"}
)
_RUNS = re.compile(r"(.)\1\1+", re.S)
_ASCII_SHAPES = str.maketrans(
    {
        chr(code): "X" if chr(code).isupper() else "x" if chr(code).isalpha() else "d"
        for code in range(128)
        if chr(code).isalnum()
    }
)
_DIGITS = str.maketrans("123456789", "0" * 9)


def _shape(word: str) -> str:
    if word.isascii():
        return _RUNS.sub(r"\1\1", word.translate(_ASCII_SHAPES))[:8]
    marks = []
    for char in word[:12]:
        kind = unicodedata.category(char)
        if kind == "Lo":  # a script without case: tell kana from kanji, and so on
            marks.append(unicodedata.name(char, "?")[0])
        else:
            marks.append({"Lu": "X", "Ll": "x", "Nd": "d"}.get(kind, char))
    return _RUNS.sub(r"\1\1", "".join(marks))[:8]


def word_keys(word: str) -> list[int]:
    """Hashes of a word's features, however its accents and ligatures are encoded."""
    return _keys_as_written(unicodedata.normalize("NFC", word).translate(_PLAIN_LETTERS) or word)


def _keys_as_written(word: str) -> list[int]:
    """Stored models depend on exactly these."""
    word = _ALIKE.get(word, word).translate(_ALIKE_CHARACTERS)
    lower = word.lower().translate(_DIGITS)
    features = (lower, lower[:3], lower[-1:], lower[-2:], lower[-3:], lower[-4:], _shape(word))
    return [crc32(f.encode("utf-8", "replace"), kind) for kind, f in enumerate(features)]


_recent_word_keys = lru_cache(maxsize=_MAX_CACHED_WORDS)(word_keys)


def tag_key(tag: str) -> int:
    return crc32(tag.encode("utf-8", "replace"), _TAG)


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


class _Lookup:
    """The table's rows by feature, and by word for the words met lately."""

    def __init__(self, model: Model) -> None:
        self.table = stored(model, "E")
        keys = np.asarray(model.attrs["keys"]).tolist()
        require(self.table.ndim == 2 and len(keys) <= len(self.table), "embeddings")
        require(np.isfinite(self.table).all(), "embeddings")
        self.rows = dict(zip(keys, range(len(keys)), strict=True))
        self.words: dict[str, bytes] = {}

    def _keys(self, word: str) -> list[int]:
        """A model of format 1 has its words as its treebank wrote them, composed or not."""
        keys = _keys_as_written(word)
        return keys if word.isascii() or keys[_WORD] in self.rows else word_keys(word)

    def word_rows(self, words: Sequence[str]) -> Array:
        if len(self.words) > _MAX_CACHED_WORDS:
            self.words = {}
        cache, find = self.words, self.rows.get
        new = [word for word in words if word not in cache]
        if new:
            rows = np.array([find(key, 0) for word in new for key in self._keys(word)], np.int32)
            cache.update(zip(new, rows.view(f"V{4 * _TAG}").tolist(), strict=True))
        return np.frombuffer(b"".join(map(cache.__getitem__, words)), np.int32).reshape(-1, _TAG)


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
    if is_train:
        _make_room(model)
        table, rows = trainable(model, "E"), _training_rows(model, sentences)
    else:
        lookup = compiled(model, _Lookup)
        tags = np.array([lookup.rows.get(tag_key(tag), 0) for tag in sentences.tags.values])
        by_word = lookup.word_rows(sentences.words.values)[sentences.words.ids]
        table, rows = lookup.table, np.column_stack([by_word, tags[sentences.tags.ids]])
    if not model.attrs["use_tags"]:
        rows[:, _TAG] = 0
    n_words, width = len(rows), table.shape[1]
    slots, rows = (N_SLOTS * np.arange(n_words)[:, None] + SLOTS).ravel(), rows.ravel()
    vectors = np.zeros((n_words * N_SLOTS, width), np.float32)
    add_rows(vectors, slots, table, rows)

    def backprop(d_vectors: Array) -> None:
        if not model.has_grad("E"):
            add_gradient(model, "E", np.zeros_like(table))
        gradient: Any = model.get_grad("E")
        add_rows(gradient, rows, np.ascontiguousarray(d_vectors).reshape(-1, width), slots)
        gradient[0] = 0

    return vectors.reshape(n_words, N_SLOTS * width), backprop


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
    words = np.array(list(map(_recent_word_keys, sentences.words.values)))
    tags = np.array([tag_key(tag) for tag in sentences.tags.values])[sentences.tags.ids]
    tags = np.where(np.random.random(len(tags)) < _TAG_NOISE, np.random.permutation(tags), tags)
    table, known = trainable(model, "E"), len(growth.keys)
    rows = growth.admit(np.column_stack([words[sentences.words.ids], tags]), len(table))
    model.attrs["keys"] = growth.keys
    rates = np.full(len(SLOTS), _SPELLING_DROPOUT)
    rates[[_WORD, _TAG]] = _WORD_DROPOUT, _TAG_DROPOUT
    fresh = table[known : len(growth.keys)]
    fresh[:] = np.random.normal(0, _FIRST_SPREAD, fresh.shape)
    return rows * (np.random.random(rows.shape) >= rates)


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
        counts = Counter({tag_key(tag): count for tag, count in tags.items()})
        for word, count in words.items():
            for key in word_keys(word):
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
