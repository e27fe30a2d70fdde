from enum import Enum
from typing import Annotated

import typer

from .common import Output, format_for, write_lines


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
    name: Annotated[Shipped, typer.Argument()] = Shipped.lexical, output: Output = None
) -> None:
    """Print a config with every setting in it, to edit for --config or `spacy train`."""
    from ..training.configs import full_config

    format_for(output, (), "cfg")
    write_lines(output, [full_config(name.value).to_str(interpolate=False)])
