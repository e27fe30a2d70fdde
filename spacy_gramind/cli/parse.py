import os
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError, NothingRead
from ..results import BARE_BRACKETS, CONLLU, DOCBIN, PARSES, TREES
from ..runs.options import Format, Input
from .common import (
    READING,
    Binarize,
    CollapseUnary,
    Files,
    Force,
    Functions,
    Indent,
    Jobs,
    ModelOption,
    Reading,
    Root,
    Tagger,
    direction_of,
    note,
    progress,
)
from .targets import Target, format_for


def parse(
    files: Files = None,
    model: ModelOption = None,
    tagger: Tagger = None,
    input: Annotated[
        Input | None,
        typer.Option(
            help="All but `text` are one sentence a line "
            "[default: text, or the sentences of a treebank, CoNLL-U file or DocBin]"
        ),
    ] = None,
    format: Annotated[
        Format | None, typer.Option(help="[default: by the output's name, or ptb]")
    ] = None,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", help="A file, or a folder for one shard an input file"),
    ] = None,
    force: Force = False,
    jobs: Jobs = 1,
    scheduler: Annotated[str | None, typer.Option(help="The address of a Dask scheduler")] = None,
    functions: Functions = False,
    indent: Indent = False,
    root: Root = None,
    binarize: Binarize = None,
    collapse_unary: CollapseUnary = False,
    reading: Reading = READING,
) -> None:
    """Parse text, documents, tables, tokens or tagged words."""
    from ..runs import cluster, shards, streaming
    from ..runs.listing import files_in

    target = Path(output) if output else None
    is_sharded = target and (scheduler or target.is_dir() or str(output).endswith(("/", os.sep)))
    job = reading.job(
        input or Input.text,
        model,
        tagger,
        format=format_for(None if is_sharded else target, Format.__members__, "ptb", format),
        functions=functions,
        indent=indent,
        root=root,
        detect=input not in (Input.text, Input.lines),
        binarize=direction_of(binarize, collapse_unary),
        collapse_unary=collapse_unary,
    )
    if binarize and job.format == "spacy":
        raise GramindError(
            "A DocBin keeps the trees as they were parsed, so it takes no --binarize"
        )
    if indent and job.format == "conllu":
        raise GramindError("CoNLL-U has each tree on one line, so it takes no --indent")
    if job.format == "brackets" and (indent or functions or root):
        raise GramindError("Bare brackets take no --indent, --functions or --root")
    if scheduler and not target:
        raise GramindError("--scheduler needs --output, a folder that all workers can write to")
    if scheduler and jobs > 1:
        note("Warning: --jobs has no effect with --scheduler, whose workers share out the shards")
    found = files_in(files, job.wants_trees)
    if target and is_sharded:
        job = shards.portable(job)
        named = {Path(os.path.abspath(path)) for path, is_named in found if is_named}  # noqa: PTH100
        planned = shards.plan_shards(job, [path for path, _ in found], target)
        left = [shard for shard in planned if not shard.target.exists()]
        if scheduler and left:
            done = cluster.on_cluster(partial(shards.parse_shard, job, named), left, scheduler)
        else:
            done = (shards.parse_shard(job, named, *shard, jobs) for shard in left)
        written = sum(shard.exists() for shard in progress(done, "shards", len(left)))
        if not written and len(left) == len(planned):
            raise NothingRead
        note(f"Wrote {written} shards; {len(planned) - len(left)} were finished already")
        return
    kinds = {"ptb": TREES, "spacy": DOCBIN, "conllu": CONLLU, "brackets": BARE_BRACKETS}
    result = kinds.get(job.format, PARSES)
    place = Target(target, result, force, job.format, files)
    outputs = streaming.parse_files(job, found, jobs)
    with place.open() as stream:
        streaming.write_output(job, progress(outputs, "batches") if target else outputs, stream)
