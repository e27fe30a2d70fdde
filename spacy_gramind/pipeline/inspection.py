"""A closer look at one sentence of a Doc: its k best trees and its ranked hypotheses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from spacy.tokens import Span

from ..annotation.extensions import Hypothesis
from ..annotation.words import MISSING_TAG, Documents, DocWords
from ..errors import GramindError
from ..parsers.alternatives import alternatives, sentence_forest
from ..parsers.arcs import ArcParser
from ..parsers.base import Parser
from ..parsers.chart_parser import ChartParser
from ..parsers.parses import PARSED
from ..trees.sentences import Sentences, spans_within
from ..trees.tree import Tree


class OneSentence(NamedTuple):
    sentence: Sentences
    tokens: list[int]


def one_sentence(words: DocWords, every: Sentences, span: Span, max_length: int) -> OneSentence:
    start, end = np.searchsorted(words.tokens, [span.start, span.end]).tolist()
    if end - start > max_length:
        raise GramindError(f"The sentence has {end - start} words, over max_length ({max_length})")
    sentence = Sentences(
        words.words.sliced(start, end),
        words.tags.sliced(start, end),
        np.array([end - start], np.int32),
        Documents(words.docs),
        words.rows[start:end],
        None if every.respected is None else spans_within(every.respected, start, end),
    )
    return OneSentence(sentence, words.tokens[start:end].tolist())


def chart_parser(parser: Parser) -> ChartParser:
    if isinstance(parser, ArcParser):
        raise GramindError(
            "This needs a grammar, and trees that are converted from dependency arcs have none. "
            "`gramind train` induces one from a CoNLL-U file."
        )
    if not isinstance(parser, ChartParser):
        raise GramindError("This needs a grammar, and a segmentation model has none")
    return parser


def k_best(parser: Parser, one: OneSentence, k: int) -> list[tuple[Tree, float]]:
    if k < 1:
        raise GramindError(f"k is at least 1, not {k}")
    sentence, parser = one.sentence, chart_parser(parser)
    if not one.tokens:
        return [(Tree((), ()), 0.0)]
    found = alternatives(parser, sentence, k) if len(one.tokens) > 1 else []
    # One word has one tree, which is certain. A tree of fragments has no derivation.
    found = found or [
        (parser.parse(sentence).trees(sentence)[0], 0.0 if len(one.tokens) == 1 else -np.inf)
    ]
    tags = tuple(tag or MISSING_TAG for tag in sentence.tags.strings())
    return [(replace(tree, tags=tags), score) for tree, score in found]


def ranked_hypotheses(parser: Parser, one: OneSentence) -> list[Hypothesis]:
    parser = chart_parser(parser)
    if len(one.tokens) < 2 or parser.parse(one.sentence, len(one.tokens)).statuses[0] == PARSED:
        return []
    name, tags = parser.grammar.shown_name, one.sentence.tags.strings()
    return [
        Hypothesis(
            name(mother.symbol),
            tuple(name(c.symbol) if c.end - c.start > 1 else tags[c.start] for c in children),
            score,
            one.tokens[mother.start],
            one.tokens[mother.end - 1] + 1,
        )
        for mother, children, score in sentence_forest(parser, one.sentence).proposals()
    ]
