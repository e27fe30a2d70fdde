from pathlib import Path
from typing import Annotated

import typer

from .common import Groups, ModelArgument, OutputFolder, note


def rename(
    model: ModelArgument,
    names: Annotated[
        Path, typer.Argument(help="Lines of a group's or category's name and its new one")
    ],
    output: OutputFolder,
    groups: Groups = None,
) -> None:
    """Write a copy of a model that uses your names for its groups and categories."""
    from ..pipeline.inspection import chart_parser
    from ..pipeline.loading import load_model, load_parser, parser_of
    from ..training.saving import check_output_folder, save
    from ..workbench.description import read_names
    from ..workbench.groups import names_by_category

    check_output_folder(output)
    nlp = load_model(model)
    parser = chart_parser(parser_of(nlp).parser)
    by_category = names_by_category(parser.grammar, read_names(names), groups)
    load_parser(nlp, parser.rebuilt(parser.grammar.renamed(by_category)))
    save(nlp, output)
    note(f"Saved to {output}")
