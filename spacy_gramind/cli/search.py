from typing import Annotated

import typer

from .common import (
    AUTO,
    AnyInputOption,
    Encoding,
    Files,
    FormatOption,
    ModelOption,
    Output,
    Tagger,
    write_lines,
)


def search(
    pattern: Annotated[str, typer.Argument(help="A tgrep pattern, such as 'NP < PP'")],
    files: Files = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: AnyInputOption = AUTO,
    words: Annotated[bool, typer.Option("--words", help="Print words, not brackets")] = False,
    output: Output = None,
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
) -> None:
    """Print the subtrees that match, in trees or in text that is parsed first."""
    from ..jobs.formats import Job
    from ..jobs.sources import trees_from
    from ..trees.search import compile_pattern
    from ..trees.search import search as matching_nodes

    compile_pattern(pattern)
    trees = trees_from(
        files, Job(model, tagger, input.value, encoding=encoding, treebank_format=treebank_format)
    )
    matches = (tree.subtree(node) for tree in trees for node in matching_nodes(tree, pattern))
    write_lines(output, (" ".join(match.words) if words else match for match in matches))
