"""The features and lemmas of English words, from Penn's tags and a little of their sentence.

The features are those of Universal Dependencies, with the few that spaCy's English pipelines add.
"""

from collections.abc import Callable
from functools import lru_cache

from .english import BE, NEGATIONS, PRONOUNS, plain

#: Of several lemmas, the shortest is right for the first endings, and the longest for the second.
_NO_FINAL_E, _DOUBLE_L = ("sses", "shes", "ches", "xes", "nging"), ("lled", "lling")


def _table(text: str) -> dict[str, str]:
    """Each line has some keys, and last their value."""
    return {key: line.split()[-1] for line in text.split("\n") for key in line.split()[:-1]}


_OF_TAGS = _table(""". PunctType=Peri
, PunctType=Comm
-LRB- PunctSide=Ini|PunctType=Brck
-RRB- PunctSide=Fin|PunctType=Brck
`` PunctSide=Ini|PunctType=Quot
'' PunctSide=Fin|PunctType=Quot
HYPH PunctType=Dash
AFX Hyph=Yes
CC ConjType=Cmp
CD NumType=Card
LS NumType=Ord
FW Foreign=Yes
JJ Degree=Pos
JJR RBR Degree=Cmp
JJS RBS Degree=Sup
NN NNP Number=Sing
NNS NNPS Number=Plur
PRP PronType=Prs
PRP$ Poss=Yes|PronType=Prs
WP$ Poss=Yes
MD VerbForm=Fin
VB VerbForm=Inf
VBD Mood=Ind|Tense=Past|VerbForm=Fin
VBP Mood=Ind|Tense=Pres|VerbForm=Fin
VBZ Mood=Ind|Number=Sing|Person=3|Tense=Pres|VerbForm=Fin
VBG Aspect=Prog|Tense=Pres|VerbForm=Part
VBN Aspect=Perf|Tense=Past|VerbForm=Part""")
#: Each person's forms as a subject and as an object, and then the possessive and reflexive ones.
_PERSONS = {
    "i me my mine myself": "Number=Sing|Person=1",
    "we us our ours ourselves": "Number=Plur|Person=1",
    "you you your yours yourself": "Person=2",
    "he him his his himself": "Gender=Masc|Number=Sing|Person=3",
    "she her her hers herself": "Gender=Fem|Number=Sing|Person=3",
    "it it its its itself": "Gender=Neut|Number=Sing|Person=3",
    "they them their theirs themselves": "Number=Plur|Person=3",
}
_SPELLINGS = _table("u ya y' you\nur your\n'em em them\n's us")
_OF_WORDS = {
    "DT": _table("""a an Definite=Ind|PronType=Art
the Definite=Def|PronType=Art
this that Number=Sing|PronType=Dem
these those Number=Plur|PronType=Dem"""),
    "WDT": {"that": "PronType=Rel"},
    "NN": dict.fromkeys(PRONOUNS, "PronType=Ind"),
    "RB": dict.fromkeys((*NEGATIONS, "nt"), "Polarity=Neg")
    | _table("""here there then now PronType=Dem
once twice NumType=Mult
well far soon long hard early late little close high fast badly low Degree=Pos"""),
}
#: Lemmas that spaCy's tables lack or get wrong, by the first two letters of the tag.
_LEMMAS = {
    "DT": {"an": "a"},
    "IN": {"'cause": "because"},
    "MD": _table("ca can\nwo 'll ll will\nsha shall\n'd d would"),
    "RB": _table("n't nt not\nbetter best well"),
    "JJ": _table("better best good\nworse worst bad\nmore more\nmost most\nless less\nleast least"),
    "TO": _table("na ta to"),
    "NN": _table("comics comic\nlenses lens\nbases base")
    | {
        word: word for word in ("people", "data", "media", "clothes", "thanks", "species", "series")
    },
    "VB": dict.fromkeys((*BE, "s", "m", "re", "r"), "be")
    | _table("'ve ve 'd d has had having have\ngon goin' go\nwan want\ndoes doing doin' do"),
}
_INFLECTED = dict.fromkeys(("VBD", "VBG", "VBN", "VBZ"), "VERB") | {"NNS": "NOUN"}
_INFLECTED |= dict.fromkeys(("JJR", "JJS"), "ADJ") | dict.fromkeys(("RBR", "RBS"), "ADV")
_PERSON_OF = {form: forms.split() for forms in _PERSONS for form in forms.split()}
_LISTED = {*_PERSON_OF, *_SPELLINGS, *BE}.union(*_OF_WORDS.values())


