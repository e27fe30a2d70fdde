"""A tree's sentence as people write it. None of these treebanks has its raw text."""

from spacy_gramind.training.retokenising import with_spaces
from spacy_gramind.trees.tree import Tree

#: Indonesian writes these as part of the word before, where ICON has words of their own.
ENCLITICS = {"id": ("nya", "ku", "mu", "lah", "kah")}
_CLOSING, _OPENING = {*".,;:!?%)]”", "..."}, set("([„")


def spelt(tree: Tree, lang: str) -> list[str]:
    return [with_spaces(word) if lang == "fr" else word for word in tree.words]


def raw_text(tree: Tree, lang: str) -> str:
    if lang == "ja":
        return "".join(tree.words)
    parts, quotes, is_open = [], 0, True
    for word in spelt(tree, lang):
        quotes += word == '"'
        leans_back = word in _CLOSING or word in ENCLITICS.get(lang, ())
        leans_back |= lang == "fr" and word.startswith("-") and word[1:2].isalpha()
        leans_back |= word == '"' and quotes % 2 == 0
        parts += ["" if is_open or leans_back else " ", word]
        is_open = word in _OPENING or (word == '"' and quotes % 2 == 1)
        is_open |= lang == "fr" and len(word) > 1 and word[-1] in "'-"
    return "".join(parts)
