"""A component's model: its grammar, its network, the source of its tags, and its roles."""

import threading
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

import srsly
from spacy.language import Language
from spacy.util import registry
from thinc.api import Model

from ..analysis.english import ENGLISH_CODES
from ..analysis.tables import PENN, Roles, Table, code_for, decoded, nearest_shipped
from ..annotation.spans import FROM_POS, OWN_TAGS, Note
from ..attachment.head import ArcHead
from ..dependencies.converting import FUNCTIONS
from ..dependencies.relations import SPACYS_SCHEMES, UD, scheme_of
from ..errors import ModelError
from ..outputs import atomic_file
from ..parsers.arcs import ArcParser
from ..parsers.base import Parser
from ..parsers.storage import (
    attachment_of,
    head_from_bytes,
    parser_from_bytes,
    parser_to_bytes,
    unseal,
    with_attachment,
)
from .defaults import BUNDLED, BUNDLED_TRF, DEFAULT_MODEL, FACTORY, HEAD_FILE, MODEL_FILE, TAGGER
from .languages import (
    LANGUAGES,
    brings_tags,
    install_line,
    installed_folder,
    parser_network,
    sizes_in,
    with_tagger,
)
from .transformers import suits_trf, trf_meta, trf_network

_reading = threading.Lock()


@dataclass(frozen=True)
class Resolved:
    """Everything that a component parses with. Another model is another object.

    spaCy builds every component with its default model before it trains or loads it, and asks
    for its labels. So a default model's weights are read only when they are first used.
    """

    #: The network that the config names. `en_trf`'s or a package's may stand in for it.
    configured: Model
    network: Model
    tag_attr: str
    table: Table | None
    #: The parser itself, the folder of a shipped pipeline that has it, or why there is none.
    source: Parser | Path | str
    #: Whether it was trained or loaded, and is not just what the component came with.
    is_own: bool = False
    #: The stored head for arcs of a parser that is not shipped. It is opened when first wanted.
    head_source: bytes | None = None

    @cached_property
    def parser(self) -> Parser:
        if isinstance(self.source, Parser):
            return self.source
        if isinstance(self.source, str):
            raise ModelError(
                f"{self.source}. Train one with `gramind train`, and add it with "
                f"nlp.add_pipe({FACTORY!r}, source=spacy.load(FOLDER))."
            )
        with _reading:
            if "parser" not in vars(self):  # another thread may have read it meanwhile
                vars(self)["parser"] = self._read_shipped(self.source)
            return vars(self)["parser"]

    def _read_shipped(self, folder: Path) -> Parser:
        parser = replace(self, configured=self.network).from_disk(folder / FACTORY).parser
        if folder not in (BUNDLED, BUNDLED_TRF):
            with_tagger(self.network, sizes_in(folder), folder)
        return parser

    @cached_property
    def head_bytes(self) -> bytes | None:
        if isinstance(self.source, Path):
            return _read(self.source / FACTORY / HEAD_FILE, is_needed=False)
        return self.head_source

    @cached_property
    def head(self) -> ArcHead | None:
        """The network that gives arcs from the parser's states, if the model has one."""
        return head_from_bytes(self.head_bytes) if self.head_bytes else None

    @property
    def converts(self) -> bool:
        """Whether the trees come from the Docs' dependency arcs."""
        return isinstance(self.source, ArcParser)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        if isinstance(self.source, Parser):
            return tuple(sorted({x for chain in self.source.chain_table.entries for x in chain}))
        # The file is absent while a bundled model is being rebuilt.
        meta = self.source / "meta.json" if isinstance(self.source, Path) else None
        return tuple(srsly.read_json(meta)["labels"][FACTORY]) if meta and meta.exists() else ()

    @cached_property
    def function_tags(self) -> tuple[str, ...]:
        pairs = self.parser.chain_table.functions
        return FUNCTIONS if self.converts else tuple(sorted({tag for _, tag in pairs}))

    @cached_property
    def roles(self) -> str:
        """The code of its table of roles, or "" if no table knows its labels."""
        return code_for(self.labels, self.parser.known_tags, self.table)

    @cached_property
    def roles_of_tags(self) -> Roles:
        """The table that gives its tags their parts of speech, whatever its labels are."""
        own = decoded(self.roles) if self.table else None
        return (
            own
            if own and own.pos
            else nearest_shipped((), self.parser.known_tags)[0] or decoded(PENN)
        )

    @cached_property
    def root_note(self) -> Note:
        """What each of its trees records of where its tags are, and of its roles."""
        roles, from_pos = self.roles, self.tag_attr == "pos_" or self.converts
        tags_in = OWN_TAGS if brings_tags(self.network) else FROM_POS if from_pos else None
        return Note(tags_in=tags_in, roles=roles)

    def note_with_arcs(self, lang: str) -> Note:
        """spaCy's noun chunks need its own pipelines' scheme. With others, the trees give them."""
        is_usual = self._scheme == SPACYS_SCHEMES.get(lang, UD)
        return self.root_note if is_usual else self.root_note._replace(has_chunks=True)

    @cached_property
    def _scheme(self) -> str:
        return scheme_of(self.head.relations if self.head else ())

    def with_parser(self, parser: Parser, head: bytes | None = None) -> "Resolved":
        """A head fits only the network that it was trained on, so the old one is not kept."""
        network = getattr(getattr(parser, "context", None), "network", self.configured)
        return replace(self, network=network, source=parser, is_own=True, head_source=head)

    def parser_bytes(self) -> bytes:
        return b"" if isinstance(self.source, str) else parser_to_bytes(self.parser)

    def to_disk(self, folder: Path) -> None:
        """Each file appears only once it is whole."""
        (folder / HEAD_FILE).unlink(missing_ok=True)
        for name, data in ((MODEL_FILE, self.parser_bytes()), (HEAD_FILE, self.head_bytes)):
            if data is not None:
                with atomic_file(folder / name) as stream:
                    stream.write(data)

    def to_bytes(self) -> bytes:
        return with_attachment(self.parser_bytes(), self.head_bytes)

    def from_bytes(self, data: bytes) -> "Resolved":
        """Empty data means that the pipeline was saved when it had no model for its language."""
        if not data and not self.is_own and self.source not in (BUNDLED, BUNDLED_TRF):
            return self

        def network_of(sizes: dict[str, Any]) -> Model:
            if TAGGER in sizes:
                return with_tagger(parser_network(sizes), sizes)
            fitting = (n for n in (self.network, self.configured) if n.attrs.get("sizes") == sizes)
            return next(fitting, None) or trf_network(sizes)

        parser = parser_from_bytes(data, self.configured, network_of)
        return self.with_parser(parser, attachment_of(data))

    def from_disk(self, folder: Path) -> "Resolved":
        data = _read(file := folder / MODEL_FILE) or b""
        try:
            loaded = self.from_bytes(data)
        except ModelError as error:
            raise ModelError(f"{file}: {error}") from None
        if (head := _read(file := folder / HEAD_FILE, is_needed=False)) is None:
            return loaded
        try:
            unseal(head)
        except ModelError as error:
            raise ModelError(f"{file}: {error}") from None
        return replace(loaded, head_source=head)


