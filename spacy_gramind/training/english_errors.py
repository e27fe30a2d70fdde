"""The mistakes of grammar that learners of English make, on trees with Penn's labels.

A verb keeps a tag that says what it does in its clause: "play" in "He play" is finite.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from ..trees.edits import capitalised, joined, phrases_of, tree_of, without, word
from ..trees.tree import Tree

#: A verb's base, past and past participle.
_IRREGULAR = """become became become, begin began begun, break broke broken, bring brought brought,
build built built, buy bought bought, catch caught caught, choose chose chosen, come came come,
do did done, drive drove driven, eat ate eaten, fall fell fallen, feel felt felt, find found found,
forget forgot forgotten, get got gotten, give gave given, go went gone, grow grew grown,
have had had, hear heard heard, hold held held, keep kept kept, know knew known, leave left left,
lose lost lost, make made made, mean meant meant, meet met met, pay paid paid, run ran run,
say said said, see saw seen, sell sold sold, send sent sent, sit sat sat, sleep slept slept,
speak spoke spoken, spend spent spent, stand stood stood, take took taken, teach taught taught,
tell told told, think thought thought, understand understood understood, win won won,
write wrote written"""
_BASES = {form: verb.split()[0] for verb in _IRREGULAR.split(",") for form in verb.split()[1:]}
_BASES |= {"has": "have", "children": "child", "men": "man", "women": "woman"}
#: Each ending, with what the base may have in its place.
_ENDINGS = {
    "ies": ("y",),
    "ied": ("y",),
    "s": ("",),
    "es": ("",),
    "ed": ("", "e"),
    "ing": ("", "e"),
}
_OTHER_NUMBER = {
    "is": ("are", "VBP"),
    "are": ("is", "VBZ"),
    "was": ("were", "VBD"),
    "were": ("was", "VBD"),
}
_COPULAS = frozenset({"am", "is", "are", "was", "were", "'m", "'re"})
_ARTICLES = frozenset({"a", "an", "the"})
_ADVERBIAL = frozenset({"because", "if", "when", "although", "since", "while", "so", "even"})
#: A tag, the form that a word with it gets, its tag then, and how usual that mistake is.
_WRONG_FORMS = {
    "agreement": [("VBZ", "VB", "VBP", 1), ("VBP", "VBZ", "VBZ", 0.3)],
    "number": [("NNS", "NN", "NN", 1), ("NN", "NNS", "NNS", 0.08)],
    "tense": [
        ("VBD", "VB", "VBP", 0.7),
        ("VBN", "VB", "VBN", 0.3),
        ("VBG", "VB", "VBG", 0.08),
        *(("VB", form, "VB", 0.07) for form in ("VBZ", "VBD", "VBG")),
    ],
}
#: The share of the writers who make each kind of mistake. The weakest make all the usual ones.
_WRITERS = {"agreement": 0.65, "number": 0.5, "tense": 0.35}
_DROPS_ARTICLES, _DROPS_COPULA, _STRANDS_CLAUSE, _CHANGES_SUBJECT = 0.55, 0.12, 0.3, 0.6
_SINGULAR = (("PRP$", "NN"), ("PRP$", "JJ", "NN"), ("DT", "NN"), ("NNP",))


class EnglishErrors:
    """Makes learners' mistakes, with only the word forms that the training trees have."""

    def __init__(self, tagged: Counter[tuple[str, str]], subjects: Sequence[Tree]) -> None:
        #: Short noun phrases in the singular.
        self._subjects = subjects
        #: From a word, its tag and the wanted form's tag to that form.
        self._forms: dict[tuple[str, str, str], str] = {}
        for (text, tag), _ in reversed(tagged.most_common()):
            plain = "NN" if tag == "NNS" else "VB"
            if tag in ("NNS", "VBZ", "VBD", "VBN", "VBG") and text.isalpha():
                base = max(_possible_bases(text), key=lambda form: tagged[form, plain], default="")
                if tagged[base, plain] and base != "be":
                    self._forms[text, tag, plain] = base
                    self._forms[base, plain, tag] = self._forms[base, "VBP", tag] = text

    @classmethod
    def of(cls, trees: Sequence[Tree]) -> "EnglishErrors | None":
        """None unless the trees are English, with Penn's tags."""
        pairs = (zip(map(str.lower, tree.words), tree.tags, strict=True) for tree in trees)
        tagged = Counter(pair for sentence in pairs for pair in sentence)
        if tagged["the", "DT"] <= tagged.total() / 200:
            return None
        found = (tree.subtree(1) for tree in trees if _subject_tags(tree) in _SINGULAR)
        return cls(tagged, list(found))

    def __call__(self, tree: Tree, rate: float, rng: Random) -> Tree:
        """`rate` is the share of the places for a mistake at which this writer makes it."""

        def slips(share: float = 1.0) -> bool:
            return rng.random() < rate * share

        if rng.random() < _STRANDS_CLAUSE:
            tree = _stranded_clause(tree, rng)
        if self._subjects and rng.random() < _CHANGES_SUBJECT:
            tree = _with_subject(tree, rng.choice(self._subjects))
        if rng.random() < _DROPS_COPULA:
            tree = _without_copula(tree, rng)
        for kind, share in _WRITERS.items():
            if rng.random() < (share if kind == "tense" else max(share, rate)):
                tree = self._with_wrong_forms(tree, kind, slips)
        if rng.random() < max(_DROPS_ARTICLES, rate):
            dropped = {place for place in articles(tree) if slips()}
            if dropped and len(dropped) < len(tree.words):
                is_capital = tree.words[0].istitle() and rng.random() < 0.7
                tree = without(tree, dropped)
                tree = capitalised(tree) if is_capital else tree
        return tree

    def _with_wrong_forms(self, tree: Tree, kind: str, slips: Callable[[float], bool]) -> Tree:
        words, tags = list(tree.words), list(tree.tags)
        for place, (text, tag) in enumerate(zip(tree.words, tree.tags, strict=True)):
            if kind == "agreement" and text in _OTHER_NUMBER and slips(0.3):
                words[place], tags[place] = _OTHER_NUMBER[text]
            for old_tag, form, new_tag, share in _WRONG_FORMS[kind]:
                new = tag == old_tag and self._forms.get((text.lower(), tag, form))
                if new and slips(share):
                    words[place], tags[place] = new.title() if text.istitle() else new, new_tag
        return replace(tree, words=tuple(words), tags=tuple(tags), typed=())


