from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError
from .common import Config, Encoding, FormatOption, Language, OutputFolder, Tagger, Treebanks, note


class Context(str, Enum):
    lexical = "lexical"
    tags = "tags"


def train(
    treebanks: Treebanks,
    output: OutputFolder,
    dev: Annotated[Path | None, typer.Option(help="A treebank to score and calibrate on")] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="MODEL", help="Go on training it; `en` is the bundled one"),
    ] = None,
    context: Annotated[
        Context | None, typer.Option(help="`tags` trains in seconds [default: lexical]")
    ] = None,
    ignore_labels: Annotated[
        bool, typer.Option("--ignore-labels", help="Use the brackets alone")
    ] = False,
    lang: Language = None,
    tagger: Tagger = None,
    no_tagger: Annotated[bool, typer.Option("--no-tagger", help="Train the parser alone")] = False,
    epochs: Annotated[
        int | None, typer.Option(min=1, help="[default: by the corpus's size]")
    ] = None,
    config: Config = None,
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
) -> None:
    """Train a pipeline on a treebank, labelled or not."""
    from ..annotation.inputs import read_trees
    from ..training.adapting import adapt_pipeline
    from ..training.configs import CONFIGS
    from ..training.pipelines import Plan, summary, train_pipeline
    from ..training.saving import check_output_folder, save

    if tagger and no_tagger:
        raise GramindError("--tagger and --no-tagger exclude each other")
    if start and (context or lang or tagger or no_tagger or config):
        raise GramindError(
            "--from keeps the model's own design, so it excludes --context, --lang, --tagger, "
            "--no-tagger and --config"
        )
    check_output_folder(output)
    trees, held_out = (
        read_trees(paths, encoding, treebank_format) for paths in (treebanks, [dev] if dev else [])
    )
    if ignore_labels:
        trees, held_out = ([tree.without_labels() for tree in part] for part in (trees, held_out))
    note(summary(trees))
    if start:
        nlp = adapt_pipeline(start, trees, held_out, epochs)
    else:
        config = config or CONFIGS / f"{(context or Context.lexical).value}.cfg"
        nlp = train_pipeline(trees, held_out, Plan(config, lang, tagger or not no_tagger, epochs))
    save(nlp, output)
    note(f"Trained on {len(trees):,} trees, and saved to {output}")
