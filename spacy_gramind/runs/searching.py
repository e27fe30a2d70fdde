"""`gramind search`: patterns over the trees of many files."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ..errors import GramindError, GramindWarning, InputError
from ..files import read_lines, source_name
from ..parsers.base import Parser
from ..patterns.labels import FUNCTIONS, PHRASE, TAG, WORD, Literal
from ..patterns.nodes import ROOT, Nodes
from ..patterns.pattern import compile_pattern, subtree_at
from ..pipeline.loading import parser_of
from ..trees.tree import Tree
from .formats import Job
from .processes import in_order
from .sources import Part, parts_from, trees_of
from .streaming import pipeline_for

_NAMED_PATTERN = re.compile(r"([^\t]+?)\s*\t\s*(.+)|([\w/-]+)(?::\s+|\s+=\s+|\s+)(.+)")
#: The kind of a node and its name, as `Nodes` has them.
Name = tuple[int, str]


class Hit(NamedTuple):
    #: The sentence's number, from 1.
    number: int
    sentence: str
    subtree: Tree


class Findings(NamedTuple):
    """What one part of a file gave."""

    source: str
    sentences: int
    words: int
    #: For each pattern, how many nodes match.
    counts: list[int]
    #: Those of the first pattern, if they were asked for.
    hits: list[Hit]


def read_patterns(path: Path) -> dict[str, str]:
    """Lines of a name and a pattern. A line such as `@ NAME pattern` is a macro for the rest."""
    patterns: dict[str, str] = {}
    macros, source = "", source_name(path)
    for number, line in enumerate(map(str.strip, read_lines(path)), 1):
        if not line or line.startswith("#"):
            continue
        if re.match(r"@\s", line):
            macros += f"{line.rstrip('; ')}; "
            continue
        name, text = filter(None, own.groups()) if (own := _NAMED_PATTERN.match(line)) else ("", "")
        if not name or name in patterns:
            raise InputError("a line needs a name of its own, and then a pattern", source, number)
        patterns[name] = macros + text
        try:
            compile_pattern(patterns[name])
        except GramindError as error:
            raise InputError(str(error), source, number) from None
    if not patterns:
        raise InputError("the file holds no patterns", source)
    return patterns


def search_files(
    patterns: Sequence[str], paths: Sequence[Path] | None, job: Job, jobs: int, with_hits: bool
) -> Iterator[Findings]:
    """In the order of the input. At the end, it warns of labels that could never have matched."""
    unknown, labels = _literals(patterns), set[str]()
    source, before = None, 0
    work = partial(_search_part, job, patterns, with_hits)
    for found, names in in_order(work, parts_from(paths, job), jobs):
        unknown = [own for own in unknown if not any(own.matches(*name) for name in names)]
        labels.update(name.partition(FUNCTIONS)[0] for kind, name in names if kind != WORD)
        source, before = found.source, before if found.source == source else 0
        yield found._replace(hits=[hit._replace(number=before + hit.number) for hit in found.hits])
        before += found.sentences
    for text in dict.fromkeys(own.text for own in unknown):
        # Any other is a word that the text happens not to have.
        if text != ROOT and (text.isupper() or text.upper() in labels):
            message = f"Neither the model nor the files have the label or tag {text!r}"
            warnings.warn(message, GramindWarning, 2)


def _literals(patterns: Iterable[str]) -> list[Literal]:
    return [own for pattern in patterns for own in compile_pattern(pattern).literals]


def _search_part(
    job: Job, patterns: Sequence[str], with_hits: bool, part: Part
) -> tuple[Findings, set[Name]]:
    trees, compiled = trees_of(job, part), list(map(compile_pattern, patterns))
    places = [list(map(pattern.places, trees)) for pattern in compiled]
    hits = []
    for number, (tree, own) in enumerate(zip(trees, places[0], strict=True), 1):
        if with_hits and own:
            sentence = " ".join(tree.words)
            hits += [Hit(number, sentence, subtree_at(tree, place)) for place in dict.fromkeys(own)]
    counts = [sum(map(len, own)) for own in places]
    found = Findings(part.source, len(trees), sum(len(tree.words) for tree in trees), counts, hits)
    names = _names_in(trees, {own.text for own in _literals(patterns)})
    if trees and part.kind != "trees":
        names |= _names_of(parser_of(pipeline_for(Job(job.model, job.tagger, "tagged"))).parser)
    return found, names


def _names_in(trees: Iterable[Tree], wanted_words: set[str]) -> set[Name]:
    seen: list[set[str]] = [set(), set(), set()]
    for tree in trees:
        for own, names in zip(seen, Nodes(tree).names, strict=True):
            own.update(names)
    seen[WORD] &= wanted_words
    return {(kind, name) for kind, names in enumerate(seen) for name in names}


def _names_of(parser: Parser) -> set[Name]:
    table = parser.chain_table
    functions = {label: "" for chain in table.entries for label in chain}
    for label, function in table.functions:
        functions[label] = f"{functions.get(label, '')}-{function}"
    phrases = {(PHRASE, label + own.replace("-", FUNCTIONS, 1)) for label, own in functions.items()}
    return phrases | {(TAG, tag) for tag in parser.known_tags}
