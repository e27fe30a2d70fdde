import json
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import GramindError
from ..results import SCORES
from .common import (
    Encoding,
    Force,
    FormatOption,
    ModelOption,
    Output,
    Tagger,
    Treebanks,
    progress,
    table,
)
from .targets import Target, format_for

_HEADER = (
    "",
    "Sentences",
    "Recall",
    "Precision",
    "F1",
    "Exact",
    "Crossing",
    "Unlabelled R",
    "P",
    "F1",
)


def evaluate(
    treebanks: Treebanks,
    model: ModelOption = None,
    predicted: Annotated[Path | None, typer.Option(help="Score these trees, not a model")] = None,
    tagger: Tagger = None,
    gold_tags: Annotated[
        bool, typer.Option("--gold-tags", help="Parse from the treebank's tags")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json")] = False,
    output: Output = None,
    force: Force = False,
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
) -> None:
    """PARSEVAL scores on the treebank's own tokens, by length and by status."""
    from ..annotation.inputs import read_trees
    from ..evaluation.parseval import function_scores, report
    from ..pipeline.loading import for_trees_alone, load_model
    from ..pipeline.running import has_labels, parse_gold
    from ..treebanks.members import is_docbin, with_docbins_apart
    from ..treebanks.predictions import read_predictions

    if predicted and (model or tagger or gold_tags):
        raise GramindError("--predicted scores a file, so it takes no model, tagger or tags")
    if tagger and gold_tags:
        raise GramindError("--tagger and --gold-tags exclude each other")
    as_json = format_for(output, ["json"], "text") == "json" or as_json
    target = Target(output, SCORES, force)
    gold = read_trees(treebanks, encoding, treebank_format)
    if predicted:
        if any(map(is_docbin, with_docbins_apart([predicted]))):
            trees = read_trees([predicted])
        else:
            trees = read_predictions(predicted, encoding, len(gold))
        result = report(gold, trees, (), any(tree.is_labelled for tree in trees))
    else:
        nlp = for_trees_alone(load_model(model, tagger))
        parses = list(progress(parse_gold(nlp, gold, gold_tags), "sentences", len(gold)))
        trees = [tree for tree, _ in parses]
        result = report(gold, trees, [status for _, status in parses], has_labels(nlp))
    result["by_function"] = function_scores(gold, trees)
    target.write_lines([json.dumps(result, indent=2)] if as_json else _as_table(result))


def _as_table(result: dict[str, Any]) -> list[str]:
    groups = {
        "all": result,
        **{f"{band} words": scores for band, scores in result["by_length"].items()},
        **result["by_status"],
    }
    order = ("recall", "precision", "f1")
    rows = [
        (
            name,
            scores["sentences"],
            *((scores["labelled"] or {}).get(key) for key in order),
            scores["complete_match"],
            scores["average_crossing"],
            *(scores["unlabelled"][key] for key in order),
        )
        for name, scores in groups.items()
    ]
    functions = [
        (tag, scores["gold"], *(scores[key] for key in order))
        for tag, scores in result["by_function"].items()
    ]
    by_function = table(("Function", "Spans", "Recall", "Precision", "F1"), functions)
    failed = f"The parser failed on {result['failed']:,} of the sentences, which count as missed."
    return [
        *table(_HEADER, rows),
        *([failed] if result["failed"] else []),
        *(["", *by_function] if functions else []),
    ]
