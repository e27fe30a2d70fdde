"""Classes of words in place of tags, found by clustering the words on their contexts."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.sparse import coo_matrix

from ..arrays import Array, Floats, Ints, count_matrix
from ..checks import checked_table, require
from ..errors import GramindError
from ..ragged import offsets_of
from ..spelling import is_mark
from ..trees.sentences import Column
from .exchange import Exchange

#: The first two classes are the edge of a sentence and all marks.
_EDGE, _MARK, _N_FIXED = 0, 1, 2
MARK_TAG = "PUNCT"
_MOST_CLASSES, _FEWEST_CLASSES, _SWEEPS = 48, 6, 20
#: A word that is seen less often is clustered by its ending alone.
_MIN_COUNT = 4
#: Words up to this count show how an unseen word of the same spelling behaves.
_RARE_COUNT, _SHOWN_WORDS = 40, 12
_ENDING_LENGTHS, _BACK_OFF = (0, 1, 2, 3), 4.0


def _shape(word: str) -> str:
    return "9" if word[:1].isdigit() else "A" if word[:1].isupper() else "a"


def _ending(word: str, length: int) -> str:
    """Return a word's ending behind a space, so that it equals no word."""
    shape = _shape(word)
    return f" {shape}{word.lower()[-length:] if length and shape != '9' else ''}"


@lru_cache(maxsize=2**16)
def _is_mark(word: str) -> bool:
    return is_mark(word)


@dataclass(frozen=True, eq=False)
class WordClasses:
    names: tuple[str, ...]
    #: Each class's commonest words.
    examples: tuple[tuple[str, ...], ...]
    #: The class of each word that is common enough, in lower case.
    lexicon: dict[str, int]
    #: Each ending's row in `spellings`, which is (endings, classes): how many words have it.
    endings: dict[str, int]
    spellings: Floats
    #: (classes, classes): how often one class follows another.
    pairs: Floats

    def classify(self, words: Column, lengths: Ints) -> Ints:
        """(words,): each word's class. An unseen word's comes from its spelling and neighbours."""
        known = [
            _MARK if _is_mark(word) else self.lexicon.get(word.lower(), -1) for word in words.values
        ]
        classes, unseen = np.array(known, int), np.flatnonzero(np.less(known, 0))
        if not len(unseen):
            return classes[words.ids]
        # One row for each class, and then one for each unseen word: how likely each class is.
        n_classes = len(self.names)
        spelt = [self._by_spelling(words.values[word]) for word in unseen.tolist()]
        chances = np.vstack([np.eye(n_classes), *spelt])
        classes[unseen] = n_classes + np.arange(len(unseen))
        found, offsets = classes[words.ids], offsets_of(lengths)
        before, after, places = np.roll(found, 1), np.roll(found, -1), found >= n_classes
        before[offsets[:-1]] = after[offsets[1:] - 1] = _EDGE
        pairs = self.pairs + 0.1
        fit = (chances @ (pairs / pairs.sum(axis=0)))[before[places]] * chances[found[places]]
        fit *= (chances @ (pairs.T / pairs.sum(axis=1)))[after[places]]
        found[places] = _N_FIXED + fit[:, _N_FIXED:].argmax(axis=1)
        return found

    def _by_spelling(self, word: str) -> Floats:
        shares = np.full(len(self.names), 1 / len(self.names))
        for ending in dict.fromkeys(_ending(word, length) for length in _ENDING_LENGTHS):
            if (row := self.endings.get(ending)) is not None:
                counts = self.spellings[row]
                shares = (counts + _BACK_OFF * shares) / (counts.sum() + _BACK_OFF)
        return shares

    def listing(self, size: int = _SHOWN_WORDS) -> list[str]:
        width = max(map(len, self.names))
        shown = zip(self.names[1:], self.examples[1:], strict=True)
        return [f"{name:{width}}  {' '.join(words[:size])}" for name, words in shown if words]

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"endings": list(self.endings)}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "WordClasses":
        names, lexicon = tuple(stored["names"]), dict(stored["lexicon"])
        spellings, pairs = (np.asarray(stored[key], np.float32) for key in ("spellings", "pairs"))
        checked_table(np.array([[0], *zip(lexicon.values())]), (len(names),), "word classes")
        shapes = (len(stored["endings"]), *(len(names),) * 3)
        require(spellings.shape + pairs.shape == shapes, "word classes")
        endings = {ending: row for row, ending in enumerate(stored["endings"])}
        return cls(names, tuple(map(tuple, stored["examples"])), lexicon, endings, spellings, pairs)


