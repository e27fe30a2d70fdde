"""The packages for other languages, and their parsers in spaCy's own pipelines.

Those pipelines have other tag sets than the treebanks. So there the parser brings the package's
tagger with it, as a layer of its network.
"""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import srsly
from spacy.util import load_config, registry
from thinc.api import Model

from ..annotation.words import DocWords
from ..network.embed import load_weights
from ..network.parameters import on_cpu
from ..trees.sentences import Column
from .defaults import FACTORY, MODEL_FILE, TAGGER

#: The languages that have a package in the repository's folder `models`.
LANGUAGES = ("fr", "de", "nl", "id", "ja")
_ENCODER = {"@architectures": "spacy_gramind.BiLSTM.v1"}
_SIZES = ("width", "depth", "embed_width", "embed_rows", "use_tags")


def package_of(lang: str) -> str:
    return f"{lang}_gramind"


def install_line(lang: str) -> str:
    return f"in a clone of spacy-gramind, run: pip install ./models/{lang}"


def installed_folder(lang: str) -> Path | None:
    """Return the folder of the language's pipeline within its package, if that is installed."""
    spec = find_spec(package_of(lang)) if lang in LANGUAGES else None
    if spec is None or spec.origin is None:
        return None
    return next((config.parent for config in Path(spec.origin).parent.glob("*/config.cfg")), None)


def sizes_in(folder: Path) -> dict[str, Any]:
    """What the two networks are built from. It is stored with their weights."""
    components = load_config(folder / "config.cfg", interpolate=True)["components"]
    parser, tagger = (components[name]["model"] for name in (FACTORY, TAGGER))
    return {
        "hidden_width": parser["hidden_width"],
        "parser": {key: parser["tok2vec"][key] for key in _SIZES},
        TAGGER: {key: tagger["tok2vec"][key] for key in _SIZES},
        "tags": srsly.read_json(folder / TAGGER / "cfg")["labels"],  # type: ignore[index,call-overload]
    }


def parser_network(sizes: dict[str, Any]) -> Model:
    config = {
        "@architectures": "spacy_gramind.LexicalContext.v1",
        "hidden_width": sizes["hidden_width"],
        "tok2vec": _ENCODER | sizes["parser"],
    }
    return registry.resolve({"model": config})["model"]


def with_tagger(network: Model, sizes: dict[str, Any], folder: Path | None = None) -> Model:
    """Add the tagger to a parser's network, with the weights that it has in `folder`."""
    config = {"@architectures": "spacy_gramind.Tagger.v1", "tok2vec": _ENCODER | sizes[TAGGER]}
    tagger = registry.resolve({"model": config})["model"]
    if folder:
        load_weights(tagger, (folder / TAGGER / MODEL_FILE).read_bytes())
    network.layers.append(tagger)
    network.set_ref(TAGGER, tagger)
    network.attrs["sizes"] = sizes
    return network


def brings_tags(network: Model) -> bool:
    return network.has_ref(TAGGER) is True


def retag(words: DocWords, network: Model) -> None:
    """Give the words the tags of the network's own tagger. The Docs keep theirs."""
    ids = np.zeros(0, int)
    if len(words):
        scores = network.get_ref(TAGGER).predict([doc for doc in words.docs if len(doc)])
        ids = np.concatenate([on_cpu(logits).argmax(axis=1) for logits in scores])[words.rows]
    words.tags, words.is_tagged = (
        Column(network.attrs["sizes"]["tags"], ids),
        np.ones(len(ids), bool),
    )
