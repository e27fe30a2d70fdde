from typing import Annotated

import typer

from ..trees.drawing import Picture
from ..trees.pictures import picture
from .common import (
    AUTO,
    READING,
    AnyInputOption,
    Files,
    Functions,
    ModelOption,
    Output,
    Reading,
    Tagger,
    format_for,
    open_output,
    write_lines,
)


def draw(
    files: Files = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    format: Annotated[
        Picture | None, typer.Option(help="[default: by the output's name, or text]")
    ] = None,
    output: Output = None,
    functions: Functions = False,
    reading: Reading = READING,
) -> None:
    """Draw trees, or text that is parsed first. A star marks a hypothesis rule."""
    from ..runs.sources import trees_from

    format = Picture(format_for(output, Picture.__members__, "text", format))
    job = reading.job(input, model, tagger)
    trees = trees_from(files, job)
    if functions:
        trees = (tree.with_function_labels() for tree in trees)
    if format in (Picture.text, Picture.latex):  # these stream
        write_lines(output, (picture([tree], format) + "\n" for tree in trees))
        return
    drawn = picture(trees, format)
    with open_output(output) as stream:
        stream.write(drawn if isinstance(drawn, bytes) else f"{drawn}\n".encode())
