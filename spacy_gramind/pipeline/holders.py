"""Where the component's parser is: in memory, still in the package's files, or nowhere."""

import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import srsly
from spacy.util import registry
from thinc.api import Model

from ..errors import ModelError
from ..parsers.arcs import ArcParser
from ..parsers.base import Parser
from ..parsers.storage import parser_from_bytes, parser_to_bytes
from .defaults import BUNDLED, DEFAULT_MODEL, FACTORY, MODEL_FILE, TAGGER
from .languages import (
    LANGUAGES,
    install_line,
    installed_folder,
    parser_network,
    sizes_in,
    with_tagger,
)
from .transformers import trf_network

_BUNDLED_LANGUAGES = ("en", "xx", "mul", "")
_loading = threading.Lock()


class Holder:
    parser: Parser

    @property
    def network(self) -> Model | None:
        return None

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(
            sorted({label for chain in self.parser.chain_table.entries for label in chain})
        )

    def to_bytes(self) -> bytes:
        return parser_to_bytes(self.parser)

    def replaced_by(self, data: bytes, network: Model) -> "Holder":
        def network_of(sizes: dict[str, Any]) -> Model:
            if TAGGER in sizes:
                return with_tagger(parser_network(sizes), sizes)
            return network if network.attrs.get("sizes") == sizes else trf_network(sizes)

        return Loaded(parser_from_bytes(data, network, network_of))


@dataclass
class Loaded(Holder):
    """A parser that was trained or read from a file."""

    parser: Parser

    @property
    def network(self) -> Model | None:
        return getattr(getattr(self.parser, "context", None), "network", None)


class Bundled(Holder):
    """An English parser in the package, read when it is first used.

    spaCy builds every component this way before it trains or loads it, and asks for its
    labels. Reading the weights then would be wasted.
    """

    def __init__(self, network: Model, folder: Path = BUNDLED) -> None:
        self._network, self._folder = network, folder
        self._parser: Parser | None = None

    @property
    def parser(self) -> Parser:  # type: ignore[override]
        with _loading:
            if self._parser is None:
                self._parser = self._read()
            return self._parser

    def _read(self) -> Parser:
        return read_model(self._folder / FACTORY, self, self._network).parser

    @property
    def network(self) -> Model:
        return self._network

    @property
    def labels(self) -> tuple[str, ...]:
        meta = self._folder / "meta.json"  # absent while the bundled model is being rebuilt
        return tuple(srsly.read_json(meta)["labels"][FACTORY]) if meta.exists() else ()


class Packaged(Bundled):
    """The parser of a language's package, with its tagger."""

    def __init__(self, folder: Path) -> None:
        self._sizes = sizes_in(folder)
        super().__init__(parser_network(self._sizes), folder)

    def _read(self) -> Parser:
        parser = super()._read()
        with_tagger(self._network, self._sizes, self._folder)
        return parser

    def replaced_by(self, data: bytes, network: Model) -> Holder:
        """No bytes are from a pipeline that was stored before the package was installed."""
        return super().replaced_by(data, network) if data else self


@dataclass
class Missing(Holder):
    """No parser yet, since the bundled one does not suit the pipeline. It is stored as no bytes."""

    name: str
    reason: str

    @property
    def parser(self) -> Parser:  # type: ignore[override]
        raise ModelError(
            f"{self.name} has no model: {self.reason}. Train one with `gramind train`, and add "
            f"it with nlp.add_pipe({FACTORY!r}, source=spacy.load(FOLDER))."
        )

    @property
    def labels(self) -> tuple[str, ...]:
        return ()

    def to_bytes(self) -> bytes:
        return b""

    def replaced_by(self, data: bytes, network: Model) -> Holder:
        return super().replaced_by(data, network) if data else self


class Converting(Holder):
    """For a language that we have no model for."""

    parser = ArcParser()

    def replaced_by(self, data: bytes, network: Model) -> Holder:
        """No bytes are from a pipeline that was stored without any way of parsing."""
        return super().replaced_by(data, network) if data else self


def first_holder(name: str, lang: str, tag_attr: str, network: Model) -> Holder:
    """What a new component has, until it is trained or loaded."""
    if lang not in (*_BUNDLED_LANGUAGES, *LANGUAGES):
        return Converting()
    if tag_attr != "tag_":
        return Missing(name, "the bundled model reads Penn Treebank tags from tag_, not pos_")
    if _outline(network) != _default_outline():
        return Missing(name, "its `model` setting is not that of the bundled model")
    if lang not in LANGUAGES:
        return Bundled(network)
    if folder := installed_folder(lang):
        return Packaged(folder)
    reason = "the bundled model is English"
    return Missing(name, f"{reason}, and that for {lang!r} is not installed ({install_line(lang)})")


def read_model(folder: Path, holder: Holder, network: Model) -> Holder:
    file = folder / MODEL_FILE
    try:
        return holder.replaced_by(file.read_bytes(), network)
    except OSError as error:
        raise ModelError(f"Cannot read the gramind model {file}: {error.strerror}") from None
    except ModelError as error:
        raise ModelError(f"{file}: {error}") from None


@cache
def _default_outline() -> list[Any]:
    return _outline(registry.resolve({"model": DEFAULT_MODEL})["model"])


def _outline(model: Model) -> list[Any]:
    sizes = ("nO", "nH")
    return [
        (
            layer.name,
            layer.attrs.get("use_tags"),
            [layer.get_dim(d) for d in sizes if layer.has_dim(d)],
        )
        for layer in model.walk()
    ]
