"""`gramind search`: patterns over the trees of many files."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import compress
from pathlib import Path
from typing import NamedTuple

from ..analysis.complexity import word_count
from ..errors import GramindWarning
from ..parsers.base import Parser
from ..patterns.labels import FUNCTIONS, PHRASE, TAG, WORD, Literal
from ..patterns.nodes import ROOT, Nodes
from ..patterns.pattern import (
    Match,
    Pattern,
    Place,
    compile_pattern,
    extent_at,
    places_of,
    subtree_at,
)
from ..pipeline.loading import parser_of
from ..trees.tree import Tree
from .jobs import EMPTY, Job, Origin, Record
from .pipelines import pipeline_to_inspect
from .processes import in_order
from .sources import batches_from, trees_of

#: The kind of a node and its name, as `Nodes` has them.
Name = tuple[int, str]


class Shown(NamedTuple):
    """How the matches of the first pattern are written."""

    as_words: bool
    #: The arguments of `Tree.format`.
    style: tuple[bool, bool, str | None]
    #: Whether each way of naming the pattern's nodes is a match of its own.
    with_names: bool


class Hit(NamedTuple):
    #: The sentence's number, from 1.
    number: int
    sentence: str
    #: The words before the match, the match, and the words after it.
    left: str
    match: str
    right: str
    #: One for each of the pattern's names. An optional node that is absent has None.
    named: list[str | None]


class Findings(NamedTuple):
    """What one part of a document gave."""

    origin: Origin
    sentences: int
    #: Without punctuation.
    words: int
    #: For each pattern, how many nodes match.
    counts: list[int]
    #: The matches of the first pattern, if they were asked for.
    hits: list[Hit]


def search_files(
    patterns: Sequence[str], paths: Sequence[Path] | None, job: Job, jobs: int, shown: Shown | None
) -> Iterator[Findings]:
    """In the order of the input. At the end, it warns of labels that could never have matched."""
    unknown, labels = _literals(patterns), set[str]()
    origin, before = None, 0
    work = partial(_search_batch, job, patterns, shown)
    for findings, names in in_order(work, batches_from(paths, job), jobs):
        unknown = [
            literal for literal in unknown if not any(literal.matches(*name) for name in names)
        ]
        labels.update(name.partition(FUNCTIONS)[0] for kind, name in names if kind != WORD)
        for found in findings:
            origin, before = found.origin, before if found.origin == origin else 0
            hits = [hit._replace(number=before + hit.number) for hit in found.hits]
            yield found._replace(hits=hits)
            before += found.sentences
    for text in dict.fromkeys(literal.text for literal in unknown):
        # Any other is a word that the text happens not to have.
        if text != ROOT and (text.isupper() or text.upper() in labels):
            message = f"Neither the model nor the files have the label or tag {text!r}"
            warnings.warn(message, GramindWarning, 2)


def _literals(patterns: Iterable[str]) -> list[Literal]:
    return [literal for pattern in patterns for literal in compile_pattern(pattern).literals]


def _search_batch(
    job: Job, patterns: Sequence[str], shown: Shown | None, batch: list[Record]
) -> tuple[list[Findings], set[Name]]:
    documents, compiled = trees_of(job, batch), list(map(compile_pattern, patterns))
    every = (tree for _, trees in documents for tree in trees)
    names = _names_in(every, {literal.text for literal in _literals(patterns)})
    if any(record.kind not in ("trees", EMPTY) for record in batch):
        names |= _names_of(parser_of(pipeline_to_inspect(job)).parser)
    return [_search(compiled, shown, *document) for document in documents], names


def _search(
    compiled: Sequence[Pattern], shown: Shown | None, origin: Origin, trees: list[Tree]
) -> Findings:
    places = [places_of(compiled, tree) for tree in trees]
    hits = list[Hit]()
    for number, (tree, (its_places, *_)) in enumerate(zip(trees, places, strict=True), 1):
        if shown and its_places:
            hits += _hits(compiled[0], shown, number, tree, its_places)
    counts = [
        sum(len(per_pattern[number]) for per_pattern in places) for number in range(len(compiled))
    ]
    return Findings(origin, len(trees), sum(map(_spoken_words, trees)), counts, hits)


def _spoken_words(tree: Tree) -> int:
    """In a tagged tree, a word without a tag is an empty element."""
    if "-NONE-" not in tree.tags and ("" not in tree.tags or not any(tree.tags)):
        return word_count(tree)
    kept = [tag not in ("", "-NONE-") for tag in tree.tags]
    return word_count(Tree(tuple(compress(tree.words, kept)), tuple(compress(tree.tags, kept))))


def _hits(
    pattern: Pattern, shown: Shown, number: int, tree: Tree, places: list[Place]
) -> Iterator[Hit]:
    words, sentence = tree.words, " ".join(tree.words)

    def text(place: Place) -> str:
        if shown.as_words:
            return " ".join(words[slice(*extent_at(tree, place))])
        return subtree_at(tree, place).format(*shown.style)

    wanted = pattern.names if shown.with_names else []
    for place, names in (
        pattern.matches(tree) if wanted else (Match(p, {}) for p in dict.fromkeys(places))
    ):
        start, end = extent_at(tree, place)
        named = [text(names[name]) if name in names else None for name in wanted]
        yield Hit(
            number, sentence, " ".join(words[:start]), text(place), " ".join(words[end:]), named
        )


def _names_in(trees: Iterable[Tree], wanted_words: set[str]) -> set[Name]:
    seen: list[set[str]] = [set(), set(), set()]
    for tree in trees:
        for known, names in zip(seen, Nodes(tree).names, strict=True):
            known.update(names)
    seen[WORD] &= wanted_words
    return {(kind, name) for kind, names in enumerate(seen) for name in names}


def _names_of(parser: Parser) -> set[Name]:
    table = parser.chain_table
    functions = {label: "" for chain in table.entries for label in chain}
    for label, function in table.functions:
        functions[label] = f"{functions.get(label, '')}-{function}"
    phrases = {
        (PHRASE, label + tags.replace("-", FUNCTIONS, 1)) for label, tags in functions.items()
    }
    return phrases | {(TAG, tag) for tag in parser.known_tags}
