"""Give a pipeline's groups, categories and word classes the user's names."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from spacy.language import Language

from ..context.lexical import LexicalContext
from ..errors import GramindError
from ..grammar.grammar import NAME
from ..induction.word_classes import MARK_TAG
from ..network.embed import embeddings_of
from ..network.features import tag_keys
from ..parsers.chart_parser import ChartParser
from ..pipeline.classes import ClassTagger, classes_of
from ..pipeline.inspection import chart_parser
from ..pipeline.loading import load_parser, parser_of
from ..shapes.counts import tag_symbol
from .groups import names_by_category


def rename_in(nlp: Language, names: Mapping[str, str], groups: int | None) -> None:
    """`names` leads from old names to new ones. The trees keep their brackets."""
    parser, classes = chart_parser(parser_of(nlp).parser), classes_of(nlp)
    known = {*classes.names} - {MARK_TAG} if classes else set()
    tags = {old: new for old, new in names.items() if old in known}
    others = {old: new for old, new in names.items() if old not in known}
    parser = parser.rebuilt(
        parser.grammar.renamed(names_by_category(parser.grammar, others, groups))
    )
    if classes and tags:
        renamed = tuple(map(tags.get, classes.names, classes.names))
        for new in tags.values():
            if not NAME.fullmatch(new) or renamed.count(new) > 1 or new in parser.grammar.names:
                raise GramindError(
                    f"{new!r} cannot name a word class. Each needs a name of its own, such as N1 "
                    "and N2, made of letters, digits, _ and -"
                )
        for tagger in (pipe for _, pipe in nlp.pipeline if isinstance(pipe, ClassTagger)):
            tagger.classes = replace(classes, names=renamed)
        parser = _with_tags(parser, tags)
    load_parser(nlp, parser)


def _with_tags(parser: ChartParser, tags: Mapping[str, str]) -> ChartParser:
    """A network knows a tag by the hash of its name, and the shapes know it by name."""
    old = parser.grammar.tags
    parser = parser.rebuilt(replace(parser.grammar, tags=tuple(map(tags.get, old, old))))
    if isinstance(context := parser.context, LexicalContext):
        keys = dict(
            zip(*(tag_keys(list(side)).tolist() for side in (tags, tags.values())), strict=True)
        )
        for layer in embeddings_of(context.network):
            earlier: Any = layer.attrs["keys"].tolist()
            layer.attrs["keys"] = np.array(list(map(keys.get, earlier, earlier)), np.int64)
        if shapes := context.counts:
            symbols = {tag_symbol(tag): tag_symbol(new) for tag, new in tags.items()}
            context.counts = replace(
                shapes, symbols=tuple(map(symbols.get, shapes.symbols, shapes.symbols))
            )
    return parser
