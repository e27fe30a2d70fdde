from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated

import typer

from ..errors import import_extra
from ..patterns.pattern import Pattern, compile_pattern
from ..results import DRAWINGS, PICTURE, TREE_PAGE
from ..trees.drawing import Picture
from ..trees.marking import marked
from ..trees.pictures import picture
from ..trees.tree import Tree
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
    Traces,
    note,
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
    traces: Traces = False,
    highlight: Annotated[
        str | None, typer.Option(metavar="PATTERN", help="Mark the nodes that match")
    ] = None,
    fold: Annotated[
        str | None, typer.Option(metavar="PATTERN", help="Draw these phrases as triangles")
    ] = None,
    reading: Reading = READING,
) -> None:
    """Draw trees, or text that is parsed first. A star marks a hypothesis rule."""
    from ..runs.sources import trees_from

    format = Picture(format_for(output, Picture.__members__, "text", format))
    target = Target(output, _RESULTS.get(format, PICTURE), force, format.value)
    if format in (Picture.svg, Picture.html):
        import_extra("svgling", "draw")
    patterns = [None if text is None else compile_pattern(text) for text in (highlight, fold)]
    job = reading.job(input, model, tagger, traces=traces)
    trees = _prepared(trees_from(files, job), patterns, functions)
    if target.result is DRAWINGS:  # these stream
        target.write_lines(f"{picture([tree], format)!s}\n" for tree in trees)
        return
    drawn = picture(trees, format)
    with target.open() as stream:
        stream.write(drawn if isinstance(drawn, bytes) else f"{drawn}\n".encode())


def _prepared(
    trees: Iterable[Tree], patterns: Sequence[Pattern | None], functions: bool
) -> Iterator[Tree]:
    """`patterns` are those to highlight and to fold."""
    has_told = False
    for tree in trees:
        if tree.lost_traces and not has_told:
            has_told = True
            note("Warning: traces and indices are left out; --traces draws them")
        found = [{place or 0 for place in p.places(tree)} if p else set() for p in patterns]
        shown = tree.with_function_labels() if functions else tree
        yield marked(shown, *found) if any(found) else shown
