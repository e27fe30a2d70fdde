import os
from pathlib import Path
from typing import Annotated

import typer

from ..errors import GramindError
from ..files import STDIN, list_files
from ..outputs import kind_of
from ..runs.options import Format, Input
from .common import (
    Encoding,
    Files,
    FormatOption,
    Functions,
    Indent,
    Jobs,
    ModelOption,
    Root,
    Tagger,
    note,
    open_output,
    progress,
    writable,
)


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
    jobs: Jobs = 1,
    scheduler: Annotated[str | None, typer.Option(help="The address of a Dask scheduler")] = None,
    functions: Functions = False,
    indent: Indent = False,
    root: Root = None,
    encoding: Encoding = None,
    treebank_format: FormatOption = None,
) -> None:
    """Parse text, tokens or tagged words."""
    from ..runs import cluster, shards, streaming
    from ..runs.formats import Job

    paths, target = list_files(files or [STDIN]), Path(output) if output else None
    suffix, kind = kind_of(target), (input or Input.text).value
    chosen = format.value if format else suffix if suffix in Format.__members__ else "ptb"
    detect = input not in (Input.text, Input.lines)
    job = Job(
        model, tagger, kind, chosen, encoding, functions, indent, root, detect, treebank_format
    )
    if scheduler and not target:
        raise GramindError("--scheduler needs --output, a folder that all workers can write to")
    if scheduler and jobs > 1:
        note("Warning: --jobs has no effect with --scheduler, whose workers share out the shards")
    if target and (scheduler or target.is_dir() or str(output).endswith(("/", os.sep))):
        job = shards.portable(job)
        planned = shards.plan_shards(job, paths, target)
        left = [shard for shard in planned if not shard.is_finished]
        if scheduler and left:
            done = cluster.parse_on_cluster(job, left, scheduler)
        else:
            done = (shards.parse_shard(job, shard, jobs) for shard in left)
        written = sum(1 for _ in progress(done, "shards", len(left)))
        note(f"Wrote {written} shards; {len(planned) - written} were finished already")
        return
    if target and target.is_file() and any(p.exists() and p.samefile(target) for p in paths):
        raise GramindError(f"{target} is also an input; choose another output")
    writable(target)
    outputs = streaming.parse_files(job, paths, jobs)
    with open_output(target) as stream:
        streaming.write_output(job, progress(outputs, "batches") if target else outputs, stream)
