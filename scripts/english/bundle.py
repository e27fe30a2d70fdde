"""Join the trained components into the pipeline that ships."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import spacy
import typer

from spacy_gramind.context.lexical import LEXICAL_CHART, LexicalContext
from spacy_gramind.context.shapes import Shapes
from spacy_gramind.evaluation.confidence import calibrated
from spacy_gramind.network.embed import trim_table
from spacy_gramind.network.parameters import halve_precision
from spacy_gramind.parsers.chart_parser import ChartParser
from spacy_gramind.pipeline.loading import WHITESPACE, blank, parser_of, retagged
from spacy_gramind.training.saving import save
from spacy_gramind.treebanks.reader import read_treebank
from spacy_gramind.trees.tree import Tree

META = {
    "name": "gramind",
    "version": "2.0.0",
    "spacy_version": ">=3.8.7,<3.9.0",
    "description": "English tagger, sentence splitter and constituency parser",
    "license": "See MODEL_CARD.md in the folder above",
}
#: A network that has read millions of words needs less guidance from the shapes than others do.
CHART = replace(LEXICAL_CHART, shape_weight=0.15, shape_bias=0.3, odd_shape_cost=0.5)


def with_shapes_of(parser: ChartParser, trees: Sequence[Tree]) -> ChartParser:
    """The teacher's trees have odd shapes now and then, so only people's are counted."""
    grammar, network = parser.grammar, parser.context.network
    context = LexicalContext(grammar, CHART, network, parser.labels, Shapes.of(trees))
    return ChartParser(grammar, context, CHART, parser.labels)


def main(senter: Path, tagger: Path, parser: Path, train: Path, dev: Path, output: Path) -> None:
    """Write them in half precision, with TRAIN's shapes and a confidence that fits DEV."""
    nlp = blank("en")
    nlp.add_pipe(WHITESPACE)
    for trained in map(spacy.load, (senter, tagger, parser)):
        for name, component in trained.pipeline:
            trim_table(component.model)
            halve_precision(component.model)
            nlp.add_pipe(name, source=trained)
    component, trees = parser_of(nlp), retagged(spacy.load(tagger), list(read_treebank(dev)))
    component.parser = calibrated(
        with_shapes_of(component.parser, list(read_treebank(train))), trees
    )
    nlp.meta.update(META)
    save(nlp, output)


if __name__ == "__main__":
    typer.run(main)
