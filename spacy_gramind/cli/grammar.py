from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError
from .common import Encoding, ModelArgument, Output, note, table, write_lines


def grammar(
    model: ModelArgument = "en",
    html: Annotated[Path | None, typer.Option(help="Write one self-contained page")] = None,
    pcfg: Annotated[Path | None, typer.Option(help="Write a grammar that NLTK reads")] = None,
    treebank: Annotated[
        Path | None, typer.Option(help="For example phrases and grouping quality")
    ] = None,
    grouping: Annotated[
        Path | None, typer.Option(help="A reference grouping, in place of the labels")
    ] = None,
    top: Annotated[int, typer.Option(min=0, help="Rules shown for each category; 0 is all")] = 5,
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """Show or export a model's grammar, and judge its categories."""
    from ..annotation.inputs import read_trees
    from ..evaluation import grouping as quality
    from ..evaluation.page import grammar_page
    from ..grammar import description
    from ..jobs.loading import load_model, parser_of
    from ..pipeline.inspection import chart_parser

    induced = chart_parser(parser_of(load_model(model)).parser).grammar
    trees = read_trees([treebank], encoding) if treebank else []
    reference = quality.read_grouping(grouping) if grouping else quality.treebank_grouping(trees)
    scores, n_types = quality.grammar_quality(induced, reference)
    if grouping and n_types < 2:
        raise GramindError(f"{grouping} has fewer than two bracket types that the grammar has")
    lines = [] if html or pcfg else [*description.to_text(induced, top)]
    if n_types > 1:
        lines += [
            "",
            f"Grouping quality on {n_types} of the reference's {len(reference)} bracket types",
        ]
        lines += table(scores._fields, [scores])
    if html:
        write_lines(html, [grammar_page(induced, trees, reference)])
        note(f"Wrote {html}")
    if pcfg:
        write_lines(pcfg, description.to_pcfg(induced))
        note(f"Wrote {pcfg}")
    write_lines(output, lines)
