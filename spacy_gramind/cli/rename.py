from pathlib import Path
from typing import Annotated

import typer

from .common import ModelArgument, OutputFolder, note


def rename(
    model: ModelArgument,
    names: Annotated[Path, typer.Argument(help="Lines of a category's name and its new one")],
    output: OutputFolder,
) -> None:
    """Write a copy of a model that uses your names for its categories."""
    from ..grammar.description import read_names
    from ..jobs.loading import load_model, parser_of, save
    from ..pipeline.inspection import chart_parser

    nlp = load_model(model)
    parser = chart_parser(parser_of(nlp).parser)
    parser_of(nlp).parser = parser.rebuilt(parser.grammar.renamed(read_names(names)))
    save(nlp, output)
    note(f"Saved to {output}")
