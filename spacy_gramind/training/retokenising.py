"""Training trees as a pipeline's tokenizer would give their words, so that raw text parses well."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.language import Language

from ..annotation.gold import word_boundaries
from ..raw_text.spacing import ENCLITICS, WITHOUT_SPACES, spacing_of
from ..trees.edits import arcs_over
from ..trees.tree import Bracket, Tree

#: A treebank joins compounds with `_` if this share of its words have one inside.
_MANY_COMPOUNDS = 0.003
#: Where fewer trees than this share would change, the tokens agree well enough.
_MANY_CHANGES = 0.1
#: The share of a tag's words that may repeat it, where a treebank keeps its compounds whole.
_FEW_REPEATS = 0.02
_SAMPLE_TREES = 500
_JOINT = re.compile(r"(?<=[^_])_(?=[^_])")


def with_spaces(compound: str) -> str:
    """
    >>> with_spaces("à_peu_près"), with_spaces("d'_autres")
    ('à peu près', "d'autres")
    """
    return _JOINT.sub(" ", compound).replace("' ", "'")


def has_compounds(trees: Sequence[Tree]) -> bool:
    words = [word for tree in trees for word in tree.words]
    return sum(bool(_JOINT.search(word)) for word in words) > _MANY_COMPOUNDS * len(words)


def with_tokenised_copies(nlp: Language, trees: Sequence[Tree]) -> list[Tree]:
    """The trees, and a copy of each one that the tokenizer splits otherwise.

    The model then knows both the treebank's tokens and those of raw text.
    """
    if typed := [tree for tree in trees if tree.typed]:
        written = (_as_tokenised(nlp, tree) for tree in typed)
        changed = [new for new, old in zip(written, typed, strict=True) if new.words != old.words]
        others = [tree for tree in trees if not tree.typed]
        return [*typed, *changed, *(with_tokenised_copies(nlp, others) if others else ())]
    sample = trees[:: max(len(trees) // _SAMPLE_TREES, 1)]
    spelling = with_spaces if has_compounds(sample) else str
    tokenise = _tokeniser(nlp)

    def copies(originals: Sequence[Tree]) -> list[Tree]:
        spelt = ((tree, list(map(spelling, tree.words))) for tree in originals)
        found = ((tree, words, tuple(tokenise(words))) for tree, words in spelt)
        return [
            projected(tree, words, tokens)
            for tree, words, tokens in found
            if tokens != tree.words and _letters(tokens) == _letters(words) != ""
        ]

    return [*trees, *(copies(trees) if len(copies(sample)) > _MANY_CHANGES * len(sample) else ())]


def _as_tokenised(nlp: Language, tree: Tree) -> Tree:
    """Over the tokens of its own text, in which `del` is one word."""
    tokens = [token.text for token in nlp.tokenizer("".join(tree.typed)) if not token.is_space]
    return replace(projected(tree, tree.typed, tokens), typed=tree.typed)


def with_joined_compounds(
    nlp: Language, taught: Sequence[Tree], treebank: Sequence[Tree]
) -> Sequence[Tree]:
    """A teacher's trees, of which every other one gets its compounds as the treebank has them.

    In a language without spaces, the tokenizer may split what the treebank keeps whole. A run of
    one tag within a phrase is joined if the treebank hardly ever has such a run.
    """
    if spacing_of(nlp.tokenizer) not in WITHOUT_SPACES:
        return taught
    counts = Counter(tag for tree in treebank for tag in tree.tags)
    repeats = Counter(tree.tags[place] for tree in treebank for place in _repeats(tree))
    whole = {tag for tag, count in counts.items() if repeats[tag] < _FEW_REPEATS * count}

    def joined(tree: Tree) -> Tree:
        inner = {place for place in _repeats(tree) if tree.tags[place] in whole}
        cuts = [place for place in range(len(tree.words) + 1) if place not in inner]
        return projected(tree, tree.words, ["".join(tree.words[a:b]) for a, b in pairwise(cuts)])

    return [joined(tree) if number % 2 else tree for number, tree in enumerate(taught)]


def _repeats(tree: Tree) -> list[int]:
    """The words that have the tag of the word before, with no bracket between them."""
    edges = {edge for start, end, _ in tree.brackets for edge in (start, end)}
    pairs = enumerate(pairwise(tree.tags), 1)
    return [place for place, (last, current) in pairs if last == current and place not in edges]


def _letters(words: Sequence[str]) -> str:
    return "".join("".join(words).split())


def _tokeniser(nlp: Language) -> Callable[[Sequence[str]], list[str]]:
    def split(text: str) -> list[str]:
        return [token.text for token in nlp.tokenizer(text) if not token.is_space]

    if spacing_of(nlp.tokenizer) in WITHOUT_SPACES:
        return lambda words: split("".join(words))

    @cache
    def split_word(word: str) -> list[str]:
        """An elided word such as `l'` is one token only before a letter."""
        *before, last = split(f"{word}a")
        return before if last == "a" and word.endswith(("'", "’")) else split(word)

    return lambda words: [token for word in words for token in split_word(word)]


def projected(tree: Tree, words: Sequence[str], tokens: Sequence[str]) -> Tree:
    """The tree over `tokens`, which have the same letters as its `words`.

    A token belongs to the word in which it starts, and has its tag.
    """
    ours, theirs = word_boundaries(list(words)), word_boundaries(list(tokens))
    places = np.searchsorted(theirs, ours).tolist()
    owners = np.searchsorted(ours, theirs[:-1], "right") - 1
    kept = [n for n, (start, end, _) in enumerate(tree.brackets) if places[start] < places[end]]
    brackets = (tree.brackets[node] for node in kept)
    return Tree(
        tuple(tokens),
        tuple(tree.tags[owner] for owner in owners.tolist()),
        tuple(Bracket(places[start], places[end], label) for start, end, label in brackets),
        functions=tree.functions and tuple(tree.functions[node] for node in kept),
        arcs=arcs_over(tree, owners.tolist()),
    )


def split_enclitics(nlp: Language, trees: Sequence[Tree]) -> None:
    """Where the treebank has a language's enclitics as words, let the tokenizer split them off.

    The commonest comes off any word, and the others where the treebank has seen that.
    """
    enclitics: tuple[str, ...] = ENCLITICS.get(nlp.lang or "", ())
    tokenizer: Any = nlp.tokenizer
    pairs = Counter(p for tree in trees for p in pairwise(tree.words) if p[1] in enclitics)
    if not any(enclitic == enclitics[0] for _, enclitic in pairs):
        return
    others = tokenizer.suffix_search.__self__.pattern
    tokenizer.suffix_search = re.compile(f"{others}|(?<=[A-Za-z]{{2}}){enclitics[0]}$").search
    whole = Counter(word for tree in trees for word in tree.words if word.endswith(enclitics))
    rules = {word: [{"ORTH": word}] for word in whole}
    for (host, enclitic), count in pairs.items():
        if count > whole[host + enclitic]:
            rules[host + enclitic] = [{"ORTH": host}, {"ORTH": enclitic}]
    tokenizer.rules = tokenizer.rules | rules
