"""One output file for each input file, so that a stopped run goes on."""

import json
import os
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple

from ..errors import GramindError, NothingRead
from ..files import STDIN, digest_of
from ..outputs import MANIFEST, atomic_file, check_writable
from ..pipeline.loading import fingerprint
from .jobs import Job
from .streaming import parse_files, write_output

_ADVICE = "choose another folder, or empty this one"


class Shard(NamedTuple):
    source: Path
    #: The output, which appears only when it is whole.
    target: Path


def portable(job: Job) -> Job:
    """The job with absolute paths, since workers have folders of their own."""
    model, tagger = (
        str(Path(name).resolve()) if name and Path(name).exists() else name
        for name in (job.model, job.tagger)
    )
    return replace(job, model=model, tagger=tagger, fingerprint=fingerprint(model, tagger))


def plan_shards(job: Job, sources: Sequence[Path], folder: Path) -> list[Shard]:
    """`a/b.txt` goes to `folder/b.txt.ptb`, keeping as much of its path as tells it apart.

    The shard of a file whose content has changed is removed, so all that exist are finished.
    """
    if any(str(source) == STDIN or not source.is_file() for source in sources):
        raise GramindError("Shards need input files, not standard input or a pipe")
    check_writable(folder, is_folder=True)
    folder, manifest = folder.resolve(), folder / MANIFEST
    paths = dict.fromkeys(Path(os.path.abspath(source)) for source in sources)  # noqa: PTH100
    named = {f"{name}.{job.format}": path for name, path in zip(_names(paths), paths, strict=True)}
    files = {name: str(path) for name, path in named.items()}
    contents = {name: digest_of(path) for name, path in named.items()}
    earlier_files, earlier_contents = _earlier_runs(job, files, manifest)
    for name in named:
        if os.path.lexists(folder / name) and name not in earlier_files:
            raise GramindError(f"{folder / name} is no shard, and would be replaced; {_ADVICE}")
    for name, digest in contents.items():
        if earlier_contents.get(name) != digest:
            (folder / name).unlink(missing_ok=True)
    stored = {"sources": earlier_files | files, "contents": earlier_contents | contents}
    with atomic_file(manifest) as stream:
        stream.write(json.dumps({"job": asdict(job), **stored}).encode())
    return [Shard(path, folder / name) for name, path in named.items()]


def _names(paths: Collection[Path]) -> list[str]:
    """Return the paths without the folders that they share, with `/`. A drive is a folder too."""
    parts = [[re.sub(r"\W+", "_", path.drive).strip("_"), *path.parts[1:]] for path in paths]
    shared = len(os.path.commonprefix([own[:-1] for own in parts]))
    return ["/".join(own[shared:]) for own in parts]


def _earlier_runs(job: Job, files: dict[str, str], manifest: Path) -> list[dict[str, str]]:
    """Each earlier shard's file and that file's digest, if they may stand beside this run's."""
    folder = manifest.parent
    if not manifest.exists():
        return [{}, {}]
    try:
        stored = json.loads(manifest.read_text("utf-8"))
        earlier, sources = Job(**stored["job"]), dict(stored["sources"])
    except (ValueError, KeyError, TypeError):
        raise GramindError(f"{manifest} is damaged; {_ADVICE}") from None
    if not any((folder / name).exists() for name in sources):
        return [{}, {}]
    if earlier.fingerprint != job.fingerprint:
        raise GramindError(f"{folder} holds shards from another model; {_ADVICE}")
    options = replace(earlier, model=job.model, tagger=job.tagger)
    if options != job or any(sources.get(name, digest) != digest for name, digest in files.items()):
        raise GramindError(f"{folder} holds shards from other options or files; {_ADVICE}")
    return [sources, dict(stored.get("contents", {}))]


def parse_shard(
    job: Job, named: Collection[Path], source: Path, target: Path, jobs: int = 1
) -> Path:
    """`named` are the sources that do not just lie in a folder, where some get no shard."""
    if not target.exists():
        with suppress(NothingRead), atomic_file(target) as stream:
            write_output(job, parse_files(job, [(source, source in named)], jobs), stream)
    return target
