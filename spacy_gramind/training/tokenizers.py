"""A blank pipeline whose tokenizer cuts text as a CoNLL-U file's own text is cut."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any

import spacy
from spacy.language import Language
from spacy.tokenizer import Tokenizer

from ..errors import GramindWarning
from ..pipeline.loading import TYPED_TOKENIZER, blank
from ..trees.tree import Tree

_LEARNT = {"@tokenizers": "spacy_gramind.LearntTokenizer.v1"}
#: Rules that find this share of the tokens are kept, since they know addresses and the like.
_ENOUGH, _SAMPLE_TREES = 0.93, 1000


def pipeline_for(lang: str, trees: Sequence[Tree]) -> Language:
    typed = [list(filter(None, tree.typed)) for tree in trees if tree.typed]
    if 2 * len(typed) < len(trees):
        return blank(lang)
    with warnings.catch_warnings():  # of a missing tokenizer, for which ours will stand in
        warnings.simplefilter("ignore", GramindWarning)
        nlp = blank(lang)
    sample = typed[:: max(len(typed) // _SAMPLE_TREES, 1)]
    if _share_found(nlp.tokenizer, sample) < _ENOUGH and not isinstance(nlp.tokenizer, Tokenizer):
        nlp = spacy.blank(lang, config={"nlp": {"tokenizer": TYPED_TOKENIZER}})
    if _share_found(nlp.tokenizer, sample) < _ENOUGH:
        nlp = spacy.blank(lang, config={"nlp": {"tokenizer": _LEARNT}})
        nlp.tokenizer.learn(typed)  # type: ignore[union-attr]
    elif isinstance(nlp.tokenizer, Tokenizer):
        _add_special_cases(nlp.tokenizer, typed)
    return nlp


def _extents(tokens: Sequence[str]) -> list[tuple[int, int]]:
    starts = accumulate(map(len, tokens), initial=0)
    return [(at, at + len(token.rstrip())) for at, token in zip(starts, tokens, strict=False)]


def _found(tokenizer: Any, tokens: Sequence[str]) -> set[tuple[int, int]]:
    return {(token.idx, token.idx + len(token)) for token in tokenizer("".join(tokens))}


def _share_found(tokenizer: Any, sentences: Sequence[Sequence[str]]) -> float:
    right = sum(
        len(_found(tokenizer, tokens).intersection(_extents(tokens))) for tokens in sentences
    )
    return right / sum(map(len, sentences))


def _add_special_cases(tokenizer: Any, sentences: Iterable[Sequence[str]]) -> None:
    """For each stretch that the rules cut wrongly, the cuts that the file mostly has."""
    wrong, right = Counter[tuple[str, ...]](), Counter[str]()
    for tokens in sentences:
        text, wanted, found = "".join(tokens), _extents(tokens), _found(tokenizer, tokens)
        shared = {start for start, _ in found}
        firsts = [place for place, (start, _) in enumerate(wanted) if start in shared]
        for first, stop in pairwise([*firsts, len(tokens)]):
            if not found.issuperset(wanted[first:stop]):
                wrong[tuple(text[start:end] for start, end in wanted[first:stop])] += 1
        for size in (1, 2, 3):
            runs = zip(wanted, wanted[size - 1 :], strict=False)
            right.update(text[a[0] : b[1]] for a, b in runs if a in found and b in found)
    rules = {}
    for parts, count in reversed(wrong.most_common()):
        stretch = "".join(parts)
        if (
            count > right[stretch]
            and stretch.split() == [stretch]
            and any(map(str.isalpha, stretch))
        ):
            rules[stretch] = [{"ORTH": part} for part in parts]
    tokenizer.rules = tokenizer.rules | rules
