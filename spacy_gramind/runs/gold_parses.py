"""Parse the words of gold trees with a whole pipeline."""

from collections.abc import Iterator, Sequence

from spacy.language import Language

from ..annotation.extensions import span_parse_status, span_tree
from ..errors import GramindError
from ..parsers.chart_parser import ChartParser
from ..pipeline.loading import keys_of, parser_of
from ..pipeline.running import given_docs, require_tagger, run
from ..trees.tree import Tree


def parse_gold(nlp: Language, gold: Sequence[Tree], gold_tags: bool) -> Iterator[tuple[Tree, str]]:
    """Each sentence's tree and status."""
    if not gold_tags:
        require_tagger(nlp, "use --gold-tags, or name one with --tagger")
    elif not all(all(tree.tags) for tree in gold):
        raise GramindError("--gold-tags needs a treebank with tags")
    for doc in run(nlp, given_docs(nlp, gold, gold_tags), gold_tags):
        yield span_tree(doc[:], keys_of(nlp)), span_parse_status(doc[:], keys_of(nlp)) or ""


def has_labels(nlp: Language) -> bool:
    """Whether the spans' labels are meant to match a treebank's."""
    parser = parser_of(nlp).parser
    return isinstance(parser, ChartParser) and bool(parser.labels or parser.grammar.aliases)
