"""Join the trained components into the pipeline that ships."""

from pathlib import Path

import spacy
import typer

from spacy_gramind.evaluation.confidence import calibrated
from spacy_gramind.jobs.loading import WHITESPACE, parser_of, retagged, save
from spacy_gramind.network.embed import trim_table
from spacy_gramind.network.parameters import halve_precision
from spacy_gramind.treebanks.reader import read_treebank

META = {
    "name": "gramind",
    "version": "2.0.0",
    "description": "English tagger, sentence splitter and constituency parser",
    "license": "See MODEL_CARD.md in the folder above",
}


def main(senter: Path, tagger: Path, parser: Path, dev: Path, output: Path) -> None:
    """Write them in half precision, with a confidence that fits the trees in DEV."""
    nlp = spacy.blank("en")
    nlp.add_pipe(WHITESPACE)
    for trained in map(spacy.load, (senter, tagger, parser)):
        for name, component in trained.pipeline:
            trim_table(component.model)
            halve_precision(component.model)
            nlp.add_pipe(name, source=trained)
    component, trees = parser_of(nlp), retagged(spacy.load(tagger), list(read_treebank(dev)))
    component.parser = calibrated(component.parser, trees)
    nlp.meta.update(META)
    save(nlp, output)


if __name__ == "__main__":
    typer.run(main)
