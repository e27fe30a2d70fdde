"""The English words that several analyses look for."""

#: The codes of the pipelines whose text is taken for English. The last three name no language.
ENGLISH_CODES = ("en", "xx", "mul", "")


def plain(word: str) -> str:
    """Return a word in lower case and with a straight apostrophe, as the lists here have it."""
    return word.lower().replace("’", "'")


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


BE = word_set("be am is are was were been being 'm 're 's ai")
GET = word_set("get gets got gotten getting")
#: The verbs that are auxiliaries before another verb.
HELPERS = word_set("have has had having 've 'd do does did") | GET - {"gotten"}
NEGATIONS = word_set("not n't")
PRONOUNS = frozenset(
    a + b for a in ("some", "any", "every", "no") for b in ("one", "body", "thing")
)
