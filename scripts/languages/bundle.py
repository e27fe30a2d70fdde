"""Put a trained pipeline into its language's package, in half precision."""

import shutil
from pathlib import Path

import spacy
import srsly
import typer

from spacy_gramind.pipeline.languages import package_of
from spacy_gramind.training.saving import save

from ..compact import compact

VERSION = "1.1.0"
_KEPT_META = ("description", "license", "sources", "requirements")


def main(pipeline: Path, models: Path) -> None:
    """MODELS/LANG holds the package's model card and its pyproject.toml."""
    trained = spacy.load(pipeline)
    nlp, name = compact(trained), package_of(trained.lang or "xx")
    nlp.meta.update({key: trained.meta[key] for key in _KEPT_META}, version=VERSION)
    package = models / str(trained.lang) / name
    package.mkdir(parents=True, exist_ok=True)
    save(nlp, folder := package / f"{name}-{VERSION}")
    # spaCy makes its own tokenizer's strings at each start. For Indonesian they take half a MB.
    known = spacy.blank(str(trained.lang)).vocab.strings
    strings = sorted(string for string in nlp.vocab.strings if string not in known)
    srsly.write_json(folder / "vocab" / "strings.json", strings)
    shutil.copy(folder / "meta.json", package)
    shutil.copy(Path(__file__).with_name("package_init.py"), package / "__init__.py")


if __name__ == "__main__":
    typer.run(main)
