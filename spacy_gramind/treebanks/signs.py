"""The signs that a treebank was misread, in a way that none of the readers foresaw."""

import re
from collections.abc import Callable, Iterator, Sequence

from ..trees.tree import Tree

_CHECK = "`gramind convert` shows the trees as they are read"
_FORMAT = f"{_CHECK}, and --treebank-format chooses another reader"
#: What words look like, the share of them that is suspicious, and what would help.
_ODD_WORDS = {
    "traces": (r"\*[^\s*]{1,12}\*(?:-\d+)?|\*-\d+", 0.003, "Tag them -NONE- to have them removed"),
    "markup": (r"</?\w[^>]*>|\{\w+:.*\}|.+##.*|&[a-z]+;.*|\w+=.+|:[a-z]\w*", 0.02, _FORMAT),
    "a word with its tag or lemma": (r".+[/_|+-].+", 0.5, _FORMAT),
    # UTF-8's bytes, read as Windows-1252, and what stands for an unreadable character
    "text in a wrong encoding": (
        r".*(?:[ÂÃÄÅÐÑ][\x80-\xbf]|â€|\ufffd).*",
        0.002,
        "Convert the file from its source again, or set --encoding",
    ),
}
_FEW_TREES, _FEW_TAGS = 3, 25


def suspicions(trees: Sequence[Tree]) -> Iterator[str]:
    """One sentence for each sign, with an example and what would help."""
    words = [word for tree in trees for word in tree.words]
    tags = [tag for tree in trees for tag in tree.tags]

    def example(test: Callable[[Tree], object]) -> str:
        return str(next(filter(test, trees)))[:120]

    for kind, (pattern, share, advice) in _ODD_WORDS.items():
        odd = list(filter(re.compile(pattern).fullmatch, words))
        if len(odd) > max(share * len(words), 3 * (share > 0.1)):
            found = len(odd) / len(words)
            yield f"{found:.1%} of the words look like {kind}, as {odd[0]!r} does. {advice}"
    # Where many words have no tag, those that do are read as phrases of one word.
    alone = sum(len({i for i, j, _ in tree.brackets if j - i == 1}) for tree in trees)
    if "" in tags and (any(tags) or alone > max(0.6 * len(words), 3)):
        shown = example(lambda tree: "" in tree.tags)
        yield f"only some words have tags, as in {shown}. Write each as (TAG word), or use --tagger"
    if sum(len(tree.words) == 1 for tree in trees) > max(len(trees) / 2, _FEW_TREES - 1):
        yield f"most trees have one word, as {example(lambda t: len(t.words) == 1)}. {_FORMAT}"
    if len(set(tags)) >= max(0.8 * len(set(words)), _FEW_TAGS):
        yield (
            f"there are {len(set(tags)):,} tags for {len(set(words)):,} different words, as in "
            f"{example(lambda tree: any(tree.tags))}. Write each word as (TAG word), or replace "
            "the tags with --tagger"
        )
