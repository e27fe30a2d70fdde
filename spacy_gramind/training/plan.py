"""What a run of training is asked to do. The fields are the flags of `gramind train`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..errors import GramindError
from .configs import shipped


@dataclass(frozen=True)
class Plan:
    """The model to train, and how. A choice that contradicts another is refused."""

    #: The parser's config, in place of the shipped one; and that of the splitter and the tagger.
    config: Path | None = None
    tagger_config: Path | None = None
    context: Literal["lexical", "tags"] | None = None
    lang: str | None = None
    #: A model to go on training.
    start: str | None = None
    #: Whether only its head for arcs is trained, so that its trees stay as they are.
    arcs_only: bool = False
    #: A pipeline that gives the tags. Without one, a tagger is trained unless `no_tagger` is set.
    tagger: str | None = None
    no_tagger: bool = False
    ignore_labels: bool = False
    damage: bool = False
    epochs: int | None = None
    transformer: str | None = None
    #: How many of its top layers learn, or None for all; and their highest learning rate.
    tuned_layers: int | None = None
    transformer_rate: float | None = None
    #: How many of its lowest layers are kept, or None for all.
    kept_layers: int | None = None
    #: A model that labels the text, with so many processes or on a Dask scheduler.
    teacher: str | None = None
    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.tagger and self.no_tagger:
            raise GramindError("--tagger and --no-tagger exclude each other")
        design = self.context, self.lang, self.tagger, self.no_tagger, self.transformer
        if self.start and any(design):
            raise GramindError(
                "--from keeps the model's own design, so it excludes --context, --lang, --tagger, "
                "--no-tagger and --transformer"
            )
        if self.arcs_only and not self.start:
            raise GramindError("--arcs-only needs --from, the model whose parser the arcs follow")
        if self.arcs_only and (self.ignore_labels or self.tagger_config or self.tuned_layers):
            raise GramindError(
                "--arcs-only changes nothing else, so it excludes --ignore-labels, --tuned-layers "
                "and a config for the tagger"
            )
        if self.transformer and self.context == "tags":
            raise GramindError("--context tags reads no words, so it excludes --transformer")
        is_tuned = (self.tuned_layers, self.transformer_rate) != (None, None)
        if is_tuned and not (self.transformer or self.start):
            raise GramindError("--tuned-layers and --transformer-rate need --transformer")
        if self.kept_layers and not self.transformer:
            raise GramindError("--kept-layers needs --transformer")

    @property
    def trains_tagger(self) -> bool:
        return not (self.tagger or self.no_tagger)

    @property
    def parser_config(self) -> Path:
        name = "transformer" if self.transformer else self.context or "lexical"
        return self.config or shipped("student" if self.teacher and name == "lexical" else name)
