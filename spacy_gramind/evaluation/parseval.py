"""PARSEVAL scores, labelled as EVALB counts them with COLLINS.prm, and unlabelled."""

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from ..errors import GramindError
from ..spelling import escape, is_mark
from ..trees.crossing import crossing
from ..trees.tree import PUNCTUATION, Bracket, Tree

_SAME_LABEL = {"PRT": "ADVP"}
_ALIKE = str.maketrans("'`‘’“”„«»–—[{]}", '"""""""""--(())', "\\")
LENGTH_BANDS = ((1, 9), (10, 19), (20, 30), (31, 40), (1, 40), (41, None))


@dataclass(frozen=True)
class Counts:
    sentences: int = 0
    words: int = 0
    gold: int = 0
    predicted: int = 0
    matched: int = 0
    gold_spans: int = 0
    predicted_spans: int = 0
    matched_spans: int = 0
    complete: int = 0
    crossings: int = 0
    without_crossing: int = 0
    up_to_two_crossings: int = 0
    failed: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(*map(int.__add__, vars(self).values(), vars(other).values()))

    @property
    def labelled(self) -> tuple[float, float, float]:
        """Precision, recall and F1, in per cent."""
        return precision_recall_f(self.matched, self.predicted, self.gold)

    @property
    def unlabelled(self) -> tuple[float, float, float]:
        return precision_recall_f(self.matched_spans, self.predicted_spans, self.gold_spans)

    def to_dict(self, labelled: bool = True) -> dict[str, Any]:
        keys, sentences = ("precision", "recall", "f1"), max(self.sentences, 1)
        return {
            "sentences": self.sentences,
            "failed": self.failed,
            "labelled": dict(zip(keys, self.labelled, strict=True)) if labelled else None,
            "unlabelled": dict(zip(keys, self.unlabelled, strict=True)),
            "complete_match": 100 * self.complete / sentences if labelled else None,
            "average_crossing": self.crossings / sentences,
            "no_crossing": 100 * self.without_crossing / sentences,
            "two_or_less_crossing": 100 * self.up_to_two_crossings / sentences,
        }


def precision_recall_f(matched: int, predicted: int, gold: int) -> tuple[float, float, float]:
    return (
        100 * matched / max(predicted, 1),
        100 * matched / max(gold, 1),
        200 * matched / max(predicted + gold, 1),
    )


def without_punctuation(brackets: Iterable[Bracket], gold_tags: Sequence[str]) -> list[Bracket]:
    """Brackets over the words that count, less those over nothing but punctuation."""
    position = list(accumulate((tag not in PUNCTUATION for tag in gold_tags), initial=0))
    return [
        Bracket(position[start], position[end], _SAME_LABEL.get(label, label))
        for start, end, label in brackets
        if position[start] < position[end]
    ]


def compare(gold: Tree, predicted: Iterable[Bracket]) -> Counts:
    """Count one sentence. The gold tags decide what is punctuation, or else its characters."""
    if not any(gold.tags):
        gold = gold.with_tags("PUNCT" if is_mark(word) else "" for word in gold.words)
    wanted = without_punctuation(gold.brackets, gold.tags)
    offered = without_punctuation(predicted, gold.tags)
    # Like EVALB's TOP, a root wrapper that had to stay has no label and does not count.
    wanted_labels, offered_labels = (
        Counter(b for b in side if b.label) for side in (wanted, offered)
    )
    matched = (wanted_labels & offered_labels).total()
    length = sum(tag not in PUNCTUATION for tag in gold.tags)
    wanted_spans, offered_spans = (
        {(start, end) for start, end, _ in (*side, (0, length, "")) if end - start > 1}
        for side in (wanted, offered)
    )
    crossings = int(crossing(offered, wanted).sum())
    return Counts(
        1,
        len(gold.words),
        wanted_labels.total(),
        offered_labels.total(),
        matched,
        len(wanted_spans),
        len(offered_spans),
        len(wanted_spans & offered_spans),
        int(wanted_labels == offered_labels),
        crossings,
        int(crossings == 0),
        int(crossings <= 2),
    )


