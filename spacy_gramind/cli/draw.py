from typing import Annotated

import typer

from ..errors import import_extra
from ..results import DRAWINGS, PICTURE, TREE_PAGE
from ..trees.drawing import Picture
from ..trees.pictures import picture
from .common import (
    AUTO,
    READING,
    AnyInputOption,
    Files,
    Force,
    Functions,
    ModelOption,
    Output,
    Reading,
    Tagger,
)
from .targets import Target, format_for

_RESULTS = {Picture.text: DRAWINGS, Picture.latex: DRAWINGS, Picture.html: TREE_PAGE}


def draw(
    files: Files = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    format: Annotated[
        Picture | None, typer.Option(help="[default: by the output's name, or text]")
    ] = None,
    output: Output = None,
    force: Force = False,
    functions: Functions = False,
    reading: Reading = READING,
) -> None:
    """Draw trees, or text that is parsed first. A star marks a hypothesis rule."""
    from ..runs.sources import trees_from

    format = Picture(format_for(output, Picture.__members__, "text", format))
    target = Target(output, _RESULTS.get(format, PICTURE), force, format.value)
    if format in (Picture.svg, Picture.html):
        import_extra("svgling", "draw")
    job = reading.job(input, model, tagger)
    trees = trees_from(files, job)
    if functions:
        trees = (tree.with_function_labels() for tree in trees)
    if target.result is DRAWINGS:  # these stream
        target.write_lines(f"{picture([tree], format)!s}\n" for tree in trees)
        return
    drawn = picture(trees, format)
    with target.open() as stream:
        stream.write(drawn if isinstance(drawn, bytes) else f"{drawn}\n".encode())
