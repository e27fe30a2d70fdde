"""The names of relations and tags: those of Universal Dependencies, and those of other schemes."""

from collections.abc import Collection
from functools import lru_cache

_TAGS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X"
UNIVERSAL_TAGS = tuple(_TAGS.split())
_RELATIONS = """acl advcl advmod amod appos aux case cc ccomp clf compound conj cop csubj dep det
discourse dislocated expl fixed flat goeswith iobj list mark nmod nsubj nummod obj obl orphan
parataxis punct reparandum root vocative xcomp"""
#: The relations of UD's first version and of spaCy's Chinese pipelines, as UD has them now.
_OTHER_NAMES = """dobj obj, nsubjpass nsubj:pass, csubjpass csubj:pass, auxpass aux:pass,
neg advmod, name flat, mwe fixed, foreign flat, remnant orphan, nmod:prep obl, nmod:range obl,
nmod:topic dislocated, nmod:assmod nmod, mark:clf clf, advmod:loc obl, advmod:rcomp compound:vv,
amod:ordmod amod, etc flat, erased dep"""
_RENAMED = dict(pair.split() for pair in _OTHER_NAMES.split(","))
#: Common relations of spaCy's English and German pipelines, of SUD, and of older treebanks.
_OF_OTHER_SCHEMES = "pobj prep pcomp nk sb mo oa comp subj mod udep sbj pmod vmod auxp atr su obj1"
UD, NO_SCHEME = "ud", "none"
#: The schemes of spaCy's English and German pipelines. Those for other languages follow UD.
SPACYS_SCHEMES = {"en": "clearnlp", "de": "tiger"}
_SIGNS = {"pobj": "clearnlp", "nk": "tiger"}
_KNOWN, _FOREIGN = frozenset(_RELATIONS.split()), frozenset(_OF_OTHER_SCHEMES.split())


@lru_cache(maxsize=1024)
def relation_of(name: str) -> tuple[str, str]:
    """The universal relation and its subtype.

    >>> relation_of("acl:relcl"), relation_of("ROOT"), relation_of("dobj")
    (('acl', 'relcl'), ('root', ''), ('obj', ''))
    """
    relation, _, subtype = _RENAMED.get(name.lower(), name.lower()).partition(":")
    return relation, subtype


def unknown_among(names: Collection[str]) -> list[str]:
    return [name for name in names if relation_of(name)[0] not in _KNOWN]


def other_scheme(names: Collection[str]) -> str | None:
    """Some relations that show another scheme, whose arcs would give wrong trees."""
    signs = sorted({name for name in names if relation_of(name)[0] in _FOREIGN})
    return ", ".join(signs[:4]) if len(signs) > 1 else None


def are_universal(tags: Collection[str]) -> bool:
    """Whether a model's or a treebank's tags are UPOS. A model has a few of its own beside them."""
    names = {tag for tag in tags if tag[:1].isalpha()}
    return bool(names) and len(names.intersection(UNIVERSAL_TAGS)) >= 0.9 * len(names)


def scheme_of(names: Collection[str]) -> str:
    """Name the scheme that has these relations.

    >>> scheme_of(["nsubj", "prep", "pobj"]), scheme_of(["nsubj", "obl:tmod"]), scheme_of(["su"])
    ('clearnlp', 'ud', 'other')
    """
    if not names:
        return NO_SCHEME
    if found := [scheme for sign, scheme in _SIGNS.items() if sign in names]:
        return found[0]
    return "other" if other_scheme(names) or 2 * len(unknown_among(names)) > len(names) else UD
