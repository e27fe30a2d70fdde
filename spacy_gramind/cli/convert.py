from typing import Annotated

import typer

from ..errors import GramindError, InputError
from ..files import list_files
from ..outputs import kind_of
from ..treebanks.reader import read_treebank
from .common import Encoding, Functions, Output, Treebanks, note, open_output, progress, write_lines


def convert(
    treebanks: Treebanks,
    output: Output = None,
    functions: Functions = False,
    encoding: Encoding = None,
    skip_invalid: Annotated[
        bool, typer.Option("--skip-invalid", help="Leave out broken trees")
    ] = False,
) -> None:
    """Write clean trees, one a line, or a DocBin if the output ends in .spacy."""
    skipped: list[InputError] = []
    on_invalid = skipped.append if skip_invalid else None
    trees = []
    for path in progress(list_files(treebanks), "files"):
        if path.suffix == ".spacy":
            from ..annotation.inputs import read_trees

            trees += read_trees([path])
        else:
            trees += read_treebank(path, encoding=encoding, on_invalid=on_invalid)
    for error in skipped[:10]:
        note(f"Skipped {error}")
    if skipped:
        note(f"Kept {len(trees):,} trees, and skipped {len(skipped):,}")
    if not trees:
        raise GramindError("No valid tree is left")
    if kind_of(output) == "spacy":
        from ..annotation.inputs import docbin_of

        with open_output(output) as stream:
            stream.write(docbin_of(progress(trees, "trees")))
    else:
        write_lines(output, (tree.format(functions) for tree in trees))
