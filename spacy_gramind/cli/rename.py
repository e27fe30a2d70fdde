from pathlib import Path
from typing import Annotated

import typer

from .common import Groups, ModelArgument, OutputFolder, note


def rename(
    model: ModelArgument,
    names: Annotated[Path, typer.Argument(help="Lines of an old name and its new one")],
    output: OutputFolder,
    groups: Groups = None,
) -> None:
    """Write a copy of a model that uses your names for its groups, categories and classes."""
    from ..pipeline.loading import load_model
    from ..training.saving import check_output_folder, save
    from ..workbench.description import read_names
    from ..workbench.renaming import rename_in

    check_output_folder(output)
    rename_in(nlp := load_model(model), read_names(names), groups)
    save(nlp, output)
    note(f"Saved to {output}")
