"""The English words that several analyses look for."""


def plain(word: str) -> str:
    """Return a word in lower case and with a straight apostrophe, as the lists here have it."""
    return word.lower().replace("’", "'")


def _listed(words: str) -> frozenset[str]:
    return frozenset(words.split())


BE = _listed("be am is are was were been being 'm 're 's ai")
GET = _listed("get gets got gotten getting")
#: The verbs that are auxiliaries before another verb.
HELPERS = _listed("have has had having 've 'd do does did") | GET - {"gotten"}
NEGATIONS = _listed("not n't")
PRONOUNS = frozenset(
    a + b for a in ("some", "any", "every", "no") for b in ("one", "body", "thing")
)
