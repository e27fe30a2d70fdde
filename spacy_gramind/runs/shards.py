"""One output file for each input file, so that a stopped run goes on."""

import json
import os
from collections.abc import Collection, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from ..errors import GramindError
from ..files import STDIN
from ..outputs import atomic_file, check_writable
from ..pipeline.loading import fingerprint, model_files
from .formats import Job
from .streaming import parse_files, write_output

MANIFEST = ".gramind-job.json"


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
    return replace(job, model=model, tagger=tagger, fingerprint=fingerprint(model, tagger))


def plan_shards(job: Job, sources: Sequence[Path], folder: Path) -> list[Shard]:
    """`a/b.txt` goes to `folder/b.txt.ptb`, keeping as much of its path as tells it apart."""
    if any(str(source) == STDIN for source in sources):
        raise GramindError("Shards need input files, not standard input")
    check_writable(folder, is_folder=True)
    folder, manifest = folder.resolve(), folder / MANIFEST
    paths = dict.fromkeys(Path(os.path.abspath(source)) for source in sources)  # noqa: PTH100
    base = os.path.commonpath([path.parent for path in paths])
    shards = [Shard(path, folder / f"{path.relative_to(base)}.{job.format}") for path in paths]
    names = {str(shard.target.relative_to(folder)): str(shard.source) for shard in shards}
    if manifest.exists() and any(not entry.name.startswith(".") for entry in folder.iterdir()):
        names = _earlier_sources(job, names, manifest) | names
    with atomic_file(manifest) as stream:
        stream.write(json.dumps({"job": asdict(job), "sources": names}).encode())
    return shards


def _earlier_sources(job: Job, names: dict[str, str], manifest: Path) -> dict[str, str]:
    """The files of the runs before, if their shards may stand beside this run's."""
    advice = "choose another folder, or empty this one"
    try:
        stored = json.loads(manifest.read_text("utf-8"))
        earlier, sources = Job(**stored["job"]), dict(stored["sources"])
    except (ValueError, KeyError, TypeError):
        raise GramindError(f"{manifest} is damaged; {advice}") from None
    if earlier.fingerprint:
        same_model = earlier.fingerprint == job.fingerprint
    else:  # such a manifest has only the model's path
        saved = (file.stat().st_mtime for file in model_files(job.model, job.tagger))
        same_path = (earlier.model, earlier.tagger) == (job.model, job.tagger)
        same_model = same_path and max(saved, default=0) <= manifest.stat().st_mtime
    if not same_model:
        raise GramindError(f"{manifest.parent} holds shards from another model; {advice}")
    options = replace(
        earlier, model=job.model, tagger=job.tagger, fingerprint=job.fingerprint, detect=job.detect
    )
    if options != job or any(sources.get(name, own) != own for name, own in names.items()):
        raise GramindError(f"{manifest.parent} holds shards from other options or files; {advice}")
    return sources


def parse_shard(
    job: Job, named: Collection[Path], source: Path, target: Path, jobs: int = 1
) -> Path:
    """`named` are the sources that do not just lie in a folder."""
    if not Shard(source, target).is_finished:
        with atomic_file(target) as stream:
            write_output(job, parse_files(job, [(source, source in named)], jobs), stream)
    return target
