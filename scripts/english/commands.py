"""Commands, made from infinitives. In prose few sentences start with a verb.

Each function gives a changed tree, or None if the sentence does not lend itself.
"""

from random import Random

from spacy_gramind.training.english_errors import articles
from spacy_gramind.trees.edits import capitalised, joined, word
from spacy_gramind.trees.tree import Tree

from .edits import COMMA, STOP, without

_LONGEST = 14
#: Verbs that are common enough, and are never taken for nouns.
_PLAIN_VERBS = {"be", "have", "do", "get", "make", "see", "know", "go", "take", "give", "find"}
_HANDLING = ("choose", "click", "hit", "open", "press", "select", "tap", "type")


def _infinitive(tree: Tree, rng: Random) -> Tree | None:
    phrases = [
        tree.subtree(node)
        for node, (start, end, label) in enumerate(tree.brackets)
        if label == "VP"
        and 2 <= end - start <= _LONGEST
        and tree.tags[start] == "VB"
        and tree.tags[end - 1] not in ("IN", "TO")
        and tree.words[start].lower() not in _PLAIN_VERBS
        and set(tree.tags[start:end]).isdisjoint(["``", "''", "."])
    ]
    return rng.choice(phrases) if phrases else None


def _sentence(parts: list[Tree], rng: Random) -> Tree:
    return capitalised(joined("S-IMP", [*parts, STOP] if rng.random() < 0.8 else parts))


def command(tree: Tree, rng: Random) -> Tree | None:
    """From `We must drain the rice.` to `Drain the rice.`, or to a recipe's `Drain rice.`"""
    if not (phrase := _infinitive(tree, rng)):
        return None
    return _sentence([without(phrase, articles(phrase)) if rng.random() < 0.25 else phrase], rng)


def named_control(tree: Tree, rng: Random) -> Tree | None:
    """A command whose object is an ordinary word used as a name, as a button's or a menu's is."""
    pairs = zip(tree.words, tree.tags, strict=True)
    names = [text for text, tag in pairs if tag in ("VB", "NN") and text.isalpha()]
    if not names or not (phrase := _infinitive(tree, rng)):
        return None
    verb = rng.choice(_HANDLING) if rng.random() < 0.6 else phrase.words[0]
    action = [word(verb, "VB"), joined("NP", [word(rng.choice(names).title(), "NNP")])]
    purpose = joined("S-PRP", [joined("VP", [word("to", "TO"), phrase])])
    ways = (
        [joined("VP", [*action, purpose])],
        [purpose, COMMA, joined("VP", action)],
        [joined("VP", [joined("VP", action), word("and", "CC"), phrase])],
    )
    return _sentence(rng.choice(ways), rng)
