"""From raw trees to clean ones: no traces, indices, metadata or root wrappers."""

import html.entities
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate, compress
from sys import intern

from ..errors import ForeignFile
from ..spelling import bare_label, function_tags
from ..trees.notation import RawTree
from ..trees.tree import Bracket, Tree, in_preorder, verbatim

ROOT_WRAPPERS = frozenset({"", "ROOT", "TOP", "VROOT", "S1"})
#: CRAFT's marks for a sentence's place in the article.
LAYOUT_WRAPPERS = frozenset({"TITLE", "HEADING", "CAPTION", "CIT"})

_WRAPPERS = ROOT_WRAPPERS | LAYOUT_WRAPPERS
_METADATA_TAGS = frozenset({"ID", "CODE"})
_METADATA_LABELS = frozenset({"CODE", "META", "METADATA"})
_COMMON_TAGS = re.compile(r"NN.*|VB.?|JJ.?|RB.?|DT|IN|PRP.?|CC|CD|TO|[.,]|NOUN|VERB|DET")
_TRACE = re.compile(r"\*(?:[^\s*]+\*)?(?:-\d+)?")
#: No language has such words: *T*-2, *U*, *?*, *pro*, *0* and *-1.
SURE_TRACE = re.compile(r"\*(?:T|U|ICH|EXP|RNR|PPA|NOT|PRO|OP|pro|op|\?|0)\*(?:-\d+)?|\*-\d+")
_INDEX = re.compile(r"[-=]\d+(?:$|[-=;])")
_ENTITY = re.compile(r"&(?:\w{2,30}|#[0-9]{1,7}|#x[0-9a-fA-F]{1,6});")
_NUMBER_TAGS = frozenset({"NUM", "CD", "N", "NPR", "SYM", "FW", "LS", "X"})
#: Edge labels that words have often, and phrases perhaps never.
_HEAD_FUNCTIONS = frozenset({"HD", "NK", "hd", "det", "AC", "mwp"})
#: Stands for a space inside a word, until the tree has been scanned.
INNER_SPACE = "\0"


@dataclass(frozen=True)
class Conventions:
    """What only many trees of a file can tell about how its trees are written."""

    #: False if `(NP May)` is a phrase and not a tagged word.
    tagged: bool
    #: CorpusSearch files have `(ID ...)` nodes, and traces without `-NONE-`.
    corpus_search: bool
    #: Whether words are written as `word-lemma`.
    lemma_suffixes: bool = False
    #: Whether tags have functions, as `CLS-SUJ` does.
    tag_functions: bool = False
    #: The labels of phrases. A star that has one for its tag is a trace.
    labels: frozenset[str] = frozenset()

    @classmethod
    def of(cls, trees: Sequence[RawTree]) -> "Conventions":
        tags = [tag for tree in trees for tag in tree.tags]
        bare = tags.count("")
        common = sum(bool(_COMMON_TAGS.fullmatch(tag)) for tag in tags)
        corpus_search = any(map(_has_id_node, trees))
        labels = {label for tree in trees for *_, label in tree.brackets}
        return cls(
            tagged=bare <= 0.15 * len(tags) or common > 0.5 * (len(tags) - bare) > 0,
            corpus_search=corpus_search,
            lemma_suffixes=any(_is_header(tree) and "dash" in tree.words for tree in trees[:1])
            or _have_lemma_suffixes(trees),
            tag_functions=not corpus_search and _have_functions(tags, labels),
            labels=frozenset(map(bare_label, labels)),
        )


def _is_header(tree: RawTree) -> bool:
    """Annotald's `( (VERSION (FORMAT dash)))`, which says how the file writes its leaves."""
    return "VERSION" in [label for *_, label in tree.brackets[:2]] and "FORMAT" in tree.tags


def _have_lemma_suffixes(trees: Sequence[RawTree]) -> bool:
    words = [
        word
        for tree in trees
        for word, tag in zip(tree.words, tree.tags, strict=True)
        if tag not in _METADATA_TAGS and word != "0" and word[0] != "*"
    ]
    pairs = [_word_and_lemma(word) for word in words if "-" in word[1:-1]]
    alike = sum(word[:1].lower() == lemma[:1].lower() for word, lemma in pairs)
    return len(pairs) > 0.8 * len(words) and alike >= max(len(pairs) / 2, 2)


