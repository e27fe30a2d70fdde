from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError
from .common import (
    Encoding,
    FormatOption,
    Groups,
    ModelArgument,
    Output,
    format_for,
    note,
    table,
    writable,
    write_lines,
)


def grammar(
    model: ModelArgument = "en",
    html: Annotated[
        Path | None, typer.Option(help="Write one self-contained page", callback=writable)
    ] = None,
    pcfg: Annotated[
        Path | None, typer.Option(help="Write a grammar that NLTK reads", callback=writable)
    ] = None,
    export: Annotated[
        Path | None, typer.Option(help="Write it as text, to edit for `refine`", callback=writable)
    ] = None,
    treebank: Annotated[
        Path | None, typer.Option(help="For example phrases and grouping quality")
    ] = None,
    grouping: Annotated[
        Path | None, typer.Option(help="A reference grouping, in place of the labels")
    ] = None,
    top: Annotated[int, typer.Option(min=0, help="Rules shown for each category; 0 is all")] = 5,
    groups: Groups = None,
    output: Output = None,
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
    commonest: Annotated[
        int | None, typer.Option(min=1, help="List only so many rules, and what they cover")
    ] = None,
) -> None:
    """Show or export a model's grammar, and judge its categories."""
    from ..annotation.inputs import read_trees
    from ..pipeline.classes import classes_of
    from ..pipeline.inspection import chart_parser
    from ..pipeline.loading import load_model, parser_of
    from ..workbench import description
    from ..workbench import grouping as quality
    from ..workbench.exporting import export_lines
    from ..workbench.groups import find_groups
    from ..workbench.overview import example_phrases, overview_text, overviews
    from ..workbench.page import grammar_page
    from ..workbench.pcfg import to_pcfg

    if format_for(output, ["html"], "text") == "html":
        html, output = html or output, None
    nlp = load_model(model)
    induced, classes = chart_parser(parser_of(nlp).parser).grammar, classes_of(nlp)
    tags = classes.listing() if classes else []
    trees = read_trees([treebank], encoding, treebank_format) if treebank else []
    reference = quality.read_grouping(grouping) if grouping else quality.treebank_grouping(trees)
    scores, n_types = quality.grammar_quality(induced, reference)
    if grouping and n_types < 2:
        raise GramindError(f"{grouping} has fewer than two bracket types that the grammar has")
    phrases = example_phrases(induced, trees) if trees else None
    found, lines = cache(lambda: find_groups(induced, groups)), []
    if commonest:
        lines += [description.summary(induced), *description.commonest_text(induced, commonest)]
    elif not (html or pcfg or export):
        shown = overviews(induced, found(), phrases)
        lines += [description.summary(induced), *overview_text(induced, shown)]
        lines += description.categories_text(induced, top)
        lines += ["", f"{len(tags)} word classes, which are the tags", *tags] if tags else []
    if n_types > 1:
        lines += [
            "",
            f"Grouping quality on {n_types} of the reference's {len(reference)} bracket types",
        ]
        coarse, _ = quality.grammar_quality(induced, reference, found())
        lines += table(("", *scores._fields), [("groups", *coarse), ("categories", *scores)])
    if html:
        shown = overviews(induced, found(), phrases)
        write_lines(html, [grammar_page(induced, shown, phrases, reference)])
        note(f"Wrote {html}")
    if export:
        write_lines(export, export_lines(induced, tags))
        note(f"Wrote {export}")
    if pcfg:
        write_lines(pcfg, to_pcfg(induced))
        note(f"Wrote {pcfg}")
    write_lines(output, lines)
