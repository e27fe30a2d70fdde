from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import GramindError
from .common import (
    AUTO,
    READING,
    Language,
    OutputFolder,
    Reading,
    Tagger,
    note,
)

if TYPE_CHECKING:
    from ..trees.tree import Tree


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
    from ..annotation.inputs import read_trees
    from ..pipeline.loading import language_of
    from ..runs.inputs import all_records
    from ..runs.listing import files_in
    from ..training.adapting import adapt_pipeline
    from ..training.classes import words_of
    from ..training.configs import chosen_configs, load_code, shipped
    from ..training.damage import Damage
    from ..training.pipelines import Plan, summary, train_pipeline
    from ..training.saving import check_output_folder, save, work_folder
    from ..training.stages import Data, n_words
    from ..training.teachers import check_teacher, teachers_trees, without_overlap

    if tagger and no_tagger:
        raise GramindError("--tagger and --no-tagger exclude each other")
    if start and (context or lang or tagger or no_tagger or transformer):
        raise GramindError(
            "--from keeps the model's own design, so it excludes --context, --lang, --tagger, "
            "--no-tagger and --transformer"
        )
    if transformer and context is Context.tags:
        raise GramindError("--context tags reads no words, so it excludes --transformer")
    if not (transformer or start) and (tuned_layers, transformer_rate) != (None, None):
        raise GramindError("--tuned-layers and --transformer-rate need --transformer")
    if kept_layers and not transformer:
        raise GramindError("--kept-layers needs --transformer")
    if not treebanks and not partial:
        raise GramindError("Give a treebank, or partial trees with --partial")
    if (teacher and not text) or (not teacher and (held_out or scheduler or jobs > 1)):
        raise GramindError(
            "--teacher and --text go together; --held-out, --jobs and --scheduler need them"
        )
    check_output_folder(output)
    if code:
        load_code(code)
    name = "transformer" if transformer else (context or Context.lexical).value
    default = shipped("student" if teacher and name == "lexical" else name)
    parser_config, tagger_config = chosen_configs(config or [])
    trees, open_trees = _full_and_partial(treebanks or [], partial or [], reading)
    dev_trees, tests = (
        read_trees(paths, reading.encoding, reading.treebank_format)
        for paths in ([dev] if dev else [], held_out or [])
    )
    given = [*trees, *open_trees]
    note(summary([tree.without_labels() for tree in given] if ignore_labels else given))
    if text and not teacher and (start or tagger or all(all(tree.tags) for tree in given)):
        raise GramindError(
            "--teacher and --text go together, unless the text is to give word classes to trees "
            "that have no tags and no tagger"
        )

    def sentences_of_text(nlp: Any) -> Iterable[Sequence[str]]:
        job = reading.job(AUTO, treebank_format=None, lang=nlp.lang)
        return words_of(all_records(files_in(text), job), nlp) if text and not teacher else ()

    with work_folder(output, work) as folder:
        taught = []
        if teacher and text:
            lang = lang if start or tagger else language_of(teacher, lang)
            check_teacher(teacher, given, not ignore_labels, not tagger, start)
            job = reading.job(AUTO, teacher, treebank_format=None)
            found = teachers_trees(job, text, folder, jobs, scheduler)
            taught = without_overlap(found, [*dev_trees, *tests])
            note(
                f"The teacher labelled {n_words(taught):,} words; {len(found) - len(taught):,} "
                "more sentences overlap held-out trees, and are left out"
            )
        data = Data(
            trees, dev_trees, taught, folder, None, None, open_trees, sentences_of_text, note
        )
        if ignore_labels:
            data = data.changed(lambda part: [tree.without_labels() for tree in part])
        if damage:
            data = replace(data, damage=Damage([*data.trees, *data.partial, *data.taught]))
        plan = Plan(
            parser_config or default,
            lang,
            tagger or not no_tagger,
            epochs,
            tagger_config,
            transformer,
            tuned_layers,
            transformer_rate,
            kept_layers,
        )
        if start:
            save(adapt_pipeline(start, data, plan, parser_config), output)
        else:
            save(train_pipeline(data, plan), output)
    note(f"Trained on {len(given) + len(taught):,} trees, and saved to {output}")


def _full_and_partial(
    treebanks: list[Path], partial: list[Path], reading: Reading
) -> "tuple[list[Tree], list[Tree]]":
    from ..annotation.inputs import read_trees
    from ..training.partial import plainly_partial

    options = reading.encoding, reading.treebank_format
    full: list[Tree] = []
    open_trees = read_trees(partial, *options, takes_partial=True)
    for path in treebanks:
        whole, flat = plainly_partial(read_trees([path], *options, takes_partial=True))
        full, open_trees = full + whole, open_trees + flat
        if flat:
            note(f"{path}: {len(flat):,} trees are plainly partial, and are taken as --partial")
    return full, open_trees
