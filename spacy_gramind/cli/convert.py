from typing import Annotated

import typer

from ..errors import InputError
from ..results import DOCBIN, TREES
from ..treebanks.members import is_docbin, with_docbins_apart
from ..treebanks.reader import read_treebank
from .common import (
    Binarize,
    CollapseUnary,
    Encoding,
    Force,
    FormatOption,
    Functions,
    Indent,
    Output,
    Root,
    Traces,
    Treebanks,
    direction_of,
    note,
    progress,
)
from .targets import Target, format_for


def convert(
    treebanks: Treebanks,
    output: Output = None,
    force: Force = False,
    functions: Functions = False,
    traces: Traces = False,
    indent: Indent = False,
    root: Root = None,
    binarize: Binarize = None,
    collapse_unary: CollapseUnary = False,
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
    skip_invalid: Annotated[
        bool, typer.Option("--skip-invalid", help="Leave out broken trees")
    ] = False,
) -> None:
    """Write clean trees, one a line, or a DocBin if the output ends in .spacy."""
    kind, direction = format_for(output, ["spacy"], "ptb"), direction_of(binarize, collapse_unary)
    target = Target(output, DOCBIN if kind == "spacy" else TREES, force, kind, treebanks)
    skipped: list[InputError] = []
    on_invalid = skipped.append if skip_invalid else None
    if any(map(is_docbin, with_docbins_apart(treebanks))):
        from ..annotation.inputs import read_trees

        trees = read_trees(treebanks, encoding, treebank_format, on_invalid, traces=traces)
    else:  # without spaCy, which takes a second to import
        found = read_treebank(
            treebanks,
            encoding=encoding,
            on_invalid=on_invalid,
            treebank_format=treebank_format,
            traces=traces,
        )
        trees = list(progress(found, "trees"))
    for error in skipped[:10]:
        note(f"Skipped {error}")
    if skipped:
        note(f"Kept {len(trees):,} trees, and skipped {len(skipped):,}")
    if direction:
        trees = [tree.binarize(direction, collapse_unary) for tree in trees]
    if kind == "spacy":
        from ..annotation.inputs import docbin_of

        with target.open() as stream:
            stream.write(docbin_of(progress(trees, "trees")))
    else:
        target.write_lines(tree.format(functions, indent, root) for tree in trees)