def compare_all(gold: Sequence[Tree], predicted: Sequence[Tree]) -> list[Counts]:
    """Count each sentence, or name the first that the two sides do not share."""
    for number, (wanted, offered) in enumerate(zip(gold, predicted, strict=False), 1):
        if offered.words and not _have_the_same_words(wanted, offered):
            raise GramindError(
                f"Sentence {number} differs: the gold tree has {_excerpt(wanted, offered)}, "
                f"and the predicted one has {_excerpt(offered, wanted)}"
            )
    if len(gold) != len(predicted):
        raise GramindError(
            f"Sentence {min(len(gold), len(predicted)) + 1} is on one side only: there are "
            f"{len(gold)} gold trees and {len(predicted)} predicted ones"
        )
    pairs = zip(gold, predicted, strict=True)
    return [compare(g, p.brackets) if p.words else _missed(g) for g, p in pairs]


def _missed(gold: Tree) -> Counts:
    """A sentence on which the parser failed."""
    full = compare(gold, ())
    return Counts(1, full.words, full.gold, gold_spans=full.gold_spans, failed=1)


def _have_the_same_words(gold: Tree, predicted: Tree) -> bool:
    if gold.words == predicted.words:
        return True
    # A parser may put anything in the place of a word that cannot be printed.
    return len(gold.words) == len(predicted.words) and all(
        _spelling(wanted) == _spelling(other) or not wanted.isprintable()
        for wanted, other in zip(gold.words, predicted.words, strict=True)
    )


def _spelling(word: str) -> str:
    """One form for the ways in which parsers write quotes, dashes, brackets and slashes."""
    plain = unicodedata.normalize("NFKC", html.unescape(word)).translate(_ALIKE)
    return escape(re.sub(r"""(["-])\1+""", r"\1", plain))


def _excerpt(tree: Tree, other: Tree) -> str:
    pairs = enumerate(zip(tree.words, other.words, strict=False))
    place = next((i for i, (a, b) in pairs if a != b), min(len(tree.words), len(other.words)))
    return repr(" ".join(tree.words[max(place - 4, 0) : place + 4]))


def total(counts: Iterable[Counts], shortest: int = 0, longest: int | None = None) -> Counts:
    chosen = (c for c in counts if shortest <= c.words <= (longest or c.words))
    return sum(chosen, Counts())


def report(
    gold: Sequence[Tree], predicted: Sequence[Tree], statuses: Sequence[str], labelled: bool
) -> dict[str, Any]:
    """The scores of all sentences, by length and by status. Empty groups are left out."""
    counts = compare_all(gold, predicted)
    labelled = labelled and any(tree.is_labelled for tree in gold)
    by_length = {
        f"{low}-{high}" if high else f"{low}+": total(counts, low, high)
        for low, high in LENGTH_BANDS
    }
    by_status = {
        status: total(
            c for c, its_status in zip(counts, statuses, strict=True) if its_status == status
        )
        for status in sorted(set(statuses))
    }
    groups = {"by_length": by_length, "by_status": by_status}
    return total(counts).to_dict(labelled) | {
        key: {name: c.to_dict(labelled) for name, c in group.items() if c.sentences}
        for key, group in groups.items()
    }


def branching(tree: Tree, side: str) -> Tree:
    """The "left"- or "right"-branching baseline over a tree's words."""
    length = len(tree.words)
    extents = [(0, length - i) if side == "left" else (i, length) for i in range(length - 1)]
    return Tree(tree.words, tree.tags, tuple(Bracket(*extent) for extent in extents))


def _functions(tree: Tree, gold_tags: Sequence[str]) -> Counter[tuple[int, int, str]]:
    tagged = [
        bracket._replace(label=tag)
        for bracket, tags in zip(tree.brackets, tree.functions, strict=False)
        for tag in tags
    ]
    return Counter(without_punctuation(tagged, gold_tags))


def function_scores(gold: Sequence[Tree], predicted: Sequence[Tree]) -> dict[str, dict[str, Any]]:
    """By function tag, commonest first. A tag is right only on a span with the right extent."""
    wanted, offered, matched = Counter[str](), Counter[str](), Counter[str]()
    for truth, guess in zip(gold, predicted, strict=True):
        right, given = _functions(truth, truth.tags), _functions(guess, truth.tags)
        for counts, spans in ((wanted, right), (offered, given), (matched, right & given)):
            counts.update(tag for *_, tag in spans.elements())
    scores = {}
    if offered:
        for tag, count in wanted.most_common():
            precision, recall, f1 = precision_recall_f(matched[tag], offered[tag], count)
            scores[tag] = {"gold": count, "precision": precision, "recall": recall, "f1": f1}
    return scores
