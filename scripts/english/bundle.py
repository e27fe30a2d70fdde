"""Put a trained model into the package, in half precision."""

from pathlib import Path
from typing import Annotated

import spacy
import srsly
import typer
from spacy.language import Language

from spacy_gramind import read_treebank
from spacy_gramind.network.parameters import halve_precision
from spacy_gramind.pipeline.defaults import FACTORY, LEMMATIZER
from spacy_gramind.pipeline.loading import UNNEEDED, joined, parser_of
from spacy_gramind.pipeline.transformers import last_transformer, weights_fingerprint
from spacy_gramind.training.pipelines import calibrate
from spacy_gramind.training.saving import save

from ..compact import compact

META = {
    "version": "3.1.0",
    "description": "English sentences, tags, constituents, arcs, lemmas and features",
    "license": "See MODEL_CARD.md in the folder above",
}
app = typer.Typer()


@app.command()
def small(
    model: Path,
    output: Path,
    senter: Annotated[Path | None, typer.Option(help="Take the splitter from this one")] = None,
    tables: Annotated[str, typer.Option(help="Has the lemmatizer's tables")] = "en_core_web_sm",
) -> None:
    """The trained components, without the words that training left behind, and the lemmatizer."""
    nlp = compact(spacy.load(model), spacy.load(senter) if senter else None)
    lookups = spacy.load(tables).get_pipe("lemmatizer").lookups  # type: ignore[attr-defined]
    nlp.add_pipe(LEMMATIZER).from_bytes(lookups.to_bytes())  # type: ignore[attr-defined]
    nlp.meta.update(META)
    save(nlp, output)


@app.command()
def head(model: Path, dev: Path, output: Path, pipeline: str = "en_core_web_trf") -> None:
    """The parser alone, with a confidence that fits DEV behind the pipeline's own tagger."""
    trained, nlp = spacy.load(model), spacy.load(pipeline, exclude=[*UNNEEDED, "parser"])
    fingerprint = weights_fingerprint(last_transformer(nlp))
    if weights_fingerprint(last_transformer(trained)) != fingerprint:
        raise SystemExit(f"Error: {model} was not trained over the frozen {pipeline}")
    component = parser_of(joined(nlp, trained, [FACTORY]))
    sizes = component.model.attrs.get("sizes") or _sizes(trained)
    halve_precision(component.model)
    calibrate(nlp, read_treebank(dev))
    component.model.attrs["sizes"] = sizes
    component.to_disk(output / FACTORY)
    meta = {"transformer": fingerprint, "sizes": sizes, "labels": {FACTORY: component.labels}}
    srsly.write_json(output / "meta.json", meta)


def _sizes(nlp: Language) -> dict[str, int]:
    """From the config. A model that went on from `en_trf` has them in its weights."""
    settings = nlp.config.interpolate()["components"][FACTORY]["model"]
    sizes = {key: settings[key] for key in ("width", "depth", "hidden_width")}
    return sizes | {"states": settings["tok2vec"]["width"]}


if __name__ == "__main__":
    app()
