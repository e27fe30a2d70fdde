"""Training trees as a pipeline's tokenizer would give their words, so that raw text parses well."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from spacy.language import Language

from ..annotation.gold import word_boundaries
from ..segmenting.spacing import ENCLITICS, WITHOUT_SPACES, spacing_of
from ..trees.tree import Bracket, Tree

#: A treebank joins compounds with `_` if this share of its words have one inside.
_MANY_COMPOUNDS = 0.003
#: Where fewer trees than this share would change, the tokens agree well enough.
_MANY_CHANGES = 0.1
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
    own, theirs = word_boundaries(list(words)), word_boundaries(list(tokens))
    places = np.searchsorted(theirs, own).tolist()
    owners = np.searchsorted(own, theirs[:-1], "right") - 1
    kept = [n for n, (start, end, _) in enumerate(tree.brackets) if places[start] < places[end]]
    brackets = (tree.brackets[node] for node in kept)
    return Tree(
        tuple(tokens),
        tuple(tree.tags[owner] for owner in owners.tolist()),
        tuple(Bracket(places[start], places[end], label) for start, end, label in brackets),
        functions=tree.functions and tuple(tree.functions[node] for node in kept),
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
