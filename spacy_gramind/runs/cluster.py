"""Write shards on a Dask cluster."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import GramindError, GramindWarning, import_extra
from ..outputs import remove_scratch
from .formats import Job
from .shards import Shard, parse_shard
from .streaming import turn

_CONNECT_SECONDS = 20


def parse_on_cluster(job: Job, shards: Sequence[Shard], scheduler: str) -> Iterator[Path]:
    """Yield each target as it is finished. Dask gives a lost worker's shard to another."""
    distributed, failures = import_extra("distributed", "dask"), []
    with _client(distributed, scheduler) as client:
        # As plain paths, because Dask looks inside tuples.
        futures = [client.submit(_parse_paths, job, *shard, pure=False) for shard in shards]
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                target, messages = future.result()
            except CancelledError:
                raise
            except Exception as error:
                failures.append(error)
                continue
            for message in messages:
                warnings.warn(message, GramindWarning, 2)
            yield target
    for shard in shards:
        remove_scratch(shard.target)
    if failures:
        raise GramindError(
            f"{len(failures)} of {len(shards)} shards failed. The first: {failures[0]}"
        )


@contextmanager
def _client(distributed: Any, scheduler: str) -> Iterator[Any]:
    """Dask logs a traceback for each broken connection, where one line says all."""
    earlier, client = logging.root.manager.disable, None
    logging.disable(logging.CRITICAL)
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        with client:
            yield client
    except Exception as error:
        if client is None:
            raise GramindError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
        raise GramindError(
            f"Lost the Dask scheduler at {scheduler} ({type(error).__name__}). The finished "
            "shards are kept, and the same command goes on from them."
        ) from None
    finally:
        logging.disable(earlier)


def _parse_paths(job: Job, source: Path, target: Path) -> tuple[Path, list[str]]:
    """The target and the warnings. Catching those is not safe among a worker's threads."""
    with turn, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GramindWarning)
        parse_shard(job, Shard(source, target))
    ours = (str(own.message) for own in caught if issubclass(own.category, GramindWarning))
    return target, list(dict.fromkeys(ours))
