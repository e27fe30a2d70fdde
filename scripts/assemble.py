"""Join a trained tagger pipeline and a trained parser, under the language's own tokenizer."""

from pathlib import Path

import spacy
import typer

from spacy_gramind.pipeline.loading import blank
from spacy_gramind.training.pipelines import add_parser, add_tagger
from spacy_gramind.training.saving import save


def main(tagger: Path, parser: Path, output: Path) -> None:
    trained = spacy.load(tagger)
    nlp = blank(trained.lang)
    add_tagger(nlp, trained)
    add_parser(nlp, spacy.load(parser))
    save(nlp, output)


if __name__ == "__main__":
    typer.run(main)
