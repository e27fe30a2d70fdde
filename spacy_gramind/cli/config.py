from enum import Enum
from typing import Annotated

import typer

from ..results import CONFIG
from .common import Force, Output
from .targets import Target, format_for


class Shipped(str, Enum):
    lexical = "lexical"
    student = "student"
    transformer = "transformer"
    tags = "tags"
    paper = "paper"
    tagger = "tagger"
    cdc = "cdc"
    segmentation = "segmentation"


def config(
    name: Annotated[Shipped, typer.Argument()] = Shipped.lexical,
    output: Output = None,
    force: Force = False,
) -> None:
    """Print a config with every setting in it, to edit for --config or `spacy train`."""
    from ..training.configs import full_config

    target = Target(output, CONFIG, force, format_for(output, (), "cfg"))
    target.write_lines([full_config(name.value).to_str(interpolate=False)])
