from typing import Annotated

import typer

from ..errors import GramindError
from ..outputs import kind_of
from ..trees import drawing
from ..trees.drawing import Picture
from .common import (
    AUTO,
    AnyInputOption,
    Encoding,
    Files,
    FormatOption,
    Functions,
    ModelOption,
    Output,
    Tagger,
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
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
) -> None:
    """Draw trees, or text that is parsed first. A star marks a hypothesis rule."""
    from ..runs.formats import Job
    from ..runs.sources import trees_from

    format = format or Picture.__members__.get(kind_of(output), Picture.text)
    trees = trees_from(
        files, Job(model, tagger, input.value, encoding=encoding, treebank_format=treebank_format)
    )
    if functions:
        trees = (tree.with_function_labels() for tree in trees)
    if format is Picture.text:
        write_lines(output, (drawing.to_text(tree) + "\n" for tree in trees))
    elif format is Picture.html:
        write_lines(output, [drawing.to_html(trees)])
    else:
        first, second = next(trees, None), next(trees, None)
        if first is None or second is not None:
            raise GramindError("An SVG file holds exactly one tree; use --format html for more")
        write_lines(output, [drawing.to_svg(first)])
