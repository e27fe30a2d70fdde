"""Parse any amount of input in bounded memory, in one process or several."""

import json
import queue
import threading
import warnings
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import IO

from spacy.tokens import DocBin

from ..errors import GramindWarning
from ..files import STDIN
from .inputs import all_records
from .jobs import EMPTY, Job, Record, parse_records
from .pipelines import borrowed, pipeline_for
from .processes import in_order
from .rendering import COLUMNS, header, render
from .spreadsheets import workbook

BATCH_CHARS = 60_000
MANY_TOKENS = 2_000_000
_PAUSE_SECONDS = 0.05


def parse_batch(job: Job, batch: list[Record]) -> bytes:
    with borrowed(job) as nlp:
        return render(parse_records(nlp, batch, job.wants_arcs), batch, job, nlp)


def _size(record: Record) -> int:
    """Each record counts for a little more than its text, so blank lines fill a batch too."""
    return len(record.text) + 20


def batches(found: Iterable[Record | None]) -> Iterator[list[Record]]:
    """Each has records of one kind, apart from empty ones. None ends a batch."""
    batch: list[Record] = []
    size, kind = 0, None
    for record in found:
        earlier = kind
        if record and record.kind != EMPTY:
            kind = record.kind, bool(record.sentence)
        if batch and kind != earlier:
            yield batch
            batch, size = [], 0
        if record:
            batch.append(record)
            size += _size(record)
        if batch and (record is None or size >= BATCH_CHARS):
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _with_pauses(source: Iterator[Record]) -> Iterator[Record | None]:
    """None marks a pause in the input: a person or a program is waiting for an answer."""
    inbox: queue.Queue[Record | Exception] = queue.Queue(2000)

    def read() -> None:
        try:
            for record in source:
                inbox.put(record)
            inbox.put(StopIteration())
        except Exception as error:
            inbox.put(error)

    threading.Thread(target=read, daemon=True).start()
    while True:
        try:
            item = inbox.get(timeout=_PAUSE_SECONDS)
        except queue.Empty:
            yield None
            item = inbox.get()
        if isinstance(item, StopIteration):
            return
        if isinstance(item, Exception):
            raise item
        yield item


def parse_files(job: Job, files: Sequence[tuple[Path, bool]], jobs: int = 1) -> Iterator[bytes]:
    """The output for each batch, in the order of the input. `files` is as `files_in` gives it."""
    pipeline_for(job)  # fail early; forked workers inherit the loaded model
    records, is_typed = all_records(files, job), any(str(path) == STDIN for path, _ in files)
    found = _with_pauses(records) if is_typed else records
    yield from in_order(partial(parse_batch, job), batches(found), jobs, _is_short)


def _is_short(batch: list[Record]) -> bool:
    return sum(map(_size, batch)) < BATCH_CHARS


def _one_docbin(outputs: Iterable[bytes]) -> bytes:
    docs, tokens = DocBin(), 0
    for output in outputs:
        part, before = DocBin().from_bytes(output), tokens
        tokens += sum(map(len, part.tokens))
        if before <= MANY_TOKENS < tokens:
            warnings.warn(
                f"A DocBin stays in memory until it is whole, and this one has passed "
                f"{MANY_TOKENS:,} tokens. Split the input, and give --output a folder for shards.",
                GramindWarning,
                2,
            )
        docs.merge(part)
    return docs.to_bytes()


def write_output(job: Job, outputs: Iterable[bytes], stream: IO[bytes]) -> None:
    if job.format == "spacy":  # a DocBin can only be written whole
        outputs = [_one_docbin(outputs)]
    if job.format == "xlsx":
        rows = (json.loads(line) for output in outputs for line in output.splitlines())
        outputs = [workbook(COLUMNS, rows)]
    stream.write(header(job))
    for output in outputs:
        stream.write(output)
        stream.flush()
