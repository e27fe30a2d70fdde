from enum import Enum
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError
from .common import (
    AUTO,
    READING,
    AnyInputOption,
    Config,
    Language,
    OutputFolder,
    Reading,
    Tagger,
    Treebanks,
    note,
    progress,
)


class Method(str, Enum):
    cdc = "cdc"
    segmentation = "segmentation"


def induce(
    tagged: Treebanks,
    output: OutputFolder,
    method: Annotated[
        Method | None, typer.Option(help="[default: cdc; with --brackets, segmentation]")
    ] = None,
    brackets: Annotated[Path | None, typer.Option(help="A few bracketed sentences")] = None,
    lang: Language = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    config: Config = None,
    reading: Reading = READING,
) -> None:
    """Learn a parser from tagged text, with no brackets or very few."""
    from ..pipeline import loading
    from ..pipeline.defaults import FACTORY
    from ..pipeline.running import retagged
    from ..runs.sources import tagged_from
    from ..training.configs import CONFIGS, read_config
    from ..training.inducing import induce_parser
    from ..training.saving import check_output_folder, save

    chosen = (method or (Method.segmentation if brackets else Method.cdc)).value
    settings = read_config(config or CONFIGS / f"{chosen}.cfg")
    blocks = settings.interpolate().get("initialize", {}).get("components", {}).get(FACTORY, {})
    cdc, segmentation = blocks.get("cdc"), blocks.get("segmentation")
    if blocks.get(chosen) is None and (method or (cdc is None and segmentation is None)):
        raise GramindError(f"The config has no [initialize.components.{FACTORY}.{chosen}] block")
    if brackets and segmentation is None:
        raise GramindError("cdc never sees a bracket; --brackets is for --method segmentation")
    if brackets:
        segmentation["brackets"] = brackets
    check_output_folder(output)
    nlp = loading.load_tagger(tagger, lang) if tagger else loading.blank(lang or "en")
    sentences = tagged_from(
        tagged,
        reading.job(input, None, tagger),
        nlp if tagger else None,
    )
    parser = induce_parser(
        progress(sentences, "sentences"),
        blocks,
        partial(progress, unit="steps"),
        partial(retagged, nlp) if tagger else list,
    )
    if not tagger:
        nlp.add_pipe("sentencizer")
    nlp.add_pipe(FACTORY, config={"model": {"@architectures": "spacy_gramind.TagContext.v1"}})
    loading.parser_of(nlp).parser = parser
    save(nlp, output)
    note(f"Saved to {output}")
