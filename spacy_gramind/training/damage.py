"""`gramind train --damage`: sentences as learners write them and recognisers transcribe them.

A sentence is damaged after it got its tree, so the model learns what the writer meant. The
damage here suits any language. That which needs English is in `english_errors`.
"""

from collections.abc import Callable, Sequence
from random import Random

from ..raw_text.typed import FINAL_MARKS
from ..spelling import is_mark
from ..trees.edits import joined, respelled, without, word
from ..trees.tree import Tree
from .english_errors import EnglishErrors

Change = Callable[[Tree, Random], Tree]
#: The share of the passages that are damaged.
_SHARE = 0.5
#: A writer who makes a kind of mistake makes it at one of these shares of the places for it.
_RATES = (0.15, 0.3, 0.6, 1.0)
_TRANSCRIBED, _RUNS_ON, _LONGEST_RUN_ON = 0.3, 0.15, 50
_FULL_WIDTH = dict(zip(",.?!:;()", "，。？！：；（）", strict=True))
_VOWELS = "aeiou"


def misspelt(text: str, rng: Random) -> str:
    """A letter is left out, doubled or swapped with the next, or a vowel is taken for another."""
    at = rng.randrange(1, len(text) - 1)
    before, letter, after = text[:at], text[at], text[at + 1 :]
    ways = [before + after, before + 2 * letter + after, before + after[0] + letter + after[1:]]
    return rng.choice(ways + [before + rng.choice(_VOWELS) + after] * 2 * (letter in _VOWELS))


def _spelling(tree: Tree, rng: Random) -> Tree:
    rate = rng.choice(_RATES) / 4
    return respelled(
        tree,
        (
            misspelt(text, rng)
            if len(text) > 3 and text.isalpha() and rng.random() < rate
            else text
            for text in tree.words
        ),
    )


def _spacing(tree: Tree, rng: Random) -> Tree:
    """Two neighbours in one phrase run together, as in `alot`."""
    edges = {edge for start, end, _ in tree.brackets for edge in (start, end)}
    words = list(tree.words)
    places = [
        place
        for place in range(1, len(words))
        if place not in edges and len(words[place - 1]) < 5 and words[place - 1].isalpha()
    ]
    if not places or not words[place := rng.choice(places)].isalpha():
        return tree
    words[place] = words[place - 1] + words[place]
    return without(respelled(tree, words), {place - 1})


def _letter_case(tree: Tree, rng: Random) -> Tree:
    """Names lose their capitals, or other words get one."""
    if rng.random() < 0.6:
        return respelled(tree, map(str.lower, tree.words))
    return respelled(
        tree, (w.title() if w.isalpha() and rng.random() < 0.12 else w for w in tree.words)
    )


def _other_keyboard(tree: Tree, rng: Random) -> Tree:
    """An accent for an apostrophe, or the marks of a Chinese keyboard."""
    if rng.random() < 0.5:
        return respelled(tree, (text.replace("'", "´").replace("’", "´") for text in tree.words))
    return respelled(tree, map(_FULL_WIDTH.get, tree.words, tree.words))


def _without_marks(tree: Tree, is_dropped: Callable[[str], bool]) -> Tree:
    marks = {place for place, text in enumerate(tree.words) if is_dropped(text)}
    return without(tree, marks) if len(marks) < len(tree.words) else tree


def _few_commas(tree: Tree, rng: Random) -> Tree:
    return _without_marks(tree, lambda text: text == "," and rng.random() < 0.8)


def _unfinished(tree: Tree) -> Tree:
    is_finished = len(tree.words) > 1 and tree.words[-1] in FINAL_MARKS
    return without(tree, {len(tree.words) - 1}) if is_finished else tree


def _transcribed(tree: Tree, rng: Random) -> Tree:
    """No marks and no capitals. Some recognisers keep the hyphens within words."""
    kept = "-" if rng.random() < 0.5 else ""
    bare = _without_marks(tree, lambda text: is_mark(text) and text != kept)
    return respelled(bare, map(str.lower, bare.words))


#: Each change, and the share of the writers who make it.
_CHANGES: dict[Change, float] = {
    _spelling: 0.35,
    _spacing: 0.04,
    _letter_case: 0.15,
    _other_keyboard: 0.05,
    _few_commas: 0.3,
}


class Damage:
    """Makes new mistakes each time that it is called."""

    def __init__(self, trees: Sequence[Tree]) -> None:
        """`trees` show how words are inflected, and what a whole clause is labelled."""
        labels = [tree.brackets[0].label for tree in trees[:5000] if tree.brackets]
        self._clause = max(sorted(set(labels)), key=labels.count, default="")
        self._comma = next((t.tags[t.words.index(",")] for t in trees if "," in t.words), None)
        self._english = EnglishErrors.of(trees)

    def __call__(self, trees: Sequence[Tree], rng: Random) -> list[Tree]:
        """Some of a batch's sentences are damaged, and some of those run into the next."""
        done: list[Tree] = []
        remaining = list(reversed(trees))
        while remaining:
            tree = remaining.pop()
            if rng.random() < _SHARE:
                if remaining and rng.random() < _RUNS_ON and self._may_run_on(tree, remaining[-1]):
                    tree = self._run_on(tree, remaining.pop(), rng)
                if rng.random() < _TRANSCRIBED:
                    tree = _transcribed(tree, rng)
                else:
                    tree = self.written(tree, rng)
                    tree = _unfinished(tree) if rng.random() < 0.25 else tree
            done.append(tree)
        return done

    def written(self, tree: Tree, rng: Random) -> Tree:
        """With a learner's mistakes within the sentence."""
        if self._english and rng.random() < 0.85:
            tree = self._english(tree, rng.choice(_RATES), rng)
        for change, share in _CHANGES.items():
            if rng.random() < share:
                tree = change(tree, rng)
        return tree

    def _may_run_on(self, *trees: Tree) -> bool:
        are_clauses = all(
            tree.brackets and tree.brackets[0].label == self._clause for tree in trees
        )
        return are_clauses and sum(len(tree.words) for tree in trees) <= _LONGEST_RUN_ON

    def _run_on(self, first: Tree, second: Tree, rng: Random) -> Tree:
        """Two main clauses as sisters, with a comma between them or nothing."""
        if rng.random() < 0.8 and len(second.words[0]) > 1:
            second = respelled(second, [second.words[0].lower(), *second.words[1:]])
        comma = [word(",", self._comma)] if self._comma and rng.random() < 0.4 else []
        body = _unfinished(second)
        end = [] if body is second else [word(second.words[-1], second.tags[-1])]
        return joined(self._clause, [_unfinished(first), *comma, body, *end])
