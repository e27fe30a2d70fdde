from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from .common import AUTO, READING, Language, OutputFolder, Reading, Tagger, note


class Context(str, Enum):
    lexical = "lexical"
    tags = "tags"


def train(
    output: OutputFolder,
    treebanks: Annotated[
        list[Path] | None, typer.Argument(help="Files or folders; - is standard input")
    ] = None,
    partial: Annotated[
        list[Path] | None,
        typer.Option(metavar="TREEBANK", help="Trees whose brackets are right, but not complete"),
    ] = None,
    dev: Annotated[Path | None, typer.Option(help="A treebank to score and calibrate on")] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="MODEL", help="Go on training it; `en` is the bundled one"),
    ] = None,
    arcs_only: Annotated[
        bool, typer.Option("--arcs-only", help="With --from, learn only arcs, in any scheme")
    ] = False,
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
    damage: Annotated[
        bool, typer.Option("--damage", help="Learn also from mistakes and missing marks")
    ] = False,
    config: Annotated[
        list[Path] | None,
        typer.Option(help="In place of ours; one for the parser, one for the tagger"),
    ] = None,
    code: Annotated[
        Path | None, typer.Option(help="Python that registers what a config names")
    ] = None,
    transformer: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Train over it: a hub model, a folder or a pipeline"),
    ] = None,
    tuned_layers: Annotated[
        int | None,
        typer.Option(min=0, help="Its top layers that learn; 0 freezes it [default: all]"),
    ] = None,
    kept_layers: Annotated[
        int | None, typer.Option(min=1, help="Its lowest layers that are kept [default: all]")
    ] = None,
    transformer_rate: Annotated[
        float | None, typer.Option(min=0, help="Its own learning rate [default: the config's]")
    ] = None,
    teacher: Annotated[
        str | None, typer.Option(metavar="MODEL", help="Learn also from its trees for --text")
    ] = None,
    text: Annotated[
        list[Path] | None, typer.Option(help="Raw text, for a teacher or for word classes")
    ] = None,
    held_out: Annotated[
        list[Path] | None, typer.Option(help="A test set; text that overlaps it is left out")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, help="Processes that label the text")] = 1,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler that labels it")] = None,
    work: Annotated[
        Path | None,
        typer.Option(help="Keep checkpoints and labels here [default: beside the model]"),
    ] = None,
    reading: Reading = READING,
) -> None:
    """Train a pipeline on a treebank, labelled or not."""
    from ..progress import Watcher
    from ..training import running
    from ..training.configs import chosen_configs, load_code
    from ..training.plan import Plan

    if code:
        load_code(code)
    plan = Plan(
        *chosen_configs(config or []),
        context=context.value if context else None,  # type: ignore[arg-type]
        lang=lang,
        start=start,
        arcs_only=arcs_only,
        tagger=tagger,
        no_tagger=no_tagger,
        ignore_labels=ignore_labels,
        damage=damage,
        epochs=epochs,
        transformer=transformer,
        tuned_layers=tuned_layers,
        transformer_rate=transformer_rate,
        kept_layers=kept_layers,
        teacher=teacher,
        jobs=jobs,
        scheduler=scheduler,
    )
    files = running.Files(
        treebanks or (),
        partial or (),
        [dev] if dev else (),
        text or (),
        held_out or (),
        reading.job(AUTO),
    )
    running.train(files, plan, output, work, Watcher(on_message=note))