def _word_and_lemma(text: str) -> tuple[str, str]:
    """Word and lemma may both have hyphens, and then the middle one parts them."""
    hyphens = [i for i, char in enumerate(text) if char == "-"]
    cut = hyphens[len(hyphens) // 2] if hyphens else 0
    return (text[:cut], text[cut + 1 :]) if 0 < cut < len(text) - 1 else (text, "")


def _have_functions(tags: Sequence[str], labels: Collection[str]) -> bool:
    """Whether what follows a hyphen in the tags is what follows one in the labels."""
    known = set[str]().union(*map(function_tags, labels))
    suffixes = [found for found in map(_tag_functions, tags) if found]
    shared = sum(suffix[0] in known for suffix in suffixes)
    heads = sum(suffix[0] in _HEAD_FUNCTIONS for suffix in suffixes)
    return shared > max(len(suffixes) / 2, len(tags) / 200) or heads > len(tags) / 10


def _tag_functions(tag: str) -> tuple[str, ...]:
    return () if "RB-" in tag or "-" not in tag[1:-1] else function_tags(tag)


def _has_id_node(tree: RawTree) -> bool:
    if tree.tags[-1:] != ["ID"] or not tree.brackets or tree.brackets[0][2]:
        return False
    return all(end < len(tree.words) for _, end, _ in tree.brackets[1:])


def clean(raw: RawTree, source: str, conventions: Conventions, keeps_traces: bool = False) -> Tree:
    """The tree as the parser learns it. One that was all metadata has no words.

    With `keeps_traces` it has its empty elements, and its labels and tags as they are written.
    """
    if _is_header(raw):
        if "deep" in raw.words:
            raise ForeignFile("this is Annotald's deep format, which gramind does not read", source)
        return Tree((), ())
    tree = verbatim(raw, source, conventions.tagged)
    real, prose = _real_words(tree, conventions), _prose(tree, conventions)
    keep = prose if keeps_traces else real
    position = list(accumulate(keep, initial=0))
    brackets = [
        Bracket(position[start], position[end], label)
        for start, end, label in tree.brackets
        if position[start] < position[end]
    ]
    tags = list(compress(tree.tags, keep))
    words = [word.replace(INNER_SPACE, " ") for word in compress(tree.words, keep)]
    words = [_ENTITY.sub(_character, word) if "&" in word else word for word in words]
    if conventions.corpus_search:
        tags = [tag.partition(";")[0] or tag for tag in tags]
    if conventions.lemma_suffixes:
        pairs = zip(words, compress(real, keep), strict=True)
        words = [_word_and_lemma(word)[0] if is_real else word for word, is_real in pairs]
    if keeps_traces:
        return _with_traces(words, tags, brackets, list(compress(real, keep)))
    tree = _with_functions(words, tags, brackets, conventions)
    is_lost = real != prose or any(_has_index(bracket.label) for bracket in brackets)
    return replace(tree, lost_traces=True) if is_lost else tree


@lru_cache(maxsize=4096)
def _has_index(label: str) -> bool:
    return bool(_INDEX.search(label))


def _with_traces(
    words: list[str], tags: list[str], brackets: list[Bracket], real: list[bool]
) -> Tree:
    """In `(NP-SBJ *T*-1)`, what looks like a tag is a phrase."""
    bare = [n for n, tag in enumerate(tags) if not real[n] and tag not in ("", "-NONE-")]
    phrases = [*_unwrapped(brackets, len(words)), *(Bracket(n, n + 1, tags[n]) for n in bare)]
    for place in bare:
        tags[place] = ""
    return Tree(tuple(words), tuple(tags), in_preorder(phrases))


def _with_functions(
    words: list[str], tags: list[str], brackets: list[Bracket], conventions: Conventions
) -> Tree:
    functions = tuple(map(_tag_functions, tags)) if conventions.tag_functions else ()
    if not any(functions):
        return with_bare_labels(words, tags, _unwrapped(brackets, len(words)))
    tags = [
        bare_label(tag) if suffixes else tag for tag, suffixes in zip(tags, functions, strict=True)
    ]
    tree = with_bare_labels(words, tags, _unwrapped(brackets, len(words)))
    return replace(tree, word_functions=functions)


def _character(entity: re.Match[str]) -> str:
    is_known = entity[0][1] == "#" or entity[0][1:] in html.entities.html5
    return (is_known and html.unescape(entity[0]).strip()) or entity[0]


def with_bare_labels(
    words: Iterable[str], tags: Iterable[str], brackets: Sequence[Bracket]
) -> Tree:
    """A tree whose function tags are apart from its labels. Equal parts share their memory."""
    functions = tuple(function_tags(bracket.label) for bracket in brackets)
    return Tree(
        tuple(map(intern, words)),
        tuple(map(intern, tags)),
        tuple(map(_bare_bracket, brackets)),
        functions=functions if any(functions) else (),
    )


@lru_cache(maxsize=2**16)
def _bare_bracket(bracket: Bracket) -> Bracket:
    return bracket._replace(label=bare_label(bracket.label))


def _prose(tree: Tree, conventions: Conventions) -> list[bool]:
    """Whether each word is no metadata. It may still be an empty element."""
    if not conventions.corpus_search:
        pairs = zip(tree.words, tree.tags, strict=True)
        return [tag != "CODE" or not word.startswith(("<", "{")) for word, tag in pairs]
    keep = [tag not in _METADATA_TAGS for tag in tree.tags]
    for start, end, label in tree.brackets:
        if label in _METADATA_LABELS:
            keep[start:end] = [False] * (end - start)
    return keep


def _real_words(tree: Tree, conventions: Conventions) -> list[bool]:
    keep = [
        not _is_empty_element(word, tag, conventions)
        for word, tag in zip(tree.words, tree.tags, strict=True)
    ]
    for start, end, label in tree.brackets:
        if label == "-NONE-" or (conventions.corpus_search and label in _METADATA_LABELS):
            keep[start:end] = [False] * (end - start)
    if not conventions.tagged:
        for position in _untagged_traces(tree):
            keep[position] = False
    return keep


def _untagged_traces(tree: Tree) -> Iterator[int]:
    """Without tags, a 0 or a star is a trace only in the places where traces stand."""
    starts = {bracket.start for bracket in tree.brackets}
    for start, end, label in tree.brackets:
        word, name, is_alone = tree.words[start], bare_label(label), end - start == 1
        is_null_complementiser = name == "SBAR" and start + 1 in starts
        if (word == "*" and is_alone and name not in ("LST", "SYM")) or (
            word == "0" and (is_null_complementiser or (is_alone and name.startswith("WH")))
        ):
            yield start


def _is_empty_element(word: str, tag: str, conventions: Conventions) -> bool:
    if tag == "-NONE-":
        return True
    if not conventions.corpus_search:
        if tag == "CODE":
            return word.startswith(("<", "{"))
        if word[0] != "*":
            return False
        name = bare_label(tag)
        if tag and (name == "NP" or (name in conventions.labels and name not in _NUMBER_TAGS)):
            return bool(_TRACE.fullmatch(word))
        return bool(SURE_TRACE.fullmatch(word))
    if tag in _METADATA_TAGS:
        return True
    if word == "0":
        return conventions.lemma_suffixes or bare_label(tag) not in _NUMBER_TAGS
    return word[0] == "*" and tag != "SYM"


def _unwrapped(brackets: list[Bracket], length: int) -> tuple[Bracket, ...]:
    """Drop wrappers. One that alone holds the sentence together loses its name."""
    first = 0
    while first < len(brackets) and (name := bare_label(brackets[first].label)) in _WRAPPERS:
        inner = brackets[first + 1][:2] if first + 1 < len(brackets) else (0, 1)
        if inner != (0, length):
            brackets[first] = Bracket(0, length, "FRAG" if name in LAYOUT_WRAPPERS else "")
            break
        first += 1
    return tuple(b for b in brackets[first:] if bare_label(b.label) not in LAYOUT_WRAPPERS)
