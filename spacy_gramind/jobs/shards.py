"""One output file for each input file, written locally or by a Dask cluster."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

import srsly

from ..errors import GramindError, import_extra
from ..files import STDIN, atomic_file, remove_scratch
from .formats import Job
from .streaming import parse_files, write_output

MANIFEST = ".gramind-job.json"
_CONNECT_SECONDS = 20


class Shard(NamedTuple):
    source: Path
    target: Path

    @property
    def is_finished(self) -> bool:
        """A target appears only when it is whole. One older than its source is out of date."""
        target, source = self.target, self.source
        return target.exists() and target.stat().st_mtime >= source.stat().st_mtime


def portable(job: Job) -> Job:
    """The job with absolute paths, since workers have folders of their own."""
    model, tagger = (
        str(Path(name).resolve()) if name and Path(name).exists() else name
        for name in (job.model, job.tagger)
    )
    return replace(job, model=model, tagger=tagger)


def plan_shards(job: Job, sources: Sequence[Path], folder: Path) -> list[Shard]:
    """`a/b.txt` goes to `folder/b.txt.ptb`, keeping as much of its path as tells it apart."""
    if any(str(source) == STDIN for source in sources):
        raise GramindError("Shards need input files, not standard input")
    if folder.exists() and not folder.is_dir():
        raise GramindError(f"{folder} is a file, but shards need a folder")
    folder, manifest = folder.resolve(), folder / MANIFEST
    paths = dict.fromkeys(Path(os.path.abspath(source)) for source in sources)  # noqa: PTH100
    base = os.path.commonpath([path.parent for path in paths])
    shards = [Shard(path, folder / f"{path.relative_to(base)}.{job.format}") for path in paths]
    earlier = (
        srsly.read_json(manifest) if manifest.exists() else {"job": asdict(job), "sources": {}}
    )
    names = {str(shard.target.relative_to(folder)): str(shard.source) for shard in shards}
    if asdict(Job()) | earlier["job"] != asdict(job) or any(
        earlier["sources"].get(n, s) != s for n, s in names.items()
    ):
        raise GramindError(
            f"{folder} holds shards from other options or files; choose another folder"
        )
    with atomic_file(manifest) as stream:
        stream.write(srsly.json_dumps({**earlier, "sources": earlier["sources"] | names}).encode())
    return shards


def parse_shard(job: Job, shard: Shard, jobs: int = 1) -> Path:
    if not shard.is_finished:
        with atomic_file(shard.target) as stream:
            write_output(job, parse_files(job, [shard.source], jobs), stream)
    return shard.target


def parse_on_cluster(job: Job, shards: Sequence[Shard], scheduler: str) -> Iterator[Path]:
    """Yield each target as it is finished. Dask gives a lost worker's shard to another."""
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise GramindError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        # As plain paths, because Dask looks inside tuples.
        futures = [client.submit(_parse_paths, job, *shard, pure=False) for shard in shards]
        failures = []
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                yield future.result()
            except Exception as error:
                failures.append(error)
    for shard in shards:
        remove_scratch(shard.target)
    if failures:
        raise GramindError(
            f"{len(failures)} of {len(shards)} shards failed. The first: {failures[0]}"
        )


def _parse_paths(job: Job, source: Path, target: Path) -> Path:
    return parse_shard(job, Shard(source, target))
