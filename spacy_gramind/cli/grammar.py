from functools import cache
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError
from ..results import EXPORT, GRAMMAR_PAGE, LISTING, PCFG
from .common import Encoding, Force, FormatOption, Groups, ModelArgument, Output, note, table
from .targets import Target, format_for


def grammar(
    model: ModelArgument = "en",
    html: Annotated[Path | None, typer.Option(help="Write one self-contained page")] = None,
    pcfg: Annotated[Path | None, typer.Option(help="Write a grammar that NLTK reads")] = None,
    export: Annotated[
        Path | None, typer.Option(help="Write it as text, to edit for `refine`")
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
    force: Force = False,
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
    from ..pipeline.running import require_tagger, retagged
    from ..workbench import description
    from ..workbench import grouping as quality
    from ..workbench.description import example_phrases, overview_text, overviews
    from ..workbench.exporting import export_lines
    from ..workbench.groups import find_groups
    from ..workbench.page import grammar_page
    from ..workbench.pcfg import to_pcfg

    if format_for(output, ["html"], "text") == "html":
        html, output = html or output, None
    listing = Target(output, LISTING, force)
    page, exported = Target(html, GRAMMAR_PAGE, force), Target(export, EXPORT, force)
    for_nltk = Target(pcfg, PCFG, force)
    nlp = load_model(model)
    induced, classes = chart_parser(parser_of(nlp).parser).grammar, classes_of(nlp)
    tags = classes.listing() if classes else []
    trees = read_trees([treebank], encoding, treebank_format) if treebank else []
    if not all(all(tree.tags) for tree in trees):
        require_tagger(nlp, "give a treebank with tags")
        trees = retagged(nlp, trees)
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
        page.write_lines([grammar_page(induced, shown, phrases, reference)])
        note(f"Wrote {html}")
    if export:
        exported.write_lines(export_lines(induced, tags))
        note(f"Wrote {export}")
    if pcfg:
        for_nltk.write_lines(to_pcfg(induced))
        note(f"Wrote {pcfg}")
    listing.write_lines(lines)
