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


class Direction(str, Enum):
    left = "left"
    right = "right"


def induce(
    text: Treebanks,
    output: OutputFolder,
    method: Annotated[
        Method | None, typer.Option(help="[default: cdc; with --brackets, segmentation]")
    ] = None,
    brackets: Annotated[Path | None, typer.Option(help="A few bracketed sentences")] = None,
    direction: Annotated[
        Direction | None, typer.Option(help="Where phrases branch [default: as the text shows]")
    ] = None,
    lang: Language = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    config: Config = None,
    reading: Reading = READING,
) -> None:
    """Learn a parser from plain or tagged text, with no brackets or very few."""
    from ..annotation.inputs import read_trees
    from ..pipeline.defaults import FACTORY
    from ..pipeline.loading import load_parser
    from ..training.configs import CONFIGS, read_config
    from ..training.inducing import induce_parser, tagged_text
    from ..training.saving import check_output_folder, save

    chosen = (method or (Method.segmentation if brackets else Method.cdc)).value
    settings = read_config(config or CONFIGS / f"{chosen}.cfg")
    blocks = settings.interpolate().get("initialize", {}).get("components", {}).get(FACTORY, {})
    cdc, segmentation = blocks.get("cdc"), blocks.get("segmentation")
    if blocks.get(chosen) is None and (method or (cdc is None and segmentation is None)):
        raise GramindError(f"The config has no [initialize.components.{FACTORY}.{chosen}] block")
    if direction and brackets and cdc is None:
        raise GramindError(
            "The segmentation parser follows its --brackets, so it takes no --direction"
        )
    check_output_folder(output)
    examples = read_trees([brackets], reading.encoding) if brackets else []
    nlp, sentences, retag = tagged_text(
        text, reading.job(input, None, tagger), lang, examples, note
    )
    parser = induce_parser(
        progress(sentences, "sentences"),
        blocks,
        partial(progress, unit="steps"),
        retag,
        examples,
        direction and direction.value,
        note,
    )
    nlp.add_pipe(FACTORY, config={"model": {"@architectures": "spacy_gramind.TagContext.v1"}})
    load_parser(nlp, parser)
    save(nlp, output)
    note(f"Saved to {output}")
