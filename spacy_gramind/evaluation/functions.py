"""How well function tags are predicted."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..trees.tree import Tree
from .parseval import precision_recall_f, without_punctuation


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
    for tag, count in wanted.most_common() if offered else ():
        precision, recall, f1 = precision_recall_f(matched[tag], offered[tag], count)
        scores[tag] = {"gold": count, "precision": precision, "recall": recall, "f1": f1}
    return scores