def read_words(sentences: Iterable[Sequence[str]]) -> tuple[Column, Ints]:
    """A stream of sentences as numbers, with their lengths."""
    numbers: dict[str, int] = {}
    flat, lengths = array("i"), array("i")
    for words in filter(None, sentences):
        flat.extend([numbers.setdefault(word, len(numbers)) for word in words])
        lengths.append(len(words))
    return Column(list(numbers), np.array(flat, np.int32)), np.array(lengths, np.int32)


def learn_classes(words: Column, lengths: Ints) -> WordClasses:
    """The same text always gives the same classes."""
    counts = np.bincount(words.ids, minlength=len(words.values))
    lower = Column.of(word.lower() for word in words.values)
    totals = np.bincount(lower.ids, counts)[lower.ids]
    least = min(_MIN_COUNT, int(np.log10(len(words.ids) + 1)))
    stand_ins = (
        "\t" if is_mark(word) else word.lower() if total >= least else _ending(word, 2)
        for word, total in zip(words.values, totals.tolist(), strict=True)
    )
    units = Column.of(["\n", "\t", *stand_ins])
    if len(units.values) == _N_FIXED:
        raise GramindError("The text has no words to make classes of")
    of_units, n_classes = _clustered(units.ids[_N_FIXED:][words.ids], lengths)
    of_words = of_units[units.ids[_N_FIXED:]]
    padded = np.insert(of_words[words.ids], offsets_of(lengths), _EDGE)
    pairs = count_matrix(padded[:-1], padded[1:], n_classes, n_classes).astype(np.float32)
    lexicon = {
        unit: number
        for unit, number in zip(units.values, of_units.tolist(), strict=True)
        if not unit[0].isspace()
    }
    rare = np.flatnonzero((totals <= _RARE_COUNT) & (of_words >= _N_FIXED))
    endings, spellings = _spellings(
        [words.values[word] for word in rare.tolist()], of_words[rare], n_classes
    )
    examples: list[dict[str, None]] = [{} for _ in range(n_classes)]
    for word in np.lexsort((-counts, -totals)).tolist():
        if len(shown := examples[of_words[word]]) < _SHOWN_WORDS:
            shown[words.values[word].lower()] = None
    commonest = tuple(map(tuple, examples))
    return WordClasses(_names(commonest), commonest, lexicon, endings, spellings, pairs)


def _clustered(units: Ints, lengths: Ints) -> tuple[Ints, int]:
    """Each unit's class, and the number of classes. The commonest units start with one each."""
    counts = np.bincount(units, minlength=_N_FIXED)
    order = np.append(np.arange(_N_FIXED), _N_FIXED + np.argsort(-counts[_N_FIXED:], kind="stable"))
    ranks, size = np.argsort(order), len(order)
    wanted = int(np.clip(len(units) ** 0.5 / 5, _FEWEST_CLASSES, _MOST_CLASSES))
    n_classes = _N_FIXED + min(wanted, max((size - _N_FIXED) // 2, 1))
    padded = np.insert(ranks[units], offsets_of(lengths), _EDGE)
    pairs = coo_matrix((np.ones(len(padded) - 1, int), (padded[:-1], padded[1:])), (size, size))
    classes = np.minimum(np.arange(size), n_classes - 1).astype(np.int32)
    exchange = Exchange(pairs.tocsr(), classes, n_classes, _N_FIXED)
    for _ in range(_SWEEPS):
        if not exchange.sweep():
            break
    return classes[ranks], n_classes


def _spellings(words: Sequence[str], classes: Ints, n_classes: int) -> tuple[dict[str, int], Array]:
    found = [
        (ending, owner)
        for word, owner in zip(words, classes.tolist(), strict=True)
        for ending in dict.fromkeys(_ending(word, length) for length in _ENDING_LENGTHS)
    ]
    endings, owners = Column.of(ending for ending, _ in found), np.array([c for _, c in found], int)
    counts = count_matrix(endings.ids, owners, len(endings.values), n_classes)
    kept = np.flatnonzero(counts.sum(axis=1) > 1).tolist()
    return {endings.values[row]: new for new, row in enumerate(kept)}, counts[kept].astype("f")


def _names(examples: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """A class is called after its commonest word, in capitals."""
    names = ["", MARK_TAG]
    for words in examples[_N_FIXED:]:
        name = stem = next((word.upper() for word in words if word.isalpha()), "WORD")[:12]
        number = 1
        while name in names or name in ("PU", "ID", "CODE"):  # tags that mean something to us
            number += 1
            name = f"{stem}{number}"
        names.append(name)
    return tuple(names)