def _possible_bases(text: str) -> list[str]:
    if text in _BASES:
        return [_BASES[text]]
    stems = [(text.removesuffix(end), ends) for end, ends in _ENDINGS.items() if text.endswith(end)]
    undoubled = [stem[:-1] for stem, _ in stems if len(stem) > 3 and stem[-1] == stem[-2]]
    return [stem + end for stem, ends in stems for end in ends if len(stem + end) > 1] + undoubled


def articles(tree: Tree) -> set[int]:
    pairs = enumerate(zip(tree.words, tree.tags, strict=True))
    return {place for place, (text, tag) in pairs if tag == "DT" and text.lower() in _ARTICLES}


def _subject_tags(tree: Tree) -> tuple[str, ...]:
    """Return the tags of a noun phrase that opens the sentence, right before its verb phrase."""
    if len(tree.brackets) < 3 or tree.label != "S":
        return ()
    (start, end, label), (after, _, next_label) = tree.brackets[1:3]
    return tree.tags[:end] if (start, label, after, next_label) == (0, "NP", end, "VP") else ()


def _with_subject(tree: Tree, subject: Tree) -> Tree:
    """`I like cats` becomes `My sister like cats`. Few texts have `likes` to take the -s from."""
    if _subject_tags(tree) != ("PRP",) or tree.tags[1] != "VBP" or tree.words[1] in _COPULAS:
        return tree
    return joined("S", [subject, *tree.children[1:]]) if tree.words[1].isalpha() else tree


def _without_copula(tree: Tree, rng: Random) -> Tree:
    """As in `I from China.` A whole sentence without its only verb is a fragment."""
    phrases = phrases_of(tree)
    subjects = {end for (_, end, label), _ in phrases if label == "NP"}
    found = [
        node
        for node, ((start, end, label), _) in enumerate(phrases)
        if label == "VP" and tree.words[start] in _COPULAS and start in subjects and end > start + 1
    ]
    if not found:
        return tree
    node = rng.choice(found)
    verb, end, _ = tree.brackets[node]
    if any(other.start == verb for other in tree.brackets[node + 1 :]):  # coordinated verbs
        return tree
    children = tree.child_nodes()
    has_verb = any(child >= 0 and tree.brackets[child].label == "VP" for child in children[node])
    if node in children[0] and not has_verb:
        phrases[0] = tree.brackets[0]._replace(label="FRAG"), ()
    del phrases[node]
    return without(tree_of(tree.words, tree.tags, phrases), {verb})


def _stranded_clause(tree: Tree, rng: Random) -> Tree:
    """An adverbial clause as a sentence of its own, as in `Because it rained.`"""
    clauses = [
        node
        for node, (start, _, label) in enumerate(tree.brackets)
        if label == "SBAR"
        and tree.words[start].lower() in _ADVERBIAL
        and (tree.functions_of(node) or tree.tags[start] == "IN")
    ]
    if not clauses:
        return tree
    clause = tree.subtree(rng.choice(clauses))
    end = [] if clause.tags[-1] == "." else [word(".", ".")]
    return capitalised(joined("FRAG", [clause, *end]))