def _read(file: Path, is_needed: bool = True) -> bytes | None:
    try:
        return file.read_bytes() if is_needed or file.exists() else None
    except OSError as error:
        raise ModelError(f"Cannot read the gramind model {file}: {error.strerror}") from None


def resolve(
    nlp: Language,
    name: str,
    network: Model,
    *,
    tag_attr: str,
    table: Table | None,
    use_arcs: bool,
    use_transformer: bool,
) -> Resolved:
    """Return the model that a new component has, until it is trained or loaded."""
    lang, made = nlp.vocab.lang, partial(Resolved, network, tag_attr=tag_attr, table=table)
    if use_arcs or lang not in (*ENGLISH_CODES, *LANGUAGES):
        return made(network, source=ArcParser())
    if tag_attr != "tag_":
        reason = "the bundled model reads Penn Treebank tags from tag_, not pos_"
    elif _outline(network) != _default_outline():
        reason = "its `model` setting is not that of the bundled model"
    elif folder := installed_folder(lang):
        return made(parser_network(sizes_in(folder)), source=folder)
    elif lang in LANGUAGES:
        reason = f"the bundled model is English, and that for {lang!r} is not installed"
        reason += f" ({install_line(lang)})"
    elif use_transformer and suits_trf(nlp):
        return made(trf_network(trf_meta()["sizes"]), source=BUNDLED_TRF)
    else:
        return made(network, source=BUNDLED)
    return made(network, source=f"{name} has no model: {reason}")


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