def _features(text: str) -> dict[str, str]:
    return dict(feature.split("=") for feature in text.split("|") if feature)


def features_of(word: str, tag: str, use: str) -> dict[str, str]:
    """`use` says what the word's form leaves open, or is empty.

    For a finite verb it is the subject's number and person. Otherwise it is "Imp" for a command,
    "Ger" for a verb as a noun, "Perf" for the auxiliary of a perfect, or a pronoun's case.

    >>> features_of("sang", "VBD", "Plur1")["Number"]
    'Plur'
    """
    word = plain(word)
    features = _features(_OF_TAGS.get(tag, "")) | _features(_OF_WORDS.get(tag, {}).get(word, ""))
    if tag in ("PRP", "PRP$") and (forms := _PERSON_OF.get(word := _SPELLINGS.get(word, word))):
        return features | _features(_PERSONS[" ".join(forms)]) | _case_of(word, tag, forms, use)
    if (tag, use) == ("VB", "Imp"):
        return {"Mood": "Imp", "VerbForm": "Fin"}
    if (tag, use) == ("VBG", "Ger"):
        return {"VerbForm": "Ger"}
    subject = "Sing1" if word in ("am", "'m") else use
    if tag in ("VBD", "VBP") and subject:
        features |= {"Number": "Sing" if word == "was" else subject[:4], "Person": subject[4]}
    return features


def morph_of(word: str, tag: str, use: str) -> str:
    """Return the features as spaCy writes them. Most words have just those of their tag."""
    return _morph_of(word if plain(word) in _LISTED else "", tag, use)


@lru_cache(2**12)
def _morph_of(word: str, tag: str, use: str) -> str:
    return "|".join(map("=".join, sorted(features_of(word, tag, use).items())))


def _case_of(word: str, tag: str, forms: list[str], use: str) -> dict[str, str]:
    if tag == "PRP$":
        return {}
    if word == forms[4]:
        return {"Case": "Acc", "Reflex": "Yes"}
    if word not in forms[:2]:
        return {"Poss": "Yes"}
    case = use if forms[0] == forms[1] else "Nom" if word == forms[0] else "Acc"
    return {"Case": case} if case else {}


def lemma_of(word: str, tag: str, use: str, by_rules: Callable[[str, str], list[str]]) -> str:
    """`by_rules` gives the possible lemmas of an inflected word and its part of speech."""
    if tag in ("NNP", "NNPS"):
        return word
    word = plain(word)
    if tag == "PRP" and (forms := _PERSON_OF.get(word := _SPELLINGS.get(word, word))):
        lemma = forms[0] if word in forms[:2] else word
        return "I" if lemma == "i" else lemma
    if use == "Perf" and word in ("'s", "s"):
        return "have"
    if listed := _LEMMAS.get(tag[:2], {}).get(word):
        return listed
    if tag not in _INFLECTED:
        return word
    lemmas = by_rules(word, _INFLECTED[tag])
    if word.endswith((*_NO_FINAL_E, *_DOUBLE_L)):
        return (min if word.endswith(_NO_FINAL_E) else max)(lemmas, key=len)
    is_compared = _INFLECTED[tag] in ("ADJ", "ADV")
    return next((lemma for lemma in lemmas if lemma != word or not is_compared), word)
