"""The pipeline of a job, which each process loads once."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from pathlib import Path

from spacy.language import Language

from ..errors import GramindError
from ..pipeline.loading import fingerprint, for_trees_alone, load_model
from ..pipeline.running import require_tagger
from .jobs import Job

_KEPT_WORDS = 25_000
# spaCy's memory zones belong to a whole vocabulary, so threads take turns.
turn = threading.RLock()


@lru_cache(maxsize=1)
def _load(job: Job, wants_arcs: bool, saved_at: tuple[float, ...]) -> Language:
    nlp = load_model(job.model, job.tagger, wants_arcs)
    if job.fingerprint and job.fingerprint != fingerprint(job.model, job.tagger):
        raise GramindError("The model's files have changed since the run began, or differ here")
    return nlp if wants_arcs else for_trees_alone(nlp)


def pipeline_for(job: Job) -> Language:
    """The job's pipeline, loaded once a process."""
    # A worker outlives its job, and a folder may be trained again meanwhile.
    names = () if job.fingerprint else filter(None, (job.model, job.tagger))
    configs = [Path(name) / "config.cfg" for name in names]
    saved_at = tuple(config.stat().st_mtime for config in configs if config.exists())
    with turn:
        nlp = _load(
            Job(job.model, job.tagger, fingerprint=job.fingerprint), job.wants_arcs, saved_at
        )
    if job.input != "tagged":
        require_tagger(nlp, "use --input tagged, or name one with --tagger")
    return nlp


def pipeline_to_inspect(job: Job) -> Language:
    """The job's model and tagger, whatever its input and format are. It need not have a tagger."""
    return pipeline_for(Job(job.model, job.tagger, "tagged"))


@contextmanager
def borrowed(job: Job) -> Iterator[Language]:
    """The job's pipeline, for one batch. Its Docs must not be used afterwards."""
    nlp = pipeline_for(job)
    # A zone frees the strings and lexemes that its batch adds, but the tokenizer caches nothing
    # in one. So the first words, which include the commonest, are kept for good.
    with turn, nlp.memory_zone() if len(nlp.vocab) > _KEPT_WORDS else nullcontext():
        yield nlp
