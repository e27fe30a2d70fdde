"""The steps of the `english` workflow that spaCy's own commands do not cover."""

import random
from pathlib import Path

import spacy
import typer
from corpora import write_lines

from spacy_gramind.parsing.network.embed import trim_table
from spacy_gramind.parsing.network.parameters import halve_precision
from spacy_gramind.pipeline.loading import WHITESPACE, load_tagger, retagged, save
from spacy_gramind.trees.reader import read_treebank

#: The share of CRAFT and MASC sentences whose tags come from the outside tagger.
RETAGGED_SHARE = 0.6
META = {
    "name": "gramind",
    "version": "1.0.0",
    "description": "English tagger, sentence splitter and constituency parser",
    "license": "See MODEL_CARD.md in the folder above",
}

app = typer.Typer(add_completion=False)


@app.command()
def mix(corpus: Path, tagger: str) -> None:
    """Write the training files. GUM counts twice, and the parser sees two kinds of tags."""
    gum, craft, masc = (
        list(read_treebank(corpus / f"{name}.ptb"))
        for name in ("gum-train", "craft-train", "masc-teacher")
    )
    write_lines(corpus / "english-tagger.ptb", gum + craft + gum + masc)
    nlp, rest = load_tagger(tagger), craft + masc
    random.Random(0).shuffle(rest)
    cut = int(RETAGGED_SHARE * len(rest))
    write_lines(corpus / "english-parser.ptb", gum + retagged(nlp, gum + rest[:cut]) + rest[cut:])


@app.command()
def bundle(tagger: Path, parser: Path, output: Path) -> None:
    """Join the trained parts in half precision, over a vocabulary without the corpus's words."""
    nlp = spacy.blank("en")
    nlp.add_pipe(WHITESPACE)
    for trained in map(spacy.load, (tagger, parser)):
        for name, component in trained.pipeline:
            trim_table(component.model)
            halve_precision(component.model)
            config = {k: v for k, v in trained.get_pipe_config(name).items() if k != "factory"}
            copy = nlp.add_pipe(name, config=config)
            copy.from_bytes(component.to_bytes(exclude=["vocab"]), exclude=["vocab"])
            for label in copy.labels:
                nlp.vocab.strings.add(label)
    nlp.meta.update(META)
    save(nlp, output)


if __name__ == "__main__":
    app()
